"""What `scale` returns, and how it maps an answer."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import byref
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Vector, address
from ._context import call
from ._errors import Error, number_of
from ._factors import Quantity
from ._report import Report

# The names of a program's vectors, each with its axis: 0 for the rows and 1 for the columns.
AXES = {"cost": 1, "row_lower": 0, "row_upper": 0, "column_lower": 1, "column_upper": 1}

Mapper = Callable[[Any, Quantity, bool], Any]  # map(values, quantity, to_scaled)


def check_length(quantity: Quantity, length: int, program: _native.Program) -> None:
    if quantity == "objective":
        wanted = 1
    elif quantity in ("row_activities", "row_duals", "dual_ray"):
        wanted = program.rows
    else:
        wanted = program.columns
    if length != wanted:
        raise Error(f"there are {length} values, but the factors are for {wanted}")


def map_on_host(result: Result, values: ArrayLike, quantity: Quantity, to_scaled: bool) -> Vector:
    """For a result whose factors are NumPy's."""
    mapped = np.array(values, np.float64, order="C")  # a copy, which C maps in place
    kind = number_of(quantity, Quantity)
    r = np.ascontiguousarray(result.row_factors, np.float64)
    s = np.ascontiguousarray(result.column_factors, np.float64)
    program = _native.Program(
        bound_factor=result.bound_factor,
        objective_factor=result.objective_factor,
        rows=r.size,
        columns=s.size,
        r=address(r),
        s=address(s),
        value_bytes=mapped.itemsize,
    )
    check_length(quantity, mapped.size, program)
    call("map", byref(program), kind, to_scaled, address(mapped), address(mapped))
    return mapped


@dataclass(frozen=True)
class Result:
    """`matrix` is diag(row_factors) @ A @ diag(column_factors), of the same kind as A.

    The factors and the scaled vectors are arrays of A's package, on A's device. A vector that was
    not given is None. `bound_factor` has multiplied all bounds, and `objective_factor` the costs;
    both are 1 unless the method has the stage "bound-objective".
    """

    matrix: Any
    row_factors: Any
    column_factors: Any
    report: Report
    cost: Any = None
    row_lower: Any = None
    row_upper: Any = None
    column_lower: Any = None
    column_upper: Any = None
    bound_factor: float = 1.0
    objective_factor: float = 1.0
    transposed: Any = None
    # None if the factors are NumPy's.
    _mapper: Mapper | None = field(default=None, repr=False, compare=False)

    def _map(self, values: Any, quantity: Quantity, to_scaled: bool) -> Any:
        if self._mapper:
            return self._mapper(values, quantity, to_scaled)
        return map_on_host(self, values, quantity, to_scaled)

    def to_original(self, values: Any, quantity: Quantity = "column_values") -> Any:
        """Map numbers of the scaled program back, into a new array."""
        return self._map(values, quantity, to_scaled=False)

    def to_scaled(self, values: Any, quantity: Quantity = "column_values") -> Any:
        """Map numbers of the original program on, as for a warm start."""
        return self._map(values, quantity, to_scaled=True)
