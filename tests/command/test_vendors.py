"""What we write, read by Gurobi, CPLEX, SCIP and lp_solve, and what they write, mapped back."""

import numpy as np
import pytest
from helpers import POWER, POWER_OPTIMUM, execute, lpscale, need, run, run_json, write
from vendors import cplex, gurobi, scip

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")

AWKWARD_NAMES = """E2E_cost e9 a|b a:b 2x .5 f_0-1 x[1,2] (x) inf Infinity free st end bounds min
MAX Constant subject general binary sos semi integer a<=b a+b x^2 a*b a\\b $x RHS MARKER é"""


@pytest.mark.parametrize("solve", [gurobi, cplex, scip])
@pytest.mark.parametrize("output", ["m.lp", "m.mps"])
def test_awkward_names_are_read_alike(solve, output):
    names = [*AWKWARD_NAMES.split(), "two words", "n" * 300]
    weights = np.arange(1.0, len(names) + 1)
    lpscale.Model(
        np.diag(weights + 1),
        weights,
        row_lower=weights + 1,
        column_upper=9,
        integrality=weights % 2,
        row_names=names,
        column_names=names,
    ).write(output)
    assert solve(output) == pytest.approx(weights.sum())


def lp_solve(path, solution):
    need("lp_solve")
    write(solution, execute("lp_solve", "-fmps", path, "-S4").stdout)


@pytest.mark.parametrize(
    ("solve", "solution", "verdict"),
    [
        (gurobi, "s.sol", "feasible"),
        (gurobi, "s.json", "optimal"),
        (cplex, "s.sol", "optimal"),
        (scip, "s.sol", "feasible"),
        (lp_solve, "s.txt", "optimal"),
    ],
)
def test_the_round_trip(solve, solution, verdict):
    write("m.lp", POWER.read_text().replace("land:   4e-8", "land: 100 <= 4e-8"))
    run("scale", "m.lp", "-o", "s.mps")
    solve("s.mps", solution)
    report = run_json("unscale", solution, "--factors", "s.mps.factors", "--model", "m.lp")
    assert report["objective"] == pytest.approx(POWER_OPTIMUM, 1e-5)
    assert report["verdict"] == verdict
