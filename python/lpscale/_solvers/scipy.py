"""The HiGHS that comes with SciPy."""

from typing import Any

import numpy as np
import scipy.optimize as optimize
import scipy.sparse as sp

from .._arrays import Vector
from .._factors import Claim
from .._loop import Reply, Request
from .._model import Model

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


def run(request: Request, method: str = "highs") -> tuple[Reply, Any]:
    """With SciPy's own result."""
    model, options = request.model, dict(request.options)
    if method.startswith("highs") and np.isfinite(request.seconds):
        options["time_limit"] = min(request.seconds, options.get("time_limit") or np.inf)
    if model.integrality.any():
        rows = optimize.LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        bounds = optimize.Bounds(model.column_lower, model.column_upper)
        given = {"integrality": model.integrality, "bounds": bounds, "constraints": rows}
        found, duals = optimize.milp(model.cost, **given, options=options), None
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
        gap=found.get("mip_gap") or 0,
    )
    return reply, found


def solve(request: Request) -> Reply:
    return run(request)[0]
