#!/usr/bin/env python3
"""Are the verdicts of `solve` true, on small models that are hard on purpose?

right  the true verdict, with the objective within 1e-5, or 2e-4 with integers
open   no claim, or one that holds once the numbers that are not whole move by 1e-15. An optimum
       that is not proved may also be that of a model which moves of 1e-8 make feasible
false  any other claim
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from random import Random

import lpscale
from exact import Problem, Truth, oracle, shaken
from hard_models import FAMILIES

CLAIMS = "optimal", "infeasible", "unbounded"


def agrees(problem: Problem, truth: Truth, solved: lpscale.Solved) -> bool:
    if solved.verdict != truth[0] or truth[1] is None or solved.objective is None:
        return solved.verdict == truth[0]
    allowed = (2e-4 if problem.is_discrete else 1e-5) * abs(truth[1]) or 1e-9
    return abs(solved.objective - truth[1]) <= allowed


def mark_of(problem: Problem, truth: Truth, solved: lpscale.Solved) -> str:
    if agrees(problem, truth, solved):
        return "right"
    if solved.verdict not in CLAIMS:
        return "open"
    is_near = (truth[0], solved.verdict, solved.proved) == ("infeasible", "optimal", False)
    others = (oracle(shaken(problem, Random(k), 1e-8 if is_near else 1e-15)) for k in range(12))
    holds = (own[0] != "infeasible" if is_near else agrees(problem, own, solved) for own in others)
    return "open" if any(holds) else "false"


def marks(
    family: str, seed: int, count: int, solvers: Iterable[str], method: str = "auto"
) -> Iterator[str]:
    for index in range(count):
        problem = FAMILIES[family](Random(f"{family}-{seed}-{index}"))
        truth = oracle(problem)
        for solver in solvers if truth[0] and problem.rows else ():
            try:
                solved = lpscale.solve(problem.model(), solver, time_limit=2, method=method)
            except lpscale.Error as error:
                if error.kind != "unsupported":
                    raise
                continue
            yield mark_of(problem, truth, solved)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("families", nargs="*", default=FAMILIES)
    parser.add_argument(
        "--solver", action="append", help="default: highspy, pyscipopt, cbc, glpsol"
    )
    parser.add_argument("--method", default="auto", help="none is the solver alone, judged")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=12, help="models of each family")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    solvers = given.solver or ["highspy", "pyscipopt", "cbc", "glpsol"]
    totals: dict[str, Counter[str]] = {
        kind: Counter() for kind in ("linear", "quadratic", "integer")
    }
    for family in given.families:
        counts = Counter(marks(family, given.seed, given.count, solvers, given.method))
        sample = FAMILIES[family](Random(0))
        totals["integer" if sample.is_discrete else "quadratic" if sample.square else "linear"] += (
            counts
        )
        print(f"{family:18}", dict(counts), flush=True)
    for kind, counts in totals.items():
        print(f"{kind}: {counts.total()} solves, {counts['right']} right, {counts['false']} false")


if __name__ == "__main__":
    main()
