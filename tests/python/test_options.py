"""A solver's own options mean through lpscale what they mean to that solver alone."""

import functools
import re
import subprocess
import time
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from shutil import which

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import POWER, lpscale, need, thin_margins, write

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
highs = import_module("lpscale._solvers.highspy").solve


@functools.cache
def cover(sense=1, constant=0.0, unit=1.0, row_unit=1.0):
    """A search of some hundred nodes. With a `row_unit` it must be scaled."""
    r = np.random.default_rng(3)
    rows = r.integers(10, 100, (5, 30)).astype(float)
    cost = (rows.mean(0) + r.integers(0, 30, 30)).round()
    given = {"column_upper": 1, "integrality": 1}
    sides = (rows.sum(1) / 2).round()
    least = lpscale.solve(lpscale.Model(rows, cost, row_lower=sides, **given), gap=0).objective
    rows[0], sides[0] = rows[0] * row_unit, sides[0] * row_unit
    given |= {"maximize": sense < 0, "constant": constant}
    return lpscale.Model(
        rows, sense * unit * cost, row_lower=sides, **given
    ), sense * unit * least + constant


MODELS = {
    "plain": {},
    "maximum with a constant": {"sense": -1, "constant": 5000.0},
    "scaled": {"row_unit": 2.0**-20, "constant": -300.0},
    "huge costs": {"unit": 1e8},
}


# ---- Each solver alone gives its objective, or None without a point


def highspy_alone(path, options):
    solver = import_module("highspy").Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)
    solver.run()
    has_point = (
        solver.getSolution().value_valid and "Infeasible" not in solver.getModelStatus().name
    )
    return solver.getObjectiveValue() if has_point else None


def gurobi_alone(path, options):
    gurobipy = import_module("gurobipy")
    with (
        gurobipy.Env(params={"OutputFlag": 0, **options}) as env,
        gurobipy.read(path, env) as solver,
    ):
        solver.optimize()
        return solver.ObjVal if solver.SolCount else None


def cplex_alone(path, options):
    with import_module("cplex").Cplex(path) as solver:
        solver.set_results_stream(None)
        for name, value in options.items():
            functools.reduce(getattr, name.split("."), solver.parameters).set(value)
        solver.solve()
        found = solver.solution
        return found.get_objective_value() if found.is_primal_feasible() else None


def pyscipopt_alone(path, options):
    solver = import_module("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(path)
    solver.setParams(options)
    solver.optimize()
    return solver.getObjVal() if solver.getNSols() else None


def number_after(label, *words):
    log = subprocess.run(list(map(str, words)), capture_output=True, text=True).stdout
    found = re.search(label + r" *([-+\d.e]+)", log)
    return float(found[1]) if found and not re.search("nfeasible *[]\n]|is infeas", log) else None


def highs_alone(path, options):
    write("options", "".join(f"{name} = {value}\n" for name, value in options.items()))
    return number_after("Primal bound", "highs", "--options_file", "options", path)


def scip_alone(path, options):
    sets = (f"set {name.replace('/', ' ')} {value}" for name, value in options.items())
    script = " ".join([f"read {path}", *sets, "optimize quit"])
    return number_after("Primal Bound *:", "scip", "-c", script)


def cbc_alone(path, options):
    words = (word for name, value in options.items() for word in (f"-{name}", value))
    return number_after("Objective value:", "cbc", path, *words, "-solve")


@dataclass
class Solver:
    alone: object
    cutoff: tuple[str, str] | None  # for a minimum, and for a maximum
    target: str | None
    absolute_gap: str


HIGHS = "objective_bound", None
CPLEX = "mip.tolerances.uppercutoff", "mip.tolerances.lowercutoff"
SOLVERS = {
    "highspy": Solver(highspy_alone, HIGHS, "objective_target", "mip_abs_gap"),
    "highs": Solver(highs_alone, HIGHS, "objective_target", "mip_abs_gap"),
    "gurobipy": Solver(gurobi_alone, ("Cutoff",) * 2, "BestObjStop", "MIPGapAbs"),
    "cplex": Solver(cplex_alone, CPLEX, None, "mip.tolerances.absmipgap"),
    "pyscipopt": Solver(pyscipopt_alone, (None, None), "limits/primal", "limits/absgap"),
    "scip": Solver(scip_alone, ("limits/objective",) * 2, "limits/primal", "limits/absgap"),
    "cbc": Solver(cbc_alone, ("cutoff",) * 2, None, "allowableGap"),
}
# The option's value, and by how much the answer may miss the optimum, as shares of the costs.
KINDS = {
    "cutoff": (0.05, 2e-4),
    "tight cutoff": (-0.05, None),
    "target": (0.1, 0.1),
    "absolute_gap": (0.02, 0.02),
}


def option_for(solver, kind, is_maximum):
    own = SOLVERS[solver]
    return own.cutoff[is_maximum] if "cutoff" in kind else getattr(own, kind)


CASES = [
    (solver, kind, name)
    for solver in SOLVERS
    for kind in KINDS
    for name in MODELS
    if option_for(solver, kind, "maximum" in name)
]


def choice_of(solver):
    if solver in ("highs", "scip", "cbc", "glpsol"):
        need(solver)
        return which(solver)
    return solver


@pytest.mark.parametrize(("solver", "kind", "name"), CASES)
def test_an_option_in_the_objectives_units_does_what_it_does_alone(solver, kind, name):
    choice, (model, optimum) = choice_of(solver), cover(**MODELS[name])
    sense, size = -1 if model.maximize else 1, abs(optimum - model.constant)
    share, allowed = KINDS[kind]
    value = share * size if kind == "absolute_gap" else optimum + sense * share * size
    options = {option_for(solver, kind, model.maximize): value}
    model.write("m.lp")
    alone = SOLVERS[solver].alone("m.lp", options)
    solved = lpscale.solve(model, choice, options=options)

    if solved.bound is not None:
        assert sense * (solved.bound - optimum) <= 1e-9 * size
    if allowed is None:
        assert alone is None or sense * alone > sense * value
        assert solved.verdict == "unknown" or solved.objective == pytest.approx(optimum, 2e-4)
        return
    assert 0 <= sense * (solved.objective - optimum) + 1e-9 * size <= allowed * size
    assert solved.verdict == "optimal" or kind == "target"
    if name == "plain" and solver != "cplex":  # which runs on several threads
        assert solved.attempts[0].objective == pytest.approx(alone, allowed)


@pytest.mark.parametrize("solver", ["gurobipy", "cplex", "cbc"])
def test_tiny_costs_are_searched_again_without_the_cutoff(solver):
    model, optimum = cover(unit=1e-8)
    options = {option_for(solver, "cutoff", False): 1.05 * optimum}
    solved = lpscale.solve(model, choice_of(solver), options=options)
    assert (solved.verdict, solved.objective) == ("optimal", pytest.approx(optimum, 2e-4))


def test_a_cutoff_does_not_hide_that_a_model_is_infeasible():
    model = lpscale.Model([[2, 4]], 1, row_lower=7, row_upper=7, integrality=1)
    assert lpscale.solve(model, choice_of("cbc"), options={"cutoff": 9}).verdict == "infeasible"


def options_by_run(model, monkeypatch, options):
    seen = []

    def watched(request):
        seen.append((request.objective_factor, set(request.options)))
        return highs(replace(request, options={"presolve": "off"}))

    monkeypatch.setattr("lpscale._solvers.highspy.solve", watched)
    lpscale.solve(model, "highspy", options=options)
    return seen


def test_a_run_on_another_objective_gets_only_the_neutral_options(monkeypatch):
    neutral = {"threads": 1, "presolve": "off", "unheard_of_switch": True}
    options = neutral | {"unheard_of": 3.5, "primal_feasibility_tolerance": 1e-7, "write_it": True}
    seen = options_by_run(thin_margins(), monkeypatch, options)
    assert seen == [(1, set(options)), (0, set(neutral))]


def test_only_an_option_that_may_be_in_its_units_keeps_the_objective_from_being_scaled(monkeypatch):
    model = cover(unit=1e-8)[0]
    assert options_by_run(model, monkeypatch, {"threads": 1})[0][0] > 1
    first, second = options_by_run(model, monkeypatch, {"unheard_of": 1})[:2]
    assert (first, second[0] > 1, second[1]) == ((1, {"unheard_of"}), True, set())


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("glpsol", ["--max"]),
        ("glpsol", ["--nomip"]),
        ("cbc", ["-solution", "mine.txt"]),
        ("highs", {"solution_file": "mine.txt"}),
        ("highspy", {"solve_relaxation": True}),
        ("highspy", {"no_such": 1}),
        ("gurobipy", {"no_such": 1}),
        ("cplex", {"no_such": 1}),
        ("pyscipopt", {"no_such": 1}),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(solver, options):
    with pytest.raises(lpscale.Error, match=next(iter(options))):
        lpscale.solve(cover()[0], choice_of(solver), options=options)


@pytest.mark.parametrize("name", ["plain", "maximum with a constant", "scaled"])
@pytest.mark.parametrize(
    ("solver", "label"),
    [
        ("highspy", "Primal bound"),
        ("highs", "Primal bound"),
        ("cbc", "Objective value:"),
        ("scip", "Primal Bound *:"),
    ],
)
def test_the_log_is_in_the_users_units(solver, label, name):
    model, optimum = cover(**MODELS[name])
    lpscale.solve(model, choice_of(solver), log_file="log")
    said = re.search(label + r" *(\S+)", Path("log").read_text())[1]
    assert float(said) == pytest.approx(optimum, 2e-4)


@pytest.mark.parametrize("name", ["plain", "maximum with a constant"])
@pytest.mark.parametrize(
    ("solver", "quiet"),
    [
        ("highs", {"output_flag": "false"}),
        ("scip", {"display/verblevel": 0}),
        ("cbc", {"log": 0}),
        ("glpsol", None),
    ],
)
def test_a_bound_is_true_or_absent(solver, quiet, name):
    model, optimum = cover(**MODELS[name])
    sense = -1 if model.maximize else 1
    for gap in None, 0.2:
        bound = lpscale.solve(model, choice_of(solver), gap=gap).bound
        assert 0 <= sense * (optimum - bound) + 1e-9 < 0.3 * abs(optimum)
    if quiet:
        solved = lpscale.solve(model, choice_of(solver), gap=0.2, options=quiet)
        assert solved.bound is None or sense * solved.bound <= sense * optimum


def test_a_sound_integer_model_runs_as_given_and_then_scaled_if_that_fails():
    def fails_at_first(request):
        calls.append(request)
        return highs(request) if len(calls) > 1 else lpscale.Reply(None, stop="refused")

    model, calls = cover(row_unit=256.0)[0], []
    assert [run.method for run in lpscale.solve(model).attempts] == ["none"]
    assert [run.method for run in lpscale.solve(model, fails_at_first).attempts] == ["none", "auto"]
    assert lpscale.solve(cover(**MODELS["scaled"])[0]).attempts[0].method == "auto"


def transport(size=60):
    r, one, all_of = np.random.default_rng(0), sp.eye(size), np.ones((1, size))
    amounts = r.uniform(1, 9, size)
    sides = np.r_[amounts, r.permutation(amounts)]
    rows = sp.vstack([sp.kron(one, all_of), sp.kron(all_of, one)])
    return lpscale.Model(rows, r.uniform(1, 9, size**2), row_lower=sides, row_upper=sides)


BARRIER = {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": 1e-4}


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("highspy", BARRIER),
        ("highs", BARRIER),
        ("highs", ["--options_file", "loose.opt"]),
        ("clarabel", {"tol_gap_rel": 1e-4, "tol_gap_abs": 1e-4, "tol_feas": 1e-5}),
    ],
)
def test_a_loose_tolerance_is_met_by_one_run_unless_the_user_gives_ours(solver, options):
    write("loose.opt", "".join(f"{name} = {value} \r\n" for name, value in BARRIER.items()))
    optimum = lpscale.solve(transport()).objective
    solved = lpscale.solve(transport(), choice_of(solver), options=options)
    assert (solved.verdict, len(solved.attempts)) == ("optimal", 1)
    assert solved.objective == pytest.approx(optimum, 3e-4)
    tight = lpscale.solve(transport(), choice_of(solver), 1e-9, options=options)
    assert tight.objective == pytest.approx(optimum, 1e-8)


def test_a_loose_tolerance_forgives_a_slight_conflict_but_no_wrong_answer():
    loose = {"primal_feasibility_tolerance": 1e-4}
    slight = lpscale.Model([[1, 1]], 1, row_lower=2.00001, column_upper=1)
    assert lpscale.solve(slight, "highspy").verdict == "infeasible"
    assert lpscale.solve(slight, "highspy", options=loose).verdict == "optimal"
    assert lpscale.solve(POWER, "highspy", options=loose).objective == pytest.approx(
        3351428571, 1e-4
    )


def test_our_own_budget_is_not_the_users_limit():
    def slow_later(request):
        if request.objective_factor:
            return highs(replace(request, options={"presolve": "off"}))
        time.sleep(request.seconds)
        return lpscale.Reply("stopped", status="Time limit reached", stop="limit")

    solved = lpscale.solve(thin_margins(), slow_later)
    assert [run.stop for run in solved.attempts] == [None, "budget"]
    assert not solved._was_stopped
    assert "ime limit" not in solved.reason + solved.attempts[1].reason


def test_a_start_without_a_value_leaves_that_column_open():
    model, optimum = cover()
    start = lpscale.solve(model, gap=0).column_values
    start[start == 1] = np.nan
    solved = lpscale.solve(model, choice_of("highs"), start=start, log_file="log")
    first = re.search(
        r"start solution is feasible, objective value is (\S+)", Path("log").read_text()
    )
    assert float(first[1]) == solved.objective == optimum
