"""Describing a matrix whose arrays live on a device."""

import ctypes
from typing import Any

import numpy as np

from . import _native
from ._cuda import CudaVector, Home
from ._device_arrays import CUDA, DeviceArray, device_array, is_on_device
from ._errors import Error


def is_device_matrix(matrix: Any) -> bool:
    return hasattr(matrix, "indptr") and is_on_device(getattr(matrix, "data", None))


def _describe(matrix: Any) -> tuple[_native.Matrix, list[DeviceArray]]:
    arrays = [device_array(name, getattr(matrix, name)) for name in ("indptr", "indices", "data")]
    offsets, indices, values = arrays
    if matrix.format not in ("csc", "csr"):
        raise Error(f"a matrix on a device must be CSC or CSR, not {matrix.format}")
    if values.dtype != np.float64 or not values.is_writeable:
        raise Error("a matrix on a device needs writeable data of float64")
    if any(a.dtype.kind not in "iu" or not a.dtype.isnative for a in (offsets, indices)):
        raise Error("the matrix's indptr and indices must be integers", "matrix")
    if values.size and values.handle in (offsets.handle, indices.handle):
        raise Error("inplace=True needs data that does not overlap indptr or indices")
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


class DeviceProblem:
    """`described` is for C, and `r` and `s` are new arrays on the matrix's device."""

    def __init__(self, matrix: Any, transposed: Any) -> None:
        first, self._arrays = _describe(matrix)
        values = self._arrays[-1]
        self.shape = first.rows, first.columns
        self.described = _native.DeviceMatrix(
            api=values.api,
            queue=values.queue,
            matrix=ctypes.pointer(first),
            entries=values.size,
            scaled=values.handle,
        )
        if transposed is not None:
            self._add_transposed(transposed)
        self._home = Home(first.offsets) if values.api == CUDA else None
        self.r, self.s = (self._new_vector(matrix.data, size) for size in self.shape)
        self.described.r = device_array("r", self.r).handle
        self.described.s = device_array("s", self.s).handle

    def _add_transposed(self, transposed: Any) -> None:
        second, arrays = _describe(transposed)
        if arrays[-1].size != self.described.entries:
            raise Error("the transposed copy has other entries than the matrix", "matrix")
        if second.values and second.values == self.described.scaled:
            raise Error("transposed shares its data with the matrix; leave it out, or make a copy")
        self._arrays += arrays
        self.described.transposed = ctypes.pointer(second)
        self.described.scaled_transposed = second.values

    def _new_vector(self, data: Any, size: int) -> Any:
        if self._home:
            return CudaVector(self._home, size)
        return type(data)(data.queue, (size,), np.float64)

    def take_marks(self, name: str, marks: Any, count: int) -> Any:
        """Takes them if they are on the device, and otherwise gives them back."""
        if not is_on_device(marks):
            return marks
        array = device_array(name, marks)
        if array.dtype.itemsize != 1 or array.size != count:
            raise Error(f"{name} must be {count} booleans")
        self._arrays.append(array)
        setattr(self.described, name, array.handle)
        return None

    def wait_for_other_streams(self) -> None:
        if any(array.api != self.described.api for array in self._arrays):
            raise Error("some arrays are CUDA's, and some OpenCL's")
        for stream in {array.queue for array in self._arrays} - {self.described.queue}:
            if self._home:
                self._home.wait_for(stream)
