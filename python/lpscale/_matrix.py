"""Scaling a matrix."""

from __future__ import annotations

from ctypes import byref
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Vector, address, compressed, describe, options_for
from ._context import Error, context_for, encode


@dataclass(frozen=True)
class Magnitudes:
    """Of the nonzeros; the mean and the variance are those of log10 |x|."""

    count: int
    min: float
    max: float
    log_mean: float
    log_variance: float


@dataclass(frozen=True)
class Report:
    """`before` and `after` are None unless they were measured."""

    passes: int
    converged: bool
    left_alone: bool
    ignored_entries: int
    before: Magnitudes | None
    after: Magnitudes | None


def report_from(report: _native.Report, has_magnitudes: bool) -> Report:
    before, after = (
        Magnitudes(m.count, m.min, m.max, m.log_mean, m.log_variance) if has_magnitudes else None
        for m in (report.before, report.after)
    )
    return Report(
        report.passes,
        bool(report.converged),
        bool(report.left_alone),
        report.ignored_entries,
        before,
        after,
    )


@dataclass(frozen=True)
class Result:
    """`matrix` is diag(row_factors) @ A @ diag(column_factors), of the same kind as A."""

    matrix: Any
    row_factors: Vector
    column_factors: Vector
    report: Report


def _check_overwritable(given: Any) -> None:
    is_compressed = sp.issparse(given) and given.format in ("csc", "csr")
    values = given.data if is_compressed else given
    usable = (
        isinstance(values, np.ndarray) and values.dtype == np.float64 and values.flags.writeable
    )
    if not usable or (is_compressed and not values.flags.carray):
        raise Error("inplace=True needs a writeable CSC, CSR or dense array of float64")


def _with_values(given: Any, matrix: Any, values: Vector) -> Any:
    # SciPy tidies untidy indices in place, which would scramble a matrix that shares them.
    shares = matrix.has_canonical_format
    scaled = type(matrix)(matrix.shape)
    scaled.data = values
    scaled.indices = matrix.indices if shares else matrix.indices.copy()
    scaled.indptr = matrix.indptr if shares else matrix.indptr.copy()
    return scaled.asformat(given.format) if sp.issparse(given) else scaled.toarray()


def scale(
    A: Any,
    method: str = "auto",
    *,
    backend: str | None = None,
    threads: int | None = None,
    inplace: bool = False,
    fixed_rows: ArrayLike | None = None,
    fixed_columns: ArrayLike | None = None,
    min_factor: float | None = None,
    max_factor: float | None = None,
    magnitudes: bool = False,
) -> Result:
    """Scale a SciPy sparse array or matrix, or a NumPy array.

    CSC and CSR of float64 are not copied: the result has new values and shares A's index arrays.
    With `inplace` the values of A are overwritten, and A is the result. Lines that are True in
    `fixed_rows` or `fixed_columns` keep the factor 1. `magnitudes` fills the report's `before`
    and `after`, for two more sweeps.
    """
    if inplace:
        _check_overwritable(A)
    matrix = compressed(A)
    described = describe(matrix)
    options = options_for(matrix.shape, threads, fixed_rows, fixed_columns, min_factor, max_factor)
    options.skip_magnitudes = not magnitudes
    r, s, report = np.empty(matrix.shape[0]), np.empty(matrix.shape[1]), _native.Report()
    values = matrix.data if inplace else np.empty(len(matrix.data))
    context_for(backend).call(
        "scale",
        byref(described),
        encode(method),
        byref(options),
        address(r),
        address(s),
        address(values),
        byref(report),
    )
    if inplace and matrix is not A:
        A[...] = matrix.toarray()
    return Result(
        A if inplace else _with_values(A, matrix, values), r, s, report_from(report, magnitudes)
    )
