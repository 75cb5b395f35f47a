"""Matrices in CUDA memory from Python, on the emulated driver, whose memory lies on the host."""

import ctypes as c
import gc
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import BUILD, lpscale

# Loaded first, it also serves the plugin and the package.
driver = c.CDLL(str(BUILD / "tests/cuda-emulator/libcuda.so.1"))
GIVEN = sp.random(12, 20, 0.3, "csc", random_state=1) * 1e4


class Counts(c.Structure):
    """emulator_counts in controls.h"""

    names = "launches waits up down blocks unpinned held changes stream allocations frees pinned"
    _fields_ = [(name, c.c_long) for name in [*names.split(), "fp64", "sectors", "atomics", "most"]]


driver.emulator_take_counts.restype = Counts


@pytest.fixture(autouse=True)
def stream():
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


class OnDevice:
    def __init__(self, values, stream):
        self.address, self.stream = c.c_uint64(), stream
        driver.cuMemAlloc_v2(c.byref(self.address), c.c_size_t(values.nbytes))
        memory = (c.c_char * values.nbytes).from_address(self.address.value)
        self.values = np.frombuffer(memory, values.dtype)
        self.values[:] = values

    def __del__(self):
        driver.cuMemFree_v2(self.address)


class ByInterface(OnDevice):
    @property
    def __cuda_array_interface__(self):
        return {**self.values.__array_interface__, "stream": self.stream}


class ByDlpack(OnDevice):
    def __dlpack_device__(self):
        return 2, 0

    def __dlpack__(self, stream):
        self.stream = stream
        return self.values.__dlpack__()


def placed(kind, matrix, stream):
    arrays = {name: kind(getattr(matrix, name), stream) for name in ("indptr", "indices", "data")}
    return SimpleNamespace(shape=matrix.shape, format=matrix.format, **arrays)


@pytest.mark.parametrize("kind", [ByInterface, ByDlpack])
@pytest.mark.parametrize("method", ["auto", "equilibration"])
def test_scaling_on_the_arrays_stream_leaves_only_the_factors(stream, kind, method):
    expected, matrix = lpscale.scale(GIVEN, method), placed(kind, GIVEN, stream)
    before = driver.emulator_take_counts()
    result = lpscale.scale(matrix, method, inplace=True)
    after = driver.emulator_take_counts()
    assert (after.stream, after.held - before.held) == (matrix.data.stream, 8 * sum(GIVEN.shape))
    assert matrix.data.values.tolist() == expected.matrix.data.tolist()
    assert result.row_factors.get().tolist() == expected.row_factors.tolist()
    assert result.column_factors.__cuda_array_interface__["shape"] == (20,)


def test_a_matrix_from_the_host_leaves_nothing():
    lpscale.scale(GIVEN, backend="cuda")
    counts = driver.emulator_take_counts()
    assert (counts.launches > 0, counts.held) == (True, 0)
    lpscale.scale(GIVEN, backend="cuda")
    assert (counts.pinned > 0, driver.emulator_take_counts().pinned) == (True, 0)


def test_a_host_pointer_is_refused(stream):
    matrix = placed(ByInterface, GIVEN, stream)
    matrix.data.values = GIVEN.data.copy()
    with pytest.raises(lpscale.Error, match="values is not in the memory"):
        lpscale.scale(matrix, inplace=True)


def test_kernels_are_loaded_again_after_a_reset(stream):
    for _ in range(2):
        matrix = placed(ByInterface, GIVEN, stream)
        lpscale.scale(matrix, inplace=True)
        assert matrix.data.values.tolist() == lpscale.scale(GIVEN).matrix.data.tolist()
        del matrix
        gc.collect()
        driver.emulator_reset(c.c_void_p(stream))


def test_a_matrix_from_the_host_is_scaled_after_a_reset(stream):
    for _ in range(3):
        found = lpscale.scale(GIVEN, backend="cuda")
        assert found.matrix.data.tolist() == lpscale.scale(GIVEN).matrix.data.tolist()
        driver.emulator_reset(c.c_void_p(stream))


def test_factors_that_a_reset_has_ended_are_neither_read_nor_freed(stream):
    factors = lpscale.scale(placed(ByInterface, GIVEN, stream), inplace=True).row_factors
    gc.collect()
    driver.emulator_reset(c.c_void_p(stream))
    with pytest.raises(lpscale.Error, match="was reset"):
        factors.get()
    driver.emulator_take_counts()
    del factors
    gc.collect()
    assert driver.emulator_take_counts().frees == 0


def test_a_context_whose_device_has_failed_is_not_kept():
    lpscale.scale(GIVEN, backend="cuda")
    driver.emulator_fail_call(c.c_long(3))
    with pytest.raises(lpscale.Error, match="emulated failure"):
        lpscale.scale(GIVEN, backend="cuda")
    driver.emulator_fail_call(c.c_long(0))
    driver.emulator_take_counts()
    lpscale.scale(GIVEN, backend="cuda")
    assert driver.emulator_take_counts().pinned > 0  # which only a new context does


def test_a_read_only_array_is_not_overwritten_through_dlpack(stream):
    class AsOfJax(ByDlpack):
        @property
        def __cuda_array_interface__(self):
            return {"version": 2, "data": (self.address.value, True)}

    matrix = placed(AsOfJax, GIVEN, stream)
    with pytest.raises(lpscale.Error, match="writeable"):
        lpscale.scale(matrix, inplace=True)
