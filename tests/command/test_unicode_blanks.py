"""No-break spaces and their kin, in the formats other than MPS and LP."""

import re

import pytest
from helpers import DATA, lpscale, refusal, run, write

BLANKS = ["\u00a0", "\u2009", "\u3000"]
MATRIX = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 3.5\n2 2 -4\n"
FACTORS = DATA / "version-1.factors"
SOLUTIONS = sorted(path for path in (DATA / "solutions").iterdir() if path.is_file())


@pytest.mark.parametrize("blank", BLANKS)
def test_matrix_market(blank):
    write("m.mtx", MATRIX.replace(" ", blank).replace("\n", f"{blank}\n{blank}"))
    with pytest.warns(lpscale.ModelWarning, match=f"U\\+{ord(blank):04X}"):
        assert lpscale.read("m.mtx").matrix.toarray().tolist() == [[3.5, 0], [0, -4]]


def test_one_in_a_comment_draws_no_warning():
    write("m.mtx", MATRIX.replace("\n", "\n% by\u00a0me\n", 1))
    assert run("info", "m.mtx").stderr == ""


def test_one_that_causes_a_refusal_is_named():
    said = refusal(write("m.mtx", MATRIX.replace("3.5", "3\u00a0500")))
    assert re.search(r"m.mtx:3: .*no-break space", said)
    write("s.sol", "x[1] 3\u202f500\n")
    said = run("unscale", "s.sol", "--factors", FACTORS, status=1).stderr
    assert re.search(r"s.sol:1: .*no-break space.*U\+202F", said)


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.name)
def test_solutions(path):
    write("s.sol", path.read_text().replace("\n", "\u00a0\n"))
    expected, found = (run("unscale", name, "--factors", FACTORS) for name in (path, "s.sol"))
    assert found.stdout.split() == expected.stdout.split()


def test_a_factor_may_have_one_and_a_written_name_keeps_its_own():
    write("f", "lpscale-factors\t1\nobjective\t1\tz\ncolumn\u00a0\t4\u00a0\tNew\u00a0York\n")
    write("s.sol", "New\u00a0York 2\n")
    assert run("unscale", "s.sol", "--factors", "f").stdout == "New\u00a0York 8\n"
