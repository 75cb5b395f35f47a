"""JAX's sparse matrices on the CPU, and our call in the place of MPAX's own preconditioner."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import lpscale
from programs import (
    MATRIX,
    check_numbers_as_vectors,
    check_overflow_of_float32,
    check_program,
    jax_kit,
)
from scipy.optimize import linprog

jax = pytest.importorskip("jax")
sparse = pytest.importorskip("jax.experimental.sparse")
KIT = jax_kit(jax)


@pytest.fixture
def doubles():
    with jax.enable_x64(True):
        yield


def test_float32_as_by_default():
    check_program(KIT, np.float32)
    check_numbers_as_vectors(KIT, np.float32)
    check_overflow_of_float32(KIT, inplace=False)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_with_doubles_enabled(doubles, dtype):
    check_program(KIT, dtype)


def test_padding_is_kept(doubles):
    padded = sparse.BCSR.fromdense(MATRIX.toarray(), nse=MATRIX.nnz + 5)
    scaled = lpscale.scale(padded, "ruiz").matrix
    assert scaled.nse == padded.nse
    assert scaled.todense().tolist() == lpscale.scale(MATRIX.toarray(), "ruiz").matrix.tolist()


@pytest.mark.parametrize(
    ("scale", "remedy"),
    [
        (lambda A: lpscale.scale(A.to_bcoo()), r"BCSR.from_bcoo\(A\)"),
        (lambda A: lpscale.scale(A, inplace=True), "needs data to be writeable"),
        (jax.jit(lambda A: lpscale.scale(A).matrix), "outside jax.jit"),
    ],
)
def test_what_cannot_be_done_gets_its_remedy(scale, remedy):
    with pytest.raises(lpscale.Error, match=remedy):
        scale(KIT.matrix(MATRIX))


def test_jax_adopts_a_cuda_vector(monkeypatch):
    """The emulator's memory is on the host, where JAX can take it."""
    emulated = pytest.importorskip("emulated")
    monkeypatch.setattr(lpscale.CudaVector, "__dlpack_device__", lambda self: (1, 0))
    for stream in emulated.open_stream():
        memory = emulated.OnDevice(np.ones(1), stream)
        vector = lpscale.CudaVector(lpscale._cuda.Home(memory.address.value), 3)
        emulated.view_of(vector.__cuda_array_interface__["data"][0], 3, np.float64)[:] = 0.1
        adopted = lpscale._packages.Jax(KIT.matrix(MATRIX)).adopt(vector, np.dtype(np.float32))
        assert (adopted.dtype, adopted.tolist()) == (np.float32, [np.float32(0.1)] * 3)
        del memory, vector
        jax.numpy.ones(1).block_until_ready()  # JAX gives memory back at its next call


def precondition(ruiz_passes, with_2_norm, alpha, problem):
    """mpax.preprocess.rescale_problem, for a linear program."""
    from mpax.utils import ScaledQpProblem

    original = replace(
        problem,
        constraint_matrix=sparse.BCSR.from_bcoo(problem.constraint_matrix),
        constraint_matrix_t=sparse.BCSR.from_bcoo(problem.constraint_matrix_t),
    )
    found = lpscale.scale(
        original.constraint_matrix,
        f"ruiz:{ruiz_passes},pock-chambolle:alpha={2 - alpha}",
        cost=problem.objective_vector,
        row_lower=problem.right_hand_side,
        column_lower=problem.variable_lower_bound,
        column_upper=problem.variable_upper_bound,
    )
    scaled = replace(
        original,
        constraint_matrix=found.matrix,
        constraint_matrix_t=sparse.BCSR.from_bcoo(found.matrix.to_bcoo().T),
        objective_vector=found.cost,
        right_hand_side=found.row_lower,
        variable_lower_bound=found.column_lower,
        variable_upper_bound=found.column_upper,
    )
    return ScaledQpProblem(original, scaled, 1 / found.row_factors, 1 / found.column_factors)


def model_in_units(seed):
    """min c'x with A x = b, G x >= h and 0 <= x <= upper, which has an optimum."""
    random = np.random.default_rng(seed)
    rows, columns = 12 + 4 * seed, 30 + 5 * seed
    entries = sp.random(rows, columns, 0.3, random_state=seed).toarray()
    row_units, units = 10 ** random.uniform(-2, 2, rows), 10 ** random.uniform(-2, 2, columns)
    matrix = row_units[:, None] * entries * units
    sides = matrix @ (random.uniform(0, 1, columns) / units)
    upper = np.where(np.arange(columns) % 2, 2 / units, np.inf)
    cost = random.uniform(0.1, 1, columns) * units
    return cost, matrix[:5], sides[:5], matrix[5:], sides[5:], np.zeros(columns), upper


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_in_the_place_of_the_preconditioner_of_mpax(doubles, monkeypatch, seed):
    mpax = pytest.importorskip("mpax")
    cost, A, b, G, h, lower, upper = model = model_in_units(seed)
    optimum = linprog(cost, -G, -h, A, b, np.c_[lower, upper]).fun

    def problem():
        return mpax.create_lp(*map(jax.numpy.asarray, model))

    theirs = mpax.preprocess.rescale_problem(10, False, 1.0, problem()).scaled_qp
    ours = precondition(10, False, 1.0, problem()).scaled_qp
    for name in [
        "objective_vector",
        "right_hand_side",
        "variable_lower_bound",
        "variable_upper_bound",
    ]:
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-12)
    for name in ["constraint_matrix", "constraint_matrix_t"]:
        found, wanted = getattr(ours, name).todense(), getattr(theirs, name).todense()
        np.testing.assert_allclose(found, wanted, rtol=1e-12)

    monkeypatch.setattr(mpax.r2hpdhg, "rescale_problem", precondition)
    answer = mpax.r2HPDHG(eps_abs=1e-7, eps_rel=1e-7, iteration_limit=50000).optimize(problem())
    assert cost @ np.asarray(answer.primal_solution) == pytest.approx(optimum, rel=1e-4)
