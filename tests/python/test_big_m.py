"""The cure for a big M, and what is said where there is none."""

from importlib import import_module
from random import Random

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import DATA, ROOT, lpscale, need, run, run_json

# isort: split
from exact import INF, Problem, oracle

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
highs = import_module("lpscale._solvers.highspy").solve


def random_problem(r):
    """Rows of any sense, with a big M for a binary or a general integer that is on or off."""
    m, big = Problem(r.random() < 0.5, r.choice([0, 1000])), 10.0 ** r.randint(8, 11)
    sign = -1 if m.maximise else 1
    x = [m.column(sign * r.randint(1, 9) / 4, r.choice([0, 0, -5])) for _ in range(3)]
    for _ in range(3):
        terms, rhs = {j: r.randint(-3, 3) for j in x}, r.randint(-9, 9) / 2
        low = r.choice([0, 0, 1])
        switch = m.column(r.randint(-9, 9), low, low + r.choice([1, 1, 2]), "i")
        way, anchor = r.choice([1, -1]), r.choice([m.lower[switch], m.upper[switch]])
        entry = -way * big if anchor == low else way * big
        m.row({**terms, switch: entry}, "<=" if way > 0 else ">=", rhs + entry * anchor)
    m.row({j: r.randint(1, 3) for j in x}, ">=", r.randint(1, 30))
    m.row({j: r.choice([1, -1]) for j in range(3, 6)}, r.choice(["<=", ">="]), r.randint(-1, 2))
    return m


def test_tightening_never_moves_the_optimum():
    """The first point is any at all, so that the optimum must survive the tightening for it."""

    def poor_at_first(request):
        calls.append(request)
        if len(calls) > 1:
            return highs(request)
        model = request.model
        parts = ["row_lower", "row_upper", "column_lower", "column_upper", "integrality"]
        blind = lpscale.Model(model.matrix, **{part: getattr(model, part) for part in parts})
        return lpscale.Reply("stopped", highs(lpscale.Request(blind, INF, {})).column_values)

    shrunk = 0
    for seed in range(150):
        problem, calls = random_problem(Random(seed)), []
        solved, (verdict, optimum) = lpscale.solve(problem.model(), poor_at_first), oracle(problem)
        assert solved.verdict == verdict, seed
        assert solved.objective == (
            None if optimum is None else pytest.approx(optimum, 2e-4, 1e-9)
        ), seed
        shrunk += bool(solved.big_m)
    assert shrunk > 50


def with_advice_followed(model, advice):
    """Each M of the family is cut to what is enough. A side that was written with M is kept."""
    matrix = model.matrix.toarray()
    for family in advice:
        for i, j in zip(*np.nonzero(abs(matrix) >= 1e8), strict=True):
            if (model.row_names[i][0], model.column_names[j][0]) == (family.rows, family.columns):
                matrix[i, j] = np.sign(matrix[i, j]) * family.enough
    parts = "cost row_lower row_upper column_lower column_upper integrality maximize constant"
    return lpscale.Model(matrix, **{part: getattr(model, part) for part in parts.split()})


def test_advice_that_is_followed_keeps_the_optimum():
    """x <= side + M z, where other rows may force z either way."""
    advised = 0
    for seed in range(200):
        r, m = Random(seed), Problem()
        for _ in range(3):
            x = m.column(r.randint(-5, 5), 0, r.randint(20, 90))
            z = m.column(r.randint(1, 60), r.choice([0, 0, 1]), r.choice([1, 1, 2]), "i")
            m.row({x: 1, z: -1e9}, "<=", r.choice([0, 0, 5]))
            m.row({r.choice([x, z]): 1}, ">=", r.choice([0, 1]))
        model, (verdict, optimum) = m.model(), oracle(m)
        for advice in model.diagnose().big_m, lpscale.solve(model).big_m:
            followed = with_advice_followed(model, advice)
            solved = lpscale.solve(followed)
            assert (solved.verdict, solved.objective) == (verdict, pytest.approx(optimum, 2e-4)), (
                seed
            )
            advised += abs(followed.matrix).max() < 1e3
    assert advised > 200


def lots(big, periods=18, **more):
    """make[t] <= M run[t], and stock carries over. Too large for a tree of proofs."""
    demand, one = np.random.default_rng(1).integers(5, 70, periods), sp.eye(periods)
    rows = sp.bmat([[None, one, sp.eye(periods, k=-1) - one], [-big * one, one, None]])
    given = {
        "cost": np.repeat([100, 0, 1], periods),
        "row_lower": np.r_[demand, np.full(periods, -np.inf)],
        "row_upper": np.r_[demand, np.zeros(periods)],
        "column_upper": np.repeat([1, np.inf, np.inf], periods),
        "integrality": np.repeat([1, 0, 0], periods),
        "row_names": [f"{stem}[{t}]" for stem in ("meet", "open") for t in range(periods)],
        "column_names": [
            f"{stem}[{t}]" for stem in ("run", "make", "keep") for t in range(periods)
        ],
    }
    return lpscale.Model(rows, **given | more)


@pytest.mark.parametrize("solver", ["highspy", "pyscipopt", "cbc"])
@pytest.mark.parametrize("big", [1e7, 1e12])
def test_a_large_model_is_cured(solver, big):
    need("cbc")
    solved = lpscale.solve(lots(big), solver)
    assert (solved.verdict, solved.objective) == (
        "optimal",
        pytest.approx(lpscale.solve(lots(2000)).objective),
    )


def test_a_huge_m_never_reaches_the_solver_and_the_user_learns_what_is_enough():
    largest = []

    def watched(request):
        if request.model.integrality.any():
            largest.append(abs(request.model.matrix).max() / abs(request.model.matrix.data).min())
        return highs(request)

    solved = lpscale.solve(lots(1e12), watched)
    assert len(largest) == 2
    assert max(largest) < 1e6
    (learnt,) = solved.big_m
    assert (learnt.rows, learnt.columns, learnt.count, learnt.largest.value) == (
        "open",
        "run",
        18,
        -1e12,
    )
    assert lpscale.solve(lots(learnt.enough)).objective == pytest.approx(solved.objective)


def test_the_bounds_alone_may_suffice_and_info_says_so():
    model = lots(1e9, column_upper=np.repeat([1, 212, np.inf], 18))
    solved = lpscale.solve(model)
    assert {attempt.purpose for attempt in solved.attempts} <= {"model", "rest"}
    assert solved.big_m[0].enough == model.diagnose().big_m[0].enough == 212
    model.write("m.mps")
    assert "M of run[*] in open[*] is 1e+09, and 212 is enough." in run("info", "m.mps").stdout
    assert run_json("info", "m.mps")["big_m"][0]["enough"] == 212


def test_a_model_without_a_big_m_pays_nothing():
    solved = lpscale.solve(lots(2000))
    assert ({attempt.purpose for attempt in solved.attempts} - {"rest"}, solved.big_m) == (
        {"model"},
        [],
    )


def test_a_row_with_two_bounds_is_shrunk_on_both():
    rows = [[1, -1, -1e8]]
    given = {"column_lower": [1, 1, 0], "column_upper": [8, 8, 1], "integrality": 1}
    model = lpscale.Model(rows, [1, 1, -1], row_lower=1 - 1e8, row_upper=0, **given)
    solved = lpscale.solve(model)
    assert (solved.objective, solved.big_m[0].enough) == (2, 8)


def test_where_nothing_bounds_the_columns_no_optimum_is_claimed_and_the_row_is_named():
    """Any amount may be made for free, so no bound follows. Of two neighbours, one must run."""
    one = sp.eye(80)
    rows = sp.bmat([[None, one + sp.eye(80, k=1)], [-1e12 * one, one]])
    given = {"row_lower": np.repeat([1, -np.inf], 80), "row_upper": np.repeat([np.inf, 0], 80)}
    names = [f"{stem}[{t}]" for stem in ("run", "make") for t in range(80)]
    kinds = {"integrality": np.repeat([1, 0], 80), "column_upper": np.repeat([1, np.inf], 80)}
    solved = lpscale.solve(
        lpscale.Model(rows, np.repeat([1, 0], 80), column_names=names, **given, **kinds)
    )
    assert (solved.verdict, solved.bound) == ("feasible", None)
    assert "column run[" in solved.reason
    assert "tighter bounds" in solved.reason


def test_a_whole_point_that_breaks_a_row_is_branched_away_by_the_solver():
    """Beside it lies a knapsack that is too much for a tree of proofs."""
    weights = np.random.default_rng(0).integers(1, 1000, (5, 30))
    rows = sp.block_diag([[[60000000, 40000001, 25000000, 9000000]], weights])

    def lenient(request):
        model = request.model
        upper = model.row_upper * np.r_[1 + 1e-7, np.ones(5)]
        parts = ["cost", "row_lower", "column_lower", "column_upper", "integrality"]
        loose = lpscale.Model(
            model.matrix, row_upper=upper, **{part: getattr(model, part) for part in parts}
        )
        return highs(lpscale.Request(loose, INF, {}, gap=0.01))

    cost, upper = (
        np.r_[9e4, 7e4, 4e4, 2e4, weights.sum(axis=0)],
        np.r_[1e8, weights.sum(axis=1) // 2],
    )
    solved = lpscale.solve(
        lpscale.Model(rows, cost, row_upper=upper, column_upper=1, integrality=1, maximize=True),
        lenient,
    )
    assert (solved.verdict, solved.column_values[:4].tolist()) == ("optimal", [1, 0, 1, 1])
    assert "branch" in {attempt.purpose for attempt in solved.attempts}


def test_a_small_model_with_wide_numbers_is_searched_again_by_proofs():
    def errs(_):
        return lpscale.Reply("optimal", [0, 1, 0])

    solved = lpscale.solve(DATA / "integers/tiny_load.lp", errs)
    assert (solved.verdict, solved.objective) == ("optimal", pytest.approx(3.99999999, 1e-12))


def test_a_claim_of_infeasibility_is_checked_by_proofs():
    model = lpscale.Model([[2, 3]], 1, row_lower=7, row_upper=7, integrality=1)
    assert lpscale.solve(model, lambda _: lpscale.Reply("infeasible")).objective == 3


def test_a_model_that_is_infeasible_only_by_its_integers_gets_a_conflict():
    rows = [[1, 0, 1], [1, 1, 0], [0, 1, 1], [1, -1, 0], [1, 1, 1]]
    given = {"row_lower": [0, 1, 0, 0, 0], "row_upper": [9, 1, 9, 0, 9], "integrality": 1}
    solved = lpscale.solve(lpscale.Model(rows, 1, **given))
    assert (solved.verdict, [place.row for place in solved.conflict]) == (
        "infeasible",
        ["R2", "R4"],
    )
    assert "row R2, row R4" in solved.reason


def test_the_bounds_of_a_small_model_cost_no_run_of_the_solver():
    solved = lpscale.solve(ROOT / "examples/lots.lp", highs)
    assert [attempt.purpose for attempt in solved.attempts] == ["start", "model"]
