"""HiGHS, through its own package."""

import threading
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from .. import _native
from .._errors import Error
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request

TAKES_MAXIMUM = True
_CLAIMS: dict[str, Claim] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
}
_FAILURES = "kNotset", "kSolveError", "kModelError"

# HiGHS's numbers for the format of the matrix, for that of Q, and for the sense.
_BY_COLUMNS = 1
_TRIANGULAR = 1
_MINIMIZE = 1
_MAXIMIZE = -1

_BASIS_STATES = 4  # those of lpscale_basis_state, which HiGHS numbers alike


def load(solver: Any, model: Model, constant: float = 0.0) -> bool:
    """Returns whether HiGHS takes the model."""
    rows, columns = model.shape
    a = model.matrix
    whole_q = model.quadratic_objective
    q = sp.csc_array((columns, columns)) if whole_q is None else sp.csc_array(sp.tril(whole_q))
    status = solver.passModel(
        columns,
        rows,
        a.nnz,
        q.nnz,
        _BY_COLUMNS,
        _TRIANGULAR,
        _MAXIMIZE if model.maximize else _MINIMIZE,
        constant,
        model.cost,
        model.column_lower,
        model.column_upper,
        model.row_lower,
        model.row_upper,
        a.indptr,
        a.indices,
        a.data,
        q.indptr,
        q.indices,
        q.data,
        model.integrality.astype(np.int32),  # HiGHS numbers the kinds of column as lpscale does
    )
    return bool(status != highspy.HighsStatus.kError)


def _set_options(solver: Any, request: Request) -> None:
    options: dict[str, Any] = {"output_flag": request.verbose or bool(request.log_file)}
    if request.log_file:
        options["log_to_console"] = request.verbose
    options |= request._settings(
        gap="mip_rel_gap", absolute_gap="mip_abs_gap", threads="threads", log_file="log_file"
    )
    users_limit = float(request.options.get("time_limit", np.inf))
    options["time_limit"] = min(request.seconds, users_limit)
    for name, value in options.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise Error(f"HiGHS has no option {name} with the value {value!r}")


def _set_start(solver: Any, request: Request) -> None:
    if request.column_basis is not None and request.row_basis is not None:
        states = [highspy.HighsBasisStatus(k) for k in range(_BASIS_STATES)]
        basis = highspy.HighsBasis()
        basis.col_status = [states[k] for k in request.column_basis.tolist()]
        basis.row_status = [states[k] for k in request.row_basis.tolist()]
        solver.setBasis(basis)
    if request.start is not None and request.model.integrality.any():
        known = np.flatnonzero(np.isfinite(request.start)).astype(np.int32)
        solver.setSolution(len(known), known, request.start[known])


def _run(solver: Any) -> None:
    """Solves on a new thread, so that this one can take Ctrl-C, and each run has its own pool.

    HiGHS is told to look for an interrupt only once one has come, since looking slows it.
    """
    done = threading.Event()

    def work() -> None:
        try:
            solver.run()
        finally:
            done.set()

    threading.Thread(target=work, daemon=True).start()
    try:
        done.wait()
    except BaseException:
        solver.cancelSolve()
        solver.HandleUserInterrupt = True
        done.wait()
        raise


def _basis_of(solver: Any, model: Model) -> tuple[Any, Any]:
    """The states of the columns and of the rows, or None for both."""
    basis = solver.getBasis()
    if not basis.valid:
        return None, None

    # Beside the values, lpscale needs only to know what is basic. Where the simplex method has left
    # its factors, HiGHS says that far quicker than it lists all states.
    has_pivoted = solver.getInfo().simplex_iteration_count > 0
    is_factorised = has_pivoted and not model._extensions_view.quadratic_objective
    if is_factorised and hasattr(solver, "getBasicVariables"):
        status, basic = solver.getBasicVariables()
        if status == highspy.HighsStatus.kOk:
            # Column j is listed as j, and row i as -1 - i. Here the rows follow the columns.
            rows, columns = model.shape
            positions = np.where(basic < 0, columns - 1 - basic, basic)
            states = np.zeros(columns + rows, np.uint8)
            states[positions] = _native.BASIC
            return states[:columns], states[columns:]
    return list(map(int, basis.col_status)), list(map(int, basis.row_status))


def _dual_ray_of(solver: Any) -> Any:
    """None unless HiGHS has one already, since asking for it would solve the model again."""
    if not hasattr(solver, "getDualRayExist"):
        return None
    _, exists = solver.getDualRayExist()
    if not exists:
        return None
    _, _, ray = solver.getDualRay()
    return ray


def _iterations_of(info: Any) -> int:
    """Each method has its own count, which is -1 or 0 unless it ran."""
    total = 0
    for method in "simplex", "ipm", "pdlp", "qp":
        count = getattr(info, f"{method}_iteration_count", 0)
        total += max(count, 0)
    return total


def _reply_from(solver: Any, model: Model) -> Reply:
    status = solver.getModelStatus()
    words = solver.modelStatusToString(status)
    if status.name in _FAILURES:
        return Reply(None, status=f"HiGHS ends with the status '{words}'", stop="refused")

    point = solver.getSolution()
    is_at_limit = "Limit" in status.name or "Objective" in status.name  # as in kObjectiveBound
    reply = Reply(
        _CLAIMS.get(status.name, "stopped"),
        point.col_value if point.value_valid else None,
        point.row_dual if point.dual_valid else None,
        status=words,
        stop="limit" if is_at_limit else None,
        iterations=_iterations_of(solver.getInfo()),
    )
    if model.integrality.any():
        return replace(reply, bound=solver.getInfo().mip_dual_bound)
    dual_ray = _dual_ray_of(solver) if status.name == "kInfeasible" else None
    column_basis, row_basis = _basis_of(solver, model)
    return replace(reply, dual_ray=dual_ray, column_basis=column_basis, row_basis=row_basis)


def solve(request: Request) -> Reply:
    solver = highspy.Highs()
    _set_options(solver, request)
    if not load(solver, request.model, request.constant):
        return Reply(None, status="HiGHS does not take the model's numbers", stop="refused")
    _set_start(solver, request)
    _run(solver)
    return _reply_from(solver, request.model)
