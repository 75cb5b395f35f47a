"""Gurobi, CPLEX and SCIP from PyPI. Each solves a file, writes solutions, and gives its optimum."""

import contextlib
import re

import pytest


@contextlib.contextmanager
def skipping_without_licence(error):
    try:
        yield
    except error as raised:
        if re.search("licen[cs]e|expired", str(raised), re.IGNORECASE):
            pytest.skip(f"the free licence does not serve: {raised}")
        raise


def gurobi(path, *solutions):
    gurobipy = pytest.importorskip("gurobipy")
    quiet = {"OutputFlag": 0, "JSONSolDetail": 1, "MIPGap": 0}
    with skipping_without_licence(gurobipy.GurobiError), gurobipy.Env(params=quiet) as environment:
        model = gurobipy.read(str(path), environment)
        model.optimize()
        for solution in solutions:
            model.write(solution)
        return model.ObjVal


def cplex(path, *solutions):
    package = pytest.importorskip("cplex")
    with skipping_without_licence(package.exceptions.CplexError), package.Cplex() as model:
        model.read(str(path))
        with contextlib.suppress(package.exceptions.CplexSolverError):
            model.solve()
        if not model.solution.is_primal_feasible():  # the objective is not convex
            model.parameters.optimalitytarget.set(3)
            model.solve()
        for solution in solutions:
            model.solution.write(solution)
        return model.solution.get_objective_value()


def scip(path, *solutions):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    for solution in solutions:
        model.writeBestSol(solution)
    return model.getObjVal()
