"""Baseline: the Bingham closure on the sphere by Newton's method on quadrature, vectorised over points.

usage: bingham_newton.py FILE   where FILE holds ascending eigenvalues, as points × 3 doubles

Prints the seconds taken and the mean of <z^4> as JSON. The integral around the x axis is a Bessel function,
which leaves 48 Gauss points along it. A point drops out once it has converged.
"""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]
PLACES, WEIGHTS = np.polynomial.legendre.leggauss(48)
BLOCK = 256
TOLERANCE = 1e-13


def moments(b1: Array, b2: Array) -> list[Array]:
    """The means of x², y², x⁴, x² y² and y⁴."""
    reach = 6.5 / np.sqrt(np.maximum(b1, 6.5**2))
    x2 = np.outer(reach, (1 + PLACES) / 2) ** 2
    rest = 1 - x2
    z = b2[:, None] * rest / 2
    density = WEIGHTS * np.exp(-b1[:, None] * x2)
    i0, i1 = special.i0e(z), special.i1e(z)
    plain = density * i0
    with_y2 = density * rest * (i0 - i1) / 2
    with_y4 = density * rest**2 * (i0 - i1 - i1 / (2 * z)) / 2
    mass = plain.sum(axis=1)
    return [term.sum(axis=1) / mass for term in (plain * x2, with_y2, plain * x2**2, with_y2 * x2, with_y4)]


def close(eigenvalues: Array) -> Array:
    m1, m2, m3 = eigenvalues.T
    b1, b2 = 0.5 / m1 - 0.5 / m3, 0.5 / m2 - 0.5 / m3
    zzzz = np.empty_like(m1)
    active = np.arange(len(m1))
    for _ in range(30):
        xx, yy, xxxx, xxyy, yyyy = moments(b1[active], b2[active])
        zzzz[active] = 1 - 2 * (xx + yy) + xxxx + 2 * xxyy + yyyy
        miss1, miss2 = xx - m1[active], yy - m2[active]
        c11, c12, c22 = xxxx - xx**2, xxyy - xx * yy, yyyy - yy**2
        determinant = c11 * c22 - c12**2
        b1[active] += (c22 * miss1 - c12 * miss2) / determinant
        b2[active] += (c11 * miss2 - c12 * miss1) / determinant
        active = active[~(np.hypot(miss1, miss2) <= TOLERANCE)]
        if len(active) == 0:
            return zzzz
    raise RuntimeError("Newton's method did not converge")


if __name__ == "__main__":
    points = np.fromfile(sys.argv[1]).reshape(-1, 3)
    close(points[:BLOCK])  # so that no timing includes SciPy's first calls
    start = time.perf_counter()
    values = np.concatenate([close(points[first : first + BLOCK]) for first in range(0, len(points), BLOCK)])
    print(json.dumps({"seconds": time.perf_counter() - start, "value": values.mean()}))
