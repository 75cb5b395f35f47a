"""Other libraries' arrays on a device: by PyOpenCL, `__cuda_array_interface__` or DLPack."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _dlpack
from ._errors import Error

CUDA, OPENCL = 1, 2  # as lpscale_device_api
DEFAULT_STREAM = 1  # to CUDA and to both protocols


@dataclass(frozen=True)
class DeviceArray:
    api: int
    handle: int | None
    queue: int | None
    dtype: np.dtype[Any]
    size: int
    is_writeable: bool
    owner: Any  # keeps the memory alive


def is_pyopencl(array: Any) -> bool:
    return hasattr(array, "queue") and hasattr(array, "base_data")


def is_on_device(array: Any) -> bool:
    if is_pyopencl(array) or hasattr(array, "__cuda_array_interface__"):
        return True
    if not hasattr(array, "__dlpack_device__"):
        return False
    return array.__dlpack_device__()[0] not in (_dlpack.HOST, _dlpack.PINNED)


def length_of(name: str, shape: tuple[int, ...], is_contiguous: bool) -> int:
    if len(shape) != 1 or not (is_contiguous or shape[0] < 2):
        raise Error(f"{name} must be a contiguous array of one dimension")
    return shape[0]


def _from_pyopencl(name: str, array: Any) -> DeviceArray:
    size = length_of(name, array.shape, array.flags.c_contiguous)
    if array.queue is None or array.offset:
        raise Error(f"{name} must have a queue, and start where its buffer does; make a copy")
    if size and not hasattr(array.base_data, "int_ptr"):
        raise Error(f"{name} must lie in an OpenCL buffer, not in shared virtual memory")
    array.finish()
    handle = array.base_data.int_ptr if size else None
    return DeviceArray(OPENCL, handle, array.queue.int_ptr, array.dtype, size, True, array)


def _from_cuda_interface(name: str, array: Any) -> DeviceArray:
    about = array.__cuda_array_interface__
    dtype, (address, is_read_only) = np.dtype(about["typestr"]), about["data"]
    size = length_of(name, about["shape"], about.get("strides") in (None, (dtype.itemsize,)))
    if about.get("mask") is not None:
        raise Error(f"{name} must not be masked")
    stream = about.get("stream") or DEFAULT_STREAM
    return DeviceArray(CUDA, address, stream, dtype, size, not is_read_only, array)


def _from_dlpack(name: str, array: Any) -> DeviceArray:
    """The capsule cannot say that an array is read-only, as JAX's are, but the interface does."""
    if array.__dlpack_device__()[0] not in (_dlpack.CUDA, _dlpack.MANAGED):
        raise Error(f"{name} is on a device that is not CUDA's; for OpenCL, use PyOpenCL's arrays")
    capsule = array.__dlpack__(stream=DEFAULT_STREAM)
    tensor = _dlpack.tensor_in(capsule)
    if tensor.code > 2 and tensor.code != 6:
        raise Error(f"{name} must hold integers or real numbers")
    dtype = np.dtype(f"{'iuf...b'[tensor.code]}{tensor.bits // 8}")
    shape = tuple(tensor.shape[: tensor.dimensions])
    size = length_of(name, shape, not (shape and tensor.strides) or tensor.strides[0] == 1)
    address = tensor.data + tensor.offset
    _, is_read_only = getattr(array, "__cuda_array_interface__", {}).get("data", (0, False))
    return DeviceArray(CUDA, address, DEFAULT_STREAM, dtype, size, not is_read_only, capsule)


def device_array(name: str, array: Any) -> DeviceArray:
    if not is_on_device(array):
        raise Error(f"{name} is on the host, but the matrix is on a device")
    if is_pyopencl(array):
        return _from_pyopencl(name, array)
    # Before its version 3, the interface does not say which stream the array waits for.
    version = getattr(array, "__cuda_array_interface__", {}).get("version", 0)
    if version < 3 and hasattr(array, "__dlpack__"):
        return _from_dlpack(name, array)
    return _from_cuda_interface(name, array)
