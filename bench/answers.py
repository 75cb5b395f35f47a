#!/usr/bin/env python3
"""Does scaling cure or harm? Each model is solved as it is and scaled, and judged in the original.

real        the models of bench/real-models.tsv, each as FOLDER/NAME.mps.gz
habits      Netlib models with modellers' habits, and models with a big M
units       Netlib models whose lines are multiplied by random powers of ten
applications  small seeded models with tiny sides, tiny costs or traces; no FOLDER
iterations  the iterations of HiGHS's first-order solver on Netlib models

FOLDER holds the models; docs/evidence.md says where to get them. Run with PYTHONPATH=build/python.
"""

import argparse
import copy
import csv
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import lpscale
import numpy as np
from applications import APPLICATIONS
from habits import HABITS, changed, depots, in_units
from solvers import SOLVERS, Answer, Vector, is_right, run_highs, solve

NETLIB = """adlittle afiro agg agg2 bandm beaconfd blend boeing1 boeing2 brandy e226 etamacro finnis
grow7 israel kb2 lotfi recipe sc105 sc50a scagr7 scfxm1 scorpion scrs8 sctap1 seba share2b shell
ship04s stair standata stocfor1"""
USUAL_SOLVERS = "HiGHS", "GLPK", "CLP/CBC"
SPREADS = (3, 4, 6), (5, 0, 0)


@dataclass
class Case:
    """`given` is what the solver gets. Its point, times `units`, is judged in `model`."""

    name: str
    model: lpscale.Model
    optimum: float | str
    given: lpscale.Model | None = None
    units: Vector | float = 1.0


def optimum_of(model: lpscale.Model, scratch: Path) -> float:
    point = solve("HiGHS", model, scratch)
    assert not isinstance(point, str), point
    return float(model.cost @ point)


def read_model(folder: Path, name: str) -> lpscale.Model:
    return changed(lpscale.read(folder / f"{name}.mps.gz"))


def real_cases(folder: Path) -> Iterator[Case]:
    with Path(__file__).with_name("real-models.tsv").open() as listing:
        for row in csv.DictReader(listing, delimiter="\t"):
            optimum = row["optimum"] if row["optimum"].isalpha() else float(row["optimum"])
            yield Case(row["name"], read_model(folder, row["name"]), optimum)


def habit_cases(models: dict[str, lpscale.Model], seed: int, scratch: Path) -> Iterator[Case]:
    random = np.random.default_rng(seed)
    for name, model in models.items():
        optimum = optimum_of(model, scratch)
        for habit in HABITS:
            yield Case(f"{name} with {habit.__name__}", habit(model, random), optimum)
        draw, big_m = int(random.integers(1 << 30)), 10.0 ** random.integers(3, 8)
        optimum = optimum_of(depots(draw), scratch)
        yield Case(f"depots {draw} with M = {big_m:g}", depots(draw, big_m), optimum)


def unit_cases(models: dict[str, lpscale.Model], seed: int, scratch: Path) -> Iterator[Case]:
    random = np.random.default_rng(seed)
    for name, model in models.items():
        optimum = optimum_of(model, scratch)
        for spread in SPREADS:
            yield Case(f"{name} in {spread}", model, optimum, *in_units(model, random, spread))


def application_cases(seed: int, draws: int, scratch: Path) -> Iterator[Case]:
    for make in APPLICATIONS:
        for draw in range(draws):
            model, plain, multiple = make(np.random.default_rng([seed, draw]))
            yield Case(f"{make.__name__} {draw}", model, multiple * optimum_of(plain, scratch))


def tally(
    cases: Iterable[Case], method: str, scratch: Path, solvers: Iterable[str] = USUAL_SOLVERS
) -> Counter[str]:
    """Running out of time is a wrong answer, but a model that does so both times is left out."""
    counts: Counter[str] = Counter()
    for case in cases:
        given = case.given or case.model
        scaled = copy.copy(given)
        units = case.units, case.units * scaled.scale(method).column_factors
        for solver in solvers:
            answers: list[Answer] = [solve(solver, model, scratch) for model in (given, scaled)]
            if all(isinstance(answer, str) and "time limit" in answer for answer in answers):
                print(f"out of time: {case.name}, {solver}", flush=True)
                counts["out of time"] += 1
                continue
            before, after = (
                is_right(case.model, case.optimum, x if isinstance(x, str) else x * s)
                for x, s in zip(answers, units, strict=True)
            )
            counts.update(solves=1, before=int(before), after=int(after))
            counts.update(cured=int(after > before), harmed=int(after < before))
            if not after:
                print(f"{'harmed' if before else 'still wrong'}: {case.name}, {solver}", flush=True)
    return counts


def first_order_work(model: lpscale.Model, method: str, scratch: Path) -> tuple[int, float]:
    """The iterations, and the objective in the original units."""
    scaled = copy.copy(model)
    factor = scaled.scale(method).objective_factor
    scaled.write(scratch / "model.mps")
    options = {"solver": "pdlp", "presolve": "off", "kkt_tolerance": 1e-6}
    info = run_highs(scratch / "model.mps", pdlp_iteration_limit=100_000, **options).getInfo()
    return max(1, info.pdlp_iteration_count), info.objective_function_value / factor


def compare_iterations(models: dict[str, lpscale.Model], method: str, scratch: Path) -> None:
    """A scaled solve that stops far from the optimum counts as one that reached the limit."""
    gains = []
    for model in models.values():
        optimum = optimum_of(model, scratch)
        (before, plain), (after, ours) = (
            first_order_work(model, stages, scratch) for stages in ("none", method)
        )
        is_close = abs(ours - optimum) <= max(1e-4 * (1 + abs(optimum)), 10 * abs(plain - optimum))
        gains.append(before / (after if is_close else 100_000))
    print(f"{geometric_mean(gains):.2f} times fewer; at worst {1 / min(gains):.1f} times more")


def run_study(arguments: argparse.Namespace, scratch: Path) -> None:
    if arguments.study == "real":
        cases = real_cases(arguments.folder)
    elif arguments.study == "applications":
        cases = application_cases(arguments.seed, 50, scratch)
    else:
        models = {name: read_model(arguments.folder, name) for name in arguments.names}
        if arguments.study == "iterations":
            return compare_iterations(models, arguments.method, scratch)
        make = habit_cases if arguments.study == "habits" else unit_cases
        cases = make(models, arguments.seed, scratch)
    solvers = SOLVERS if arguments.study == "applications" else USUAL_SOLVERS
    counts = tally(cases, arguments.method, scratch, solvers)
    print(", ".join(f"{what} {count}" for what, count in counts.items()))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("study", choices=["real", "habits", "units", "applications", "iterations"])
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    parser.add_argument("names", nargs="*", default=NETLIB.split(), help="other Netlib models")
    parser.add_argument("-m", "--method", default="auto")
    parser.add_argument("--seed", type=int, default=1)
    warnings.simplefilter("ignore", lpscale.ModelWarning)
    with tempfile.TemporaryDirectory() as scratch:
        run_study(parser.parse_args(), Path(scratch))


if __name__ == "__main__":
    main()
