"""Other libraries' arrays on a device: by PyOpenCL, `__cuda_array_interface__` or DLPack."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _dlpack
from ._errors import Error

CUDA, OPENCL = 1, 2  # as lpscale_device_api
DEFAULT_STREAM = 1  # the legacy default stream has this number in CUDA and in both protocols


@dataclass(frozen=True)
class DeviceArray:
    """What the library needs to know of a vector on a device, whatever package it is from."""

    api: int  # CUDA or OPENCL
    handle: int | None  # a CUDA pointer, or a cl_mem
    queue: int | None  # a CUDA stream, or a cl_command_queue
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
    device_type = array.__dlpack_device__()[0]
    return device_type not in (_dlpack.HOST, _dlpack.PINNED)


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
    return DeviceArray(
        api=OPENCL,
        handle=array.base_data.int_ptr if size else None,
        queue=array.queue.int_ptr,
        dtype=array.dtype,
        size=size,
        is_writeable=True,
        owner=array,
    )


def _from_cuda_interface(name: str, array: Any) -> DeviceArray:
    interface = array.__cuda_array_interface__
    dtype = np.dtype(interface["typestr"])
    address, is_read_only = interface["data"]
    is_contiguous = interface.get("strides") in (None, (dtype.itemsize,))
    size = length_of(name, interface["shape"], is_contiguous)
    if interface.get("mask") is not None:
        raise Error(f"{name} must not be masked")
    return DeviceArray(
        api=CUDA,
        handle=address,
        queue=interface.get("stream") or DEFAULT_STREAM,
        dtype=dtype,
        size=size,
        is_writeable=not is_read_only,
        owner=array,
    )


def _from_dlpack(name: str, array: Any) -> DeviceArray:
    device_type = array.__dlpack_device__()[0]
    if device_type not in (_dlpack.CUDA, _dlpack.MANAGED):
        raise Error(f"{name} is on a device that is not CUDA's; for OpenCL, use PyOpenCL's arrays")
    capsule = array.__dlpack__(stream=DEFAULT_STREAM)
    tensor = _dlpack.tensor_in(capsule)
    if tensor.code not in _dlpack.NUMPY_KINDS:
        raise Error(f"{name} must hold integers or real numbers")
    dtype = np.dtype(f"{_dlpack.NUMPY_KINDS[tensor.code]}{tensor.bits // 8}")

    # DLPack counts strides in items, and may leave them out for a contiguous array.
    shape = tuple(tensor.shape[: tensor.dimensions])
    stride = tensor.strides[0] if shape and tensor.strides else 1
    size = length_of(name, shape, is_contiguous=stride == 1)

    # The capsule cannot say that an array is read-only, as JAX's are, but the interface does.
    interface = getattr(array, "__cuda_array_interface__", {})
    _, is_read_only = interface.get("data", (0, False))
    return DeviceArray(
        api=CUDA,
        handle=tensor.data + tensor.offset,
        queue=DEFAULT_STREAM,
        dtype=dtype,
        size=size,
        is_writeable=not is_read_only,
        owner=capsule,
    )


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
