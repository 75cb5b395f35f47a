"""The true answer to a small model, in rational arithmetic on its exact doubles.

A simplex method, with branching for integers, sets and indicators, and an enumeration of faces for
a quadratic objective.
"""

import copy
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf as INF
from random import Random
from typing import Any

import lpscale
import numpy as np

Row = tuple[dict[int, Any], str, float]  # the terms, "<=", ">=" or "=", and the right-hand side
Node = tuple[list[float], list[float], list[Row]]
Truth = tuple[str | None, float | None]


@dataclass
class Problem:
    maximise: bool = False
    constant: float = 0.0
    cost: list[float] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    kind: list[str] = field(default_factory=list)  # continuous, integer or semicontinuous: c, i, s
    rows: list[Row] = field(default_factory=list)
    indicators: list[tuple[int, int, Row]] = field(default_factory=list)  # a binary and its value
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    square: dict[tuple[int, int], float] = field(default_factory=dict)  # times x_i x_j, for i <= j

    def column(self, cost: float = 0, lower: float = 0, upper: float = INF, kind: str = "c") -> int:
        self.cost.append(float(cost))
        self.lower.append(float(lower))
        self.upper.append(float(upper))
        self.kind.append(kind)
        return len(self.cost) - 1

    def free(self, cost: float = 0) -> int:
        return self.column(cost, -INF)

    def binary(self, cost: float = 0) -> int:
        return self.column(cost, 0, 1, "i")

    def row(
        self, terms: dict[int, Any], sense: str, rhs: float, when: tuple[int, int] | None = None
    ) -> None:
        row = {j: float(a) for j, a in terms.items() if a}, sense, float(rhs)
        if row[0] and when:
            self.indicators.append((*when, row))
        elif row[0]:
            self.rows.append(row)

    @property
    def is_discrete(self) -> bool:
        return bool(self.sets) or set(self.kind) != {"c"}

    def model(self) -> lpscale.Model:
        rows, count = self.rows + [row for _, _, row in self.indicators], len(self.cost)
        half = np.zeros((count, count))
        for place, value in self.square.items():
            half[place] = value
        return lpscale.Model(
            np.array(
                [[terms.get(j, 0) for j in range(count)] for terms, _, _ in rows], float
            ).reshape(-1, count),
            self.cost,
            row_lower=[-INF if sense == "<=" else rhs for _, sense, rhs in rows],
            row_upper=[INF if sense == ">=" else rhs for _, sense, rhs in rows],
            column_lower=self.lower,
            column_upper=self.upper,
            integrality=["cis".index(kind) for kind in self.kind],
            constant=self.constant,
            maximize=self.maximise,
            quadratic_objective=half + half.T if self.square else None,
            sets=[lpscale.OrderedSet(kind, own, list(range(len(own)))) for kind, own in self.sets],
            indicators=[
                lpscale.Indicator(i, j, on)
                for i, (j, on, _) in enumerate(self.indicators, len(self.rows))
            ],
        )


def simplex(
    cost: list[float], lower: list[float], upper: list[float], rows: list[Row]
) -> tuple[str, Any, Any]:
    """The verdict, the minimum and its point, by Bland's rule on a condensed tableau."""
    n, m = len(cost), len(rows)
    lo: list[Any] = [None if v == -INF else Fraction(v) for v in lower] + [
        None if s == "<=" else Fraction(b) for _, s, b in rows
    ]
    hi: list[Any] = [None if v == INF else Fraction(v) for v in upper] + [
        None if s == ">=" else Fraction(b) for _, s, b in rows
    ]
    if any(low is not None and h is not None and low > h for low, h in zip(lo, hi, strict=False)):
        return "infeasible", None, None
    table: list[list[Any]] = [[Fraction(t.get(j, 0)) for j in range(n)] for t, _, _ in rows] + [
        [Fraction(c) for c in cost]
    ]
    x = [
        low if low is not None else h if h is not None else Fraction(0)
        for low, h in zip(lo[:n], hi[:n], strict=False)
    ]
    x += [sum((a * v for a, v in zip(r, x, strict=False)), Fraction(0)) for r in table[:m]]
    basic, other = list(range(n, n + m)), list(range(n))
    while True:
        sign = [
            -1
            if lo[b] is not None and x[b] < lo[b]
            else 1
            if hi[b] is not None and x[b] > hi[b]
            else 0
            for b in basic
        ]
        d = (
            [sum(s * r[k] for s, r in zip(sign, table, strict=False) if s) for k in range(n)]
            if any(sign)
            else table[m]
        )
        moves = [
            (j, k)
            for k, j in enumerate(other)
            if (d[k] < 0 and x[j] != hi[j]) or (d[k] > 0 and x[j] != lo[j])
        ]
        if not moves:
            if any(sign):
                return "infeasible", None, None
            return "optimal", sum(Fraction(c) * v for c, v in zip(cost, x, strict=False)), x[:n]
        j, k = min(moves)
        way = 1 if d[k] < 0 else -1
        end = hi[j] if way > 0 else lo[j]
        stops = [] if end is None else [(abs(end - x[j]), j, -1)]
        for i, b in enumerate(basic):
            rate = way * table[i][k]
            if rate == 0 or sign[i] * rate > 0:
                continue
            end = (lo[b] if rate > 0 else hi[b]) if sign[i] else (hi[b] if rate > 0 else lo[b])
            if end is not None:
                stops.append(((end - x[b]) / rate, b, i))
        if not stops:
            return "unbounded", None, x[:n]
        step, _, p = min(stops)
        x[j] += way * step
        for i, b in enumerate(basic):
            x[b] += way * step * table[i][k]
        if p >= 0:
            pivot = table[p][k]
            new = [-a / pivot for a in table[p]]
            new[k] = 1 / pivot
            for i, r in enumerate(table):
                if i != p and r[k]:
                    f, r[k] = r[k], 0
                    table[i] = [a + f * b for a, b in zip(r, new, strict=False)]
            table[p], basic[p], other[k] = new, j, basic[p]


def branches(
    m: Problem, lower: list[float], upper: list[float], rows: list[Row], x: Any
) -> list[Node] | None:
    """The subproblems that cut the point x off, or None if x is allowed."""

    def bounded(changes: list[tuple[int, float, float]], extra: Iterable[Row] = ()) -> Node:
        low, u = list(lower), list(upper)
        for j, a, b in changes:
            low[j], u[j] = max(low[j], a), min(u[j], b)
        return low, u, rows + list(extra)

    for j, kind in enumerate(m.kind):
        if kind == "i" and x[j].denominator != 1:
            down = int(x[j].numerator // x[j].denominator)
            return [bounded([(j, -INF, down)]), bounded([(j, down + 1, INF)])]
        if kind == "s" and 0 < x[j] < Fraction(m.lower[j]):
            return [bounded([(j, 0, 0)]), bounded([(j, m.lower[j], INF)])]
    for b, v, (terms, sense, side) in m.indicators:
        over = sum(Fraction(a) * x[j] for j, a in terms.items()) - Fraction(side)
        if x[b] == v and ((over > 0 and sense != ">=") or (over < 0 and sense != "<=")):
            return [bounded([(b, 1 - v, 1 - v)]), bounded([(b, v, v)], [(terms, sense, side)])]
    for width, members in m.sets:
        used = [p for p, j in enumerate(members) if x[j]]
        if used and used[-1] - used[0] >= width:
            return [
                bounded([(j, 0, 0) for j in members[:p] + members[p + width :]])
                for p in range(len(members) - width + 1)
            ]
    return None


def branch_and_bound(m: Problem, cost: list[float]) -> tuple[str | None, Any]:
    best: Any = None
    todo: list[Node] = [
        ([0 if k == "s" else low for low, k in zip(m.lower, m.kind, strict=False)], m.upper, m.rows)
    ]
    for _ in range(5000):
        if not todo:
            return ("infeasible", None) if best is None else ("optimal", best)
        lower, upper, rows = todo.pop(0)
        verdict, value, x = simplex(cost, lower, upper, rows)
        if verdict == "infeasible" or (verdict == "optimal" and best is not None and value >= best):
            continue
        parts = branches(m, lower, upper, rows, x)
        if parts:
            todo += parts
        elif verdict == "unbounded":
            return (None, None) if m.sets or m.indicators else ("unbounded", None)
        else:
            best = value
    return None, None


def linear_solve(a: list[list[Any]]) -> list[Any] | None:
    n = len(a)
    for k in range(n):
        p = next((i for i in range(k, n) if a[i][k]), None)
        if p is None:
            return None
        a[k], a[p] = a[p], a[k]
        a[k] = [v / a[k][k] for v in a[k]]
        a = [
            r if i == k or not r[k] else [v - r[k] * w for v, w in zip(r, a[k], strict=False)]
            for i, r in enumerate(a)
        ]
    return [r[n] for r in a]


def faces(m: Problem, cost: list[float], sign: int) -> tuple[str | None, Any]:
    """The global minimum of a quadratic that has one, as the best stationary point of any face."""
    n = len(cost)
    h = [[Fraction(0)] * n for _ in range(n)]
    for (i, j), a in m.square.items():
        h[i][j] += sign * Fraction(a)
        h[j][i] += sign * Fraction(a)
    limits = m.rows + [
        ({j: 1}, s, v[j])
        for j in range(n)
        for s, v in ((">=", m.lower), ("<=", m.upper))
        if abs(v[j]) < INF
    ]
    lines = [([Fraction(t.get(j, 0)) for j in range(n)], s, Fraction(b)) for t, s, b in limits]
    best = None
    for size in range(n + 1):
        for active in itertools.combinations(lines, size):
            x = linear_solve(
                [h[j] + [a[j] for a, _, _ in active] + [-Fraction(cost[j])] for j in range(n)]
                + [a + [Fraction(0)] * size + [b] for a, _, b in active]
            )
            if x is None:
                continue
            overs = ((sum(u * v for u, v in zip(a, x, strict=False)) - b, s) for a, s, b in lines)
            if not any((o > 0 and s != ">=") or (o < 0 and s != "<=") for o, s in overs):
                value = sum(
                    x[i] * (Fraction(cost[i]) + sum(h[i][j] * x[j] for j in range(n)) / 2)
                    for i in range(n)
                )
                best = value if best is None else min(best, value)
    return ("infeasible", None) if best is None else ("optimal", best)


def oracle(m: Problem) -> Truth:
    """(verdict, objective), or (None, None) if the search was too long."""
    sign = -1 if m.maximise else 1
    cost = [sign * c for c in m.cost]
    verdict, value = faces(m, cost, sign) if m.square else branch_and_bound(m, cost)
    return verdict, None if value is None else float(sign * value + Fraction(m.constant))


def shaken(m: Problem, r: Random, share: float) -> Problem:
    """Each entry, right-hand side and cost that is not whole moves by up to this share."""

    def move(v: float) -> float:
        return v if v == int(v) else v * (1 + r.uniform(-share, share))

    s = copy.copy(m)
    s.cost = [move(c) for c in m.cost]
    s.rows = [({j: move(a) for j, a in t.items()}, sense, move(b)) for t, sense, b in m.rows]
    return s
