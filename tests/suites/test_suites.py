"""The modelling packages' own tests of a solver, as they are installed, run on lpscale."""

import importlib
import importlib.util
import re
import sys
import unittest

import numpy as np
import pytest
from helpers import BUILD, execute, lpscale, write

pytestmark = pytest.mark.filterwarnings("ignore")


def test_pulp():
    has_common = importlib.util.find_spec("pulp.tests.solver_common")
    theirs = importlib.import_module(f"pulp.tests.{'solver_common' if has_common else 'test_pulp'}")

    class Tests(theirs.BaseSolverTest.PuLPTest):
        solveInst = lpscale.pulp.Solver

    result = unittest.TestResult()
    unittest.defaultTestLoader.loadTestsFromTestCase(Tests).run(result)
    failed = {
        test.id().rpartition(".")[2]: trace for test, trace in result.errors + result.failures
    }
    # Two look a solver up by name, in a closed list. One wants an error for a repeated name.
    assert {
        name: trace
        for name, trace in failed.items()
        if not re.search("export_solver|repeated_name", name)
    } == {}
    assert result.testsRun - len(result.skipped) > 20  # PuLP 4 has fewer than PuLP 3


@pytest.mark.parametrize("solver", ["highspy", "pyscipopt"])
def test_cvxpy(solver):
    helpers = importlib.import_module("cvxpy.tests.solver_test_helpers")
    groups = (
        helpers.StandardTestLPs,
        helpers.StandardTestQPs,
        helpers.StandardTestInfeasibleProblems,
    )
    for_others = (
        "test_lp_7",
        "test_qp_bound_attr",
    )  # for SDPA, and for another kind of solver's data
    tests = [
        getattr(own, name)
        for own in groups
        for name in dir(own)
        if re.search("_[lq]p_", name) and name not in for_others
    ]
    assert len(tests) > 15
    for test in tests:
        test(solver=lpscale.cvxpy.Solver(solver))


def test_pyomo():
    """Its wheel lacks the baselines, so Gurobi gives them. Its kernel models are refused."""
    pytest.importorskip("gurobipy")
    pyo = importlib.import_module("pyomo.environ")
    models = importlib.import_module("pyomo.solvers.tests.models.base").all_models

    def answer(name, solver):
        test, has_duals = models(name)(), name.startswith("LP_duals")
        test.generate_model(["dual", "rc"] if has_duals else [])
        lines = test.model.component_data_objects
        if not pyo.check_optimal_termination(solver.solve(test.model)):
            return []
        found = [pyo.value(goal) for goal in lines(pyo.Objective, active=True)]
        if has_duals:
            found += [test.model.dual[row] for row in lines(pyo.Constraint, active=True)]
            found += [test.model.rc[x] for x in lines(pyo.Var)]
        return found

    names = [name for name in models() if not name.endswith("_kernel")]
    assert len(names) > 25
    with_optimum = 0
    for name in names:
        ours, theirs = (
            answer(name, lpscale.pyomo.Solver()),
            answer(name, pyo.SolverFactory("gurobi_direct")),
        )
        np.testing.assert_allclose(ours, theirs, 1e-4, 1e-5, err_msg=name)
        if ours:
            with_optimum += 1
    assert with_optimum > len(names) / 2  # two empty answers are equal too


def test_scipy():
    plugin = """import lpscale
from scipy.optimize.tests import test_linprog, test_milp
test_linprog.linprog, test_milp.milp = lpscale.linprog, lpscale.milp"""
    write("ours.py", plugin)
    # Two expect HiGHS's own message for crossed bounds, which need no solver here.
    chosen = "(TestLinprogHiGHS or test_milp or test_bug_17380 or test_choose_solver)"
    chosen += " and not test_result"
    modules = [f"scipy.optimize.tests.test_{name}" for name in ("linprog", "milp")]
    words = (
        "-p",
        "ours",
        "--pyargs",
        *modules,
        "-k",
        chosen,
        "-m",
        "not xslow",
        "--noconftest",
        "--rootdir=.",
    )
    done = execute(
        sys.executable, "-m", "pytest", "-q", *words, env={"PYTHONPATH": f"{BUILD / 'python'}:."}
    )
    assert int(re.findall(r"(\d+) passed", done.stdout)[-1]) >= 195
