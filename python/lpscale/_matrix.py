"""Scaling a matrix."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from ctypes import byref, pointer
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from . import _native
from ._arrays import address, compressed, describe, options_for, with_arrays
from ._context import Progress, backend_named, borrow_context, call
from ._errors import Error, encode, warn
from ._mpi import failing_together, scaling_function, wanted_range
from ._on_device import DeviceProblem, is_device_matrix
from ._repeats import without_repeats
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


@dataclass
class _Request:
    """The arguments of `scale`. `options` makes C's for a shape and the fixed lines."""

    method: str
    backend: str
    inplace: bool
    symmetric: bool
    magnitudes: bool
    progress: Progress | None
    options: Callable[..., _native.Options]
    fixed: tuple[Any, Any]

    def options_for(self, shape: tuple[int, int], fixed: tuple[Any, Any]) -> _native.Options:
        options = self.options(shape, fixed_rows=fixed[0], fixed_columns=fixed[1])
        options.skip_magnitudes = not self.magnitudes
        return options


def _refuse_foreign_sparse(A: Any) -> None:
    package = type(A).__module__.partition(".")[0]
    is_sparse = hasattr(A, "nse") or "sparse" in str(getattr(A, "layout", ""))
    if package in ("jax", "torch") and is_sparse:
        message = f"the sparse types of {package} are not supported; convert to SciPy's or CuPy's"
        raise Error(message, "unsupported")


def _scale_on_device(A: Any, transposed: Any, request: _Request) -> Result:
    if not request.inplace or request.symmetric:
        raise Error("a matrix on a device needs inplace=True, and cannot be one triangle")
    if not getattr(A, "has_canonical_format", True):
        warn("on a device, repeated entries are not added up; call A.sum_duplicates() first")
    problem, report = DeviceProblem(A, transposed), _native.Report()
    rows = problem.take_marks("fixed_rows", request.fixed[0], problem.shape[0])
    columns = problem.take_marks("fixed_columns", request.fixed[1], problem.shape[1])
    options = request.options_for(problem.shape, (rows, columns))
    problem.wait_for_other_streams()
    arguments = byref(problem.described), encode(request.method), byref(options), byref(report)
    call("scale_on_device", *arguments, progress=request.progress)
    return Result(A, problem.r, problem.s, report_from(report, request.magnitudes))


class _HostProblem:
    def __init__(self, A: Any, request: _Request) -> None:
        if request.inplace:
            _check_overwritable(A)
        self._given, self._request, self._matrix = A, request, compressed(A)
        self.described = describe(self._matrix, not request.inplace or request.progress is not None)
        self.described.symmetric = request.symmetric
        self._sums = without_repeats(self._matrix, *self.described.owners[:2])
        if self._sums is not None:
            self.described.values = address(self._sums)

    def arguments_for(self, shape: tuple[int, int]) -> tuple[Any, ...]:
        """Those that follow the matrix, for so many factors of rows and of columns."""
        request, values = self._request, self.described.owners[-1]
        self._values = values
        if not request.inplace:
            self._values = np.empty(values.size)
            self._values[self.described.owners[0][-1] :] = 0  # SciPy may keep room to spare
        self._r, self._s, self._report = np.empty(shape[0]), np.empty(shape[1]), _native.Report()
        options = request.options_for(shape, request.fixed)
        results = map(address, (self._r, self._s, self._values))
        return encode(request.method), byref(options), *results, byref(self._report)

    def result(self) -> Result:
        A, (offsets, indices, _) = self._given, self.described.owners
        if not self._request.inplace:
            scaled = with_arrays(self._matrix, offsets, indices, self._values)
            A = scaled.asformat(A.format) if sp.issparse(A) else scaled.toarray()
        elif self._matrix is not A:
            A[...] = with_arrays(self._matrix, offsets, indices, self._values).toarray()
        return Result(A, self._r, self._s, report_from(self._report, self._request.magnitudes))


def _scale_on_host(A: Any, request: _Request) -> Result:
    problem = _HostProblem(A, request)
    arguments = problem.arguments_for((problem.described.rows, problem.described.columns))
    call(
        "scale",
        byref(problem.described),
        *arguments,
        backend=request.backend,
        progress=request.progress,
    )
    return problem.result()


def _scale_on_ranks(A: Any, comm: Any, wanted: range | None, request: _Request) -> Result:
    with ExitStack() as borrowed:
        with failing_together(comm):
            if is_device_matrix(A):
                raise Error("a rank's block must be on the host")
            function, problem = scaling_function(), _HostProblem(A, request)
            a = problem.described
            wanted = wanted_range(comm, wanted, a.columns if a.layout else a.rows)
            block = _native.Block(
                matrix=pointer(a), first_wanted=wanted.start, wanted_count=len(wanted)
            )
            arguments = problem.arguments_for(
                (a.rows, len(wanted)) if a.layout else (len(wanted), a.columns)
            )
            context = borrowed.enter_context(borrow_context(request.backend))
        context.run(function, comm.py2f(), byref(block), *arguments, progress=request.progress)
    return problem.result()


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
    row_groups: ArrayLike | None = None,
    symmetric: bool = False,
    transposed: Any = None,
    comm: Any = None,
    wanted: range | None = None,
    progress: Progress | None = None,
) -> Result:
    """Scale a SciPy sparse array or matrix, a NumPy array, or a sparse matrix on a GPU.

    The result shares no memory with A, unless `inplace` is set: then the values of A are
    overwritten, and A is the result. Factors start from `start_rows` and `start_columns`, or from
    1, and stay there for what is True in `fixed_rows` or `fixed_columns`. With `symmetric`, A is
    one triangle, and rows and columns get the same factors. `magnitudes` fills the report's
    `before` and `after`. `progress(task, fraction)` is called now and then; an exception in it
    stops the call, and leaves A as it was.

    Repeated entries of a SciPy matrix are one sum, as they are to SciPy. The result has the same
    pattern as A, with the scaled sum in the first of its places.

    `row_groups` has a whole number for each row. Rows with the same number get one factor, as
    those of a cone must, and a negative number leaves a row by itself.

    A matrix whose `indptr`, `indices` and `data` are on a device, such as CuPy's, is scaled there,
    in place. `transposed` may be a copy of it in the other order, which is used and scaled too.

    With an mpi4py communicator `comm`, A is this rank's block of rows (CSR) or of columns (CSC).
    Factors and options are then for its own lines, and for the range of crossing lines that is
    `wanted`, by default an even share.
    """
    options = partial(
        options_for,
        threads=threads,
        min_factor=min_factor,
        max_factor=max_factor,
        start_rows=start_rows,
        start_columns=start_columns,
        row_groups=row_groups,
    )
    fixed, backend = (fixed_rows, fixed_columns), backend_named(backend)
    request = _Request(method, backend, inplace, symmetric, magnitudes, progress, options, fixed)
    if not sp.issparse(A):
        _refuse_foreign_sparse(A)
    if comm is not None:
        return _scale_on_ranks(A, comm, wanted, request)
    if is_device_matrix(A):
        return _scale_on_device(A, transposed, request)
    if transposed is not None or wanted is not None:
        raise Error("transposed is only for a matrix on a device, and wanted only with comm")
    return _scale_on_host(A, request)
