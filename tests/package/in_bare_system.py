"""The manylinux wheel, installed where there is nothing else. scripts/test-wheel runs this."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import lpscale
import pytest

POWER = "/examples/power.lp"
OPTIMUM = pytest.approx(3351428571.43)
OPENMP = Path(lpscale.__file__).parent / "lib/openmp"

# Scales on two threads, and prints the files that hold a library called libgomp.so.1.
THREADS = """
import lpscale, scipy.sparse as sp
lpscale.scale(sp.random(400, 400, 0.5, "csc"), threads=2)
print(*{line.split()[-1] for line in open("/proc/self/maps") if "/libgomp.so" in line})
"""


def output_of(*words, **variables):
    return subprocess.run(
        words, env=os.environ | variables, check=True, text=True, stdout=subprocess.PIPE
    ).stdout


def test_the_system_is_bare():
    assert not shutil.which("cc")
    for name in ("libcuda.so.1", "libOpenCL.so.1", "libjansson.so.4", "libisal.so.2"):
        with pytest.raises(OSError, match="No such file"):
            ctypes.CDLL(name)


@pytest.mark.parametrize("packing", ["", ".gz", ".bz2", ".xz", ".zst"])
def test_the_command_scales_a_model(tmp_path, packing):
    scaled = tmp_path / f"scaled.mps{packing}"
    output_of("lpscale", "scale", POWER, "-o", scaled)
    assert lpscale.read(scaled).diagnose().verdict == "well_scaled"


def test_scipy_solves_one():
    solved = lpscale.solve(POWER, "scipy")
    assert (solved.verdict, solved.proved, solved.objective) == ("optimal", True, OPTIMUM)


def test_a_missing_driver_is_only_reported():
    said = output_of("lpscale", "backends")
    assert "no OpenCL loader is installed" in said
    assert "no NVIDIA driver is installed" in said
    assert lpscale.scale([[1e6, 2]], backend="auto").matrix.max() < 10


def test_the_openmp_library_comes_with_its_licence_and_the_way_to_its_source():
    folder = Path(lpscale.__file__).parent / "licenses/libgomp"
    assert "END OF TERMS AND CONDITIONS" in (folder / "GPL-3").read_text()
    assert "Runtime Library Exception" in (folder / "RUNTIME.LIBRARY.EXCEPTION").read_text()
    assert re.search(r"/gcc-\d+\.\d+\.\d+\.tar", (folder / "SOURCE").read_text())


def test_the_wheels_openmp_serves_only_where_the_system_has_none(tmp_path):
    assert output_of(sys.executable, "-c", THREADS).split() == [str(OPENMP / "libgomp.so.1")]
    systems = shutil.copy(OPENMP / "libgomp.so.1", tmp_path)
    assert output_of(sys.executable, "-c", THREADS, LD_LIBRARY_PATH=tmp_path).split() == [systems]


@pytest.mark.parametrize("is_first", [True, False])
def test_a_package_with_an_openmp_of_its_own_still_works(is_first):
    theirs = """
from sklearn.cluster import KMeans
print(len(set(KMeans(2, n_init=1).fit_predict([[k % 2] for k in range(999)]))))
"""
    script = theirs + THREADS if is_first else THREADS + theirs
    assert "2" in output_of(sys.executable, "-c", script).split()
