"""lpscale.scale."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import lpscale

DENSE = np.array([[1.0, -4, 0], [0, 16, 0]])
EQUILIBRATED = [[1, -1, 0], [0, 1, 0]]


def large():
    return sp.random(300, 400, 0.5, "csc", random_state=1)


@pytest.mark.parametrize(
    "kind",
    [
        sp.csc_array,
        sp.csr_array,
        sp.csr_matrix,
        sp.coo_array,
        sp.lil_matrix,
        sp.dia_array,
        np.asfortranarray,
    ],
)
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int64])
def test_each_kind_of_matrix_comes_back_as_its_kind(kind, dtype):
    given = kind(DENSE.astype(dtype))
    result = lpscale.scale(given, "equilibration", backend="cpu", threads=2)
    assert type(result.matrix) is type(given)
    assert sp.csr_array(result.matrix).toarray().tolist() == EQUILIBRATED
    assert (result.row_factors.tolist(), result.column_factors.tolist()) == (
        [0.25, 0.0625],
        [4, 1, 1],
    )
    assert (sp.csr_array(given).toarray() == DENSE).all()


@pytest.mark.parametrize("width", [np.int32, np.int64])
def test_only_inplace_shares_memory(width):
    given = sp.csc_array(DENSE)
    given.indices, given.indptr = given.indices.astype(width), given.indptr.astype(width)
    copy = lpscale.scale(given).matrix
    for name in ("indptr", "indices", "data"):
        assert not np.shares_memory(getattr(copy, name), getattr(given, name))
    values = given.data
    assert lpscale.scale(given, "equilibration", inplace=True).matrix is given
    assert values.tolist() == [1, -1, 1]


def test_sorting_the_result_leaves_the_input_alone():
    given = sp.csr_array(([4.0, 1.0], [1, 0], [0, 2]))
    lpscale.scale(given).matrix.sort_indices()
    assert given.toarray().tolist() == [[1, 4]]


def test_in_place_on_a_dense_array():
    given = DENSE.copy()
    lpscale.scale(given, "equilibration", inplace=True)
    assert given.tolist() == EQUILIBRATED


def test_options_and_report():
    result = lpscale.scale(
        DENSE, "equilibration", fixed_rows=[True, False], min_factor=0.125, magnitudes=True
    )
    assert result.row_factors.tolist() == [1, 0.125]
    assert (result.report.passes, result.report.before.max, result.report.after.max) == (1, 16, 1)


def test_a_triangle_and_starting_factors():
    upper = sp.csc_array([[4.0, 64], [0, 1024]])
    result = lpscale.scale(upper, "ruiz:1", symmetric=True)
    assert result.row_factors.tolist() == result.column_factors.tolist() == [1 / 8, 1 / 32]
    started = lpscale.scale(DENSE, "none", start_rows=[2, 4], start_columns=0.5)
    assert started.matrix.tolist() == [[1, -4, 0], [0, 32, 0]]


def cut_short():
    matrix = sp.csr_array(DENSE)
    matrix.data = matrix.data[:2]
    return matrix


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (DENSE, {"method": "nope"}, "unknown method 'nope'"),
        (DENSE, {"backend": "nope"}, "unknown backend 'nope'"),
        ([[1, np.nan]], {}, r"\(row 0, column 1\) is NaN"),
        (DENSE * 1j, {}, "real matrix"),
        (DENSE[0], {}, "1 dimensions"),
        (cut_short(), {}, "do not fit together"),
        (DENSE, {"fixed_rows": [True]}, "needs 2 items"),
        (DENSE, {"fixed_rows": [0, 1]}, "must be booleans"),
        (sp.coo_array(DENSE), {"inplace": True}, "inplace"),
        (DENSE.astype(int), {"inplace": True}, "inplace"),
    ],
)
def test_errors_are_exceptions(given, options, message):
    with pytest.raises(lpscale.Error, match=message) as caught:
        lpscale.scale(given, **options)
    assert pickle.loads(pickle.dumps(caught.value)).kind == caught.value.kind


def factors_of(backend):
    return lpscale.scale(large(), "geometric:5", backend=backend, threads=2).row_factors.tolist()


def test_threads_each_keep_a_context():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(factors_of, ["cpu"] * 16)) == [factors_of("cpu")] * 16


def in_forked_child(backend):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(factors_of, [backend]).get(timeout=60)


def test_a_forked_child_does_not_hang():
    assert factors_of("cpu") == in_forked_child("cpu")


def test_a_forked_child_is_refused_a_device_that_was_in_use():
    if not any(device.backend == "opencl" and not device.reason for device in lpscale.backends()):
        pytest.skip("there is no OpenCL device")
    factors_of("opencl")
    with pytest.raises(lpscale.Error, match="forked"):
        in_forked_child("opencl")


def with_repeats(kind, seed):
    """Unsorted, with repeats of which some cancel."""
    random = np.random.default_rng(seed)
    indices = np.tile(random.integers(0, 6, (6, 3)), 2)
    values = random.lognormal(0, 8, (6, 6))
    values[::2, 3] = -values[::2, 0]
    return kind((values.ravel(), indices.ravel(), 6 * np.arange(7)), (6, 6))


@pytest.mark.parametrize("kind", [sp.csc_array, sp.csr_matrix])
@pytest.mark.parametrize("method", ["auto", "equilibration", "pock-chambolle", "lp1"])
@pytest.mark.parametrize("inplace", [False, True])
def test_repeated_entries_are_one_sum(kind, method, inplace):
    given = with_repeats(kind, 1)
    expected = lpscale.scale(given.toarray(), method)
    found = lpscale.scale(given, method, inplace=inplace)
    assert found.row_factors == pytest.approx(expected.row_factors, rel=1e-12)
    assert found.matrix.toarray() == pytest.approx(expected.matrix, rel=1e-12, abs=0)
    assert found.matrix.indices.tolist() == with_repeats(kind, 1).indices.tolist()
    assert (given.data.tolist() == with_repeats(kind, 1).data.tolist()) != inplace


def test_neighbouring_lines_may_share_an_index_and_lines_may_be_empty():
    given = sp.csr_array(([1.0, 4, 2, 6], [1, 1, 0, 0], [0, 0, 1, 2, 4, 4]), (5, 2))
    assert lpscale.scale(given, "equilibration").row_factors.tolist() == [1, 1, 0.25, 0.125, 1]


def test_a_failure_leaves_repeated_entries_as_they_were():
    given = with_repeats(sp.csc_array, 1)
    given.data[-1] = np.inf
    before = given.data.tolist()
    with pytest.raises(lpscale.Error, match="infinite"):
        lpscale.scale(given, inplace=True)
    assert given.data.tolist() == before
