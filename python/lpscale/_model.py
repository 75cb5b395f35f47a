"""Whole models, their factors and their solutions."""

from __future__ import annotations

import ctypes
import os
import weakref
from collections.abc import Sequence
from ctypes import byref
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Vector, address, compressed, copy_from, describe, options_for, vector
from ._context import Error, context_for, decode, encode, plain_context
from ._matrix import Report, report_from
from ._native import library

Path = str | os.PathLike[str]
Format = Literal["auto", "mps", "free-mps", "fixed-mps", "lp", "mtx"]
Quantity = Literal[
    "column_values",
    "reduced_costs",
    "row_activities",
    "row_duals",
    "objective",
    "primal_ray",
    "dual_ray",
]


def _number_of(word: str, choices: Any) -> int:
    if word not in get_args(choices):
        raise Error(f"{word!r} is none of {', '.join(get_args(choices))}")
    return get_args(choices).index(word)


def _names(pointer: Any, count: int) -> list[str]:
    return [decode(pointer[k]) for k in range(count)]


def _name_array(what: str, names: Sequence[str] | None, count: int) -> Any:
    if names is not None and len(names) != count:
        raise Error(f"there are {len(names)} {what}, but {count} are needed")
    return None if names is None else (ctypes.c_char_p * count)(*map(encode, names))


class _Owner:
    """Owns an object of the library, which the next call makes at `byref(self._handle)`."""

    def __init__(self, kind: str) -> None:
        self._handle = ctypes.c_void_p()
        self._view_of = getattr(library, f"lpscale_{kind}_view")
        weakref.finalize(self, getattr(library, f"lpscale_{kind}_free"), self._handle)

    @property
    def _view(self) -> Any:
        return self._view_of(self._handle).contents


@dataclass(frozen=True)
class Violations:
    """The largest absolute violation of each kind, and the objective at the point."""

    row: float
    bound: float
    integrality: float
    dual: float
    objective: float


class Model(_Owner):
    """Minimise cost @ x + constant, with row_lower <= matrix @ x <= row_upper and bounds on x.

    `integrality` is as in SciPy: 1 integer, 2 semicontinuous, 3 both. Properties give copies.
    """

    def __init__(
        self,
        matrix: Any,
        cost: ArrayLike = 0.0,
        *,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        column_lower: ArrayLike = 0.0,
        column_upper: ArrayLike = np.inf,
        integrality: ArrayLike = 0,
        constant: float = 0.0,
        maximize: bool = False,
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
    ) -> None:
        super().__init__("model")
        described = describe(compressed(matrix))
        rows, columns = described.rows, described.columns
        arrays = {
            "cost": vector("cost", cost, columns),
            "row_lower": vector("row_lower", row_lower, rows),
            "row_upper": vector("row_upper", row_upper, rows),
            "column_lower": vector("column_lower", column_lower, columns),
            "column_upper": vector("column_upper", column_upper, columns),
            "column_kinds": vector("integrality", integrality, columns, np.uint8),
        }
        lp = _native.Lp(
            matrix=ctypes.pointer(described),
            row_names=_name_array("row_names", row_names, rows),
            column_names=_name_array("column_names", column_names, columns),
            constant=constant,
            maximize=maximize,
            **{name: address(array) for name, array in arrays.items()},
        )
        plain_context().call("model_create", byref(lp), byref(self._handle))

    @property
    def shape(self) -> tuple[int, int]:
        matrix = self._view.matrix.contents
        return matrix.rows, matrix.columns

    @property
    def matrix(self) -> Any:
        """A scipy.sparse.csc_array."""
        matrix = self._view.matrix.contents
        offsets = copy_from(matrix.offsets, matrix.columns + 1, np.int64)
        entries = int(offsets[-1])
        if entries < 2**31:  # SciPy's solvers take no wider indices
            offsets = offsets.astype(np.int32)
        indices = copy_from(matrix.indices, entries, np.int32)
        return sp.csc_array((copy_from(matrix.values, entries), indices, offsets), self.shape)

    @property
    def cost(self) -> Vector:
        return copy_from(self._view.cost, self.shape[1])

    @property
    def row_lower(self) -> Vector:
        return copy_from(self._view.row_lower, self.shape[0])

    @property
    def row_upper(self) -> Vector:
        return copy_from(self._view.row_upper, self.shape[0])

    @property
    def column_lower(self) -> Vector:
        return copy_from(self._view.column_lower, self.shape[1])

    @property
    def column_upper(self) -> Vector:
        return copy_from(self._view.column_upper, self.shape[1])

    @property
    def integrality(self) -> NDArray[np.uint8]:
        return copy_from(self._view.column_kinds, self.shape[1], np.uint8)

    @property
    def constant(self) -> float:
        return float(self._view.constant)

    @property
    def maximize(self) -> bool:
        return bool(self._view.maximize)

    @property
    def row_names(self) -> list[str]:
        return _names(self._view.row_names, self.shape[0])

    @property
    def column_names(self) -> list[str]:
        return _names(self._view.column_names, self.shape[1])

    def scale(
        self,
        method: str = "auto",
        *,
        backend: str | None = None,
        threads: int | None = None,
        fixed_rows: ArrayLike | None = None,
        fixed_columns: ArrayLike | None = None,
        min_factor: float | None = None,
        max_factor: float | None = None,
    ) -> Factors:
        """Scale this model in place, and return the way back. Integer columns keep the factor 1."""
        options = options_for(
            self.shape, threads, fixed_rows, fixed_columns, min_factor, max_factor
        )
        factors, report = Factors(), _native.Report()
        context_for(backend).call(
            "model_scale",
            self._handle,
            encode(method),
            byref(options),
            byref(factors._handle),
            byref(report),
        )
        factors.report = report_from(report, True)
        return factors

    def write(
        self,
        path: Path,
        factors: Factors | None = None,
        factors_path: Path | None = None,
        *,
        format: Format = "auto",
        portable: bool = False,
    ) -> None:
        """Write the model. Give its `factors`, so that they learn of the names that change.

        With `factors_path` they are written too. `portable` writes a minimisation without a
        constant, which all solvers read alike.
        """
        options = _native.FileOptions(format=_number_of(format, Format), portable=portable)
        handle = factors._handle if factors else None
        beside = None if factors_path is None else encode(factors_path)
        plain_context().call(
            "model_write", self._handle, encode(path), byref(options), handle, beside
        )

    def check(self, column_values: ArrayLike, row_duals: ArrayLike | None = None) -> Violations:
        """How far a point is from being a solution."""
        x = vector("column_values", column_values, self.shape[1])
        y = None if row_duals is None else vector("row_duals", row_duals, self.shape[0])
        found = _native.Violations()
        plain_context().call("model_check", self._handle, address(x), address(y), byref(found))
        return Violations(
            found.row.value,
            found.bound.value,
            found.integrality.value,
            found.dual.value,
            found.objective,
        )


def read(path: Path, *, format: Format = "auto", allow_missing_end: bool = False) -> Model:
    """Read MPS, LP or Matrix Market, compressed or not."""
    model = Model.__new__(Model)
    _Owner.__init__(model, "model")
    options = _native.FileOptions(
        format=_number_of(format, Format), allow_missing_end=allow_missing_end
    )
    plain_context().call("model_read", encode(path), byref(options), byref(model._handle))
    return model


class Factors(_Owner):
    """The way between a model and its scaled form, from `Model.scale` or `read_factors`."""

    def __init__(self) -> None:
        super().__init__("factors")
        self.report: Report | None = None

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
        mapped = np.array(values, np.float64, order="C")
        plain_context().call(
            "factors_map",
            self._handle,
            _number_of(quantity, Quantity),
            to_scaled,
            address(mapped),
            mapped.size,
        )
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
        plain_context().call("factors_write", self._handle, encode(path))


def read_factors(path: Path) -> Factors:
    factors = Factors()
    plain_context().call("factors_read", encode(path), byref(factors._handle))
    return factors


class Solution(_Owner):
    """From `Factors.unscale`. What the file lacks is None, or NaN for a single number."""

    def __init__(self, factors: Factors, path: Path) -> None:
        super().__init__("solution")
        self._factors = factors  # which the library's object points to
        plain_context().call("solution_read", encode(path), factors._handle, byref(self._handle))
        view = self._view
        self.format = decode(view.format)
        self.objective = float(view.objective)
        self.column_values: Vector = copy_from(view.column_values, view.columns)
        self.reduced_costs = _if_present(view.reduced_costs, view.columns)
        self.row_activities = _if_present(view.row_activities, view.rows)
        self.row_duals = _if_present(view.row_duals, view.rows)

    def write(self, path: Path) -> None:
        """In the format in which it was read."""
        plain_context().call("solution_write", self._handle, encode(path))


def _if_present(pointer: int | None, count: int) -> Vector | None:
    return copy_from(pointer, count) if pointer else None
