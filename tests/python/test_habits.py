"""The default never turns a right answer into a wrong one."""

import copy

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import (  # before the benchmark's modules, which import lpscale
    DATA,
    facts,
    lpscale,
    need,
)

# isort: split
from answers import application_cases, habit_cases, tally, unit_cases
from habits import depots, in_units, objective_as_row
from quadratic import tally as tally_quadratic
from quadratic import tracking
from scipy.optimize import linprog
from solvers import solve

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")


def blend(seed):
    """The cheapest mix of foods that holds enough of each nutrient."""
    random = np.random.default_rng(seed)
    content = random.uniform(0.01, 30, (8, 12)) * (random.random((8, 12)) < 0.6)
    needed = content @ random.uniform(0, 2, 12)
    return lpscale.Model(content, random.uniform(0.2, 9, 12), row_lower=needed)


@pytest.fixture
def models():
    for program in ("glpsol", "clp", "cbc"):
        need(program)
    makers = {"blend": blend, "depots": lambda seed: depots(seed, are_open=True)}
    return {f"{name} {seed}": make(seed) for name, make in makers.items() for seed in range(4)}


def test_no_habit_is_harmed(models, tmp_path):
    """Beside a huge penalty GLPK does not see the other costs, and is right only by chance."""
    cases = list(habit_cases(models, 1, tmp_path))
    mild = [case for case in cases if not case.name.endswith(("penalties", "objective_as_row"))]
    counts = tally(cases, "auto", tmp_path, ["HiGHS", "CLP/CBC"])
    counts += tally(mild, "auto", tmp_path, ["GLPK"])
    assert (counts["solves"], counts["harmed"]) == (152, 0)


def test_these_habits_do_trip_a_careless_method(models, tmp_path):
    careless = "geometric:20,equilibration,pow2,balance"
    assert tally(habit_cases(models, 1, tmp_path), careless, tmp_path)["harmed"] >= 10


def test_arbitrary_units_are_undone(models, tmp_path):
    counts = tally(unit_cases(models, 1, tmp_path), "auto", tmp_path)
    assert counts["before"] < counts["after"] == 48


def test_a_penalty_does_not_push_the_other_costs_below_the_tolerances():
    model = lpscale.Model(
        [[1e6, 2e6, 1, 0], [3e6, 1e6, 0, 1]], [1e-3, 2e-3, 1e12, 1e12], row_lower=1
    )
    model.scale()
    assert model.cost.min() > 1e-4


@pytest.mark.parametrize("seed", range(8))
def test_an_objective_row_with_penalties_keeps_its_ordinary_costs_in_sight(seed):
    """In random units some entry is tiny as given, so that the smallest of all tells nothing."""
    random = np.random.default_rng(seed)
    model, _ = in_units(objective_as_row(blend(seed), random), random, (3 * (seed % 2), 0, 0))
    model.scale()
    *entries, own = abs(model.matrix[[-1]].toarray()[0])
    assert np.median(entries[:12]) * model.cost[-1] / own > 1


def lots(seed, has_slack, count=12):
    """Lots of up to 1e10 within a budget, which may be overrun at a price if it has slack."""
    random = np.random.default_rng(seed)
    sizes, gains = random.integers(1e9, 1e10, count), random.integers(10, 99, count)
    return lpscale.Model(
        [[*sizes, -has_slack]],
        [*-gains, 1.5e-8],
        row_upper=int(0.4 * sizes.sum()),
        column_upper=[*[1] * count, np.inf],
        integrality=[*[1] * count, 0],
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_row_of_huge_lots_is_scaled_down_only_if_it_has_slack(seed, tmp_path):
    need("glpsol")
    assert lots(seed, has_slack=0).scale().row_factors[0] == 1
    model = lots(seed, has_slack=1)
    choices = np.arange(2**12)[:, None] >> np.arange(12) & 1
    overruns = np.maximum(choices @ model.matrix.data[:12] - model.row_upper[0], 0)
    optimum = (np.c_[choices, overruns] @ model.cost).min()
    scaled = copy.copy(model)
    factors = scaled.scale()
    assert 2.0**-13 <= factors.row_factors[0] < 1
    point = solve("GLPK", scaled, tmp_path) * factors.column_factors
    assert model.cost @ point == pytest.approx(optimum)


@pytest.mark.parametrize(("count", "verdict"), [(18, "optimal"), (400, None)])
def test_solve_never_repeats_what_glpk_claims_of_huge_lots(count, verdict):
    need("glpsol")
    model = lots(1, has_slack=0, count=count)
    found = lpscale.solve(model, "glpsol")
    assert "solver's claim" not in found.reason
    if verdict or found.verdict == "optimal":
        assert found.objective == pytest.approx(lpscale.solve(model, "highspy", gap=0).objective)
    else:
        assert "glpsol errs beside an entry as large as" in found.reason


def test_a_tiny_limit_of_a_quadratic_row_is_lifted_above_the_tolerances(tmp_path):
    model = tracking(np.random.default_rng(1))
    [(row, variance)] = model.quadratic_rows.items()
    scaled = copy.copy(model)
    point = scaled.scale().column_factors * solve("SCIP", scaled, tmp_path)
    assert point @ variance @ point == pytest.approx(model.row_upper[row], rel=1e-4)


@pytest.mark.parametrize("squares", [None, np.diag([1e-6, 1])])
def test_a_fixed_factor_is_not_moved_to_protect_a_number(squares):
    model = lpscale.Model(
        [[1e6, 2], [3, 4e-5]],
        1,
        row_upper=[1e18, 1],
        column_upper=1e18,
        quadratic_objective=squares,
    )
    first = np.array([True, False])
    starts = {"start_rows": [1000, 1], "start_columns": [1e-3, 1]}
    factors = model.scale(fixed_rows=first, fixed_columns=first, **starts)
    assert (factors.row_factors[0], factors.column_factors[0]) == (1000, 1e-3)


def test_a_big_m_does_not_set_the_units_of_its_row():
    matrix = sp.csc_array([[-1e7, 1, 1], [0, 3e3, 2e3], [5e6, 0, 0]])
    result = lpscale.scale(matrix, fixed_columns=[True, False, False])
    assert result.column_factors[0] == 1
    assert (result.row_factors[[0, 2]] >= 1).all()


def test_linprog_keeps_a_budget_that_is_missed_by_one():
    scaled = lpscale.scale_linprog(
        [-5, -4, -1], [[4e6 + 1, 3e6, 1e6]], [7e6], bounds=(0, 1), integrality=1
    )
    assert scaled.factors.row_factors[0] >= 1
    assert scaled.unscale(linprog(**scaled.arguments)).x == pytest.approx([1, 0, 1])


def test_tiny_models_and_traces_are_cured(tmp_path):
    counts = tally(application_cases(1, 6, tmp_path), "auto", tmp_path, ["HiGHS", "SCIP"])
    assert counts["before"] < counts["after"] == counts["solves"] == 36


def test_no_quadratic_model_is_harmed(tmp_path):
    counts = tally_quadratic("auto", 1, 2, tmp_path)
    assert [count["harmed"] for count in counts.values()] == [0, 0]
    assert counts["arbitrary units"]["cured"] > 0


def test_fading_rows_do_not_bend_the_columns():
    plume = 10.0 ** -abs(np.arange(14) - np.array([[0], [1], [13]]))
    matrix = np.r_[np.eye(14) + np.eye(14, k=1), plume]
    factors = lpscale.Model(matrix, 1, row_upper=50).scale().column_factors
    assert factors.max() == factors.min()


def test_a_fading_row_is_not_sunk_into_the_tolerances():
    matrix = np.r_[np.eye(14) + np.eye(14, k=1), [np.geomspace(1, 2.0**-22, 14)]]
    model = lpscale.Model(matrix, 1, row_upper=50)
    model.scale()
    row = model.matrix[[14]].data
    assert (row.min(), row.max()) == pytest.approx((2.0**-12, 2.0**10))


def solution_by_highs(model, tmp_path):
    factors = model.scale()
    return solve("HiGHS", model, tmp_path) * factors.column_factors


def test_a_row_of_tiny_integer_entries_is_lifted_to_where_solvers_see_it(tmp_path):
    model = lpscale.Model([[2e-10, 3e-10]], 1, row_lower=12e-10, integrality=1)
    assert solution_by_highs(model, tmp_path) == pytest.approx([0, 4])


def test_a_row_of_nothing_but_round_off_is_not_made_to_bind(tmp_path):
    model = lpscale.Model([[1, 1], [1e-17, 2e-17]], [-1, -2], row_upper=[1e5, 0])
    assert solution_by_highs(model, tmp_path) == pytest.approx([0, 1e5])


def test_a_tiny_minimum_of_a_curve_is_found(tmp_path):
    curve = {"column_lower": -np.inf, "quadratic_objective": np.diag([2e9, 3e9])}
    model = lpscale.Model(np.zeros((0, 2)), [-2, -6], **curve)
    assert solution_by_highs(model, tmp_path) * 1e9 == pytest.approx([1, 2], rel=1e-5)


def test_a_column_that_has_only_a_fading_row_loses_its_units():
    matrix = np.r_[
        np.c_[np.eye(14) + np.eye(14, k=1), np.zeros(14)], [[*0.1 ** np.arange(14), 1e-7]]
    ]
    model = lpscale.Model(matrix, 1, row_upper=50)
    model.scale()
    assert 0.5 <= model.matrix[14, 14] <= 2


@pytest.mark.parametrize("term", [1e-9, 1e9])
def test_a_quadratic_row_is_centred_on_its_terms(term):
    rows = {1: term * np.eye(2)}
    model = lpscale.Model([[1, 1], [0, 0]], -1, row_upper=[8, 50 * term], quadratic_rows=rows)
    model.scale()
    assert 0.5 <= model.diagnose().quadratic.max <= 2


@pytest.mark.parametrize("kind", ["plain", "fading", "integer", "quadratic"])
def test_a_models_factors_do_not_depend_on_the_threads(kind):
    random = np.random.default_rng(1)
    matrix = sp.random(300, 4000, 0.05, "csc", random_state=1)
    matrix.data = 10 ** random.uniform(-2, 2, matrix.nnz)
    if kind == "fading":
        matrix = sp.vstack([matrix, [np.geomspace(1, 1e-13, 4000)]])
    sizes = 10 ** random.uniform(-12, 6, (2, 4000))
    parts = {
        "integer": {"integrality": random.random(4000) < 0.2},
        "quadratic": {"quadratic_objective": sp.diags(sizes[0])},
    }.get(kind, {})
    model = lpscale.Model(matrix, sizes[0], row_upper=7e3, column_upper=sizes[1], **parts)
    copies = [copy.copy(model) for _ in range(2)]
    one, two = (own.scale(threads=1 + k) for k, own in enumerate(copies))
    assert (one.objective_factor, *one.row_factors) == (two.objective_factor, *two.row_factors)
    assert facts(copies[0]) == facts(copies[1])


def test_large_sides_are_shrunk_no_further_than_solvers_need():
    model = lpscale.read(DATA / "verdicts/short_supply.lp")
    assert model.scale().row_factors.min() > 1e-4


def test_a_semicontinuous_bound_stays_where_highs_reads_it():
    model = lpscale.read(DATA / "verdicts/semi_scaled_past_limit.lp")
    model.scale()
    assert model.column_upper[0] <= 1e5


@pytest.mark.parametrize("name", ["dropped_entry.lp", "small_q.lp", "glpk_second_opinion.lp"])
def test_nothing_is_left_where_solvers_drop_it(name):
    model = lpscale.read(DATA / "verdicts" / name, extensions=True)
    model.scale()
    found = model.diagnose()
    assert min(found.matrix.min, found.quadratic.min or 1) > 1e-3


def test_even_quadratic_terms_stay_near_each_other():
    model = lpscale.read(DATA / "verdicts/scip_stalls_qp.lp", extensions=True)
    model.scale()
    terms = model.diagnose().quadratic
    assert terms.max <= 64 * terms.min
