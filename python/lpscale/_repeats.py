"""Repeated entries of a CSC or CSR matrix, which are one sum to SciPy and two entries to C."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Vector


def _rise_within_each_line(offsets: NDArray[Any], indices: NDArray[Any]) -> bool:
    """Whether each index is above the one before it, or starts a line. Then none is repeated."""
    is_start_or_rises = np.ones(len(indices) + 1, bool)
    np.greater(indices[1:], indices[:-1], out=is_start_or_rises[1:-1])
    is_start_or_rises.put(offsets, True, mode="clip")
    return bool(is_start_or_rises.all())


def without_repeats(matrix: Any, offsets: NDArray[Any], indices: NDArray[Any]) -> Vector | None:
    """New values for the same pattern, with each sum in the first of its places and 0 elsewhere.

    None if nothing is repeated, or if the offsets are wrong, which C will explain. SciPy's own test
    is of no use here: it trusts the offsets, and cannot tell repeats from a lack of order.
    """
    if getattr(matrix, "_has_canonical_format", False):  # SciPy has looked already
        return None
    offsets = offsets.astype(np.int64, copy=False)
    indices = indices[: offsets[-1]]
    if _rise_within_each_line(offsets, indices):
        return None
    lengths = np.diff(offsets)
    if offsets[0] != 0 or (lengths < 0).any():
        return None

    # Each entry's place is line * stride + index, so repeated entries have the same place.
    stride = max(matrix.shape)
    places = np.repeat(np.arange(len(lengths)) * stride, lengths)
    places += indices.astype(np.int64)
    are_distinct = np.diff(np.sort(places)).all()
    if are_distinct:  # sorting alone is several times as fast as what follows
        return None

    _, first, place_of = np.unique(places, return_index=True, return_inverse=True)
    values = np.zeros(len(matrix.data))
    values[first] = np.bincount(place_of, matrix.data[: len(places)])
    return values
