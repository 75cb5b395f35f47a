"""Building on the machine at hand, and finding its devices."""

import json
import os
import platform
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .kit import CARRIED, ROOT
from .steps import Runner, State, Step

CORES = len(os.sched_getaffinity(0))
MEMORY = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
APIS = ("cuda", "opencl")
DRIVER_IN_CONTAINERS = Path("/usr/local/nvidia/lib64")


@dataclass(frozen=True)
class Device:
    api: str
    index: int
    name: str
    is_gpu: bool
    memory: int

    def __str__(self) -> str:
        return f"{self.api}:{self.index}"


def _output_of(*command: str | Path) -> str:
    """Empty if the program is missing, fails or hangs."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=20, check=True)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.strip()


def _ask_nvidia(question: str) -> list[str]:
    """Each card's answer."""
    return _output_of("nvidia-smi", f"--query-gpu={question}", "--format=csv,noheader").splitlines()


def can_share_devices() -> bool:
    """Clusters often let only one process at a time use a card."""
    return all(mode == "Default" for mode in _ask_nvidia("compute_mode"))


def describe(build: Path) -> str:
    facts = [_output_of(build / "bin/lpscale", "--version") or "lpscale"]
    facts.append(f"{platform.system()} {platform.machine()}")
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            facts.append(line.partition(":")[2].strip())
            break
    facts.append(f"{CORES} cores")
    facts += [f"NVIDIA driver {version}" for version in _ask_nvidia("driver_version")[:1]]
    return ", ".join(facts)


def _name_nvidia_to_the_loader(environment: dict[str, str], build: Path) -> None:
    """Containers often lack the ICD file for NVIDIA's OpenCL library, so we make our own folder of
    such files. Every loader passes over a library that is not there."""
    given = Path(environment.get("OCL_ICD_VENDORS") or "/etc/OpenCL/vendors")
    if environment.get("OCL_ICD_VENDORS") and not given.is_dir():
        return  # the user has named one driver
    libraries = [path.read_text() for path in sorted(given.glob("*.icd"))]
    if any("libnvidia-opencl" in library for library in libraries):
        return
    ours = build / "vendors"
    shutil.rmtree(ours, ignore_errors=True)
    ours.mkdir()
    for number, library in enumerate([*libraries, "libnvidia-opencl.so.1\n"]):
        (ours / f"{number:02}.icd").write_text(library)
    environment["OCL_ICD_VENDORS"] = f"{ours}/"


def make_environment(build: Path) -> dict[str, str]:
    environment = dict(os.environ)
    environment.pop("LPSCALE_BACKEND", None)
    environment.pop("LPSCALE_PLUGIN_PATH", None)
    environment["LPSCALE_CACHE"] = str(build / "cache")
    folders = [str(path) for path in (CARRIED / "lib", DRIVER_IN_CONTAINERS) if path.is_dir()]
    paths = [environment.get("LD_LIBRARY_PATH", ""), *folders]
    environment["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, paths))
    _name_nvidia_to_the_loader(environment, build)
    return environment


def _configure(runner: Runner, build: Path, apis: list[str]) -> bool:
    command: list[str | Path] = ["cmake", "-S", ROOT, "-B", build, "-DCMAKE_BUILD_TYPE=Release"]
    if shutil.which("ninja") and not (build / "CMakeCache.txt").exists():
        command.append("-GNinja")
    command += ["-DLPSCALE_MPI=OFF", f"-DCMAKE_PREFIX_PATH={CARRIED}"]
    command += [f"-DLPSCALE_{api.upper()}={'ON' if api in apis else 'OFF'}" for api in APIS]
    command += shlex.split(os.environ.get("CMAKE_ARGS", ""))
    outcome = runner.run(Step("build", "configuration", command, limit=60, compares=False))
    for line in outcome.output.splitlines():
        if "lpscale: building without the" in line:
            print(f"    | {line}")
    return outcome.state is State.PASSED


def _compile(runner: Runner, build: Path, target: str) -> bool:
    command: list[str | Path] = ["cmake", "--build", build, "-j", str(CORES), "--target", target]
    keep_going = ["-k", "0"] if (build / "build.ninja").exists() else ["-k"]
    step = Step("build", target, [*command, "--", *keep_going], limit=180, compares=False)
    return runner.run(step).state is State.PASSED


def build_programs(runner: Runner, build: Path) -> None:
    if not _configure(runner, build, list(APIS)) or _compile(runner, build, "gpu-report"):
        return
    # The library waits for its plugins, so one that does not compile must be left out.
    apis = [api for api in APIS if (build / f"lib/lpscale/lpscale-{api}.so").exists()]
    if len(apis) < len(APIS) and _configure(runner, build, apis):
        _compile(runner, build, "gpu-report")


def find_devices(runner: Runner, build: Path, wanted: list[str]) -> list[Device]:
    """GPUs come first. What is wanted but unavailable is noted as a step that could not run."""
    command: list[str | Path] = [build / "bin/lpscale", "backends", "--json"]
    listing = runner.run(Step("build", "list of devices", command, limit=60, compares=False))
    if listing.state is not State.PASSED:
        return []
    # A driver may write its own lines before ours, or after them.
    start = ("\n" + listing.output).index("\n[\n")
    entries = json.JSONDecoder().raw_decode(listing.output, start)[0]

    devices = []
    unseen = set(wanted)
    for entry in entries:
        api = entry["name"]
        choice = f"{api}:{entry['index']}" if "index" in entry else api
        unseen -= {api, choice}
        if api not in APIS or (wanted and api not in wanted and choice not in wanted):
            continue
        if entry["available"]:
            is_gpu = entry["kind"] == "gpu"
            devices.append(Device(api, entry["index"], entry["device"], is_gpu, entry["memory"]))
        elif not (build / f"lib/lpscale/lpscale-{api}.so").exists():
            runner.run(Step(choice, "everything", obstacle="its plugin was not built; see the log"))
        else:
            runner.run(Step(choice, "everything", obstacle=entry["reason"]))
    for choice in sorted(unseen):
        runner.run(Step(choice, "everything", obstacle="there is no such device"))
    return sorted(devices, key=lambda device: not device.is_gpu)
