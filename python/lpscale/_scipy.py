"""SciPy's linprog and milp, with the same arguments and the same result."""

import contextlib
import importlib
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._arrays import Vector
from ._errors import Error
from ._linprog import linprog_model
from ._loop import solve_model
from ._model import Model
from ._request import Reply, Request, Settings, SolverPackage
from ._solved import Solved

# The values of `status` in SciPy's results.
_STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}
_AT_LIMIT = 1
_IN_TROUBLE = 4


def _checked(make_model: Callable[[], Any], call_scipy: Callable[[], Any]) -> Any:
    """The outcome of `make_model`. If that refuses the input, SciPy gets to raise its own error.

    SciPy checks before it solves. Only if it finds nothing wrong is our error raised.
    """
    try:
        return make_model()
    except (Error, ValueError, TypeError) as error:
        ours = ValueError(str(error))
    call_scipy()
    raise ours


def _scipy() -> Any:
    """scipy.optimize, which is slow to import, and so waits until it is needed."""
    return importlib.import_module("scipy.optimize")


def _warn(message: str) -> None:
    warnings.warn(message, _scipy().OptimizeWarning, stacklevel=3)


def _status_of(solved: Solved) -> int:
    if solved.verdict in _STATUSES:
        return _STATUSES[solved.verdict]
    return _AT_LIMIT if solved._was_stopped else _IN_TROUBLE


def _common_result(model: Model, solved: Solved, runs: list[Any]) -> Any:
    """The fields that linprog's and milp's results share. `runs` are SciPy's own results."""

    def total(count: str) -> int:
        return sum(run.get(count) or 0 for run in runs)

    # SciPy's message for the first run comes first, unless lpscale has overruled that run.
    status = _status_of(solved)
    message = solved.reason
    if runs and runs[0].status == status:
        message = f"{runs[0].message} {message}"

    has_integer_point = model.integrality.any() and solved._has_point
    fun = solved.objective if solved._has_point else None
    return _scipy().OptimizeResult(
        x=solved.column_values if solved._has_point else None,
        fun=fun,
        status=status,
        success=solved.verdict == "optimal",
        message=message,
        nit=total("nit"),
        crossover_nit=total("crossover_nit"),
        mip_node_count=None if fun is None else total("mip_node_count"),
        mip_gap=solved.gap if has_integer_point else None,
        mip_dual_bound=solved.bound if has_integer_point else None,
        verdict=solved.verdict,
        proved=solved.proved,
    )


def _solve(model: Model, method: str, options: Any, tolerance: float | None) -> tuple[Solved, Any]:
    """Solves with SciPy's `method`. Returns lpscale's result, and one in SciPy's form."""
    from ._solvers.scipy import run

    # A positive time limit is for all runs together. Any other stays SciPy's own option: it takes
    # a limit of 0, and warns of one below that.
    options = dict(options or {})
    time_limit = None
    if (options.get("time_limit") or 0) > 0:
        time_limit = options.pop("time_limit")
    settings = Settings(tolerance=tolerance, time_limit=time_limit, options=options)

    runs = []

    def solver(request: Request) -> Reply:
        reply, scipys_result = run(request, method)
        runs.append(scipys_result)
        return reply

    solved = solve_model(model, "scipy", settings, find_package=lambda _: SolverPackage(solver))
    return solved, _common_result(model, solved, runs)


def _add_sensitivities(
    result: Any, model: Model, solved: Solved, rhs: Vector, inequalities: int
) -> None:
    """linprog's residuals and marginals, for each kind of constraint. They are None without x."""
    x = result.x
    residuals: dict[str, Any] = {}
    marginals: dict[str, Any] = {}
    if x is not None:
        assert solved.row_activities is not None  # a point comes with them
        slack = rhs - solved.row_activities
        residuals["ineqlin"] = slack[:inequalities]
        residuals["eqlin"] = slack[inequalities:]
        residuals["lower"] = x - model.column_lower
        residuals["upper"] = model.column_upper - x

        # A positive reduced cost belongs to the lower bound, and a negative one to the upper.
        duals = np.zeros(len(rhs)) if solved.row_duals is None else solved.row_duals
        reduced_costs = np.zeros(len(x)) if solved.reduced_costs is None else solved.reduced_costs
        marginals["ineqlin"] = duals[:inequalities]
        marginals["eqlin"] = duals[inequalities:]
        marginals["lower"] = np.maximum(reduced_costs, 0)
        marginals["upper"] = np.minimum(reduced_costs, 0)

    result.update(slack=residuals.get("ineqlin"), con=residuals.get("eqlin"))
    for name in "ineqlin", "eqlin", "lower", "upper":
        result[name] = _scipy().OptimizeResult(
            residual=residuals.get(name), marginals=marginals.get(name)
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

    `message` is SciPy's for the first run followed by lpscale's reason, or the reason alone where
    the two disagree on the status. `mip_gap` is measured at the `x` that is returned.

    SciPy's HiGHS takes no `callback` and ignores `x0`, and so does this.
    """
    if callback is not None:
        raise NotImplementedError("lpscale.linprog takes no callback")
    if np.any(integrality) and method.lower() != "highs":
        _warn("Only `method='highs'` supports integer constraints. Ignoring `integrality`.")
        integrality = None
    given = c, A_ub, b_ub, A_eq, b_eq, bounds
    model, rhs, inequalities = _checked(
        lambda: linprog_model(*given, integrality),
        lambda: _scipy().linprog(*given, integrality=integrality),
    )
    solved, result = _solve(model, method.lower(), options, tolerance)
    _add_sensitivities(result, model, solved, rhs, inequalities)
    return result


def _constraints_from(given: Any, columns: int) -> list[Any]:
    """At least one LinearConstraint. Given is one, a tuple (A, lb, ub), or a list of either."""
    LinearConstraint = _scipy().LinearConstraint
    if given is None:
        return [LinearConstraint(sp.csr_array((0, columns)))]
    if isinstance(given, LinearConstraint):
        return [given]

    # Three items may be one tuple (A, lb, ub), or three constraints.
    if len(given) == 3 and not any(isinstance(item, LinearConstraint) for item in given):
        with contextlib.suppress(TypeError, ValueError):
            return [LinearConstraint(*given)]
    constraints = []
    for item in given:
        constraint = item if isinstance(item, LinearConstraint) else LinearConstraint(*item)
        constraints.append(constraint)
    return constraints or _constraints_from(None, columns)


def _milp_model(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Model:
    cost = np.atleast_1d(np.asarray(c, np.float64))
    if cost.ndim != 1 or cost.size == 0:
        raise Error("c must have one dimension, and at least one item")
    blocks = _constraints_from(constraints, len(cost))
    if hasattr(bounds, "lb"):  # a scipy.optimize.Bounds
        lower, upper = bounds.lb, bounds.ub
    else:
        lower, upper = bounds or (0, np.inf)
    if integrality is None:
        integrality = 0
    return Model(
        sp.vstack([sp.csr_array(block.A) for block in blocks]),
        cost,
        row_lower=np.concatenate([block.lb for block in blocks]),
        row_upper=np.concatenate([block.ub for block in blocks]),
        column_lower=np.broadcast_to(lower, cost.shape),
        column_upper=np.broadcast_to(upper, cost.shape),
        integrality=np.broadcast_to(integrality, cost.shape),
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
    """As scipy.optimize.milp. The result also has lpscale's `verdict` and `proved`.

    `message` is SciPy's for the first run followed by lpscale's reason, or the reason alone where
    the two disagree on the status. `mip_gap` is measured at the `x` that is returned.
    """
    model = _checked(
        lambda: _milp_model(c, integrality, bounds, constraints),
        lambda: _scipy().milp(c, integrality=integrality, bounds=bounds, constraints=constraints),
    )
    _, result = _solve(model, "highs", options, tolerance)
    del result["nit"], result["crossover_nit"]  # which only linprog's has
    return result
