#!/usr/bin/env python3
"""Does scaling cure or harm quadratic models? HiGHS and SCIP solve each as it is and scaled.

The models are small and seeded, each in its own units and in arbitrary ones. A solve is right if it
ends as optimal within 2,000 nodes, with the objective and the rows within 1e-5.
Run with PYTHONPATH=build/python.
"""

import argparse
import copy
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import gurobipy
import lpscale
import numpy as np
from lpscale import Model
from numpy.random import Generator
from solvers import Answer, Vector, by_highs, by_scip


def portfolio(random: Generator) -> Model:
    size = int(random.integers(3, 9))
    exposure, gain = random.normal(0, 0.2, (size, size)), random.uniform(0.02, 0.12, size)
    return Model(
        [np.ones(size), gain],
        row_lower=[1, gain.mean()],
        row_upper=[1, np.inf],
        quadratic_objective=exposure @ exposure.T + 0.01 * np.eye(size),
    )


def targets(random: Generator) -> Model:
    """Even terms, and a budget whose prices are far apart."""
    size = int(random.integers(2, 6))
    wanted, price = random.uniform(1, 9, size), 10.0 ** random.integers(0, 5, size)
    budget = price @ wanted * random.uniform(0.6, 3)
    return Model([price], -2 * wanted, row_upper=budget, quadratic_objective=2 * np.eye(size))


def dispatch(random: Generator) -> Model:
    size = int(random.integers(3, 9))
    capacity = random.uniform(50, 600, size)
    return Model(
        np.ones((1, size)),
        random.uniform(5, 40, size),
        row_lower=0.6 * capacity.sum(),
        column_upper=capacity,
        quadratic_objective=np.diag(random.uniform(1e-3, 5e-2, size)),
    )


def ball(random: Generator) -> Model:
    """No linear entries at all."""
    size = random.integers(2, 5)
    shape = np.diag(random.uniform(0.5, 4, size))
    cost = -random.uniform(1, 9, size)
    return Model(np.zeros((1, size)), cost, row_upper=9, quadratic_rows={0: shape})


def risk_limit(random: Generator) -> Model:
    """A quadratic row with linear entries, beside a linear row."""
    size = random.integers(2, 5)
    entries = [10.0 ** random.integers(0, 4, size), random.uniform(0, 3, size)]
    return Model(
        entries,
        -random.uniform(1, 9, size),
        row_upper=[4 * entries[0].sum(), 60],
        quadratic_rows={1: np.diag(random.uniform(0.5, 4, size))},
    )


def tracking(random: Generator) -> Model:
    """Holdings may stray from a benchmark, within a tiny limit on the difference's variance."""
    size = int(random.integers(3, 7))
    exposure, benchmark = random.normal(0, 1, (size, size)), random.uniform(1, 9, size)
    variance = np.zeros((2 * size, 2 * size))
    variance[size:, size:] = exposure @ exposure.T / size + 0.1 * np.eye(size)
    sides = [*benchmark, benchmark.sum()]
    return Model(
        [*np.c_[np.eye(size), -np.eye(size)], np.repeat([1, 0], size), np.zeros(2 * size)],
        np.r_[np.zeros(size), -random.uniform(1, 9, size)],
        row_lower=[*sides, -np.inf],
        row_upper=[*sides, 10.0 ** -random.integers(4, 7)],
        column_lower=np.repeat([0, -np.inf], size),
        quadratic_rows={size + 1: variance},
    )


def fit(random: Generator) -> Model:
    """No rows at all."""
    size = random.integers(1, 5)
    data = random.normal(0, 1, (3 * size, size))
    return Model(
        np.zeros((0, size)),
        -data.T @ random.normal(3, 1, 3 * size),
        column_lower=-np.inf,
        quadratic_objective=data.T @ data,
    )


FAMILIES: list[Callable[[Generator], Model]] = [
    portfolio,
    targets,
    dispatch,
    ball,
    risk_limit,
    tracking,
    fit,
]


def in_units(model: Model, random: Generator) -> tuple[Model, Vector]:
    """Each line, all quantities together, and money get a random power of ten."""
    restated = copy.copy(model)
    r, s = (10.0 ** random.integers(-2, 3, size) for size in model.shape)
    unit, price = 10.0 ** random.integers(-3, 4, 2)
    restated.scale("none", start_rows=r * unit, start_columns=s / unit)
    parts = {name: getattr(restated, name) for name in ("row_lower", "row_upper", "quadratic_rows")}
    curvature = restated.quadratic_objective
    return Model(
        restated.matrix,
        restated.cost * price,
        column_lower=restated.column_lower,
        column_upper=restated.column_upper,
        quadratic_objective=None if curvature is None else curvature * price,
        **parts,
    ), s / unit


def solve(solver: str, model: Model, scratch: Path) -> Answer:
    path = scratch / "model.mps"
    model.write(path)
    return by_highs(path, False, 2) if solver == "HiGHS" else by_scip(path, False, nodes=2000)


def optimum_of(model: Model, scratch: Path) -> float:
    """By a third solver."""
    model.write(scratch / "model.mps")
    with gurobipy.Env(params={"OutputFlag": 0, "BarQCPConvTol": 1e-9}) as environment:
        solver = gurobipy.read(str(scratch / "model.mps"), environment)
        solver.optimize()
        return float(solver.ObjVal)


def is_right(model: Model, optimum: float, point: Vector) -> bool:
    found = model.check(point)
    size = max(1, *(abs(side) for side in model.row_upper if np.isfinite(side)), 0)
    holds = max(found.row / size, found.bound) <= 1e-5
    return holds and abs(found.objective - optimum) <= 1e-5 * abs(optimum)


def tally(method: str, seed: int, draws: int, scratch: Path) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = {"own units": Counter(), "arbitrary units": Counter()}
    for family, draw in ((family, draw) for family in FAMILIES for draw in range(draws)):
        random = np.random.default_rng([seed, draw])
        model = family(random)
        optimum = optimum_of(model, scratch)
        forms = (model, np.ones(model.shape[1])), in_units(model, random)
        for (units, count), (given, s) in zip(counts.items(), forms, strict=True):
            scaled = copy.copy(given)
            ways = (given, s), (scaled, s * scaled.scale(method).column_factors)
            for solver in ["SCIP"] if model.quadratic_rows else ["HiGHS", "SCIP"]:
                before, after = (
                    not isinstance(x := solve(solver, form, scratch), str)
                    and is_right(model, optimum, x * factors)
                    for form, factors in ways
                )
                count.update(solves=1, before=int(before), after=int(after))
                count.update(cured=int(after > before), harmed=int(after < before))
                if not after:
                    outcome = "harmed" if before else "still wrong"
                    print(f"{outcome}: {family.__name__} {draw} in {units}, {solver}", flush=True)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("-m", "--method", default="auto")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draws", type=int, default=20, help="of each family")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lpscale.ModelWarning)
    with tempfile.TemporaryDirectory() as scratch:
        counts = tally(arguments.method, arguments.seed, arguments.draws, Path(scratch))
    for units, count in counts.items():
        print(f"{units}: " + ", ".join(f"{what} {number}" for what, number in count.items()))


if __name__ == "__main__":
    main()
