"""Each modelling package gets from lpscale what it gets from its own solver.

Every builder makes the same model in a variant, and returns it with a function that solves it in
the package's own way, and one that reads off the status, the objective, the values and the duals.
"""

import re

import cvxpy
import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from helpers import POWER_OPTIMUM, ROOT, lpscale, need

pytestmark = [
    pytest.mark.filterwarnings("ignore::lpscale.ModelWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]
VARIANTS = "min", "max", "integer", "infeasible", "unbounded"


def rows(variant, x, y, z, fixed):
    """A range is two rows here, and one in Pyomo."""
    found = [x + y + fixed <= 6.5, x - z == 1, y - x >= -2, y - x <= 0.5, z >= -7]
    return {"infeasible": [*found, x + y >= 9], "unbounded": found[1:]}.get(variant, found)


def goal(variant, x, y, z):
    return (-1 if variant == "min" else 1) * (3 * x + 2 * y + 0.5 * z)


def in_pulp(variant):
    need("cbc")
    problem = pulp.LpProblem("p", pulp.LpMinimize if variant == "min" else pulp.LpMaximize)
    add = getattr(problem, "add_variable", pulp.LpVariable)
    x = add("x", 0, cat="Integer" if variant == "integer" else "Continuous")
    variables = x, add("y", 0), add("z"), add("fixed", 2, 2)
    problem += goal(variant, *variables[:3]) + 5
    for k, row in enumerate(rows(variant, *variables)):
        problem += row, f"row{k}"

    def read():
        if variant in ("infeasible", "unbounded") or x.value() is None:
            return [getattr(problem, "status", None)]  # which PuLP 4 returns instead
        constraints = (
            problem.constraints() if callable(problem.constraints) else problem.constraints.values()
        )
        duals = [number for row in constraints for number in (row.pi, row.slack)]
        values = [problem.objective.value(), *(own.value() for own in variables)]
        duals += [own.dj for own in variables]
        if variant == "max" and hasattr(pulp, "LpSolveStats"):  # whose CBC negates the objective
            duals = list(map(abs, duals))
        return values + ([] if variant == "integer" else duals)

    return problem, lambda: problem.solve(pulp.COIN_CMD(msg=False)), read


def in_pyomo(variant):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.NonNegativeIntegers if variant == "integer" else pyo.NonNegativeReals)
    m.y, m.z, m.fixed_one, m.unused = pyo.Var(bounds=(0, None)), pyo.Var(), pyo.Var(), pyo.Var()
    m.fixed_one.fix(2)
    m.rows = pyo.ConstraintList()
    for row in rows(variant, m.x, m.y, m.z, m.fixed_one):
        m.rows.add(row)
    m.band = pyo.Constraint(expr=(-1.75, m.y - m.x, 0.25))
    sense = pyo.minimize if variant == "min" else pyo.maximize
    m.goal = pyo.Objective(expr=goal(variant, m.x, m.y, m.z) + 5, sense=sense)
    if variant != "integer":
        m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))

    def solve():
        solver = pyo.SolverFactory("appsi_highs")
        solver.solve(m, load_solutions=variant not in ("infeasible", "unbounded"))

    def read():
        values = [own.value for own in (m.x, m.y, m.z, m.fixed_one, m.unused)]
        if m.x.value is None or variant == "integer":
            return values
        return [*values, m.goal(), m.rc[m.y], *(m.dual[row] for row in (*m.rows.values(), m.band))]

    return m, solve, read


def in_linopy(variant):
    m = linopy.Model()
    x = m.add_variables(0, name="x", integer=variant == "integer")
    y, z = m.add_variables(0, name="y"), m.add_variables(name="z")
    variables = x, y, z, m.add_variables(2, 2, name="fixed")
    m.add_variables(1, 1, coords=[range(2)], name="masked", mask=np.array([True, False]))
    constraints = [m.add_constraints(row) for row in rows(variant, *variables)]
    m.add_objective(goal(variant, x, y, z), sense="min" if variant == "min" else "max")

    def read():
        if m.status != "ok":
            return [m.status, m.termination_condition]
        values = [m.objective.value, *(float(own.solution) for own in variables)]
        return values + ([] if variant == "integer" else [float(row.dual) for row in constraints])

    return m, lambda: m.solve("highs", output_flag=False), read


def in_cvxpy(variant):
    x, y = cvxpy.Variable(integer=variant == "integer"), cvxpy.Variable(nonneg=True)
    variables = x, y, cvxpy.Variable(), cvxpy.Variable(bounds=[2, 2])
    constraints = [*rows(variant, *variables), x >= 0]
    sense = cvxpy.Minimize if variant == "min" else cvxpy.Maximize
    problem = cvxpy.Problem(sense(goal(variant, *variables[:3]) + 5), constraints)

    def read():
        if problem.status != "optimal":
            return [problem.status, problem.value, x.value]
        values = [problem.value, *(float(own.value) for own in variables)]
        return values + ([] if variant == "integer" else [float(c.dual_value) for c in constraints])

    return problem, lambda: problem.solve(solver="SCIPY"), read


BUILDERS = in_pulp, in_pyomo, in_linopy, in_cvxpy


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("build", BUILDERS)
def test_the_same_as_the_packages_own_solve(build, variant):
    _, solve, expected = build(variant)
    solve()
    model, _, found = build(variant)
    solved = lpscale.solve(model)
    assert solved.verdict == (variant if variant in ("infeasible", "unbounded") else "optimal")
    assert found() == pytest.approx(expected(), abs=1e-7)


@pytest.mark.parametrize("build", BUILDERS)
def test_an_exception_leaves_the_model_unsolved(build):
    model, _, read = build("max")
    before = read()
    with pytest.raises(ZeroDivisionError):
        lpscale.solve(model, lambda _: 1 / 0)
    assert read() == before


@pytest.mark.parametrize(
    ("build", "name"), [(in_pulp, "row0"), (in_pyomo, "rows[1]"), (in_linopy, "con0")]
)
def test_a_conflict_has_the_packages_names(build, name):
    solved = lpscale.solve(build("infeasible")[0])
    assert solved.conflict[0].row == name
    assert f"row {name}," in solved.reason


def test_tiny_entries_arrive():
    m = linopy.Model()
    x = m.add_variables(0, name="x")
    m.add_constraints(1e-13 * x <= 1)
    m.add_objective(x, sense="max")
    assert lpscale.solve(m).objective == pytest.approx(1e13)


def test_what_is_not_carried_through_is_refused_by_name():
    m = in_pyomo("max")[0]
    m.wave = pyo.Constraint(expr=pyo.sin(m.x) <= 1)
    with pytest.raises(lpscale.Error, match="wave is neither linear nor quadratic"):
        lpscale.solve(m)
    x = cvxpy.Variable(2, name="x")
    with pytest.raises(lpscale.Error, match=r"norm.*\(x, 2\).* needs a cone"):
        lpscale.solve(cvxpy.Problem(cvxpy.Minimize(x[0]), [cvxpy.norm(x) <= 1]))
    with pytest.raises(lpscale.Error, match="cannot solve a dict"):
        lpscale.solve({})


def test_quadratic_objectives_are_carried_through():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.goal = pyo.Objective(expr=(m.x - 3) ** 2 + (m.x - m.y) ** 2 + m.y**2)
    x, y = cvxpy.Variable(), cvxpy.Variable()
    problem = cvxpy.Problem(cvxpy.Minimize((x - 3) ** 2 + (x - y) ** 2 + y**2))
    assert [lpscale.solve(own).objective for own in (m, problem)] == pytest.approx([3, 3])


EXAMPLES = {
    name: (ROOT / f"examples/modelling/power_{name}.py").read_text()
    for name in ("pyomo", "pulp", "linopy", "cvxpy")
}
MANUAL = (ROOT / "docs/modelling.md").read_text()
(EXAMPLES["scipy"],) = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("lines", EXAMPLES.values(), ids=EXAMPLES)
def test_the_lines_of_the_guide_cure_the_example(lines, capsys):
    if "add_variable(" in lines and not hasattr(pulp.LpProblem, "add_variable"):
        pytest.skip("this PuLP is older than the manual")
    exec(lines, {})
    printed = re.findall(r"\d+\.\d+", capsys.readouterr().out)
    assert float(printed[0]) == pytest.approx(POWER_OPTIMUM)
