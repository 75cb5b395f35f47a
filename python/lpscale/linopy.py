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

from . import _native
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

# Keywords of linopy's `solve` that only say how a model is handed over, and are ignored.
_FOR_FILES = """io_api explicit_coordinate_names set_names slice_size progress sanitize_zeros
sanitize_infinities"""
# Those that lpscale lacks, and warns of.
_UNMET = (
    "problem_fn solution_fn basis_fn warmstart_fn keep_files env remote mock_solve reformulate_sos"
)
# linopy's termination conditions, where they differ from the verdict.
_CONDITIONS = {"feasible": "suboptimal", "wrong": "error"}


def to_model(problem: Any) -> tuple[Model, Any]:
    """The model, and linopy's matrices, whose labels say what the rows and columns stand for."""
    if not isinstance(problem, linopy.Model):
        raise Error(f"cannot solve a {type(problem).__name__} of linopy; give the Model")
    for name in problem.variables.sos:
        raise Error(f"the variable {name} is a special ordered set", "unsupported")
    for name, constraint in problem.constraints.items():
        if constraint.is_indicator:
            raise Error(f"the constraint {name} has an indicator", "unsupported")

    matrices = problem.matrices
    is_binary = matrices.vtypes == "B"
    integrality = np.zeros(len(matrices.vtypes), np.uint8)
    integrality[is_binary | (matrices.vtypes == "I")] = _native.INTEGER
    integrality[matrices.vtypes == "S"] = _native.SEMICONTINUOUS
    model = Model(
        sp.csr_array((0, len(matrices.lb))) if matrices.A is None else matrices.A,
        matrices.c,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        column_lower=np.where(is_binary, np.maximum(matrices.lb, 0), matrices.lb),
        column_upper=np.where(is_binary, np.minimum(matrices.ub, 1), matrices.ub),
        integrality=integrality,
        maximize=problem.objective.sense == "max",
        quadratic_objective=matrices.Q,
    )
    return model, matrices


# linopy keeps its variables, and likewise its constraints, as named arrays in a container. Each
# element has a label, which is its number in the whole container. Elements that are masked have a
# label too, but no column or row in the matrices.


def _label_count(container: Any) -> int:
    ends = [array.range[1] for _, array in container.items()]
    return int(max(ends, default=0))


def _by_label(numbers: Vector | None, labels: Any, container: Any) -> Vector:
    """Spreads the numbers of the rows or columns over all labels. A masked element gets NaN."""
    if numbers is None:
        return np.zeros(0)
    spread = np.full(_label_count(container), np.nan)
    spread[labels] = numbers
    return spread


def _name_of(container: Any, label: int) -> str:
    name, coordinates = container.get_label_position(int(label))
    if not coordinates:
        return str(name)
    subscripts = ", ".join(map(str, coordinates.values()))
    return f"{name}[{subscripts}]"


def _row_scaling(problem: Any, matrices: Any) -> Vector:
    by_label = np.ones(_label_count(problem.constraints))
    for _, array in problem.constraints.items():
        start, end = array.range
        by_label[start:end] = array.scaling.values.ravel()
    return np.asarray(by_label[matrices.clabels], np.float64)


def _in_users_units(problem: Any, solved: Solved, matrices: Any) -> Solved:
    """Undoes linopy's own `scaling=`, which has multiplied variables, rows and the objective."""
    if not hasattr(matrices, "var_scaling"):  # a release without it
        return solved
    s = matrices.var_scaling
    r = _row_scaling(problem, matrices)
    objective_factor = problem.objective.scaling
    factors = {
        "objective": 1 / objective_factor,
        "bound": 1 / objective_factor,
        "uncertainty": 1 / objective_factor,
        "column_values": 1 / s,
        "primal_ray": 1 / s,
        "row_activities": 1 / r,
        "dual_ray": r,
        "row_duals": r / objective_factor,
        "reduced_costs": s / objective_factor,
    }
    converted = {}
    for name, factor in factors.items():
        numbers = getattr(solved, name)
        if numbers is not None:
            converted[name] = numbers * factor
    return replace(solved, **converted)


def _result_of(problem: Any, solved: Solved, matrices: Any, bound: float | None) -> Any:
    """linopy undoes its scaling of the solution itself, but not that of the `bound`."""
    solution = None
    if solved._has_point:
        values = _by_label(solved.column_values, matrices.vlabels, problem.variables)
        duals = _by_label(solved.row_duals, matrices.clabels, problem.constraints)
        solution = linopy.constants.Solution(values, duals, solved.objective)

    condition = _CONDITIONS.get(solved.verdict, solved.verdict)
    if solved.verdict == "feasible" and solved._ran_out_of_time:
        condition = "time_limit"
    status = linopy.constants.Status.from_termination_condition(condition)
    status.legacy_status = solved.reason  # which it shows as the solver's message
    report = linopy.constants.SolverReport(solved._seconds, solved.gap, bound)
    return linopy.constants.Result(status, solution, solver_name="lpscale", report=report)


class _Finished:
    """Stands in `model.solver`, where a script looks for the status, the gap and the bound."""

    solver_name = SimpleNamespace(value="lpscale")
    solver_model = None

    def __init__(self, result: Any, solved: Solved, conflict: Any) -> None:
        self.status = result.status
        self.solution = result.solution
        self.report = result.report
        self.solved = solved
        self.conflict: list[int] = conflict.tolist()  # the labels of its constraints

    def supports(self, _: Any) -> bool:
        return False

    def close(self) -> None:
        return None


def _solve_network(network: Any, solver: Solver, settings: Settings) -> Solved:
    """PyPSA builds a linopy model, and passes `_in_place` on to its `solve`, which is ours.

    The result comes back in the list.
    """
    results: list[Solved] = []
    network.optimize(solver_name="lpscale", _in_place=(solver, settings, results))
    return results[0]


def solve_in_place(problem: Any, solver: Solver, settings: Settings) -> Solved:
    if hasattr(problem, "optimize"):  # a network of PyPSA
        return _solve_network(problem, solver, settings)
    model, matrices = to_model(problem)

    def name_of(is_row: bool, index: int) -> str:
        if is_row:
            return _name_of(problem.constraints, matrices.clabels[index])
        return _name_of(problem.variables, matrices.vlabels[index])

    solved = solve_model(model, solver, settings, name_of)
    for_user = _in_users_units(problem, solved, matrices)

    # No value of an earlier solve may survive.
    problem.reset_solution()
    problem.objective._value = None
    result = _result_of(problem, solved, matrices, for_user.bound)
    conflict = matrices.clabels[solved._conflicting_rows]
    problem.assign_result(result, _Finished(result, for_user, conflict))
    return for_user


def _solve_by_name(problem: Any, solver_name: str, keywords: dict[str, Any]) -> tuple[str, str]:
    """`Model.solve("lpscale")`, from the user's script or from `_solve_network`."""
    is_from_script = "_in_place" not in keywords
    if is_from_script:
        solver = solver_name.partition(":")[2] or None
        settings = Settings()
        results: list[Solved] = []
    else:
        solver, settings, results = keywords.pop("_in_place")

    # To linopy, any keyword that is not its own is an option of the solver.
    unmet = {name: keywords.pop(name) for name in _UNMET.split() if name in keywords}
    options = {name: value for name, value in keywords.items() if name not in _FOR_FILES.split()}
    settings = with_keywords(settings, unmet, "linopy")
    settings = with_options(settings, options)

    solved = solve_in_place(problem, solver, settings)
    results.append(solved)
    if is_from_script:
        tell(solved, settings)
    return problem.status, problem.termination_condition


def _with_our_solver(own_solve: Any) -> Any:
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


linopy.Model.solve = _with_our_solver(linopy.Model.solve)
linopy.Model.compute_infeasibilities = _with_our_conflict(linopy.Model.compute_infeasibilities)
