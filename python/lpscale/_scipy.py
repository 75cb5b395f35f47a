"""SciPy's linprog and milp, with the same arguments and the same result."""

import contextlib
import importlib
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._errors import Error
from ._linprog import linprog_model
from ._loop import solve_model
from ._model import Model
from ._request import Package, Reply, Request, Settings
from ._solved import Solved

_STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}
_AT_LIMIT, _IN_TROUBLE = 1, 4


def _checked(make: Callable[[], Any], scipys_own: Callable[[], Any]) -> Any:
    """For input that we refuse, SciPy's own error comes first. It checks before it solves."""
    try:
        return make()
    except (Error, ValueError, TypeError) as error:
        ours = ValueError(str(error))
    scipys_own()
    raise ours


def _scipy() -> Any:
    """It is slow to import."""
    return importlib.import_module("scipy.optimize")


def _warn(message: str) -> None:
    warnings.warn(message, _scipy().OptimizeWarning, stacklevel=3)


def _solve(model: Model, method: str, options: Any, tolerance: float | None) -> tuple[Solved, Any]:
    """With the fields that both of SciPy's results have."""
    from ._solvers.scipy import run

    options, runs = dict(options or {}), []
    # SciPy takes a limit of 0, and warns of one below that.
    limit = options.pop("time_limit") if (options.get("time_limit") or 0) > 0 else None
    settings = Settings(tolerance, limit, options=options)

    def solver(request: Request) -> Reply:
        reply, found = run(request, method)
        runs.append(found)
        return reply

    solved = solve_model(model, "scipy", settings, package=lambda _: Package(solver))
    is_discrete = model.integrality.any() and solved._has_point
    status = _STATUSES.get(solved.verdict, _AT_LIMIT if solved._was_stopped else _IN_TROUBLE)
    fun = solved.objective if solved._has_point else None
    return solved, _scipy().OptimizeResult(
        x=solved.column_values if solved._has_point else None,
        fun=fun,
        status=status,
        success=status == 0,
        message=" ".join(
            [*(own.message for own in runs[:1] if own.status == status), solved.reason]
        ),
        nit=sum(found.get("nit") or 0 for found in runs),
        crossover_nit=sum(found.get("crossover_nit") or 0 for found in runs),
        mip_node_count=None
        if fun is None
        else sum(found.get("mip_node_count") or 0 for found in runs),
        mip_gap=solved.gap if is_discrete else None,
        mip_dual_bound=solved.bound if is_discrete else None,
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
    if np.any(integrality) and method.lower() != "highs":
        _warn("Only `method='highs'` supports integer constraints. Ignoring `integrality`.")
        integrality = None
    given = c, A_ub, b_ub, A_eq, b_eq, bounds
    model, rhs, split = _checked(
        lambda: linprog_model(*given, integrality),
        lambda: _scipy().linprog(*given, integrality=integrality),
    )
    solved, result = _solve(model, method.lower(), options, tolerance)
    x, y, d = result.x, solved.row_duals, solved.reduced_costs
    residuals: list[Any] = [None] * 4
    marginals: list[Any] = [None] * 4
    if x is not None:
        slack = np.split(rhs - solved.row_activities, [split])
        residuals = [*slack, x - model.column_lower, model.column_upper - x]
        y, d = np.zeros(len(rhs)) if y is None else y, np.zeros(len(x)) if d is None else d
        marginals = [*np.split(y, [split]), np.maximum(d, 0), np.minimum(d, 0)]
    result.update(slack=residuals[0], con=residuals[1])
    for k, name in enumerate(("ineqlin", "eqlin", "lower", "upper")):
        result[name] = type(result)(residual=residuals[k], marginals=marginals[k])
    return result


def _constraints_from(given: Any, columns: int) -> list[Any]:
    """One constraint, one tuple (A, lb, ub), or a sequence of either."""
    LinearConstraint = _scipy().LinearConstraint
    if given is None or isinstance(given, LinearConstraint):
        return [LinearConstraint(sp.csr_array((0, columns))) if given is None else given]
    if len(given) == 3 and not any(isinstance(item, LinearConstraint) for item in given):
        with contextlib.suppress(TypeError, ValueError):
            return [LinearConstraint(*given)]
    listed = [own if isinstance(own, LinearConstraint) else LinearConstraint(*own) for own in given]
    return listed or _constraints_from(None, columns)


def _milp_model(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Model:
    cost = np.atleast_1d(np.asarray(c, np.float64))
    if cost.ndim != 1 or cost.size == 0:
        raise Error("c must have one dimension, and at least one item")
    rows = _constraints_from(constraints, len(cost))
    lower, upper = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds or (0, np.inf)
    return Model(
        sp.vstack([sp.csr_array(own.A) for own in rows]),
        cost,
        row_lower=np.concatenate([own.lb for own in rows]),
        row_upper=np.concatenate([own.ub for own in rows]),
        column_lower=np.broadcast_to(lower, cost.shape),
        column_upper=np.broadcast_to(upper, cost.shape),
        integrality=np.broadcast_to(0 if integrality is None else integrality, cost.shape),
    )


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
    model = _checked(
        lambda: _milp_model(c, integrality, bounds, constraints),
        lambda: _scipy().milp(c, integrality=integrality, bounds=bounds, constraints=constraints),
    )
    result = _solve(model, "highs", options, tolerance)[1]
    del result["nit"], result["crossover_nit"]
    return result
