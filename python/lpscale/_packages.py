"""The sparse matrices of CuPy, PyTorch and JAX, and how each package makes its arrays.

A package is imported only once a caller has given one of its matrices.
"""

from __future__ import annotations

import copy
import importlib
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cuda import CudaVector, Home
from ._device_arrays import (
    CUDA,
    DEFAULT_STREAM,
    DeviceArray,
    device_array,
    is_on_device,
    is_pyopencl,
    length_of,
)
from ._errors import Error

Dtype = np.dtype[Any]


@dataclass(frozen=True)
class Compressed:
    """A CSR or CSC matrix in a package's arrays, under SciPy's names."""

    shape: tuple[int, int]
    format: str
    indptr: Any
    indices: Any
    data: Any


def _unsupported(what: str, remedy: str) -> Error:
    return Error(f"{what} cannot be scaled; {remedy}", "unsupported")


class Package:
    """Where one matrix is, and how to make more arrays of its kind there."""

    is_on_device = True
    has_pool = False  # `empty` takes memory from a pool, which then lends the workspace too
    keeps_doubles = False  # the factors stay float64, even for a matrix of float32

    def parts(self, matrix: Any) -> Any:
        """The matrix as something with the fields of `Compressed`."""
        return matrix

    def with_values(self, matrix: Any, values: Any) -> Any:
        """A new matrix of the same pattern."""
        raise NotImplementedError

    def empty(self, size: int, dtype: Dtype) -> Any:
        """An array on the device that the library may write."""
        raise NotImplementedError

    def adopt(self, array: Any, dtype: Dtype) -> Any:
        """Turns an array from `empty`, which the library has written, into the caller's result."""
        return array.astype(dtype, copy=False)

    def from_numpy(self, name: str, array: NDArray[Any]) -> Any:
        raise Error(f"{name} is on the host, but the matrix is on a device")

    def describe(self, name: str, array: Any) -> DeviceArray:
        return device_array(name, array)

    def on_its_device(self) -> AbstractContextManager[Any]:
        return nullcontext()


class Unknown(Package):
    """For any object with the fields of `Compressed`, whose arrays are on a device."""

    keeps_doubles = True

    def __init__(self, matrix: Any) -> None:
        if is_pyopencl(matrix.data):
            self._pyopencl_array = type(matrix.data)
            self._queue = matrix.data.queue
            self._home = None
        else:
            self._home = Home(device_array("indptr", matrix.indptr).handle)

    def with_values(self, matrix: Any, values: Any) -> Any:
        try:
            scaled = copy.copy(matrix)
            scaled.data = values
        except (AttributeError, TypeError):  # it cannot be copied, or is immutable
            return Compressed(matrix.shape, matrix.format, matrix.indptr, matrix.indices, values)
        return scaled

    def empty(self, size: int, dtype: Dtype) -> Any:
        if self._home:
            return CudaVector(self._home, size, dtype)
        return self._pyopencl_array(self._queue, (size,), dtype)

    def adopt(self, array: Any, dtype: Dtype) -> Any:
        return array


class CuPy(Package):
    has_pool = True

    def __init__(self, matrix: Any) -> None:
        self._cupy = importlib.import_module("cupy")
        self._device = self.parts(matrix).data.device.id

    def parts(self, matrix: Any) -> Any:
        if getattr(matrix, "format", None) not in ("csr", "csc"):
            raise _unsupported(f"CuPy's {type(matrix).__name__}", "convert it with A.tocsr()")
        return matrix

    def with_values(self, matrix: Any, values: Any) -> Any:
        arrays = values, matrix.indices.copy(), matrix.indptr.copy()
        return type(matrix)(arrays, shape=matrix.shape)

    def empty(self, size: int, dtype: Dtype) -> Any:
        return self._cupy.empty(size, dtype)

    def from_numpy(self, name: str, array: NDArray[Any]) -> Any:
        return self._cupy.asarray(array)

    def on_its_device(self) -> AbstractContextManager[Any]:
        """New arrays go to the current device, and an array names that one's current stream."""
        device: AbstractContextManager[Any] = self._cupy.cuda.Device(self._device)
        return device


class Torch(Package):
    has_pool = True

    def __init__(self, matrix: Any) -> None:
        self._torch = importlib.import_module("torch")
        self._device = matrix.device
        self.is_on_device = matrix.is_cuda
        if self._device.type not in ("cpu", "cuda"):
            raise _unsupported(f"a tensor on {self._device}", "move it with A.cpu()")

    def _torch_dtype(self, dtype: Dtype) -> Any:
        return getattr(self._torch, dtype.name)

    def parts(self, matrix: Any) -> Any:
        torch = self._torch
        if matrix.layout not in (torch.sparse_csr, torch.sparse_csc):
            raise _unsupported(f"a {matrix.layout} tensor", "convert it with A.to_sparse_csr()")
        if matrix.ndim != 2:
            raise _unsupported("a batch of matrices", "give one at a time")
        if matrix.requires_grad:
            raise _unsupported("a tensor that requires a gradient", "give A.detach()")
        if matrix.dtype not in (torch.float32, torch.float64):
            raise _unsupported(f"a tensor of {matrix.dtype}", "convert it with A.double()")
        shape = tuple(matrix.shape)
        values = matrix.values()
        if matrix.layout == torch.sparse_csr:
            return Compressed(shape, "csr", matrix.crow_indices(), matrix.col_indices(), values)
        return Compressed(shape, "csc", matrix.ccol_indices(), matrix.row_indices(), values)

    def with_values(self, matrix: Any, values: Any) -> Any:
        parts = self.parts(matrix)
        arrays = parts.indptr.clone(), parts.indices.clone(), values
        return self._torch.sparse_compressed_tensor(
            *arrays, matrix.shape, layout=matrix.layout, device=self._device, check_invariants=False
        )

    def empty(self, size: int, dtype: Dtype) -> Any:
        return self._torch.empty(size, dtype=self._torch_dtype(dtype), device=self._device)

    def adopt(self, array: Any, dtype: Dtype) -> Any:
        return array.to(self._torch_dtype(dtype))

    def from_numpy(self, name: str, array: NDArray[Any]) -> Any:
        return self._torch.from_numpy(array).to(self._device)

    def describe(self, name: str, array: Any) -> DeviceArray:
        """Not by DLPack, which would send the work to the default stream, not the current one."""
        if not isinstance(array, self._torch.Tensor):
            return device_array(name, array)
        size = length_of(name, tuple(array.shape), array.is_contiguous())
        dtype = np.dtype(str(array.dtype).removeprefix("torch."))
        stream = self._torch.cuda.current_stream(self._device).cuda_stream or DEFAULT_STREAM
        return DeviceArray(
            api=CUDA,
            handle=array.data_ptr(),
            queue=stream,
            dtype=dtype,
            size=size,
            is_writeable=not array.requires_grad,
            owner=array,
        )


class Jax(Package):
    """JAX's arrays cannot be written, and it lends no pool. So it adopts our `CudaVector`s."""

    def __init__(self, matrix: Any) -> None:
        self._jax = importlib.import_module("jax")
        self._check_form(matrix)
        [self._device] = matrix.data.devices()
        self.is_on_device = is_on_device(matrix.data)
        if self.is_on_device:
            self._home = Home(device_array("indptr", matrix.indptr).handle)

    def _check_form(self, matrix: Any) -> None:
        kind = type(matrix).__name__
        if kind != "BCSR":
            conversion = "from_bcoo(A)" if kind == "BCOO" else "fromdense(A.todense())"
            raise _unsupported(f"JAX's {kind}", f"convert it with BCSR.{conversion}")
        if isinstance(matrix.data, self._jax.core.Tracer):
            raise _unsupported("a traced matrix", "call scale outside jax.jit, grad and vmap")
        if matrix.n_batch or matrix.n_dense:
            raise _unsupported("a batch of matrices", "give one at a time")
        if len(matrix.data.devices()) != 1:
            raise _unsupported("a sharded matrix", "move it to one device with jax.device_put")

    def _find_entries(self, matrix: Any) -> Any:
        """False for padding, which lies beyond the last column or after the last row."""
        places = self._jax.numpy.arange(matrix.nse)
        return (matrix.indices < matrix.shape[1]) & (places < matrix.indptr[-1])

    def parts(self, matrix: Any) -> Any:
        self._check_form(matrix)
        is_entry = self._find_entries(matrix)
        if is_entry.all():
            return Compressed(matrix.shape, "csr", matrix.indptr, matrix.indices, matrix.data)

        # Without the padding, an offset becomes the count of true entries before it.
        entries_before = self._jax.numpy.pad(is_entry.cumsum(), (1, 0))
        offsets = entries_before[matrix.indptr]
        return Compressed(
            matrix.shape, "csr", offsets, matrix.indices[is_entry], matrix.data[is_entry]
        )

    def with_values(self, matrix: Any, values: Any) -> Any:
        if len(values) < matrix.nse:  # put the padding back
            values = matrix.data.at[self._find_entries(matrix)].set(values)
        return type(matrix)(
            (values, matrix.indices, matrix.indptr),
            shape=matrix.shape,
            indices_sorted=matrix.indices_sorted,
            unique_indices=matrix.unique_indices,
        )

    def empty(self, size: int, dtype: Dtype) -> Any:
        return CudaVector(self._home, size, dtype)

    def adopt(self, array: Any, dtype: Dtype) -> Any:
        if len(array) == 0:  # it has no memory to lend
            return self.from_numpy("", np.empty(0, dtype))
        return self._jax.dlpack.from_dlpack(array).astype(dtype)

    def from_numpy(self, name: str, array: NDArray[Any]) -> Any:
        return self._jax.device_put(array, self._device)


def package_of(matrix: Any) -> Package | None:
    """None for what is left to SciPy and NumPy, which includes any dense array on the host."""
    name = type(matrix).__module__.partition(".")[0]
    if name == "cupyx":
        return CuPy(matrix)
    if name == "torch":
        is_sparse = "sparse" in str(getattr(matrix, "layout", ""))
        if is_sparse or is_on_device(matrix):
            return Torch(matrix)
    if name == "jax" and hasattr(matrix, "nse"):  # its sparse types count their stored entries
        return Jax(matrix)
    if hasattr(matrix, "indptr") and is_on_device(getattr(matrix, "data", None)):
        return Unknown(matrix)
    if is_on_device(matrix):
        remedies = {"cupy": "cupyx.scipy.sparse.csr_matrix(A)", "jaxlib": "BCSR.fromdense(A)"}
        remedy = remedies.get(name, "its package's CSR matrix")
        raise _unsupported("a dense array on a device", f"convert it with {remedy}")
    return None
