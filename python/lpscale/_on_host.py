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
from ._packages import Package, package_of
from ._repeats import without_repeats
from ._report import report_from
from ._result import AXES, Result, map_on_host
from ._task import Task, is_array


def _is_writeable_float64(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype == np.float64 and values.flags.writeable


def _check_overwritable(given: Any) -> None:
    is_compressed = sp.issparse(given) and given.format in ("csc", "csr")
    values = given.data if is_compressed else given
    if not _is_writeable_float64(values) or (is_compressed and not values.flags.carray):
        raise Error("inplace=True needs a writeable CSC, CSR or dense array of float64")
    if is_compressed and any(np.may_share_memory(values, a) for a in (given.indptr, given.indices)):
        raise Error("inplace=True needs data that does not overlap indptr or indices")


class _HostMatrix:
    def __init__(self, A: Any, task: Task) -> None:
        if task.inplace:
            _check_overwritable(A)
        self._given, self._task, self._matrix = A, task, compressed(A)
        self.described = describe(self._matrix, not task.inplace or task.progress is not None)
        self.described.symmetric = task.symmetric
        self._sums = without_repeats(self._matrix, *self.described.owners[:2])
        if self._sums is not None:
            self.described.values = address(self._sums)

    def arguments_for(self, shape: tuple[int, int]) -> tuple[Any, ...]:
        """Those that follow the matrix, for so many factors of rows and of columns."""
        task, values = self._task, self.described.owners[-1]
        self._values = values
        if not task.inplace:
            self._values = np.empty(values.size)
            self._values[self.described.owners[0][-1] :] = 0  # SciPy may keep room to spare
        self._r, self._s, self._report = np.empty(shape[0]), np.empty(shape[1]), _native.Report()
        options = task.options_for(shape, task.fixed)
        results = map(address, (self._r, self._s, self._values))
        return encode(task.method), byref(options), *results, byref(self._report)

    def result(self) -> Result:
        A, (offsets, indices, _) = self._given, self.described.owners
        if not self._task.inplace:
            scaled = with_arrays(self._matrix, offsets, indices, self._values)
            A = scaled.asformat(A.format) if sp.issparse(A) else scaled.toarray()
        elif self._matrix is not A:
            A[...] = with_arrays(self._matrix, offsets, indices, self._values).toarray()
        return Result(A, self._r, self._s, report_from(self._report, self._task.magnitudes))


def _vector_to_overwrite(name: str, given: Any, count: int, inplace: bool) -> Vector:
    """The caller's own array, or else a copy."""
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
    a, arguments = byref(matrix.described), matrix.arguments_for(shape)
    if not task.vectors:
        call("scale", a, *arguments, backend=task.backend, progress=task.progress)
        return matrix.result()

    program = _native.Program()
    vectors: dict[str, Any] = {}
    for name, given in task.vectors.items():
        vectors[name] = _vector_to_overwrite(name, given, shape[AXES[name]], task.inplace)
        start = address(vectors[name]) if vectors[name].size else None
        setattr(program, name, _native.Vector(start, start))
    call(
        "scale_program", a, byref(program), *arguments, backend=task.backend, progress=task.progress
    )
    scalars = {"bound_factor": program.bound_factor, "objective_factor": program.objective_factor}
    return replace(matrix.result(), **vectors, **scalars)


def _targets(data: Any, task: Task) -> dict[str, Any]:
    """By name, NumPy's view of each array that inplace=True is to overwrite."""
    arrays = {"data": data, **task.vectors}
    targets = {name: np.asarray(array) for name, array in arrays.items() if is_array(array)}
    for name, target in targets.items():
        if not target.flags.writeable or target.dtype != targets["data"].dtype:
            raise Error(f"inplace=True needs {name} to be writeable, and of the matrix's type")
        for other in targets.keys() - {name}:
            are_bounds_of_one_axis = name.partition("_")[0] == other.partition("_")[0]
            if np.shares_memory(target, targets[other]) and not are_bounds_of_one_axis:
                raise Error(f"the scaled {name} would overwrite {other}, in the same array")
    return targets


def scale_through_scipy(A: Any, package: Package, task: Task) -> Result:
    """For another package's matrix on the host. It is scaled in doubles, and then converted."""
    parts = package.parts(A)
    data, indices, indptr = (np.asarray(a) for a in (parts.data, parts.indices, parts.indptr))
    dtype = data.dtype
    if dtype not in (np.float32, np.float64):
        raise Error(f"the matrix must hold float32 or float64, not {dtype}; convert it")
    targets = _targets(data, task) if task.inplace else {}
    empty = sp.csr_array(parts.shape) if parts.format == "csr" else sp.csc_array(parts.shape)
    own_task = replace(task, inplace=False, has_float32_factors=dtype == np.float32)
    found = scale_on_host(with_arrays(empty, indptr, indices, data), own_task)

    # All is converted, and so checked, before any array of the caller's is overwritten.
    doubles = {
        name: getattr(found, name) for name in [*task.vectors, "row_factors", "column_factors"]
    }
    doubles["data"] = found.matrix.data
    arrays = {name: narrowed(name, values, dtype) for name, values in doubles.items()}
    own = {name: package.from_numpy(name, values) for name, values in arrays.items()}
    for name, target in targets.items():
        target[:] = arrays[name]
        own[name] = task.vectors.get(name)
    values = own.pop("data")
    matrix = A if task.inplace else package.with_values(A, values)

    factors = Result(None, found.row_factors, found.column_factors, found.report)
    factors = replace(
        factors, bound_factor=found.bound_factor, objective_factor=found.objective_factor
    )

    def mapper(values: Any, quantity: Quantity, to_scaled: bool) -> Any:
        mapped = map_on_host(factors, np.asarray(values), quantity, to_scaled)
        return package.from_numpy(quantity, mapped.astype(dtype))

    return replace(factors, matrix=matrix, **own, _mapper=mapper)


def scale_on_ranks(A: Any, comm: Any, wanted: range | None, task: Task) -> Result:
    with ExitStack() as borrowed:
        with failing_together(comm):
            if package_of(A):
                raise Error("a rank's block must be on the host, in SciPy's or NumPy's arrays")
            if task.vectors:
                raise Error(
                    "with comm, only the matrix is scaled; multiply the vectors by its factors"
                )
            function, matrix = scaling_function(), _HostMatrix(A, task)
            a = matrix.described
            wanted = wanted_range(comm, wanted, a.columns if a.layout else a.rows)
            block = _native.Block(
                matrix=pointer(a), first_wanted=wanted.start, wanted_count=len(wanted)
            )
            arguments = matrix.arguments_for(
                (a.rows, len(wanted)) if a.layout else (len(wanted), a.columns)
            )
            context = borrowed.enter_context(borrow_context(task.backend))
        context.run(function, comm.py2f(), byref(block), *arguments, progress=task.progress)
    return matrix.result()
