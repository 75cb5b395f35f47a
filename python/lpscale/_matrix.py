"""Scaling a matrix."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import byref
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _native
from ._arrays import address, compressed, describe, options_for, with_arrays
from ._context import Progress, backend_named, call
from ._errors import Error, encode
from ._on_device import DeviceProblem, is_device_matrix
from ._report import Report, report_from


@dataclass(frozen=True)
class Result:
    """`matrix` is diag(row_factors) @ A @ diag(column_factors), of the same kind as A.

    The factors are NumPy arrays, unless A is on a device: then they are there too.
    """

    matrix: Any
    row_factors: Any
    column_factors: Any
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


@dataclass(frozen=True)
class _Request:
    method: bytes
    magnitudes: bool
    progress: Progress | None

    def run(
        self,
        name: str,
        matrix: Any,
        options: _native.Options,
        *results: Any,
        backend: str | None = None,
    ) -> Report:
        options.skip_magnitudes, report = not self.magnitudes, _native.Report()
        arguments = byref(matrix), self.method, byref(options), *results, byref(report)
        call(name, *arguments, backend=backend, progress=self.progress)
        return report_from(report, self.magnitudes)


_Options = Callable[..., _native.Options]


def _scale_on_device(
    A: Any,
    transposed: Any,
    request: _Request,
    options: _Options,
    fixed_rows: Any,
    fixed_columns: Any,
) -> Result:
    problem = DeviceProblem(A, transposed)
    chosen = options(
        problem.shape,
        fixed_rows=problem.take_marks("fixed_rows", fixed_rows, problem.shape[0]),
        fixed_columns=problem.take_marks("fixed_columns", fixed_columns, problem.shape[1]),
    )
    problem.wait_for_other_streams()
    return Result(
        A, problem.r, problem.s, request.run("scale_on_device", problem.described, chosen)
    )


def _scale_on_host(
    A: Any, request: _Request, options: _Options, backend: str, inplace: bool, symmetric: bool
) -> Result:
    if inplace:
        _check_overwritable(A)
    matrix = compressed(A)
    described = describe(matrix, copy_indices=not inplace or request.progress is not None)
    described.symmetric = symmetric
    offsets, indices, given = described.owners
    shape = described.rows, described.columns
    r, s = np.empty(shape[0]), np.empty(shape[1])
    values = given if inplace else np.zeros(given.size)
    report = request.run(
        "scale", described, options(shape), *map(address, (r, s, values)), backend=backend
    )
    scaled = with_arrays(matrix, offsets, indices, values)
    if not inplace:
        A = scaled.asformat(A.format) if sp.issparse(A) else scaled.toarray()
    elif matrix is not A:
        A[...] = scaled.toarray()
    return Result(A, r, s, report)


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
    transposed: Any = None,
    progress: Progress | None = None,
) -> Result:
    """Scale a SciPy sparse array or matrix, a NumPy array, or a sparse matrix on a GPU.

    The result shares no memory with A, unless `inplace` is set: then the values of A are
    overwritten, and A is the result. Factors start from `start_rows` and `start_columns`, or from
    1, and stay there for what is True in `fixed_rows` or `fixed_columns`. With `symmetric`, A is
    one triangle, and rows and columns get the same factors. `magnitudes` fills the report's
    `before` and `after`. `progress(task, fraction)` is called now and then; an exception in it
    stops the call, and leaves A as it was.

    A matrix whose `indptr`, `indices` and `data` are on a device, such as CuPy's, is scaled there,
    in place. `transposed` may be a copy of it in the other order, which is used and scaled too.
    """
    request = _Request(encode(method), magnitudes, progress)
    options = partial(
        options_for,
        threads=threads,
        min_factor=min_factor,
        max_factor=max_factor,
        start_rows=start_rows,
        start_columns=start_columns,
    )
    if is_device_matrix(A):
        if not inplace or symmetric:
            raise Error("a matrix on a device needs inplace=True, and cannot be one triangle")
        return _scale_on_device(A, transposed, request, options, fixed_rows, fixed_columns)
    if transposed is not None:
        raise Error("transposed is only for a matrix on a device")
    options = partial(options, fixed_rows=fixed_rows, fixed_columns=fixed_columns)
    return _scale_on_host(A, request, options, backend_named(backend), inplace, symmetric)
