"""CPLEX. Its options are paths below `parameters`, such as "mip.tolerances.mipgap"."""

import re
from ctypes import byref
from functools import reduce
from pathlib import Path
from typing import Any

import cplex
import numpy as np

from .. import _native
from .._errors import Error
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request
from .files import as_file, by_position, has_duals, start_by_name

TAKES_MAXIMUM = True
# Its status codes, for continuous and for integer models.
_CLAIMS: dict[int, Claim] = {
    **dict.fromkeys((1, 5, 101, 102, 115), "optimal"),
    **dict.fromkeys((2, 118), "unbounded"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((4, 119), "infeasible_or_unbounded"),
}
_ABORTED, _INTEGER_OPTIMAL = (13, 113, 114), (101, 102)
_SEMICONTINUOUS, _SEMI_INTEGER = 2, 3


def _reply_from(solver: Any, model: Model) -> Reply:
    found, values, duals = solver.solution, None, None
    code, status = found.get_status(), found.get_status_string()
    claim = _CLAIMS.get(code, "stopped")
    if found.get_solution_type() != found.type.none:
        values = by_position("C", model.shape[1], solver.variables.get_names(), found.get_values())
    if claim == "optimal" and has_duals(model) and code < min(_INTEGER_OPTIMAL):
        names = solver.linear_constraints.get_names()
        duals = by_position("R", model.shape[0], names, found.get_dual_values() if names else [])
    is_search = code >= min(_INTEGER_OPTIMAL) and values is not None
    bound = found.MIP.get_best_objective() if is_search else None
    return Reply(
        claim,
        values,
        duals,
        status=status,
        stop="limit" if "limit" in status else None,
        bound=bound,
        iterations=found.progress.get_num_iterations(),
    )


class _Log:
    """A stream for CPLEX, which goes where the request says."""

    def __init__(self, request: Request) -> None:
        self._request = request

    def write(self, text: str) -> None:
        if self._request.verbose:
            print(text, end="", flush=True)
        if self._request.log_file:
            with Path(self._request.log_file).open("a") as log:
                log.write(text)

    def flush(self) -> None:
        return None


def _load(solver: Any, request: Request) -> None:
    """CPLEX's MPS has no bound type for a semi-integer column, so those are marked afterwards."""
    model, kinds = request.model, request.model.integrality
    semi_integers = np.flatnonzero(kinds == _SEMI_INTEGER)
    kinds[semi_integers] = _SEMICONTINUOUS
    lp = _native.Lp.from_buffer_copy(model._view)
    lp.column_kinds = kinds.ctypes.data
    with as_file(
        Model._made_by("model_create", byref(lp)) if len(semi_integers) else model
    ) as path:
        solver.read(path)
    for j in semi_integers:
        solver.variables.set_types(f"C{j + 1}", solver.variables.type.semi_integer)
    solver.objective.set_offset(request.constant)
    if (start := start_by_name(request)) and kinds.any():
        solver.MIP_starts.add(
            [list(start), list(start.values())], solver.MIP_starts.effort_level.auto
        )


def _set_option(solver: Any, name: str, value: Any) -> None:
    """Pyomo writes the path with underscores, and CPLEX's own shell with blanks."""
    try:
        reduce(getattr, re.split("[._ ]", name), solver.parameters).set(value)
    except (AttributeError, TypeError, cplex.exceptions.CplexError) as error:
        raise Error(f"CPLEX has no option {name} with the value {value!r}") from error


def solve(request: Request) -> Reply:
    given = request._settings(
        gap="mip.tolerances.mipgap", absolute_gap="mip.tolerances.absmipgap", threads="threads"
    )
    with cplex.Cplex() as solver:
        for stream in ("log", "results", "warning", "error"):
            getattr(solver, f"set_{stream}_stream")(
                _Log(request) if request.verbose or request.log_file else None
            )
        for name, value in given.items():
            _set_option(solver, name, value)
        solver.parameters.timelimit.set(min(request.seconds, solver.parameters.timelimit.get()))
        _load(solver, request)
        try:
            solver.solve()
        except cplex.exceptions.CplexSolverError as error:
            return Reply(None, status=str(error).strip(), stop="refused")
        if solver.solution.get_status() in _ABORTED:
            raise KeyboardInterrupt
        return _reply_from(solver, request.model)
