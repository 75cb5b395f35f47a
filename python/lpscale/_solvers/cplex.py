"""CPLEX. Its options are paths below `parameters`, such as "mip.tolerances.mipgap"."""

import re
from ctypes import byref
from pathlib import Path
from typing import Any

import cplex
import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._errors import Error
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request
from .files import as_file, by_position, has_duals, start_by_name

TAKES_MAXIMUM = True

# Each status has a code for continuous models, and one above 100 for a search over integers.
_FIRST_MIP_STATUS = 101
_CLAIMS: dict[int, Claim] = {
    1: "optimal",
    2: "unbounded",
    3: "infeasible",
    4: "infeasible_or_unbounded",
    5: "optimal",  # with infeasibilities after unscaling
    101: "optimal",
    102: "optimal",  # within the gap
    103: "infeasible",
    115: "optimal",  # with infeasibilities after unscaling
    118: "unbounded",
    119: "infeasible_or_unbounded",
}
_ABORTED = 13, 113, 114  # by Ctrl-C
_SEMI_INTEGER = _native.SEMICONTINUOUS | _native.INTEGER


def _reply_from(solver: Any, model: Model) -> Reply:
    rows, columns = model.shape
    found = solver.solution
    code = found.get_status()
    status = found.get_status_string()
    claim = _CLAIMS.get(code, "stopped")
    is_mip = code >= _FIRST_MIP_STATUS

    values = None
    bound = None
    if found.get_solution_type() != found.type.none:
        values = by_position("C", columns, solver.variables.get_names(), found.get_values())
        if is_mip:
            bound = found.MIP.get_best_objective()

    duals = None
    if claim == "optimal" and has_duals(model) and not is_mip:
        names = solver.linear_constraints.get_names()
        numbers = found.get_dual_values() if names else []
        duals = by_position("R", rows, names, numbers)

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


def _with_kinds(model: Model, kinds: NDArray[np.uint8]) -> Model:
    """A copy of the model with other kinds of column."""
    lp = _native.Lp.from_buffer_copy(model._view)
    lp.column_kinds = kinds.ctypes.data
    return Model._made_by("model_create", byref(lp))


def _load(solver: Any, request: Request) -> None:
    # CPLEX's MPS has no bound type for a semi-integer column. So those are written as
    # semicontinuous, and marked afterwards.
    model = request.model
    kinds = model.integrality
    semi_integers = np.flatnonzero(kinds == _SEMI_INTEGER)
    if len(semi_integers):
        kinds[semi_integers] = _native.SEMICONTINUOUS
        model = _with_kinds(model, kinds)
    with as_file(model) as path:
        solver.read(path)
    for j in semi_integers:
        solver.variables.set_types(f"C{j + 1}", solver.variables.type.semi_integer)

    solver.objective.set_offset(request.constant)
    start = start_by_name(request)
    if start and kinds.any():
        names_and_values = [list(start), list(start.values())]
        solver.MIP_starts.add(names_and_values, solver.MIP_starts.effort_level.auto)


def _set_option(solver: Any, name: str, value: Any) -> None:
    """Pyomo writes the path with underscores, and CPLEX's own shell with blanks."""
    try:
        parameter = solver.parameters
        for step in re.split("[._ ]", name):
            parameter = getattr(parameter, step)
        parameter.set(value)
    except (AttributeError, TypeError, cplex.exceptions.CplexError) as error:
        raise Error(f"CPLEX has no option {name} with the value {value!r}") from error


def solve(request: Request) -> Reply:
    options = request._settings(
        gap="mip.tolerances.mipgap", absolute_gap="mip.tolerances.absmipgap", threads="threads"
    )
    with cplex.Cplex() as solver:
        log = _Log(request) if request.verbose or request.log_file else None
        solver.set_log_stream(log)
        solver.set_results_stream(log)
        solver.set_warning_stream(log)
        solver.set_error_stream(log)
        for name, value in options.items():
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
