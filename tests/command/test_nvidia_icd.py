"""A container that has NVIDIA's OpenCL library, but no ICD file. Another driver plays NVIDIA's."""

import shutil
from pathlib import Path

import pytest
from helpers import BUILD, POWER, execute, pose_as_nvidias_opencl, run, run_json, write

LIBRARY = "libnvidia-opencl.so.1"
POCL = Path("/etc/OpenCL/vendors/pocl.icd")

pytestmark = pytest.mark.skipif(
    not POCL.exists() or not (BUILD / "lib/lpscale/lpscale-opencl.so").exists(),
    reason="PoCL or the OpenCL plugin is missing",
)


@pytest.fixture
def container():
    Path("vendors").mkdir()
    pose_as_nvidias_opencl()
    return {"LD_LIBRARY_PATH": Path.cwd(), "OCL_ICD_VENDORS": Path("vendors").resolve()}


def reasons(variables):
    devices = run_json("backends", env=variables)
    return [device.get("reason") for device in devices if device["name"] == "opencl"]


def test_the_cause_is_named_and_each_remedy_works(container):
    [reason] = reasons(container)
    assert f"no ICD file names it; write {LIBRARY} into" in reason
    assert "set OCL_ICD_VENDORS and OCL_ICD_FILENAMES to that name" in reason
    scale = "scale", POWER, "-b", "opencl", "-o", "o.mps"
    assert reason in run(*scale, env=container, status=1).stderr

    run(*scale, env=container | {"OCL_ICD_VENDORS": LIBRARY, "OCL_ICD_FILENAMES": LIBRARY})
    write("vendors/nvidia.icd", f"{LIBRARY}\n")
    run(*scale, env=container)


def test_another_platform_does_not_hide_the_cause(container):
    shutil.copy(POCL, "vendors")
    first, second = reasons(container)
    assert (first, "no ICD file" in second) == (None, True)
    assert "opencl:1   unavailable  a missing GPU: NVIDIA" in run("backends", env=container).stdout
    run("scale", POWER, "-b", "opencl", "-o", "o.mps", env=container)


def test_a_library_that_is_named_but_has_no_device_gets_other_advice(container):
    execute("cc", "-shared", "-x", "c", "/dev/null", "-o", LIBRARY)
    write("vendors/nvidia.icd", f"{LIBRARY}\n")
    assert "finds no GPU" in reasons(container)[0]


def test_without_the_library_a_driver_is_asked_for(container):
    Path(LIBRARY).unlink()
    if "libnvidia-opencl" in execute("/sbin/ldconfig", "-p").stdout:
        pytest.skip("this machine has NVIDIA's library")
    assert "install your GPU's OpenCL driver" in reasons(container)[0]
