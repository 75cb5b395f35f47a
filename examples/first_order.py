"""A first-order LP solver, with one call to precondition and one to map the answer back.

It runs on a GPU through CuPy, and otherwise on SciPy.
"""

from typing import Any

import lpscale
import numpy as np
import scipy.sparse

try:
    import cupy as xp
    import cupyx.scipy.sparse as sparse

    xp.zeros(1)  # this fails without a GPU
except (ImportError, RuntimeError):
    xp, sparse = np, scipy.sparse

RESTARTS, ITERATIONS = 20, 500


def solve(A: Any, b: Any, c: Any, method: str) -> Any:
    """Minimise c'x subject to A x = b and x >= 0, by the primal-dual hybrid gradient method."""
    scaled = lpscale.scale(A, method, cost=c, row_lower=b, row_upper=b)
    A, b, c = scaled.matrix, scaled.row_upper, scaled.cost
    transposed = A.T.tocsr()

    # The step must be below 1 / |A|. The power method estimates that norm.
    v = xp.ones(A.shape[1])
    for _ in range(50):
        v = transposed @ (A @ (v / xp.linalg.norm(v)))
    step = 0.9 / xp.linalg.norm(v) ** 0.5

    # Restarting from the average of the iterates makes the method converge much faster.
    x, y = xp.zeros(A.shape[1]), xp.zeros(A.shape[0])
    for _ in range(RESTARTS):
        sum_x, sum_y = 0, 0
        for _ in range(ITERATIONS):
            next_x = xp.maximum(x - step * (c - transposed @ y), 0)
            x, y = next_x, y + step * (b - A @ (2 * next_x - x))
            sum_x, sum_y = sum_x + x, sum_y + y
        x, y = sum_x / ITERATIONS, sum_y / ITERATIONS
    return scaled.to_original(x)


def main() -> None:
    # A program in poor units, made around a known optimum: x in its first 20 columns.
    random = np.random.default_rng(1)
    rows, columns = 20, 60
    entries = scipy.sparse.random(rows, columns, 0.2, random_state=1) + scipy.sparse.eye(
        rows, columns
    )
    row_units, units = 10 ** random.uniform(-2, 2, rows), 10 ** random.uniform(-2, 2, columns)
    A = scipy.sparse.diags(row_units) @ entries @ scipy.sparse.diags(units)
    is_basic = np.arange(columns) < rows
    x, y = is_basic / units, random.uniform(0, 1, rows) / row_units
    b, c = A @ x, A.T @ y + ~is_basic * units

    print(f"on {xp.__name__}")
    for method in ("none", "ruiz,pock-chambolle,bound-objective"):
        found = solve(sparse.csr_matrix(A), xp.asarray(b), xp.asarray(c), method)
        error = abs(float(xp.asarray(c) @ found) / (c @ x) - 1)
        print(f"{method}: the objective is off by {error:.0e}")


if __name__ == "__main__":
    main()
