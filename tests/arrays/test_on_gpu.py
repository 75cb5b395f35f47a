"""Matrices in the arrays of CuPy, PyTorch and JAX. They need a GPU; see scripts/gpu-report."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import BUILD, ROOT, execute, lpscale
from programs import (
    Kit,
    check_numbers_as_vectors,
    check_overflow_of_float32,
    check_program,
    jax_kit,
    torch_kit,
)

GIVEN = sp.random(300, 500, 0.05, "csr", random_state=1) * 1e4
METHODS = ["auto", "geometric:3", "lp1", "ruiz"]  # whose bits are the same on every device


@pytest.fixture
def cupy():
    package = pytest.importorskip("cupy")
    if not package.is_available():
        pytest.skip("CuPy finds no GPU")
    return package


@pytest.fixture
def torch():
    package = pytest.importorskip("torch")
    if not package.cuda.is_available():
        pytest.skip("PyTorch finds no GPU")
    return package


@pytest.fixture
def jax():
    package = pytest.importorskip("jax")
    if package.default_backend() != "gpu":
        pytest.skip("JAX finds no GPU")
    package.config.update("jax_enable_x64", True)
    return package


def placed(to_device, matrix=GIVEN):
    arrays = {name: to_device(getattr(matrix, name)) for name in ("indptr", "indices", "data")}
    return SimpleNamespace(shape=matrix.shape, format=matrix.format, **arrays)


def in_cupy(matrix):
    import cupyx.scipy.sparse

    return getattr(cupyx.scipy.sparse, f"{matrix.format}_matrix")(matrix)


@pytest.mark.parametrize("method", METHODS)
def test_cupy_matrices_are_scaled_with_their_transpose(cupy, method):
    expected = lpscale.scale(GIVEN, method)
    matrix, copy = in_cupy(GIVEN), in_cupy(GIVEN.tocsc())
    result = lpscale.scale(matrix, method, inplace=True, transposed=copy)
    assert cupy.asarray(result.row_factors).tolist() == expected.row_factors.tolist()
    assert matrix.data.tolist() == expected.matrix.data.tolist()
    assert copy.data.tolist() == expected.matrix.tocsc().data.tolist()


def test_cupy_work_on_another_stream_comes_first(cupy):
    with cupy.cuda.Stream(non_blocking=True):
        matrix = in_cupy(GIVEN)
        for _ in range(200):
            matrix.data *= 2
        lpscale.scale(matrix, "ruiz", inplace=True)
        assert matrix.data.tolist() == lpscale.scale(GIVEN * 2.0**200, "ruiz").matrix.data.tolist()


def test_cupy_names_a_bad_entry_and_goes_on(cupy):
    matrix = in_cupy(GIVEN)
    matrix.data[7] = np.nan
    with pytest.raises(lpscale.Error, match=r"entry 7 .* is NaN"):
        lpscale.scale(matrix, inplace=True)
    assert cupy.isnan(matrix.data).sum() == 1


@pytest.mark.parametrize("method", METHODS)
def test_torch_tensors_are_scaled(torch, method):
    expected = lpscale.scale(GIVEN, method)
    matrix = placed(lambda array: torch.tensor(array, device="cuda"))
    matrix.indptr, matrix.indices = matrix.indptr.long(), matrix.indices.long()  # as it has them
    result = lpscale.scale(matrix, method, inplace=True)
    factors = torch.as_tensor(result.column_factors, device="cuda")
    assert factors.tolist() == expected.column_factors.tolist()
    assert matrix.data.tolist() == expected.matrix.data.tolist()


def test_torch_work_on_another_stream_comes_first(torch):
    with torch.cuda.stream(torch.cuda.Stream()):
        matrix = placed(lambda array: torch.tensor(array, device="cuda"))
        for _ in range(200):
            matrix.data *= 2
        lpscale.scale(matrix, "ruiz", inplace=True)
        assert matrix.data.tolist() == lpscale.scale(GIVEN * 2.0**200, "ruiz").matrix.data.tolist()


def test_jax_values_are_never_overwritten(jax):
    matrix = placed(jax.numpy.asarray)
    with pytest.raises(lpscale.Error, match="writeable"):
        lpscale.scale(matrix, inplace=True)
    assert matrix.data.tolist() == GIVEN.data.tolist()


def test_jax_shares_the_device_with_the_backend(jax):
    values = jax.numpy.asarray(GIVEN.data)
    found = lpscale.scale(GIVEN, "ruiz", backend="cuda")
    assert found.matrix.data.tolist() == lpscale.scale(GIVEN, "ruiz").matrix.data.tolist()
    assert (values * 2).tolist() == (GIVEN.data * 2).tolist()


def check_all(kit, dtype, inplace, layout="csr"):
    check_program(kit, dtype, inplace, layout, with_transposed=True)
    check_numbers_as_vectors(kit, dtype)
    check_overflow_of_float32(kit, inplace)


@pytest.mark.parametrize("layout", ["csr", "csc"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_cupy_programs(cupy, layout, dtype, inplace):
    with cupy.cuda.Stream(non_blocking=True):
        check_all(Kit(in_cupy, cupy.asarray, cupy.asnumpy), dtype, inplace, layout)


def test_cupy_borrows_a_cuda_vector(cupy):
    factors = lpscale.scale(placed(cupy.asarray), "ruiz").row_factors
    assert cupy.from_dlpack(factors).tolist() == factors.get().tolist()


def test_cupy_runs_the_first_order_example(cupy):
    done = execute(
        sys.executable, ROOT / "examples/first_order.py", env={"PYTHONPATH": BUILD / "python"}
    )
    assert "on cupy" in done.stdout


@pytest.mark.parametrize("layout", ["csr", "csc"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_torch_programs(torch, layout, dtype, inplace):
    with torch.cuda.stream(torch.cuda.Stream()):
        kit = torch_kit(torch, lambda values: torch.tensor(values, device="cuda"))
        check_all(kit, dtype, inplace, layout)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_jax_programs(jax, dtype):
    jax.config.update("jax_enable_x64", dtype == np.float64)
    check_all(jax_kit(jax), dtype, inplace=False)
    assert lpscale.scale(jax_kit(jax).matrix(GIVEN)).row_factors.device.platform == "gpu"
