"""`compare` on many models, and with a solver."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import time
from html.parser import HTMLParser
from pathlib import Path
from statistics import geometric_mean, mean

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import COMMAND, POWER, ROOT, execute, lpscale, need, run, run_json, write

FEW = "-m", "equilibration", "-m", "auto", "-b", "cpu"
PROGRAMS = "highs", "scip", "clp", "cbc", "glpsol"
INFEASIBLE = "min\n x + y\nst\n a: x + y >= 3\n b: x + 2 y <= 1\nend\n"


def rows_of(path="study.csv"):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def equations(path, size=12, seed=1):
    """B x = B 1 in poor units. All of x is positive, so B is the only optimal basis."""
    random = np.random.default_rng(seed)
    units = 10 ** random.uniform(-2, 2, (2, size))
    basis = (random.uniform(-1, 1, (size, size)) + 2 * np.eye(size)) * np.outer(*units)
    sides = basis @ (1 / units[1])
    lpscale.Model(sp.csc_array(basis), units[1], row_lower=sides, row_upper=sides).write(path)
    return basis


@pytest.fixture
def folder():
    Path("models").mkdir()
    equations("models/b.mps.gz", seed=1)
    equations("models/a.lp", size=20, seed=2)
    write("models/notes.txt", "no model")
    write("models/._a.lp", b"\0\5\26\7")
    return "models"


def solver_that(body):
    """A glpsol that runs these lines first, but for lpscale's check that it runs at all."""
    need("glpsol")
    real = shutil.which("glpsol")
    script = f'#!/bin/sh\nif [ "$(wc -l < "$2")" -gt 12 ]; then\n{body}\nfi\nexec {real} "$@"\n'
    write("glpsol-wrapped", script).chmod(0o755)
    return "./glpsol-wrapped"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, _):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data + " "


def test_a_folder_gives_the_papers_tables(folder):
    found = run_json("compare", folder, "-b", "cpu", "--csv", "study.csv", "--html", "study.html")
    sizes = [(m["model"], m["rows"], m["nonzeros"]) for m in found["models"]]
    assert sizes == [("a", 20, 400), ("b", 12, 144)]
    assert found["complete"] and len(found["summary"]) == 11

    rows = rows_of()
    assert len(rows) == 22
    for summary in found["summary"]:
        own = [row for row in rows if row["method"] == summary["method"]]
        serial, seconds = (
            [float(row[key]) for row in own] for key in ("serial_seconds", "seconds")
        )
        speed_ups = np.divide(serial, seconds)
        assert [float(row["speed_up"]) for row in own] == pytest.approx(speed_ups)
        assert summary["serial_seconds"]["mean"] == pytest.approx(mean(serial))
        found_mean = summary["backends"][0]["speed_up"]["geometric_mean"]
        assert found_mean == pytest.approx(geometric_mean(speed_ups))

    page = Page("study.html")
    assert page.tags.count("svg") == 2 and "script" not in page.tags
    for title in "Sizes", "Time (ms) on one thread", "Speed-up on cpu", "Performance profile":
        assert title in page.text


def test_every_device_is_timed_unless_one_is_named(folder):
    available = [d for d in run_json("backends") if d["available"]]
    words = "compare", folder, "-m", "equilibration"
    found = run_json(*words, env={"LPSCALE_BACKEND": ""})
    assert [b["device"] for b in found["backends"]] == [d["device"] for d in available]
    assert {b["difference"] for b in found["models"][0]["results"][0]["backends"]} == {0}
    named = run_json(*words, env={"LPSCALE_BACKEND": "cpu"})
    assert [b["backend"] for b in named["backends"]] == ["cpu"]


@pytest.mark.parametrize("solver", PROGRAMS)
def test_the_condition_is_that_of_the_scaled_basis(solver):
    need(solver)
    basis = equations("m.mps")
    results = run_json("compare", "m.mps", *FEW, "--solver", solver)["models"][0]["results"]
    assert [r["method"] for r in results] == ["none", "equilibration", "auto"]
    assert all(r["right"] and r["iterations"] > 0 for r in results)
    if solver == "scip":  # which gives no basis
        assert [r["condition"] for r in results] == [None] * 3
        return
    run("scale", "m.mps", "-m", "equilibration", "-o", "scaled.mps")
    matrices = basis, lpscale.read("scaled.mps").matrix.toarray()
    for result, matrix in zip(results, matrices, strict=False):
        assert 0.5 < result["condition"] / np.linalg.cond(matrix, 1) < 1 + 1e-6


@pytest.mark.parametrize("solver", PROGRAMS)
def test_the_solvers_presolve_is_off(solver):
    """Any presolver fixes these columns one by one, and the simplex method then has no work."""
    need(solver)
    chain = sp.eye(30) + 0.5 * sp.eye(30, k=1)
    sides = chain @ np.ones(30)
    lpscale.Model(chain, np.ones(30), row_lower=sides, row_upper=sides).write("m.mps")
    options = ["--", "--std"] if solver == "glpsol" else []  # or its first basis is the optimum
    found = json.loads(run("compare", "m.mps", *FEW, "--json", "--solver", solver, *options).stdout)
    assert found["models"][0]["results"][0]["iterations"] >= 10
    assert run_json("solve", "m.mps", "--solver", solver)["attempts"][0]["iterations"] == 0


def test_the_iterations_are_those_of_the_solver_without_its_scaling():
    need("glpsol")
    random = np.random.default_rng(3)
    matrix = random.uniform(0, 1, (40, 60)) * np.outer(
        *(10 ** random.uniform(-2, 2, n) for n in (40, 60))
    )
    lpscale.Model(sp.csc_array(matrix), -np.ones(60), row_upper=np.ones(40)).write("m.mps")

    def alone(option):
        log = execute("glpsol", "--freemps", "m.mps", "--nopresol", option).stdout
        return int(re.findall(r"^[ *] *(\d+): obj", log, re.MULTILINE)[-1])

    def by_study(*options):
        words = "compare", "m.mps", "-m", "none", "-b", "cpu", "--solver", "glpk", "--json"
        done = run(*words, "--html", "page.html", "--", *options)
        return json.loads(done.stdout)["models"][0]["results"][0]["iterations"]

    assert by_study() == alone("--noscale") != alone("--scale")
    assert "may switch them on" not in Page("page.html").text
    assert by_study("--scale") == alone("--scale")
    assert "may switch them on" in Page("page.html").text


def test_a_wrong_answer_is_not_right_and_stays_out_of_the_means(folder):
    need("glpsol")
    found = run_json("compare", POWER, folder, *FEW, "--solver", "glpsol")
    none, _, auto = found["models"][0]["results"]
    assert (none["right"], auto["right"]) == (False, True)
    assert [summary["right"] for summary in found["summary"]][::2] == [2, 3]
    assert {summary["iterations"]["models"] for summary in found["summary"]} == {2}


def test_a_claim_of_infeasibility_is_right_only_if_it_is_true():
    need("glpsol")
    write("empty.lp", INFEASIBLE)
    found = run_json("compare", "empty.lp", *FEW, "--solver", "glpsol")["models"][0]["results"]
    assert {(r["verdict"], r["right"], r["condition"]) for r in found} == {
        ("infeasible", True, None)
    }

    equations("m.mps")
    lie = ["s bas 12 12 n n 0", *(f"{x} {k + 1} b 0 0" for x in "ij" for k in range(12)), "e o f\n"]
    write("lie.txt", "\n".join(lie))
    liar = solver_that(
        'case "$*" in *--noscale*) for last; do :; done; cp lie.txt "$last"; exit;; esac'
    )
    done = run("compare", "m.mps", *FEW, "--solver", liar, "--csv", "study.csv")
    assert [(row["verdict"], row["right"]) for row in rows_of()] == [("wrong", "false")] * 3
    assert "m: right by no method." in done.stdout


def test_what_cannot_be_read_or_solved_is_named_and_the_others_go_on(folder):
    need("clp")
    write("junk.mps", "junk\n")
    models = "junk.mps", "absent.mps", ROOT / "examples/lots.lp", folder
    outputs = "--csv", "study.csv", "--html", "page.html"
    done = run("compare", *models, *FEW, "--solver", "clp", *outputs, status=1)
    for named in "junk.mps:1:", "absent.mps", "lots.lp, none: clp: the model has integer columns":
        assert done.stderr.count(named) == 1
    assert "[5/5] b: right by 3 of 3" in done.stderr
    assert "junk: not read.\nabsent: not read.\nlots: every run failed.\n" in done.stdout
    rows = rows_of()
    assert {row["model"] for row in rows if row["error"]} == {"junk", "absent", "lots"}
    assert {row["model"] for row in rows if row["right"] == "true"} == {"a", "b"}
    assert all(None not in row and None not in row.values() for row in rows)
    assert "integer columns" in Page("page.html").text


def test_a_run_ends_at_the_time_limit():
    equations("m.mps")
    words = "-m", "none", "-b", "cpu", "--solver", solver_that("sleep 60"), "--time-limit", "0.2"
    (result,) = run_json("compare", "m.mps", *words)["models"][0]["results"]
    assert (result["verdict"], result["right"]) == ("limit", False)


def test_ctrl_c_keeps_what_is_there(folder):
    hangs_on_b = solver_that('[ "$(wc -l < "$2")" -lt 300 ] && touch hanging && sleep 600')
    words = "compare", folder, *FEW, "--solver", hangs_on_b, "--json"
    outputs = "--csv", "study.csv", "--html", "page.html"
    with subprocess.Popen([COMMAND, *words, *outputs], stdout=subprocess.PIPE) as process:
        while not Path("hanging").exists():
            assert process.poll() is None
            time.sleep(0.01)
        assert [row["model"] for row in rows_of()] == ["a"] * 3  # while it still runs
        process.send_signal(signal.SIGINT)
        found = json.load(process.stdout)
    assert process.returncode == -signal.SIGINT
    assert not found["complete"] and found["summary"][0]["right"] == 1
    assert "stopped after 1 of its 2 models" in Page("page.html").text


def test_names_stay_text_and_namesakes_get_their_paths():
    names = (
        '=1+1,"x".mps',
        "<img src=x onerror=1>.mps",
        "p/m.mps",
        "q/m.lp",
        os.fsdecode(b"\xe9.mps"),
    )
    for name in names:
        Path(name).parent.mkdir(exist_ok=True)
        equations("plain" + Path(name).suffix)
        Path("plain" + Path(name).suffix).rename(name)
    found = run_json("compare", *names[:4], "-m", "lp1", "-b", "cpu", "--csv", "study.csv")
    wanted = ['=1+1,"x"', "<img src=x onerror=1>", "p/m.mps", "q/m.lp"]
    assert [model["model"] for model in found["models"]] == wanted
    assert [row["model"] for row in rows_of()] == ["'" + name for name in wanted[:2]] + wanted[2:]
    run("compare", *names, *FEW, "--html", "page.html")
    page = Page("page.html")
    assert "img" not in page.tags and wanted[1] in page.text and "é" in page.text


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("models --csv models/a.lp", 2, "would replace the model"),
        ("models --html models/b.mps.gz", 2, "would replace the model"),
        ("models --csv old.csv --html ./old.csv", 2, "name the same file"),
        ("models/b.mps.gz --csv models/a.lp", 2, "the name of a model"),
        ("modles --csv old.csv", 1, "modles: cannot read: No such file"),
        ("models --csv - --json", 2, "only one of"),
        ("models --csv old.csv.gz", 2, "cannot be compressed"),
        ("models --csv old.csv --html absent/page.html", 1, "cannot write"),
        ("models --csv /dev/full", 1, "No space left"),
        ("models --time-limit 3", 2, "needs --solver"),
        ("models --csv old.csv --solver gurobi", 2, "unknown solver"),
        ("models --csv old.csv --solver ./glpsol", 1, "no such program"),
        ("models --csv old.csv --solver glpsol -- --nonsense", 1, "--nonsense"),
        ("models --csv old.csv --solver glpsol -- --max", 2, "cannot be honoured"),
        (". --csv old.csv", 1, "has no file that ends in .mps"),
    ],
)
def test_a_mistake_is_found_before_any_file_is_touched(folder, words, status, message):
    need("glpsol")
    write("old.csv", "kept")
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    assert message in run("compare", *words.split(), status=status).stderr
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


def test_two_dashes_still_end_the_options_without_a_solver():
    shutil.copy(POWER, "-m.lp")
    assert "To get right answers" in run("compare", "--", "-m.lp").stdout


@pytest.mark.parametrize(
    "solver", [*PROGRAMS, "highspy", "scipy", "pyscipopt", "gurobipy", "cplex", "clarabel"]
)
def test_attempts_report_their_iterations(solver):
    need(solver) if solver in PROGRAMS else pytest.importorskip(solver)
    random = np.random.default_rng(5)
    model = lpscale.Model(
        sp.csc_array(random.uniform(0, 1, (30, 40))), -np.ones(40), row_upper=np.ones(30)
    )
    name = shutil.which(solver) if solver in PROGRAMS else solver
    assert 5 <= lpscale.solve(model, solver=name).attempts[0].iterations <= 200


def test_an_optimum_of_an_unbounded_model_is_wrong():
    need("glpsol")
    write("m.lp", "min\n -1e-11 x\nst\n c: x >= 1\nend\n")
    words = "-m", "none", "-b", "cpu", "--solver", "glpsol"
    (result,) = run_json("compare", "m.lp", *words)["models"][0]["results"]
    assert (result["verdict"], result["right"]) == ("wrong", False)


def test_a_model_that_only_its_integers_make_infeasible_can_be_right():
    need("glpsol")
    write("m.lp", "min\n x\nst\n c: 2 x - 2 y = 1\nbounds\n x <= 9\n y <= 9\ngeneral\n x y\nend\n")
    results = run_json("compare", "m.lp", *FEW, "--solver", "glpsol")["models"][0]["results"]
    assert {(result["verdict"], result["right"]) for result in results} == {("infeasible", True)}


def test_every_method_gets_the_users_options():
    equations("m.mps")
    spy = solver_that('echo "$*" >> calls')
    run("compare", "m.mps", *FEW, "--solver", spy, "--", "--seed", "3", "--wmps", "copy.mps")
    assert ["--wmps" in line for line in Path("calls").read_text().splitlines()] == [True] * 3


def test_the_page_cannot_replace_a_new_csv_file_and_a_path_stays_as_it_is(folder):
    assert "same file" in run("compare", folder, "--csv", "a", "--html", "./a", status=2).stderr
    run("compare", Path(folder).resolve(), "./models/a.lp", *FEW, "--csv", "study.csv")
    assert [Path(row["file"]).exists() for row in rows_of()] == [True] * 6


def test_the_solvers_own_complaint_is_quoted(folder):
    need("highs")
    done = run("compare", folder, "--solver", "highs", "--", "--bogus", status=1)
    assert "--bogus" in done.stderr
