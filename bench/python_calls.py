"""Times calls from Python beside what they replace, each as a ratio in one run."""

import timeit
from collections.abc import Callable
from typing import Any

import highspy
import linopy
import lpscale
import lpscale.linopy
import lpscale.pulp
import lpscale.pyomo
import numpy as np
import pulp
import pyomo.environ as pyo
import scipy.sparse as sp
import xarray
from lpscale._solvers.highspy import load
from pyomo.contrib.appsi.solvers import Highs

ROWS, COLUMNS, LENGTH = 20_000, 50_000, 50  # a million nonzeros
RANDOM = np.random.default_rng(1)
PLACES = RANDOM.integers(0, COLUMNS // LENGTH, (ROWS, LENGTH)) * LENGTH + np.arange(LENGTH)
VALUES = RANDOM.lognormal(0, 3, (ROWS, LENGTH))


def compare(name: str, ours: Callable[[], Any], theirs: Callable[[], Any], calls: int = 1) -> None:
    rounds = [[timeit.timeit(run, number=calls) for run in (ours, theirs)] for _ in range(2)]
    mine, other = np.min(rounds, axis=0) / calls
    print(f"{name:24}{mine:10.3g} s against {other:10.3g} s{mine / other:8.2f} times")


def hand_over(model: lpscale.Model) -> None:
    """What `solve` does before HiGHS starts."""
    solver: Any = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    model.scale()
    load(solver, model)


def time_pyomo() -> None:
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(COLUMNS), bounds=(0, None))
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    m.rows = pyo.ConstraintList()
    for places, values in zip(PLACES.tolist(), VALUES.tolist(), strict=True):
        m.rows.add(sum(a * m.x[j] for j, a in zip(places, values, strict=True)) >= 1)
    compare(
        "Pyomo", lambda: hand_over(lpscale.pyomo.to_model(m)[0]), lambda: Highs().set_instance(m)
    )


def time_pulp() -> None:
    problem = pulp.LpProblem()
    x = [pulp.LpVariable(f"x{j}", 0) for j in range(COLUMNS)]
    problem += pulp.lpSum(x)
    for places, values in zip(PLACES.tolist(), VALUES.tolist(), strict=True):
        problem += pulp.LpAffineExpression(zip([x[j] for j in places], values, strict=True)) >= 1

    def own() -> None:
        solver = pulp.HiGHS(msg=False)
        solver.createAndConfigureSolver(problem)
        solver.buildSolverModel(problem)

    compare("PuLP", lambda: hand_over(lpscale.pulp.to_model(problem)), own)


def time_linopy() -> None:
    m: Any = linopy.Model()
    x = m.add_variables(0, coords=[np.arange(COLUMNS)], dims=["j"], name="x")
    dimensions = "i", "_term"
    terms = xarray.Dataset({"vars": (dimensions, PLACES), "coeffs": (dimensions, VALUES)})
    m.add_constraints(linopy.LinearExpression(terms, m) >= 1)
    m.add_objective(x.sum())
    compare("linopy", lambda: hand_over(lpscale.linopy.to_model(m)[0]), m.to_highspy)


if __name__ == "__main__":
    A = sp.csc_array(np.array([[1e3, 2], [0, 4e-5]]))
    compare("2 by 2, against A.copy()", lambda: lpscale.scale(A), A.copy, 20_000)
    time_linopy()
    time_pulp()
    time_pyomo()
