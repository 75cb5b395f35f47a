"""Small models whose doubles say something else than their modeller meant.

Each function draws one, and gives the optimum that was meant. Solvers find that, and `solve` must
not overrule them.
"""

import copy
from collections.abc import Callable
from random import Random

from exact import Problem, oracle

Meant = tuple[Problem, float]
MEANT: dict[str, Callable[[Random], Meant]] = {}


def family(draw: Callable[[Random], Meant]) -> Callable[[Random], Meant]:
    MEANT[draw.__name__] = draw
    return draw


def with_column_fixed(m: Problem, column: int) -> Meant:
    """The optimum once a column that depends on others is taken out."""
    fixed = copy.deepcopy(m)
    fixed.lower[column] = fixed.upper[column] = 0
    optimum = oracle(fixed)[1]
    assert optimum is not None
    return m, optimum


def shares(r: Random, count: int) -> list[float]:
    """Percentages that add up to 1 in decimals."""
    cuts = sorted(r.sample(range(1, 100), count - 1))
    return [(high - low) / 100 for low, high in zip([0, *cuts], [*cuts, 100], strict=True)]


@family
def dummy_trap(r: Random) -> Meant:
    """A fit on shares and an intercept, by least deviations or by the least worst one."""
    m, count, is_minimax = Problem(), r.randint(2, 4), r.random() < 0.5
    weights = [m.free() for _ in range(count + 1)]
    worst = m.column(1) if is_minimax else -1
    for _ in range(count + r.randint(2, 6)):
        terms = dict(zip(weights, [*shares(r, count), 1], strict=True))
        seen, miss = round(r.uniform(1, 30), 1), worst if is_minimax else m.column(1)
        m.row({**terms, miss: 1}, ">=", seen)
        m.row({**terms, miss: -1}, "<=", seen)
    return with_column_fixed(m, weights[-1])


@family
def power_flow(r: Random) -> Meant:
    """A ring of buses with a chord, whose angles have no reference."""
    m, buses = Problem(), r.randint(3, 6)
    angle = [m.free() for _ in range(buses)]
    balance = [{m.column(r.randint(10, 90), 0, r.randint(60, 200)): 1.0} for _ in range(buses)]
    for a, b in [*((k, (k + 1) % buses) for k in range(buses)), (0, 2)]:
        susceptance, limit = round(r.uniform(1, 40), r.randint(1, 3)), r.randint(5, 40)
        for own, other in (a, b), (b, a):
            balance[own][angle[own]] = round(balance[own].get(angle[own], 0) - susceptance, 3)
            balance[own][angle[other]] = round(balance[own].get(angle[other], 0) + susceptance, 3)
            m.row({angle[own]: susceptance, angle[other]: -susceptance}, "<=", limit)
    for terms in balance:
        m.row(terms, "=", round(r.uniform(10, 60), 1))
    return with_column_fixed(m, angle[0])


@family
def markov_chain(r: Random) -> Meant:
    """The best average reward of a decision process. Its biases are free but for a constant."""
    m, states = Problem(), r.randint(2, 5)
    gain, bias = m.free(1), [m.free() for _ in range(states)]
    for state in range(states):
        for _ in range(2):
            terms = {j: -p for j, p in zip(bias, shares(r, states), strict=True)}
            terms[bias[state]] = round(terms[bias[state]] + 1, 2)
            m.row({**terms, gain: 1}, ">=", r.randint(1, 20))
    return with_column_fixed(m, bias[0])


@family
def round_trip(r: Random) -> Meant:
    """Money goes round through currencies at fair rates, which PuLP writes with 12 digits."""
    m, count = Problem(maximise=True), r.randint(2, 5)
    worth = [r.choice([1.5, 3, 7, 1.1, 0.85, r.uniform(0.1, 9)]) for _ in range(count)]
    keep, cap = m.column(1), r.choice([float("inf"), 1e12])
    change = [m.column(0, 0, cap) for _ in range(count)]
    for k in range(count):
        rate = float(f"{worth[k - 1] / worth[k]:.12g}")
        m.row({change[k]: 1, change[k - 1]: -rate, keep: k == 0}, "<=", 100 * (k == 0))
    return m, 100


@family
def split_in_shares(r: Random) -> Meant:
    """Shares of 12 digits that do not quite add up to 1, so that strictly the total must be 0."""
    m, parts = Problem(maximise=True), [r.randint(1, 9) for _ in range(r.randint(2, 5))]
    total = m.column(1, 0, r.randint(10, 1000))
    pieces = [m.column() for _ in parts]
    for piece, part in zip(pieces, parts, strict=True):
        m.row({piece: 1, total: -float(f"{part / sum(parts):.12g}")}, "=", 0)
    m.row({**dict.fromkeys(pieces, 1), total: -1}, "=", 0)
    return m, m.upper[total]
