"""What "proved" means, and that it is true: against an exact oracle, and case by case."""

import ctypes
import time
from random import Random

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import DATA, POWER, lpscale, need, write

# isort: split
import truth
from exact import oracle
from hard_models import FAMILIES
from meant_models import MEANT

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
# The share of right answers must reach 0.8, except in these two families. Rounding decides many of
# the first, where half are right. In the second a quarter are: HiGHS finds only local optima, and
# many objectives are not convex by less than solvers notice.
LEAST_RIGHT = {"epigraph": 0.3, "nonconvex_qp": 0.15}
SOLVERS = {
    "sos": ["pyscipopt"],
    "indicator": ["pyscipopt"],
    "nonconvex_qp": ["highspy", "pyscipopt"],
}


@pytest.mark.parametrize("family", FAMILIES)
def test_no_claim_is_false_and_most_are_made(family):
    need("glpsol")
    models = 12 if family in LEAST_RIGHT else 6
    marks = list(truth.marks(family, 7, models, SOLVERS.get(family, ["highspy", "glpsol"])))
    assert marks
    assert "false" not in marks
    assert marks.count("right") >= LEAST_RIGHT.get(family, 0.8) * len(marks)


@pytest.mark.parametrize(
    "draw",
    ["epigraph-3-1", "epigraph-77-52", "epigraph-77-259", "epigraph-77-283", "fit-77-89"],
    ids=["ray", "free column", "conflict", "another free column", "tiny optimum"],
)
def test_a_basis_that_rounding_could_make_singular_proves_nothing(draw):
    need("cbc")
    problem = FAMILIES[draw.split("-")[0]](Random(draw))
    for solver in "highspy", "cbc":
        assert (
            truth.mark_of(problem, oracle(problem), lpscale.solve(problem.model(), solver))
            != "false"
        )


@pytest.mark.parametrize("family", MEANT)
@pytest.mark.parametrize("solver", ["highspy", "clp"])
def test_a_solver_that_finds_what_was_meant_is_not_overruled(family, solver):
    need("clp")
    found = 0
    for seed in range(30):
        problem, meant = MEANT[family](Random(seed))
        if lpscale.solve(problem.model(), solver, method="none").objective == pytest.approx(meant):
            solved = lpscale.solve(problem.model(), solver)
            assert (solved.verdict, solved.objective) == ("optimal", pytest.approx(meant)), seed
            found += 1
    assert found >= 25


def test_an_interior_point_that_has_run_off_starts_no_ray():
    options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
    solved = lpscale.solve(DATA / "proofs/huge_point.lp", "highspy", options=options)
    assert solved.reason_code == "proved_by_conflict"


def test_a_margin_in_the_basis_excuses_no_gain():
    solved = lpscale.solve(DATA / "proofs/excused_finite.lp", lambda _: lpscale.Reply("unbounded"))
    assert (solved.proved, solved.objective) == (True, -30)


def test_round_off_in_place_of_zeros_blocks_no_answer_of_clarabels():
    r = np.random.default_rng(0)
    for _ in range(20):
        rows, x = r.uniform(1, 2, (6, 9)), np.r_[np.zeros(3), r.uniform(1, 2, 6)]
        rows[:2, 3:] = 0
        sides = rows @ x - r.uniform(1e-17, 1e-16, 6)
        model = lpscale.Model(rows, r.uniform(1, 2, 9), row_lower=sides, row_upper=sides)
        assert lpscale.solve(model, "clarabel").verdict == "optimal"


def test_decimals_add_up_as_they_were_typed():
    short = lpscale.Model([[1, 1]], 1, row_lower=0.8, column_upper=[0.7, 0.1])
    assert 0.7 + 0.1 < 0.8
    many = lpscale.Model(np.ones((1, 1000)), 1, row_upper=100, column_lower=0.1)
    for model in short, many:
        solved = lpscale.solve(model)
        assert (solved.verdict, solved.proved) == ("optimal", True)


def test_whole_numbers_have_no_rounding():
    model = lpscale.Model([[1, 1]], 1, row_lower=2**52 + 1, column_upper=2**51)
    solved = lpscale.solve(model)
    assert (solved.verdict, solved.proved) == ("infeasible", True)


def test_a_violation_that_rounding_explains_lands_in_the_row_that_is_to_blame():
    rhs = [187.339600950748, 234.759179076058]
    rows, fixed = [[6.14276318700036e-09, 7.40596294403076], [57, 0]], 25.29577886646666
    bounds = {"column_lower": [0, fixed], "column_upper": [np.inf, fixed]}
    model = lpscale.Model(rows, row_lower=rhs, row_upper=rhs, **bounds)
    solved = lpscale.solve(
        model,
        lambda _: lpscale.Reply("optimal", [1, 1], [0, 0], column_basis=[1, 0], row_basis=[0, 1]),
    )
    assert solved.proved
    assert solved.row_activities == pytest.approx(rhs, 1e-14)


def test_cut_decimals_keep_the_optimum_with_a_sentence():
    def lenient(_):
        return lpscale.Reply("optimal", [1 / 3, 1 / 3, 1 / 3, 1])

    for third in "0.333333333", "0.3333333":
        text = (DATA / "proofs/thirds.lp").read_text().replace("0.333333333", third)
        solved = lpscale.solve(write("m.lp", text), lenient)
        assert (solved.verdict, solved.proved) == ("optimal", False)
        assert "row share_a" in solved.reason
        assert "cut off" in solved.reason


def test_a_bound_that_is_round_off_makes_no_model_infeasible():
    solved = lpscale.solve(
        lpscale.Model([[1, 0], [1, 1]], 1, row_upper=[-5e-17, 9], row_lower=[-np.inf, 1])
    )
    assert (solved.verdict, solved.objective) == ("optimal", pytest.approx(1))


def test_digits_fall_with_cancellation_until_nothing_is_claimed():
    def solved(large):
        return lpscale.solve(
            lpscale.Model([[1, -1]], [1, 0], row_lower=large + 1.1, column_lower=[0, -large - 0.1])
        )

    assert [solved(large).digits for large in (0, 1e4, 1e8)] == pytest.approx([15, 12, 8], abs=1)
    assert (solved(1e13).verdict, solved(1e13).proved) == ("feasible", False)
    assert "rounding decides" in solved(1e13).reason


def test_free_columns_that_only_rounding_makes_dependent_decide_nothing():
    solved = lpscale.solve(DATA / "proofs/singular.lp")
    assert (solved.verdict, solved.proved) == ("unknown", False)
    assert "Rounding decides" in solved.reason


@pytest.mark.parametrize("ray", [[1, 1e308], [1, np.inf], [np.nan, 1], [1e308, 1e308]])
def test_a_number_that_is_not_finite_voids_a_proof(ray):
    model = lpscale.Model([[1, 1], [1, 0]], [-1, -1], row_lower=[1, 2], row_upper=[9, 9])
    assert not model.judge(None, dual_ray=ray).proved
    assert not model.judge([2, 0], primal_ray=ray).proved
    assert not model.judge(ray, claim="optimal").proved


def chain(order):
    count = len(order)
    rows = sp.diags([-np.ones(count), np.ones(count)], [0, 1], (count, count + 1)).tocsr()[order]
    return lpscale.Model(
        rows, 1, row_lower=1, column_upper=np.r_[np.full(count, np.inf), count - 1]
    )


def test_a_long_chain_is_refuted_without_a_second_run():
    solved = lpscale.solve(chain(np.arange(30000)))
    assert (solved.proved, len(solved.conflict), len(solved.attempts)) == (True, 30002, 1)


def test_the_solvers_own_ray_is_used():
    def with_ray(_):
        return lpscale.Reply("infeasible", dual_ray=np.full(3000, -1.0))

    solved = lpscale.solve(chain(np.random.default_rng(0).permutation(3000)), with_ray)
    assert (solved.verdict, solved.proved, len(solved.attempts)) == ("infeasible", True, 1)


def test_a_sum_of_conflicts_is_cut_down_to_one():
    rows = np.kron(np.eye(4), [[1, -1], [1, -1]])
    model = lpscale.Model(
        rows, row_lower=[3, -np.inf] * 4, row_upper=[np.inf, 2] * 4, column_lower=-np.inf
    )
    solved = lpscale.solve(model, lambda _: lpscale.Reply("infeasible", dual_ray=[1, -1] * 4))
    assert len(solved.conflict) == 2


def dense(size):
    matrix = np.random.default_rng(0).uniform(1, 2, (size, size)) + size * np.eye(size)
    rhs, y = matrix.sum(axis=1), np.ones(size)
    return lpscale.Model(matrix, matrix.sum(axis=0), row_lower=rhs), lpscale.Reply("optimal", y, y)


def test_a_proof_that_would_cost_more_than_the_solver_is_not_made():
    model, reply = dense(900)
    solved = lpscale.solve(model, lambda _: reply)
    assert (solved.verdict, solved.proved, len(solved.attempts)) == ("optimal", False, 1)
    assert "cost too much" in solved.reason
    assert lpscale.solve(model, lambda _: time.sleep(2) or reply).proved


def test_a_proof_can_be_cancelled():
    def cancel(task, _):
        raise KeyboardInterrupt(task)

    model, reply = dense(500)
    answer = lpscale._native.Answer(column_values=reply.column_values.ctypes.data, claim=1)
    arguments = model._handle, ctypes.byref(answer), ctypes.byref(lpscale._native.Judgement())
    with pytest.raises(KeyboardInterrupt, match="checking the answer"):
        lpscale._context.call("model_judge", *arguments, progress=cancel)


def test_a_wrong_point_can_be_looked_at():
    solved = lpscale.solve(POWER, method="none")
    assert (solved.verdict, solved.row_duals) == ("wrong", None)
    assert solved.row_activities[1] == pytest.approx(0.0377, 1e-2)


@pytest.mark.parametrize(
    ("q", "box", "is_convex"),
    [
        ([[1, 2, 3], [2, 4, 6], [3, 6, 9]], np.inf, True),  # singular, and not dominant
        ([[10**8, 10**8 + 1, 0], [10**8 + 1, 10**8 + 2, 0], [0, 0, 1]], np.inf, False),
        ([[1, 2 + 1e-9, 0], [2 + 1e-9, 4, 0], [0, 0, 1]], 1e6, False),
        ([[1e10, 1e-301, 1e11], [1e-301, 1e-300, 0], [1e11, 0, 1e11]], np.inf, False),
        ([[1, 2 + 1e-9, 0], [2 + 1e-9, 4, 0], [0, 0, 1]], 1, True),  # within the tolerance there
    ],
)
def test_convexity_errs_towards_not_convex(q, box, is_convex):
    model = lpscale.Model(
        [[0, 0, 0]], [1, 1, 1], column_lower=[0, 0, 1], column_upper=box + 1, quadratic_objective=q
    )
    assert model.judge([0, 0, 1], [0], claim="optimal").proved == is_convex
