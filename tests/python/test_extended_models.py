"""Building, viewing, scaling and judging models with quadratic terms, sets and indicators."""

import copy

import numpy as np
import pytest
from helpers import DATA, facts, lpscale

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")

Q = np.array([[4e4, 30, 0], [30, 2e-2, 0], [0, 0, 0]])
PARTS = {
    "quadratic_objective": Q,
    "quadratic_rows": {0: Q / 8},
    "sets": [lpscale.OrderedSet(1, [0, 1], [1, 2], "pick")],
    "indicators": [lpscale.Indicator(1, 2)],
}


def model_with(**parts):
    matrix, upper = [[1e3, 2, 0], [4e4, 70, 0]], [np.inf, np.inf, 1]
    return lpscale.Model(
        matrix, [-3, -1, 0], row_upper=[9e3, 7], column_upper=upper, integrality=[0, 0, 1], **parts
    )


def all_facts(model):
    terms = model.quadratic_objective, *model.quadratic_rows.values()
    switched = [(model.row_names[own.row], own.column, own.value) for own in model.indicators]
    return facts(model), [q.toarray().tolist() for q in terms], model.sets, switched


@pytest.mark.parametrize("method", ["auto", "geometric,pow2,balance", "lp1,ruiz,pow2"])
def test_each_part_scales_by_its_rule(method):
    model = model_with(**PARTS)
    factors = model.scale(method)
    both = np.outer(factors.column_factors, factors.column_factors)
    assert (both != 1).any()
    assert (model.quadratic_objective.toarray() == Q * both * factors.objective_factor).all()
    assert (model.quadratic_rows[0].toarray() == Q / 8 * both * factors.row_factors[0]).all()
    assert (model.sets, model.indicators) == (PARTS["sets"], PARTS["indicators"])


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_copies_and_files_keep_every_part(name):
    model = model_with(**PARTS)
    model.write(name)
    assert (
        all_facts(lpscale.read(name, extensions=True))
        == all_facts(copy.copy(model))
        == all_facts(model)
    )


@pytest.mark.parametrize(
    "name",
    [
        "quadobj.mps",
        "qcmatrix.mps",
        "objective.lp",
        "rows.lp",
        "sos.lp",
        "sos_markers.mps",
        "sos_section.mps",
        "indicators.lp",
        "indicators.mps",
    ],
)
def test_a_caller_that_has_not_asked_is_refused(name):
    with pytest.raises(lpscale.Error, match="must ask for these extensions") as caught:
        lpscale.read(DATA / "extensions" / name)
    assert caught.value.kind == "unsupported"


def test_ruiz_equilibrates_the_whole_symmetric_matrix():
    model = lpscale.Model([[1e-3, 2e-3]], quadratic_objective=Q[:2, :2])
    model.scale("ruiz:60")
    stacked = np.vstack([model.quadratic_objective.toarray(), model.matrix.toarray()])
    assert [*abs(stacked).max(axis=0), model.matrix.max()] == pytest.approx([1, 1, 1])


def test_ruiz_keeps_to_its_limit_with_quadratic_terms():
    factors = lpscale.Model([[1e-3, 2e-3]], quadratic_objective=Q[:2, :2]).scale("ruiz:2:limit=2")
    assert [*factors.row_factors, factors.column_factors[0]] == [4, 0.25]


def test_auto_pushes_no_term_past_a_solvers_limits():
    random = np.random.default_rng(1)
    for _ in range(200):
        matrix, q = (10 ** random.uniform(-8, 12, shape) for shape in ((2, 3), 3))
        model = lpscale.Model(
            matrix * [[1], [random.integers(2)]],
            matrix[1],
            row_upper=q[:2],
            quadratic_objective=np.diag(q),
            quadratic_rows={1: np.diag(q[::-1])},
        )
        model.scale()
        terms = model.diagnose().quadratic
        assert 1e-9 < terms.min <= terms.max < 1e15


@pytest.mark.parametrize(
    ("x", "reason"),
    [
        ([0, 10, 0], "is feasible"),
        ([0, 10, 1], "row R2 is"),
        ([2, 0, 0], "row R1 is"),
        ([0.5, 10, 0], "must be 0 in its special ordered set"),
    ],
)
def test_the_verdict_knows_each_part(x, reason):
    judgement = model_with(**PARTS).judge(x)
    assert reason in judgement.reason
    assert judgement.objective == pytest.approx(np.dot([-3, -1, 0], x) + x @ Q @ x / 2)


def test_duals_are_checked_against_the_gradients():
    """The least of x^2 - 6x with x^2 <= 4 is at 2, where the row's dual is -1/2."""
    model = lpscale.Model(
        [[0]], -6, row_upper=4, quadratic_objective=[[2]], quadratic_rows={0: [[1]]}
    )
    assert [model.judge([2], [y], claim="optimal").verdict for y in (-0.5, -0.4)] == [
        "optimal",
        "feasible",
    ]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"quadratic_objective": np.triu(Q)}, "not symmetric in row 0, column 1"),
        ({"quadratic_objective": Q[:2, :2]}, "a row and a column for each"),
        ({"quadratic_rows": {0: np.triu(Q)}}, "must be symmetric"),
        ({"quadratic_rows": {2: Q}}, "lies outside"),
        ({"sets": [lpscale.OrderedSet(3, [0])]}, "type other than"),
        ({"sets": [lpscale.OrderedSet(1, [0, 3])]}, "member outside"),
        ({"sets": [lpscale.OrderedSet(1, [0, 0])]}, "twice"),
        ({"indicators": [lpscale.Indicator(0, 0)]}, "needs a column that is integer"),
    ],
)
def test_bad_parts_are_refused(parts, message):
    with pytest.raises(lpscale.Error, match=message):
        model_with(**parts)


def turned(weights, dtype):
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(4, 4)))[0].astype(dtype)
    return turn.T @ np.diag(weights).astype(dtype) @ turn


def stored(Q, place):
    if place == "objective":
        return lpscale.Model(np.ones((1, 4)), quadratic_objective=Q).quadratic_objective
    return lpscale.Model(np.ones((1, 4)), quadratic_rows={0: Q}).quadratic_rows[0]


@pytest.mark.parametrize("place", ["objective", "row"])
@pytest.mark.parametrize(
    "Q",
    [
        turned([3, 3, 3, 3], np.float64),
        turned([1e9, 1, 0, -5], np.float64),
        turned([3, 3, 3, 7], np.float32),
        np.diag([1.0, 0, 0, 2]) + np.eye(4, k=1) * 1e-17,
    ],
)
def test_a_matrix_that_is_symmetric_but_for_round_off_keeps_its_form(Q, place):
    Q = Q.astype(np.float64)
    assert (Q != Q.T).any()
    assert stored(Q, place).toarray() == pytest.approx((Q + Q.T) / 2, rel=1e-15, abs=0)


@pytest.mark.parametrize("place", ["objective", "row"])
@pytest.mark.parametrize("units", [1, 1e-4, 1e5])
def test_a_lopsided_matrix_is_refused_in_any_units(place, units):
    s = np.array([units, 1, 1 / units, 1])
    with pytest.raises(lpscale.Error, match="symmetric"):
        stored(s[:, None] * (np.eye(4) + 1e-2 * np.eye(4, k=1)) * s, place)
