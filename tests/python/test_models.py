"""Models, and linprog."""

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import POWER, facts, lpscale
from scipy.optimize import linprog


def test_read_scale_write_and_map():
    model = lpscale.read(POWER)
    original = model.matrix
    factors = model.scale("geometric,pow2,balance")
    assert (
        model.matrix.toarray()
        == original.toarray() * factors.row_factors[:, None] * factors.column_factors
    ).all()
    model.write("o.mps.gz", factors, "o.factors")
    assert facts(lpscale.read("o.mps.gz")) == facts(model)
    again = lpscale.read_factors("o.factors")
    assert (
        again.to_original(factors.to_scaled([1, 2, 3, 4], "row_duals"), "row_duals") == [1, 2, 3, 4]
    ).all()
    assert again.to_original(1, "objective") == 1 / factors.objective_factor
    with pytest.raises(lpscale.Error, match="there are 1 values"):
        again.to_original([1])
    with pytest.raises(lpscale.Error, match="cannot open") as caught:
        lpscale.read("nothing")
    assert caught.value.kind == "file"


@pytest.mark.parametrize("container", [np.array, sp.csr_matrix])
def test_linprog_gives_the_same_answer_with_marginals(container):
    problem = {
        "c": [-0.03, -2, 100, 5],
        "A_ub": container([[10, 2e3, 0, 0], [0.01, 1, 100, 0]]),
        "b_ub": [11e3, 100],
        "A_eq": container([[0, -1e-3, 0.1, 1e-3]]),
        "b_eq": [-1e-3],
        "bounds": [(0, 400), (None, None), (0, None), (0.5, None)],
    }
    expected = linprog(**problem)
    scaled = lpscale.scale_linprog(**problem)
    found = scaled.unscale(linprog(**scaled.arguments))
    assert not scaled.factors.report.left_alone
    for name in ("x", "fun", "slack", "con"):
        assert found[name] == pytest.approx(expected[name], abs=1e-9)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert found[name].marginals == pytest.approx(expected[name].marginals, abs=1e-9)
        assert found[name].residual == pytest.approx(expected[name].residual, abs=1e-9)


def test_linprog_with_integers_and_without_a_solution():
    scaled = lpscale.scale_linprog([-1, -1e-3], [[2000, 3]], [7500], integrality=[1, 0])
    assert scaled.unscale(linprog(**scaled.arguments)).x == pytest.approx([3, 500])
    scaled = lpscale.scale_linprog([1], A_eq=[[1e6]], b_eq=[-1])
    result = scaled.unscale(linprog(**scaled.arguments))
    assert (result.status, result.x) == (2, None)
