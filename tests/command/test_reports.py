"""Inputs that once failed. Each folder's EXPECTED.tsv says what is right for them, and why.

optimum    the model that `scale` writes has this optimum, in the original units
objective  `unscale` maps the solution to a point with this objective
solves     `solve` ends as optimal with this objective, or with this verdict
honest     likewise, or it claims nothing
reason     the reason for the verdict matches this pattern
says       standard error does, and the command fails if the row's `status` says so
lacks      standard output does not
"""

import csv
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import COMMAND, DATA, execute, highs, lpscale, need, run, run_json, write

FOLDERS = "reports", "verdicts", "proofs", "integers"
REPORTS = [
    row | {"folder": folder}
    for folder in FOLDERS
    for row in csv.DictReader(
        (DATA / folder / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"
    )
]
SOLUTIONS = [
    row["command"].split()[1]
    for row in REPORTS
    if row["kind"] == "objective" and "solutions/" in row["command"]
]
CLAIMS = "optimal", "infeasible", "unbounded"
WAY_BACK = "--factors", "solutions/scaled.mps.factors", "--model", "solutions/model.mps"


@pytest.fixture(autouse=True)
def among_the_reports(in_new_folder):
    shutil.copytree(DATA / "reports", ".", dirs_exist_ok=True)


def optimum_after(*words):
    factor = run_json(*words, "-o", "scaled.mps")["objective_factor"]
    solver = highs("scaled.mps")
    solver.run()
    return solver.getObjectiveValue() / factor


def check_verdict(words, kind, expected):
    done = subprocess.run([COMMAND, "solve", "--json", *words[1:]], capture_output=True, text=True)
    report = json.loads(done.stdout)
    assert done.returncode == (report["verdict"] != "optimal")
    if kind == "reason":
        assert re.search(expected, report["reason"], re.IGNORECASE)
    elif expected.isalpha() and (kind == "solves" or report["verdict"] in CLAIMS):
        assert report["verdict"] == expected
    elif kind == "solves" or report["verdict"] in CLAIMS:
        assert report["verdict"] == "optimal"
        assert report["objective"] == pytest.approx(
            float(expected), 1e-5, 1e-12 * (expected == "0")
        )


@pytest.mark.parametrize("report", REPORTS, ids=[row["command"].split()[1] for row in REPORTS])
def test_report(report):
    shutil.copytree(DATA / report["folder"], ".", dirs_exist_ok=True)
    words, kind, expected = shlex.split(report["command"]), report["kind"], report["expected"]
    if words[0] == "solve":
        for program in (
            [words[words.index("--solver") + 1]] if "--solver" in words else ["highs", "scip"]
        ):
            need(program.removeprefix("./").removesuffix("-full"))
    if kind in ("solves", "honest", "reason"):
        check_verdict(words, kind, expected)
    elif kind == "optimum":
        assert optimum_after(*words) == pytest.approx(float(expected))
    elif kind == "objective":
        assert run_json(*words)["objective_in_model"] == pytest.approx(float(expected), 1e-5)
    elif kind == "lacks":
        assert not re.search(expected, run(*words).stdout, re.MULTILINE)
    else:
        said = run(*words, status=int(report["status"])).stderr
        without_file_names = re.sub(r"\S+\.\w{2,7}\b", "", said)
        assert re.search(expected, without_file_names, re.IGNORECASE)


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_mapped_solution_reads_again_in_its_format(name):
    first = run_json("unscale", name, *WAY_BACK, "-o", "answer")
    run("scale", "solutions/model.mps", "-m", "none", "--factors", "ones")
    again = run_json("unscale", "answer", "--factors", "ones", *WAY_BACK[2:])
    assert first["verdict"] in ("optimal", "feasible")
    assert again["format"] == first["format"]
    assert again["objective_in_model"] == pytest.approx(first["objective_in_model"], 1e-9)


@pytest.mark.parametrize("name", SOLUTIONS)
def test_trailing_blanks_and_windows_line_ends_change_nothing(name):
    expected = run_json("unscale", name, *WAY_BACK)
    for path in map(Path, (name, WAY_BACK[1])):
        write(path, path.read_text().replace("\n", " \t\r\n"))
    assert run_json("unscale", name, *WAY_BACK) == expected


def test_xml_entities_are_not_expanded():
    head, rest = Path("solutions/cplex.sol").read_text().split("\n", 1)
    write("entity.sol", f'{head}\n<!DOCTYPE x [<!ENTITY a "1">]>\n{rest}')
    assert "entity.sol:2:" in run("unscale", "entity.sol", *WAY_BACK, status=1).stderr


@pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
@pytest.mark.parametrize("name", ["alloy", "furnace", "icecream", "plan", "samp1", "samp2"])
def test_the_examples_of_glpk(name):
    need("glpsol")
    path = Path(f"/usr/share/doc/glpk-utils/examples/{name}.mps")
    if not path.exists():
        pytest.skip("GLPK's examples are not installed")
    execute("glpsol", "--mps", path, "-w", "glpk.sol")
    said = Path("glpk.sol").read_text()
    expected = float(re.search(r"^s .* (\S+)$", said, re.MULTILINE)[1])
    assert lpscale.read(path).shape[1] == said.count("\nj ")
    assert optimum_after("scale", path) == pytest.approx(expected)


def test_the_remedy_for_a_file_of_or_tools_works():
    text = Path("ortools_upper_only.lp").read_text()
    write("mended.lp", text.replace(" trade <= 5", " -inf <= trade <= 5"))
    assert optimum_after("scale", "mended.lp") == pytest.approx(-12)
    write("by_another.lp", text.partition("\n")[2])
    for name in ("mended.lp", "by_another.lp"):
        assert "OR-Tools" not in run("info", name).stderr


@pytest.mark.parametrize("layout", ["-wmps", "-wfmps"])
@pytest.mark.parametrize(("sense", "optimum"), [("min", 253), ("max", 262)])
def test_the_remedies_for_a_file_of_lp_solve_work(layout, sense, optimum):
    need("lp_solve")
    write("own.lp", f"{sense}: 3x + 4y + 250;\nc1: x + y >= 1;\nc2: x + y <= 3;\n")
    assert f"{optimum}.0" in execute("lp_solve", "own.lp", layout, "m.mps").stdout
    said = run("info", "m.mps").stderr
    if "OBJSENSE" in Path("m.mps").read_text():  # then the file means what we read
        assert "lp_solve" not in said
        assert optimum_after("scale", "m.mps") == pytest.approx(optimum)
        return
    assert "change the sign of that number" in said
    assert ("change the sign of the optimum" in said) == (sense == "max")

    text = Path("m.mps").read_text().partition("\n")[2]
    constant = re.search(r"-?250\.0+", text)[0]
    write("m.mps", text.replace(constant, f"{-float(constant):<{len(constant)}}"))
    assert "that number" not in run("info", "m.mps").stderr
    assert optimum_after("scale", "m.mps") == pytest.approx(optimum if sense == "min" else -optimum)


@pytest.mark.parametrize(
    ("name", "others"), [("auto", ["AUTO", " Auto,pow2"]), ("none", ["NONE "])]
)
def test_solve_makes_the_same_runs_for_any_spelling_of_a_method(name, others):
    need("clp")

    def runs(method):
        report = run_json("solve", "base.lp", "--solver", "clp", "-m", method)
        return report["method"], report["scaled"], [own["method"] for own in report["attempts"]]

    assert [runs(method) for method in others] == [runs(name)] * len(others)
