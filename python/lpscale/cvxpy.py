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
    rhs = data[keys.B]
    is_equation = np.arange(len(rhs)) < data[ConicSolver.DIMS].zero

    columns = np.arange(len(data[keys.C]))
    is_binary = np.isin(columns, data[keys.BOOL_IDX])
    is_integer = np.isin(columns, data[keys.INT_IDX])

    # A binary column lies in [0, 1], and also within any bounds of its own.
    lower = np.where(is_binary, 0, -np.inf)
    upper = np.where(is_binary, 1, np.inf)
    if data[keys.LOWER_BOUNDS] is not None:
        lower = np.maximum(lower, data[keys.LOWER_BOUNDS])
    if data[keys.UPPER_BOUNDS] is not None:
        upper = np.minimum(upper, data[keys.UPPER_BOUNDS])

    return Model(
        data[keys.A],
        data[keys.C],
        row_lower=np.where(is_equation, rhs, -np.inf),
        row_upper=rhs,
        column_lower=lower,
        column_upper=upper,
        integrality=is_binary | is_integer,
        quadratic_objective=data.get(keys.P),
        constant=constant,
    )


class Solver(ConicSolver):
    """Takes the keywords of `lpscale.solve`. Those of `problem.solve` go to the solver.

    `solved` is the last result. It is for CVXPY's standard form, which is a minimisation without
    the constant.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, solver: Choice = None, **settings: Any) -> None:
        super().__init__()
        self._choice = solver
        self._settings = Settings(**settings)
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
        options = dict(solver_opts)
        options.pop("use_quad_obj", None)  # CVXPY's own, and not the solver's
        if verbose:
            options["verbose"] = True
        settings = with_options(self._settings, options)
        self.solved = solve_model(to_model(data), self._choice, settings)
        tell(self.solved, settings)
        return self.solved

    def _duals_of(self, solved: Solved, way_back: Any) -> Any:
        """By constraint, or None. For an infeasible problem they are its certificate."""
        y = solved.row_duals if solved._has_point else solved.dual_ray
        if y is None or way_back["is_discrete"]:
            return None
        constraints = way_back[self.EQ_CONSTR] + way_back[self.NEQ_CONSTR]
        # CVXPY's duals make the reduced costs c + A'y, and ours c - A'y.
        duals = utilities.get_dual_values(-y, utilities.extract_dual_value, constraints)
        return duals or None

    def invert(self, solved: Solved, way_back: Any) -> Any:
        status = _STATUSES.get(solved.verdict, keys.SOLVER_ERROR)
        attributes = {keys.SOLVE_TIME: solved._seconds, keys.EXTRA_STATS: solved}
        duals = self._duals_of(solved, way_back)
        if not solved._has_point:
            return failure_solution(status, attributes, duals)
        objective = solved.objective + way_back[keys.OFFSET]
        values = {way_back[self.VAR_ID]: solved.column_values}
        return Solution(status, objective, values, duals, attributes)


def _refuse_cones(problem: Any) -> None:
    """Constraints must be piecewise linear, and the objective that or quadratic."""
    linear = (
        cvxpy.Zero,
        cvxpy.NonNeg,
        cvxpy.NonPos,
        cvxpy.constraints.Equality,
        cvxpy.constraints.Inequality,
        cvxpy.FiniteSet,
    )
    for constraint in problem.constraints:
        is_piecewise_linear = all(side.is_pwl() for side in constraint.args)
        if not is_piecewise_linear or not isinstance(constraint, linear):
            raise Error(f"the constraint {constraint} needs a cone", "unsupported")
    if not problem.objective.expr.is_qpwa():
        raise Error(f"the objective {problem.objective.expr} needs a cone", "unsupported")


def _shifted(solved: Solved, constant: float, sense: int = 1) -> Solved:
    """From the result for an objective f, that for sense * (f + constant)."""
    if solved.bound is not None:
        solved = replace(solved, bound=sense * (solved.bound + constant))
    if solved.objective is None:
        return solved
    objective = sense * (solved.objective + constant)

    # The gap is |objective - bound| / |objective|, of which only the divisor changes.
    gap = solved.gap
    if gap:
        gap = gap * abs(solved.objective / objective) if objective else math.inf
    return replace(solved, objective=objective, gap=gap)


def solve_in_place(problem: Any, solver: Choice, settings: Settings) -> Solved:
    if not isinstance(problem, cvxpy.Problem):
        raise Error(f"cannot solve a {type(problem).__name__} of CVXPY; give the Problem")
    _refuse_cones(problem)
    if not problem.variables():
        raise Error("the problem has no variables")
    data, chain, way_back = problem.get_problem_data(Solver())

    # The model gets the objective's constant, so that a gap is that of the whole objective. But not
    # if there are options: one such as a cutoff is meant without the constant, since CVXPY keeps
    # that from any solver.
    offset = float(way_back[-1][keys.OFFSET])
    constant = 0.0 if settings.options else offset
    solved = solve_model(to_model(data, constant), solver, settings)

    # CVXPY adds the offset itself, and raises an exception for a verdict without a status.
    if solved.verdict in _STATUSES:
        problem.unpack_results(_shifted(solved, -constant), chain, way_back)
    else:
        problem._clear_solution()
        problem._status = keys.SOLVER_ERROR

    # The caller gets the objective as it was posed, with its sense and its whole constant.
    sense = -1 if isinstance(problem.objective, cvxpy.Maximize) else 1
    as_posed = _shifted(solved, offset - constant, sense)
    objective = float(problem.value) if solved._has_point else None
    return replace(as_posed, objective=objective)
