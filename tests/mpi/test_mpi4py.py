"""lpscale.scale with a communicator. Every rank runs these tests."""

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import lpscale

COMM = pytest.importorskip("mpi4py.MPI").COMM_WORLD
WHOLE = sp.csr_array(sp.random(10 * COMM.size, 7, 0.4, random_state=1) * 1e5)
OWN = slice(10 * COMM.rank, 10 * COMM.rank + 10)


@pytest.mark.parametrize("method", ["auto", "geometric:3,lp1"])
def test_a_block_of_rows(method):
    expected, result = lpscale.scale(WHOLE, method), lpscale.scale(WHOLE[OWN], method, comm=COMM)
    assert (result.matrix != expected.matrix[OWN]).nnz == 0
    assert result.row_factors.tolist() == expected.row_factors[OWN].tolist()
    share = np.array_split(expected.column_factors, COMM.size)[COMM.rank]
    assert result.column_factors.tolist() == share.tolist()


def test_a_block_of_columns_in_place_with_all_row_factors():
    whole = WHOLE.T.tocsc()
    block, fixed = whole[:, OWN], np.arange(7) == 2
    expected = lpscale.scale(whole, "ruiz", fixed_rows=fixed)
    result = lpscale.scale(
        block, "ruiz", comm=COMM, wanted=range(7), fixed_rows=fixed, inplace=True
    )
    assert result.row_factors.tolist() == expected.row_factors.tolist()
    assert (block != expected.matrix[:, OWN]).nnz == 0


@pytest.mark.parametrize(
    ("factor", "options", "message"),
    [(np.nan, {}, "is NaN"), (1j, {}, "real matrix"), (1, {"backend": "nope"}, "unknown backend")],
)
def test_an_error_on_one_rank_is_raised_on_all(factor, options, message):
    is_last = COMM.rank == COMM.size - 1
    with pytest.raises(lpscale.Error, match=f"rank {COMM.size - 1}: .*{message}"):
        lpscale.scale(
            WHOLE[OWN] * (factor if is_last else 1), comm=COMM, **(options if is_last else {})
        )


@pytest.mark.parametrize("method", ["auto", "ruiz", "geometric:3,lp1"])
def test_groups_lie_within_a_rank(method):
    groups = np.arange(10 * COMM.size) // 10 * 3 + np.arange(10 * COMM.size) % 10 % 3
    expected = lpscale.scale(WHOLE, method, row_groups=groups)
    result = lpscale.scale(WHOLE[OWN], method, comm=COMM, row_groups=groups[OWN])
    assert (result.matrix != expected.matrix[OWN]).nnz == 0
    assert result.row_factors.tolist() == expected.row_factors[OWN].tolist()


def test_what_does_not_work_across_ranks_is_named():
    with pytest.raises(lpscale.Error, match="across ranks"):
        lpscale.scale(WHOLE[OWN].T.tocsc(), comm=COMM, wanted=range(7), row_groups=[0] * 7)
