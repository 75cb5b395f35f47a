"""scripts/gpu-report from a kit, on the emulator and PoCL, without a package manager."""

import gzip
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from gpu_report.steps import Runner, State, Step
from helpers import BUILD, POWER, ROOT, execute, pose_as_nvidias_opencl, write

EMULATOR = BUILD / "tests/cuda-emulator"
QUICK_BUILD = (
    "-DCMAKE_C_FLAGS_RELEASE=-O0 -DCMAKE_CXX_FLAGS_RELEASE=-O0 -DLPSCALE_AVX=OFF "
    "-DLPSCALE_ZLIB=OFF -DCMAKE_CUDA_ARCHITECTURES=75-virtual"
)
MANAGERS = re.compile(r"apt|dpkg|pip|sudo|conda|mamba|git|curl|wget")

# It runs the program as the real one does, and finds a race if it is told to.
SANITIZER = """#!/bin/sh
tool=$1
while [ "${1#--}" != "$1" ]; do shift; done
[ "$tool" != "--tool=$FINDS" ] || { echo "========= 1 hazard"; exit 1; }
exec "$@"
"""


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    """Runs the report of a kit that has been moved since it was packed."""
    if (
        not (EMULATOR / "libcuda.so.1").exists()
        or not (BUILD / "bin/lpscale-bench-opencl").exists()
    ):
        pytest.skip("the CUDA emulator or the OpenCL plugin is not built")
    folder = tmp_path_factory.mktemp("node")
    model = write(folder / "power.lp.gz", gzip.compress(POWER.read_bytes()))
    execute(ROOT / "scripts/gpu-report", "--pack", folder / "packed", model)
    kit = (folder / "packed").rename(folder / "a kit")
    model.unlink()

    programs = folder / "bin"
    programs.mkdir()
    for path in Path("/usr/bin").iterdir():
        if not MANAGERS.match(path.name) and path.name != "python3":
            (programs / path.name).symlink_to(path)
    write(programs / "python3", f'#!/bin/sh\nexec {sys.executable} "$@"\n').chmod(0o755)
    write(programs / "compute-sanitizer", SANITIZER).chmod(0o755)
    variables = {
        "PATH": f"{programs}:{Path(shutil.which('nvcc')).parent}",
        "LD_LIBRARY_PATH": EMULATOR,
        "CMAKE_ARGS": QUICK_BUILD,
    }

    def report(*words, status=0, **more):
        command = kit / "scripts/gpu-report", "--small", *words
        said = execute(*command, status=status, env=variables | more).stdout
        return said.partition("summary.txt:")[2]

    report.build = kit / "build-gpu-report"
    return report


def test_everything_runs_on_both_backends_with_only_what_the_kit_carries(node):
    table = node()
    suites = "cross-device", "methods", "properties", "embedding", "arrays on the device"
    for name in (*suites, "kinds of memory", "real models", "times"):
        assert re.search(rf"^{name} +passed +passed$", table, re.MULTILINE)
    for name in ("memcheck", "racecheck", "other designs"):
        assert re.search(rf"^{name} +passed$", table, re.MULTILINE)
    assert "pyopencl passed" in table
    assert re.search(r"not run: cuda:0 cuSPARSE: \w", table)
    assert re.search(
        r"opencl:0, on the device, with its transpose( +[\d.]+ \([\d.]+\)){2}\n", table
    )

    figures = json.loads((node.build / "figures.json").read_text())
    contenders = {figure["contender"] for figure in figures}
    assert {"host", "device", "copy", "a thread for each line", "a block for each row"} < contenders
    assert {figure["difference"] for figure in figures if figure["method"] == "auto"} == {0}
    cache = (node.build / "CMakeCache.txt").read_text()
    for name in ("CMOCKA_INCLUDE_DIR", "CMOCKA_LIBRARY", "OpenCL_INCLUDE_DIR", "OpenCL_LIBRARY"):
        assert re.search(rf"{name}:\w+=.*/carried/", cache)


def test_a_failure_is_named_and_stops_no_other_step(node):
    table = node("--only", "sanitizer", "--only", "models", status=1, FINDS="racecheck")
    assert re.search(
        r"^memcheck +passed\nracecheck +FAILED\nreal models +passed +passed$", table, re.M
    )
    assert "cuda:0 racecheck: arrays, cuda:0 racecheck: programs: ========= 1 hazard" in table
    assert "times" not in table


def test_a_wrong_result_is_never_timed(node):
    source = ROOT / "backends/gpu/kernels/kernels.cu"
    execute("nvcc", "-ptx", "--fmad=false", "-I", ROOT / "include", source, "-o", "right.ptx")
    one, nearly_one = "0d3FF0000000000000", "0d3FF0000100000000"
    wrong = write("wrong.ptx", Path("right.ptx").read_text().replace(one, nearly_one))
    table = node(
        "--only", "times", "--device", "cuda", status=1, LPSCALE_EMULATOR_PTX=wrong.resolve()
    )
    assert "but the CPU backend gives" in table
    assert "cuda:0, on the device" not in table
    assert "cpu, 1 thread" in table


def test_a_run_that_compares_no_device_fails(node):
    table = node(status=1, LPSCALE_EMULATOR_DEVICES=0, OCL_ICD_VENDORS=Path.cwd())
    assert "not run: cuda everything: the NVIDIA driver finds no GPU" in table
    assert "FAILED, since no device was compared" in table


def test_nvidias_library_is_used_without_an_icd_file(node):
    pose_as_nvidias_opencl()
    container = {"OCL_ICD_VENDORS": Path.cwd(), "LD_LIBRARY_PATH": Path.cwd()}
    assert re.search("real models +passed", node("--only", "models", **container))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.mps"], "missing.mps is no file"),
        (["--pack", "."], "is no kit"),
        (["one/a.lp", "two"], "have the same name"),
    ],
)
def test_a_bad_request_is_refused_and_nothing_is_lost(words, message):
    for name in ("one", "two"):
        Path(name).mkdir()
        write(f"{name}/a.lp", "kept")
    assert message in execute(ROOT / "scripts/gpu-report", *words, status=1).stderr
    assert Path("one/a.lp").read_text() == "kept"


def test_a_step_that_hangs_is_ended_with_its_children():
    runner = Runner(Path("log"), dict(os.environ), seconds=600, patience=1)
    hangs = Step("a", "hangs", ["sh", "-c", "(sleep 3; touch survived) & sleep 600"], limit=0.5)
    steps = [hangs, Step("a", "missing", ["./missing"]), Step("a", "works", ["true"])]
    states = [outcome.state for outcome in runner.run_all(steps)]
    assert states == [State.FAILED, State.NOT_RUN, State.PASSED]
    assert "stopped at its limit of 0.5 s" in Path("log").read_text()
    time.sleep(3)
    assert not Path("survived").exists()


def test_an_interrupted_report_still_ends_with_its_table():
    command = ROOT / "scripts/gpu-report", "--build", "b"
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert "configuration" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "the report was interrupted" in process.stdout.read().partition("summary.txt:")[2]
    assert process.returncode == 1
