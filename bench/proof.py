#!/usr/bin/env python3
"""What does a proof cost beside the solver? HiGHS solves each model, and lpscale proves its answer.

The solver's time is that of its run alone. The proof's is all that `lpscale.solve` takes around a
solver that answers at once. Memory is the growth of the resident set, each in a new process.
"""

import argparse
import pickle
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import highspy
import lpscale
from lpscale._solvers import highspy as adapter

LONGEST = 10.0  # seconds; a model that takes the solver longer is left out
warnings.simplefilter("ignore")


def megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def cost_of(work: Callable[[], float]) -> tuple[float, float]:
    """The least of three times that `work` reports, and the memory of the first."""
    Path("/proc/self/clear_refs").write_text("5")
    before, seconds = megabytes("VmRSS"), work()
    memory = megabytes("VmHWM") - before
    return min([seconds, *(work() for _ in range(2 if seconds < 1 else 0))]), memory


def solver_cost(path: Path) -> tuple[float, float]:
    model = lpscale.read(path)

    def run() -> float:
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("time_limit", LONGEST)
        adapter.load(solver, model)
        start = time.process_time()
        solver.run()
        return time.process_time() - start

    return cost_of(run)


def answer_to(path: Path) -> bytes:
    return pickle.dumps(adapter.solve(lpscale.Request(lpscale.read(path), float("inf"), {})))


def proof_cost(path: Path, answer: bytes) -> tuple[float, float, bool]:
    model, reply, proved = lpscale.read(path), pickle.loads(answer), []

    def run() -> float:
        replies = iter([reply])
        start = time.perf_counter()  # the clock of the attempts' seconds
        solved = lpscale.solve(model, lambda _: next(replies, lpscale.Reply(None, stop="limit")))
        proved.append(solved.proved)
        return time.perf_counter() - start - sum(attempt.seconds for attempt in solved.attempts)

    return *cost_of(run), proved[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    times, memories, proofs = [], [], 0
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:

        def apart(*call: Any) -> Any:
            return fresh.submit(*call).result()

        for path in parser.parse_args().models:
            solver = apart(solver_cost, path)
            if solver[0] > 0.9 * LONGEST:
                print(f"{path.name:20} is left out")
                continue
            *proof, is_proved = apart(proof_cost, path, apart(answer_to, path))
            times.append(proof[0] / solver[0])
            memories.append(max(proof[1], 0.1) / solver[1])
            proofs += is_proved
            figures = f"{solver[0]:8.3f} s {times[-1]:6.2f} {solver[1]:7.1f} MB {memories[-1]:6.2f}"
            print(
                f"{path.name:20}{figures}{'' if is_proved else '  needs another run'}", flush=True
            )
    for name, ratios in ("time", times), ("memory", memories):
        mean = statistics.geometric_mean(ratios)
        print(f"{name} over the solver's: {mean:.3f} in the mean, {max(ratios):.2f} at worst")
    print(f"{proofs} of {len(times)} proved from the first answer")


if __name__ == "__main__":
    main()
