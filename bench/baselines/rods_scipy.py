"""Baseline: fibres and rods by Galerkin in real spherical harmonics, with SciPy's sparse and dense routines.

usage: rods_scipy.py start-up INTERACTION STRAIN DEGREE WAY
       rods_scipy.py field|controlled-field POINTS STEPS DT DEGREE
Prints the seconds taken and a value of orientation.xx as JSON.
"""

import json
import sys
import time

import numpy as np
from scipy import integrate, linalg, sparse
from scipy.sparse.linalg import expm_multiply

OUTPUTS = 101


class Operator:
    """dc/dt = -decay c + (xx flows[0] + xy flows[1] + yx flows[2]) c, for harmonics of even degree and order."""

    def __init__(self, degree: int) -> None:
        self.l = np.repeat(np.arange(0, degree + 1, 2), np.arange(1, degree + 2, 2))
        self.m = 2 * np.arange(self.l.size) - self.l * self.l // 2 - self.l
        self.decay = self.l * (self.l + 1.0)
        raising = self.raising(degree)
        cosine, sine = (raising + raising.T).real / 2, ((raising - raising.T) / 2j)
        spin = sparse.diags(1j * self.m)
        to_real = self.to_real()
        strain, shear, spin = ((to_real.conj() @ part @ to_real.T).real.tocsr() for part in (cosine, sine, spin))
        self.flows = [self.drift(strain), (self.drift(shear) + spin) / 2, (self.drift(shear) - spin) / 2]
        for flow in self.flows:
            flow.eliminate_zeros()
        self.xx = np.zeros(self.l.size)
        self.xx[:4] = 1 / 3, 0, -np.sqrt(5) / 15, np.sqrt(15) / 15

    def index(self, l: np.ndarray, m: np.ndarray) -> np.ndarray:
        return (l * l // 2 + l + m) // 2

    def raising(self, degree: int) -> sparse.csr_matrix:
        """Multiplication by (x + iy)² in the complex harmonics."""

        def up(l: np.ndarray, m: np.ndarray) -> np.ndarray:
            return -np.sqrt((l + m + 1) * (l + m + 2) / ((2 * l + 1) * (2 * l + 3)))

        def down(l: np.ndarray, m: np.ndarray) -> np.ndarray:
            return np.sqrt(np.maximum((l - m) * (l - m - 1), 0) / np.abs((2 * l - 1) * (2 * l + 1)))

        l, m = self.l, self.m
        level = up(l, m) * down(l + 1, m + 1) + down(l, m) * up(np.maximum(l - 1, 0), m + 1)
        weights = np.concatenate([down(l, m) * down(l - 1, m + 1), level, up(l, m) * up(l + 1, m + 1)])
        to_l, to_m = np.concatenate([l - 2, l, l + 2]), np.tile(m + 2, 3)
        kept = (np.abs(to_m) <= to_l) & (to_l <= degree)
        places = self.index(to_l, to_m)[kept], np.tile(np.arange(l.size), 3)[kept]
        return sparse.csr_matrix((weights[kept], places), (l.size, l.size))

    def to_real(self) -> sparse.csr_matrix:
        own = np.where(self.m < 0, 1j, np.where(self.m > 0, 1, np.sqrt(0.5))) * np.sqrt(0.5)
        rows = np.arange(self.l.size)
        places = np.tile(rows, 2), np.concatenate([rows, self.index(self.l, -self.m)])
        return sparse.csr_matrix((np.concatenate([own, own.conj()]), places))

    def drift(self, product: sparse.csr_matrix) -> sparse.csr_matrix:
        entries = product.tocoo()
        factors = (self.decay[entries.row] - self.decay[entries.col] + 6) / 4
        return sparse.csr_matrix((entries.data * factors, (entries.row, entries.col)), product.shape)


def run_start_up(interaction: str, strain: str, degree: str, way: str) -> dict[str, float]:
    """Shear at rate 1, with the orientation at each output time."""
    start = time.perf_counter()
    operator, end = Operator(int(degree)), float(strain)
    matrix = (operator.flows[1] - float(interaction) * sparse.diags(operator.decay)).tocsr()
    state = np.eye(1, matrix.shape[0])[0]
    if way == "expm":
        step = linalg.expm(end / (OUTPUTS - 1) * matrix.toarray())
        states = [state] + [state := step @ state for _ in range(OUTPUTS - 1)]
    elif way == "expm_multiply":
        states = expm_multiply(matrix, state, 0, end, OUTPUTS)
    else:
        times = np.linspace(0, end, OUTPUTS)
        states = integrate.solve_ivp(lambda _, c: matrix @ c, (0, end), state, way, times, rtol=1e-7, atol=1e-9).y.T
    history = np.asarray(states) @ operator.xx
    return {"value": history[-1], "seconds": time.perf_counter() - start}


def run_field(points: str, steps: str, step: str, degree: str) -> dict[str, float]:
    """Semi-implicit BDF2. Point p has (xx, xy, yx) = 5 sin(p + (1, 2, 3)). Only the steps are timed."""
    dt, block = float(step), 256
    operator = Operator(int(degree))
    flows = [dt * flow for flow in operator.flows]
    inverse = 1 / (1.5 + dt * operator.decay[:, None])
    rates = 5 * np.sin(np.arange(int(points)).reshape(-1, 1, block) + np.arange(1, 4)[:, None])
    present = [np.tile(np.eye(operator.l.size, 1), block) for _ in rates]
    past = list(present)

    start = time.perf_counter()
    for _ in range(int(steps)):
        for i, block_rates in enumerate(rates):
            extrapolated = 2 * present[i] - past[i]
            right = extrapolated + 0.5 * past[i]
            for flow, rate in zip(flows, block_rates):
                right += (flow @ extrapolated) * rate
            past[i], present[i] = present[i], inverse * right
    return {"seconds": time.perf_counter() - start, "value": operator.xx @ present[0][:, 0]}


def run_controlled_field(points: str, steps: str, step: str, degree: str) -> dict[str, float]:
    """The same points by our own step: Euler's extrapolated once, with an estimate of its error."""
    dt, block = float(step), 256
    operator = Operator(int(degree))
    whole, half = (1 / (1 + h * operator.decay[:, None]) for h in (dt, dt / 2))
    flows = [dt / 2 * flow for flow in operator.flows]
    rates = 5 * np.sin(np.arange(int(points)).reshape(-1, 1, block) + np.arange(1, 4)[:, None])
    states = [np.tile(np.eye(operator.l.size, 1), block) for _ in rates]

    def push(state: np.ndarray, block_rates: np.ndarray) -> np.ndarray:
        return sum((flow @ state) * rate for flow, rate in zip(flows, block_rates))

    start, error = time.perf_counter(), 0.0
    for _ in range(int(steps)):
        for i, block_rates in enumerate(rates):
            first = push(states[i], block_rates)
            middle = half * (states[i] + first)
            fine = half * (middle + push(middle, block_rates))
            change = fine - whole * (states[i] + 2 * first)
            states[i] = fine + change
            error = max(error, np.abs(change).max())
    return {"seconds": time.perf_counter() - start, "value": operator.xx @ states[0][:, 0], "error": error}


if __name__ == "__main__":
    run = {"start-up": run_start_up, "field": run_field, "controlled-field": run_controlled_field}[sys.argv[1]]
    run(*sys.argv[2:])  # so that no timing includes SciPy's first calls
    print(json.dumps(run(*sys.argv[2:])))
