"""Scaling around scipy.optimize.linprog."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ._arrays import Vector, compressed, vector
from ._errors import Error
from ._factors import Factors
from ._model import Model


@dataclass(frozen=True)
class ScaledProblem:
    """Call `linprog(**problem.arguments)`, and give its result to `problem.unscale`."""

    arguments: dict[str, Any]
    factors: Factors

    def unscale(self, result: Any) -> Any:
        """A copy of linprog's result in the original units, with residuals and marginals."""
        result = copy.deepcopy(result)
        r = self.factors.row_factors
        s = self.factors.column_factors
        objective_factor = self.factors.objective_factor
        r_ub, r_eq = np.split(r, [len(self.arguments["b_ub"])])

        # The scaled problem has the variables x / s, each row times its r, and the objective times
        # its factor.
        _multiply(result, x=s, slack=1 / r_ub, con=1 / r_eq)
        _multiply(result, fun=1 / objective_factor, mip_dual_bound=1 / objective_factor)

        # A marginal is the change of the objective for each unit of its residual.
        units = {"ineqlin": 1 / r_ub, "eqlin": 1 / r_eq, "lower": s, "upper": s}
        for name, unit in units.items():
            part = result.get(name) or {}
            _multiply(part, residual=unit, marginals=1 / (unit * objective_factor))
        return result


def _multiply(fields: Any, **factors: Vector | float) -> None:
    for name, factor in factors.items():
        if fields.get(name) is not None:
            fields[name] = fields[name] * factor


def _constraints(kind: str, A: Any, b: ArrayLike | None, columns: int) -> tuple[Any, Vector]:
    matrix = sp.csr_array((0, columns)) if A is None else compressed(A)
    if matrix.shape[1] != columns:
        raise Error(f"A_{kind} has {matrix.shape[1]} columns, but c has {columns} items")
    rhs = np.ravel([] if b is None else b)
    return matrix, vector(f"b_{kind}", rhs, matrix.shape[0])


def _bounds(bounds: Any, columns: int) -> tuple[Vector, Vector]:
    if hasattr(bounds, "lb"):  # a scipy.optimize.Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if bounds is None or len(bounds) == 0:
        bounds = (0, None)
    pairs = np.array(bounds, np.float64)
    if pairs.shape not in ((2,), (1, 2), (columns, 2)):
        raise Error(f"bounds has the shape {pairs.shape}, but needs one pair or {columns}")
    lower, upper = np.broadcast_to(pairs, (columns, 2)).T  # None has become NaN
    lower = np.where(np.isnan(lower), -np.inf, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    return lower, upper


def linprog_model(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any, integrality: Any
) -> tuple[Model, Vector, int]:
    """The model, its right-hand sides as given, and the count of inequalities, which come first."""
    cost = np.ravel(np.asarray(c, np.float64))
    A_ub, b_ub = _constraints("ub", A_ub, b_ub, len(cost))
    A_eq, b_eq = _constraints("eq", A_eq, b_eq, len(cost))
    column_lower, column_upper = _bounds(bounds, len(cost))
    inequalities = len(b_ub)
    rhs = np.r_[b_ub, b_eq]
    model = Model(
        sp.vstack([sp.csr_array(A_ub), sp.csr_array(A_eq)]),
        cost,
        row_lower=np.r_[np.full(inequalities, -np.inf), b_eq],
        row_upper=rhs,
        column_lower=column_lower,
        column_upper=column_upper,
        integrality=0 if integrality is None else np.squeeze(integrality),
    )
    return model, rhs, inequalities


def scale_linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    *,
    integrality: ArrayLike | None = None,
    method: str = "auto",
    backend: str | None = None,
    threads: int | None = None,
) -> ScaledProblem:
    """Scale a problem given as to linprog. `method` is lpscale's, not the solver's."""
    model, given_rhs, inequalities = linprog_model(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality)
    factors = model.scale(method, backend=backend, threads=threads)
    matrix = model.matrix.tocsr()
    # From the given values, since linprog refuses the infinity that the model makes of 1e20.
    rhs = np.where(np.isinf(model.row_upper), given_rhs, given_rhs * factors.row_factors)
    arguments = {
        "c": model.cost,
        "A_ub": matrix[:inequalities],
        "b_ub": rhs[:inequalities],
        "A_eq": matrix[inequalities:],
        "b_eq": rhs[inequalities:],
        "bounds": np.column_stack([model.column_lower, model.column_upper]),
        "integrality": None if integrality is None else model.integrality,
    }
    return ScaledProblem(arguments, factors)
