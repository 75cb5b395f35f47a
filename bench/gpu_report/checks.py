"""The steps that ask whether a device is right."""

import importlib.util
import os
import shutil
import sys
from pathlib import Path

from .kit import CARRIED, ROOT
from .machine import Device
from .steps import Step

LIGHT = {"LPSCALE_TEST_LIGHT": "1"}  # the suites then take few and small matrices
PAPERS_METHODS = [
    *("arithmetic", "debuchet1", "debuchet2", "entropy", "equilibration"),
    *("geometric", "mpsx", "lp1", "lp2", "lpinf"),
]


def _suite(build: Path, device: Device, name: str, program: str, *arguments: str) -> Step:
    path = build / "tests/bin" / f"test_{program}"
    step = Step(str(device), name, [path, *arguments], variables={"LPSCALE_BACKEND": str(device)})
    if not path.exists():
        step.obstacle = "the test was not built; it needs cmocka (libcmocka-dev), or a kit's copy"
    return step


def suites(build: Path, device: Device) -> list[Step]:
    number = str(device.index)
    return [
        _suite(build, device, "cross-device", "cross_device"),
        _suite(build, device, "methods", "methods"),
        _suite(build, device, "properties", "properties"),
        _suite(build, device, "embedding", "embedding"),
        _suite(build, device, "shortcuts", "shortcuts"),
        _suite(build, device, "arrays on the device", f"on_{device.api}", number),
        _suite(build, device, "programs on the device", f"{device.api}_program", number),
        _suite(build, device, "kinds of memory", f"{device.api}_memory", number),
    ]


def real_models(build: Path, device: Device, models: list[Path]) -> list[Step]:
    """The ten methods and the default, each from the host and on the device."""
    if not models:
        return [Step(str(device), "real models", obstacle="no model file was given")]
    command: list[str | Path] = [build / f"bin/lpscale-bench-{device.api}"]
    command += [f"--device={device.index}", "--rounds=0", "--seed=0"]
    command += [f"--method={method}" for method in [*PAPERS_METHODS, "auto"]]
    return [Step(str(device), f"real models: {path.name}", [*command, path]) for path in models]


def _find_sanitizer() -> str | None:
    beside_nvcc = Path(shutil.which("nvcc") or "/usr/local/cuda/bin/nvcc").resolve().parent
    return shutil.which("compute-sanitizer") or shutil.which("compute-sanitizer", path=beside_nvcc)


def sanitizer(build: Path, device: Device) -> list[Step]:
    if device.api != "cuda":
        return []
    program = _find_sanitizer()
    steps = []
    for tool in ("memcheck", "racecheck"):
        on_host = _suite(build, device, f"{tool}: cross-device", "cross_device")
        on_device = _suite(build, device, f"{tool}: arrays", "on_cuda", str(device.index))
        programs = _suite(build, device, f"{tool}: programs", "cuda_program", str(device.index))
        for step in (on_host, on_device, programs):
            step.variables |= LIGHT
            if not program:
                step.obstacle = "compute-sanitizer is not found"
                continue
            # The plugin asks the driver questions to which an error is an answer.
            options = [f"--tool={tool}", "--error-exitcode=1", "--report-api-errors=no"]
            step.command = [program, *options, *step.command]
        steps += [on_host, on_device, programs]
    return steps


def _python_test(build: Path, package: str, api: str, test: str, devices: list[Device]) -> Step:
    paths = [os.environ.get("PYTHONPATH", "")]
    has_pytest = importlib.util.find_spec("pytest") is not None
    if not has_pytest:
        paths.append(str(CARRIED / "python"))
    step = Step("Python", package, [sys.executable, "-B", Path(__file__).parent / "run_pytest.py"])
    step.command += ["-q", "-k", package, ROOT / "tests" / test]
    step.variables = {
        "LPSCALE_BUILD": str(build),
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "XLA_PYTHON_CLIENT_PREALLOCATE": "false",  # or JAX takes most of the card from the others
    }
    needed = [name for name in (package, "scipy") if importlib.util.find_spec(name) is None]
    if not any(device.api == api for device in devices):
        step.obstacle = f"there is no {api} device"
    elif needed:
        step.obstacle = f"{needed[0]} is not installed"
    elif not has_pytest and not (CARRIED / "python/pytest").is_dir():
        step.obstacle = "pytest is not installed"
    return step


def python(build: Path, devices: list[Device]) -> list[Step]:
    """Each package has a process of its own, and takes the device that it takes by default."""
    steps = [
        _python_test(build, package, "cuda", "arrays/test_on_gpu.py", devices)
        for package in ("cupy", "torch", "jax")
    ]
    return [
        *steps,
        _python_test(build, "pyopencl", "opencl", "arrays/test_pyopencl.py", devices),
    ]
