"""Which runs `solve` makes. Each rule of policy.c has a case here or in test_big_m.py that
needs it. The models are too large for the proof's own pivots to stand in for the solver."""

import json
import os
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import BUILD, POWER, lpscale, need, thin_margins, write

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")
highs = import_module("lpscale._solvers.highspy").solve
COUNT = 3000


def bare(request):
    """HiGHS, with only its claim and an optimal point."""
    reply = highs(request)
    return lpscale.Reply(reply.claim, reply.column_values if reply.claim == "optimal" else None)


def runs_of(solved):
    return [(attempt.purpose, attempt.method) for attempt in solved.attempts]


def purposes_of(solved):
    return [attempt.purpose for attempt in solved.attempts]


def ring(unit=1.0, lower=1, **more):
    """x[i] + x[i+1] >= lower, round a ring."""
    rows = sp.eye(COUNT) + sp.eye(COUNT, k=1) + sp.eye(COUNT, k=1 - COUNT)
    given = {"cost": 1 + np.arange(COUNT) % 7 / 8, "row_lower": lower * unit} | more
    return lpscale.Model(rows * unit, **given)


def test_the_first_run_is_the_users_own_unless_numbers_would_be_lost_or_a_method_is_named():
    assert runs_of(lpscale.solve(ring(1e6))) == [("model", "none")]
    assert runs_of(lpscale.solve(ring(1e-10))) == [("model", "auto")]
    assert runs_of(lpscale.solve(ring(1e6), method="geometric")) == [("model", "geometric")]


def test_a_few_lost_entries_do_not_call_for_scaling():
    model = ring()
    few = lpscale.Model(model.matrix + 1e-10 * sp.eye(COUNT, k=COUNT - 3), model.cost, row_lower=1)
    assert runs_of(lpscale.solve(few))[0] == ("model", "none")


def test_a_refusal_as_given_is_followed_by_the_scaled_model_and_the_other_way_round():
    def choosy(largest):
        def solve(request):
            is_taken = (request.model.matrix.max() > 1e5) == (largest > 1e5)
            return highs(request) if is_taken else lpscale.Reply(None, stop="refused")

        return solve

    assert runs_of(lpscale.solve(ring(1e6), choosy(1))) == [("model", "none"), ("model", "auto")]
    assert runs_of(lpscale.solve(ring(1e6), choosy(1e6), method="geometric"))[1] == (
        "model",
        "none",
    )


def test_errors_below_the_solvers_tolerance_are_corrected():
    solved = lpscale.solve(thin_margins(), options={"presolve": "off"})
    assert (purposes_of(solved), solved.proved) == (["model", "correction"], True)
    assert solved.objective == pytest.approx(-2000 * 1e4 * 1e-9, 1e-6)


def test_a_degenerate_optimum_without_duals_gets_them_from_the_dual_problem():
    solved = lpscale.solve(ring(), bare)
    assert (purposes_of(solved), solved.proved) == (["model", "duals"], True)


def test_a_claim_without_a_certificate_is_followed_by_the_search_for_one():
    order = np.random.default_rng(0).permutation(COUNT)
    chain = (sp.eye(COUNT, k=1) - sp.eye(COUNT) + sp.eye(COUNT, k=1 - COUNT)).tocsr()[order]
    solved = lpscale.solve(lpscale.Model(chain, row_lower=1, column_lower=-np.inf), bare)
    assert (solved.verdict, solved.proved, purposes_of(solved)[1]) == (
        "infeasible",
        True,
        "conflict",
    )
    solved = lpscale.solve(lpscale.Model(chain, -1, row_lower=0), bare)
    assert (solved.verdict, solved.proved, purposes_of(solved)[-1]) == ("unbounded", True, "ray")


def test_a_solver_that_stumbles_over_loose_bounds_gets_the_model_without_them():
    def timid(request):
        upper = request.model.column_upper
        return (
            lpscale.Reply("stopped") if (upper[np.isfinite(upper)] > 1e12).any() else highs(request)
        )

    solved = lpscale.solve(ring(column_upper=1e18), timid)
    assert (purposes_of(solved)[-1], solved.proved) == ("correction", True)


def test_a_small_model_that_no_scaling_makes_fit_is_solved_by_pivots():
    solved = lpscale.solve(
        lpscale.Model([[1e40, 1], [1, 1e40]], 1, row_lower=1e19),
        lambda _: lpscale.Reply(None, stop="refused"),
    )
    assert (solved.proved, solved.objective) == (True, pytest.approx(2e-21))


def test_an_integer_model_is_proved_infeasible_or_unbounded_by_its_relaxation():
    chain = (sp.eye(COUNT, k=1) - sp.eye(COUNT) + sp.eye(COUNT, k=1 - COUNT)).tocsr()
    solved = lpscale.solve(lpscale.Model(chain, row_lower=1, column_lower=-np.inf, integrality=1))
    assert (solved.verdict, solved.proved) == ("infeasible", True)
    solved = lpscale.solve(lpscale.Model(chain, -1, row_lower=0, integrality=1), bare)
    assert (solved.verdict, solved.proved) == ("unbounded", True)
    assert purposes_of(solved)[-1] == "ray"


def test_a_search_without_costs_tells_infeasible_from_unbounded():
    def vague(request):
        return (
            lpscale.Reply("infeasible_or_unbounded")
            if request.model.integrality.any() and request.model.cost.any()
            else highs(request)
        )

    rows = sp.block_diag([ring().matrix, [[1]]])
    model = lpscale.Model(rows, np.r_[np.ones(COUNT), -1], row_lower=0.4, integrality=1)
    solved = lpscale.solve(model, vague)
    assert (solved.verdict, solved.proved) == ("unbounded", True)
    assert "feasibility" in purposes_of(solved)


def test_the_continuous_rest_of_an_integer_model_goes_to_the_solver_for_its_duals():
    solved = lpscale.solve(ring(integrality=np.arange(COUNT) == 0))
    assert purposes_of(solved) == ["model", "rest"]
    assert solved.row_duals is not None


def test_a_failed_search_is_tried_as_given():
    def unscaled_only(request):
        return (
            highs(request)
            if request.model.matrix.max() > 1e5
            else lpscale.Reply(None, stop="refused")
        )

    solved = lpscale.solve(ring(1e6, integrality=1), unscaled_only, method="geometric")
    assert (solved.verdict, runs_of(solved)[-1]) == ("optimal", ("model", "none"))


def test_the_first_run_has_all_the_time_and_later_ones_a_few_times_as_much_as_it_took():
    granted = []

    def watched(request):
        granted.append(request.seconds)
        return highs(replace(request, options={"presolve": "off"}))

    lpscale.solve(thin_margins(), watched)
    lpscale.solve(thin_margins(), watched, time_limit=1000)
    assert granted[::2] == [np.inf, pytest.approx(1000, 0.05)]
    assert max(granted[1::2]) < 100


def test_threads_solve_at_once_and_leave_the_warnings_alone():
    need("glpsol")
    filters, solvers = list(warnings.filters), ["highspy", "pyscipopt", "glpk"] * 4
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda solver: lpscale.solve(POWER, solver), solvers))
    assert all(solved.proved for solved in results)
    assert warnings.filters == filters


def test_free_and_crossed_rows_work_with_a_program():
    need("glpsol")
    free = lpscale.Model(
        [[1], [1], [1]], row_lower=[-np.inf, 2, -np.inf], row_upper=[np.inf, np.inf, 1]
    )
    assert np.sign(lpscale.solve(free, "glpk").dual_ray).tolist() == [0, 1, -1]
    assert lpscale.solve(lpscale.Model([[1]], row_lower=2, row_upper=1), "glpk").proved


def python_running(code, **options):
    environment = os.environ | {"PYTHONPATH": str(BUILD / "python"), "TMPDIR": str(Path.cwd())}
    return subprocess.Popen(
        [sys.executable, "-c", code],
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    )


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_program_ends_with_python(number):
    os.mkfifo("started")
    write("glpsol", "#!/bin/sh\necho $$ >started; exec sleep 600\n").chmod(0o755)
    code = f"import lpscale; lpscale.solve({json.dumps(str(POWER))}, './glpsol')"
    with python_running(code, stderr=subprocess.DEVNULL) as process:
        status = Path(f"/proc/{int(Path('started').read_text())}/cmdline")
        process.send_signal(number)
        assert process.wait(60) == -number
    deadline = time.monotonic() + 60
    while list(Path().glob("lpscale-*")) or subprocess.getoutput(f"cat {status} 2>/dev/null"):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_terminal_shows_that_highs_is_alive_and_ctrl_c_stops_it():
    screen, terminal = os.openpty()
    code = """import lpscale, numpy as np
a = np.random.default_rng(0).integers(1, 1000, (6, 80))
half = a.sum(axis=1) // 2
lpscale.solve(lpscale.Model(a, row_lower=half, row_upper=half, column_upper=1, integrality=1))"""
    with python_running(code, stderr=terminal) as process:
        try:
            assert b"the solver has run for" in os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
