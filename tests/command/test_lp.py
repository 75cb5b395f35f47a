"""LP format, as people and tools write it."""

from math import inf
from pathlib import Path

import pytest
from helpers import DATA, execute, highs, lpscale, need, read, refusal, run, write


def model_of(body):
    return read(write("m.lp", body))[0]


def test_every_section():
    model, warnings = read(DATA / "everything.lp")
    assert (model["maximize"], model["constant"]) == (True, 7)
    assert model["rows"] == {
        "my_row": (-inf, 9000),
        "R2": (1, 3.5),
        "end": (10, 10),
        "loose": (-inf, inf),
    }
    assert model["columns"] == {
        "x[1]": (3, 0, inf, 0),
        "n": (2, 0, 20, 1),
        "y": (0, -inf, inf, 0),
        "semi": (0, 1, 4, 2),
        "bin": (0, 0, 1, 1),
    }
    assert model["entries"]["end", "x[1]"] == 5
    assert "lazy" in warnings[0]


@pytest.mark.parametrize(
    ("row", "sides", "entries"),
    [
        ("2x+3y<=4", (-inf, 4), {"x": 2, "y": 3}),
        ("2e1x =< 4", (-inf, 4), {"x": 20}),
        ("2 e1 > -4", (-4, inf), {"e1": 2}),
        ("2 * x - - y => 4", (4, inf), {"x": 2, "y": 1}),
        ("\n+1\nx\n-.5 y \\ note\n=\n4", (4, 4), {"x": 1, "y": -0.5}),
        ("x + 3 + x - 1 == 4", (2, 2), {"x": 2}),
        ("x - x + y >= -inf", (-inf, inf), {"y": 1}),
        ("-1 <= x + 1 <= 4", (-2, 3), {"x": 1}),
        ("-inf <= x <= 4", (-inf, 4), {"x": 1}),
        ("4 >= x >= 1", (1, 4), {"x": 1}),
        ("4 >= x", (-inf, 4), {"x": 1}),
        (">= 4", (4, inf), {}),
        ("0 >= -4", (-4, inf), {}),
        ("x[a,-1] - y(b-c) - z[1][2] = 0", (0, 0), {"x[a,-1]": 1, "y(b-c)": -1, "z[1][2]": -1}),
        (
            "st + 2 end + free + inf + max <= 1",
            (-inf, 1),
            {"st": 1, "end": 2, "free": 1, "inf": 1, "max": 1},
        ),
    ],
)
def test_rows(row, sides, entries):
    model = model_of(f"min\nst\n c: {row}\nend\n")
    assert model["rows"] == {"c": sides}
    assert model["entries"] == {("c", name): value for name, value in entries.items()}


@pytest.mark.parametrize(
    ("bound", "sides"),
    [
        ("x >= -inf", (-inf, inf)),
        ("x FREE", (-inf, inf)),
        ("x = 2", (2, 2)),
        ("3 >= x", (0, 3)),
        ("-Infinity <= x <= +1e30", (-inf, inf)),
        ("5 > x > 1", (1, 5)),
        ("x >= 1 x <= 2", (1, 2)),
        ("x <= -1", (0, -1)),
    ],
)
def test_bounds(bound, sides):
    assert model_of(f"min\n x\nbounds\n {bound}\nend")["columns"]["x"][1:3] == sides


@pytest.mark.parametrize(
    "words",
    [
        ("MAXIMIZE", "SUBJECT TO", "BOUNDS", "GENERALS", "BINARIES", "SEMI-CONTINUOUS", "END"),
        ("maximum", "such that", "bound", "integer", "binary", "semis", "end"),
        ("Maximise", "S.T.", "Bounds", "Gen", "Bin", "Semi", "End"),
        ("max", "st.", "bounds", "integers", "bin", "semi continuous", "end"),
    ],
)
def test_keywords(words):
    model = model_of(
        "{}\n x + y + z + 1\n{}\n x + y <= 3\n{}\n z <= 2\n{}\n x\n{}\n y\n{}\n z\n{}\n".format(
            *words
        )
    )
    assert (model["maximize"], model["constant"], list(model["rows"])) == (True, 1, ["R1"])
    assert model["columns"] == {"x": (1, 0, inf, 1), "y": (1, 0, 1, 1), "z": (1, 0, 2, 2)}


def test_unnamed_rows_avoid_later_names():
    assert list(model_of("min\nst\n x >= 1\n -x >= -2\n R1: x <= 3\nend")["rows"]) == [
        "R1_1",
        "R2",
        "R1",
    ]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x\nst\n c: x * y <= 1\nend", "4: quadratic terms"),
        ("x\nst\n c: S1:: x:1 y:2\nend", "4: special ordered sets"),
        ("x\nGeneral Constraints\n g: x = MAX ( y , z )\nend", "4: general constraints"),
        ("x\nst\n c: x <= 10,5\nend", "4: '10,5' is not a number"),
        ("x\nst\n c: x y <= 1\nend", "4: expected +, -, <=, >= or =, but found 'y'"),
        ("x\nst\n c: x <= y\nend", "4: expected a number, but found 'y'"),
        ("x\nst\n c: x <= 2 + y\n d: x >= 0\nend", "4: expected the end of the row"),
        ("x\nst\n c: 1 <= x >= 2\nend", "4: the two comparisons"),
        ("x\nst\n c: x <= 1\n c: x >= 0\nend", "5: there is already a row 'c'"),
        ("x\nst\n c: x <= 1\n", "4: the file ends without End"),
        ("x\nst\n c: x +", "4: expected a number or a variable, but the file ends"),
    ],
)
def test_faults_and_unsupported_parts_are_named(body, message):
    assert f"m.txt:{message}" in refusal(write("m.txt", f"min\n {body}"))


def test_pulp_writes_the_same_model_twice():
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("p", pulp.LpMaximize)
    make = getattr(problem, "add_variable", pulp.LpVariable)
    x = [make(f"a_long_variable_name_{k}", -k, k + 0.5) for k in range(20)]
    others = (
        make("bin", 0, 1, "Integer"),
        make("gen", 1, 9, "Integer"),
        make("free"),
        make("end", None, -1),
    )
    problem += pulp.lpSum((k + 1) * v for k, v in enumerate([*x, *others]))
    problem += pulp.lpSum(x) - 1e-7 * others[0] <= 3.25, "first"
    problem += others[1] + 2 * others[2] == -others[3]
    problem.writeLP("p.lp")
    problem.writeMPS("p.mps")
    assert read("p.lp")[0] == read("p.mps")[0]


def test_pyomo():
    pyomo = pytest.importorskip("pyomo.environ")
    m = pyomo.ConcreteModel()
    m.x = pyomo.Var([1, 2], bounds=(None, 4))
    m.b = pyomo.Var(within=pyomo.Binary)
    m.cost = pyomo.Objective(expr=m.x[1] - 2 * m.b + 5)
    m.band = pyomo.Constraint(expr=(1, m.x[1] + 3 * m.x[2] + m.b, 2))
    m.write("m.lp", io_options={"symbolic_solver_labels": True})
    model = read("m.lp")[0]
    assert sorted(model["rows"].values()) == [(-inf, 2), (1, inf)]
    assert sorted(model["columns"].values()) == [
        (-2, 0, 1, 1),
        (0, -inf, 4, 0),
        (1, -inf, 4, 0),
        (5, 1, 1, 0),
    ]


@pytest.fixture
def original():
    matrix = [[1, -2.5, 0, 0], [0, 1e-3, 4e5, 1], [0, 0, 0, 0]]
    lpscale.Model(
        matrix,
        [1, 0, -3, 2],
        row_lower=[-inf, 2, -1],
        row_upper=[7, 2, inf],
        column_lower=[-inf, -inf, 0, 2],
        column_upper=[inf, 5, 1, 9],
        integrality=[0, 0, 1, 1],
    ).write("original.mps")
    return read("original.mps")[0]


def test_highs_writes_what_it_read(original):
    highs("original.mps").writeModel("h.lp")
    assert read("h.lp")[0] == original


def test_glpsol_writes_what_it_read(original):
    need("glpsol")
    execute("glpsol", "--freemps", "original.mps", "--check", "--wlp", "g.lp")
    assert read("g.lp")[0] == original


def test_highs_reads_what_we_write(original):
    run("scale", "original.mps", "-m", "none", "-o", "ours.lp")
    highs("ours.lp").writeModel("h.mps")
    assert read("h.mps")[0] == original


@pytest.mark.parametrize("blank", ["\u00a0", "\u2009", "\u202f", "\u3000", "\u200b"])
def test_unicode_blanks_are_blanks(blank):
    text = " Minimize\n cost: x + 2 y\nSubject To\n c: x + y >= 1\nBounds\n x <= 4\nEnd\n"
    assert read(write("odd.lp", text.replace(" ", blank)))[0] == read(write("plain.lp", text))[0]


def test_a_unicode_blank_within_a_name_is_named_as_the_cause():
    said = refusal(write("m.lp", "min\n x\nst\n c: x + New\u00a0York >= 1\nend\n"))
    assert "m.lp:4:" in said
    assert "no-break space" in said


def test_a_slash_that_divides_a_quadratic_term_starts_no_comment():
    text = "min\n x + [ 4 x^2 ]\n / 2\nst\n / a remark\n c: x >= 1\nend\n"
    plain = "min\n x + [ 4 x^2 ] / 2\nst\n c: x >= 1\nend\n"
    for name, given in ("a", text), ("b", plain):
        run("scale", write("m.lp", given), "-m", "none", "-o", f"{name}.mps")
    assert Path("a.mps").read_text() == Path("b.mps").read_text()


def test_a_cost_that_would_overflow_is_never_written_as_infinite():
    write("m.lp", "min\n obj: 1e300 x\nst\n c: x >= 1e19\nend\n")
    assert "1e+300 in column x would not fit in a double" in refusal("m.lp")
