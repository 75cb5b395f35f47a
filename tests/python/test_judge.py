"""The judge, by its rules and by its properties."""

import numpy as np
import pytest
from helpers import lpscale, write

SMALL = "max\n 3 x + 2 y + 5\nst\n a: x + y <= 4\n b: x <= 3\nend\n"
OPTIMAL = {"claim": "optimal"}


@pytest.mark.parametrize(
    ("x", "y", "given", "verdict", "proved", "reason"),
    [
        ([3, 1], [2, 1], OPTIMAL, "optimal", True, "duals prove"),
        ([3, 1], [-2, -1], OPTIMAL, "optimal", True, "duals prove"),
        ([3, 1], None, OPTIMAL, "optimal", True, "15 digits"),
        ([3, 1], None, {}, "feasible", False, "does not give a status"),
        ([3, 1], [2, 1], {"claim": "stopped"}, "feasible", False, "stopped"),
        ([3, 2], None, {"claim": "stopped"}, "unknown", False, "stopped"),
        ([2, 1], [2, 1], OPTIMAL, "feasible", False, "another has the objective 16"),
        ([3, 1], [1, 1], OPTIMAL, "optimal", True, "own duals do not fit"),
        ([3, 1], [np.nan, 1], OPTIMAL, "optimal", True, "own duals do not fit"),
        ([3, 1.001], None, OPTIMAL, "wrong", False, "row a is 4.001, above its limit of 4"),
        ([3, np.nan], None, OPTIMAL, "wrong", False, "violates"),
        ([3, 1], None, {**OPTIMAL, "objective": 15}, "wrong", False, "objective is 15"),
        (None, None, {"claim": "infeasible"}, "infeasible", False, "solver finds"),
        (None, None, {"claim": "infeasible_or_unbounded"}, "unknown", False, "or unbounded"),
        (None, None, {"dual_ray": [-1, 1]}, "unknown", False, "no point"),
        ([3, 1], None, {"primal_ray": [0, 1]}, "feasible", False, "feasible"),
    ],
)
def test_verdicts(x, y, given, verdict, proved, reason):
    judgement = lpscale.read(write("m.lp", SMALL)).judge(x, y, **given)
    assert (judgement.verdict, judgement.proved) == (verdict, proved)
    assert reason in judgement.reason


def test_a_violation_must_be_small_beside_its_row_and_in_the_models_units():
    assert not lpscale.Model([[1]], 1, row_lower=5e-10).judge([0]).is_feasible
    assert not lpscale.Model([[1]], 1, row_lower=5e10).judge([5e10 - 1]).is_feasible
    assert lpscale.Model([[1]], 1, row_lower=5e10).judge([5e10 - 1e-4]).is_feasible


def test_a_row_of_whole_numbers_holds_exactly():
    model = lpscale.Model([[3e14 + 1, 2e14]], row_upper=5e14, integrality=1)
    assert not model.judge([1, 1]).is_feasible


def test_noise_is_cleared_but_a_trace_is_not():
    chain = [[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, 1]]
    model = lpscale.Model(chain, row_lower=[0, 0, 5], row_upper=[0, 0, 5])
    assert model.judge([3e-17, 0, 1e-16, 5]).is_feasible
    needing = lpscale.Model(
        chain, row_lower=[0, 0, 5], row_upper=[0, 0, 5], column_lower=[1e-10, 0, 0, 0]
    )
    assert not needing.judge([1e-10, 0, 0, 5]).is_feasible


def test_a_small_reduced_cost_counts_by_its_room():
    for room, verdict in ((1000 + 1e-4, "optimal"), (1e9, "feasible")):
        model = lpscale.Model(
            [[1, -1]],
            [-1 - 1e-8, 1],
            row_upper=0,
            column_lower=[1000, 0],
            column_upper=[np.inf, room],
        )
        assert model.judge([1000, 1000], [-1 - 1e-8], **OPTIMAL).verdict == verdict


class Planted:
    """A model with a known optimum, in random units of up to 10**decades either way."""

    def __init__(self, seed, decades, is_quadratic):
        random, rows, columns = np.random.default_rng(seed), 6, 10
        a = random.uniform(1, 9, (rows, columns)) * random.choice([-1, 1], (rows, columns))
        x = np.r_[random.uniform(1, 9, rows), np.zeros(columns - rows)]
        y, reduced = random.uniform(1, 9, rows), np.where(x > 0, 0, random.uniform(1, 9, columns))
        q = np.diag(random.uniform(1, 2, columns)) * is_quadratic
        cost, sides = a.T @ y + reduced - q @ x, a @ x
        r, s = (2.0 ** random.integers(-3 * decades, 3 * decades + 1, n) for n in (rows, columns))
        price = 2.0 ** random.integers(-3 * decades, 3 * decades + 1)
        self.x, self.y, self.s = x / s, y * price / r, s
        self.model = lpscale.Model(
            r[:, None] * a * s,
            cost * s * price,
            row_lower=sides * r,
            row_upper=sides * r,
            quadratic_objective=price * s[:, None] * q * s if is_quadratic else None,
        )

    def judge(self, x_error=0, y_error=0, below_bound=0):
        x, y = self.x.copy(), self.y.copy()
        x[0] *= 1 + x_error
        y[0] *= 1 + y_error
        x[-1] -= below_bound / self.s[-1]
        return self.model.judge(x, y, **OPTIMAL)

    def verdict(self, *errors, **named):
        return self.judge(*errors, **named).verdict


@pytest.mark.parametrize("is_quadratic", [False, True])
@pytest.mark.parametrize("decades", [0, 3, 6])
def test_a_change_of_units_keeps_the_verdict_and_a_planted_error_is_caught(decades, is_quadratic):
    for seed in range(25):
        planted = Planted(seed, decades, is_quadratic)
        assert planted.verdict() == planted.verdict(1e-14, 1e-14, 1e-15) == "optimal"
        assert planted.verdict(x_error=1e-3) == planted.verdict(below_bound=1e-3) == "wrong"
        assert "duals do not fit" in planted.judge(y_error=0.3).reason


@pytest.mark.parametrize("unit", [1e-8, 1, 1e3])
def test_a_quadratic_row_is_as_strict_in_any_units(unit):
    ball = lpscale.Model(np.zeros((1, 2)), row_upper=25 * unit**2, quadratic_rows={0: np.eye(2)})
    assert ball.judge([3 * unit, 4 * unit]).is_feasible
    assert not ball.judge([3.001 * unit, 4 * unit]).is_feasible


def test_a_solution_file_gets_the_allowance_of_its_digits_and_must_fit_the_model():
    model = lpscale.Model([[3]], 1, row_lower=1e9)
    factors = lpscale.Model([[3]], 1, row_lower=1e9).scale("none")
    text = "Optimal - objective value 333333330\n 0 R1 1e9 0.33333333\n 0 C1 {} 0\n"
    assert (
        model.judge(factors.unscale(write("a", text.format("3.3333333e+08")))).verdict == "optimal"
    )
    assert (
        model.judge(factors.unscale(write("b", text.format("333333330.000001")))).verdict == "wrong"
    )
    with pytest.raises(lpscale.Error, match="another model"):
        lpscale.Model([[3]], column_names=["other"]).judge(factors.unscale("a"))
