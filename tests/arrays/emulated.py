"""Arrays on the emulated CUDA driver, whose memory lies on the host."""

import ctypes as c
import gc

import numpy as np
import pytest
from helpers import BUILD, lpscale

LIBRARY = BUILD / "tests/cuda-emulator/libcuda.so.1"
if not LIBRARY.exists():
    pytest.skip("the CUDA emulator was not built", allow_module_level=True)

# Loaded first, it also serves the plugin and the package.
driver = c.CDLL(str(LIBRARY))


class Counts(c.Structure):
    """emulator_counts in controls.h"""

    names = "launches waits up down blocks unpinned held changes stream allocations frees pinned"
    _fields_ = [(name, c.c_long) for name in [*names.split(), "fp64", "sectors", "atomics", "most"]]


driver.emulator_take_counts.restype = Counts


def open_stream():
    """For a fixture, which also finds any leak."""
    context, made = c.c_void_p(), c.c_void_p()
    driver.cuInit(0)
    driver.cuDevicePrimaryCtxRetain(c.byref(context), 0)
    driver.cuCtxPushCurrent_v2(context)
    driver.cuStreamCreate(c.byref(made), 0)
    yield made.value
    lpscale._context._idle.by_backend.clear()
    gc.collect()
    driver.cuStreamDestroy_v2(made)
    driver.cuCtxPopCurrent_v2(c.byref(context))
    driver.cuDevicePrimaryCtxRelease_v2(0)
    assert driver.emulator_live_objects() == 0


def view_of(address, size, dtype):
    return np.frombuffer(
        (c.c_char * (size * np.dtype(dtype).itemsize)).from_address(address), dtype
    )


class OnDevice:
    def __init__(self, values, stream):
        self.address, self.stream = c.c_uint64(), stream
        driver.cuMemAlloc_v2(c.byref(self.address), c.c_size_t(values.nbytes))
        self.values = view_of(self.address.value, values.size, values.dtype)
        self.values[:] = values

    def __del__(self):
        driver.cuMemFree_v2(self.address)
