"""SciPy's linprog and milp, with the same arguments and the same result."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._errors import Error
from ._linprog import linprog_model
from ._loop import solve_model
from ._request import Reply, Request, Settings
from ._solved import Solved
from ._model import Model

_STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}
_AT_LIMIT, _IN_TROUBLE = 1, 4


def _checked(make: Callable[[], Any]) -> Any:
    try:
        return make()
    except Error as error:
        raise ValueError(str(error)) from None


def _solve(model: Model, method: str, options: Any, tolerance: float | None) -> tuple[Solved, Any]:
    """With the fields that both of SciPy's results have."""
    from scipy.optimize import OptimizeResult

    from ._solvers.scipy import run

    options, runs = dict(options or {}), []
    settings = Settings(tolerance, options.pop("time_limit", None), options=options)

    def solver(request: Request) -> Reply:
        if refusal := refusal_of("scipy", request.model):
            return refusal
        reply, found = run(request, method)
        runs.append(found)
        return reply

    solved = run_loop(model, "scipy", solver, settings)
    gap = runs[0].get("mip_gap") if runs else None
    status = _STATUSES.get(solved.verdict, _AT_LIMIT if solved._was_stopped else _IN_TROUBLE)
    if solved.verdict == "feasible" and "gap limit" in solved.reason:  # as the caller asked
        status = 0
    fun = solved.objective if solved._has_point else None
    return solved, OptimizeResult(
        x=solved.column_values if solved._has_point else None,
        fun=fun,
        status=status,
        success=status == 0,
        message=solved.reason,
        nit=sum(found.get("nit") or 0 for found in runs),
        crossover_nit=sum(found.get("crossover_nit") or 0 for found in runs),
        mip_node_count=sum(found.get("mip_node_count") or 0 for found in runs),
        mip_gap=gap,
        mip_dual_bound=None if fun is None or gap is None else fun - gap * abs(fun),
        verdict=solved.verdict,
        proved=solved.proved,
    )


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: dict[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    tolerance: float | None = None,
) -> Any:
    """As scipy.optimize.linprog. The result also has lpscale's `verdict` and `proved`.

    SciPy's HiGHS takes no `callback` and ignores `x0`, and so does this.
    """
    if callback is not None:
        raise NotImplementedError("lpscale.linprog takes no callback")
    model, sides, split = _checked(
        lambda: linprog_model(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality)
    )
    solved, result = _solve(model, method.lower(), options, tolerance)
    x, y, d = result.x, solved.row_duals, solved.reduced_costs
    residuals: list[Any] = [None] * 4
    marginals: list[Any] = [None] * 4
    if x is not None:
        slack = np.split(sides - solved.row_activities, [split])
        residuals = [*slack, x - model.column_lower, model.column_upper - x]
        y, d = np.zeros(len(sides)) if y is None else y, np.zeros(len(x)) if d is None else d
        marginals = [*np.split(y, [split]), np.maximum(d, 0), np.minimum(d, 0)]
    result.update(slack=residuals[0], con=residuals[1])
    for k, name in enumerate(("ineqlin", "eqlin", "lower", "upper")):
        result[name] = type(result)(residual=residuals[k], marginals=marginals[k])
    return result


def _constraints_from(given: Any, columns: int) -> list[Any]:
    """One constraint, one tuple (A, lb, ub), or a sequence of either."""
    from scipy.optimize import LinearConstraint

    if given is None or isinstance(given, LinearConstraint):
        return [LinearConstraint(sp.csr_array((0, columns))) if given is None else given]
    if len(given) == 3 and not any(isinstance(item, LinearConstraint) for item in given):
        with contextlib.suppress(TypeError, ValueError):
            return [LinearConstraint(*given)]
    listed = [own if isinstance(own, LinearConstraint) else LinearConstraint(*own) for own in given]
    return listed or _constraints_from(None, columns)


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: dict[str, Any] | None = None,
    tolerance: float | None = None,
) -> Any:
    """As scipy.optimize.milp. The result also has lpscale's `verdict` and `proved`."""
    cost = np.atleast_1d(np.asarray(c, np.float64))
    rows = _constraints_from(constraints, len(cost))
    lower, upper = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds or (0, np.inf)
    model = _checked(
        lambda: Model(
            sp.vstack([sp.csr_array(own.A) for own in rows]),
            cost,
            row_lower=np.concatenate([own.lb for own in rows]),
            row_upper=np.concatenate([own.ub for own in rows]),
            column_lower=np.broadcast_to(lower, cost.shape),
            column_upper=np.broadcast_to(upper, cost.shape),
            integrality=np.broadcast_to(0 if integrality is None else integrality, cost.shape),
        )
    )
    result = _solve(model, "highs", options, tolerance)[1]
    del result["nit"], result["crossover_nit"]
    return result
