"""The DLPack protocol, by which array packages lend each other their memory."""

import ctypes as c
from typing import Any

import numpy as np

# DLDeviceType
HOST = 1
CUDA = 2
PINNED = 3
MANAGED = 13

# NumPy's letter for each DLDataTypeCode that is taken: signed, unsigned, float and bool.
NUMPY_KINDS = {0: "i", 1: "u", 2: "f", 6: "b"}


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
    """The tensor is only borrowed: the capsule still frees it, and so must be kept."""
    tensor: Tensor = _open_capsule(capsule, b"dltensor").contents
    return tensor


class _AsIfOnHost:
    """Shows an array in CUDA memory to NumPy as one of the host, and keeps it alive."""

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

    # The capsule says "host" so far, and for an empty array has the address of NumPy's.
    tensor = tensor_in(capsule)
    tensor.device[:] = array.__dlpack_device__()
    tensor.data = array.__cuda_array_interface__["data"][0]
    return capsule
