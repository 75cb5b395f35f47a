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
        r, s, o = (
            self.factors.row_factors,
            self.factors.column_factors,
            self.factors.objective_factor,
        )
        r_ub, r_eq = np.split(r, [len(self.arguments["b_ub"])])
        _multiply(result, x=s, fun=1 / o, mip_dual_bound=1 / o, slack=1 / r_ub, con=1 / r_eq)
        for name, unit in (("ineqlin", 1 / r_ub), ("eqlin", 1 / r_eq), ("lower", s), ("upper", s)):
            _multiply(result.get(name) or {}, residual=unit, marginals=1 / (unit * o))
        return result


def _multiply(fields: Any, **factors: Vector | float) -> None:
    for name, factor in factors.items():
        if fields.get(name) is not None:
            fields[name] = fields[name] * factor


def _constraints(kind: str, A: Any, b: ArrayLike | None, columns: int) -> tuple[Any, Vector]:
    matrix = sp.csr_array((0, columns)) if A is None else compressed(A)
    if matrix.shape[1] != columns:
        raise Error(f"A_{kind} has {matrix.shape[1]} columns, but c has {columns} items")
    return matrix, vector(f"b_{kind}", np.ravel([] if b is None else b), matrix.shape[0])


def _bounds(bounds: Any, columns: int) -> tuple[Vector, Vector]:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.array((0, None) if bounds is None or len(bounds) == 0 else bounds, np.float64)
    if pairs.shape not in ((2,), (1, 2), (columns, 2)):
        raise Error(f"bounds has the shape {pairs.shape}, but needs one pair or {columns}")
    lower, upper = np.broadcast_to(pairs, (columns, 2)).T  # None has become NaN
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def linprog_model(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any, integrality: Any
) -> tuple[Model, Vector, int]:
    """With the right-hand sides as given, and the count of the inequalities, which come first."""
    cost = np.ravel(np.asarray(c, np.float64))
    A_ub, upper = _constraints("ub", A_ub, b_ub, len(cost))
    A_eq, equal = _constraints("eq", A_eq, b_eq, len(cost))
    column_lower, column_upper = _bounds(bounds, len(cost))
    model = Model(
        sp.vstack([sp.csr_array(A_ub), sp.csr_array(A_eq)]),
        cost,
        row_lower=np.r_[np.full(len(upper), -np.inf), equal],
        row_upper=np.r_[upper, equal],
        column_lower=column_lower,
        column_upper=column_upper,
        integrality=0 if integrality is None else np.squeeze(integrality),
    )
    return model, np.r_[upper, equal], len(upper)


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
    model, given_rhs, split = linprog_model(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality)
    factors = model.scale(method, backend=backend, threads=threads)
    matrix = model.matrix.tocsr()
    # From the given values, since linprog refuses the infinity that the model makes of 1e20.
    rhs = np.where(np.isinf(model.row_upper), given_rhs, given_rhs * factors.row_factors)
    arguments = {
        "c": model.cost,
        "A_ub": matrix[:split],
        "b_ub": rhs[:split],
        "A_eq": matrix[split:],
        "b_eq": rhs[split:],
        "bounds": np.column_stack([model.column_lower, model.column_upper]),
        "integrality": None if integrality is None else model.integrality,
    }
    return ScaledProblem(arguments, factors)
