"""PuLP 3 and 4: `problem.solve(lpscale.pulp.Solver())`, or `lpscale.solve(problem)`."""

import copy
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pulp
import scipy.sparse as sp

from ._errors import Error, warn
from ._extensions import OrderedSet
from ._keywords import with_keywords
from ._loop import Solver as Choice
from ._loop import solve_model
from ._model import Model
from ._news import tell
from ._request import Settings
from ._solved import Solved
from ._versions import require

require("pulp")
# From PuLP 4 on, variables are views with a number, and a solve returns its statistics.
_HAS_STATS = hasattr(pulp, "LpSolveStats")
_key = attrgetter("id") if _HAS_STATS else id
_STATUSES = {"optimal": 1, "infeasible": -1, "unbounded": -2}
_NOT_SOLVED, _SOLUTION_FOUND = 0, 2


def _rows_of(problem: Any) -> dict[str, Any]:
    """From PuLP 3.3, the public name warns that it will be a list."""
    if _HAS_STATS:
        return {row.name or f"_C{k}": row for k, row in enumerate(problem.constraints(), 1)}
    return dict(problem._constraints if hasattr(problem, "_constraints") else problem.constraints)


def _sets_of(problem: Any, place: dict[int, int]) -> list[OrderedSet]:
    if _HAS_STATS:
        groups = problem._model.sos_export() if problem.has_sos() else ()
        return [
            OrderedSet(kind, [place[j] for j, _ in members], [w for _, w in members])
            for kind, _, members in groups
        ]
    return [
        OrderedSet(kind, [place[id(x)] for x in members], list(members.values()))
        for kind, sets in ((1, problem.sos1), (2, problem.sos2))
        for members in sets.values()
    ]


def to_model(problem: Any, keeps_integers: bool = True) -> Model:
    variables, rows = problem.variables(), _rows_of(problem).values()
    place = {_key(variable): j for j, variable in enumerate(variables)}
    terms = [dict(row.items()) if _HAS_STATS else getattr(row, "expr", row) for row in rows]
    offsets = np.cumsum([0, *map(len, terms)])
    indices = np.fromiter(map(place.__getitem__, map(_key, chain(*terms))), np.int32, offsets[-1])
    values = np.fromiter(chain(*(row.values() for row in terms)), np.float64, offsets[-1])
    objective = problem.objective
    cost = np.zeros(len(variables))
    for variable, value in () if objective is None else objective.items():
        cost[place[_key(variable)]] = value
    rhs, senses = np.array([-row.constant for row in rows]), np.array([row.sense for row in rows])
    return Model(
        sp.csr_array((values, indices, offsets), (len(terms), len(variables))),
        cost,
        row_lower=np.where(senses == pulp.LpConstraintLE, -np.inf, rhs),
        row_upper=np.where(senses == pulp.LpConstraintGE, np.inf, rhs),
        column_lower=[-np.inf if x.lowBound is None else x.lowBound for x in variables],
        column_upper=[np.inf if x.upBound is None else x.upBound for x in variables],
        integrality=[keeps_integers and x.cat != pulp.LpContinuous for x in variables],
        constant=0 if objective is None else objective.constant,
        maximize=problem.sense == pulp.LpMaximize,
        sets=_sets_of(problem, place),
    )


def _load(solved: Solved, variables: list[Any], rows: list[Any]) -> None:
    activities = solved.row_activities
    slack = None if activities is None else [-row.constant for row in rows] - activities
    for lines, field, numbers in (
        (variables, "varValue", solved.column_values),
        (variables, "dj", solved.reduced_costs),
        (rows, "pi", solved.row_duals),
        (rows, "slack", slack),
    ):
        found = (
            numbers.tolist() if solved._has_point and numbers is not None else [None] * len(lines)
        )
        for line, number in zip(lines, found, strict=True):
            setattr(line, field, number)


class Solver(pulp.LpSolver):
    """Takes PuLP's usual keywords, and those of `lpscale.solve`. `solved` is the last result."""

    name = "lpscale"

    def __init__(
        self,
        solver: Choice = None,
        *,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        options: Any = None,
        **keywords: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, options=options, timeLimit=timeLimit, **keywords)
        self._choice = solver
        self.solved: Solved | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "Solver":
        twin = copy.copy(self)
        twin.optionsDict, twin.options = dict(self.optionsDict), copy.copy(self.options)
        return twin

    def _settings(self, variables: list[Any], more: dict[str, Any]) -> Settings:
        given = {"msg": self.msg, "timeLimit": self.timeLimit, "options": self.options}
        given |= self.optionsDict | more
        if given.pop("warmStart", False):
            given["start"] = [np.nan if x.varValue is None else x.varValue for x in variables]
        settings = with_keywords(Settings(), given, "PuLP")
        if isinstance(settings.options, list) and self._choice is None:
            warn(f"the options {settings.options} are left out, since no program is named")
            return replace(settings, options=None)
        return settings

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        settings = self._settings(lp.variables(), keywords)
        status = self._solve(lp, settings)
        assert self.solved
        tell(self.solved, settings)
        return status

    def _solve(self, lp: Any, settings: Settings) -> Any:
        started = pulp.apis.core.clocks() if _HAS_STATS else None
        variables, rows = lp.variables(), _rows_of(lp)
        names = list(rows)
        self.solved = solved = solve_model(
            to_model(lp, self.mip),
            self._choice,
            settings,
            lambda is_row, k: names[k] if is_row else variables[k].name,
        )
        _load(solved, variables, list(rows.values()))
        status = _STATUSES.get(solved.verdict, _NOT_SOLVED)
        if not _HAS_STATS:
            lp.assignStatus(status, _SOLUTION_FOUND if solved.verdict == "feasible" else status)
            return status
        if status == _NOT_SOLVED:
            status = pulp.LpSolveStatus[
                "TimeLimit"
                if solved._ran_out_of_time
                else "Stopped"
                if solved._was_stopped
                else "NumericalError"
            ]
        return self.buildStats(
            lp, status, solved._has_point, start=started, best_bound=solved.bound
        )


def solve_in_place(problem: Any, solver: Choice, settings: Settings) -> Solved:
    if not isinstance(problem, pulp.LpProblem):
        raise Error(f"cannot solve a {type(problem).__name__} of PuLP; give the LpProblem")
    # PuLP's own `solve` changes the objective for a while, and an exception would leave it so.
    hook = Solver(solver, **vars(settings))
    hook._solve(problem, hook._settings(problem.variables(), {}))
    assert hook.solved
    return hook.solved
