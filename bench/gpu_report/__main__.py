"""Builds lpscale, tests and times it on every device, and prints a table to paste into a report.

It installs nothing, and writes only to its build folder. For a node without a network or -dev
packages, make a kit on another machine with --pack, and run the kit's copy of this script there.
The variable CMAKE_ARGS adds options to the build.

The exit status is 1 if a step failed, or if no device was compared with the CPU.
"""

import argparse
import json
import re
import signal
import sys
import time
from dataclasses import asdict
from pathlib import Path

from . import checks, kit, machine, times
from .steps import Outcome, Runner, State, Step
from .summary import summarise

PARTS = ("suites", "models", "sanitizer", "python", "times")
USUAL_CORES = 16  # for which the time limits are meant


def positive(text: str) -> float:
    number = float(text)
    if not number > 0:
        raise ValueError
    return number


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "scripts/gpu-report",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "models",
        nargs="*",
        metavar="MODEL",
        help="a file, a folder of files, or generated:N for a matrix of N nonzeros; the default is "
        "the files of the kit, generated:1e7 and generated:1e8",
    )
    add("--pack", type=Path, metavar="KIT", help="only make a kit in this folder, with the files")
    add("--only", action="append", choices=PARTS, help="run this part alone; may be repeated")
    add("--device", action="append", default=[], help="such as cuda or opencl:1; may be repeated")
    add("--small", action="store_true", help="light tests and 10,000 nonzeros, for an emulator")
    add("--minutes", type=positive, help="for it all; the default is 8, and more on few cores")
    add("--patience", type=positive, metavar="X", help="give each step X times its usual limit")
    add("--build", type=Path, default=kit.ROOT / "build-gpu-report", metavar="FOLDER")
    return parser.parse_intermixed_args()


def find_models(names: list[str]) -> tuple[list[Path], list[str]]:
    """The files, and the generated matrices."""
    files: list[Path] = []
    generated = []
    for name in dict.fromkeys(names):
        path = Path(name)
        if path.is_dir():
            files += sorted(each.absolute() for each in path.glob("[!.]*") if each.is_file())
        elif path.is_file():
            files.append(path.absolute())
        elif re.fullmatch(times.GENERATED + r"\d+(\.\d+)?(e\d+)?", name):
            generated.append(name)
        else:
            raise kit.Refusal(f"{name} is no file, no folder, and not generated:N")
    seen: dict[str, Path] = {}
    for path in files:
        name = path.stem if path.suffix.lower() in kit.DECOMPRESSORS else path.name
        if seen.setdefault(name, path) != path:
            raise kit.Refusal(f"{seen[name]} and {path} have the same name; rename one")
    return list(seen.values()), generated


def unpack_models(runner: Runner, files: list[Path], folder: Path) -> list[Path]:
    folder.mkdir(exist_ok=True)
    plain = []
    for path in files:
        try:
            plain.append(kit.unpacked(path, folder))
        except kit.Refusal as refusal:
            runner.run(Step("model", path.name, obstacle=str(refusal)))
    return plain


def check_devices(
    runner: Runner, asked: argparse.Namespace, devices: list[machine.Device], files: list[Path]
) -> None:
    """Side by side where the cards allow it, with the longest steps first."""
    steps: list[Step] = []
    for device in devices:
        if "suites" in asked.only:
            steps += checks.suites(asked.build, device)
        if "sanitizer" in asked.only:
            steps += checks.sanitizer(asked.build, device)
    if "python" in asked.only:
        steps += checks.python(asked.build, devices)
    if "models" in asked.only:
        for device in devices:
            steps += checks.real_models(asked.build, device, files)
    for step in steps:
        step.variables["OMP_WAIT_POLICY"] = "passive"  # idle threads must not spin
        if asked.small:
            step.variables |= checks.LIGHT
    most_jobs = 8  # each has a context on the card, of half a gigabyte
    runner.run_all(steps, min(machine.CORES, most_jobs) if machine.can_share_devices() else 1)


def conclude(outcomes: list[Outcome]) -> tuple[bool, str]:
    """Whether the run passes, and why."""
    states = [outcome.state for outcome in outcomes]
    counts = ", ".join(f"{states.count(state)} {state.value.lower()}" for state in State)
    if not any(outcome.step.compares and outcome.state is State.PASSED for outcome in outcomes):
        return False, f"FAILED, since no device was compared with the CPU. Steps: {counts}"
    if State.FAILED in states:
        return False, f"FAILED. Steps: {counts}"
    return True, f"Nothing failed. Steps: {counts}"


def report(asked: argparse.Namespace, files: list[Path], generated: list[str]) -> bool:
    start = time.monotonic()
    build = asked.build
    build.mkdir(parents=True, exist_ok=True)
    slowness = max(1, USUAL_CORES / machine.CORES)
    seconds = 60 * (asked.minutes or 8 * slowness)
    environment = machine.make_environment(build)
    runner = Runner(build / "log.txt", environment, seconds, asked.patience or slowness)
    for number in (signal.SIGINT, signal.SIGTERM):  # the table then shows what has been done
        signal.signal(number, lambda *_: runner.interrupt())

    machine.build_programs(runner, build)
    devices = machine.find_devices(runner, build, asked.device)
    files = unpack_models(runner, files, build / "models")
    check_devices(runner, asked, devices, files)
    figures = []
    if "times" in asked.only and devices:
        # The largest come last, so that they are what a lack of time costs.
        models = [generated[0], *map(str, files), *generated[1:]]
        figures = times.measure(runner, build, models, devices)

    has_passed, conclusion = conclude(runner.outcomes)
    table = summarise(runner.outcomes, devices, figures)
    minutes = (time.monotonic() - start) / 60
    text = f"{machine.describe(build)}\n{table}\n\n{conclusion}, in {minutes:.1f} minutes.\n"
    (build / "summary.txt").write_text(text)
    (build / "figures.json").write_text(json.dumps([asdict(each) for each in figures], indent=1))
    print(f"\nThe folder {build} has log.txt, figures.json and this summary.txt:\n\n{text}", end="")
    return has_passed


def main() -> int:
    asked = parse_arguments()
    asked.only = asked.only or PARTS
    asked.build = asked.build.resolve()
    try:
        files, generated = find_models(asked.models)
        if not files and (kit.CARRIED / "models").is_dir():
            files, _ = find_models([str(kit.CARRIED / "models")])
        if asked.pack:
            kit.pack(asked.pack.resolve(), files)
            return 0
        sizes = ["1e4"] if asked.small else ["1e7", "1e8"]
        generated = generated or [times.GENERATED + size for size in sizes]
        return 0 if report(asked, files, generated) else 1
    except (kit.Refusal, OSError) as error:
        print(f"gpu-report: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
