"""Scaling a matrix or a program whose arrays are on a device, and mapping its answer there."""

from __future__ import annotations

import ctypes
from ctypes import byref
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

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


class _MatrixArrays(NamedTuple):
    offsets: DeviceArray
    indices: DeviceArray
    values: DeviceArray


def _describe(package: Package, matrix: Any) -> tuple[_native.Matrix, _MatrixArrays]:
    """C's description of a matrix, and its arrays. C trusts their lengths, so those are checked."""
    if matrix.format not in ("csc", "csr"):
        raise Error(f"a matrix on a device must be CSC or CSR, not {matrix.format}")
    offsets = package.describe("indptr", matrix.indptr)
    indices = package.describe("indices", matrix.indices)
    values = package.describe("data", matrix.data)

    if values.dtype not in (np.float32, np.float64):
        raise Error(f"a matrix on a device must hold float32 or float64, not {values.dtype}")
    for array in offsets, indices:
        if array.dtype.kind not in "iu" or not array.dtype.isnative:
            raise Error("the matrix's indptr and indices must be integers", "matrix")
    if values.size and values.handle in (offsets.handle, indices.handle):
        raise Error("the matrix needs data that does not overlap indptr or indices")
    by_rows = matrix.format == "csr"
    lines = matrix.shape[0] if by_rows else matrix.shape[1]
    if offsets.size != lines + 1 or indices.size != values.size:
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
        layout=_native.CSR if by_rows else _native.CSC,
    )
    return described, _MatrixArrays(offsets, indices, values)


def _to_device(package: Package, name: str, values: Any, count: int, dtype: Dtype) -> Any:
    """The values themselves if they are on a device, and otherwise a copy there."""
    if is_on_device(values):
        return values
    doubles = vector(name, values, count)
    return package.from_numpy(name, narrowed(name, doubles, dtype))


class _Pool:
    """Lends the library its workspace from a package's own pool of memory."""

    def __init__(self, package: Package) -> None:
        blocks: dict[int | None, Any] = {}  # by address; dropping one returns it to the pool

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

        self._allocate = _native.Allocate(allocate)
        self._deallocate = _native.Deallocate(deallocate)

    def lend_to(self, described: _native.DeviceMatrix) -> None:
        described.allocate = ctypes.cast(self._allocate, ctypes.c_void_p)
        described.deallocate = ctypes.cast(self._deallocate, ctypes.c_void_p)


class _Arrays:
    """The arrays of one call, which it keeps alive. `described` is for C."""

    def __init__(self, package: Package, matrix: Any, inplace: bool) -> None:
        native, arrays = _describe(package, matrix)
        values = arrays.values
        self._package = package
        self._inplace = inplace
        self._inputs = list(arrays)
        self.outputs: dict[str, Any] = {}  # the new arrays that C is to fill, by name
        self.dtype = values.dtype
        self.shape = native.rows, native.columns
        self.program = _native.Program()
        self.described = _native.DeviceMatrix(
            api=values.api,
            queue=values.queue,
            matrix=ctypes.pointer(native),
            entries=values.size,
            program=ctypes.pointer(self.program),
            value_bytes=values.dtype.itemsize,
        )
        self.described.scaled = self._target_for("data", values, inplace)
        self.described.r = self._add_output("row_factors", native.rows, _DOUBLE)
        self.described.s = self._add_output("column_factors", native.columns, _DOUBLE)

    def _add_output(self, name: str, size: int, dtype: Dtype) -> int | None:
        self.outputs[name] = self._package.empty(size, dtype)
        return self._package.describe(name, self.outputs[name]).handle

    def _target_for(self, name: str, given: DeviceArray, overwrites: bool) -> int | None:
        """The handle of the array that the scaled numbers go to: the given one, or a new one."""
        if given.dtype != self.dtype:
            raise Error(
                f"{name} holds {given.dtype}, but must hold {self.dtype} as the matrix does"
            )
        if not overwrites:
            return self._add_output(name, given.size, given.dtype)
        if not given.is_writeable:
            raise Error(f"inplace=True needs {name} to be writeable; leave it out for new arrays")
        return given.handle

    def add_transposed(self, transposed: Any) -> None:
        native, arrays = _describe(self._package, transposed)
        if arrays.values.size != self.described.entries:
            raise Error("the transposed copy has other entries than the matrix", "matrix")
        if native.values and native.values == self.described.matrix.contents.values:
            raise Error("transposed shares its data with the matrix; leave it out, or make a copy")
        self._inputs += arrays
        self.described.transposed = ctypes.pointer(native)
        target = self._target_for("transposed", arrays.values, self._inplace)
        self.described.scaled_transposed = target

    def add_vector(self, name: str, values: Any) -> None:
        count = self.shape[AXES[name]]
        overwrites = self._inplace and is_array(values)
        if not overwrites:
            values = _to_device(self._package, name, values, count, self.dtype)
        given = self._package.describe(name, values)
        if given.size != count:
            raise Error(f"{name} has {given.size} items, but needs {count}")
        self._inputs.append(given)
        scaled = self._target_for(name, given, overwrites)
        if count:
            setattr(self.program, name, _native.Vector(given.handle, scaled))

    def take_marks(self, name: str, marks: Any, count: int) -> Any:
        """Takes marks of fixed lines that are on the device. Returns those left for the options."""
        if not is_on_device(marks):
            return marks
        array = self._package.describe(name, marks)
        if array.dtype.itemsize != 1 or array.size != count:
            raise Error(f"{name} must be {count} booleans")
        self._inputs.append(array)
        setattr(self.described, name, array.handle)
        return None

    def wait_for_other_streams(self) -> None:
        """The library works on the stream of the matrix's data. Other inputs must be ready."""
        described = self.described
        if any(array.api != described.api for array in self._inputs):
            raise Error("some arrays are CUDA's, and some OpenCL's")
        if described.api != CUDA:  # PyOpenCL's arrays were waited for when they were described
            return
        streams = {array.queue for array in self._inputs}
        for stream in streams - {described.queue}:
            Home(described.matrix.contents.offsets).wait_for(stream)


@dataclass(frozen=True)
class _Mapper:
    """`to_original` and `to_scaled` for a result whose factors are on a device."""

    package: Package
    program: _native.Program
    factors: tuple[Any, Any]  # the doubles that the program points to
    dtype: Dtype

    def __call__(self, values: Any, quantity: Quantity, to_scaled: bool) -> Any:
        kind = number_of(quantity, Quantity)
        if quantity == "objective":  # a single number, which the caller's package can multiply
            factor = self.program.bound_factor * self.program.objective_factor
            if to_scaled:
                return values * factor
            return values / factor
        with self.package.on_its_device():
            return self._map_vector(values, quantity, kind, to_scaled)

    def _map_vector(self, values: Any, quantity: Quantity, kind: int, to_scaled: bool) -> Any:
        package = self.package
        if not is_on_device(values):
            values = _to_device(package, quantity, values, np.size(values), self.dtype)
        given = package.describe(quantity, values)
        check_length(quantity, given.size, self.program)
        if given.dtype not in (np.float32, np.float64) or given.api != self.program.api:
            raise Error(f"{quantity} must be float32 or float64, on the matrix's device")

        program = _native.Program.from_buffer_copy(self.program)
        program.queue = given.queue
        program.value_bytes = given.dtype.itemsize
        mapped = package.empty(given.size, given.dtype)
        target = package.describe(quantity, mapped).handle
        call("map", byref(program), kind, to_scaled, given.handle, target)
        return package.adopt(mapped, given.dtype)


def _result_arrays(
    A: Any, transposed: Any, package: Package, arrays: _Arrays, task: Task
) -> dict[str, Any]:
    """The fields of a Result that hold arrays: the caller's own, unless there is a new one."""
    fields = {**task.vectors, "matrix": A, "transposed": transposed}
    for name, array in arrays.outputs.items():
        fields[name] = package.adopt(array, arrays.dtype)
    if task.inplace:
        return fields

    # The new values of a matrix still need its pattern around them.
    fields["matrix"] = package.with_values(A, fields.pop("data"))
    if transposed is not None:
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

    rows, columns = arrays.shape
    fixed_rows, fixed_columns = task.fixed
    fixed_rows = arrays.take_marks("fixed_rows", fixed_rows, rows)
    fixed_columns = arrays.take_marks("fixed_columns", fixed_columns, columns)
    has_float32_factors = arrays.dtype == np.float32 and not package.keeps_doubles
    task = replace(task, has_float32_factors=has_float32_factors)
    options = task.options_for(arrays.shape, (fixed_rows, fixed_columns))

    pool = _Pool(package)  # its callbacks must live until the call has ended
    if package.has_pool:
        pool.lend_to(arrays.described)

    arrays.wait_for_other_streams()
    report = _native.Report()
    arguments = byref(arrays.described), encode(task.method), byref(options), byref(report)
    call("scale_on_device", *arguments, progress=task.progress)

    program = arrays.program
    factors = arrays.outputs["row_factors"], arrays.outputs["column_factors"]
    return Result(
        **_result_arrays(A, transposed, package, arrays, task),
        report=report_from(report, task.magnitudes),
        bound_factor=program.bound_factor,
        objective_factor=program.objective_factor,
        _mapper=_Mapper(package, program, factors, arrays.dtype),
    )
