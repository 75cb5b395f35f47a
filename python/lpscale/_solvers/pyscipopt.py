"""SCIP. It gives no duals that could be relied on, so the loop solves for those."""

import pyscipopt

from .._factors import Claim
from .._loop import Reply, Request
from .files import as_file, by_position

_CLAIMS: dict[str, Claim] = {
    "optimal": "optimal",
    "gaplimit": "optimal",  # the loop weighs the gap
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible_or_unbounded",
}


def solve(request: Request) -> Reply:
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParams(dict(request.options))
    solver.setParam("limits/time", min(request.seconds, solver.getParam("limits/time")))
    try:
        with as_file(request.model) as path:
            solver.readProblem(path)
        solver.optimize()
    except Exception as error:  # it has no class of its own for numerical trouble
        return Reply(None, status=str(error), stop="refused")
    status = solver.getStatus()
    if status == "userinterrupt":
        raise KeyboardInterrupt
    claim, values = _CLAIMS.get(status, "stopped"), None
    if solver.getNSols() and claim in ("optimal", "stopped"):
        names, numbers = zip(*((x.name, solver.getVal(x)) for x in solver.getVars()), strict=True)
        values = by_position("C", request.model.shape[1], names, numbers)
    return Reply(
        claim,
        values,
        status=status.replace("limit", " limit"),
        stop="limit" if claim == "stopped" and "limit" in status else None,
        gap=solver.getGap() if status == "gaplimit" else 0,
    )
