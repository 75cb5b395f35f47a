"""Running programs, so that neither a failure nor a hang of one stops another."""

import os
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

EXIT_SKIPPED = 77


class State(Enum):
    PASSED = "passed"
    FAILED = "FAILED"
    NOT_RUN = "not run"


@dataclass
class Step:
    subject: str  # mostly a device, such as cuda:0
    name: str
    command: list[str | Path] = field(default_factory=list)
    limit: float = 120  # seconds, on a machine of 16 cores
    variables: dict[str, str] = field(default_factory=dict)
    compares: bool = True  # a device's results with the CPU's
    obstacle: str = ""  # why it cannot run


@dataclass
class Outcome:
    step: Step
    state: State
    remark: str = ""
    output: str = ""
    seconds: float = 0


def _judge(status: int, output: str) -> tuple[State, str]:
    """Our programs start a line with "skipped: " for whatever they leave out."""
    lines = output.strip().splitlines()
    skipped = [line.removeprefix("skipped: ") for line in lines if line.startswith("skipped: ")]
    reasons = "; ".join(dict.fromkeys(skipped))
    if status == 0:
        return State.PASSED, reasons
    if status == EXIT_SKIPPED:
        return State.NOT_RUN, reasons
    if status < 0:
        return State.FAILED, signal.strsignal(-status) or f"signal {-status}"
    return State.FAILED, lines[-1] if lines else f"exit status {status}"


class Runner:
    """Keeps each step's outcome, and writes all output to the log."""

    def __init__(self, log: Path, environment: dict[str, str], seconds: float, patience: float):
        self.log = log
        self.environment = environment
        self.patience = patience  # multiplies each step's limit
        self.outcomes: list[Outcome] = []
        self._deadline = time.monotonic() + seconds
        self._why_stopped = "the report's time was up; --minutes gives more"
        self._writing = threading.Lock()
        log.write_text("")

    def interrupt(self) -> None:
        """Ends the steps that are running, and starts no more."""
        self._deadline = 0
        self._why_stopped = "the report was interrupted"

    def run(self, step: Step) -> Outcome:
        return self.run_all([step])[0]

    def run_all(self, steps: list[Step], jobs: int = 1) -> list[Outcome]:
        with ThreadPoolExecutor(jobs) as pool:
            outcomes = list(pool.map(self._run_and_tell, steps))
        self.outcomes += outcomes
        return outcomes

    def _run_and_tell(self, step: Step) -> Outcome:
        start = time.monotonic()
        if step.obstacle:
            outcome = Outcome(step, State.NOT_RUN, step.obstacle)
        elif start > self._deadline:
            outcome = Outcome(step, State.NOT_RUN, self._why_stopped)
        else:
            outcome = self._execute(step)
        outcome.seconds = time.monotonic() - start
        with self._writing:
            self._tell(outcome)
        return outcome

    def _execute(self, step: Step) -> Outcome:
        # A file and not a pipe, which a process that hangs in a driver would hold open.
        with tempfile.TemporaryFile("w+", errors="replace") as output:
            try:
                process = subprocess.Popen(
                    step.command,
                    env=self.environment | step.variables,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    start_new_session=True,
                )
            except OSError as error:
                return Outcome(step, State.NOT_RUN, f"{step.command[0]}: {error.strerror}")
            limit = step.limit * self.patience
            status = self._wait(process, limit)
            output.seek(0)
            text = output.read()
        if status is not None:
            return Outcome(step, *_judge(status, text), text)
        if time.monotonic() > self._deadline:
            return Outcome(step, State.NOT_RUN, self._why_stopped, text)
        return Outcome(step, State.FAILED, f"stopped at its limit of {limit:g} s", text)

    def _wait(self, process: subprocess.Popen[bytes], limit: float) -> int | None:
        """The exit status, or None if the process and its children had to be killed."""
        end = time.monotonic() + limit
        while time.monotonic() < min(end, self._deadline):
            with suppress(subprocess.TimeoutExpired):
                return process.wait(0.2)
        os.killpg(process.pid, signal.SIGKILL)
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        return None

    def _tell(self, outcome: Outcome) -> None:
        step = outcome.step
        line = f"{outcome.state.value:8}{outcome.seconds:4.0f} s  {step.subject} {step.name}"
        if outcome.remark:
            line += f": {outcome.remark}"
        print(line)
        if outcome.state is State.FAILED:
            for said in outcome.output.splitlines()[-15:]:
                print(f"    | {said}")
        settings = [f"{name}={value}" for name, value in step.variables.items()]
        command = shlex.join([*settings, *map(str, step.command)])
        with self.log.open("a") as log:
            log.write(f"== {line}\n$ {command}\n{outcome.output}\n")
