"""Families of small models that are hard on purpose. Each function draws one."""

import math
from collections.abc import Callable
from itertools import pairwise
from math import inf as INF
from random import Random

from exact import Problem, oracle

Family = Callable[[Random], Problem]
FAMILIES: dict[str, Family] = {}


def family(draw: Family) -> Family:
    FAMILIES[draw.__name__] = draw
    return draw


def power(r: Random, low: int, high: int) -> float:
    return float(f"1e{r.randint(low, high)}")


def transport(r: Random, m: Problem, short: float = 0.0, unit: float = 1.0) -> list[list[int]]:
    supply = [r.randint(20, 90) * unit for _ in range(3)]
    first = [r.randint(5, 20) * unit for _ in range(3)]
    x = [[m.column(r.randint(1, 20)) for _ in range(4)] for _ in range(3)]
    for i in range(3):
        m.row(dict.fromkeys(x[i], 1), "<=", supply[i])
    for k, d in enumerate([*first, sum(supply) - sum(first) + short]):
        m.row({x[i][k]: 1 for i in range(3)}, ">=", d)
    return x


@family
def chain(r: Random) -> Problem:
    """x[i+1] >= f x[i] and its mirror images, with or without a cap that it misses."""
    n, f, kind = r.randint(4, 18), r.choice([2, 3, 10, 10, 7.5]), r.randrange(5)
    m = Problem(maximise=kind in (1, 3))
    x = [m.column() for _ in range(n)]
    for a, b in pairwise(x):
        m.row({b: 1, a: -f}, "<=" if kind in (1, 2) else ">=", 0)
    if kind in (0, 4):
        m.lower[0], m.cost[-1] = 1.0, 1.0
        if kind == 4:
            m.upper[-1] = f ** (n - 1) * r.choice([0.5, 0.99, 2.0])
    elif kind == 1:
        m.upper[0], m.cost[-1] = 1.0, 1.0
    elif kind == 2:
        m.lower[-1], m.cost[0] = 1.0, 1.0
    else:
        m.upper[-1], m.cost[0] = 1.0, 1.0
    return m


@family
def compounding(r: Random) -> Problem:
    """Capital that grows or decays by period, with discounted consumption."""
    n, g, d = r.randint(10, 40), r.choice([0.3, 0.5, 1.05, 1.5, 2]), r.choice([0.3, 0.5, 0.9, 1])
    m, start = Problem(True), power(r, 0, 6)
    before = m.column(0, start, start)
    need = r.choice([0, 0, 1e-3, 1e-6]) * start
    for t in range(n):
        use, stock = m.column(d**t, need), m.column()
        m.row({stock: 1, use: 1, before: -g}, "=", 0)
        before = stock
    return m


@family
def klee_minty(r: Random) -> Problem:
    n, base = r.choice([(r.randint(4, 20), 2), (r.randint(3, 9), 10)])
    m = Problem(True)
    x = [m.column(base ** (n - 1 - j)) for j in range(n)]
    for i in range(n):
        m.row(
            {**{x[j]: 2 * base ** (i - j) for j in range(i)}, x[i]: 1},
            "<=",
            (5 if base == 2 else 100) ** i,
        )
    return m


@family
def parallel(r: Random) -> Problem:
    """Two rows that differ by 1e-5 to 1e-12."""
    n, e, m = r.randint(2, 4), power(r, -12, -5), Problem(r.random() < 0.5)
    x = [
        m.column(r.randint(-3, 3), r.choice([0, -INF]), r.choice([INF, INF, 1e3, 1e9]))
        for _ in range(n)
    ]
    a, b = {j: r.choice([-2, -1, 1, 3]) for j in x}, r.randint(0, 5)
    senses = r.choice([("<=", ">="), ("=", "="), ("=", "<=")])
    m.row(a, senses[0], b)
    m.row(
        {j: v + e * r.randint(-2, 2) for j, v in a.items()},
        senses[1],
        b + r.choice([0, e, -e, 1, 1e-3]),
    )
    return m


@family
def fit(r: Random) -> Problem:
    """Minimax or least-absolute polynomial fits in the monomial basis, also over calendar years."""
    m, (low, high) = Problem(), r.choice([(0, 1), (-1, 1), (0, 100), (2000, 2020)])
    degree = r.randint(2, 5 if low == 2000 else 9)
    curves: list[Callable[[float], float]] = [math.exp, math.sqrt, lambda t: math.sin(5 * t)]
    f, minimax, points = r.choice(curves), r.random() < 0.6, degree + 7
    c, error = [m.free() for _ in range(degree + 1)], m.column(1) if minimax else None
    for p in range(points):
        t = low + (high - low) * p / (points - 1)
        terms, e = {c[k]: t**k for k in range(degree + 1)}, m.column(1) if error is None else error
        m.row({**terms, e: 1}, ">=", f(p / (points - 1)))
        m.row({**terms, e: -1}, "<=", f(p / (points - 1)))
    return m


@family
def degenerate(r: Random) -> Problem:
    """Small whole numbers, free columns, many rows through one point, in random binary units."""
    n, m, spread = r.randint(3, 7), Problem(r.random() < 0.5), r.choice([0, 10, 25])
    unit, point = (
        [2.0 ** r.randint(-spread, spread) for _ in range(n)],
        [r.choice([0, 0, 1, 3]) for _ in range(n)],
    )
    for u in unit:
        m.column(r.randint(-3, 3) * u, r.choice([0, 0, -INF]))
    for _ in range(r.randint(n, 2 * n)):
        a, u = (
            [r.choice([0, 0, 1, -1, 2, -3]) for _ in range(n)],
            2.0 ** r.randint(-spread, spread) / 32,
        )
        side = sum(v * p for v, p in zip(a, point, strict=False)) + r.choice([0, 0, 0, 0, 1, -1])
        m.row(
            {j: v * u * unit[j] for j, v in enumerate(a)},
            r.choice(["<=", ">=", "<=", ">=", "="]),
            side * u,
        )
    return m


@family
def wild(r: Random) -> Problem:
    """Sparse, with entries of any size and no units that would tame them."""
    n, m, s = r.randint(3, 7), Problem(), r.choice([3, 5, 7])

    def value() -> float:
        return r.choice([-1, 1]) * r.randint(1, 9) * power(r, -s, s)

    for _ in range(n):
        m.column(
            r.choice([0, value(), abs(value())]),
            r.choice([0, 0, 0, -INF]),
            r.choice([INF, abs(value())]),
        )
    for _ in range(r.randint(2, n)):
        m.row(
            {j: value() for j in r.sample(range(n), r.randint(2, 3))},
            r.choice(["<=", ">=", "="]),
            r.choice([0, value()]),
        )
    return m


@family
def barely_infeasible(r: Random) -> Problem:
    m = Problem()
    transport(r, m, r.choice([1, 1, -1]) * power(r, -5, 0), power(r, 0, 12))
    return m


@family
def constant(r: Random) -> Problem:
    """An objective constant that dwarfs the rest, or cancels it."""
    m = Problem()
    transport(r, m, -3, power(r, 0, 8))
    m.cost = [c + r.random() * power(r, -8, -1) for c in m.cost]
    m.constant = r.choice([power(r, 6, 15), -float(int(oracle(m)[1] or 0))])
    return m


@family
def cancellation(r: Random) -> Problem:
    """Times since an epoch: large values, of which only differences count."""
    n, m, epoch = r.randint(3, 7), Problem(), r.choice([1.7e9, 1.7e12, 1.7e15])
    t = [m.column(0, epoch + r.randint(0, 5)) for _ in range(n)]
    total, unit = 0.0, r.choice([1, 1, 0.25, 10])
    for a, b in pairwise(t):
        length = r.randint(1, 20) * unit
        m.row({b: 1, a: -1}, ">=", length)
        total += length
    m.cost[0], m.cost[-1] = -1.0, 1.0
    if r.random() < 0.5:
        m.row({t[-1]: 1, t[0]: -1}, "<=", total + r.choice([-1, 1]) * unit)
    return m


@family
def penalties(r: Random) -> Problem:
    """Slacks at 1e6 to 1e15 a unit, and loose bounds."""
    m, penalty, loose = Problem(), power(r, 6, 15), r.choice([INF, 1e9, 1e12, 1e18])
    transport(r, m, r.choice([-3, 0, 2.0**-20, 2.0**-30, 1]))
    for terms, sense, _ in m.rows:
        terms[m.column(penalty)] = 1.0 if sense == ">=" else -1.0
    m.upper = [loose] * len(m.upper)
    m.cost = [c if c == penalty else c * r.choice([1, 1e-3]) for c in m.cost]
    return m


@family
def fixed_charge(r: Random) -> Problem:
    m, big = Problem(), power(r, 6, 12)
    opened = [m.binary(r.randint(20, 200)) for _ in range(4)]
    x = [[m.column(r.randint(1, 20)) for _ in range(3)] for _ in opened]
    for y, flows in zip(opened, x, strict=False):
        m.row({**dict.fromkeys(flows, 1), y: -big}, "<=", 0)
    for k in range(3):
        m.row({flows[k]: 1 for flows in x}, r.choice([">=", "="]), r.randint(1, 20))
    return m


@family
def large_integers(r: Random) -> Problem:
    m, size = Problem(True), power(r, 3, 9)
    if r.random() < 0.5:
        weight = [int(size) + r.randint(0, 9) for _ in range(6)]
        x = [m.binary(r.randint(1, 30)) for _ in weight]
        m.row(
            dict(zip(x, weight, strict=False)),
            r.choice(["<=", "="]),
            sum(r.sample(weight, 3)) - r.randint(0, 1),
        )
    else:
        x = [m.column(r.randint(1, 9), 0, r.choice([INF, 100 * size]), "i") for _ in range(3)]
        for _ in range(2):
            m.row({j: r.randint(1, 9) for j in x}, "<=", size * r.randint(10, 90) + r.randint(0, 9))
    return m


@family
def mip_units(r: Random) -> Problem:
    """A small mixed-integer model whose continuous columns, rows and costs have other units."""
    m, money = Problem(True), power(r, -9, 6)
    unit = [1] * 4 + [2.0 ** r.randint(-20, 20) for _ in range(2)]
    x = [
        m.column(r.randint(1, 20) * u * money, 0, 4 / u, "i" if j < 4 else "c")
        for j, u in enumerate(unit)
    ]
    for _ in range(3):
        u = 2.0 ** r.randint(-20, 20)
        m.row({j: r.randint(0, 9) * u * unit[j] for j in x}, "<=", r.randint(10, 40) * u)
    return m


@family
def semicontinuous(r: Random) -> Problem:
    m, unit = Problem(), power(r, -6, 3)
    x = [
        m.column(r.randint(1, 9), r.randint(10, 40) * unit, r.choice([50 * unit, 1e5]), "s")
        for _ in range(4)
    ]
    m.row(dict.fromkeys(x, 1), r.choice([">=", "="]), r.choice([0.001, 5, 33.5, 71.5]) * unit)
    return m


@family
def sos(r: Random) -> Problem:
    """A piecewise linear cost whose last breakpoint is far away."""
    m, xs = Problem(), [0, 1, 2, 5, 10, power(r, 2, 10)]
    w = [m.column(r.randint(0, 30) + (x > 10) * x * r.choice([0, 1])) for x in xs]
    m.row(dict.fromkeys(w, 1), "=", 1)
    m.row(dict(zip(w, xs, strict=False)), "=", r.randint(1, 24) / 2)
    m.sets.append((2, w))
    return m


@family
def indicator(r: Random) -> Problem:
    m, unit = Problem(), power(r, -7, 7)
    x = [m.column(r.randint(1, 9) / unit, 0, r.choice([INF, 1e9])) for _ in range(3)]
    for j in x:
        m.row({j: 1}, "<=", 0, when=(m.binary(r.randint(10, 90)), 0))
    m.row(dict.fromkeys(x, 1), ">=", r.randint(1, 20) * unit)
    return m


def quadratic(r: Random, diagonal: list[float]) -> Problem:
    n, m, s = len(diagonal), Problem(), r.choice([0, 0, 8])
    unit, box = [2.0 ** r.randint(-s, s) for _ in range(n)], power(r, 0, 6)
    b = [[(i == j) + (j > i) * r.randint(-2, 2) for j in range(n)] for i in range(n)]
    for i in range(n):
        m.column(
            r.choice([0, r.randint(-5, 5)]) * unit[i], r.choice([0, -box / unit[i]]), box / unit[i]
        )
        for j in range(i, n):
            a = (
                sum(d * v[i] * v[j] for d, v in zip(diagonal, b, strict=False))
                * (1 + (i != j))
                * unit[i]
                * unit[j]
            )
            if a:
                m.square[i, j] = a
    m.row({j: r.randint(1, 3) * unit[j] for j in range(n)}, r.choice(["<=", ">=", "="]), 1)
    return m


@family
def convex_qp(r: Random) -> Problem:
    return quadratic(
        r, [1] + [2.0 ** -r.choice([0, 10, 20, 30, 40]) for _ in range(r.randint(1, 2))]
    )


@family
def nonconvex_qp(r: Random) -> Problem:
    return quadratic(r, [1] * r.randint(1, 2) + [-(2.0 ** -r.choice([0, 10, 20, 30, 40]))])


@family
def epigraph(r: Random) -> Problem:
    """A minimax fit whose error is a free column. The optimum is at least 0."""
    m, start = Problem(), r.choice([1, 100, 2000, 2000, 45000])
    n = r.randint(3, 7)
    c, error = [m.free() for _ in range(n)], m.free(1)
    for p in range(n + r.randint(1, 5)):
        terms, y = {c[k]: (start + p) ** k for k in range(n)}, r.randint(1, 50)
        m.row({**terms, error: 1}, ">=", y)
        m.row({**terms, error: -1}, "<=", y)
    return m


@family
def tiny_numbers(r: Random) -> Problem:
    """One side or one cost in very small units, beside an ordinary model."""
    m, tiny = Problem(), power(r, -18, -11)
    transport(r, m, -3)
    if r.random() < 0.5:
        dose = m.column(1e3 / tiny * r.choice([0, 1]))
        m.row({dose: 1}, ">=", tiny)
        m.row({m.column(1): 1, dose: -1e3 / tiny}, ">=", 0)
    else:
        m.row({m.column(-tiny): tiny}, r.choice(["<=", "<=", ">="]), 1000)
    return m


@family
def unimodular(r: Random) -> Problem:
    """Two rows of whole numbers with determinant 1, which meet in a whole point."""
    m, k = Problem(r.random() < 0.5), r.randint(1, 9) * power(r, 4, 7)
    x, y = m.column(1, 0, r.choice([INF, 10 * k])), m.column()
    senses = r.choice([("=", "="), (">=", "<=") if m.maximise else ("<=", ">=")])
    m.row({x: k + 1, y: -k}, senses[0], 0)
    m.row({x: k, y: 1 - k}, senses[1], 1)
    return m


@family
def flat_qp(r: Random) -> Problem:
    """(x - y)^2 less a small reward for x, along a long valley."""
    m = Problem()
    x, y = m.column(-power(r, -7, -3), 0, power(r, 6, 10)), m.column()
    m.square = {(x, x): 1.0, (x, y): -2.0, (y, y): 1.0}
    m.row({x: 1, y: -1}, ">=", r.randint(1, 50))
    return m


@family
def mip_offset(r: Random) -> Problem:
    """A knapsack beside a large cost that cannot be avoided, and that the constant cancels."""
    m, large = Problem(True), power(r, 4, 9)
    x = [m.binary(r.randint(20, 60)) for _ in range(10)]
    m.row({j: m.cost[j] + r.randint(-5, 5) for j in x}, "<=", r.randint(100, 200))
    m.row({m.column(-large): 1}, ">=", 1)
    m.constant = large
    return m


@family
def mip_chain(r: Random) -> Problem:
    """A chain that multiplies, with one integer column."""
    m = chain(r)
    m.row({m.column(-1 if m.maximise else 1, 0, 5, "i"): 2}, ">=", 0)
    m.kind[r.choice([0, -1])] = "i"
    return m


@family
def job_shop(r: Random) -> Problem:
    """Three jobs on one machine. A binary orders each pair, by two rows with a big M."""
    m, big = Problem(), power(r, 6, 12)
    end, length = m.column(1), [r.randint(1, 20) for _ in range(3)]
    start = [m.column(r.randint(0, 3), r.randint(0, 9)) for _ in length]
    for a in range(3):
        m.row({end: 1, start[a]: -1}, ">=", length[a])
        for b in range(a):
            first = m.binary()
            m.row({start[b]: 1, start[a]: -1, first: big}, ">=", length[a])
            m.row({start[a]: 1, start[b]: -1, first: -big}, ">=", length[b] - big)
    return m


@family
def free_flows(r: Random) -> Problem:
    """Lines that carry a flow either way, once a whole number of them is built."""
    m, big = Problem(r.random() < 0.5), power(r, 6, 12)
    sign, flows = -1 if m.maximise else 1, []
    for _ in range(3):
        built, flow, size = (
            m.column(sign * r.randint(10, 90), 0, 2, "i"),
            m.free(),
            m.column(sign * r.randint(1, 9)),
        )
        flows.append(flow)
        for way in 1, -1:
            m.row({flow: way, built: -big}, "<=", 0)
            m.row({flow: way, size: -1}, "<=", 0)
    for left_out in r.sample(flows, 2):
        m.row({j: 1 for j in flows if j != left_out}, "=", r.randint(-20, 20))
    return m


@family
def forbidding_price(r: Random) -> Problem:
    """An assignment in which a huge cost stands for "not allowed"."""
    m, big = Problem(), 9 * power(r, 9, 15)
    x = [[m.binary(big if a == b else r.randint(1, 9)) for b in range(3)] for a in range(3)]
    for line in *x, *zip(*x, strict=True):
        m.row(dict.fromkeys(line, 1), "=", 1)
    return m
