"""Gurobi."""

from typing import Any

import gurobipy
from gurobipy import GRB

from .._arrays import Vector
from .._errors import Error
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request
from .files import as_file, by_position, has_duals, start_by_name

TAKES_MAXIMUM = True
_CLAIMS: dict[int, Claim] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.INF_OR_UNBD: "infeasible_or_unbounded",
}


def _attribute(solver: Any, name: str, *of: Any) -> Any:
    """None where Gurobi lacks it, as for the duals of a model that is not convex."""
    try:
        return solver.getAttr(name, *of)
    except (gurobipy.GurobiError, AttributeError):
        return None


def _column_values(solver: Any, count: int) -> Vector | None:
    columns = solver.getVars()
    values = _attribute(solver, "X", columns)
    if values is None:
        return None
    return by_position("C", count, solver.getAttr("VarName", columns), values)


def _row_duals(solver: Any, count: int) -> Vector | None:
    rows = solver.getConstrs()
    duals = _attribute(solver, "Pi", rows)
    if duals is None:
        return None
    return by_position("R", count, solver.getAttr("ConstrName", rows), duals)


def _status_name(code: int) -> str:
    """Such as "TIME_LIMIT"."""
    return next(name for name in dir(GRB.Status) if getattr(GRB.Status, name) == code)


def _reply_from(solver: Any, model: Model) -> Reply:
    # No integer point beats the cutoff, which other solvers call infeasible.
    if solver.Status == GRB.CUTOFF and solver.IsMIP:
        return Reply("infeasible", status="cutoff")

    rows, columns = model.shape
    status = _status_name(solver.Status)
    gives_duals = solver.Status == GRB.OPTIMAL and has_duals(model) and not solver.IsMIP
    return Reply(
        _CLAIMS.get(solver.Status, "stopped"),
        _column_values(solver, columns) if solver.SolCount else None,
        _row_duals(solver, rows) if gives_duals else None,
        status=status.lower().replace("_", " "),
        stop="limit" if "LIMIT" in status or status == "CUTOFF" else None,
        bound=_attribute(solver, "ObjBound") if solver.IsMIP else None,
        iterations=int(solver.IterCount) + solver.BarIterCount,
    )


def _environment(options: dict[str, Any]) -> Any:
    environment = gurobipy.Env(empty=True)
    for name, value in options.items():
        try:
            environment.setParam(name, value)
        except (gurobipy.GurobiError, TypeError) as error:
            raise Error(f"Gurobi has no option {name} with the value {value!r}") from error
    return environment.start()


def solve(request: Request) -> Reply:
    options = {"OutputFlag": int(request.verbose or bool(request.log_file))}
    if request.log_file:
        options["LogToConsole"] = int(request.verbose)
    options |= request._settings(
        gap="MIPGap", absolute_gap="MIPGapAbs", threads="Threads", log_file="LogFile"
    )
    with (
        _environment(options) as environment,
        as_file(request.model) as path,
        gurobipy.read(path, environment) as solver,
    ):
        if request.seconds < solver.Params.TimeLimit:
            solver.Params.TimeLimit = request.seconds
        solver.ObjCon = request.constant
        for name, value in start_by_name(request).items():
            column = solver.getVarByName(name)
            if column is not None:
                column.Start = value

        try:
            solver.optimize()
        except gurobipy.GurobiError as error:  # such as a licence for small models only
            return Reply(None, status=str(error), stop="refused")
        if solver.Status == GRB.INTERRUPTED:
            raise KeyboardInterrupt
        return _reply_from(solver, request.model)
