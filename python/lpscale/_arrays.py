"""NumPy and SciPy arrays on their way to C and back."""

import ctypes
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._context import Error

Vector = NDArray[np.float64]


def address(array: NDArray[Any] | None) -> int | None:
    return None if array is None else array.ctypes.data


def copy_from(pointer: int | None, count: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    array = np.empty(count, dtype)
    if pointer:
        ctypes.memmove(array.ctypes.data, pointer, array.nbytes)
    return array


def vector(name: str, values: ArrayLike, count: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A new array of `count` items; a single value is repeated."""
    array = np.asarray(values, dtype)
    if array.shape not in ((), (count,)):
        raise Error(f"{name} has the shape {array.shape}, but needs {count} items")
    return np.full(count, array, dtype)


def compressed(matrix: Any) -> Any:
    """The matrix itself if it is CSC or CSR of float64, and otherwise a copy that is."""
    if not sp.issparse(matrix):
        matrix = np.asarray(matrix)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise Error(f"expected a real matrix, but got {matrix.ndim} dimensions of {matrix.dtype}")
    if not sp.issparse(matrix):
        return sp.csr_array(matrix.astype(np.float64, copy=False))
    return (matrix if matrix.format in ("csc", "csr") else matrix.tocsr()).astype(
        np.float64, copy=False
    )


def describe(matrix: Any) -> _native.Matrix:
    """For a compressed matrix. C trusts the lengths of the arrays, so they are checked here."""
    arrays = [
        np.require(a, requirements=["C", "A"]) for a in (matrix.indptr, matrix.indices, matrix.data)
    ]
    offsets, indices, values = arrays
    by_rows = matrix.format == "csr"
    if len(offsets) != matrix.shape[not by_rows] + 1 or offsets[-1] > min(
        len(indices), len(values)
    ):
        raise Error(
            "the lengths of the matrix's indptr, indices and data do not fit together", "matrix"
        )
    described = _native.Matrix(
        rows=matrix.shape[0],
        columns=matrix.shape[1],
        offsets=address(offsets),
        indices=address(indices),
        values=address(values),
        offset_bytes=offsets.itemsize,
        index_bytes=indices.itemsize,
        layout=by_rows,
    )
    described.owners = arrays
    return described


def _marks(name: str, mask: ArrayLike | None, count: int) -> NDArray[np.uint8] | None:
    if mask is None:
        return None
    if np.asarray(mask).dtype != bool and np.size(mask):
        raise Error(f"{name} must be booleans, one for each line")
    return vector(name, mask, count, np.uint8)


def options_for(
    shape: tuple[int, int],
    threads: int | None,
    fixed_rows: ArrayLike | None,
    fixed_columns: ArrayLike | None,
    min_factor: float | None,
    max_factor: float | None,
) -> _native.Options:
    rows = _marks("fixed_rows", fixed_rows, shape[0])
    columns = _marks("fixed_columns", fixed_columns, shape[1])
    options = _native.Options(
        fixed_rows=address(rows),
        fixed_columns=address(columns),
        min_factor=min_factor or 0,
        max_factor=max_factor or 0,
        threads=threads or 0,
    )
    options.owners = rows, columns
    return options
