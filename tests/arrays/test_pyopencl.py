"""Matrices in PyOpenCL's arrays."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import lpscale
from programs import Kit, check_overflow_of_float32, check_program

cl = pytest.importorskip("pyopencl")
cl_array = pytest.importorskip("pyopencl.array")
GIVEN = sp.random(30, 50, 0.2, "csr", random_state=1) * 1e4


@pytest.fixture(scope="module")
def queue():
    try:
        return cl.CommandQueue(cl.create_some_context(interactive=False))
    except cl.Error as error:
        pytest.skip(f"there is no OpenCL device: {error}")


def placed(queue, matrix):
    arrays = {
        name: cl_array.to_device(queue, getattr(matrix, name))
        for name in ("indptr", "indices", "data")
    }
    return SimpleNamespace(shape=matrix.shape, format=matrix.format, **arrays)


@pytest.mark.parametrize("method", ["auto", "geometric:3", "lp1"])
@pytest.mark.parametrize("in_order", [True, False])
def test_the_matrix_its_copy_and_the_factors_stay_on_the_device(queue, method, in_order):
    if not in_order:
        properties = cl.command_queue_properties.OUT_OF_ORDER_EXEC_MODE_ENABLE
        queue = cl.CommandQueue(queue.context, properties=properties)
    fixed = np.arange(50) % 7 == 0
    expected = lpscale.scale(GIVEN, method, fixed_columns=fixed)
    matrix, copy = placed(queue, GIVEN), placed(queue, GIVEN.T.tocsr())
    marks = cl_array.to_device(queue, fixed)
    result = lpscale.scale(matrix, method, inplace=True, transposed=copy, fixed_columns=marks)
    assert result.matrix is matrix
    assert result.row_factors.get().tolist() == expected.row_factors.tolist()
    assert result.column_factors.get().tolist() == expected.column_factors.tolist()
    assert matrix.data.get().tolist() == expected.matrix.data.tolist()
    assert copy.data.get().tolist() == expected.matrix.tocsc().data.tolist()


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("data", lambda data: data * np.inf, r"entry 0 \(row 0, column \d+\) is infinite"),
        ("data", lambda data: data.astype(np.int64), "float32 or float64"),
        ("data", lambda data: data[:-1], "do not fit"),
        ("indices", lambda indices: indices + 50, "lies outside"),
        ("indices", lambda indices: indices.get(), "indices is on the host"),
        ("indptr", lambda offsets: offsets[1:], "start where its buffer does"),
    ],
)
def test_bad_arrays_are_named(queue, name, spoil, message):
    matrix = placed(queue, GIVEN)
    setattr(matrix, name, spoil(getattr(matrix, name)))
    with pytest.raises(lpscale.Error, match=message):
        lpscale.scale(matrix, inplace=True)


def test_a_matrix_that_may_repeat_entries_draws_a_warning(queue):
    matrix = placed(queue, GIVEN)
    matrix.has_canonical_format = False  # as CuPy says it
    with pytest.warns(lpscale.ModelWarning, match="sum_duplicates"):
        lpscale.scale(matrix, inplace=True)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("inplace", [False, True])
def test_a_whole_program(queue, dtype, inplace):
    kit = Kit(
        lambda matrix: placed(queue, matrix),
        lambda values: cl_array.to_device(queue, values),
        lambda array: array.get(),
        has_own_factors=dtype == np.float64,
    )
    check_program(kit, dtype, inplace, with_transposed=True)
    check_overflow_of_float32(kit, inplace)


@pytest.mark.parametrize("access", ["write", "read"])
def test_a_buffer_that_is_not_both_read_and_written_is_refused(queue, access):
    matrix = placed(queue, sp.csc_array(np.eye(2)))
    hidden = cl.Buffer(queue.context, getattr(cl.mem_flags, f"{access.upper()}_ONLY"), 16)
    matrix.data = type(matrix.data)(queue, (2,), np.float64, data=hidden)
    with pytest.raises(lpscale.Error, match=f"{access}-only"):
        lpscale.scale(matrix, inplace=True)
