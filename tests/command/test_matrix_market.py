from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from helpers import POWER, lpscale, refusal, run, write

SQUARE = np.array([[0, 2, 0], [0, 0, -300], [5, 0, 0]])
BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize("container", [np.array, sp.coo_array])
@pytest.mark.parametrize(
    "matrix", [SQUARE[:2] / 8, SQUARE + SQUARE.T + np.eye(3, dtype=int), (SQUARE - SQUARE.T) / 4]
)
def test_reads_what_scipy_writes(matrix, container):
    scipy.io.mmwrite("m.mtx", container(matrix))
    assert (lpscale.read("m.mtx").matrix.toarray() == matrix).all()


def test_a_pattern_is_ones():
    write("m.mtx", "%%MatrixMarket MATRIX coordinate Pattern symmetric\n\n2 2 2\n2 1\n2 2\n")
    assert lpscale.read("m.mtx").matrix.toarray().tolist() == [[0, 1], [1, 1]]


def test_scipy_reads_what_we_write():
    scipy.io.mmwrite("m.mtx", sp.coo_array(SQUARE / 7))
    assert run("scale", "m.mtx", "-m", "lp2", "-o", "o.MTX").stderr == ""
    factors = lpscale.read_factors("o.MTX.factors")
    expected = SQUARE / 7 * factors.row_factors[:, None] * factors.column_factors
    with Path("o.MTX").open("rb") as file:
        assert (scipy.io.mmread(file).toarray() == expected).all()


def test_writing_a_whole_model_warns():
    assert "holds the matrix only" in run("scale", POWER, "-o", "o.mtx").stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BANNER.replace("real", "complex"), "1: Matrix Market files of the kind 'complex'"),
        (BANNER + "2 2\n", "2: expected the size"),
        (BANNER + "2 2 1\n3 1 1\n", "3: (3, 1) is no place"),
        (BANNER + "2 2 1\n1 1 nan\n", "3: 'nan' is not a number"),
        (BANNER + "2 2 2\n1 1 1\n", "3: the file ends after 1 of 2 entries"),
        (BANNER + "2 2 1\n1 1 1\n2 2 1\n", "4: there are more entries"),
    ],
)
def test_faults_are_named(text, message):
    assert f"m.mtx:{message}" in refusal(write("m.mtx", text))


def test_writing_a_quadratic_objective_warns():
    write("m.lp", "min\n [ x^2 ] / 2\nst\n c: x - y = 0\nend\n")
    assert "holds the matrix only" in run("scale", "m.lp", "-o", "o.mtx").stderr
