"""The table of docs/adopting.md, against the scalers of real solvers."""

import ctypes as c
import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import ROOT, execute, lpscale, need

A = sp.csc_array(
    np.random.default_rng(1).lognormal(0, 4, (7, 5)) * (np.arange(35).reshape(7, 5) % 4 > 0)
)

# In a process of its own, since JAX's threads would hang the tests that fork.
BY_MPAX = """
import jax, numpy as np
jax.config.update("jax_enable_x64", True)
from mpax import create_lp
from mpax.preprocess import rescale_problem
A = jax.numpy.load("A.npy")
(m, n), ones = A.shape, jax.numpy.ones
lp = create_lp(ones(n), A[:3], ones(3), A[3:], ones(m - 3), -ones(n), ones(n))
found = [rescale_problem(10, False, alpha, lp) for alpha in {alphas}]
np.save("divisors.npy", [[*each.constraint_rescaling, *each.variable_rescaling] for each in found])
"""


def method_for(solver):
    rows = (ROOT / "docs/adopting.md").read_text().splitlines()
    [row] = [row for row in rows if re.match(rf"\|[^|]*{solver}[^|]*\| `", row)]
    return re.search("`(.*?)`", row.split("|")[2])[1]


def factors_by(method):
    result = lpscale.scale(A, method)
    return np.r_[result.row_factors, result.column_factors]


@pytest.mark.skipif(not find_spec("mpax"), reason="MPAX is not installed")
def test_mpax_and_cuopt_have_the_other_alpha():
    alphas = [0.25, 0.5, 1.0, 2.0]  # at 0, MPAX also counts the zeros that pad its arrays
    np.save("A.npy", A.toarray())
    execute(sys.executable, "-c", BY_MPAX.format(alphas=alphas))
    assert method_for("cuOpt") == method_for("MPAX")
    for alpha, divisors in zip(alphas, np.load("divisors.npy"), strict=True):
        method = method_for("MPAX").replace("2−A", str(2 - alpha))
        assert factors_by(method) == pytest.approx(1 / divisors, rel=1e-9)


class Csc(c.Structure):
    """CUPDLPcsc in HiGHS's cupdlp_defs.h"""

    _fields_ = (("sizes", c.c_int * 3), ("arrays", c.c_void_p * 3), ("rest", c.c_double * 2))


class Scaling(c.Structure):
    """CUPDLPscaling, likewise"""

    _fields_ = (
        ("is_scaled", c.c_int),
        ("rows", c.POINTER(c.c_double)),
        ("columns", c.POINTER(c.c_double)),
        ("rest", c.c_double * 16),
    )


def test_the_pdlp_of_highs():
    need("highs")
    library = Path(shutil.which("highs")).resolve().parents[1] / "lib/libhighs.so"
    if not library.exists():
        pytest.skip("this HiGHS has no shared library")
    (rows, columns), highs, scaling = A.shape, c.CDLL(str(library)), Scaling()
    arrays = A.indptr.astype(np.int32), A.indices.astype(np.int32), A.data.copy()
    matrix = Csc((rows, columns, A.nnz), tuple(array.ctypes.data for array in arrays))
    cost, lower, upper, sides = ((c.c_double * n)() for n in (columns, columns, columns, rows))
    assert highs.Init_Scaling(0, c.byref(scaling), columns, rows, cost, sides) == 0
    vectors = cost, lower, upper, sides
    assert highs.PDHG_Scale_Data(0, c.byref(matrix), 1, c.byref(scaling), *vectors) == 0
    divisors = np.r_[scaling.rows[:rows], scaling.columns[:columns]]
    assert factors_by(method_for("HiGHS")) == pytest.approx(1 / divisors, rel=1e-9)
