#!/usr/bin/env python3
"""What does `lpscale.solve` cost beside HiGHS alone, with the same options, in the same process?

It prints processor time over the solver's own, each the less of two runs and with 20 ms added. An
answer is lost if HiGHS alone finds the same optimum, and the verdict is not "optimal".
"""

import argparse
import math
import statistics
import time
import warnings
from pathlib import Path
from typing import Any

import highspy
import lpscale

WAYS: dict[str, dict[str, Any]] = {
    "simplex": {},
    "barrier": {"solver": "ipm", "run_crossover": "off"},
    "loose": {  # as large energy models are solved
        "solver": "ipm",
        "run_crossover": "off",
        "primal_feasibility_tolerance": 1e-5,
        "dual_feasibility_tolerance": 1e-5,
        "ipm_optimality_tolerance": 1e-4,
    },
    "gap": {"mip_rel_gap": 0.01},
    "commitment": {"mip_rel_gap": 1e-3},
}


def alone(path: Path, options: dict[str, Any]) -> tuple[float, float]:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(path))
    start = time.process_time()
    solver.run()
    is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return time.process_time() - start, solver.getObjectiveValue() if is_optimal else math.nan


def with_lpscale(model: lpscale.Model, options: dict[str, Any]) -> tuple[float, lpscale.Solved]:
    start = time.process_time()
    solved = lpscale.solve(model, "highspy", options=options)
    return time.process_time() - start, solved


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("way", choices=WAYS)
    parser.add_argument("models", nargs="+", type=Path)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    options, ratios, lost, proved = WAYS[given.way], [], 0, 0
    for path in given.models:
        theirs, objective = min(alone(path, options) for _ in range(2))
        model = lpscale.read(path)
        ours, solved = min((with_lpscale(model, options) for _ in range(2)), key=lambda run: run[0])
        ratios.append((ours + 0.02) / (theirs + 0.02))
        tolerance = options.get("mip_rel_gap", options.get("ipm_optimality_tolerance", 1e-6))
        is_same = solved.objective is not None and math.isclose(
            objective, solved.objective, rel_tol=tolerance
        )
        lost += is_same and solved.verdict != "optimal"
        proved += solved.proved
        print(
            f"{path.name:46} {theirs:6.2f} s {ratios[-1]:6.2f} times, {len(solved.attempts)} runs",
            flush=True,
        )
    mean = statistics.geometric_mean(ratios)
    print(f"{mean:.2f} times the solver, and at worst {max(ratios):.1f}")
    print(f"of {len(ratios)}, {proved} proved and {lost} lost")


if __name__ == "__main__":
    main()
