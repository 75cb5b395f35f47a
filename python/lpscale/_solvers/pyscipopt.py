"""SCIP. It gives no duals that could be relied on, so the library solves for those."""

from typing import Any

import pyscipopt

from .._errors import Error
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request
from .files import as_file, by_position, start_by_name

TAKES_MAXIMUM = True
_CLAIMS: dict[str, Claim] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible_or_unbounded",
}


def _load(solver: Any, request: Request) -> None:
    with as_file(request.model) as path:
        solver.readProblem(path)
    solver.addObjoffset(request.constant)
    start = start_by_name(request)
    if start:
        point = solver.createPartialSol()
        for column in solver.getVars():
            if column.name in start:
                solver.setSolVal(point, column, start[column.name])
        solver.addSol(point)


def _set_options(solver: Any, request: Request) -> None:
    if request.log_file:
        solver.setLogfile(request.log_file)
    solver.hideOutput(not request.verbose)
    for name, value in request._settings(gap="limits/gap", absolute_gap="limits/absgap").items():
        try:
            solver.setParam(name, value)
        except (LookupError, ValueError, TypeError) as error:
            raise Error(f"SCIP has no option {name} with the value {value!r}") from error
    solver.setParam("limits/time", min(request.seconds, solver.getParam("limits/time")))


def _reply_from(solver: Any, model: Model) -> Reply:
    status = solver.getStatus()
    claim = _CLAIMS.get(status, "stopped")
    values = None
    bound = None
    if solver.getNSols() and claim in ("optimal", "stopped"):
        columns = solver.getVars()
        names = [column.name for column in columns]
        values = by_position("C", model.shape[1], names, map(solver.getVal, columns))
        if not solver.isInfinity(abs(solver.getDualbound())):
            bound = solver.getDualbound()
    return Reply(
        claim,
        values,
        status=status.replace("limit", " limit"),  # SCIP says "timelimit"
        stop="limit" if claim == "stopped" and "limit" in status else None,
        bound=bound,
        iterations=solver.getNLPIterations(),
    )


def solve(request: Request) -> Reply:
    solver = pyscipopt.Model()
    _set_options(solver, request)
    try:
        _load(solver, request)
        solver.optimize()
    except Exception as error:  # it has no class of its own for numerical trouble
        return Reply(None, status=str(error), stop="refused")
    if solver.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
    return _reply_from(solver, request.model)
