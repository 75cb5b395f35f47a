"""A script that was written for another solver needs only its name changed."""

import importlib.metadata
import re

import cvxpy
import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from helpers import ROOT, lpscale
from test_adapters import in_cvxpy, in_linopy, in_pulp, in_pyomo

pytestmark = [
    pytest.mark.filterwarnings("error::lpscale.ModelWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.usefixtures("adapters"),
]


@pytest.fixture
def adapters():
    return lpscale.pyomo, lpscale.linopy


class Spy:
    """HiGHS, with the requests that it got."""

    def __init__(self):
        self.requests = []

    def __call__(self, request):
        self.requests.append(request)
        return importlib.import_module("lpscale._solvers.highspy").solve(request)

    def settings(self):
        first = self.requests[0]
        return (
            round(first.seconds, -1),
            first.gap,
            first.threads,
            first.start is not None,
            first.options,
        )


def fail(_):
    return lpscale.Reply(None, stop="refused")


def test_the_keywords_of_pulp_reach_the_solver_and_survive_a_copy():
    problem, spy = in_pulp("integer")[0], Spy()
    solver = lpscale.pulp.Solver(
        spy, msg=False, timeLimit=60, gapRel=0.1, threads=1, warmStart=True
    )
    problem.solve(solver.copy())
    assert spy.settings() == (60, 0.1, 1, True, {})
    with pytest.warns(lpscale.ModelWarning, match="PuLP's keepFiles"):
        problem.solve(lpscale.pulp.Solver(keepFiles=True))


def test_the_keywords_of_pyomo_reach_the_solver():
    model, spy = in_pyomo("integer")[0], Spy()
    solver = lpscale.pyomo.Solver(spy)
    solver.options.mipgap, solver.options["presolve"] = 0.1, "off"
    keywords = {"symbolic_solver_labels": True, "keepfiles": False, "suffixes": ["dual"]}
    results = solver.solve(
        model, tee=False, timelimit=60, warmstart=True, logfile="log", **keywords
    )
    assert spy.settings() == (60, 0.1, None, True, {"presolve": "off"})
    assert results.problem.lower_bound == pytest.approx(model.goal())
    assert model.goal() <= results.problem.upper_bound <= 1.1 * model.goal()  # within the gap
    assert ".".join(map(str, solver.version())) == lpscale.__version__
    with pytest.warns(lpscale.ModelWarning, match="Pyomo's keepfiles"):
        solver.solve(model, keepfiles=True)


def test_the_factory_of_pyomo_takes_the_solver():
    solver = pyo.SolverFactory("lpscale", solver="scipy")
    solver.solve(in_pyomo("max")[0])
    assert solver.solved.attempts[0].solver == "scipy"


def test_pyomo_loads_later_if_asked_to():
    (model, _, read), (twin, _, expected) = in_pyomo("max"), in_pyomo("max")
    results = pyo.SolverFactory("lpscale").solve(model, load_solutions=False)
    assert model.x.value is None
    model.solutions.load_from(results)
    lpscale.solve(twin)
    assert read() == expected()


def test_pyomo_hears_of_a_time_limit_and_solves_one_block():
    model = pyo.ConcreteModel()
    model.part = pyo.Block([1, 2])
    for k, part in model.part.items():
        part.x = pyo.Var(bounds=(k, 9))
        part.goal = pyo.Objective(expr=part.x)
    lpscale.solve(model.part[2])
    assert [part.x.value for part in model.part.values()] == [None, 2]
    late = lpscale.pyomo.Solver(
        lambda _: lpscale.Reply("stopped", [5], stop="limit", status="Time limit")
    )
    results = late.solve(model.part[1])
    assert (str(results.solver.termination_condition), model.part[1].x.value) == ("maxTimeLimit", 5)


def test_the_newer_factory_of_pyomo():
    factory = pytest.importorskip("pyomo.contrib.solver.common.factory")
    (model, _, read), (twin, _, expected) = in_pyomo("max"), in_pyomo("max")
    results = factory.SolverFactory("lpscale").solve(model, time_limit=60, rel_gap=0.1, threads=1)
    lpscale.solve(twin)
    assert (read(), results.incumbent_objective) == (expected(), pytest.approx(twin.goal()))
    assert results.solution_loader.get_duals([model.band])[model.band] == twin.dual[twin.band]
    with pytest.raises(Exception, match="ptimal"), pytest.warns(match="is infeasible"):
        factory.SolverFactory("lpscale").solve(in_pyomo("infeasible")[0])


@pytest.mark.parametrize("build", [in_pulp, in_pyomo, in_linopy, in_cvxpy])
def test_no_old_value_survives_a_failed_solve(build):
    model = build("max")[0]
    lpscale.solve(model)
    with pytest.raises(ZeroDivisionError):
        lpscale.solve(model, lambda _: 1 / 0)
    assert lpscale.solve(model, fail).verdict == "unknown"
    if build is in_linopy:
        assert (model.objective.value, model.status != "ok") == (None, True)
    elif build is in_cvxpy:
        assert (model.status, model.value, model.variables()[0].value) == (
            cvxpy.SOLVER_ERROR,
            None,
            None,
        )
    elif build is in_pyomo:
        assert (model.x.value, len(model.dual), model.fixed_one.value) == (None, 0, 2)
    else:
        assert {x.value() for x in model.variables()} == {None}


def test_a_warning_names_the_packages_rows():
    problem = pulp.LpProblem("p", pulp.LpMaximize)
    x = getattr(problem, "add_variable", pulp.LpVariable)("coal", 0, 9)
    problem += x
    problem += 1e-13 * x <= 1e-13, "co2"
    with pytest.warns(lpscale.ModelWarning, match="highspy will drop.* row co2, column coal"):
        lpscale.solve(problem, method="none")


def test_linopy_takes_the_name_and_keeps_its_own_solvers():
    (model, _, read), (_, solve, expected) = in_linopy("max"), in_linopy("max")
    assert model.solve("lpscale:highs", io_api="direct", time_limit=60, presolve="off") == (
        "ok",
        "optimal",
    )
    solve()
    assert read() == pytest.approx(expected())


def test_the_result_is_in_the_users_units_whatever_linopy_scales():
    if not hasattr(linopy.Variable, "scaling"):
        pytest.skip("this linopy has no scaling of its own")
    model = linopy.Model()
    x, y = model.add_variables(0, name="x", scaling=10), model.add_variables(0, name="y", scaling=4)
    row = model.add_constraints(2 * x + y >= 6, scaling=100)
    model.add_objective(3 * x + 5 * y, scaling=1000)
    solved = lpscale.solve(model)
    found = (
        solved.objective,
        *solved.column_values,
        *solved.row_activities,
        *solved.row_duals,
        *solved.reduced_costs,
    )
    assert found == pytest.approx([9, 3, 0, 6, 1.5, 0, 3.5])
    assert (model.objective.value, float(x.solution), float(row.dual)) == pytest.approx((9, 3, 1.5))


def network():
    """A day of a meshed grid, with wind to build, a store, and a limit on CO2."""
    n = pytest.importorskip("pypsa").Network()
    n.set_snapshots(range(24))
    random, buses = np.random.default_rng(0), ["north", "east", "south"]
    n.add("Carrier", ["gas", "wind", "AC"], co2_emissions=[0.4, 0, 0])
    n.add("Bus", buses)
    for k, bus in enumerate(buses):
        n.add("Line", bus, bus0=bus, bus1=buses[k - 1], x=0.1 * (k + 1), r=0.01, s_nom=60)
        n.add("Load", bus, bus=bus, p_set=random.uniform(50, 150, 24))
        n.add(
            "Generator", f"gas {bus}", bus=bus, carrier="gas", p_nom=200, marginal_cost=50 + 7 * k
        )
    wind = {"p_nom_extendable": True, "capital_cost": 700, "p_max_pu": random.uniform(0.1, 1, 24)}
    n.add("Generator", "wind", bus="north", carrier="wind", **wind)
    n.add(
        "StorageUnit",
        "store",
        bus="east",
        p_nom=30,
        max_hours=4,
        efficiency_store=0.9,
        marginal_cost=1,
    )
    n.add("GlobalConstraint", "co2", sense="<=", constant=1900)
    return n


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_pypsa_takes_one_call_and_gets_its_prices():
    theirs, by_name, in_place = network(), network(), network()
    theirs.optimize(solver_name="highs", log_to_console=False)
    assert by_name.optimize(solver_name="lpscale", solver_options={"threads": 1}) == (
        "ok",
        "optimal",
    )
    assert lpscale.solve(in_place).proved
    for ours in by_name, in_place:
        assert ours.objective == pytest.approx(theirs.objective)
        assert ours.buses_t.marginal_price.values == pytest.approx(
            theirs.buses_t.marginal_price.values
        )
        assert ours.generators.p_nom_opt["wind"] == pytest.approx(
            theirs.generators.p_nom_opt["wind"]
        )


def pyomo_power():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), bounds=(0, 10))
    m.goal = pyo.Objective(expr=m.x[0] + 2 * m.x[1])
    m.demand = pyo.Constraint(expr=m.x[0] + m.x[1] >= 5)
    m.smoke = pyo.Constraint(expr=1e-12 * m.x[0] <= 2e-12)
    return m


def test_a_cure_is_told_to_one_who_only_changed_the_solvers_name():
    model = pyomo_power()
    with pytest.warns(lpscale.ModelWarning, match="the model was scaled.*is optimal"):
        results = pyo.SolverFactory("lpscale").solve(model)
    assert "duals prove it" in results.solver.termination_message
    assert lpscale.solve(model).objective == 8  # who calls this has the result, and gets no warning

    def errs(_):
        return lpscale.Reply("optimal", [0, 5], [2])

    model.smoke.deactivate()
    with pytest.warns(lpscale.ModelWarning, match="errs alone gives the objective 10"):
        lpscale.pyomo.Solver(errs).solve(model)


def test_linopy_has_our_conflict_and_message_and_bound():
    model = linopy.Model()
    x = model.add_variables(0, 10, name="x", integer=True)
    model.add_objective(2 * x)
    model.add_constraints(x >= 2.5, name="floor")
    model.solve("lpscale", method="geometric", tolerance=1e-7)
    assert (model.solver.report.dual_bound, model.solver.report.mip_gap) == (6, 0)
    assert (model.solver_name, model.solver.solved.attempts[0].method) == ("lpscale", "geometric")
    with pytest.raises(lpscale.Error, match="no conflict"):
        model.compute_infeasibilities()

    model.add_constraints(x >= 30, name="demand")
    with pytest.warns(lpscale.ModelWarning, match="infeasible.*row demand"):
        model.solve("lpscale")
    assert model.compute_infeasibilities() == [1]
    assert "demand" in model.solver.status.legacy_status


@pytest.mark.parametrize("options", [None, {"presolve": "off"}])
def test_the_bound_of_cvxpy_has_the_sense_and_the_constant(options):
    x, weights = cvxpy.Variable(18, boolean=True), np.random.default_rng(0).integers(1, 99, (5, 18))
    goal = cvxpy.Maximize(weights.sum(axis=0) @ x - 1000)
    problem = cvxpy.Problem(goal, [weights @ x <= weights.sum(axis=1) // 2])
    optimum = lpscale.solve(problem, gap=0).objective
    solved = lpscale.solve(problem, options={"mipgap": 0.3, **(options or {})})
    assert solved.objective <= optimum < solved.bound < 2 * optimum
    assert solved.gap == pytest.approx(solved.bound / solved.objective - 1)


def test_pyomo_takes_options_as_text_and_in_its_own_spelling():
    model, spy = in_pyomo("integer")[0], Spy()
    solver = lpscale.pyomo.Solver(spy)
    solver.set_options("mip_tolerances_mipgap=0.1 tm_lim=60000 random_seed=3")
    solver.solve(model, options_string="threads=1 method=geometric")
    assert spy.settings() == (60, 0.1, 1, False, {"random_seed": 3})
    assert solver.solved.attempts[0].method == "geometric"
    assert lpscale.solve(model, options={"ratioGap": 0.1}).verdict == "optimal"


def test_pyomo_gets_its_slacks_and_hears_of_a_suffix_that_stays_empty():
    model = pyomo_power()
    model.smoke.set_value(model.x[0] <= 7)
    model.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.iis = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.warns(lpscale.ModelWarning, match="no suffix iis"):
        pyo.SolverFactory("lpscale").solve(model)
    assert (model.slack[model.demand], model.slack[model.smoke]) == (0, 2)


def test_an_older_package_is_refused_by_name_and_the_extras_say_the_same(monkeypatch):
    extras = dict(re.findall(r'\["(\w+)>=([\d.]+)"\]', (ROOT / "pyproject.toml").read_text()))
    assert extras == lpscale._versions.OLDEST
    monkeypatch.setattr(importlib.metadata, "version", lambda _: "0.7.0")
    with pytest.raises(lpscale.Error, match=r"linopy 0\.7\.0 is too old: lpscale needs 0\.8"):
        lpscale._versions.require.__wrapped__("linopy")
