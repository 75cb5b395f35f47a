"""The dialects of MPS that are read, and the one that is written."""

from math import inf
from pathlib import Path

import pytest
from helpers import DATA, execute, facts, highs, lpscale, need, read, refusal, run, write

PLAIN = """NAME t
ROWS
 N cost
 L r
 G g
COLUMNS
 x cost 3 r 1
 x g 2
 y r 5
RHS
 b r 10 g 1
BOUNDS
 UP s x 4
ENDATA
"""
EXPECTED = {
    "maximize": False,
    "constant": 0,
    "rows": {"r": (-inf, 10), "g": (1, inf)},
    "columns": {"x": (3, 0, 4, 0), "y": (0, 0, inf, 0)},
    "entries": {("r", "x"): 1, ("g", "x"): 2, ("r", "y"): 5},
}


def edited(old, new):
    assert old in PLAIN
    return write("m.mps", PLAIN.replace(old, new))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.rstrip(),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", " \t \n\n* note\n"),
        PLAIN.replace(" ", "\t"),
        PLAIN.replace(" ", " " * 63),
        PLAIN.lower(),
        PLAIN.encode("utf-8-sig"),
        ("\ufeff" + PLAIN).encode("utf-16-le"),
        ("\ufeff" + "* 😀\n" * 30000 + PLAIN).encode("utf-16-be"),
        PLAIN.removeprefix("NAME t\n") + "anything\x1a\0",
        PLAIN.replace(" b r", " r").replace("UP s", "UP"),
        PLAIN.replace(" b r", " g r"),
        PLAIN.replace(" 10 ", " +1.D1 ").replace("r 5", "r .5e+1"),
        PLAIN.replace("g 2", "g 2 $ a b c d e f g").replace("L r", "L r $note"),
        PLAIN.replace("y r 5", "y r 5 g 0"),
    ],
    ids=range(16),
)
def test_spellings_of_one_model(content):
    assert read(write("M.MPS", content))[0] == EXPECTED


@pytest.mark.parametrize(
    "name", ["RHS", "ENDATA", "1", "inf", "a$b", "x*", "größe", "变量", "n" * 200_000]
)
def test_any_word_is_a_name(name):
    assert name in read(edited(" y r", f" {name} r"))[0]["columns"]


def test_latin_1_names_pass_through():
    run("scale", write("m.mps", PLAIN.replace(" y ", " größe ").encode("latin-1")), "-o", "o.mps")
    assert "größe".encode("latin-1") in Path("o.mps").read_bytes()


@pytest.mark.parametrize(
    ("bounds", "column", "warning"),
    [
        ("LO s x -2", (-2, inf, 0), None),
        ("FX s x 2", (2, 2, 0), None),
        ("MI s x", (-inf, inf, 0), None),
        ("FR x 0", (-inf, inf, 0), None),
        ("BV s x 1", (0, 1, 1), None),
        ("LI s x 2\n UI s x 7", (2, 7, 1), None),
        ("UP s x 0", (0, 0, 0), None),
        ("LO s x -1e20\n UP s x Infinity", (-inf, inf, 0), None),
        ("LO s x 1\n SI s x 5", (1, 5, 3), None),
        ("UP s x -3", (-inf, -3, 0), "negative upper bound"),
        ("UP s x -3\n LO s x 0", (0, -3, 0), "lower bound above"),
        ("UP s x 3\n UP s x 5", (0, 5, 0), "bounded twice"),
        ("UP s x 3\n UP other x 5", (0, 3, 0), "set 'other' is ignored"),
        ("SC s x 5", (0, 5, 2), "no positive lower bound"),
        ("LO s x 1\n SC s x", (1, inf, 2), "has no value"),
        ("UP s z 1", (0, inf, 0), "first appears in BOUNDS"),
    ],
)
def test_bounds(bounds, column, warning):
    model, warnings = read(edited("UP s x 4", bounds))
    assert model["columns"]["x"][1:] == column
    assert [warning in text for text in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("kind", "value", "sides"),
    [
        ("L", -3, (7, 10)),
        ("G", -3, (10, 13)),
        ("E", 3, (10, 13)),
        ("E", -3, (7, 10)),
        ("E", 1e30, (10, inf)),
    ],
)
def test_ranges_may_come_before_right_hand_sides(kind, value, sides):
    text = PLAIN.replace("L r", f"{kind} r").replace("RHS", f"RANGES\n q r {value}\nRHS")
    assert read(write("m.mps", text))[0]["rows"]["r"] == sides


@pytest.mark.parametrize(
    ("head", "maximize"),
    [
        ("OBJSENSE\n    MAX\n", True),
        ("OBJSENSE MAXIMIZE\n", True),
        ("OBJSEN\nmax\n", True),
        ("*SENSE:Maximize\n", True),
        ("*SENSE:Maximize\nOBJSENSE MIN\n", False),
    ],
)
def test_sense(head, maximize):
    assert read(write("m.mps", head + PLAIN))[0]["maximize"] == maximize


def test_fixed_layout_with_every_section():
    model, warnings = read(DATA / "everything.mps")
    assert (model["maximize"], model["constant"]) == (True, 7)
    assert model["rows"] == {
        "MY ROW": (-inf, 9000),
        "BAND": (1, 3.5),
        "EQUAL": (10, 10),
        "LOOSE": (-inf, inf),
    }
    assert model["columns"] == {
        "X 1": (3, 0, inf, 0),
        "N": (2, 0, 20, 1),
        "Y": (0, -inf, inf, 0),
        "NEW": (0, 0, 4, 2),
    }
    assert (model["entries"]["EQUAL", "X 1"], model["entries"]["EQUAL", "Y"]) == (5, 1e-30)
    assert [int(text.split(":")[1]) for text in warnings] == [8, 15, 23, 23, 29, 35, 35]
    assert "(2 such cases)" in warnings[2]


def test_marked_columns_without_bounds_are_binary():
    model, warnings = read(edited("COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n"))
    assert model["columns"] == {"x": (3, 0, 4, 1), "y": (0, 0, 1, 1)}
    assert "no INTEND" in warnings[0]
    assert "read as binary" in warnings[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("y r 5", "y q 5", "9: the row 'q' is not declared"),
        ("y r 5", "y r nan", "9: 'nan' is not a number"),
        ("y r 5", "y r 1e999", "9: '1e999' is infinite"),
        ("y r 5", "y r 1e-999", "9: '1e-999' is too small"),
        ("y r 5", "y r 1.2.5", "9: '1.2.5' is not a number"),
        ("y r 5", "y r -.", "9: '-.' is not a number"),
        ("y r 5", "y r 5 g", "9: expected 'COLUMN ROW VALUE"),
        ("y r 5", "y r\0 5", "9: a NUL byte"),
        ("r 10", "r 10,5", "11: '10,5' is not a number; use a decimal point"),
        ("G g", "G r", "5: the row 'r' was already declared on line 4"),
        ("G g", "X g", "5: 'X' is no row type"),
        ("UP s", "UB s", "13: 'UB' is no bound type"),
        ("BOUNDS", "LIMITS", "12: 'LIMITS' is no section"),
        ("ENDATA\n", "", "13: the file ends without ENDATA"),
        ("ROWS", "OBJNAME r\nROWS", "2: OBJNAME names 'r', which is no N row"),
        ("ROWS", "OBJSENSE\n UP\nROWS", "3: OBJSENSE takes MAX or MIN"),
        *[
            ("ENDATA", f"{name}\nENDATA", f"14: the {name} section")
            for name in ("CSECTION", "PWLOBJ", "GENCONS")
        ],
    ],
)
def test_faults_are_named_with_their_line(old, new, message):
    assert f"lpscale: m.mps:{message}" in refusal(edited(old, new))


def test_the_layout_that_got_further_is_reported():
    text = (DATA / "everything.mps").read_text().replace("2.5", "2x5")
    assert "m.mps:31: '2x5'" in refusal(write("m.mps", text))
    assert (
        ":10: "
        in run("info", DATA / "everything.mps", "--input-format", "free-mps", status=1).stderr
    )


def test_a_missing_end_may_be_allowed():
    model, warnings = read(edited("ENDATA\n", ""), allow_missing_end=True)
    assert model == EXPECTED
    assert "taken as whole" in warnings[0]


@pytest.mark.parametrize("output", ["o.mps", "o.lp"])
def test_solvers_read_what_is_written(output):
    need("glpsol")
    need("clp")
    names = [
        "a b",
        "a_b",
        "$x",
        "+",
        "NAME",
        "objsense",
        "'MARKER'",
        "RHS1",
        "w" * 300,
        "w" * 301,
        "1",
        "end",
        "inflow",
        "é",
        "x[1]",
        "obj",
    ]
    n = len(names)
    matrix = [[float(i == j) for j in range(n)] for i in range(n)]
    model = lpscale.Model(
        matrix,
        1.0,
        row_lower=-1,
        row_upper=range(n),
        column_lower=-inf,
        maximize=True,
        constant=2,
        row_names=names,
        column_names=names,
    )
    with pytest.warns(lpscale.ModelWarning, match="renamed"):
        model.write(output, portable=True)
    optimum = -(sum(range(n)) + 2)
    solver = highs(output)
    solver.run()
    assert solver.getObjectiveValue() == optimum
    assert f"Optimal objective {optimum} " in execute("clp", output, "-solve").stdout
    option = "--lp" if output.endswith("lp") else "--freemps"
    assert f" f f {optimum}\n" in execute("glpsol", option, output, "-w", "/dev/stdout").stdout


def test_a_row_that_mps_cannot_hold_is_refused():
    model = lpscale.Model([[1.0]], row_lower=2, row_upper=1)
    with pytest.raises(lpscale.Error, match="MPS cannot express"):
        model.write("o.mps")
    model.write("o.lp")
    assert read("o.lp")[0] == facts(model)


def test_text_after_endata_draws_a_warning_unless_it_is_a_comment():
    assert read(write("m.mps", PLAIN + "\n* the end\n"))[1] == []
    for more in ("NAME second\n", "NAME second\nROWS\n", "BOUNDS\n UP b x 1\n"):
        facts, said = read(write("m.mps", PLAIN + more))
        assert facts == read(write("plain.mps", PLAIN))[0]
        assert "after ENDATA is not read" in said[0]


@pytest.mark.parametrize("blank", ["\u00a0", "\u2009", "\u3000", "\u200b"])
def test_unicode_blanks_are_blanks(blank):
    for text in PLAIN.replace(" x g", f" x{blank} g"), PLAIN.replace(" ", blank):
        found, said = read(write("m.mps", text))
        assert found == EXPECTED
        assert f"U+{ord(blank):04X}" in said[0]


def test_a_unicode_blank_within_a_name_is_named_as_the_cause():
    said = refusal(write("m.mps", PLAIN.replace(" y r", " New\u00a0York r")))
    assert "m.mps:9:" in said
    assert "no-break space" in said


def test_a_name_with_a_unicode_blank_is_not_written():
    with pytest.warns(UserWarning, match="renamed"):
        lpscale.Model([[1.0]], row_upper=1, column_names=["New\u00a0York"]).write("o.mps")
    assert list(read("o.mps")[0]["columns"]) == ["New__York"]
