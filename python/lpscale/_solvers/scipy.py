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
_CLAIMS: dict[int, Claim] = {0: "optimal", 2: "infeasible", 3: "unbounded"}
_AT_LIMIT = 1


def _by_linprog(model: Model, method: str, options: Any) -> tuple[Any, Vector | None]:
    """It takes equations, and upper limits: a range is two of those."""
    a, lower, upper = model.matrix.tocsr(), model.row_lower, model.row_upper
    equal = lower == upper
    below, above = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    found = optimize.linprog(
        model.cost,
        sp.vstack([a[below], -a[above]]),
        np.r_[upper[below], -lower[above]],
        a[equal],
        lower[equal],
        np.column_stack([model.column_lower, model.column_upper]),
        method=method,
        options=options,
    )
    if found.x is None or found.get("eqlin") is None:
        return found, None
    duals = np.zeros(len(lower))
    duals[equal] = found.eqlin.marginals
    duals[below] += found.ineqlin.marginals[: below.sum()]
    duals[above] -= found.ineqlin.marginals[below.sum() :]
    return found, duals


def _by_milp(model: Model, constant: float, options: Any) -> Any:
    """It takes no constant, so a column that is fixed at 1 stands in for that."""
    more = int(constant != 0)
    matrix = sp.hstack([model.matrix, sp.csc_array((model.shape[0], more))], "csc")
    found = optimize.milp(
        np.r_[model.cost, [constant] * more],
        integrality=np.r_[model.integrality, [0] * more],
        bounds=optimize.Bounds(
            np.r_[model.column_lower, [1] * more], np.r_[model.column_upper, [1] * more]
        ),
        constraints=optimize.LinearConstraint(matrix, model.row_lower, model.row_upper),
        options=options,
    )
    found.x = None if found.x is None else found.x[: model.shape[1]]
    return found


def run(request: Request, method: str = "highs") -> tuple[Reply, Any]:
    """With SciPy's own result."""
    model, options = request.model, {"disp": request.verbose} | request._settings(gap="mip_rel_gap")
    if request.log_file:
        warn("scipy writes no log file")
    if options.get("time_limit") is None:
        options.pop("time_limit", None)
    if method.startswith("highs") and np.isfinite(request.seconds):
        options["time_limit"] = min(request.seconds, options.get("time_limit", np.inf))
    is_discrete = model.integrality.any()
    if is_discrete:
        found, duals = _by_milp(model, request.constant, options), None
    else:
        for_integers_only = "mip_rel_gap", "node_limit"
        options = {name: value for name, value in options.items() if name not in for_integers_only}
        found, duals = _by_linprog(model, method, options)

    claim = _CLAIMS.get(found.status, "stopped")
    if "unbounded or infeasible" in found.message:
        claim = "infeasible_or_unbounded"
    if "Model error" in found.message:  # which SciPy calls infeasible
        return Reply(None, status=found.message, stop="refused"), found
    is_at_limit = found.status == _AT_LIMIT or "limit reached" in found.message.lower()
    reply = Reply(
        claim,
        found.x,
        duals,
        status=found.message.rstrip(". "),
        stop="limit" if is_at_limit else None,
        bound=found.get("mip_dual_bound") if is_discrete else None,
        iterations=found.get("nit"),
    )
    return reply, found


def solve(request: Request) -> Reply:
    return run(request)[0]
