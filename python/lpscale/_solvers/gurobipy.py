"""Gurobi."""

from typing import Any

import gurobipy
from gurobipy import GRB

from .._factors import Claim
from .._loop import Reply, Request
from .._model import Model
from .files import as_file, by_position, has_duals

_CLAIMS: dict[int, Claim] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.INF_OR_UNBD: "infeasible_or_unbounded",
}


def _reply_from(solver: Any, model: Model) -> Reply:
    status = next(name for name in dir(GRB.Status) if getattr(GRB.Status, name) == solver.Status)
    values = duals = None
    if solver.SolCount:
        names, numbers = (solver.getAttr(name, solver.getVars()) for name in ("VarName", "X"))
        values = by_position("C", model.shape[1], names, numbers)
    if solver.Status == GRB.OPTIMAL and has_duals(model) and not solver.IsMIP:
        names, numbers = (
            solver.getAttr(name, solver.getConstrs()) for name in ("ConstrName", "Pi")
        )
        duals = by_position("R", model.shape[0], names, numbers)
    return Reply(
        _CLAIMS.get(solver.Status, "stopped"),
        values,
        duals,
        status=status.lower().replace("_", " "),
        stop="limit" if "LIMIT" in status else None,
        gap=solver.MIPGap if solver.IsMIP and solver.SolCount else 0,
    )


def solve(request: Request) -> Reply:
    with (
        gurobipy.Env(params={"OutputFlag": 0, **request.options}) as environment,
        as_file(request.model) as path,
        gurobipy.read(path, environment) as solver,
    ):
        if request.seconds < solver.Params.TimeLimit:
            solver.Params.TimeLimit = request.seconds
        try:
            solver.optimize()
        except gurobipy.GurobiError as error:  # such as a licence for small models only
            return Reply(None, status=str(error), stop="refused")
        if solver.Status == GRB.INTERRUPTED:
            raise KeyboardInterrupt
        return _reply_from(solver, request.model)
