"""Costs and bounds beside a matrix on the host, against the formulas and against a solver."""

import pickle
import sys

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import BUILD, POWER, POWER_OPTIMUM, ROOT, execute, lpscale
from scipy.optimize import linprog
from scipy.sparse.linalg import aslinearoperator

INF = np.inf
A = sp.csr_array([[1e4, 2e2, 0], [3, 0, 5e-3], [0, 7e-2, 1e-4], [1, 1e-2, 1e-3]])
VECTORS = {
    "cost": np.array([2e3, 3e1, 4.0]),
    "row_lower": np.array([3e4, -INF, 0.1, -INF]),
    "row_upper": np.array([3e4, 50, 9.0, INF]),
    "column_lower": np.array([0, 1.0, -5.0]),
    "column_upper": np.array([INF, 120.0, INF]),
}
PDLP = "ruiz,pock-chambolle,bound-objective"


def copies():
    return {name: values.copy() for name, values in VECTORS.items()}


@pytest.mark.parametrize("options", [{}, {"row_groups": [0, 0, -1, -1]}, {"backend": "opencl"}])
def test_the_vectors_follow_the_formulas(options):
    if not any(
        d.backend == options.get("backend", "cpu") and not d.reason for d in lpscale.backends()
    ):
        pytest.skip("there is no OpenCL device")
    found = lpscale.scale(A, PDLP, **VECTORS, **options)
    bare = lpscale.scale(A, "ruiz,pock-chambolle", **options)
    r, s = bare.row_factors, bare.column_factors
    sides = [3e4 * r[0], 50 * r[1], 0.1 * r[2], 9 * r[2]]  # an equation counts once
    assert found.bound_factor == pytest.approx(1 / (1 + np.linalg.norm(sides)), rel=1e-15)
    norm = np.linalg.norm(VECTORS["cost"] * s)
    assert found.objective_factor == pytest.approx(1 / (1 + norm), rel=1e-15)
    assert found.matrix.data.tolist() == bare.matrix.data.tolist()
    assert found.cost.tolist() == (VECTORS["cost"] * s * found.objective_factor).tolist()
    for name in ("row_lower", "row_upper"):
        assert getattr(found, name).tolist() == (VECTORS[name] * r * found.bound_factor).tolist()
    for name in ("column_lower", "column_upper"):
        assert getattr(found, name).tolist() == (VECTORS[name] / s * found.bound_factor).tolist()


def solve(matrix, cost, row_lower, row_upper, column_lower, column_upper):
    """The first row is an equation, the second has an upper bound, and the third a lower one."""
    signs = np.array([1, -1])
    inequalities = matrix[[1, 2]] * signs[:, None], [row_upper[1], -row_lower[2]]
    bounds = np.c_[column_lower, column_upper]
    found = linprog(cost, *inequalities, matrix[[0]], row_upper[:1], bounds)
    return {
        "objective": found.fun,
        "column_values": found.x,
        "row_activities": matrix @ found.x,
        "row_duals": np.r_[found.eqlin.marginals, found.ineqlin.marginals * signs, 0],
        "reduced_costs": found.lower.marginals + found.upper.marginals,
    }


def test_the_answer_maps_both_ways():
    found = pickle.loads(pickle.dumps(lpscale.scale(A, PDLP, **VECTORS)))
    original = solve(A, **VECTORS)
    scaled = solve(found.matrix, **{name: getattr(found, name) for name in VECTORS})
    for quantity, values in original.items():
        assert np.any(values)
        assert found.to_original(scaled[quantity], quantity) == pytest.approx(values, rel=1e-9)
        assert found.to_scaled(values, quantity) == pytest.approx(scaled[quantity], rel=1e-9)
    for ray, like in [("primal_ray", "column_values"), ("dual_ray", "row_duals")]:
        assert (found.to_original(scaled[like], ray) == found.to_original(scaled[like], like)).all()


def test_without_the_stage_or_with_a_fixed_line_the_bounds_keep_their_unit():
    found = lpscale.scale(A, "ruiz", **VECTORS)
    assert (found.bound_factor, found.objective_factor) == (1, 1)
    found = lpscale.scale(A, PDLP, **VECTORS, fixed_columns=[False, True, False])
    assert (found.bound_factor, found.column_upper[1]) == (1, 120)
    assert found.objective_factor < 1


@pytest.mark.parametrize("method", ["auto,bound-objective", "bound-objective,ruiz,pow2"])
def test_powers_of_two_lose_no_bit(method):
    found = lpscale.scale(A, method, **VECTORS)
    assert np.frexp([found.bound_factor, found.objective_factor])[0].tolist() == [0.5, 0.5]
    assert found.bound_factor < 1
    assert found.to_original(found.row_upper, "row_activities").tolist() == [3e4, 50, 9, INF]


def test_in_place_with_one_array_for_both_sides():
    matrix, sides = A.copy(), np.arange(4.0)
    found = lpscale.scale(matrix, "ruiz", row_lower=sides, row_upper=sides, cost=1, inplace=True)
    assert found.row_lower is found.row_upper is sides
    assert sides.tolist() == (np.arange(4) * found.row_factors).tolist()
    assert found.cost.tolist() == found.column_factors.tolist()


@pytest.mark.parametrize("options", [{}, {"row_groups": [0, 0, -1, -1]}])
def test_a_failure_in_place_changes_nothing(options):
    matrix, vectors = A.copy(), copies()
    vectors["row_upper"][2] = 1e308
    with pytest.raises(lpscale.Error, match=r"row_upper\[2\] would become") as failure:
        lpscale.scale(matrix, "equilibration", inplace=True, **vectors, **options)
    assert failure.value.kind == "range"
    assert matrix.data.tolist() == A.data.tolist()
    assert vectors["row_lower"].tolist() == VECTORS["row_lower"].tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": [1, 2]}, "cost has the shape"),
        ({"column_lower": [0, np.nan, 0]}, r"column_lower\[1\] is NaN"),
        ({"cost": np.ones(3, np.float32), "inplace": True}, "needs cost as a writeable"),
        ({**dict.fromkeys(["cost", "column_upper"], np.ones(3)), "inplace": True}, "overwrite"),
        ({"method": "balance,bound-objective"}, "choose one"),
    ],
)
def test_bad_vectors_are_named(arguments, message):
    with pytest.raises(lpscale.Error, match=message):
        lpscale.scale(A.copy(), **arguments)


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        (aslinearoperator(A), "its entries are needed"),
        (str(POWER), r"lpscale.read\(path\)"),
        (object(), "convert it to a scipy.sparse.csr_array"),
    ],
)
def test_what_is_no_matrix_gets_its_remedy(given, remedy):
    with pytest.raises(lpscale.Error, match=remedy):
        lpscale.scale(given)


def test_a_model_becomes_the_same_program():
    model = lpscale.Model(A, **VECTORS)
    model.scale(PDLP)
    expected = lpscale.scale(A, PDLP, **VECTORS)
    for name in VECTORS:
        assert getattr(model, name) == pytest.approx(getattr(expected, name), rel=1e-14)
    assert lpscale.solve(POWER, method=PDLP).objective == pytest.approx(POWER_OPTIMUM)


def test_a_model_keeps_the_limits_on_its_factors():
    factors = lpscale.Model(A, **VECTORS).scale(PDLP, min_factor=1e-3, max_factor=1e3)
    both = np.r_[factors.row_factors, factors.column_factors]
    assert 1e-3 <= both.min() < both.max() <= 1e3


def test_the_first_order_example_needs_the_scaling():
    example = ROOT / "examples/first_order.py"
    lines = execute(
        sys.executable, example, env={"PYTHONPATH": BUILD / "python"}
    ).stdout.splitlines()
    unscaled, scaled = (float(line.split()[-1]) for line in lines[1:])
    assert scaled < 1e-3 < 1e-2 < unscaled
