"""`lpscale.solve` with each solver, and SciPy's two calls."""

import os
import signal
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
import scipy.optimize
from helpers import BUILD, DATA, POWER, POWER_OPTIMUM, lpscale, need, thin_margins, write

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
PACKAGES = "highspy", "scipy", "clarabel", "gurobipy", "cplex", "pyscipopt"
SMALL = "max\n 3 x + 2 y + 5\nst\n a: x + y <= 4\n b: x <= 3\nend\n"


@pytest.fixture(params=[*PACKAGES, "glpk", "cbc"])
def solver(request):
    if request.param not in PACKAGES:
        need({"glpk": "glpsol"}.get(request.param, request.param))
    return request.param


def test_the_example_is_proved_to_twelve_digits(solver):
    solved = lpscale.solve(POWER, solver, tolerance=1e-12)
    assert (solved.verdict, solved.proved) == ("optimal", True)
    assert solved.objective == pytest.approx(POWER_OPTIMUM, 1e-12)


def test_values_and_duals_of_a_maximisation(solver):
    solved = lpscale.solve(write("m.lp", SMALL), solver, 1e-9)
    assert solved.objective == pytest.approx(16)
    assert [*solved.column_values, *solved.row_activities] == pytest.approx([3, 1, 4, 3])
    assert [*solved.row_duals, *solved.reduced_costs] == pytest.approx([2, 1, 0, 0], abs=1e-8)


def test_an_infeasible_model_names_its_conflict(solver):
    solved = lpscale.solve(write("m.lp", SMALL.replace("x <= 3", "x >= 5\n c: y <= 9")), solver)
    assert (solved.verdict, solved.proved, solved.objective) == ("infeasible", True, None)
    assert [place.row or place.column for place in solved.conflict] == ["a", "b", "y"]
    assert "row a, row b, the bound of y" in solved.reason
    assert lpscale.read("m.lp").judge(None, dual_ray=solved.dual_ray).proved


def test_an_unbounded_model_has_a_ray(solver):
    solved = lpscale.solve(write("m.lp", SMALL.replace("x + y <=", "x - y <=")), solver)
    assert (solved.verdict, solved.proved) == ("unbounded", True)
    assert solved.primal_ray[1] > 0


def test_integers_are_the_solvers_word(solver):
    write("m.lp", SMALL.replace("x <= 3", "x <= 2.5").replace("end", "general\n x\nend"))
    if solver == "clarabel":
        with pytest.raises(lpscale.Error, match="integer columns, which clarabel would drop"):
            lpscale.solve("m.lp", solver)
    else:
        solved = lpscale.solve("m.lp", solver)
        assert (solved.verdict, solved.proved, solved.objective) == ("optimal", False, 15)


@pytest.mark.parametrize("name", ["highspy", "clarabel", "gurobipy", "cplex", "pyscipopt"])
def test_a_quadratic_objective(name):
    solved = lpscale.solve(DATA / "verdicts/scip_stalls_qp.lp", name)
    assert (solved.verdict, solved.objective) == ("optimal", pytest.approx(-13))


def test_a_saddle_is_not_taken_for_an_optimum():
    model = lpscale.Model(
        [[1, 1]], 0, column_lower=-1, column_upper=1, quadratic_objective=[[1, 3], [3, 1]]
    )
    assert model.judge([0, 0], [0], claim="optimal").verdict == "feasible"
    assert lpscale.solve(model).objective == pytest.approx(-2)


def test_a_function_without_duals_and_with_five_digits_is_refined():
    def coarse(request):
        found = import_module("lpscale._solvers.scipy").solve(request)
        values = found.column_values
        rounded = None if values is None else [float(f"{x:.4e}") for x in values]
        return lpscale.Reply(found.claim, rounded)

    solved = lpscale.solve(POWER, coarse, 1e-11)
    assert (solved.proved, solved.objective) == (True, pytest.approx(POWER_OPTIMUM, 1e-11))


@pytest.mark.parametrize("claim", ["optimal", "infeasible", "unbounded"])
def test_a_solver_that_always_lies_is_overruled(claim):
    def liar(request):
        rows, columns = request.model.shape
        return lpscale.Reply(claim, np.zeros(columns), np.zeros(rows))

    solved = lpscale.solve(write("m.lp", SMALL), liar)
    assert (solved.verdict, solved.proved, solved.objective) == ("optimal", True, 16)
    assert not lpscale.solve(thin_margins(), liar).proved


def test_options_pass_through_and_a_limit_is_named():
    options = {"simplex_iteration_limit": 0, "presolve": "off"}
    solved = lpscale.solve(POWER, "highs", options=options)
    assert solved.verdict == "unknown"
    assert "limit" in solved.reason
    with pytest.raises(lpscale.Error, match="no option nonsense"):
        lpscale.solve(POWER, "highs", options={"nonsense": 1})


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_leaves_the_model_as_it_was(error):
    def failing(_):
        if error is KeyboardInterrupt:
            os.kill(os.getpid(), signal.SIGINT)
        return 1 / 0

    model, before = lpscale.read(POWER), signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(error):
        lpscale.solve(model, failing)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert (model.matrix != lpscale.read(POWER).matrix).nnz == 0
    assert lpscale.solve(model).proved


def test_models_without_columns_or_with_crossed_bounds_need_no_solver():
    empty = np.zeros((1, 0))
    assert lpscale.solve(lpscale.Model(empty, constant=3), print).objective == 3
    assert lpscale.solve(lpscale.Model(empty, row_lower=1), print).verdict == "infeasible"
    crossed = lpscale.Model([[1]], column_lower=0.2, column_upper=0.8, integrality=1)
    assert "No whole number lies from 0.2 to 0.8" in lpscale.solve(crossed, print).reason


def test_importing_lpscale_imports_no_solver_and_no_modelling_package():
    code = "import sys, lpscale; print(*sys.modules)"
    environment = os.environ | {"PYTHONPATH": str(BUILD / "python")}
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    others = {*PACKAGES, "pyomo", "pulp", "linopy", "cvxpy", "scipy.optimize"} - {"scipy"}
    assert others.isdisjoint(loaded.split())


LINPROG = {
    "c": [-1, 4, 2, -1],
    "A_ub": [[-3, 1, 0, 0], [1, 2, 0, 0]],
    "b_ub": [6, 4],
    "A_eq": [[1, 0, 1, 1]],
    "b_eq": [13],
    "bounds": [(None, None), (-3, None), (0, 9), (0, 2)],
}


def test_linprog_gives_what_scipy_gives():
    ours, theirs = lpscale.linprog(**LINPROG), scipy.optimize.linprog(**LINPROG)
    assert set(theirs) <= set(ours)
    for name in ("x", "fun", "slack", "con", "status", "success"):
        assert ours[name] == pytest.approx(theirs[name])
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert ours[name].residual == pytest.approx(theirs[name].residual)
        assert ours[name].marginals == pytest.approx(theirs[name].marginals)


@pytest.mark.parametrize(
    "change", [{"b_eq": [99]}, {"A_eq": None, "b_eq": None, "bounds": (None, None)}]
)
def test_linprog_without_an_optimum(change):
    ours, theirs = (f(**LINPROG | change) for f in (lpscale.linprog, scipy.optimize.linprog))
    assert (ours.status, ours.x, ours.success, ours.proved) == (theirs.status, None, False, True)


def test_linprog_cures_what_scipy_gets_wrong_and_fails_as_it_does():
    given = {"c": [2e12, 3e12], "A_ub": [[-1, -1], [1, 0]], "b_ub": [-5e-10, 2e-10]}
    assert scipy.optimize.linprog(**given).fun != pytest.approx(1300)
    assert lpscale.linprog(**given).fun == pytest.approx(1300)
    scaled = lpscale.scale_linprog(**given)
    assert scaled.unscale(scipy.optimize.linprog(**scaled.arguments)).fun == pytest.approx(1300)
    with pytest.raises(ValueError, match="A_ub"):
        lpscale.linprog([1, 2], [[1, 2, 3]], [1])


ROWS = np.array([[-1, 1], [3, 2], [2, 3]]), -np.inf, [1, 12, 12]


@pytest.mark.parametrize(
    "constraints",
    [ROWS, scipy.optimize.LinearConstraint(*ROWS), [ROWS, ([1, 1], 0, 9)], None],
)
def test_milp_gives_what_scipy_gives(constraints):
    given = {"integrality": 1, "bounds": scipy.optimize.Bounds(0, 7), "constraints": constraints}
    ours, theirs = (f([-0.1, -1], **given) for f in (lpscale.milp, scipy.optimize.milp))
    assert set(theirs) <= set(ours)
    assert [*ours.x, ours.fun, ours.status] == pytest.approx([*theirs.x, theirs.fun, 0])
