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

ALL_EXTENSIONS = 0b1111  # the bits for a quadratic objective, quadratic rows, sets and indicators

# Arrays of these records lie in memory as those of the structs in extensions.h do.
_TERM = np.dtype([("row", "i8"), ("first", "i8"), ("second", "i8"), ("value", "f8")])
_MEMBER = np.dtype([("column", "i8"), ("weight", "f8")])
_INDICATOR = np.dtype([("row", "i8"), ("column", "i8"), ("value", "i4")], align=True)

# How far q_ij and q_ji may differ, as a share of their own size, or of the largest entry.
_SHARE_OF_OWN_SIZE = 1e-6
_SHARE_OF_LARGEST = 1e-14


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
    """An array of records, from a vector or a single value for each field."""
    records = np.zeros(count, dtype)
    for name, values in zip(dtype.names or (), fields, strict=True):
        records[name] = vector(f"{name}s", values, count, dtype[name])
    return records


def _terms_of(row: int, matrix: Any, columns: int) -> NDArray[Any]:
    """The upper triangle of (Q + Q') / 2, in a time that does not grow with the columns."""
    q = sp.coo_array(matrix, dtype=np.float64)
    refusal = Error(f"the matrix of quadratic row {row} must be symmetric, {columns} by {columns}")
    if q.shape != (columns, columns):
        raise refusal

    # q_ij and q_ji are one pair (first, second) with first <= second, whose key is
    # first * columns + second. The pairs (i, i) and (j, j) are added, to be looked up below.
    i = q.row.astype(np.int64)
    j = q.col.astype(np.int64)
    first = np.concatenate([np.minimum(i, j), i, j])
    second = np.concatenate([np.maximum(i, j), i, j])
    keys, pair_of = np.unique(first * columns + second, return_inverse=True)
    first, second = np.divmod(keys, max(columns, 1))

    # Each pair's sum above the diagonal, and its sum below. The diagonal counts for both.
    pair_of_entry = pair_of[: q.nnz]
    above = np.bincount(pair_of_entry, np.where(i <= j, q.data, 0), len(keys))
    below = np.bincount(pair_of_entry, np.where(i >= j, q.data, 0), len(keys))

    def root_of_diagonal(k: NDArray[Any]) -> Any:
        return np.sqrt(abs(above[keys.searchsorted(k * columns + k)]))

    # The two may differ by round-off, where the own size is max(|q_ij|, sqrt |q_ii q_jj|). This is
    # the rule of differ_by_round_off in model/extensions/quadratic.c. C refuses what is not finite.
    with np.errstate(invalid="ignore"):
        own_size = np.maximum(abs(above), root_of_diagonal(first) * root_of_diagonal(second))
        largest = abs(q.data).max(initial=0)
        allowed = np.maximum(_SHARE_OF_OWN_SIZE * own_size, _SHARE_OF_LARGEST * largest)
        if (abs(above - below) > allowed).any():
            raise refusal
        values = np.where(above == below, above, above / 2 + below / 2)
    kept = values != 0
    return _records(_TERM, kept.sum(), row, first[kept], second[kept], values[kept])


def _members_of(ordered_set: OrderedSet) -> NDArray[Any]:
    count = len(ordered_set.columns)
    weights = np.arange(1, count + 1) if ordered_set.weights is None else ordered_set.weights
    return _records(_MEMBER, count, ordered_set.columns, weights)


def describe_extensions(
    columns: int,
    objective: Any,
    rows: Mapping[int, Any],
    sets: Iterable[OrderedSet],
    indicators: Iterable[Indicator],
) -> _native.Extensions:
    """C's description of the four parts. Its `owners` keep their arrays alive."""
    terms_by_row = [_terms_of(row, matrix, columns) for row, matrix in rows.items()]
    terms = np.concatenate([np.zeros(0, _TERM), *terms_by_row])

    triples = [(indicator.row, indicator.column, indicator.value) for indicator in indicators]
    indicator_records = np.array(triples, _INDICATOR)

    member_arrays = []
    described_sets = []
    for ordered_set in sets:
        members = _members_of(ordered_set)
        member_arrays.append(members)
        described_sets.append(
            _native.Set(
                name=encode(ordered_set.name),
                members=address(members),
                count=len(members),
                type=ordered_set.type,
            )
        )

    described = _native.Extensions(
        row_terms=address(terms),
        row_term_count=len(terms),
        sets=(_native.Set * len(described_sets))(*described_sets),
        set_count=len(described_sets),
        indicators=address(indicator_records),
        indicator_count=len(indicator_records),
    )
    if objective is not None:
        described.quadratic_objective = ctypes.pointer(describe(compressed(objective)))
    described.owners = terms, indicator_records, member_arrays, described_sets
    return described


def objective_from(view: _native.Extensions) -> Any:
    """The whole symmetric matrix, of which C keeps the lower triangle."""
    if not view.quadratic_objective:
        return None
    lower = matrix_from(view.quadratic_objective.contents)
    return sp.csc_array(lower + sp.tril(lower, -1).T)


def _whole_matrix(upper: NDArray[Any], size: int) -> Any:
    """A symmetric matrix from the terms of its upper triangle."""
    mirrored = upper[upper["first"] != upper["second"]]
    rows = np.concatenate([upper["first"], mirrored["second"]])
    columns = np.concatenate([upper["second"], mirrored["first"]])
    values = np.concatenate([upper["value"], mirrored["value"]])
    return sp.coo_array((values, (rows, columns)), (size, size))


def rows_from(view: _native.Extensions, columns: int) -> dict[int, Any]:
    terms = copy_from(view.row_terms, view.row_term_count, _TERM)
    # The terms are sorted by row. The piece before the first row's start is empty.
    rows, starts = np.unique(terms["row"], return_index=True)
    pieces = np.split(terms, starts)[1:]
    matrices = [_whole_matrix(piece, columns) for piece in pieces]
    return dict(zip(rows.tolist(), matrices, strict=True))


def sets_from(view: _native.Extensions) -> list[OrderedSet]:
    sets = []
    for native in view.sets[: view.set_count]:
        members = copy_from(native.members, native.count, _MEMBER)
        columns = members["column"].tolist()
        weights = members["weight"].tolist()
        sets.append(OrderedSet(native.type, columns, weights, decode(native.name)))
    return sets


def indicators_from(view: _native.Extensions) -> list[Indicator]:
    records = copy_from(view.indicators, view.indicator_count, _INDICATOR)
    return [Indicator(row, column, value) for row, column, value in records.tolist()]
