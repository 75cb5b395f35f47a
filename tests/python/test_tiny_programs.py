"""Thousands of tiny programs, against the exact oracle. Small whole numbers make ties common."""

from collections import Counter
from random import Random

import pytest
from certificates import is_borne_out
from helpers import lpscale, need

# isort: split
import truth
from exact import INF, Problem, oracle

pytestmark = pytest.mark.filterwarnings("ignore::lpscale.ModelWarning")

BOUNDS = [(0, INF), (0, INF), (-INF, INF), (-2, INF), (-INF, 1), (-3, 3), (0, 1), (1, 4), (2, 2)]


def add_row(r, m, when=None):
    terms = {j: r.choice([0, 1, -1, 1, -1, 2]) for j in range(len(m.cost))}
    sense, side = r.choice(["<=", ">=", "<=", ">=", "=", "range"]), r.randint(-2, 3)
    if sense != "range":
        m.row(terms, sense, side, when)
    else:
        m.row(terms, ">=", side, when)
        m.row(terms, "<=", side + r.randint(1, 5), when)


def linear(r):
    m = Problem(maximise=r.random() < 0.5, constant=r.choice([0, 0, 7]))
    for _ in range(r.randint(2, 5)):
        m.column(r.randint(-3, 3), *r.choice(BOUNDS))
    for _ in range(r.randint(1, 4)):
        add_row(r, m)
    return m


def discrete(r):
    """Each column is bounded, so that the oracle's search ends."""
    m = Problem(maximise=r.random() < 0.5, constant=r.choice([0, 0, 7]))
    for _ in range(r.randint(2, 4)):
        kind = r.choice("ccis")
        lower = r.choice([1, 2.5] if kind == "s" else [0, 0, -2, -1.5])
        m.column(r.randint(-3, 3), lower, r.choice([3, 4.5]), kind)
    if r.random() < 0.3:
        members = [j for j, kind in enumerate(m.kind) if kind == "c"]
        m.sets += [(r.randint(1, 2), members)] if len(members) > 1 else []
    switch = m.binary(r.randint(-3, 3))
    for _ in range(r.randint(1, 3)):
        add_row(r, m)
    if r.random() < 0.3:
        add_row(r, m, (switch, r.randint(0, 1)))
    return m


def convex(r):
    m = Problem()
    for j in range(r.randint(2, 3)):
        m.column(r.randint(-3, 3), *r.choice([(0, 4), (-3, 3), (0, 1), (2, 2)]))
        m.square[j, j] = r.choice([1, 1, 2])
    m.square[0, 1] = r.choice([0, 1, -2])
    for _ in range(r.randint(1, 2)):
        add_row(r, m)
    return m


def marks(draw, count, solver, **settings):
    found = Counter()
    for seed in range(count):
        problem = draw(Random(seed))
        model = problem.model()
        solved = lpscale.solve(model, solver, **settings)
        mark = truth.mark_of(problem, oracle(problem), solved)
        assert mark != "false", seed
        if solved.proved and draw is linear:
            assert is_borne_out(model, solved), seed
        found.update([mark, "proved"] if solved.proved else [mark])
    return found


def helpless(claim):
    return lambda _: lpscale.Reply(claim)


def test_our_own_pivots_prove_every_linear_program():
    assert marks(linear, 6000, helpless("unbounded")) == {"right": 6000, "proved": 6000}


def test_so_they_do_from_a_simplex_solvers_answer():
    need("glpsol")
    assert marks(linear, 300, "glpsol") == {"right": 300, "proved": 300}


def test_and_from_an_interior_point_that_may_have_run_off():
    options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
    assert marks(linear, 1500, "highspy", options=options)["proved"] > 1490  # HiGHS may fail


def test_our_own_branching_settles_every_kind_of_discrete_part():
    assert marks(discrete, 3000, helpless("infeasible"))["right"] == 3000


def test_so_does_a_real_search():
    assert marks(discrete, 500, "pyscipopt")["right"] == 500


def test_convex_objectives_are_proved():
    assert marks(convex, 200, "highspy") == {"right": 200, "proved": 200}
