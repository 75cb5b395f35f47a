"""Each of these inputs needs one safeguard of `solve`, and ends worse without it."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import DATA, lpscale, thin_margins

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
highs = import_module("lpscale._solvers.highspy").solve


def helpless(_):
    return lpscale.Reply("unbounded")


def test_jitter_breaks_a_cycle():
    """After Hall and McKinnon (2004). The ones around it keep every unit at 1."""
    rows = np.ones((30, 30))
    rows[:2, :4] = [[0.4, 0.2, -1.4, -0.2], [-7.8, -1.4, 7.8, 0.4]]
    model = lpscale.Model(
        rows,
        np.r_[-2.3, -2.15, 13.55, 0.4, np.zeros(26)],
        row_upper=np.repeat([0, np.inf], [2, 28]),
        column_upper=np.repeat([np.inf, 0], [4, 26]),
    )
    assert lpscale.solve(model, helpless).reason_code == "proved_by_ray"


@pytest.mark.parametrize("seed", range(5))
def test_the_basis_of_an_interior_point_is_guessed_in_any_units(seed):
    r = np.random.default_rng(seed)
    rows = r.uniform(1, 2, (60, 120)) * (r.random((60, 120)) < 0.3) + 3 * np.eye(60, 120)
    x, y = np.r_[r.uniform(1, 2, 60), np.full(60, 1e-9)], r.uniform(1, 2, 60)
    row_unit, unit = 2.0 ** r.integers(-30, 30, 60), 2.0 ** r.integers(-30, 30, 120)
    sides, cost = rows @ x * row_unit, (rows.T @ y + x[::-1]) * unit
    model = lpscale.Model(row_unit[:, None] * rows * unit, cost, row_lower=sides, row_upper=sides)
    assert model.judge(x / unit, y / row_unit, claim="optimal").proved


def test_a_feasible_basis_replaces_a_wrong_point():
    def stopped(request):
        rows, columns = request.model.shape
        basis = {"row_basis": np.ones(rows), "column_basis": np.zeros(columns)}
        return lpscale.Reply("stopped", np.full(columns, -1.0), **basis)

    solved = lpscale.solve(thin_margins(), stopped)
    assert (solved.verdict, solved.column_values.min()) == ("feasible", 0)


def test_a_correction_leaves_gains_alone_while_it_mends_violations():
    """With both at once, it takes six runs."""
    gains, count = thin_margins(), 2000
    model = lpscale.Model(
        sp.block_diag([gains.matrix, sp.eye(count) + sp.eye(count, k=1)]),
        np.r_[gains.cost, np.ones(count)],
        row_lower=np.r_[gains.row_lower, np.full(count - 1, 1e-10), 1],
        row_upper=np.r_[gains.row_upper, np.full(count, np.inf)],
    )
    solved = lpscale.solve(model, options={"presolve": "off"})
    assert (solved.proved, len(solved.attempts)) == (True, 3)


def test_a_correction_that_is_only_nearly_optimal_is_still_used():
    def doubtful(request):
        calls.append(request)
        return highs(request) if len(calls) == 1 else replace(highs(request), claim="stopped")

    calls = []
    solved = lpscale.solve(thin_margins(), doubtful, options={"presolve": "off"})
    assert (solved.proved, [run.purpose for run in solved.attempts]) == (
        True,
        ["model", "correction"],
    )


def test_a_better_point_from_unfinished_branching_refutes_the_solver():
    weights = np.random.default_rng(0).integers(1, 1000, (10, 60))
    given = {"column_upper": 1, "integrality": 1, "maximize": True}
    half = weights.sum(axis=1) // 2
    model = lpscale.Model(weights, 1e3 * weights.sum(axis=0), row_upper=half, **given)
    solved = lpscale.solve(model, lambda _: lpscale.Reply("optimal", np.zeros(60)))
    assert solved.objective > 0
    assert solved.reason_code == "branching_unfinished"


def test_the_search_for_a_conflict_does_not_seek_a_conflict_of_its_own():
    rows = sp.eye(3000) + sp.eye(3000, k=1)
    solved = lpscale.solve(
        lpscale.Model(rows, 1, row_lower=1), lambda _: lpscale.Reply("infeasible")
    )
    assert len(solved.attempts) < 10


def test_a_conflict_of_cut_decimals_yields_to_a_later_optimum():
    replies = [lpscale.Reply("infeasible"), lpscale.Reply("optimal", [1 / 3, 1 / 3, 1 / 3, 1])]
    solved = lpscale.solve(DATA / "proofs/thirds.lp", lambda _: replies.pop(0), method="geometric")
    assert solved.reason_code == "conflict_by_decimals"
