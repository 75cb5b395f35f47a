"""`lpscale solve`, and the verdict."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import COMMAND, POWER, POWER_OPTIMUM, execute, lpscale, need, run, run_json, write

SOLVERS = "highs", "scip", "clp", "cbc", "glpsol"
SMALL = "max\n 3 x + 2 y + 5\nst\n a: x + y <= 4\n b: x <= 3\nend\n"


@pytest.fixture(autouse=True)
def temporary_files_go_away(in_new_folder, monkeypatch):
    folder = Path("private $(dir)").resolve()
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
    assert (report["verdict"], report["scaled"]) == ("optimal", True)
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
    assert "Verdict: wrong. The point violates row co2" in said
    assert not Path("answer").exists()


def test_the_model_as_given_is_tried_if_the_scaled_one_fails():
    need("glpsol")
    script = f'[ -e tried ] && exec {shutil.which("glpsol")} "$@"; : >tried; exit 3'
    report = run_json("solve", write("m.lp", SMALL), "--solver", "glpsol", env=with_glpsol(script))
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
    script = 'printf "%s\\n" "$3" "$(stat -c %a "$(dirname "$2")")" >seen'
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


@pytest.mark.parametrize(
    ("x", "y", "given", "verdict", "reason"),
    [
        ([3, 1], [2, 1], {"claim": "optimal"}, "optimal", "duals prove"),
        ([3, 1], [-2, -1], {"claim": "optimal"}, "optimal", "duals prove"),
        ([3, 1], None, {}, "feasible", "does not give a status"),
        ([2, 1], [2, 1], {"claim": "optimal"}, "feasible", "gap"),
        ([3, 1], [1, 1], {"claim": "optimal"}, "feasible", "wrong sign"),
        ([3, 1.001], None, {"claim": "optimal"}, "wrong", "violates row a"),
        ([3, float("nan")], None, {"claim": "optimal"}, "wrong", "violates"),
        ([3, 1], None, {"claim": "optimal", "objective": 15}, "wrong", "objective is 15"),
        (None, None, {"claim": "infeasible"}, "infeasible", "solver finds"),
    ],
)
def test_verdicts(x, y, given, verdict, reason):
    judgement = lpscale.read(write("m.lp", SMALL)).judge(x, y, **given)
    assert (judgement.verdict, reason in judgement.reason) == (verdict, True)


def test_a_violation_is_judged_by_the_size_of_its_row():
    assert lpscale.Model([[1]], 1, row_lower=5e10).judge([5e10 - 1]).is_feasible
    assert not lpscale.Model([[1e-9]], 1, row_lower=5e-9).judge([4]).is_feasible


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
