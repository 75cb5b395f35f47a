"""The steps that time, with the programs of bench/device, and the figures that they give."""

import json
from dataclasses import dataclass
from pathlib import Path

from .machine import MEMORY, Device
from .steps import Runner, Step

GENERATED = "generated:"
HEADLINE = "ruiz,pock-chambolle"
METHODS = [HEADLINE, "ruiz", "equilibration", "geometric:6", "lp1", "auto"]

# Bytes for each nonzero, for a program's copies and results and for the workspace.
HOST_BYTES = 130
DEVICE_BYTES = 80


@dataclass(frozen=True)
class Figure:
    model: str
    subject: str
    contender: str
    threads: int
    method: str
    nonzeros: int
    first: float  # seconds; 0 where there is no such call
    warm: float
    difference: float  # from the CPU backend's result
    bytes: float


def _steps(build: Path, model: str, devices: list[Device]) -> list[Step]:
    nonzeros = float(model.removeprefix(GENERATED)) if model.startswith(GENERATED) else 0
    methods = [f"--method={method}" for method in METHODS]

    def step(subject: str, title: str, program: str, options: list[str]) -> Step:
        path = build / f"bin/lpscale-bench-{program}"
        made = Step(subject, f"{title}: {Path(model).name}", [path, *options, model], limit=90)
        if not path.exists():
            made.obstacle = f"{path.name} was not built; see the log"
        elif nonzeros * HOST_BYTES > MEMORY:
            made.obstacle = "the host has too little memory"
        return made

    steps = []
    for device in devices:
        choice = [f"--device={device.index}"]
        own = [step(str(device), "times", device.api, [*choice, *methods])]
        if device.api == "cuda":
            own.append(step(str(device), "other designs", "designs", choice))
            own.append(step(str(device), "cuSPARSE", "cusparse", choice))
        for each in own:
            # Only our own kernels count as a device that was compared.
            each.compares = each is own[0]
            if nonzeros * DEVICE_BYTES > device.memory:
                each.obstacle = "the device has too little memory"
        steps += own
    on_cpu = step("cpu", "times", "threads", methods)
    on_cpu.compares = False
    return [*steps, on_cpu]


def measure(runner: Runner, build: Path, models: list[str], devices: list[Device]) -> list[Figure]:
    """One step at a time. Of several cards of one kind, only the first is timed."""
    kinds: dict[tuple[str, str], Device] = {}
    for device in devices:
        kinds.setdefault((device.api, device.name), device)

    figures = []
    for model in models:
        for outcome in runner.run_all(_steps(build, model, list(kinds.values()))):
            # A step that failed or was stopped keeps the figures that it had checked by then.
            for line in outcome.output.splitlines():
                if line.startswith('{"contender"') and line.endswith("}"):
                    figures.append(Figure(model, outcome.step.subject, **json.loads(line)))
    return figures
