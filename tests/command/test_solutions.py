"""Scale, solve with a real solver, map back, and check the answer in the original model."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, POWER, POWER_OPTIMUM, execute, highs, lpscale, need, run, run_json, write

INF = np.inf


def solve_by_highs(style):
    def solve(model):
        solver = highs(model)
        solver.run()
        solver.writeSolution("scaled.sol", style)

    return solve


def solve_by(program, *words):
    def solve(model):
        need(program)
        kind = ["--lp" if model.endswith("lp") else "--freemps"] * (program == "glpsol")
        execute(program, *kind, model, *words, "scaled.sol")

    return solve


SOLVERS = {
    "highs": solve_by_highs(0),
    "highs-table": solve_by_highs(1),
    "highs-sparse": solve_by_highs(4),
    "glpk": solve_by("glpsol", "-w"),
    "glpk-interior": solve_by("glpsol", "--interior", "-w"),
    "clp": solve_by("clp", "-solve", "-printingOptions", "all", "-solution"),
    "clp-columns": solve_by("clp", "-solve", "-solution"),
    "cbc": solve_by("cbc", "-solve", "-solution"),
}


def hard_model(integer):
    """In odd units, with a range, a free row and names that must change.

    In plain units it is max 3a + 2b - c + 7 with a + 2b <= 11, -1 <= c - b <= 5 and a <= 4.
    """
    r, s = np.array([1e3, 1, 1e-3]), np.array([1e-2, 1, 1e2])
    return lpscale.Model(
        np.array([[1, 2, 0], [1, 1, 1], [0, -1, 1]]) * r[:, None] * s,
        np.array([3, 2, -1]) * s,
        row_lower=np.array([-INF, -INF, -1]) * r,
        row_upper=np.array([11, INF, 5]) * r,
        column_upper=np.array([4, INF, INF]) / s,
        integrality=[0, integer, 0],
        constant=7,
        maximize=True,
        row_names=["my row", "spare", "$band"],
        column_names=["a [kg]", "b", "my row"],
    )


def round_trip(model, solver, output, portable):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model.write(output, model.scale(), "scaled.factors", portable=portable)
    SOLVERS[solver](output)
    return lpscale.read_factors("scaled.factors").unscale("scaled.sol")


CASES = [(name, output, True) for name in SOLVERS for output in ("s.mps", "s.lp")]
CASES += [("highs", "s.mps", False), ("highs", "s.lp", False), ("highs-table", "s.lp", False)]


@pytest.mark.parametrize(("solver", "output", "portable"), CASES)
def test_linear_program(solver, output, portable):
    solution = round_trip(hard_model(False), solver, output, portable)
    assert solution.objective == pytest.approx(23.5, 1e-6)
    assert solution.column_values == pytest.approx([400, 3.5, 0.025], 1e-6)
    violations = hard_model(False).check(solution.column_values, solution.row_duals)
    assert max(violations.row / 1e3, violations.bound / 1e2, violations.dual / 1e2) < 1e-5
    if solver in ("highs-sparse", "clp-columns", "cbc"):
        assert solution.row_duals is None
        return
    assert solution.row_duals == pytest.approx([0.5e-3, 0, -1e3], 1e-5)
    assert solution.row_activities[[0, 2]] == pytest.approx([11e3, -1e-3], 1e-5)
    assert solution.reduced_costs == pytest.approx([0.025, 0, 0], abs=1e-5)


@pytest.mark.parametrize("output", ["s.mps", "s.lp"])
@pytest.mark.parametrize("solver", ["highs", "highs-table", "glpk", "cbc"])
def test_integer_program(solver, output):
    solution = round_trip(hard_model(True), solver, output, True)
    assert solution.objective == pytest.approx(23)
    assert solution.column_values == pytest.approx([400, 3, 0.02])


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_command_writes_the_same_format(solver):
    run("scale", POWER, "-o", "s.mps")
    SOLVERS[solver]("s.mps")
    report = run_json(
        "unscale", "scaled.sol", "--factors", "s.mps.factors", "--model", POWER, "-o", "answer"
    )
    assert report["format"] == {"c": "coin", "g": "glpk", "h": "highs"}[solver[0]]
    assert [report["objective"], report["objective_in_model"]] == pytest.approx(
        [POWER_OPTIMUM] * 2, 1e-5
    )
    run("scale", POWER, "-m", "none", "--factors", "ones")
    mapped = lpscale.read_factors("s.mps.factors").unscale("scaled.sol")
    again = lpscale.read_factors("ones").unscale("answer")
    for field in (
        "format",
        "objective",
        "column_values",
        "reduced_costs",
        "row_activities",
        "row_duals",
    ):
        np.testing.assert_equal(getattr(again, field), getattr(mapped, field))


def test_solvers_read_the_mapped_solution():
    run("scale", POWER, "-o", "s.mps")
    SOLVERS["glpk"]("s.mps")
    run("unscale", "scaled.sol", "--factors", "s.mps.factors", "-o", "answer")
    assert (
        "3351428571" in execute("glpsol", "--lp", POWER, "-r", "answer", "-o", "/dev/stdout").stdout
    )
    SOLVERS["highs"]("s.mps")
    run("unscale", "scaled.sol", "--factors", "s.mps.factors", "-o", "answer")
    solver = highs(POWER)
    solver.readSolution("answer", 0)
    assert solver.getSolution().col_value @ lpscale.read(POWER).cost == pytest.approx(POWER_OPTIMUM)


def test_the_example_is_solved_wrong_unscaled_and_the_check_shows_it():
    run("scale", POWER, "-m", "none", "-o", "s.mps")
    SOLVERS["highs"]("s.mps")
    report = run_json("unscale", "scaled.sol", "--factors", "s.mps.factors", "--model", POWER)
    assert report["objective"] < 0.7 * POWER_OPTIMUM
    assert report["violations"]["row"] == {"row": "co2", "value": pytest.approx(0.0257)}


def unscale_sample(text, status=0):
    return run(
        "unscale", write("sol", text), "--factors", DATA / "version-1.factors", status=status
    )


def sample(name):
    return (DATA / f"solutions/{name}.sol").read_text()


def test_plain_forms():
    assert (
        unscale_sample(sample("gurobi")).stdout
        == "# Solution for model m\n# Objective value = 20\nx[1] 14\na\tb\\c 0\n"
    )
    assert unscale_sample(sample("scip")).stdout.endswith(
        "objective value:  20\nx[1] 14 \t(obj:-4)\n"
    )


def test_the_basis_of_twin_rows_is_merged():
    assert unscale_sample(sample("highs-v1")).stdout.endswith(
        "# Columns 2\n1 0 \n# Rows 3\n2 1 0 \n"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "y 1\n",
            "sol:1: the solution does not fit the factors: the scaled model has no column 'y'",
        ),
        ("x(1) 1\nx(1) 2\n", "sol:2: the column 'x(1)' is listed twice"),
        ("x(1) 1,5\n", "sol:1: '1,5' is not a number"),
        ("# only a remark\n", "holds no solution"),
        (
            "Model status\nInfeasible\n\n# Primal solution values\nNone\n",
            "its status is 'Infeasible'",
        ),
        (
            sample("glpk").replace("3 3", "3 4"),
            "sol:3: the solution does not fit the factors: it has 4 columns",
        ),
        (sample("glpk")[:-14], "sol:9: expected"),
        (sample("highs-v1")[:100], "sol:10: expected"),
        (sample("coin").replace("my_row", "other"), "has no row 'other'"),
    ],
)
def test_a_solution_that_does_not_fit_is_an_error(text, message):
    assert message in unscale_sample(text, status=1).stderr


def test_a_solution_that_is_not_optimal_warns():
    assert (
        "not call this solution optimal"
        in unscale_sample(sample("coin").replace("Optimal", "Infeasible")).stderr
    )


def test_factors_and_model_must_be_whole_and_belong_together():
    words = "unscale", DATA / "solutions/gurobi.sol", "--factors"
    text = (DATA / "version-1.factors").read_text()
    assert (
        "another model"
        in run(*words, write("f", text), "--model", POWER, "-o", "o", status=1).stderr
    )
    assert (
        "1 of 2 columns" in run(*words, write("f", text[: text.rindex("column")]), status=1).stderr
    )
    assert (
        "f:3: the factor 0 is not"
        in run(*words, write("f", text.replace("0.5", "0")), status=1).stderr
    )
    assert (
        "needs a newer lpscale"
        in run(*words, write("f", text.replace("s\t1", "s\t2")), status=1).stderr
    )
    assert "not a factors file" in run(*words, POWER, status=1).stderr
    assert not Path("o").exists()


def test_unknown_records_and_options_in_the_factors_are_skipped():
    text = (DATA / "version-1.factors").read_text()
    later = write("f", text.replace("\n", "\tlater=1\n") + "later\t5\n")
    mapped = run("unscale", DATA / "solutions/gurobi.sol", "--factors", later).stdout
    assert mapped == unscale_sample(sample("gurobi")).stdout
