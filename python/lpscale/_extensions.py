"""Quadratic terms, special ordered sets and indicators, on their way to C and back."""

import ctypes
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from . import _native
from ._arrays import address, compressed, copy_from, describe, matrix_from, vector
from ._errors import Error, decode, encode

ALL_EXTENSIONS = 15
_TERM = np.dtype([("row", "i8"), ("first", "i8"), ("second", "i8"), ("value", "f8")])
_MEMBER = np.dtype([("column", "i8"), ("weight", "f8")])
_INDICATOR = np.dtype([("row", "i8"), ("column", "i8"), ("value", "i4")], align=True)


@dataclass(frozen=True)
class OrderedSet:
    """Of type 1, at most one column is nonzero; of type 2, at most two neighbours by weight.

    Without weights, the order of the columns counts.
    """

    type: int
    columns: Sequence[int]
    weights: Sequence[float] | None = None
    name: str = ""


@dataclass(frozen=True)
class Indicator:
    """The row holds only while the binary column has the value."""

    row: int
    column: int
    value: int = 1


def _records(dtype: np.dtype[Any], count: int, *fields: Any) -> NDArray[Any]:
    records = np.zeros(count, dtype)
    for name, values in zip(dtype.names or (), fields, strict=True):
        records[name] = vector(f"{name}s", values, count, dtype[name])
    return records


def _terms_of(row: int, matrix: Any, columns: int) -> NDArray[Any]:
    """The upper triangle of (Q + Q') / 2, in a time that does not grow with the columns."""
    whole = sp.coo_array(matrix, dtype=np.float64)
    refusal = Error(f"the matrix of quadratic row {row} must be symmetric, {columns} by {columns}")
    if whole.shape != (columns, columns):
        raise refusal

    # An entry and its mirror image are one pair. Each of their columns gets a pair on the diagonal.
    i, j = whole.row.astype(np.int64), whole.col.astype(np.int64)
    first, second = np.r_[np.minimum(i, j), i, j], np.r_[np.maximum(i, j), i, j]
    pairs, pair_of = np.unique(first * columns + second, return_inverse=True)
    first, second = np.divmod(pairs, max(columns, 1))
    above = np.bincount(pair_of[: whole.nnz], np.where(i <= j, whole.data, 0), len(pairs))
    below = np.bincount(pair_of[: whole.nnz], np.where(i >= j, whole.data, 0), len(pairs))

    # As differ_by_round_off in model/extensions/quadratic.c. C refuses what is not finite.
    with np.errstate(invalid="ignore"):
        roots = [
            np.sqrt(abs(above[pairs.searchsorted(k * (columns + 1))])) for k in (first, second)
        ]
        own_size = np.maximum(abs(above), roots[0] * roots[1])
        allowed = np.maximum(1e-6 * own_size, 1e-14 * abs(whole.data).max(initial=0))
        if (abs(above - below) > allowed).any():
            raise refusal
        values = np.where(above == below, above, above / 2 + below / 2)
    kept = values != 0
    return _records(_TERM, kept.sum(), row, first[kept], second[kept], values[kept])


def describe_extensions(
    columns: int,
    objective: Any,
    rows: Mapping[int, Any],
    sets: Iterable[OrderedSet],
    indicators: Iterable[Indicator],
) -> _native.Extensions:
    terms = np.concatenate(
        [np.zeros(0, _TERM), *(_terms_of(*item, columns) for item in rows.items())]
    )
    switches = np.array([(own.row, own.column, own.value) for own in indicators], _INDICATOR)
    members, described_sets = [], []
    for own in sets:
        count = len(own.columns)
        weights = np.arange(count) + 1 if own.weights is None else own.weights
        members.append(_records(_MEMBER, count, own.columns, weights))
        described_sets.append(_native.Set(encode(own.name), address(members[-1]), count, own.type))
    described = _native.Extensions(
        quadratic_objective=None
        if objective is None
        else ctypes.pointer(describe(compressed(objective))),
        row_terms=address(terms),
        sets=(_native.Set * len(members))(*described_sets),
        indicators=address(switches),
        row_term_count=len(terms),
        set_count=len(members),
        indicator_count=len(switches),
    )
    described.owners = terms, switches, members, described_sets
    return described


def objective_from(view: _native.Extensions) -> Any:
    if not view.quadratic_objective:
        return None
    lower = matrix_from(view.quadratic_objective.contents)
    return sp.csc_array(lower + sp.tril(lower, -1).T)


def _whole_matrix(upper: NDArray[Any], columns: int) -> Any:
    beside = upper[upper["first"] != upper["second"]]
    places = np.r_[upper["first"], beside["second"]], np.r_[upper["second"], beside["first"]]
    return sp.coo_array((np.r_[upper["value"], beside["value"]], places), (columns, columns))


def rows_from(view: _native.Extensions, columns: int) -> dict[int, Any]:
    terms = copy_from(view.row_terms, view.row_term_count, _TERM)
    rows, starts = np.unique(terms["row"], return_index=True)
    pieces = zip(rows.tolist(), np.split(terms, starts)[1:], strict=True)
    return {row: _whole_matrix(piece, columns) for row, piece in pieces}


def sets_from(view: _native.Extensions) -> list[OrderedSet]:
    found = []
    for own in view.sets[: view.set_count]:
        members = copy_from(own.members, own.count, _MEMBER)
        found.append(
            OrderedSet(
                own.type, members["column"].tolist(), members["weight"].tolist(), decode(own.name)
            )
        )
    return found


def indicators_from(view: _native.Extensions) -> list[Indicator]:
    return [
        Indicator(*own)
        for own in copy_from(view.indicators, view.indicator_count, _INDICATOR).tolist()
    ]
