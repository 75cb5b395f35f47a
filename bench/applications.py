"""Small linear models of the kinds that applications make. Each comes with a plain twin.

A maker returns the model and its optimum's multiple of the twin's, which any solver gets right.
"""

from collections.abc import Callable

import numpy as np
from habits import changed
from lpscale import Model
from numpy.random import Generator

Twins = tuple[Model, Model, float]


def diet(random: Generator) -> Model:
    """The cheapest mix of foods that holds enough of each nutrient."""
    rows, columns = random.integers(4, 12), random.integers(12, 30)
    content = random.uniform(0.1, 9, (rows, columns)) * (random.random((rows, columns)) < 0.4)
    needed = content @ random.uniform(0, 2, columns)
    return Model(content, random.uniform(0.2, 9, columns), row_lower=needed, column_upper=50)


def tiny_sides(random: Generator) -> Twins:
    """Amounts in moles, where the model is about nanomoles."""
    plain, unit = diet(random), 10.0 ** -random.integers(11, 18)
    sides = {"row_lower": plain.row_lower * unit, "column_upper": plain.column_upper * unit}
    return changed(plain, **sides), plain, unit


def tiny_costs(random: Generator) -> Twins:
    plain, unit = diet(random), 10.0 ** -random.integers(10, 18)
    return changed(plain, cost=plain.cost * unit), plain, unit


def trace_needs(random: Generator) -> Twins:
    """A tree of reactions feeds growth, which needs much of some things and traces of others."""
    size = int(random.integers(10, 60))
    network = np.eye(size)
    for child in range(1, size):
        network[random.integers(0, child), child] = -random.integers(1, 4)
    needs = 10.0 ** random.uniform(-7, 1.5, size)
    flow, upper = np.linalg.solve(network, needs), np.r_[10, np.full(size, 1000.0)]
    scarce = random.integers(1, size)
    upper[scarce] = flow[scarce] * random.uniform(0.02, 1)
    cost = np.r_[np.zeros(size), -1]
    model = Model(np.c_[network, -needs], cost, row_lower=0, row_upper=0, column_upper=upper)
    return model, Model([[1]], -1, column_upper=1), float((upper[:size] / flow).min())


APPLICATIONS: list[Callable[[Generator], Twins]] = [
    tiny_sides,
    tiny_costs,
    trace_needs,
]
