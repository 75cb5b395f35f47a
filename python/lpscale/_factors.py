"""The factors of a model, and the solutions that they map back."""

from __future__ import annotations

import warnings
from ctypes import byref
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, address, copy_from, copy_if_present
from ._context import call
from ._errors import Error, Path, decode, encode, number_of
from ._owner import Owner, bytes_written_by, file_holding, rereadable
from ._report import Report

# In the order of lpscale_quantity and lpscale_claim.
Quantity = Literal[
    "column_values",
    "reduced_costs",
    "row_activities",
    "row_duals",
    "objective",
    "primal_ray",
    "dual_ray",
]
Claim = Literal[None, "optimal", "stopped", "infeasible", "unbounded", "infeasible_or_unbounded"]


class Factors(Owner):
    """The way between a model and its scaled form, from `Model.scale` or `read_factors`."""

    def __init__(self) -> None:
        super().__init__("factors")
        self.report: Report | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Factors are copied and pickled as the content of their file."""
        content = bytes_written_by(self.write)
        return _factors_from, (content,), {"report": self.report}

    @property
    def row_factors(self) -> Vector:
        return copy_from(self._view.r, self._view.rows)

    @property
    def column_factors(self) -> Vector:
        return copy_from(self._view.s, self._view.columns)

    @property
    def objective_factor(self) -> float:
        return float(self._view.objective)

    def _map(self, quantity: Quantity, values: ArrayLike, to_scaled: bool) -> Vector:
        mapped = np.array(values, np.float64, order="C")  # a copy, which C maps in place
        kind = number_of(quantity, Quantity)
        with self._in_use() as handle:
            call("factors_map", handle, kind, to_scaled, address(mapped), mapped.size)
        return mapped

    def to_original(self, values: ArrayLike, quantity: Quantity = "column_values") -> Vector:
        """Map numbers of the scaled model back."""
        return self._map(quantity, values, to_scaled=False)

    def to_scaled(self, values: ArrayLike, quantity: Quantity = "column_values") -> Vector:
        """Map numbers of the original model on, as for a warm start."""
        return self._map(quantity, values, to_scaled=True)

    def unscale(self, path: Path) -> Solution:
        """Read a solver's solution of the scaled file, in the original units."""
        return Solution(self, path)

    def write(self, path: Path) -> None:
        with self._in_use() as handle:
            call("factors_write", handle, encode(path))


def read_factors(path: Path) -> Factors:
    factors = Factors()
    call("factors_read", encode(path), byref(factors._handle))
    return factors


def _factors_from(content: bytes) -> Factors:
    with file_holding(content) as path:
        return read_factors(path)


class Solution(Owner):
    """From `Factors.unscale`. What the file lacks is None, or NaN for a single number.

    `status` is in the solver's words, and `claim` in ours.
    """

    def __init__(self, factors: Factors, path: Path) -> None:
        if not isinstance(factors, Factors):
            raise Error(f"factors must be Factors, not {type(factors).__name__}")
        super().__init__("solution")
        self._factors = factors  # the library's solution points to them, so they must outlive it
        self._factors_handle = factors._handle
        with factors._in_use() as handle, rereadable(path) as (file, content):
            call("solution_read", encode(file), handle, byref(self._handle))
        self._content = content  # for copying and pickling

        view = self._view
        self.format = decode(view.format)
        self.status = decode(view.status) or None
        self.claim: Claim = get_args(Claim)[view.claim]
        self.objective = float(view.objective)
        self.column_values = copy_if_present(view.column_values, view.columns)
        self.reduced_costs = copy_if_present(view.reduced_costs, view.columns)
        self.row_activities = copy_if_present(view.row_activities, view.rows)
        self.row_duals = copy_if_present(view.row_duals, view.rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return _solution_from, (self._factors, self._content)

    def write(self, path: Path) -> None:
        """In the format in which it was read."""
        call("solution_write", self._handle, encode(path))


def _solution_from(factors: Factors, content: bytes) -> Solution:
    with file_holding(content) as path, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the original has given them
        return Solution(factors, path)
