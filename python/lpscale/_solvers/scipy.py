"""The HiGHS that comes with SciPy."""

from typing import Any

import numpy as np
import scipy.optimize as optimize
import scipy.sparse as sp

from .._arrays import Vector
from .._errors import warn
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request

TAKES_MAXIMUM = False

# By the `status` of SciPy's results.
_CLAIMS: dict[int, Claim] = {0: "optimal", 2: "infeasible", 3: "unbounded"}
_AT_LIMIT = 1


def _by_linprog(model: Model, method: str, options: Any) -> tuple[Any, Vector | None]:
    """SciPy's result, and the duals of the model's rows."""
    # linprog takes equations and upper bounds: a lower bound is negated, and a range is two rows.
    a = model.matrix.tocsr()
    lower = model.row_lower
    upper = model.row_upper
    is_equation = lower == upper
    has_upper = ~is_equation & np.isfinite(upper)
    has_lower = ~is_equation & np.isfinite(lower)
    found = optimize.linprog(
        model.cost,
        A_ub=sp.vstack([a[has_upper], -a[has_lower]]),
        b_ub=np.r_[upper[has_upper], -lower[has_lower]],
        A_eq=a[is_equation],
        b_eq=lower[is_equation],
        bounds=np.column_stack([model.column_lower, model.column_upper]),
        method=method,
        options=options,
    )
    if found.x is None or found.get("eqlin") is None:
        return found, None

    upper_count = has_upper.sum()
    duals = np.zeros(len(lower))
    duals[is_equation] = found.eqlin.marginals
    duals[has_upper] += found.ineqlin.marginals[:upper_count]
    duals[has_lower] -= found.ineqlin.marginals[upper_count:]
    return found, duals


def _by_milp(model: Model, constant: float, options: Any) -> Any:
    rows, columns = model.shape
    matrix = model.matrix
    cost = model.cost
    integrality = model.integrality
    lower = model.column_lower
    upper = model.column_upper

    # milp takes no constant, so that is the cost of an extra column, which is fixed at 1.
    if constant != 0:
        matrix = sp.hstack([matrix, sp.csc_array((rows, 1))], "csc")
        cost = np.append(cost, constant)
        integrality = np.append(integrality, 0)
        lower = np.append(lower, 1)
        upper = np.append(upper, 1)

    found = optimize.milp(
        cost,
        integrality=integrality,
        bounds=optimize.Bounds(lower, upper),
        constraints=optimize.LinearConstraint(matrix, model.row_lower, model.row_upper),
        options=options,
    )
    if found.x is not None:
        found.x = found.x[:columns]
    return found


def _options_for(request: Request, method: str, is_discrete: bool) -> dict[str, Any]:
    options = {"disp": request.verbose} | request._settings(gap="mip_rel_gap")
    if options.get("time_limit") is None:
        options.pop("time_limit", None)
    if method.startswith("highs") and np.isfinite(request.seconds):  # the others have no limit
        options["time_limit"] = min(request.seconds, options.get("time_limit", np.inf))
    if not is_discrete:
        options.pop("mip_rel_gap", None)
        options.pop("node_limit", None)
    return options


def _reply_from(found: Any, duals: Vector | None, is_discrete: bool) -> Reply:
    """SciPy has few statuses, so the finer ones are read from its message."""
    if "Model error" in found.message:  # which SciPy calls infeasible
        return Reply(None, status=found.message, stop="refused")
    claim = _CLAIMS.get(found.status, "stopped")
    if "unbounded or infeasible" in found.message:
        claim = "infeasible_or_unbounded"
    is_at_limit = found.status == _AT_LIMIT or "limit reached" in found.message.lower()
    return Reply(
        claim,
        found.x,
        duals,
        status=found.message.rstrip(". "),
        stop="limit" if is_at_limit else None,
        bound=found.get("mip_dual_bound") if is_discrete else None,
        iterations=found.get("nit"),
    )


def run(request: Request, method: str = "highs") -> tuple[Reply, Any]:
    """The reply, and SciPy's own result."""
    if request.log_file:
        warn("scipy writes no log file")
    is_discrete = bool(request.model.integrality.any())
    options = _options_for(request, method, is_discrete)
    if is_discrete:
        found = _by_milp(request.model, request.constant, options)
        duals = None
    else:
        found, duals = _by_linprog(request.model, method, options)
    return _reply_from(found, duals, is_discrete), found


def solve(request: Request) -> Reply:
    reply, _ = run(request)
    return reply
