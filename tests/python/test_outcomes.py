"""Every outcome through every solver, and the settings that mean the same for all."""

import ctypes
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import lpscale, need

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
PACKAGES = "highspy", "scipy", "pyscipopt", "gurobipy", "cplex", "clarabel"
PROGRAMS = "highs", "scip", "clp", "cbc", "glpsol"
INF, ROW, FREE = np.inf, [[1, 1]], {"column_lower": -np.inf}
OUTCOMES = {
    "optimal": ({"cost": [1, 2], "row_lower": 3, "constant": 4}, 7),
    "only free columns": ({"cost": [1, 1], "row_lower": 3, **FREE}, 3),
    "no costs": ({"row_lower": 3, **FREE}, 0),
    "no binding row": ({"cost": [1, -1], "column_upper": 2}, -2),
    "infeasible": ({"cost": 1, "row_upper": -1}, "infeasible"),
    "unbounded": ({"cost": [-1, 1], "row_lower": 3}, "unbounded"),
    "integer": ({"cost": [1, 2], "row_lower": 2.5, "integrality": 1, "constant": 4}, 7),
    "integer infeasible": ({"row_lower": 0.2, "row_upper": 0.8, "integrality": 1}, "infeasible"),
    "integer unbounded": ({"cost": [-1, 1], "row_lower": 2.5, "integrality": 1}, "unbounded"),
    "semicontinuous": (
        {
            "cost": [1, 9],
            "row_lower": 1,
            "column_lower": [4, 0],
            "column_upper": 9,
            "integrality": [2, 0],
        },
        4,
    ),
    "semi-integer": (
        {
            "cost": [1, 9],
            "row_lower": 4.5,
            "column_lower": [4, 0],
            "column_upper": 9,
            "integrality": [3, 0],
        },
        5,
    ),
    "semicontinuous across 0": (
        {
            "cost": 1,
            "row_upper": -1,
            "column_lower": [-4, 0],
            "column_upper": 9,
            "integrality": [2, 0],
        },
        -4,
    ),
    "semicontinuous below 0": (
        {
            "cost": [-1, 1],
            "row_upper": -1,
            "column_lower": [-4, 0],
            "column_upper": [-2, 9],
            "integrality": [2, 0],
        },
        2,
    ),
    "convex": ({"row_lower": 2, "quadratic_objective": 2 * np.eye(2), **FREE}, 2),
    "convex infeasible": ({"row_upper": -1, "quadratic_objective": np.eye(2)}, "infeasible"),
    "concave": ({"row_upper": 3, "column_upper": 2, "quadratic_objective": -2 * np.eye(2)}, -5),
    "quadratic row": ({"cost": -1, "row_upper": 4, "quadratic_rows": {0: np.eye(2)}}, -2),
    "set": (
        {
            "cost": [-1, -2],
            "row_upper": 9,
            "column_upper": 2,
            "sets": [lpscale.OrderedSet(1, [0, 1], [1, 2])],
        },
        -4,
    ),
}
LOCAL = "highspy", "highs", "cplex", "clarabel"  # which take a quadratic objective for convex
INTEGERS = {"integer", "integer infeasible", "integer unbounded"}
QUADRATIC = {"convex", "convex infeasible", "concave"}
SEMI = {"semicontinuous", "semi-integer"}
NEGATIVE = {"semicontinuous below 0"}
OTHERS = {"quadratic row", "set"}
REFUSED = {
    **dict.fromkeys(("highspy", "highs"), NEGATIVE | OTHERS),
    **dict.fromkeys(("pyscipopt", "scip", "cplex"), NEGATIVE),
    "gurobipy": set(),
    "scipy": QUADRATIC | NEGATIVE | OTHERS,
    "clarabel": INTEGERS | SEMI | NEGATIVE | OTHERS,
    "clp": INTEGERS | QUADRATIC | SEMI | NEGATIVE | OTHERS,
    "cbc": QUADRATIC | {"semi-integer"} | NEGATIVE | OTHERS,
    "glpsol": QUADRATIC | SEMI | NEGATIVE | OTHERS,
}


def located(solver):
    """A bare name would mean the package."""
    if solver in PROGRAMS:
        need(solver)
    return shutil.which(solver) if solver in PROGRAMS else solver


@pytest.mark.parametrize("solver", [*PACKAGES, *PROGRAMS])
@pytest.mark.parametrize("outcome", OUTCOMES)
def test_the_answer_is_right_or_the_model_is_refused_by_name(outcome, solver):
    parts, expected = OUTCOMES[outcome]
    model = lpscale.Model(ROW, **parts)
    if outcome in REFUSED[solver]:
        with pytest.raises(lpscale.Error, match="would drop or misread") as caught:
            lpscale.solve(model, located(solver))
        assert caught.value.kind == "unsupported"
        return
    solved = lpscale.solve(model, located(solver))
    if outcome == "concave" and solver in LOCAL:
        assert solved.verdict in ("unknown", "feasible")
    elif isinstance(expected, str):
        assert solved.verdict == expected
    else:
        assert (solved.verdict, solved.objective) == ("optimal", pytest.approx(expected, 1e-5))


def knapsack():
    weights = np.random.default_rng(0).integers(1, 1000, (5, 60))
    given = {"row_upper": weights.sum(axis=1) // 2, "column_upper": 1, "integrality": 1}
    return lpscale.Model(weights, weights.sum(axis=0), constant=-50000, maximize=True, **given)


SEARCHERS = [solver for solver in (*PACKAGES, *PROGRAMS) if solver not in ("clarabel", "clp")]


@pytest.mark.parametrize("solver", SEARCHERS)
def test_gaps_and_threads(solver):
    solved = lpscale.solve(knapsack(), located(solver), gap=0.05, threads=1, time_limit=60)
    assert (solved.verdict, len(solved.attempts)) == ("optimal", 1)
    assert solved.objective <= solved.bound <= 1.0501 * solved.objective
    if solver in ("scipy", "glpsol"):
        with pytest.warns(lpscale.ModelWarning, match=f"{solver} takes no absolute gap"):
            lpscale.solve(knapsack(), located(solver), gap=0.05, absolute_gap=2000)
    else:
        solved = lpscale.solve(knapsack(), located(solver), gap=0, absolute_gap=2000, time_limit=60)
        assert (solved.verdict, solved.bound - solved.objective <= 2001) == ("optimal", True)


@pytest.mark.parametrize(
    "solver", [solver for solver in SEARCHERS if solver not in ("scipy", "glpsol")]
)
def test_a_start_reaches_the_solver(solver):
    """No search finds these sums soon."""
    random = np.random.default_rng(0)
    weights, start = random.integers(1, 10000, (5, 60)), random.integers(0, 2, 60)
    sums = {"row_lower": weights @ start, "row_upper": weights @ start}
    model = lpscale.Model(weights, constant=7, column_upper=1, integrality=1, **sums)
    solved = lpscale.solve(model, located(solver), start=start, time_limit=20)
    assert (solved.verdict, solved.objective) == ("optimal", 7)


@pytest.mark.parametrize("solver", [*PACKAGES, *PROGRAMS])
def test_the_log_is_shown_or_kept_only_if_asked_for(solver, capfd):
    model = lpscale.Model(ROW, **OUTCOMES["optimal"][0])

    def printed(**settings):
        lpscale.solve(model, located(solver), **settings)
        ctypes.CDLL(None).fflush(None)
        return capfd.readouterr().out

    assert len(printed(verbose=True)) > 200
    assert printed() == ""
    if solver != "scipy":
        assert len(printed(log_file="log")) < 200  # Gurobi tells of its licence
        assert len(Path("log").read_text()) > 200


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("highs", {"mip_max_nodes": 1}),
        ("scip", {"limits/nodes": 1}),
        ("cbc", {"maxNodes": 1}),
        ("glpsol", {"tmlim": 1}),
    ],
)
def test_a_program_takes_named_options_in_its_own_syntax(solver, options):
    solved = lpscale.solve(knapsack(), located(solver), gap=0, options=options, time_limit=200)
    assert (solved.verdict, len(solved.attempts)) == ("feasible", 1)
    assert solved.attempts[0].seconds < 100
