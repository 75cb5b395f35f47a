"""Scaling a matrix or a program whose arrays are on the host."""

from __future__ import annotations

from contextlib import ExitStack
from ctypes import byref, pointer
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from . import _native
from ._arrays import Vector, address, compressed, describe, narrowed, vector, with_arrays
from ._context import borrow_context, call
from ._device_arrays import is_on_device
from ._errors import Error, encode
from ._factors import Quantity
from ._mpi import failing_together, scaling_function, wanted_range
from ._packages import Dtype, Package, package_of
from ._repeats import without_repeats
from ._report import report_from
from ._result import AXES, Mapper, Result, map_on_host
from ._task import Task, is_array


def _is_writeable_float64(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype == np.float64 and values.flags.writeable


def _check_overwritable(given: Any) -> None:
    is_compressed = sp.issparse(given) and given.format in ("csc", "csr")
    if is_compressed:  # C writes straight into its data
        can_be_written = _is_writeable_float64(given.data) and given.data.flags.carray
    else:
        can_be_written = _is_writeable_float64(given)
    if not can_be_written:
        raise Error("inplace=True needs a writeable CSC, CSR or dense array of float64")
    if is_compressed:
        for array in given.indptr, given.indices:
            if np.may_share_memory(given.data, array):
                raise Error("inplace=True needs data that does not overlap indptr or indices")


class _HostMatrix:
    """The arrays of one call, which it keeps alive.

    `described` and then `arguments_for` give C's arguments, and `result` follows the call.
    """

    def __init__(self, A: Any, task: Task) -> None:
        if task.inplace:
            _check_overwritable(A)
        self._given = A
        self._task = task
        self._matrix = compressed(A)

        # A new matrix needs its own indices, and a progress callback could change the caller's.
        copy_indices = not task.inplace or task.progress is not None
        self.described = describe(self._matrix, copy_indices)
        self.described.symmetric = task.symmetric

        offsets, indices, _ = self.described.owners
        self._sums = without_repeats(self._matrix, offsets, indices)
        if self._sums is not None:
            self.described.values = address(self._sums)

    def arguments_for(self, shape: tuple[int, int]) -> tuple[Any, ...]:
        """The arguments of lpscale_scale after the matrix, with room for `shape` factors."""
        task = self._task
        offsets, _, values = self.described.owners
        if task.inplace:
            self._scaled = values
        else:
            self._scaled = np.empty(values.size)
            self._scaled[offsets[-1] :] = 0  # SciPy may keep room to spare
        self._r = np.empty(shape[0])
        self._s = np.empty(shape[1])
        self._report = _native.Report()
        options = task.options_for(shape, task.fixed)
        return (
            encode(task.method),
            byref(options),
            address(self._r),
            address(self._s),
            address(self._scaled),
            byref(self._report),
        )

    def result(self) -> Result:
        """Its matrix has the format of the given one."""
        given = self._given
        offsets, indices, _ = self.described.owners
        if self._task.inplace:
            matrix = given
            if self._matrix is not given:  # a dense array, which was scaled as a sparse copy
                given[...] = with_arrays(self._matrix, offsets, indices, self._scaled).toarray()
        else:
            scaled = with_arrays(self._matrix, offsets, indices, self._scaled)
            matrix = scaled.asformat(given.format) if sp.issparse(given) else scaled.toarray()
        return Result(matrix, self._r, self._s, report_from(self._report, self._task.magnitudes))


def _vector_to_overwrite(name: str, given: Any, count: int, inplace: bool) -> Vector:
    """The array that C scales in place: the caller's own with `inplace`, and otherwise a copy."""
    if is_on_device(given):
        raise Error(f"{name} is on a device, but the matrix is on the host")
    if not (inplace and is_array(given)):
        return vector(name, given, count)
    if not (_is_writeable_float64(given) and given.flags.carray and given.shape == (count,)):
        raise Error(
            f"inplace=True needs {name} as a writeable, contiguous array of {count} float64"
        )
    own: Vector = given
    return own


def scale_on_host(A: Any, task: Task) -> Result:
    matrix = _HostMatrix(A, task)
    shape = matrix.described.rows, matrix.described.columns
    described = byref(matrix.described)
    arguments = matrix.arguments_for(shape)
    if not task.vectors:
        call("scale", described, *arguments, backend=task.backend, progress=task.progress)
        return matrix.result()

    program = _native.Program()
    vectors: dict[str, Any] = {}
    for name, given in task.vectors.items():
        array = _vector_to_overwrite(name, given, shape[AXES[name]], task.inplace)
        vectors[name] = array
        start = address(array) if array.size else None
        setattr(program, name, _native.Vector(start, start))  # read and written in one place
    call(
        "scale_program",
        described,
        byref(program),
        *arguments,
        backend=task.backend,
        progress=task.progress,
    )
    return replace(
        matrix.result(),
        bound_factor=program.bound_factor,
        objective_factor=program.objective_factor,
        **vectors,
    )


def _targets(data: Any, task: Task) -> dict[str, Any]:
    """By name, NumPy's view of each array that inplace=True is to overwrite."""
    arrays = {"data": data, **task.vectors}
    targets = {name: np.asarray(array) for name, array in arrays.items() if is_array(array)}
    for name, target in targets.items():
        if not target.flags.writeable or target.dtype != targets["data"].dtype:
            raise Error(f"inplace=True needs {name} to be writeable, and of the matrix's type")
        for other in targets.keys() - {name}:
            # Lower and upper bounds get the same factors, so they may be one array.
            are_bounds_of_one_axis = name.partition("_")[0] == other.partition("_")[0]
            if np.shares_memory(target, targets[other]) and not are_bounds_of_one_axis:
                raise Error(f"the scaled {name} would overwrite {other}, in the same array")
    return targets


def _mapper_for(package: Package, dtype: Dtype, doubles: Result) -> Mapper:
    """Maps with the factors in `doubles`, and converts the outcome to the package's array."""
    # Only the factors are kept, so that the scaled doubles can be freed.
    factors = Result(
        matrix=None,
        row_factors=doubles.row_factors,
        column_factors=doubles.column_factors,
        report=doubles.report,
        bound_factor=doubles.bound_factor,
        objective_factor=doubles.objective_factor,
    )

    def mapper(values: Any, quantity: Quantity, to_scaled: bool) -> Any:
        mapped = map_on_host(factors, np.asarray(values), quantity, to_scaled)
        return package.from_numpy(quantity, mapped.astype(dtype))

    return mapper


def scale_through_scipy(A: Any, package: Package, task: Task) -> Result:
    """For another package's matrix on the host. It is scaled in doubles, and then converted."""
    parts = package.parts(A)
    data = np.asarray(parts.data)
    dtype = data.dtype
    if dtype not in (np.float32, np.float64):
        raise Error(f"the matrix must hold float32 or float64, not {dtype}; convert it")
    targets = _targets(data, task) if task.inplace else {}

    # Scale a SciPy matrix over the same arrays, into new ones.
    empty = sp.csr_array(parts.shape) if parts.format == "csr" else sp.csc_array(parts.shape)
    view = with_arrays(empty, np.asarray(parts.indptr), np.asarray(parts.indices), data)
    into_copies = replace(task, inplace=False, has_float32_factors=dtype == np.float32)
    doubles = scale_on_host(view, into_copies)

    # All is converted, and so checked, before any array of the caller's is overwritten.
    converted = {}
    for name in [*task.vectors, "row_factors", "column_factors"]:
        converted[name] = narrowed(name, getattr(doubles, name), dtype)
    converted["data"] = narrowed("data", doubles.matrix.data, dtype)
    fields = {name: package.from_numpy(name, values) for name, values in converted.items()}

    # What is overwritten stands in the result itself.
    for name, target in targets.items():
        target[:] = converted[name]
        fields[name] = task.vectors.get(name)
    values = fields.pop("data")
    matrix = A if task.inplace else package.with_values(A, values)
    return replace(doubles, matrix=matrix, _mapper=_mapper_for(package, dtype, doubles), **fields)


def _describe_block(
    described: _native.Matrix, comm: Any, wanted: range | None
) -> tuple[_native.Block, tuple[int, int]]:
    """A rank's block, and how many factors it gets: for its own lines, and the wanted others."""
    if described.layout == _native.CSR:
        wanted = wanted_range(comm, wanted, described.columns)
        shape = described.rows, len(wanted)
    else:
        wanted = wanted_range(comm, wanted, described.rows)
        shape = len(wanted), described.columns
    block = _native.Block(
        matrix=pointer(described), first_wanted=wanted.start, wanted_count=len(wanted)
    )
    return block, shape


def scale_on_ranks(A: Any, comm: Any, wanted: range | None, task: Task) -> Result:
    with ExitStack() as borrowed:
        # All that may fail on one rank alone is done here, before the collective call.
        with failing_together(comm):
            if package_of(A):
                raise Error("a rank's block must be on the host, in SciPy's or NumPy's arrays")
            if task.vectors:
                raise Error(
                    "with comm, only the matrix is scaled; multiply the vectors by its factors"
                )
            function = scaling_function()
            matrix = _HostMatrix(A, task)
            block, shape = _describe_block(matrix.described, comm, wanted)
            arguments = matrix.arguments_for(shape)
            context = borrowed.enter_context(borrow_context(task.backend))
        context.run(function, comm.py2f(), byref(block), *arguments, progress=task.progress)
    return matrix.result()
