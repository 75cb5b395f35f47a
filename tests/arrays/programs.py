"""One program in the arrays of each package, and what scaling it must give."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import lpscale

RANDOM = np.random.default_rng(1)
METHOD = "ruiz,pock-chambolle,bound-objective"
PER_ROW = ("row_activities", "row_duals", "dual_ray")
PER_COLUMN = ("column_values", "reduced_costs", "primal_ray")


def numbers(count):
    """Those that a float32 holds."""
    return RANDOM.lognormal(0, 3, count).astype(np.float32).astype(float)


MATRIX = sp.random(30, 50, 0.2, "csr", random_state=1, data_rvs=numbers)
VECTORS = {
    "cost": -numbers(50),
    "row_lower": np.where(np.arange(30) % 3, -numbers(30), -np.inf),
    "row_upper": numbers(30),
    "column_upper": np.where(np.arange(50) % 4, numbers(50), np.inf),
}
VECTORS["row_lower"][1] = VECTORS["row_upper"][1]


@dataclass
class Kit:
    """How a package's arrays are made from SciPy's and NumPy's, and how they are read."""

    matrix: Callable
    vector: Callable
    read: Callable
    values: Callable = lambda matrix: matrix.data
    has_own_factors: bool = True  # of the vectors' kind and type


def close_to(expected, dtype):
    return pytest.approx(expected, rel=1e-11 if dtype == np.float64 else 2e-7, abs=0)


def check_program(kit, dtype, inplace=False, layout="csr", with_transposed=False):
    given = MATRIX.asformat(layout)
    expected = lpscale.scale(given, METHOD, **VECTORS)
    A = kit.matrix(given.astype(dtype))
    vectors = {name: kit.vector(values.astype(dtype)) for name, values in VECTORS.items()}
    copy = kit.matrix(given.T.asformat(layout).astype(dtype)) if with_transposed else None
    result = lpscale.scale(A, METHOD, inplace=inplace, transposed=copy, **vectors)

    def check(found, wanted):
        assert kit.read(found).dtype == dtype
        assert kit.read(found) == close_to(wanted, dtype)
        assert type(found) is type(vectors["cost"]) or not kit.has_own_factors

    assert type(result.matrix) is type(A)
    assert (result.matrix is A, result.column_lower) == (inplace, None)
    check(kit.values(result.matrix), expected.matrix.data)
    for name, vector in vectors.items():
        check(getattr(result, name), getattr(expected, name))
        assert (getattr(result, name) is vector) == inplace
        assert inplace or kit.read(vector).tolist() == VECTORS[name].tolist()
    assert inplace or kit.read(kit.values(A)).tolist() == given.data.tolist()
    if with_transposed:
        check(kit.values(result.transposed), expected.matrix.T.asformat(layout).data)
    if kit.has_own_factors:
        check(result.row_factors, expected.row_factors)
    assert kit.read(result.column_factors) == close_to(expected.column_factors, dtype)
    assert result.bound_factor == close_to(expected.bound_factor, np.float64)
    assert result.objective_factor == close_to(expected.objective_factor, np.float64)

    for quantity in PER_ROW + PER_COLUMN:
        values = VECTORS["row_upper" if quantity in PER_ROW else "cost"]
        there = kit.vector(values.astype(dtype))
        check(result.to_original(there, quantity), expected.to_original(values, quantity))
        check(result.to_scaled(there, quantity), expected.to_scaled(values, quantity))
    objective = float(result.to_original(3.0, "objective"))
    assert objective == close_to(expected.to_original(3.0, "objective"), dtype)
    with pytest.raises(lpscale.Error, match="50 values, but the factors are for 30"):
        result.to_original(vectors["cost"], "row_duals")


def check_numbers_as_vectors(kit, dtype):
    result = lpscale.scale(kit.matrix(MATRIX.astype(dtype)), "ruiz", column_lower=2, cost=[1] * 50)
    expected = lpscale.scale(MATRIX, "ruiz", column_lower=2, cost=1)
    assert kit.read(result.column_lower) == close_to(expected.column_lower, dtype)
    assert kit.read(result.to_scaled([2] * 50)) == close_to(expected.column_lower, dtype)


def check_overflow_of_float32(kit, inplace):
    given = sp.csr_matrix(np.float32([[2.0**-40, 0], [1, 1]]))
    A, upper = kit.matrix(given), kit.vector(np.float32([2.0**100, 1]))
    with pytest.raises(lpscale.Error, match=r"row_upper\[0\] would become zero or infinite"):
        lpscale.scale(A, "equilibration", row_upper=upper, inplace=inplace)
    assert kit.read(kit.values(A)).tolist() == given.data.tolist()
    assert kit.read(upper).tolist() == [2.0**100, 1]


def torch_kit(torch, vector):
    def matrix(given):
        arrays = given.indptr.astype(np.int64), given.indices.astype(np.int64), given.data
        layout = getattr(torch, f"sparse_{given.format}")
        return torch.sparse_compressed_tensor(
            *map(vector, arrays), given.shape, layout=layout, check_invariants=False
        )

    return Kit(matrix, vector, lambda tensor: tensor.cpu().numpy(), lambda A: A.values())


def jax_kit(jax):
    from jax.experimental.sparse import BCSR

    return Kit(BCSR.from_scipy_sparse, jax.numpy.asarray, np.asarray)
