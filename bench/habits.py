"""What modellers do to ordinary models. Nothing here changes a model's optimum."""

from collections.abc import Callable
from typing import Any

import lpscale
import numpy as np
import scipy.sparse as sp
from lpscale import Model
from numpy.random import Generator
from solvers import Vector

VECTORS = "cost", "row_lower", "row_upper", "column_lower", "column_upper", "integrality"


def changed(model: Model, matrix: Any = None, **changes: Any) -> Model:
    """A minimisation without a constant."""
    parts = {name: getattr(model, name) for name in VECTORS} | changes
    return lpscale.Model(model.matrix if matrix is None else matrix, **parts)


def loose_bounds(model: Model, random: Generator) -> Model:
    """A large number stands for "no limit"."""
    upper = model.column_upper
    return changed(
        model, column_upper=np.where(np.isinf(upper), 10.0 ** random.integers(9, 16), upper)
    )


def slack_capacities(model: Model, random: Generator) -> Model:
    """Rows that never bind outnumber the real ones."""
    count, columns = 3 * model.shape[0], model.shape[1]
    rows = sp.random(count, columns, min(1, 3 / columns), random_state=random).sign()
    return changed(
        model,
        sp.vstack([model.matrix, rows]),
        row_lower=np.r_[model.row_lower, np.full(count, -np.inf)],
        row_upper=np.r_[model.row_upper, np.full(count, 10.0 ** random.integers(10, 14))],
    )


def penalties(model: Model, random: Generator) -> Model:
    """Every row may be missed, at a price that nobody would pay."""
    rows, price = model.shape[0], 10.0 ** random.integers(7, 11) * abs(model.cost).max()
    added = {"cost": price, "column_lower": 0, "column_upper": np.inf, "integrality": 0}
    return changed(
        model,
        sp.hstack([model.matrix, sp.eye(rows), -sp.eye(rows)]),
        **{name: np.r_[getattr(model, name), [x] * 2 * rows] for name, x in added.items()},
    )


def objective_as_row(model: Model, random: Generator) -> Model:
    """As GAMS writes every model: one row defines a free column, which is the objective.

    The row has penalties. In half of the draws it only bounds that column from below.
    """
    model = penalties(model, random)
    return changed(
        model,
        sp.bmat([[model.matrix, None], [sp.csr_array([model.cost]), -sp.eye(1)]]),
        cost=np.r_[np.zeros(model.shape[1]), 1],
        row_lower=np.r_[model.row_lower, random.choice([0, -np.inf])],
        row_upper=np.r_[model.row_upper, 0],
        column_lower=np.r_[model.column_lower, -np.inf],
        column_upper=np.r_[model.column_upper, np.inf],
        integrality=np.r_[model.integrality, 0],
    )


def round_off(model: Model, random: Generator) -> Model:
    """Costs and lower bounds that should be 0 are not quite."""
    noise = 1e-16 * random.uniform(0.1, 9, model.shape[1])
    return changed(
        model,
        cost=np.where(model.cost == 0, noise, model.cost),
        column_lower=np.where(model.column_lower == 0, -noise, model.column_lower),
    )


def fading_rows(model: Model, random: Generator) -> Model:
    """Dense rows that never bind, whose entries fade from 1 to 1e-13."""
    count, columns = random.integers(2, 20), model.shape[1]
    distance = abs(np.arange(columns) - random.integers(0, columns, (count, 1)))
    return changed(
        model,
        sp.vstack([model.matrix, 10.0 ** (-13 * distance / distance.max())]),
        row_lower=np.r_[model.row_lower, np.full(count, -np.inf)],
        row_upper=np.r_[model.row_upper, np.full(count, 1e9)],
    )


HABITS: list[Callable[[Model, Generator], Model]] = [
    loose_bounds,
    slack_capacities,
    penalties,
    round_off,
    fading_rows,
    objective_as_row,
]


def depots(seed: int, big_m: float | None = None, are_open: bool = False) -> Model:
    """Which depots should serve the shops? A depot's flow is at most M times its switch.

    With `are_open` the switches are fixed at 1, which leaves a linear program.
    """
    random = np.random.default_rng(seed)
    count, shops = random.integers(2, 6), random.integers(3, 9)
    demand = random.integers(1, 20, shops)
    links = [-(big_m or demand.sum()) * sp.eye(count), sp.kron(sp.eye(count), np.ones((1, shops)))]
    is_switch = np.arange(count + count * shops) < count
    return lpscale.Model(
        sp.bmat([[None, sp.hstack([sp.eye(shops)] * count)], links]),
        np.r_[random.integers(100, 400, count), random.integers(1, 20, count * shops)],
        row_lower=np.r_[demand, np.full(count, -np.inf)],
        row_upper=np.r_[np.full(shops, np.inf), np.zeros(count)],
        column_lower=is_switch * are_open,
        column_upper=np.where(is_switch, 1, np.inf),
        integrality=is_switch * (not are_open),
    )


def in_units(model: Model, random: Generator, spread: tuple[int, int, int]) -> tuple[Model, Vector]:
    """Multiply the lines of a linear program by random powers of ten. Also returns the columns'.

    `spread` has the largest power for each line, for all quantities together, and for money.
    """
    own, common, money = spread
    r, s = (10.0 ** random.integers(-own, own + 1, size) for size in model.shape)
    unit, price = (10.0 ** random.integers(-k, k + 1) for k in (common, money))
    r, s = r * unit, s / unit
    restated = changed(
        model,
        sp.diags(r) @ model.matrix @ sp.diags(s),
        cost=model.cost * s * price,
        row_lower=model.row_lower * r,
        row_upper=model.row_upper * r,
        column_lower=model.column_lower / s,
        column_upper=model.column_upper / s,
    )
    return restated, s.astype(np.float64)
