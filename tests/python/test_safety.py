"""Nothing that plain Python does may corrupt memory or the caller's data."""

import copy
import gc
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import BUILD, DATA, POWER, facts, lpscale

DUPLICATORS = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
PACKAGE = {"PYTHONPATH": str(BUILD / "python")}


@pytest.mark.parametrize("duplicate", DUPLICATORS)
def test_copies_outlive_their_originals(duplicate):
    model = lpscale.read(POWER)
    expected, twin = facts(model), duplicate(model)
    factors = model.scale()
    r, twin_factors = factors.row_factors, duplicate(factors)
    solution = lpscale.read_factors(DATA / "version-1.factors").unscale(DATA / "solutions/glpk.sol")
    solution.write("first")
    twin_solution = duplicate(solution)
    del model, factors, solution
    gc.collect()
    assert facts(twin) == expected
    assert twin_factors.row_factors.tolist() == r.tolist()
    twin_solution.write("second")
    assert Path("second").read_text() == Path("first").read_text()


def scale_elsewhere(model):
    return model.scale(), model


def test_models_and_factors_cross_a_process_pool():
    model = lpscale.read(POWER)
    with ProcessPoolExecutor(1) as pool:
        factors, scaled = pool.submit(scale_elsewhere, model).result(60)
    assert factors.report == model.scale().report
    assert facts(scaled) == facts(model)


def test_tidying_the_result_leaves_the_input_alone():
    given = sp.csr_array(([0.0, 400, 2], [0, 1, 1], [0, 2, 3]))
    lpscale.scale(given).matrix.eliminate_zeros()
    assert given.toarray().tolist() == [[0, 400], [0, 2]]


def test_progress_is_shown_and_can_stop_a_call():
    given, seen = np.array([[1.0, 400], [3, 2]]), []

    def stop_at_half(task, fraction):
        seen.append((task, fraction))
        if fraction >= 0.5:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        lpscale.scale(given, "geometric:4", inplace=True, progress=stop_at_half)
    assert seen == [("scale", 0), ("scale", 0.25), ("scale", 0.5)]
    assert given.tolist() == [[1, 400], [3, 2]]


def test_a_callback_cannot_change_the_model_in_use():
    model = lpscale.read(POWER)
    with pytest.raises(lpscale.Error, match="in use"):
        model.scale(progress=lambda *_: model.scale())


def test_ctrl_c_stops_a_call_of_hours():
    script = """import lpscale, scipy.sparse as sp, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
matrix = sp.random(2000, 2000, 0.2, "csc")
print(flush=True)
lpscale.scale(matrix, "lp1:1000000")"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], env=PACKAGE, **pipes) as process:
        process.stdout.read(1)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_the_diagnosis():
    found = lpscale.read(POWER).diagnose()
    assert found.smallest == lpscale.Place("co2", "gas", 4.9e-13)
    assert (found.verdict, found.dropped_entries["highs"]) == ("badly_scaled", 2)
