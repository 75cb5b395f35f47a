"""linopy: `lpscale.solve(model)`. Its own `solve` would first drop entries below 1e-10."""

from typing import Any

import linopy
import numpy as np
import scipy.sparse as sp
from linopy.constants import Result, Solution, Status

from ._arrays import Vector
from ._errors import Error
from ._request import Settings
from ._solved import Solved
from ._model import Model
from ._loop import Solver, solve_model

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


def solve_in_place(problem: Any, solver: Solver, settings: Settings) -> Solved:
    model, given = to_model(problem)
    solved = solve_model(model, solver, settings)
    solution = None
    if solved._has_point:
        values = _by_label(solved.column_values, given.vlabels, problem.variables)
        duals = _by_label(solved.row_duals, given.clabels, problem.constraints)
        solution = Solution(values, duals, solved.objective)
    status = Status.from_termination_condition(_CONDITIONS.get(solved.verdict, solved.verdict))
    problem.reset_solution()
    problem.assign_result(Result(status, solution, solver_name="lpscale"))
    return solved._named(
        lambda i: _name_of(problem.constraints, given.clabels[i]),
        lambda j: _name_of(problem.variables, given.vlabels[j]),
    )
