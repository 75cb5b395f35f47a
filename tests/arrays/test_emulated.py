"""Matrices in CUDA memory from Python, on the emulated driver."""

import ctypes as c
import gc
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from emulated import OnDevice, driver, open_stream
from helpers import lpscale
from programs import MATRIX, Kit, check_numbers_as_vectors, check_overflow_of_float32, check_program

GIVEN = sp.random(12, 20, 0.3, "csc", random_state=1) * 1e4
stream = pytest.fixture(open_stream, autouse=True, name="stream")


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


def kit_of(kind, stream):
    def read(array):
        return array.get() if isinstance(array, lpscale.CudaVector) else array.values

    return Kit(
        lambda matrix: placed(kind, matrix, stream),
        lambda values: kind(values, stream),
        read,
        has_own_factors=False,
    )


@pytest.mark.parametrize("kind", [ByInterface, ByDlpack])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_a_program_in_any_arrays(stream, kind, dtype, inplace):
    check_program(kit_of(kind, stream), dtype, inplace, with_transposed=True)


def test_vectors_that_do_not_fit_the_matrix_are_named(stream):
    matrix = placed(ByInterface, GIVEN, stream)
    for cost, message in [
        (np.ones(20), "cost is on the host"),
        (ByInterface(np.ones(20, np.float32), stream), "cost holds float32, but must hold float64"),
        (ByInterface(np.ones(12), stream), "cost has 12 items, but needs 20"),
    ]:
        with pytest.raises(lpscale.Error, match=message):
            lpscale.scale(matrix, cost=cost)
    with pytest.raises(lpscale.Error, match="cost is on a device, but the matrix is on the host"):
        lpscale.scale(GIVEN, cost=cost)
    with pytest.raises(lpscale.Error, match="a dense array on a device cannot be scaled; convert"):
        lpscale.scale(cost)


def test_a_cuda_vector_lends_its_memory_by_dlpack(stream):
    factors = lpscale.scale(placed(ByInterface, GIVEN, stream)).row_factors
    assert (len(factors), factors.dtype, factors.__dlpack_device__()) == (12, np.float64, (2, 0))
    with pytest.raises(BufferError):
        factors.__dlpack__(copy=True)
    capsule, expected = factors.__dlpack__(stream=stream), factors.get()
    driver.emulator_take_counts()
    del factors
    gc.collect()
    tensor = lpscale._dlpack.tensor_in(capsule)
    assert (tensor.device[:], tensor.shape[0], tensor.bits) == ([2, 0], 12, 64)
    assert (c.c_double * 12).from_address(tensor.data)[:] == expected.tolist()
    driver.emulator_take_counts()
    del capsule
    assert driver.emulator_take_counts().frees == 1


@pytest.fixture
def cupy(stream, monkeypatch):
    """A stand-in, since CuPy itself needs the real driver. test_on_gpu.py has that."""
    sizes = []

    class Array(ByInterface):
        device = SimpleNamespace(id=0)

        def astype(self, dtype, copy):
            return self if dtype == self.values.dtype else asarray(self.values.astype(dtype))

        def copy(self):
            return asarray(self.values)

    class Matrix:
        __module__, format = "cupyx.scipy.sparse._csr", "csr"

        def __init__(self, arrays, shape):
            (self.data, self.indices, self.indptr), self.shape = arrays, shape

    def asarray(values):
        return Array(values, stream)

    def empty(size, dtype):
        if dtype == np.uint8 and package.is_full:
            raise MemoryError
        sizes.append(size * dtype.itemsize)
        return asarray(np.empty(size, dtype))

    def matrix(given):
        return Matrix(map(asarray, (given.data, given.indices, given.indptr)), given.shape)

    cuda = SimpleNamespace(Device=nullcontext)
    package = SimpleNamespace(asarray=asarray, empty=empty, cuda=cuda, sizes=sizes, is_full=False)
    package.kit = Kit(matrix, asarray, lambda array: array.values.copy())
    monkeypatch.setitem(sys.modules, "cupy", package)
    return package


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_a_program_in_the_arrays_of_cupy(cupy, dtype, inplace):
    check_program(cupy.kit, dtype, inplace, with_transposed=True)
    check_numbers_as_vectors(cupy.kit, dtype)
    check_overflow_of_float32(cupy.kit, inplace)


def test_all_memory_comes_from_the_pool_of_cupy(cupy):
    matrix = cupy.kit.matrix(MATRIX)
    driver.emulator_take_counts()
    lpscale.scale(matrix, "lp1", inplace=True)
    assert driver.emulator_take_counts().allocations == len(cupy.sizes) > 2
    cupy.is_full = True
    with pytest.raises(lpscale.Error, match="the allocator has no block") as failure:
        lpscale.scale(matrix)
    assert failure.value.kind == "memory"
    del failure


def test_another_format_of_cupy_gets_its_remedy(cupy):
    matrix = cupy.kit.matrix(MATRIX)
    matrix.format = "coo"
    with pytest.raises(lpscale.Error, match=r"convert it with A.tocsr\(\)"):
        lpscale.scale(matrix)
