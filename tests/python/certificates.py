"""The checker's conditions once more, in rational numbers, for what `solve` hands to its user."""

from fractions import Fraction

import numpy as np

SHARE = Fraction(1, 2**40)


def sums(matrix, vector, starts):
    """Each line's sum, with the magnitude of its terms."""
    found = []
    for line, start in zip(matrix, starts, strict=True):
        terms = [
            Fraction(start),
            *(Fraction(a) * Fraction(v) for a, v in zip(line, vector, strict=True)),
        ]
        found.append((sum(terms), sum(map(abs, terms))))
    return found


def lines_of(model):
    """z = (A x, x) as one matrix, and its bounds."""
    matrix = np.vstack([model.matrix.toarray(), np.eye(model.shape[1])])
    lower = np.r_[model.row_lower, model.column_lower]
    return matrix, lower, np.r_[model.row_upper, model.column_upper]


def is_within(matrix, x, lower, upper):
    values = sums(matrix, x, np.zeros(len(matrix)))
    return all(
        low <= value + SHARE * size and value - SHARE * size <= high
        for (value, size), low, high in zip(values, lower.tolist(), upper.tolist(), strict=True)
    )


def least_by_duals(model, cost, y):
    """The least that cost'x can be; -inf if these duals bound nothing."""
    _, lower, upper = lines_of(model)
    prices = [(Fraction(v), 0) for v in y] + sums(model.matrix.toarray().T, -y, cost)
    least = Fraction()
    for (price, size), low, high in zip(prices, lower, upper, strict=True):
        if abs(price) > SHARE * size:
            bound = low if price > 0 else high
            if np.isinf(bound):
                return -np.inf
            least += price * Fraction(bound)
    return least


def is_borne_out(model, solved):
    """For a linear program whose verdict is proved."""
    matrix, lower, upper = lines_of(model)
    sign = -1 if model.maximize else 1
    if solved.verdict == "infeasible":
        return (lower > upper).any() or least_by_duals(model, 0 * model.cost, solved.dual_ray) > 0
    if not is_within(matrix, solved.column_values, lower, upper):
        return False
    if solved.verdict == "unbounded":
        cone = np.where(np.isinf(lower), lower, 0), np.where(np.isinf(upper), upper, 0)
        gains = sign * model.cost @ solved.primal_ray < 0
        return gains and is_within(matrix, solved.primal_ray, *cone)
    least = least_by_duals(model, sign * model.cost, sign * solved.row_duals)
    objective = sign * model.cost @ solved.column_values
    return objective - least <= 1e-6 * abs(objective) + 1e-12
