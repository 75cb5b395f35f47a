"""Scaling a matrix or a program whose arrays are on a device, and mapping its answer there."""

from __future__ import annotations

import ctypes
from ctypes import byref
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _native
from ._arrays import narrowed, vector
from ._context import call
from ._cuda import Home
from ._device_arrays import CUDA, DeviceArray, is_on_device
from ._errors import Error, encode, number_of, warn
from ._factors import Quantity
from ._packages import Dtype, Package
from ._report import report_from
from ._result import AXES, Result, check_length
from ._task import Task, is_array

_DOUBLE = np.dtype(np.float64)


def _describe(package: Package, matrix: Any) -> tuple[_native.Matrix, list[DeviceArray]]:
    if matrix.format not in ("csc", "csr"):
        raise Error(f"a matrix on a device must be CSC or CSR, not {matrix.format}")
    arrays = [
        package.describe(name, getattr(matrix, name)) for name in ("indptr", "indices", "data")
    ]
    offsets, indices, values = arrays
    if values.dtype not in (np.float32, np.float64):
        raise Error(f"a matrix on a device must hold float32 or float64, not {values.dtype}")
    if any(a.dtype.kind not in "iu" or not a.dtype.isnative for a in (offsets, indices)):
        raise Error("the matrix's indptr and indices must be integers", "matrix")
    if values.size and values.handle in (offsets.handle, indices.handle):
        raise Error("the matrix needs data that does not overlap indptr or indices")
    by_rows = matrix.format == "csr"
    if offsets.size != matrix.shape[not by_rows] + 1 or indices.size != values.size:
        raise Error(
            "the lengths of the matrix's indptr, indices and data do not fit together", "matrix"
        )
    described = _native.Matrix(
        rows=matrix.shape[0],
        columns=matrix.shape[1],
        offsets=offsets.handle,
        indices=indices.handle,
        values=values.handle,
        offset_bytes=offsets.dtype.itemsize,
        index_bytes=indices.dtype.itemsize,
        layout=by_rows,
    )
    return described, arrays


def _placed(package: Package, name: str, values: Any, count: int, dtype: Dtype) -> Any:
    """On the device, where they may be already."""
    if is_on_device(values):
        return values
    return package.from_numpy(name, narrowed(name, vector(name, values, count), dtype))


class _Pool:
    """Lends the library its workspace from a package's own pool of memory."""

    def __init__(self, package: Package) -> None:
        blocks: dict[int | None, Any] = {}

        def allocate(_: Any, size: int) -> int | None:
            try:
                block = package.empty(size, np.dtype(np.uint8))
            except (MemoryError, RuntimeError):  # CuPy's and PyTorch's ways to say that it is full
                return None
            start = package.describe("the workspace", block).handle
            blocks[start] = block
            return start

        def deallocate(_: Any, start: int, size: int) -> None:
            del blocks[start]

        self._callbacks = _native.Allocate(allocate), _native.Deallocate(deallocate)

    def lend_to(self, a: _native.DeviceMatrix) -> None:
        a.allocate, a.deallocate = (ctypes.cast(f, ctypes.c_void_p) for f in self._callbacks)


class _Arrays:
    """The arrays of one call, which it keeps alive. `described` is for C."""

    def __init__(self, package: Package, matrix: Any, inplace: bool) -> None:
        first, self._used = _describe(package, matrix)
        values = self._used[-1]
        self._package, self._inplace = package, inplace
        self.dtype = values.dtype
        self.shape = first.rows, first.columns
        self.program = _native.Program()
        self.described = _native.DeviceMatrix(
            api=values.api,
            queue=values.queue,
            matrix=ctypes.pointer(first),
            entries=values.size,
            program=ctypes.pointer(self.program),
            value_bytes=values.dtype.itemsize,
        )
        self.new: dict[str, Any] = {}  # for results, by name
        self.described.scaled = self._place_for("data", values, inplace)
        self.described.r = self._add_new("row_factors", first.rows, _DOUBLE)
        self.described.s = self._add_new("column_factors", first.columns, _DOUBLE)

    def _add_new(self, name: str, size: int, dtype: Dtype) -> int | None:
        self.new[name] = self._package.empty(size, dtype)
        return self._package.describe(name, self.new[name]).handle

    def _place_for(self, name: str, given: DeviceArray, overwrites: bool) -> int | None:
        """Where the scaled numbers go."""
        if given.dtype != self.dtype:
            raise Error(
                f"{name} holds {given.dtype}, but must hold {self.dtype} as the matrix does"
            )
        if not overwrites:
            return self._add_new(name, given.size, given.dtype)
        if not given.is_writeable:
            raise Error(f"inplace=True needs {name} to be writeable; leave it out for new arrays")
        return given.handle

    def add_transposed(self, transposed: Any) -> None:
        second, arrays = _describe(self._package, transposed)
        if arrays[-1].size != self.described.entries:
            raise Error("the transposed copy has other entries than the matrix", "matrix")
        if second.values and second.values == self.described.matrix.contents.values:
            raise Error("transposed shares its data with the matrix; leave it out, or make a copy")
        self._used += arrays
        self.described.transposed = ctypes.pointer(second)
        self.described.scaled_transposed = self._place_for("transposed", arrays[-1], self._inplace)

    def add_vector(self, name: str, values: Any) -> None:
        count = self.shape[AXES[name]]
        overwrites = self._inplace and is_array(values)
        if not overwrites:
            values = _placed(self._package, name, values, count, self.dtype)
        given = self._package.describe(name, values)
        if given.size != count:
            raise Error(f"{name} has {given.size} items, but needs {count}")
        self._used.append(given)
        scaled = self._place_for(name, given, overwrites)
        if count:
            setattr(self.program, name, _native.Vector(given.handle, scaled))

    def take_marks(self, name: str, marks: Any, count: int) -> Any:
        """Takes them if they are on the device, and otherwise gives them back."""
        if not is_on_device(marks):
            return marks
        array = self._package.describe(name, marks)
        if array.dtype.itemsize != 1 or array.size != count:
            raise Error(f"{name} must be {count} booleans")
        self._used.append(array)
        setattr(self.described, name, array.handle)
        return None

    def wait_for_other_streams(self) -> None:
        a = self.described
        if any(array.api != a.api for array in self._used):
            raise Error("some arrays are CUDA's, and some OpenCL's")
        if a.api == CUDA:
            for stream in {array.queue for array in self._used} - {a.queue}:
                Home(a.matrix.contents.offsets).wait_for(stream)


@dataclass(frozen=True)
class _Mapper:
    package: Package
    program: _native.Program
    factors: tuple[Any, Any]  # the doubles that the program points to
    dtype: Dtype

    def __call__(self, values: Any, quantity: Quantity, to_scaled: bool) -> Any:
        kind = number_of(quantity, Quantity)
        if quantity == "objective":  # a single number, which the caller's package can multiply
            factor = self.program.bound_factor * self.program.objective_factor
            return values * factor if to_scaled else values / factor
        with self.package.on_its_device():
            return self._map_vector(values, quantity, kind, to_scaled)

    def _map_vector(self, values: Any, quantity: Quantity, kind: int, to_scaled: bool) -> Any:
        package = self.package
        if not is_on_device(values):
            values = _placed(package, quantity, values, np.size(values), self.dtype)
        given = package.describe(quantity, values)
        check_length(quantity, given.size, self.program)
        if given.dtype not in (np.float32, np.float64) or given.api != self.program.api:
            raise Error(f"{quantity} must be float32 or float64, on the matrix's device")

        program = _native.Program.from_buffer_copy(self.program)
        program.queue, program.value_bytes = given.queue, given.dtype.itemsize
        mapped = package.empty(given.size, given.dtype)
        start = package.describe(quantity, mapped).handle
        call("map", byref(program), kind, to_scaled, given.handle, start)
        return package.adopt(mapped, given.dtype)


def _result(
    A: Any, transposed: Any, package: Package, arrays: _Arrays, task: Task
) -> dict[str, Any]:
    """The fields of a Result that hold arrays."""
    fields = {**task.vectors, "matrix": A, "transposed": transposed}
    fields |= {name: package.adopt(array, arrays.dtype) for name, array in arrays.new.items()}
    if not task.inplace:
        fields["matrix"] = package.with_values(A, fields.pop("data"))
    if not task.inplace and transposed is not None:
        fields["transposed"] = package.with_values(transposed, fields["transposed"])
    return fields


def scale_on_device(A: Any, transposed: Any, package: Package, task: Task) -> Result:
    if task.symmetric:
        raise Error("a matrix on a device cannot be one triangle")
    if not getattr(A, "has_canonical_format", True):
        warn("on a device, repeated entries are not added up; call A.sum_duplicates() first")
    arrays = _Arrays(package, package.parts(A), task.inplace)
    if transposed is not None:
        arrays.add_transposed(package.parts(transposed))
    for name, values in task.vectors.items():
        arrays.add_vector(name, values)
    rows = arrays.take_marks("fixed_rows", task.fixed[0], arrays.shape[0])
    columns = arrays.take_marks("fixed_columns", task.fixed[1], arrays.shape[1])
    narrows = arrays.dtype == np.float32 and not package.keeps_doubles
    options = replace(task, has_float32_factors=narrows).options_for(arrays.shape, (rows, columns))
    pool, report = _Pool(package), _native.Report()
    if package.has_pool:
        pool.lend_to(arrays.described)

    arrays.wait_for_other_streams()
    arguments = byref(arrays.described), encode(task.method), byref(options), byref(report)
    call("scale_on_device", *arguments, progress=task.progress)

    program, factors = arrays.program, (arrays.new["row_factors"], arrays.new["column_factors"])
    return Result(
        **_result(A, transposed, package, arrays, task),
        report=report_from(report, task.magnitudes),
        bound_factor=program.bound_factor,
        objective_factor=program.objective_factor,
        _mapper=_Mapper(package, program, factors, arrays.dtype),
    )
