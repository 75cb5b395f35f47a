#!/usr/bin/env python3
"""Which method makes solvers right? The evidence behind `auto`.

Each model is solved as it is by HiGHS, for its optimum. It is then restated in three sets of
units, scaled by each method, and solved by CLP, GLPK and HiGHS. Run with PYTHONPATH=build/python.
"""

import argparse
import re
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import highspy
import lpscale
import numpy as np
import scipy.sparse as sp

# The largest power of ten of: each line's own unit, a unit shared by all quantities, and money.
SPREADS = (0, 0, 0), (3, 4, 6), (5, 0, 0)
SECONDS = 10
METHODS = [
    "none",
    "geometric:20,equilibration,pow2",
    "geometric:20,equilibration,pow2,balance",
    "ruiz,pow2,balance",
    "auto",
]

Outcome = tuple[float, int]  # the objective, NaN if no optimum was found, and the iterations


def by_command(words: list[str], objective: str, iterations: str) -> Outcome:
    said = subprocess.run(words, capture_output=True, text=True).stdout
    values, counts = (
        re.findall(pattern, said, re.MULTILINE) for pattern in (objective, iterations)
    )
    return float(values[-1]) if values else np.nan, int(counts[-1]) if counts else 0


def by_clp(path: str) -> Outcome:
    words = ["clp", path, "-seconds", str(SECONDS), "-either"]
    return by_command(words, r"^Optimal objective (\S+)", r"(\d+) iterations")


def by_glpk(path: str) -> Outcome:
    words = ["glpsol", "--freemps", path, "--tmlim", str(SECONDS), "-w", "/dev/stdout"]
    return by_command(words, r"^s bas \d+ \d+ f f (\S+)", r"^[*# ] *(\d+): obj")


def by_highs(path: str) -> Outcome:
    solver = highspy.Highs()
    for name, value in (("output_flag", False), ("threads", 1), ("time_limit", float(SECONDS))):
        solver.setOptionValue(name, value)
    solver.readModel(path)
    solver.run()
    is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return (
        solver.getObjectiveValue() if is_optimal else np.nan,
        solver.getInfo().simplex_iteration_count,
    )


SOLVERS = {"CLP": by_clp, "GLPK": by_glpk, "HiGHS": by_highs}


def restatements(model: lpscale.Model, seed: int) -> Iterator[tuple[lpscale.Model, float]]:
    """The model without its constant in each set of units, and the unit of its objective."""
    random = np.random.default_rng([seed, *model.shape])
    for own, common, money in SPREADS:
        r, s = (10.0 ** random.integers(-own, own + 1, size) for size in model.shape)
        unit, price = (10.0 ** random.integers(-k, k + 1) for k in (common, money))
        r, s = r * unit, s / unit
        restated = lpscale.Model(
            sp.diags(r) @ model.matrix @ sp.diags(s),
            model.cost * s * price,
            row_lower=model.row_lower * r,
            row_upper=model.row_upper * r,
            column_lower=model.column_lower / s,
            column_upper=model.column_upper / s,
        )
        yield restated, price


def judge(path: Path, methods: list[str], seed: int) -> list[tuple[str, str, int | None]]:
    """For each trial: the method, the solver, and its iterations if its answer was right."""
    warnings.simplefilter("ignore")
    model, trials = lpscale.read(path), []
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/model.mps"
        next(restatements(model, seed))[0].write(file)
        optimum = by_highs(file)[0]
        for method in methods:
            for restated, price in restatements(model, seed):
                price *= restated.scale(method, threads=1).objective_factor
                restated.write(file)
                for name, solve in SOLVERS.items():
                    objective, iterations = solve(file)
                    is_right = abs(objective / price - optimum) <= 1e-6 * max(1, abs(optimum))
                    trials.append((method, name, iterations if is_right else None))
    return trials


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, help="linear minimisations")
    parser.add_argument("-m", "--method", action="append")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    methods = arguments.method or METHODS
    with ProcessPoolExecutor() as pool:
        judged = pool.map(partial(judge, methods=methods, seed=arguments.seed), arguments.models)
        trials = [trial for model in judged for trial in model]
    print(f"Right answers of {len(arguments.models) * len(SPREADS)}, and their mean iterations")
    for method in methods:
        cells = []
        for solver in SOLVERS:
            right = [n for m, s, n in trials if (m, s) == (method, solver) and n is not None]
            mean = geometric_mean([n + 10 for n in right]) - 10 if right else np.nan
            cells.append(f"{solver} {len(right)} ({mean:.0f})")
        print(f"{method:42}", *cells, sep="  ")


if __name__ == "__main__":
    main()
