"""Scaling a matrix."""

from __future__ import annotations

from ctypes import byref
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Vector, address, compressed, describe, options_for, with_arrays
from ._context import Progress, backend_named, call
from ._errors import Error, encode
from ._report import Report, report_from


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
    if is_compressed and any(np.may_share_memory(values, a) for a in (given.indptr, given.indices)):
        raise Error("inplace=True needs data that does not overlap indptr or indices")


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
    start_rows: ArrayLike | None = None,
    start_columns: ArrayLike | None = None,
    symmetric: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Scale a SciPy sparse array or matrix, or a NumPy array.

    The result shares no memory with A, unless `inplace` is set: then the values of A are
    overwritten, and A is the result. Factors start from `start_rows` and `start_columns`, or from
    1, and stay there for what is True in `fixed_rows` or `fixed_columns`. With `symmetric`, A is
    one triangle, and rows and columns get the same factors. `magnitudes` fills the report's
    `before` and `after`. `progress(task, fraction)` is called now and then; an exception in it
    stops the call, and leaves A as it was.
    """
    if inplace:
        _check_overwritable(A)
    matrix = compressed(A)
    described = describe(matrix, copy_indices=not inplace or progress is not None)
    described.symmetric = symmetric
    offsets, indices, given = described.owners
    shape = described.rows, described.columns
    options = options_for(
        shape, threads, fixed_rows, fixed_columns, min_factor, max_factor, start_rows, start_columns
    )
    options.skip_magnitudes = not magnitudes
    r, s, report = np.empty(shape[0]), np.empty(shape[1]), _native.Report()
    values = given if inplace else np.zeros(given.size)
    call(
        "scale",
        byref(described),
        encode(method),
        byref(options),
        *map(address, (r, s, values)),
        byref(report),
        backend=backend_named(backend),
        progress=progress,
    )
    scaled = with_arrays(matrix, offsets, indices, values)
    if not inplace:
        A = scaled.asformat(A.format) if sp.issparse(A) else scaled.toarray()
    elif matrix is not A:
        A[...] = scaled.toarray()
    return Result(A, r, s, report_from(report, magnitudes))
