"""`lpscale solve`, with solvers that are programs."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    COMMAND,
    DATA,
    POWER,
    POWER_OPTIMUM,
    execute,
    lpscale,
    need,
    run,
    run_json,
    thin_margins,
    write,
)

SOLVERS = "highs", "scip", "clp", "cbc", "glpsol"
SMALL = "max\n 3 x + 2 y + 5\nst\n a: x + y <= 4\n b: x <= 3\nend\n"


@pytest.fixture(autouse=True)
def temporary_files_go_away(in_new_folder, monkeypatch):
    folder = Path("private $(dir) '\"%s%n").resolve()
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    yield
    assert not list(folder.iterdir())


def with_glpsol(script):
    """An environment in which this shell script stands in for glpsol."""
    write("glpsol", f"#!/bin/sh\n{script}\n").chmod(0o755)
    return {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_gets_the_example_right(solver):
    need(solver)
    report = run_json("solve", POWER, "--solver", solver, "-o", "answer")
    assert (report["verdict"], report["proved"], report["digits"]) == ("optimal", True, 15)
    assert report["scaled"] == (solver not in ("clp", "cbc"))  # which drop no entry of it
    assert report["objective"] == pytest.approx(POWER_OPTIMUM, 1e-11)
    assert "gas" in Path("answer").read_text() or solver == "glpsol"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("change", "verdict", "objective"),
    [
        (("", ""), "optimal", 16),
        (("x <= 3", "x >= 5"), "infeasible", None),
        (("x + y <= 4", "x - y <= 4"), "unbounded", None),
    ],
)
def test_each_outcome_of_a_maximisation_with_a_constant(solver, change, verdict, objective):
    need(solver)
    words = "solve", write("m.lp", SMALL.replace(*change)), "--solver", solver
    report = run_json(*words, status=int(verdict != "optimal"))
    assert (report["verdict"], report["objective"]) == (verdict, objective)


def test_without_scaling_the_example_comes_out_wrong():
    need("highs")
    said = run("solve", POWER, "--solver", "highs", "-m", "none", "-o", "answer", status=1).stdout
    assert "row co2 is 0.0377, above its limit of 0.012" in said
    assert not Path("answer").exists()


def test_the_model_as_given_is_tried_if_the_scaled_one_fails():
    need("glpsol")
    script = f'[ -e tried ] && exec {shutil.which("glpsol")} "$@"; : >tried; exit 3'
    words = (
        "solve",
        write("m.lp", SMALL.replace("x <= 3", "8 x <= 24")),
        "--solver",
        "glpsol",
        "-m",
        "geometric",
    )
    report = run_json(*words, env=with_glpsol(script))
    assert [attempt["verdict"] for attempt in report["attempts"]] == [None, "optimal"]
    assert (report["scaled"], report["objective"]) == (False, 16)


def test_a_missing_solver_is_explained():
    said = run("solve", POWER, status=1, env={"PATH": "/nowhere"}).stderr
    assert "apt install glpk-utils" in said
    assert "the solvers are highs" in run("solve", POWER, "--solver", "x", status=2).stderr


def test_a_solver_never_gets_what_it_would_drop():
    write("m.lp", SMALL.replace("end", "general\n x\nend"))
    assert "clp would drop" in run("solve", "m.lp", "--solver", "clp", status=1).stderr


def test_options_reach_the_solver_without_a_shell_and_files_are_private():
    script = '[ -e seen ] || printf "%s\\n" "$3" "$(stat -c %a "$(dirname "$2")")" >seen'
    run("solve", POWER, "--solver", "glpsol", "--", "$(a); b", status=1, env=with_glpsol(script))
    assert Path("seen").read_text() == "$(a); b\n700\n"


def test_ctrl_c_stops_the_solver():
    os.mkfifo("started")
    with subprocess.Popen(
        [COMMAND, "solve", POWER, "--solver", "glpsol"],
        env=os.environ | with_glpsol("echo $$ >started; exec sleep 600"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        solver = int(Path("started").read_text())
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    with pytest.raises(ProcessLookupError):
        os.kill(solver, 0)


def state_of(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0]
    except (FileNotFoundError, ProcessLookupError):
        return "Z"


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_solver_stops_resumes_and_dies_with_lpscale():
    os.mkfifo("started")
    with subprocess.Popen(
        [COMMAND, "solve", DATA / "verdicts/budget.lp", "--solver", "glpk"],
        env=os.environ | with_glpsol("sleep 600 & echo $! >started; wait"),
        preexec_fn=lambda: signal.signal(signal.SIGTSTP, signal.SIG_DFL),
        process_group=0,  # an orphaned group, as of a background job, cannot be stopped
    ) as process:
        helper = int(Path("started").read_text())
        try:
            process.send_signal(signal.SIGTSTP)
            wait_until(lambda: state_of(helper) == state_of(process.pid) == "T")
            process.send_signal(signal.SIGCONT)
            wait_until(lambda: state_of(helper) == "S")
        finally:
            process.kill()
    wait_until(lambda: state_of(helper) == "Z")
    assert not list(Path(os.environ["TMPDIR"]).iterdir())


def test_a_closed_pipe_leaves_no_folder():
    reader, writer = os.pipe()
    os.close(reader)
    words = [COMMAND, "solve", POWER, "--solver", "glpk", "--verbose"]
    environment = os.environ | with_glpsol("echo working; exec sleep 600")
    assert subprocess.run(words, stderr=writer, env=environment).returncode == -signal.SIGPIPE
    os.close(writer)


def test_a_first_run_has_the_whole_limit_and_without_one_has_none():
    script = 'echo "$@" >>seen'
    for limit in ([], ["--time-limit", 500]):
        write("seen", "")
        run("solve", POWER, "--solver", "glpk", *limit, status=1, env=with_glpsol(script))
        first = Path("seen").read_text().splitlines()[0]
        assert re.findall(r"--tmlim (\d+)", first) == ["500"] * bool(limit)


def write_knapsack(count=60, constant=0):
    """Hard for a search: subset sums in several dimensions. The point 0 is feasible."""
    weights = np.random.default_rng(0).integers(1, 1000, (5, count))
    given = {"row_upper": weights.sum(axis=1) // 2, "column_upper": 1, "integrality": 1}
    lpscale.Model(weights, weights.sum(axis=0), constant=constant, maximize=True, **given).write(
        "k.mps"
    )


@pytest.mark.parametrize("solver", ["highs", "scip", "cbc", "glpsol"])
def test_a_short_limit_returns_the_best_point_so_far(solver):
    need(solver)
    write_knapsack()
    report = run_json(
        "solve", "k.mps", "--solver", solver, "--gap", 0, "--time-limit", 0.8, status=1
    )
    assert (report["verdict"], report["attempts"][0]["stop"]) == ("feasible", "limit")
    assert report["bound"] >= report["objective"] > 0


@pytest.mark.parametrize("solver", ["highs", "scip", "cbc", "glpsol"])
def test_a_gap_is_that_of_the_whole_objective_and_takes_one_search(solver):
    need(solver)
    write_knapsack(constant=-50000)
    report = run_json("solve", "k.mps", "--solver", solver, "--gap", 0.05)
    assert [attempt["purpose"] for attempt in report["attempts"]] == ["model"]
    assert report["gap"] == pytest.approx(report["bound"] / report["objective"] - 1)
    assert 0 <= report["gap"] <= 0.0501


def test_a_users_file_of_options_counts_and_leaves_no_log_behind():
    need("highs")
    write("own", "presolve = off\n")
    done = run("solve", POWER, "--solver", "highs", "--verbose", "--", "--options_file", "own")
    assert 'Set option presolve to "off"' in done.stderr
    assert not list(Path().glob("*.log"))


def test_warnings_are_about_the_solver_in_use():
    need("glpsol")
    said = run("solve", POWER, "--solver", "glpk", "-m", "none", status=1).stderr
    assert "glpsol will drop" in said
    assert "highs" not in said.lower()


def test_a_terminal_shows_the_solver_running_and_is_left_clean():
    screen, terminal = os.openpty()
    words = [COMMAND, "solve", DATA / "verdicts/budget.lp", "--solver", "glpk", "--time-limit", "2"]
    environment = os.environ | with_glpsol("exec sleep 600") | {"TERM": "xterm"}
    subprocess.run(words, stdout=terminal, stderr=terminal, env=environment)
    os.close(terminal)
    shown = ""
    with suppress(OSError):  # which is how a terminal says that all has been read
        while more := os.read(screen, 65536):
            shown += more.decode()
    assert "glpsol has run for 1 s" in shown
    assert shown.rpartition("\x1b[K")[2].startswith(str(DATA))


def corrected_by(solver, banner=":"):
    """The report, and the words of the second run."""
    need(solver)
    thin_margins().write("m.mps")
    spy = f'echo "$@" >>seen; {banner}; exec {shutil.which(solver)} "$@"'
    write(f"{solver}-spy", f"#!/bin/sh\n{spy}\n").chmod(0o755)
    options = {
        "highs": ["--presolve", "off"],
        "clp": ["-presolve", "off"],
        "glpsol": ["--nopresol"],
    }
    words = "solve", "m.mps", "--json", "--solver", f"./{solver}-spy", "--", *options[solver]
    report = json.loads(run(*words).stdout)
    assert [attempt["purpose"] for attempt in report["attempts"]] == ["model", "correction"]
    assert report["proved"]
    return Path("seen").read_text().splitlines()[1]


@pytest.mark.parametrize("solver", ["highs", "clp", "glpsol"])
def test_corrections_start_from_a_basis_that_the_solver_takes(solver):
    assert re.search("--read_basis_file|-basisIn|--ini", corrected_by(solver))


def test_an_older_highs_gets_no_basis():
    assert "basis_file" not in corrected_by("highs", "echo 'Running HiGHS 1.9.0'")


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_written_answer_is_judged_as_it_was(solver):
    need(solver)
    report = run_json("solve", POWER, "--solver", solver, "--tolerance", 1e-12, "-o", "answer")
    run("scale", POWER, "-m", "none", "--factors", "ones")
    again = run_json("unscale", "answer", "--factors", "ones", "--model", POWER)
    assert (again["verdict"], again["objective"]) == ("optimal", report["objective"])
    assert again["objective_in_model"] == report["objective"]
    assert again["proved"]


def test_csv_and_json_have_names_values_and_duals_and_names_stay_text():
    need("glpsol")
    lines = [[1, 1], [1, 0]], [3, 2]
    names = {"row_names": ['a,"b', "007"], "column_names": ["=cmd()", "y"]}
    lpscale.Model(*lines, row_upper=[4, 3], maximize=True, **names).write("m.mps")
    for output in ("a.csv", "a.json"):
        run("solve", "m.mps", "--solver", "glpk", "-o", output)
    assert list(csv.reader(Path("a.csv").read_text().splitlines())) == [
        ["kind", "name", "value", "dual"],
        ["column", "'=cmd()", "3", "0"],
        ["column", "y", "1", "0"],
        ["row", 'a,"b', "4", "2"],
        ["row", "'007", "3", "1"],
    ]
    assert json.loads(Path("a.json").read_text())["rows"][1] == {
        "name": "007",
        "value": 3,
        "dual": 1,
    }
    assert "  y = 1\n" in run("solve", "m.mps", "--solver", "glpk").stdout


def test_a_bad_output_is_found_before_solving_and_json_reports_it():
    words = "solve", POWER, "--solver", "glpsol", "-o", "no/such"
    report = run_json(*words, status=1, env=with_glpsol(": >ran"))
    assert not Path("ran").exists()
    assert (report["verdict"], report["attempts"]) == ("unknown", [])
    assert "no/such: cannot write" in report["error"]


def test_a_refusal_is_shown_in_the_solvers_words():
    need("highs")
    model = DATA / "verdicts/concave_default_solver.lp"
    report = run_json("solve", model, "--solver", "highs", status=1)
    assert report["verdict"] == "unknown"
    assert "non-convex" in report["reason"]


def test_one_of_several_conflicts_is_named():
    need("glpsol")
    rows = "".join(f" lo{k}: x{k} + s >= 3\n hi{k}: x{k} + s <= 2\n" for k in range(4))
    report = run_json(
        "solve", write("m.lp", f"min\n s\nst\n{rows}end\n"), "--solver", "glpk", status=1
    )
    assert [place["row"][:2] for place in report["conflict"]] == ["lo", "hi"]


def test_the_wrong_factors_are_wrong_even_when_quiet_and_strict_writes_nothing():
    need("glpsol")
    run("scale", POWER, "-o", "s.mps")
    run("scale", POWER, "-m", "equilibration", "--factors", "other")
    execute("glpsol", "--freemps", "s.mps", "-w", "s.sol")
    words = "unscale", "s.sol", "--model", POWER, "-q", "-o", "answer", "--factors"
    assert "wrong" in run(*words, "other", "--strict", status=1).stderr
    assert not Path("answer").exists()
    assert "Verdict: wrong" in run(*words, "other").stderr
    assert run(*words, "s.mps.factors", "--strict").stderr == ""
