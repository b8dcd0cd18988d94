"""Baseline: the Galerkin solver for 3D FENE dumbbells in planar flow, as one would write it with SciPy.

usage: spectral_scipy.py solve B RATE TIME DEGREE   one run in shear; TIME is a number or "steady"
       spectral_scipy.py field POINTS STEPS DT      semi-implicit BDF2 steps with b = 10 and degree 16

Prints the seconds taken and a value of stress.xx as JSON. The degree is given and no error is estimated.
The weak form is that of native/spectral/fene_operator.hpp with s = 1/2, but all of its integrals are
taken by quadrature here, so the two programs also check each other.
"""

import json
import sys
import time
from math import factorial

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse, special
from scipy.sparse.linalg import splu

Array = NDArray[np.float64]
S = 0.5
ROUNDING = 1e-10


def pruned(matrix: Array) -> sparse.csr_matrix:
    """A matrix without the entries that are zero but for rounding."""
    return sparse.csr_matrix(np.where(np.abs(matrix) > ROUNDING, matrix, 0))


class Shell:
    """The basis functions r^l p_n(r²) Y_lm of one degree l, with even m, at the quadrature nodes."""

    def __init__(self, l: int, degree: int, index: float, t: Array, weight: Array, z: Array, phi: Array) -> None:
        self.l = l
        self.orders = np.arange(-l, l + 1, 2)
        m = np.abs(self.orders)[:, None]
        norm = np.sqrt((2 * l + 1) * np.exp(special.gammaln(l - m + 1) - special.gammaln(l + m + 1)))
        self.polar = norm * special.lpmv(m, l, z)
        wave = np.where(self.orders[:, None] < 0, np.sin(m * phi), np.cos(m * phi))
        self.azimuthal = np.where(m > 0, np.sqrt(2), 1) * wave

        n = np.arange((degree - l) // 2 + 1)[:, None]
        values = special.eval_jacobi(n, index, l + 0.5, 2 * t - 1)
        slopes = (n + index + l + 1.5) * (n > 0) * special.eval_jacobi(np.abs(n - 1), index + 1, l + 1.5, 2 * t - 1)
        scale = t ** (l // 2) / np.sqrt((t**l * values**2) @ weight)[:, None]
        self.radial = scale * values
        self.dilated = scale * (l * values + 2 * t * slopes)
        self.size = len(self.orders) * len(n)


class Operator:
    """M dc/dt = (rest + flow(kappa)) c.

    The Jacobi index changes only the sparsity: s - 2 makes every matrix banded, which suits a factorisation,
    and s - 1 makes the flow matrix sparsest, which suits explicit steps.
    """

    def __init__(self, b: float, degree: int, index: float) -> None:
        nodes, weights = special.roots_jacobi(degree + 4, S - 1, 0.5)
        self.b, self.t = b, (nodes + 1) / 2
        self.spring_weight = weights
        self.weight = weights * (1 - self.t)
        self.z, z_weights = special.roots_legendre(degree + 4)
        self.z_weight = z_weights / 2
        self.phi = np.linspace(0, np.pi, degree + 4, endpoint=False)
        self.shells = [Shell(l, degree, index, self.t, weights, self.z, self.phi) for l in range(0, degree + 1, 2)]
        self.radial_mass = [pruned((shell.radial * self.weight) @ shell.radial.T) for shell in self.shells]
        self.radial_rest = [self._relaxation(shell) for shell in self.shells]

    def _relaxation(self, shell: Shell) -> Array:
        gradients = (shell.dilated * self.weight / self.t) @ shell.dilated.T
        gradients += shell.l * (shell.l + 1) * (shell.radial * self.weight / self.t) @ shell.radial.T
        spring = (shell.dilated * self.spring_weight) @ shell.radial.T
        return -(gradients + (self.b - 2 * S) * spring) / (2 * self.b)

    def for_each_order(self, radial: list) -> sparse.csr_matrix:
        """The block diagonal matrix that applies one radial matrix to each harmonic of a shell."""
        blocks = [
            sparse.kron(sparse.identity(len(shell.orders)), matrix, "coo")
            for shell, matrix in zip(self.shells, radial)
        ]
        return sparse.block_diag(blocks, "csr")

    def _quadratic(self, row: Shell, column: Shell, of_phi: Array) -> Array:
        """<Y (1 - z²) f(phi) Y'>."""
        polar = (row.polar * self.z_weight * (1 - self.z**2)) @ column.polar.T
        return polar * ((row.azimuthal * of_phi) @ column.azimuthal.T) / len(self.phi)

    def flow(self, xx: float, xy: float, yx: float) -> sparse.csr_matrix:
        """The flow matrix of a planar gradient."""
        strain = xx * np.cos(2 * self.phi) + (xy + yx) / 2 * np.sin(2 * self.phi)
        blocks: list[list] = [[None] * len(self.shells) for _ in self.shells]
        for i, row in enumerate(self.shells):
            for j in range(max(i - 1, 0), min(i + 2, len(self.shells))):
                column = self.shells[j]
                shift = (6 + row.l * (row.l + 1) - column.l * (column.l + 1)) / 4
                radial = ((row.dilated + shift * row.radial) * self.weight) @ column.radial.T
                blocks[i][j] = sparse.kron(pruned(self._quadratic(row, column, strain)), pruned(radial), "coo")
            if xy != yx:
                turn = pruned(np.fliplr(np.diag((xy - yx) / 2 * row.orders)))
                blocks[i][i] = blocks[i][i] + sparse.kron(turn, self.radial_mass[i], "coo")
        return sparse.bmat(blocks, "csr")

    def at_rest(self) -> Array:
        """The steady state without flow."""
        pinned = self.radial_rest[0].copy()
        pinned[0, 0] = 1
        state = np.zeros(sum(shell.size for shell in self.shells))
        state[: len(pinned)] = np.linalg.solve(pinned, np.eye(len(pinned))[0])
        return state

    def stress_xx(self, state: Array) -> float:
        """Kramers' formula."""
        first, second = self.shells[:2]
        weights = [
            np.kron(self._quadratic(first, shell, np.cos(self.phi) ** 2)[0], shell.radial @ (self.t * self.spring_weight))
            for shell in (first, second)
        ]
        mass = first.radial @ self.weight @ state[: first.size]
        return float(self.b * np.concatenate(weights) @ state[: first.size + second.size] / mass - 1)


def factorise(matrix: sparse.spmatrix):
    """A solver for the matrix: LAPACK's banded LU while the band is narrow, and SuperLU beyond."""
    entries = matrix.tocoo()
    width = int(np.max(np.abs(entries.row - entries.col)))
    if width > 250:
        options = {"SymmetricMode": True}
        return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve
    band = np.zeros((3 * width + 1, matrix.shape[0]), entries.dtype, order="F")
    band[2 * width + entries.row - entries.col, entries.col] = entries.data
    factor, solve = linalg.get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
    factors, pivots, _ = factor(band, width, width, overwrite_ab=True)
    return lambda right: solve(factors, width, width, right, pivots)[0]


def pade_terms(poles: int) -> list[tuple[complex, complex]]:
    """The poles in the upper half plane, and their residues, of the subdiagonal Padé approximant of exp."""

    def polynomial(degree: int, sign: int) -> np.polynomial.Polynomial:
        return np.polynomial.Polynomial(
            [sign**k * special.comb(degree, k) * factorial(2 * poles - 1 - k) for k in range(degree + 1)]
        )

    top, bottom = polynomial(poles - 1, 1), polynomial(poles, -1)
    return [(pole, top(pole) / bottom.deriv()(pole)) for pole in bottom.roots() if pole.imag > 0]


def run_solve(b: str, rate: str, end: str, degree: str) -> dict[str, float]:
    """A steady solve, or 100 steps of order 11, one for each output time."""
    start = time.perf_counter()
    operator = Operator(float(b), int(degree), S - 2)
    matrix = operator.for_each_order([pruned(rest) for rest in operator.radial_rest]) + operator.flow(0, float(rate), 0)
    if end == "steady":
        pinned = matrix + sparse.csr_matrix(([1.0], ([0], [0])), matrix.shape)
        unit = np.eye(1, matrix.shape[0])[0]
        solve = factorise(pinned)
        state = solve(unit)
        state += solve(unit - pinned @ state)
    else:
        mass = operator.for_each_order(operator.radial_mass)
        solvers = [(residue, factorise(float(end) / 100 * matrix - pole * mass)) for pole, residue in pade_terms(6)]
        state = operator.at_rest()
        for _ in range(100):
            right = (mass @ state).astype(complex)
            state = 2 * sum(residue * solve(right) for residue, solve in solvers).real
    return {"value": operator.stress_xx(state), "seconds": time.perf_counter() - start}


def run_field(points: str, steps: str, step: str) -> dict[str, float]:
    """Point p has the planar gradient (xx, xy, yx) = sin(p + (1, 2, 3)) / 2. Only the steps are timed."""
    dt, block = float(step), 128
    operator = Operator(10, 16, S - 1)
    flows = [dt * operator.flow(*unit) for unit in np.eye(3)]
    mass = operator.for_each_order(operator.radial_mass)
    inverse = operator.for_each_order(
        [np.linalg.inv(1.5 * m.toarray() - dt * a) for m, a in zip(operator.radial_mass, operator.radial_rest)]
    )
    rates = np.sin(np.arange(int(points)).reshape(-1, 1, block) + np.arange(1, 4)[:, None]) / 2
    present = [np.tile(operator.at_rest()[:, None], block) for _ in rates]
    past = list(present)

    start = time.perf_counter()
    for _ in range(int(steps)):
        for i, block_rates in enumerate(rates):
            extrapolated = 2 * present[i] - past[i]
            right = mass @ (extrapolated + 0.5 * past[i])
            for flow, rate in zip(flows, block_rates):
                right += (flow @ extrapolated) * rate
            past[i], present[i] = present[i], inverse @ right
    return {"seconds": time.perf_counter() - start, "value": operator.stress_xx(present[0][:, 0])}


if __name__ == "__main__":
    run_solve("10", "1", "1", "4")  # so that no timing includes SciPy's first calls
    print(json.dumps({"solve": run_solve, "field": run_field}[sys.argv[1]](*sys.argv[2:])))
