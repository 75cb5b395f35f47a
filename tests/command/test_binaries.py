"""What the compilers made, and the benchmark."""

import csv
import os
import re

import pytest
from helpers import BUILD, COMMAND, DATA, POWER, ROOT, execute, need

LIBRARY = BUILD / "lib/liblpscale.so"
BENCH = BUILD / "bin/lpscale-bench"


def exported(path):
    return sorted(
        line.split()[-1] for line in execute("nm", "-D", "--defined-only", path).stdout.splitlines()
    )


def test_exports_are_the_released_ones():
    assert exported(LIBRARY) == sorted((DATA / "exported-symbols.txt").read_text().split())
    plugins = list((BUILD / "lib/lpscale").iterdir())
    assert "lpscale-cpu.so" in [plugin.name for plugin in plugins]
    for plugin in plugins:
        assert exported(plugin) == ["lpscale_backend_entry"]
        assert "liblpscale" not in execute("readelf", "-d", plugin).stdout


def test_the_mpi_library_adds_only_its_calls_to_the_core():
    if not (BUILD / "lib/liblpscale-mpi.so").exists():
        pytest.skip("the MPI library is not built")
    own, core = (set(exported(BUILD / f"lib/liblpscale-{name}.so")) for name in ("mpi", "core"))
    assert own ^ core == {"lpscale_mpi_scale", "lpscale_mpi_scale_f"}


def test_the_core_needs_only_the_c_library_and_openmp():
    core = BUILD / "lib/liblpscale-core.so"
    needed = re.findall(r"NEEDED.*\[(\w+)", execute("readelf", "-d", core).stdout)
    assert {"libc"} <= set(needed) <= {"libc", "libm", "libgomp", "libomp", "ld"}
    assert {"lpscale_scale", "lpscale_init_matrix"} < set(exported(core)) < set(exported(LIBRARY))


@pytest.mark.parametrize("path", [LIBRARY, COMMAND], ids=["library", "command"])
def test_no_vendor_is_linked(path):
    linked = execute("ldd", path).stdout
    assert "libc." in linked
    assert not re.search("libcuda|libOpenCL|libmpi", linked)


@pytest.mark.parametrize(
    "words",
    [
        ("gcc", "-xc", "-std=c99"),
        ("g++", "-xc++", "-std=c++98"),
        ("clang++", "-xc++", "-std=c++20"),
    ],
)
@pytest.mark.parametrize(
    "header",
    [
        "lpscale.h",
        "program.h",
        "model.h",
        "extensions.h",
        "solve.h",
        "solvers.h",
        "device.h",
        "backend.h",
    ],
)
def test_headers_stand_alone(header, words):
    need(words[0])
    flags = "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-fsyntax-only"
    assert (
        execute(
            *words, *flags, "-I", ROOT / "include", "-", input=f"#include <lpscale/{header}>\n"
        ).stderr
        == ""
    )


def test_cuda_kernels_neither_spill_nor_hog():
    log = BUILD / "backends/cuda/kernels.fatbin.log"
    if not log.exists():
        pytest.skip("the CUDA plugin is not built")
    kernels = log.read_text().split("Compiling entry function")[1:]
    assert len(kernels) >= 22
    for report in kernels:
        assert " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in report
        assert (
            int(re.search(r"Used (\d+) registers", report)[1]) <= 64
        )  # four blocks to a multiprocessor
    shared_bytes = [int(size) for size in re.findall(r"(\d+) bytes smem", log.read_text())]
    assert 0 < max(shared_bytes) <= 32 * 1024  # the least that an OpenCL 1.2 device has
    assert not re.search(
        "R(UN)?PATH", execute("readelf", "-d", BUILD / "lib/lpscale/lpscale-cuda.so").stdout
    )


@pytest.mark.parametrize("layout", [[], ["--csr"]])
def test_the_benchmark_agrees_with_every_baseline(layout):
    methods = [
        "arithmetic:3",
        "debuchet1",
        "debuchet2",
        "entropy",
        "equilibration",
        "geometric:4",
        "mpsx",
        "lp1",
        "lp2",
        "lpinf",
        "ruiz",
    ]
    options = [word for method in methods for word in ("-m", method)]
    table = execute(
        BENCH, "--csv", "--rounds", "1", *layout, *options, POWER, "generated:3e4"
    ).stdout
    rows = list(csv.DictReader(table.splitlines()))
    timed = [row for row in rows if row["baseline"] and row["floor"]]
    for units in "given", "random":
        assert [row["method"] for row in timed if row["units"] == units] == methods * 2


@pytest.mark.parametrize("method", ["auto", "equilibration", "geometric:6", "lp1"])
def test_many_threads_share_the_work_in_the_same_workspace(method):
    words = "--csv", "--counts", "--rounds", "1", "-m", method, "generated:2e6"
    # With fewer threads a single pass is cheaper by tallies, which need less than the copy.
    tables = [execute(BENCH, "--threads", n, *words).stdout for n in (64, 128)]
    few, many = (next(csv.DictReader(table.splitlines())) for table in tables)
    assert 1 <= int(many["threads"]) <= len(os.sched_getaffinity(0))  # those that ran
    assert float(many["largest_share"]) <= 1.2
    assert int(many["workspace_bytes"]) <= 1.1 * int(few["workspace_bytes"])
