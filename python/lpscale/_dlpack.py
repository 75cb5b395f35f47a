"""The DLPack protocol, by which array packages lend each other their memory."""

import ctypes as c
from typing import Any

import numpy as np

HOST, CUDA, PINNED, MANAGED = 1, 2, 3, 13  # kinds of device


class Tensor(c.Structure):
    """DLTensor"""

    _fields_ = (
        ("data", c.c_size_t),
        ("device", c.c_int32 * 2),
        ("dimensions", c.c_int32),
        ("code", c.c_uint8),
        ("bits", c.c_uint8),
        ("lanes", c.c_uint16),
        ("shape", c.POINTER(c.c_int64)),
        ("strides", c.POINTER(c.c_int64)),
        ("offset", c.c_uint64),
    )


_open_capsule = c.PYFUNCTYPE(c.POINTER(Tensor), c.py_object, c.c_char_p)(
    ("PyCapsule_GetPointer", c.pythonapi)
)


def tensor_in(capsule: Any) -> Tensor:
    """It is only borrowed, and the capsule still frees it."""
    tensor: Tensor = _open_capsule(capsule, b"dltensor").contents
    return tensor


class _AsIfOnHost:
    def __init__(self, owner: Any) -> None:
        self.owner = owner
        self.__array_interface__ = owner.__cuda_array_interface__


def capsule_of(array: Any) -> Any:
    """For an array with `__cuda_array_interface__` and `__dlpack_device__`.

    NumPy makes the capsule, without a look at the memory. Its deleter is in C, so the borrower may
    call that on any thread, and while Python exits.
    """
    on_host = np.asarray(_AsIfOnHost(array)) if len(array) else np.empty(0, array.dtype)
    capsule = on_host.__dlpack__()
    tensor = tensor_in(capsule)
    tensor.device[:] = array.__dlpack_device__()
    tensor.data = array.__cuda_array_interface__["data"][0]
    return capsule
