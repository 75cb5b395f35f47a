"""HiGHS, through its own package."""

import threading
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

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
_BY_COLUMNS = _MINIMIZE = _TRIANGULAR = 1


def load(solver: Any, model: Model, constant: float = 0.0) -> bool:
    """Its kinds of column have the numbers of ours."""
    a, q = model.matrix, model.quadratic_objective
    q = sp.csc_array((model.shape[1],) * 2) if q is None else sp.csc_array(sp.tril(q))
    status = solver.passModel(
        *(
            model.shape[1],
            model.shape[0],
            a.nnz,
            q.nnz,
            _BY_COLUMNS,
            _TRIANGULAR,
            -_MINIMIZE if model.maximize else _MINIMIZE,
            constant,
        ),
        *(model.cost, model.column_lower, model.column_upper, model.row_lower, model.row_upper),
        *(a.indptr, a.indices, a.data, q.indptr, q.indices, q.data),
        model.integrality.astype(np.int32),
    )
    return bool(status != highspy.HighsStatus.kError)


def _set_options(solver: Any, request: Request) -> None:
    given = {"output_flag": request.verbose or bool(request.log_file)}
    if request.log_file:
        given["log_to_console"] = request.verbose
    given |= request._settings(
        gap="mip_rel_gap", absolute_gap="mip_abs_gap", threads="threads", log_file="log_file"
    )
    seconds = min(request.seconds, float(request.options.get("time_limit", np.inf)))
    for name, value in (given | {"time_limit": seconds}).items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise Error(f"HiGHS has no option {name} with the value {value!r}")


def _set_start(solver: Any, request: Request) -> None:
    if request.column_basis is not None and request.row_basis is not None:
        basis, states = highspy.HighsBasis(), [highspy.HighsBasisStatus(k) for k in range(4)]
        basis.col_status = [states[k] for k in request.column_basis.tolist()]
        basis.row_status = [states[k] for k in request.row_basis.tolist()]
        solver.setBasis(basis)
    if request.start is not None and request.model.integrality.any():
        known = np.flatnonzero(np.isfinite(request.start)).astype(np.int32)
        solver.setSolution(len(known), known, request.start[known])


def _run(solver: Any) -> None:
    """On a thread of its own, so that this one can take Ctrl-C, and so that each run has its own
    pool of threads. HiGHS is told to look for an interrupt only then, since that slows it."""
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


def _basis_of(solver: Any, model: Model) -> dict[str, Any]:
    """Which are basic is all that lpscale needs, where there are values too."""
    basis = solver.getBasis()
    if not basis.valid:
        return {}
    rows, columns = model.shape
    is_factorised = (
        solver.getInfo().simplex_iteration_count > 0 and not model._parts.quadratic_objective
    )
    if is_factorised and hasattr(
        solver, "getBasicVariables"
    ):  # far quicker than the list of states
        status, basic = solver.getBasicVariables()
        if status == highspy.HighsStatus.kOk:
            states = np.zeros(columns + rows, np.uint8)
            states[np.where(basic < 0, columns - 1 - basic, basic)] = 1
            return {"column_basis": states[:columns], "row_basis": states[columns:]}
    return {
        "column_basis": list(map(int, basis.col_status)),
        "row_basis": list(map(int, basis.row_status)),
    }


def _iterations_of(info: Any) -> int:
    """Each method has its own count, which is -1 or 0 unless it ran."""
    methods = "simplex", "ipm", "pdlp", "qp"
    return sum(max(getattr(info, f"{method}_iteration_count", 0), 0) for method in methods)


def solve(request: Request) -> Reply:
    solver, model = highspy.Highs(), request.model
    _set_options(solver, request)
    is_discrete = model.integrality.any()
    if not load(solver, model, request.constant):
        return Reply(None, status="HiGHS does not take the model's numbers", stop="refused")
    _set_start(solver, request)
    _run(solver)

    status, point = solver.getModelStatus(), solver.getSolution()
    words = solver.modelStatusToString(status)
    if status.name in ("kNotset", "kSolveError", "kModelError"):
        return Reply(None, status=f"HiGHS ends with the status '{words}'", stop="refused")
    # Where it has no ray yet, asking for one would solve the model again.
    may_have_ray = (
        status.name == "kInfeasible" and not is_discrete and hasattr(solver, "getDualRayExist")
    )
    has_ray = may_have_ray and solver.getDualRayExist()[1]
    return Reply(
        _CLAIMS.get(status.name, "stopped"),
        point.col_value if point.value_valid else None,
        point.row_dual if point.dual_valid else None,
        status=words,
        stop="limit" if "Limit" in status.name or "Objective" in status.name else None,
        bound=solver.getInfo().mip_dual_bound if is_discrete else None,
        dual_ray=solver.getDualRay()[2] if has_ray else None,
        iterations=_iterations_of(solver.getInfo()),
        **({} if is_discrete else _basis_of(solver, model)),
    )
