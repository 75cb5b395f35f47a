"""Scales a conic QP through the symmetric matrix of its optimality conditions.

    minimise x'Px / 2 + c'x  subject to  Ax + s = b,  s in K

K is `linear` nonnegative rows, and then second-order cones of the given sizes. This is the form of
SCS and Clarabel. With x = t D x', the scaled problem has D P D, E A D, E b / t and D c / t.
"""

from dataclasses import dataclass, replace
from typing import Any

import lpscale
import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True)
class Problem:
    P: Any
    c: Any
    A: Any
    b: Any
    linear: int
    cones: list[int]


def scale(problem: Problem) -> tuple[Problem, Any]:
    """Returns the scaled problem, and the factors that take its x back."""
    columns = len(problem.c)
    zeros = sp.csc_array((len(problem.b),) * 2)
    conditions = sp.bmat([[sp.tril(problem.P), None], [problem.A, zeros]], format="csc")
    # The rows of a cone must share a factor, or else the cone would change its shape.
    cone_of_row = np.repeat(np.arange(len(problem.cones)), problem.cones)
    groups = np.concatenate([np.full(columns + problem.linear, -1), cone_of_row])
    factors = lpscale.scale(conditions, "ruiz:25", symmetric=True, row_groups=groups)
    d, e = np.split(factors.row_factors, [columns])
    D, E = sp.diags(d), sp.diags(e)
    P, A = sp.csc_matrix(D @ problem.P @ D), sp.csc_matrix(E @ problem.A @ D)
    b, c = e * problem.b, d * problem.c
    size = max(abs(b).max(), abs(c).max()) or 1.0
    return replace(problem, P=P, c=c / size, A=A, b=b / size), d * size


def sample(seed: int, spread: float = 2) -> Problem:
    """A feasible problem, in units that span 10 to the power of plus or minus `spread`."""
    random = np.random.default_rng(seed)
    columns, linear, cones = 30, 20, [4, 5, 6, 7]
    rows = linear + sum(cones)
    root, A = (
        random.normal(size=(n, columns)) * (random.random((n, columns)) < 0.3) for n in (20, rows)
    )
    inside = np.concatenate([np.ones(linear), *(np.eye(size)[0] for size in cones)])
    b, c = A @ random.normal(size=columns) + inside, random.normal(size=columns)
    d, e = (10 ** random.uniform(-spread, spread, n) for n in (columns, linear + len(cones)))
    e = np.repeat(e, [1] * linear + cones)
    P = d[:, None] * (root.T @ root + 0.1 * np.eye(columns)) * d
    return Problem(sp.csc_matrix(P), d * c, sp.csc_matrix(e[:, None] * A * d), e * b, linear, cones)


if __name__ == "__main__":
    given = sample(1)
    for name, matrix in ("given", given.A), ("scaled", scale(given)[0].A):
        print(f"{name}: |A| from {abs(matrix.data).min():.1e} to {abs(matrix.data).max():.1e}")
