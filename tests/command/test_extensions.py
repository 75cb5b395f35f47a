"""Quadratic terms, special ordered sets and indicators: spellings, refusals and real solvers."""

import csv
import warnings
from pathlib import Path

import pytest
from helpers import DATA, lpscale, need, refusal, run, run_json, write
from vendors import cplex, gurobi, scip

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")

with (DATA / "extensions/SOURCES.tsv").open() as listing:
    OPTIMA = {row["file"]: float(row["optimum"]) for row in csv.DictReader(listing, delimiter="\t")}

MPS = """NAME m
ROWS
 N obj
 L r
 G q
COLUMNS
    x r 1 q 1
    y r 1
    b obj 1
BOUNDS
 BV bnd b
{}
ENDATA
"""
LP = "min\n obj: 0 x + 0 y + b {}\nst\n r: x + y <= 0\n {}\nbinary\n b\n{}\nend\n"


def read(name, text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = lpscale.read(write(name, text), extensions=True)
    return model, " ".join(str(warning.message) for warning in caught)


def corner(matrix):
    return matrix.toarray()[:2, :2].ravel().tolist()


@pytest.mark.parametrize("solve", [gurobi, cplex, scip])
@pytest.mark.parametrize("output", ["s.mps", "s.lp"])
@pytest.mark.parametrize("name", OPTIMA)
def test_real_solvers_find_the_optimum_and_it_maps_back(name, output, solve):
    model = DATA / "extensions" / name
    run("scale", model, "-o", output, "--factors", "f", "--portable")
    solution = "s.json" if solve is gurobi else "s.sol"
    solve(output, solution)
    report = run_json("unscale", solution, "--factors", "f", "--model", model, "-o", "answer")
    assert report["objective_in_model"] == pytest.approx(OPTIMA[name], 1e-4)
    assert report["verdict"] in ("optimal", "feasible"), report["reason"]
    run("scale", model, "-m", "none", "--factors", "ones")
    assert (
        run_json("unscale", "answer", "--factors", "ones", "--model", model)["verdict"]
        == report["verdict"]
    )


@pytest.mark.parametrize("solve", [gurobi, cplex, scip])
@pytest.mark.parametrize("output", ["m.mps", "m.lp"])
@pytest.mark.parametrize(("least", "optimum"), [(0, -8), (1, -5)])
def test_ranges_row_order_and_names_that_trip_solvers(solve, output, least, optimum):
    """x^2 <= 4; while b = 1, which costs -1, 1 <= y <= 2; and only one of y and z is nonzero."""
    lpscale.Model(
        [[0, 0, 0, 0], [0, 1, 0, 0]],
        [-1, -1, -0.5, -1],
        row_lower=[-float("inf"), 1],
        row_upper=[4, 2],
        column_lower=[0, 0, 0, least],
        column_upper=[9, 6, 6, 1],
        integrality=[0, 0, 0, 1],
        column_names=["x", "S1", "S2", "b"],
        quadratic_rows={0: [[1, 0, 0, 0], *[[0] * 4] * 3]},
        sets=[lpscale.OrderedSet(1, [1, 2], name="s1")],
        indicators=[lpscale.Indicator(1, 3)],
    ).write(output)
    assert solve(output) == pytest.approx(optimum, 1e-4)


@pytest.mark.parametrize(
    ("section", "objective", "row", "warning"),
    [
        ("QUADOBJ\n x x 2\n y x 1", [2, 1, 1, 0], None, ""),
        (
            "QUADOBJ\n x x 2 y 1\n y x 1",
            [2, 2, 2, 0],
            None,
            "m:14: the pair 'y' and 'x' is repeated",
        ),
        ("QMATRIX\n x x 2\n x y 1\n y x 1", [2, 1, 1, 0], None, ""),
        ("QSECTION\n x x 2\nQSECTION obj\n x y 1", [2, 1, 1, 0], None, "earlier section"),
        ("QCMATRIX obj\n x x 2", [2, 0, 0, 0], None, "read as QMATRIX"),
        ("QSECTION q\n x x 2\n x y 1", None, [1, 0.5, 0.5, 0], ""),
        ("QCMATRIX q\n x x 2\n x y 1\n y x 1", None, [2, 1, 1, 0], ""),
    ],
)
def test_quadratic_sections(section, objective, row, warning):
    model, said = read("m", MPS.format(section))
    assert corner(model.quadratic_rows[1] if row else model.quadratic_objective) == (
        row or objective
    )
    assert (warning in said, bool(said)) == (True, bool(warning))


@pytest.mark.parametrize(
    ("objective", "row", "expected", "warning"),
    [
        ("+ [ 2 x^2 + 2 x * y ] / 2", "", [2, 1, 1, 0], ""),
        ("+[x ^2 + x*x]/2-[-y*x\n - x * y ]\n/ 2", "", [2, 1, 1, 0], ""),
        ("+ [ x ^ 2 ]", "", [2, 0, 0, 0], "face value"),
        ("", "q: [ x^2 + x * y ] <= 4", [1, 0.5, 0.5, 0], ""),
        ("", "q: 1 <= x - [ x^2 ] / 2 <= 4", [-0.5, 0, 0, 0], ""),
    ],
)
def test_brackets(objective, row, expected, warning):
    model, said = read("m", LP.format(objective, row, ""))
    assert corner(model.quadratic_rows[1] if row else model.quadratic_objective) == expected
    assert (warning in said, bool(said)) == (True, bool(warning))


@pytest.mark.parametrize(
    ("text", "name", "weights"),
    [
        (MPS.format("SOS\n S2 s 9\n    x 5\n    y 2"), "s", [2, 5]),
        (MPS.format("SETS\n S2\n    y\n    x"), "set1", [1, 2]),
        (MPS.format("SOS\n S2 SOS s 9\n    SOS x 5\n    SOS y 2"), "s", [2, 5]),
        (LP.format("", "", "sos\n s1: s2:: x:5 y:2"), "s1", [2, 5]),
        (LP.format("", "", "SOS\n S2 : : x : 5\n y : -2"), "set1", [-2, 5]),
        (LP.format("", "", "SOS\n s:S2::y:1 x:1"), "s", [1, 1]),
    ],
)
def test_sets_are_ordered_by_weight(text, name, weights):
    model, said = read("m", text)
    assert model.sets == [lpscale.OrderedSet(2, [1, 0], weights, name)]
    assert ("equal weights" in said) == (weights == [1, 1])


@pytest.mark.parametrize(
    "text",
    [
        MPS.format("INDICATORS\n IF q b 0"),
        LP.format("", "b=0->x=<2", ""),
        LP.format("", "q: b = 0\n -> x >= 1", ""),
    ],
)
def test_indicators(text):
    assert read("m", text)[0].indicators == [lpscale.Indicator(1, 2, 0)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MPS.format("QMATRIX\n x x 1\n x y 1"), "m:14: this section takes a whole symmetric"),
        (MPS.format("QUADOBJ\n x z 1"), "m:13: the column 'z' is not declared"),
        (MPS.format("QCMATRIX z"), "m:12: the row 'z' is not declared"),
        (MPS.format("SOS\n S1\n    x 1\n    x 2"), "m:15: the set 'set1' has the member 'x' twice"),
        (MPS.format("SOS\n    x 1"), "m:13: a set must open"),
        (MPS.format("SOS\n S3 s"), "m:13: special ordered sets of type S3"),
        (MPS.format("INDICATORS\n IF q x 1"), "m:13: the indicator in row q, column x needs"),
        (MPS.format("INDICATORS\n IF q b"), "m:13: expected 'IF ROW COLUMN VALUE'"),
        (
            MPS.format("INDICATORS\n IF q b 1\n IF q b 0"),
            "m:14: the indicator in row q, column b is the second",
        ),
        (MPS.format("INDICATORS\n IF q b 1\nQCMATRIX q\n x x 1"), "cannot switch a quadratic row"),
        (MPS.format("CSECTION k 0 QUAD"), "m:12: the CSECTION section holds a cone"),
        (MPS.format("REFROW"), "m:12: the REFROW section"),
        (MPS.format("").replace("N obj", "N obj 1 1 0 0"), "m:3: multiple objectives"),
        (LP.format("+ [ x^3 ] / 2", "", ""), "m:2: the power '3'"),
        (LP.format("+ [ x^2 ] / 4", "", ""), "m:2: the divisor '4'"),
        (LP.format("+ [ x ] / 2", "", ""), "m:2: a term in brackets"),
        (LP.format("", "x * y <= 1", ""), "m:5: quadratic terms are supported only as"),
        (LP.format("", "b = 2 -> x <= 1", ""), "m:5: only a row can follow an indicator"),
        (LP.format("", "x = 1 -> y <= 1", ""), "m:5: the indicator in row R2, column x needs"),
        (LP.format("", "b = 1 <-> x <= 1", ""), "m:5: indicators with <-> or <-"),
        (LP.format("", "b = 1 <- x <= 1", ""), "m:5: indicators with <-> or <-"),
        (LP.format("", "", "SOS\n s: S1:: z:1"), "m:9: the member 'z' is no variable"),
    ],
)
def test_refusals_name_the_line(text, message):
    assert message in refusal(write("m", text))


def test_the_command_shows_the_parts():
    model = DATA / "extensions/by_gurobi.lp"
    report = run_json("info", model)
    assert (
        report["quadratic_objective"]
        and report["quadratic_rows"]
        and report["sets"]
        and report["indicators"]
    )
    assert report["ranges"]["quadratic"]["count"] > 0
    assert "quadratic terms" in run("scale", model).stdout
    assert "Q max/min" in run("compare", model).stdout


@pytest.mark.parametrize(
    ("name", "solver"), [("quadobj.mps", "highs"), ("by_cplex.lp", "scip"), ("sos.lp", "scip")]
)
def test_solve_picks_a_solver_that_takes_all_parts(name, solver):
    need(solver)
    model = DATA / "extensions" / name
    report = run_json("solve", model, "-o", "answer")
    assert (report["solver"], report["objective"]) == (solver, pytest.approx(OPTIMA[name], 1e-5))
    assert Path("answer").exists()
    assert "would drop" in run("solve", model, "--solver", "cbc", status=1).stderr


def test_a_quadratic_section_after_endata_is_read():
    report = run_json("info", DATA / "verdicts/after_endata.mps")
    assert report["ranges"]["quadratic"]["max"] == 2


def test_the_weight_of_a_member_stands_past_the_first_name_of_fixed_layout():
    run("scale", DATA / "extensions/sos.lp", "-o", "s.mps")
    members = Path("s.mps").read_text().partition("SOS\n")[2].splitlines()[1]
    assert (members[4:24].split(), len(members[24:].split())) == ([members.split()[0]], 1)
