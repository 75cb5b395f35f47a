"""PuLP: `problem.solve(lpscale.pulp.Solver())`, or `lpscale.solve(problem)`."""

from itertools import chain
from typing import Any

import numpy as np
import pulp
import scipy.sparse as sp

from ._errors import Error
from ._extensions import OrderedSet
from ._request import Settings
from ._solved import Solved
from ._model import Model
from ._loop import Solver as Choice
from ._loop import solve_model

_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "feasible": (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
_NOT_SOLVED = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def _constraints_of(problem: Any) -> dict[str, Any]:
    """From PuLP 3.3, the public name warns that it will be a list."""
    return dict(problem._constraints if hasattr(problem, "_constraints") else problem.constraints)


def to_model(problem: Any, keeps_integers: bool = True) -> Model:
    variables, rows = problem.variables(), _constraints_of(problem).values()
    place = {id(variable): j for j, variable in enumerate(variables)}
    terms = [getattr(row, "expr", row) for row in rows]
    offsets = np.cumsum([0, *map(len, terms)])
    indices = np.fromiter(map(place.__getitem__, map(id, chain(*terms))), np.int32, offsets[-1])
    values = np.fromiter(chain(*(row.values() for row in terms)), np.float64, offsets[-1])
    objective = pulp.LpAffineExpression(problem.objective)
    cost = np.zeros(len(variables))
    cost[[place[id(variable)] for variable in objective]] = list(objective.values())
    sides, senses = np.array([-row.constant for row in rows]), np.array([row.sense for row in rows])
    return Model(
        sp.csr_array((values, indices, offsets), (len(terms), len(variables))),
        cost,
        row_lower=np.where(senses == pulp.LpConstraintLE, -np.inf, sides),
        row_upper=np.where(senses == pulp.LpConstraintGE, np.inf, sides),
        column_lower=[-np.inf if x.lowBound is None else x.lowBound for x in variables],
        column_upper=[np.inf if x.upBound is None else x.upBound for x in variables],
        integrality=[keeps_integers and x.cat != pulp.LpContinuous for x in variables],
        constant=objective.constant,
        maximize=problem.sense == pulp.LpMaximize,
        sets=[
            OrderedSet(kind, [place[id(x)] for x in members], list(members.values()))
            for kind, sets in ((1, problem.sos1), (2, problem.sos2))
            for members in sets.values()
        ],
    )


def _load(problem: Any, solved: Solved) -> None:
    variables, rows = problem.variables(), list(_constraints_of(problem).values())
    point: list[tuple[list[Any], str, Any]] = [
        (variables, "varValue", solved.column_values),
        (variables, "dj", solved.reduced_costs),
        (rows, "pi", solved.row_duals),
    ]
    if solved.row_activities is not None:
        point.append((rows, "slack", [-row.constant for row in rows] - solved.row_activities))
    for lines, field, numbers in point:
        found = (
            numbers.tolist() if solved._has_point and numbers is not None else [None] * len(lines)
        )
        for line, number in zip(lines, found, strict=True):
            setattr(line, field, number)
    problem.assignStatus(*_STATUSES.get(solved.verdict, _NOT_SOLVED))


class Solver(pulp.LpSolver):
    """Takes the keywords of `lpscale.solve`, and PuLP's `mip`. `solved` is the last result."""

    name = "lpscale"

    def __init__(self, solver: Choice = None, *, mip: bool = True, **settings: Any) -> None:
        super().__init__(mip=mip, msg=False)
        self._choice, self._settings = solver, Settings(**settings)
        self.solved: Solved | None = None

    def available(self) -> bool:
        return True

    def actualSolve(self, lp: Any, **_: Any) -> int:
        solved = solve_model(to_model(lp, self.mip), self._choice, self._settings)
        _load(lp, solved)
        rows, variables = list(_constraints_of(lp)), lp.variables()
        self.solved = solved._named(rows.__getitem__, lambda j: variables[j].name)
        return int(lp.status)


def solve_in_place(problem: Any, solver: Choice, settings: Settings) -> Solved:
    if not isinstance(problem, pulp.LpProblem):
        raise Error(f"cannot solve a {type(problem).__name__} of PuLP; give the LpProblem")
    # PuLP's own `solve` changes the objective for a while, and an exception would leave it so.
    hook = Solver(solver, **vars(settings))
    hook.actualSolve(problem)
    assert hook.solved
    return hook.solved
