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
_key = attrgetter("id") if _HAS_STATS else id  # what identifies a variable

# PuLP's numbers for a status, and for a solution that is only feasible.
_STATUSES = {"optimal": 1, "infeasible": -1, "unbounded": -2}
_NOT_SOLVED = 0
_SOLUTION_FOUND = 2


def _rows_of(problem: Any) -> dict[str, Any]:
    """The constraints by name."""
    if _HAS_STATS:
        numbered = enumerate(problem.constraints(), 1)
        return {row.name or f"_C{number}": row for number, row in numbered}
    if hasattr(problem, "_constraints"):  # from PuLP 3.3, the public name warns of becoming a list
        return dict(problem._constraints)
    return dict(problem.constraints)


def _sets_of(problem: Any, column_of: dict[int, int]) -> list[OrderedSet]:
    sets = []
    if not _HAS_STATS:
        for kind, by_name in (1, problem.sos1), (2, problem.sos2):
            for members in by_name.values():
                columns = [column_of[id(variable)] for variable in members]
                sets.append(OrderedSet(kind, columns, list(members.values())))
    elif problem.has_sos():
        for kind, _, members in problem._model.sos_export():
            columns = [column_of[key] for key, _ in members]
            weights = [weight for _, weight in members]
            sets.append(OrderedSet(kind, columns, weights))
    return sets


def _matrix_of(rows: list[Any], column_of: dict[int, int], columns: int) -> Any:
    # Each row's terms are a mapping from variables to coefficients.
    if _HAS_STATS:
        terms = [dict(row.items()) for row in rows]
    else:
        terms = [getattr(row, "expr", row) for row in rows]
    offsets = np.cumsum([0, *map(len, terms)])
    entries = offsets[-1]

    # `map` and `chain` run no Python code for an entry, of which there may be millions.
    keys = map(_key, chain.from_iterable(terms))
    indices = np.fromiter(map(column_of.__getitem__, keys), np.int32, entries)
    coefficients = chain.from_iterable(row.values() for row in terms)
    values = np.fromiter(coefficients, np.float64, entries)
    return sp.csr_array((values, indices, offsets), (len(rows), columns))


def to_model(problem: Any, keeps_integers: bool = True) -> Model:
    variables = problem.variables()
    rows = list(_rows_of(problem).values())
    column_of = {_key(variable): j for j, variable in enumerate(variables)}
    matrix = _matrix_of(rows, column_of, len(variables))

    objective = problem.objective
    cost = np.zeros(len(variables))
    if objective is not None:
        for variable, value in objective.items():
            cost[column_of[_key(variable)]] = value

    # PuLP compares terms + constant with 0.
    rhs = np.array([-row.constant for row in rows])
    senses = np.array([row.sense for row in rows])
    return Model(
        matrix,
        cost,
        row_lower=np.where(senses == pulp.LpConstraintLE, -np.inf, rhs),
        row_upper=np.where(senses == pulp.LpConstraintGE, np.inf, rhs),
        column_lower=[-np.inf if x.lowBound is None else x.lowBound for x in variables],
        column_upper=[np.inf if x.upBound is None else x.upBound for x in variables],
        integrality=[keeps_integers and x.cat != pulp.LpContinuous for x in variables],
        constant=0 if objective is None else objective.constant,
        maximize=problem.sense == pulp.LpMaximize,
        sets=_sets_of(problem, column_of),
    )


def _load(solved: Solved, variables: list[Any], rows: list[Any]) -> None:
    """Sets the values and duals. What the result lacks becomes None, so nothing old survives."""
    slacks = None
    if solved.row_activities is not None:
        rhs = np.array([-row.constant for row in rows])
        slacks = rhs - solved.row_activities
    for owners, field, numbers in (
        (variables, "varValue", solved.column_values),
        (variables, "dj", solved.reduced_costs),
        (rows, "pi", solved.row_duals),
        (rows, "slack", slacks),
    ):
        values = [None] * len(owners)
        if solved._has_point and numbers is not None:
            values = numbers.tolist()
        for owner, value in zip(owners, values, strict=True):
            setattr(owner, field, value)


def _status_in_pulp_4(solved: Solved) -> Any:
    """It also says why a model was not solved."""
    if solved.verdict in _STATUSES:
        return _STATUSES[solved.verdict]
    if solved._ran_out_of_time:
        return pulp.LpSolveStatus["TimeLimit"]
    if solved._was_stopped:
        return pulp.LpSolveStatus["Stopped"]
    return pulp.LpSolveStatus["NumericalError"]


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
        twin.optionsDict = dict(self.optionsDict)
        twin.options = copy.copy(self.options)
        return twin

    def _settings(self, variables: list[Any], keywords: dict[str, Any]) -> Settings:
        given = {"msg": self.msg, "timeLimit": self.timeLimit, "options": self.options}
        given |= self.optionsDict | keywords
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
        """Returns what PuLP's `solve` does: statistics from PuLP 4 on, and before it a status."""
        started = pulp.apis.core.clocks() if _HAS_STATS else None
        variables = lp.variables()
        rows = _rows_of(lp)
        row_names = list(rows)

        def name_of(is_row: bool, index: int) -> str:
            return row_names[index] if is_row else str(variables[index].name)

        solved = solve_model(to_model(lp, self.mip), self._choice, settings, name_of)
        self.solved = solved
        _load(solved, variables, list(rows.values()))

        if _HAS_STATS:
            status = _status_in_pulp_4(solved)
            return self.buildStats(
                lp, status, solved._has_point, start=started, best_bound=solved.bound
            )
        status = _STATUSES.get(solved.verdict, _NOT_SOLVED)
        solution_status = _SOLUTION_FOUND if solved.verdict == "feasible" else status
        lp.assignStatus(status, solution_status)
        return status


def solve_in_place(problem: Any, solver: Choice, settings: Settings) -> Solved:
    if not isinstance(problem, pulp.LpProblem):
        raise Error(f"cannot solve a {type(problem).__name__} of PuLP; give the LpProblem")
    # `problem.solve` is bypassed: it changes the objective for a while, and an exception would
    # leave it so.
    hook = Solver(solver, **vars(settings))
    hook._solve(problem, hook._settings(problem.variables(), {}))
    assert hook.solved
    return hook.solved
