"""CVXPY: `problem.solve(solver=lpscale.cvxpy.Solver())`, or `lpscale.solve(problem)`."""

import math
from dataclasses import replace
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ._errors import Error
from ._keywords import with_options
from ._loop import Solver as Choice
from ._loop import solve_model
from ._model import Model
from ._news import tell
from ._request import Settings
from ._solved import Solved
from ._versions import require

require("cvxpy")
_STATUSES = {
    "optimal": keys.OPTIMAL,
    "feasible": keys.OPTIMAL_INACCURATE,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
}


def to_model(data: dict[str, Any], constant: float = 0.0) -> Model:
    """CVXPY's form is A x <= b, and its first rows are equations."""
    rhs, columns = data[keys.B], np.arange(len(data[keys.C]))
    is_binary = np.isin(columns, data[keys.BOOL_IDX])
    lower, upper = data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS]
    return Model(
        data[keys.A],
        data[keys.C],
        row_lower=np.where(np.arange(len(rhs)) < data[ConicSolver.DIMS].zero, rhs, -np.inf),
        row_upper=rhs,
        column_lower=np.maximum(
            np.where(is_binary, 0, -np.inf), -np.inf if lower is None else lower
        ),
        column_upper=np.minimum(np.where(is_binary, 1, np.inf), np.inf if upper is None else upper),
        integrality=is_binary | np.isin(columns, data[keys.INT_IDX]),
        quadratic_objective=data.get(keys.P),
        constant=constant,
    )


class Solver(ConicSolver):
    """Takes the keywords of `lpscale.solve`. Those of `problem.solve` go to the solver.

    `solved` is the last result. It is for CVXPY's standard form, which is a minimisation without
    the constant.
    """

    MIP_CAPABLE = BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, solver: Choice = None, **settings: Any) -> None:
        super().__init__()
        self._choice, self._settings = solver, Settings(**settings)
        self.solved: Solved | None = None

    def name(self) -> str:
        return "LPSCALE"

    def import_solver(self) -> None:
        return None

    def cite(self, data: Any) -> str:
        return "@software{lpscale, title = {lpscale}}"

    def supports_quad_obj(self) -> bool:
        return True

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, way_back = super().apply(problem)
        data[keys.BOOL_IDX] = [int(place[0]) for place in problem.x.boolean_idx]
        data[keys.INT_IDX] = [int(place[0]) for place in problem.x.integer_idx]
        way_back["is_discrete"] = bool(data[keys.BOOL_IDX] or data[keys.INT_IDX])
        return data, way_back

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Solved:
        options = {name: x for name, x in solver_opts.items() if name != "use_quad_obj"}
        settings = with_options(self._settings, options | ({"verbose": True} if verbose else {}))
        self.solved = solve_model(to_model(data), self._choice, settings)
        tell(self.solved, settings)
        return self.solved

    def invert(self, solved: Solved, way_back: Any) -> Any:
        status = _STATUSES.get(solved.verdict, keys.SOLVER_ERROR)
        about = {keys.SOLVE_TIME: solved._seconds, keys.EXTRA_STATS: solved}
        duals, y = {}, solved.row_duals if solved._has_point else solved.dual_ray
        if y is not None and not way_back["is_discrete"]:
            constraints = way_back[self.EQ_CONSTR] + way_back[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(-y, utilities.extract_dual_value, constraints)
        if not solved._has_point:
            return failure_solution(status, about, duals or None)
        values = {way_back[self.VAR_ID]: solved.column_values}
        return Solution(
            status, solved.objective + way_back[keys.OFFSET], values, duals or None, about
        )


def _refuse_cones(problem: Any) -> None:
    linear: tuple[type, ...] = cvxpy.Zero, cvxpy.NonNeg, cvxpy.NonPos
    linear += cvxpy.constraints.Equality, cvxpy.constraints.Inequality, cvxpy.FiniteSet
    for constraint in problem.constraints:
        if not all(x.is_pwl() for x in constraint.args) or not isinstance(constraint, linear):
            raise Error(f"the constraint {constraint} needs a cone", "unsupported")
    if not problem.objective.expr.is_qpwa():
        raise Error(f"the objective {problem.objective.expr} needs a cone", "unsupported")


def _shifted(solved: Solved, constant: float, sense: int = 1) -> Solved:
    """For the objective sense * (f + constant)."""
    objective, bound = (
        None if x is None else sense * (x + constant) for x in (solved.objective, solved.bound)
    )
    gap = solved.gap
    if gap and objective is not None and solved.objective is not None:
        gap = gap * abs(solved.objective / objective) if objective else math.inf
    return replace(solved, objective=objective, bound=bound, gap=gap)


def solve_in_place(problem: Any, solver: Choice, settings: Settings) -> Solved:
    if not isinstance(problem, cvxpy.Problem):
        raise Error(f"cannot solve a {type(problem).__name__} of CVXPY; give the Problem")
    _refuse_cones(problem)
    if not problem.variables():
        raise Error("the problem has no variables")
    data, chain, way_back = problem.get_problem_data(Solver())

    # A gap is that of the whole objective. But an option such as a cutoff has always been without
    # the constant, since CVXPY keeps that from any solver.
    offset = float(way_back[-1][keys.OFFSET])
    constant = 0.0 if settings.options else offset
    solved = solve_model(to_model(data, constant), solver, settings)
    if solved.verdict in _STATUSES:  # CVXPY raises an exception for any other
        problem.unpack_results(_shifted(solved, -constant), chain, way_back)
    else:
        problem._clear_solution()
        problem._status = keys.SOLVER_ERROR
    sense = -1 if isinstance(problem.objective, cvxpy.Maximize) else 1
    whole = _shifted(solved, offset - constant, sense)
    return replace(whole, objective=float(problem.value) if solved._has_point else None)
