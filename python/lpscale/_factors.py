"""The factors of a model, and the solutions that they map back."""

from __future__ import annotations

from ctypes import byref
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, address, copy_from
from ._context import call
from ._errors import Error, Path, decode, encode, number_of
from ._owner import Owner, bytes_written_by, file_holding
from ._report import Report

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
        return _factors_from, (bytes_written_by(self.write),), {"report": self.report}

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
        mapped, kind = np.array(values, np.float64, order="C"), number_of(quantity, Quantity)
        with self._in_use() as handle:
            call("factors_map", handle, kind, to_scaled, address(mapped), mapped.size)
        return mapped

    def to_original(self, values: ArrayLike, quantity: Quantity = "column_values") -> Vector:
        """Map numbers of the scaled model back."""
        return self._map(quantity, values, False)

    def to_scaled(self, values: ArrayLike, quantity: Quantity = "column_values") -> Vector:
        """Map numbers of the original model on, as for a warm start."""
        return self._map(quantity, values, True)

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


class _SolutionFile(Owner):
    """A copy holds only the text that this would write."""

    def __init__(self, factors: Factors, path: Path) -> None:
        super().__init__("solution")
        self._kept = factors, factors._handle  # which the library's object points to
        with factors._in_use() as handle:
            call("solution_read", encode(path), handle, byref(self._handle))

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (bytes_written_by(self.write),)

    def write(self, path: Path) -> None:
        call("solution_write", self._handle, encode(path))


class Solution:
    """From `Factors.unscale`. What the file lacks is None, or NaN for a single number.

    `status` is in the solver's words, and `claim` in ours.
    """

    def __init__(self, factors: Factors, path: Path) -> None:
        if not isinstance(factors, Factors):
            raise Error(f"factors must be Factors, not {type(factors).__name__}")
        file = _SolutionFile(factors, path)
        view = file._view
        self._file: _SolutionFile | bytes = file
        self._tolerance, self._objective_slack = view.tolerance, view.objective_slack
        self.format = decode(view.format)
        self.status = decode(view.status) or None
        self.claim: Claim = get_args(Claim)[view.claim]
        self.objective = float(view.objective)
        self.column_values = _if_present(view.column_values, view.columns)
        self.reduced_costs = _if_present(view.reduced_costs, view.columns)
        self.row_activities = _if_present(view.row_activities, view.rows)
        self.row_duals = _if_present(view.row_duals, view.rows)

    def write(self, path: Path) -> None:
        """In the format in which it was read."""
        if isinstance(self._file, bytes):
            call("write_text", encode(path), self._file, len(self._file))
        else:
            self._file.write(path)


def _if_present(pointer: int | None, count: int) -> Vector | None:
    return copy_from(pointer, count) if pointer else None
