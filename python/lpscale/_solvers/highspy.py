"""HiGHS, through its own package."""

from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from .._errors import Error
from .._factors import Claim
from .._loop import Reply, Request
from .._model import Model

_CLAIMS: dict[str, Claim] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
}
_BY_COLUMNS = _MINIMIZE = _TRIANGULAR = 1


def load(solver: Any, model: Model) -> bool:
    """Its kinds of column have the numbers of ours."""
    a, q = model.matrix, model.quadratic_objective
    q = sp.csc_array((model.shape[1],) * 2) if q is None else sp.csc_array(sp.tril(q))
    status = solver.passModel(
        *(model.shape[1], model.shape[0], a.nnz, q.nnz, _BY_COLUMNS, _TRIANGULAR, _MINIMIZE, 0.0),
        *(model.cost, model.column_lower, model.column_upper, model.row_lower, model.row_upper),
        *(a.indptr, a.indices, a.data, q.indptr, q.indices, q.data),
        model.integrality.astype(np.int32),
    )
    return bool(status != highspy.HighsStatus.kError)


def _run(solver: Any) -> None:
    """On a thread of its own, so that this one can take Ctrl-C."""
    solver.HandleUserInterrupt = True
    thread = solver.startSolve()
    try:
        while not solver.wait(0.1)[0]:
            pass
    except BaseException:
        solver.cancelSolve()
        raise
    finally:
        thread.join()


def solve(request: Request) -> Reply:
    solver = highspy.Highs()
    seconds = min(request.seconds, request.options.get("time_limit", np.inf))
    for name, value in {"output_flag": False, **request.options, "time_limit": seconds}.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise Error(f"HiGHS has no option {name} with the value {value!r}")
    if not load(solver, request.model):
        return Reply(None, status="HiGHS does not take the model's numbers", stop="refused")
    if request.column_basis is not None and request.row_basis is not None:
        basis, states = highspy.HighsBasis(), [highspy.HighsBasisStatus(k) for k in range(4)]
        basis.col_status = [states[k] for k in request.column_basis]
        basis.row_status = [states[k] for k in request.row_basis]
        solver.setBasis(basis)
    _run(solver)

    status, point, basis = solver.getModelStatus(), solver.getSolution(), solver.getBasis()
    words = solver.modelStatusToString(status)
    if status.name in ("kNotset", "kSolveError", "kModelError"):
        return Reply(None, status=f"HiGHS ends with the status '{words}'", stop="refused")
    is_discrete = request.model.integrality.any()
    return Reply(
        _CLAIMS.get(status.name, "stopped"),
        point.col_value if point.value_valid else None,
        point.row_dual if point.dual_valid else None,
        status=words,
        stop="limit" if "Limit" in status.name else None,
        gap=solver.getInfo().mip_gap if is_discrete else 0,
        column_basis=[state.value for state in basis.col_status] if basis.valid else None,
        row_basis=[state.value for state in basis.row_status] if basis.valid else None,
    )
