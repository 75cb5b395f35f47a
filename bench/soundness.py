#!/usr/bin/env python3
"""Where do solvers begin to err on an integer model that is not scaled?

Each model is solved as it is, and then with one kind of number in other units: a third of its rows,
a third of its continuous columns, or all its costs. A solve is wrong if it does not end optimal
with the same objective. One that reaches the time limit is left out. The table counts the solves
by the extreme that the new units have moved.
"""

import argparse
import math
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import lpscale
import numpy as np
import scipy.sparse as sp

SOLVERS = "highspy", "pyscipopt", "cbc", "glpsol"
SECONDS = 2


def in_units(model: lpscale.Model, kind: str, unit: float) -> lpscale.Model:
    random, (rows, columns) = np.random.default_rng(round(math.log10(unit)) + 20), model.shape
    r, s = np.ones(rows), np.ones(columns)
    if kind == "rows":
        r[random.random(rows) < 1 / 3] = unit
    if kind == "columns":
        s[(random.random(columns) < 1 / 3) & (model.integrality == 0)] = unit
    return lpscale.Model(
        sp.diags(r) @ model.matrix @ sp.diags(s),
        model.cost * s * (unit if kind == "costs" else 1),
        row_lower=model.row_lower * r,
        row_upper=model.row_upper * r,
        column_lower=model.column_lower / s,
        column_upper=model.column_upper / s,
        integrality=model.integrality,
    )


def extreme_of(model: lpscale.Model, kind: str, unit: float) -> tuple[str, int]:
    """Its name, and the power of ten that is nearest to it."""
    sizes = abs(model.cost[model.cost != 0] if kind == "costs" else model.matrix.data)
    name = f"{'least' if unit < 1 else 'largest'} {'cost' if kind == 'costs' else 'entry'}"
    return name, round(math.log10(sizes.min() if unit < 1 else sizes.max()))


def solves(model: lpscale.Model, solver: str) -> Iterator[tuple[tuple[str, int], bool]]:
    def alone(own: lpscale.Model) -> lpscale.Solved:
        return lpscale.solve(own, solver, method="none", time_limit=SECONDS)

    plain = alone(in_units(model, "none", 1))
    if plain.verdict != "optimal" or plain.objective is None:
        return
    for kind in ["rows", "costs"] + ["columns"] * (not model.integrality.all()):
        for unit in 10.0 ** np.r_[-8:0, 1:9]:
            other = in_units(model, kind, unit)
            found, optimum = alone(other), plain.objective * (unit if kind == "costs" else 1)
            is_right = found.verdict == "optimal" and math.isclose(
                found.objective or 0, optimum, rel_tol=2e-4
            )
            if found.attempts[0].stop != "limit":
                yield extreme_of(other, kind, unit), is_right


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="+", type=Path)
    warnings.simplefilter("ignore")
    counts: Counter[tuple[tuple[str, int], bool]] = Counter()
    for path in parser.parse_args().models:
        for solver in SOLVERS:
            counts.update(solves(lpscale.read(path), solver))
    for extreme in sorted({extreme for extreme, _ in counts}):
        wrong, right = counts[extreme, False], counts[extreme, True]
        print(f"{extreme[0]:14} 1e{extreme[1]:<4} {wrong:4} of {wrong + right:4} wrong")


if __name__ == "__main__":
    main()
