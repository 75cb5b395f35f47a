"""linopy and PyPSA: `solver_name="lpscale"` once this is imported, or `lpscale.solve(model)`.

linopy's list of solvers is a closed enum, and its `solve` first drops entries below 1e-10 for good.
So that method is wrapped: it is as before for any name but "lpscale" and "lpscale:SOLVER".
"""

import functools
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import linopy
import numpy as np
import scipy.sparse as sp

from ._arrays import Vector
from ._errors import Error
from ._keywords import with_keywords, with_options
from ._loop import Solver, solve_model
from ._model import Model
from ._news import tell
from ._request import Settings
from ._solved import Solved
from ._versions import require

require("linopy")
# Keywords of its `solve`: those that only say how a model is handed over, and those that we lack.
_FOR_FILES = """io_api explicit_coordinate_names set_names slice_size progress sanitize_zeros
sanitize_infinities"""
_UNMET = (
    "problem_fn solution_fn basis_fn warmstart_fn keep_files env remote mock_solve reformulate_sos"
)
_CONDITIONS = {"feasible": "suboptimal", "wrong": "error"}


def to_model(problem: Any) -> tuple[Model, Any]:
    """With linopy's matrices, whose labels say what the rows and columns stand for."""
    if not isinstance(problem, linopy.Model):
        raise Error(f"cannot solve a {type(problem).__name__} of linopy; give the Model")
    for name in problem.variables.sos:
        raise Error(f"the variable {name} is a special ordered set", "unsupported")
    for name, constraint in problem.constraints.items():
        if constraint.is_indicator:
            raise Error(f"the constraint {name} has an indicator", "unsupported")
    given = problem.matrices
    is_binary = given.vtypes == "B"
    model = Model(
        sp.csr_array((0, len(given.lb))) if given.A is None else given.A,
        given.c,
        row_lower=np.where(given.sense == "<", -np.inf, given.b),
        row_upper=np.where(given.sense == ">", np.inf, given.b),
        column_lower=np.where(is_binary, np.maximum(given.lb, 0), given.lb),
        column_upper=np.where(is_binary, np.minimum(given.ub, 1), given.ub),
        integrality=(is_binary | (given.vtypes == "I")) + 2 * (given.vtypes == "S"),
        maximize=problem.objective.sense == "max",
        quadratic_objective=given.Q,
    )
    return model, given


def _by_label(numbers: Vector | None, labels: Any, lines: Any) -> Vector:
    """A masked line has a label too, and gets NaN."""
    if numbers is None:
        return np.zeros(0)
    spread = np.full(max((line.range[1] for _, line in lines.items()), default=0), np.nan)
    spread[labels] = numbers
    return spread


def _name_of(lines: Any, label: int) -> str:
    name, coordinates = lines.get_label_position(int(label))
    return f"{name}[{', '.join(map(str, coordinates.values()))}]" if coordinates else str(name)


def _in_own_units(problem: Any, solved: Solved, given: Any) -> Solved:
    """linopy's matrices hold the effect of its own `scaling=`."""
    if not hasattr(given, "var_scaling"):
        return solved

    def by_label(lines: Any, labels: Any) -> Vector:
        factors = np.ones(max((line.range[1] for _, line in lines.items()), default=0))
        for _, line in lines.items():
            factors[slice(*line.range)] = line.scaling.values.ravel()
        return np.asarray(factors[labels], np.float64)

    s, r, goal = (
        given.var_scaling,
        by_label(problem.constraints, given.clabels),
        problem.objective.scaling,
    )
    units = {
        "objective": 1 / goal,
        "bound": 1 / goal,
        "uncertainty": 1 / goal,
        "column_values": 1 / s,
        "primal_ray": 1 / s,
    }
    units |= {
        "row_activities": 1 / r,
        "dual_ray": r,
        "row_duals": r / goal,
        "reduced_costs": s / goal,
    }
    found = {name: getattr(solved, name) for name in units}
    return replace(solved, **{name: x * units[name] for name, x in found.items() if x is not None})


def _result_of(problem: Any, solved: Solved, given: Any, in_own_units: Solved) -> Any:
    kinds, solution = linopy.constants, None
    if solved._has_point:
        values = _by_label(solved.column_values, given.vlabels, problem.variables)
        duals = _by_label(solved.row_duals, given.clabels, problem.constraints)
        solution = kinds.Solution(values, duals, solved.objective)
    condition = _CONDITIONS.get(solved.verdict, solved.verdict)
    if solved.verdict == "feasible" and solved._ran_out_of_time:
        condition = "time_limit"
    status = kinds.Status.from_termination_condition(condition)
    status.legacy_status = solved.reason  # which it shows as the solver's message
    report = kinds.SolverReport(solved._seconds, solved.gap, in_own_units.bound)
    return kinds.Result(status, solution, solver_name="lpscale", report=report)


class _Finished:
    """Stands in `model.solver`, where a script looks for the status, the gap and the bound."""

    solver_name = SimpleNamespace(value="lpscale")
    solver_model = None

    def __init__(self, result: Any, solved: Solved, conflict: Any) -> None:
        self.status, self.solution, self.report = result.status, result.solution, result.report
        self.solved = solved
        self.conflict: list[int] = conflict.tolist()

    def supports(self, _: Any) -> bool:
        return False

    def close(self) -> None:
        return None


def _solve_network(network: Any, solver: Solver, settings: Settings) -> Solved:
    results: list[Solved] = []
    network.optimize(solver_name="lpscale", _in_place=(solver, settings, results))
    return results[0]


def solve_in_place(problem: Any, solver: Solver, settings: Settings) -> Solved:
    if hasattr(problem, "optimize"):
        return _solve_network(problem, solver, settings)
    model, given = to_model(problem)

    def name_of(is_row: bool, k: int) -> str:
        return _name_of(
            *(
                (problem.constraints, given.clabels[k])
                if is_row
                else (problem.variables, given.vlabels[k])
            )
        )

    solved = solve_model(model, solver, settings, name_of)
    in_own_units = _in_own_units(problem, solved, given)
    problem.reset_solution()
    problem.objective._value = None
    result = _result_of(problem, solved, given, in_own_units)
    problem.assign_result(
        result, _Finished(result, in_own_units, given.clabels[solved._conflicting_rows])
    )
    return in_own_units


def _solve_by_name(problem: Any, name: str, keywords: dict[str, Any]) -> tuple[str, str]:
    is_by_name = "_in_place" not in keywords
    solver, settings, results = keywords.pop(
        "_in_place", (name.partition(":")[2] or None, Settings(), [])
    )
    unmet = {name: keywords.pop(name) for name in _UNMET.split() if name in keywords}
    options = {name: value for name, value in keywords.items() if name not in _FOR_FILES.split()}
    settings = with_options(with_keywords(settings, unmet, "linopy"), options)
    results.append(solve_in_place(problem, solver, settings))
    if is_by_name:
        tell(results[0], settings)
    return problem.status, problem.termination_condition


def _wrapped(own_solve: Any) -> Any:
    @functools.wraps(own_solve)
    def solve(self: Any, solver_name: str | None = None, *arguments: Any, **keywords: Any) -> Any:
        if str(solver_name).partition(":")[0] == "lpscale":
            return _solve_by_name(self, str(solver_name), keywords)
        return own_solve(self, solver_name, *arguments, **keywords)

    return solve


def _with_our_conflict(own_method: Any) -> Any:
    @functools.wraps(own_method)
    def compute_infeasibilities(self: Any) -> Any:
        if not isinstance(self.solver, _Finished):
            return own_method(self)
        if not self.solver.solved.conflict:
            raise Error(f"lpscale has found no conflict. {self.solver.solved.reason}")
        return list(self.solver.conflict)

    return compute_infeasibilities


linopy.Model.solve = _wrapped(linopy.Model.solve)
linopy.Model.compute_infeasibilities = _with_our_conflict(linopy.Model.compute_infeasibilities)
