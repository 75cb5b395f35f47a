"""CPLEX. Its options are paths below `parameters`, such as "mip.tolerances.mipgap"."""

from functools import reduce
from typing import Any

import cplex

from .._factors import Claim
from .._loop import Reply, Request
from .._model import Model
from .files import as_file, by_position, has_duals

# Its status codes, for continuous and for integer models.
_CLAIMS: dict[int, Claim] = {
    **dict.fromkeys((1, 5, 101, 102, 115), "optimal"),
    **dict.fromkeys((2, 118), "unbounded"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((4, 119), "infeasible_or_unbounded"),
}
_ABORTED, _INTEGER_OPTIMAL = (13, 113, 114), (101, 102)


def _reply_from(solver: Any, model: Model) -> Reply:
    found, values, duals = solver.solution, None, None
    code, status = found.get_status(), found.get_status_string()
    claim = _CLAIMS.get(code, "stopped")
    if found.get_solution_type() != found.type.none:
        values = by_position("C", model.shape[1], solver.variables.get_names(), found.get_values())
    if claim == "optimal" and has_duals(model) and code < min(_INTEGER_OPTIMAL):
        names = solver.linear_constraints.get_names()
        duals = by_position("R", model.shape[0], names, found.get_dual_values() if names else [])
    gap = found.MIP.get_mip_relative_gap() if code in _INTEGER_OPTIMAL else 0
    stop = "limit" in status
    return Reply(claim, values, duals, status=status, stop="limit" if stop else None, gap=gap)


def solve(request: Request) -> Reply:
    with cplex.Cplex() as solver, as_file(request.model) as path:
        for stream in ("log", "results", "warning", "error"):
            getattr(solver, f"set_{stream}_stream")(None)
        for name, value in request.options.items():
            reduce(getattr, name.split("."), solver.parameters).set(value)
        solver.parameters.timelimit.set(min(request.seconds, solver.parameters.timelimit.get()))
        solver.read(path)
        try:
            solver.solve()
        except cplex.exceptions.CplexSolverError as error:
            return Reply(None, status=str(error).strip(), stop="refused")
        if solver.solution.get_status() in _ABORTED:
            raise KeyboardInterrupt
        return _reply_from(solver, request.model)
