"""What a solver needs to drop its own scaler: cones, and the variants of the methods."""

import runpy
from pathlib import Path

import lpscale
import numpy as np
import pytest
import scipy.sparse as sp

CONIC = runpy.run_path(str(Path(__file__).parents[2] / "examples/conic_qp.py"))
A = np.random.default_rng(1).lognormal(0, 6, (7, 5)) * (np.arange(35).reshape(7, 5) % 4 > 0)


def by_scs(p, own_scaling):
    data = {"P": sp.triu(p.P, format="csc"), "A": p.A, "b": p.b, "c": p.c}
    settings = {"normalize": own_scaling, "eps_abs": 1e-7, "eps_rel": 1e-7, "verbose": False}
    answer = pytest.importorskip("scs").solve(data, {"l": p.linear, "q": p.cones}, **settings)
    return answer["x"], answer["info"]["iter"]


def by_clarabel(p, own_scaling):
    clarabel = pytest.importorskip("clarabel")
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.equilibrate_enable = False, own_scaling
    cones = [clarabel.NonnegativeConeT(p.linear), *map(clarabel.SecondOrderConeT, p.cones)]
    upper = sp.triu(p.P, format="csc")
    answer = clarabel.DefaultSolver(upper, p.c, p.A, p.b, cones, settings).solve()
    return np.array(answer.x), answer.iterations


@pytest.mark.parametrize("solve", [by_scs, by_clarabel])
def test_a_conic_solver_keeps_its_optimum_and_its_pace(solve):
    ours = theirs = 0
    for seed in range(10):
        given = CONIC["sample"](seed)
        scaled, d = CONIC["scale"](given)
        (x, own_iterations), (y, iterations) = solve(given, True), solve(scaled, False)
        objectives = [v @ given.P @ v / 2 + given.c @ v for v in (x, d * y)]
        assert objectives[1] == pytest.approx(objectives[0], rel=1e-4)
        ours, theirs = ours + iterations, theirs + own_iterations
    print(f"{solve.__name__}: {ours} iterations, and {theirs} with its own scaling")
    assert ours <= 1.4 * theirs


@pytest.mark.parametrize("form", [np.asarray, sp.csc_array, sp.csr_array, sp.coo_array])
def test_a_group_is_scaled_as_one_row(form):
    result = lpscale.scale(form(A), "equilibration", row_groups=[9, 9, -1, -1, 700, 9, 700])
    largest = [A[rows].max() for rows in ([0, 1, 5], 2, 3, [4, 6])]
    assert result.row_factors == pytest.approx(1 / np.take(largest, [0, 0, 1, 2, 3, 0, 3]))


def test_one_fixed_row_fixes_its_group():
    fixed = np.arange(7) == 1
    r = lpscale.scale(A, "ruiz", row_groups=[0, 0, 1, 1, 1, 1, 1], fixed_rows=fixed).row_factors
    assert r[0] == r[1] == 1 != r[2]


@pytest.mark.parametrize("alpha", [0, 0.5, 1, 2])
def test_pock_chambolle_takes_any_alpha(alpha):
    result = lpscale.scale(A, f"pock-chambolle:alpha={alpha}")
    assert result.row_factors == pytest.approx((A ** (2 - alpha) * (A > 0)).sum(1) ** -0.5)
    assert result.column_factors == pytest.approx((A**alpha * (A > 0)).sum(0) ** -0.5)


def test_each_step_can_be_limited():
    r, s = np.ones(7), np.ones(5)
    for _ in range(3):
        x = r[:, None] * A * s
        r, s = r * np.clip(x.max(1) ** -0.5, 0.25, 4), s * np.clip(x.max(0) ** -0.5, 0.25, 4)
    assert lpscale.scale(A, "ruiz:3:limit=4").matrix == pytest.approx(r[:, None] * A * s)


@pytest.mark.parametrize("method", ["ruiz:alpha=1", "ruiz:limit=0.5", "pow2:limit=2", "ruiz:x=1"])
def test_a_setting_that_does_not_fit_is_refused(method):
    with pytest.raises(lpscale.Error, match="cannot take this setting"):
        lpscale.scale(A, method)
