"""PyTorch's sparse tensors on the host, and on the emulated CUDA driver."""

import weakref
from types import SimpleNamespace

import numpy as np
import pytest
from emulated import OnDevice, driver, open_stream, view_of
from helpers import lpscale
from programs import (
    MATRIX,
    check_numbers_as_vectors,
    check_overflow_of_float32,
    check_program,
    torch_kit,
)

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore:Sparse .* is in beta state")
stream = pytest.fixture(open_stream, name="stream")
ON_HOST = torch_kit(torch, torch.tensor)


@pytest.fixture
def emulated(stream, monkeypatch):
    """Real tensors over the emulator's memory, which say that they are CUDA's."""
    from_numpy = torch.from_numpy

    def vector(values):
        memory = OnDevice(values, stream)
        view = view_of(memory.address.value, values.size, values.dtype)
        weakref.finalize(view, lambda kept: None, memory)
        return from_numpy(view)

    def empty(size, dtype, device):
        return vector(np.empty(size, str(dtype).removeprefix("torch.")))

    monkeypatch.setattr(torch, "empty", empty)
    monkeypatch.setattr(torch, "from_numpy", vector)
    monkeypatch.setattr(torch.Tensor, "is_cuda", True, raising=False)
    monkeypatch.setattr(torch.Tensor, "__dlpack_device__", lambda self: (2, 0))
    monkeypatch.setattr(torch.Tensor, "__cuda_array_interface__", {})
    monkeypatch.setattr(torch.cuda, "current_stream", lambda _: SimpleNamespace(cuda_stream=stream))
    return torch_kit(torch, vector)


@pytest.mark.parametrize("layout", ["csr", "csc"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_on_the_host(layout, dtype, inplace):
    check_program(ON_HOST, dtype, inplace, layout)
    check_numbers_as_vectors(ON_HOST, dtype)
    check_overflow_of_float32(ON_HOST, inplace)


@pytest.mark.parametrize("layout", ["csr", "csc"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_on_the_current_stream(emulated, stream, layout, dtype, inplace):
    driver.emulator_take_counts()
    check_program(emulated, dtype, inplace, layout, with_transposed=True)
    counts = driver.emulator_take_counts()
    assert (counts.launches > 0, counts.stream) == (True, stream)
    check_numbers_as_vectors(emulated, dtype)
    check_overflow_of_float32(emulated, inplace)


def test_torch_borrows_a_cuda_vector(stream, monkeypatch):
    memory = OnDevice(np.ones(1), stream)
    vector = lpscale.CudaVector(lpscale._cuda.Home(memory.address.value), 3, np.float32)
    monkeypatch.setattr(lpscale.CudaVector, "__dlpack_device__", lambda self: (1, 0))
    torch.from_dlpack(vector)[:] = 7
    assert vector.get().tolist() == [7, 7, 7]


@pytest.mark.parametrize(
    ("spoil", "remedy"),
    [
        (lambda A: A.to_sparse_coo(), r"A.to_sparse_csr\(\)"),
        (lambda A: A.to(torch.int64), r"A.double\(\)"),
        (lambda A: A.requires_grad_(), r"A.detach\(\)"),
        (lambda A: torch.ones(2, 3, 3).to_sparse_csr(), "one at a time"),
    ],
)
def test_another_form_gets_its_remedy(spoil, remedy):
    with pytest.raises(lpscale.Error, match=remedy):
        lpscale.scale(spoil(ON_HOST.matrix(MATRIX)))


def test_one_tensor_is_not_overwritten_as_two_vectors():
    ones = torch.ones(50, dtype=torch.float64)
    with pytest.raises(lpscale.Error, match="would overwrite"):
        lpscale.scale(ON_HOST.matrix(MATRIX), cost=ones, column_upper=ones, inplace=True)


def test_a_dense_tensor_on_the_host_still_gives_numpy():
    assert lpscale.scale(torch.tensor([[4.0]]), "equilibration").matrix.tolist() == [[1]]
