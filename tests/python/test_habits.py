"""The default never turns a right answer into a wrong one."""

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import lpscale, need  # before the benchmark's modules, which import lpscale

# isort: split
from answers import habit_cases, tally, unit_cases
from habits import depots
from scipy.optimize import linprog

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
    counts = tally(habit_cases(models, 1, tmp_path), "auto", tmp_path)
    assert (counts["solves"], counts["harmed"]) == (120, 0)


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
