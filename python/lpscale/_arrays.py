"""NumPy and SciPy arrays on their way to C and back."""

import ctypes
import os
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._errors import Error

Vector = NDArray[np.float64]


def address(array: NDArray[Any] | None) -> int | None:
    if array is None:
        return None
    try:  # quicker than `array.ctypes`, but only for a writeable array with items
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    except (TypeError, ValueError):
        return array.ctypes.data


def copy_from(pointer: int | None, count: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    array = np.empty(count, dtype)
    if pointer:
        ctypes.memmove(array.ctypes.data, pointer, array.nbytes)
    return array


def copy_if_present(pointer: int | None, count: int) -> Vector | None:
    return copy_from(pointer, count) if pointer else None


def vector(name: str, values: ArrayLike, count: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A new array of `count` items; a single value is repeated."""
    array = np.asarray(values, dtype)
    if array.shape not in ((), (count,)):
        raise Error(f"{name} has the shape {array.shape}, but needs {count} items")
    return np.full(count, array, dtype)


def narrowed(name: str, values: Vector, dtype: np.dtype[Any]) -> NDArray[Any]:
    """As float32 or float64, provided that no number becomes zero or infinite."""
    if dtype == values.dtype:
        return values
    with np.errstate(over="ignore", under="ignore"):
        narrow = values.astype(dtype)
    is_lost = (np.isinf(narrow) & np.isfinite(values)) | ((narrow == 0) & (values != 0))
    if is_lost.any():
        raise Error(f"{name}[{is_lost.argmax()}] would become zero or infinite as {dtype}", "range")
    return narrow


def _refuse(given: Any) -> Error:
    """For something that NumPy does not see as an array of numbers."""
    if hasattr(given, "matvec"):
        remedy = "its entries are needed, as from scipy.sparse.csr_array(A @ numpy.eye(A.shape[1]))"
    elif isinstance(given, str | os.PathLike):
        remedy = "for a model's file, use lpscale.read(path).scale()"
    elif hasattr(given, "scale"):
        remedy = "use its own method scale()"
    else:
        remedy = "convert it to a scipy.sparse.csr_array or a NumPy array"
    return Error(f"a {type(given).__name__} cannot be scaled; {remedy}")


def compressed(matrix: Any) -> Any:
    """The matrix itself if it is CSC or CSR of float64, and otherwise a copy that is."""
    is_sparse = sp.issparse(matrix)
    if not is_sparse:
        given, matrix = matrix, np.asarray(matrix)
        if matrix.ndim == 0 and matrix.dtype.kind in "OU":
            raise _refuse(given)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise Error(f"expected a real matrix, but got {matrix.ndim} dimensions of {matrix.dtype}")
    if not is_sparse:
        return sp.csr_array(matrix.astype(np.float64, copy=False))
    if matrix.format not in ("csc", "csr"):
        matrix = matrix.tocsr()
    if matrix.dtype == np.float64:
        return matrix
    # SciPy's own astype would tidy the caller's arrays.
    return with_arrays(matrix, matrix.indptr, matrix.indices, matrix.data.astype(np.float64))


def with_arrays(like: Any, offsets: NDArray[Any], indices: NDArray[Any], values: Vector) -> Any:
    """For the same pattern. SciPy's constructor would take longer than scaling a small matrix."""
    matrix = object.__new__(type(like))
    matrix.__dict__.update(like.__dict__)
    matrix.indptr, matrix.indices, matrix.data = offsets, indices, values
    return matrix


def _contiguous(array: ArrayLike) -> NDArray[Any]:
    array = np.ascontiguousarray(array)
    return array if array.flags.aligned else array.copy()


def describe(matrix: Any, copy_indices: bool = True) -> _native.Matrix:
    """For a compressed matrix. Its arrays become the result's `owners`.

    C trusts their lengths, so those are checked here. It also checks each index only once, so it
    gets copies, which no other code can change meanwhile.
    """
    take = np.array if copy_indices else _contiguous
    offsets, indices, values = take(matrix.indptr), take(matrix.indices), _contiguous(matrix.data)
    shape, by_rows = matrix.shape, matrix.format == "csr"
    if offsets.dtype.kind not in "iu" or indices.dtype.kind not in "iu" or values.dtype != float:
        raise Error("the matrix's indptr and indices must be integers", "matrix")
    if offsets.shape != (shape[not by_rows] + 1,) or not (
        0 <= offsets[-1] <= min(indices.size, values.size) and offsets.dtype.isnative
    ):
        raise Error(
            "the lengths of the matrix's indptr, indices and data do not fit together", "matrix"
        )
    described = _native.Matrix()  # keywords are slower, which a tiny call would feel
    described.rows, described.columns, described.layout = shape[0], shape[1], by_rows
    described.offsets, described.offset_bytes = address(offsets), offsets.itemsize
    described.indices, described.index_bytes = address(indices), indices.itemsize
    described.values = address(values)
    described.owners = offsets, indices, values
    return described


def matrix_from(matrix: _native.Matrix) -> Any:
    """A scipy.sparse.csc_array with copies of a model's arrays."""
    offsets = copy_from(matrix.offsets, matrix.columns + 1, np.int64)
    entries = int(offsets[-1])
    if entries < 2**31:  # SciPy's solvers take no wider indices
        offsets = offsets.astype(np.int32)
    arrays = copy_from(matrix.values, entries), copy_from(matrix.indices, entries, np.int32)
    return sp.csc_array((*arrays, offsets), (matrix.rows, matrix.columns))


def optional_vector(name: str, values: ArrayLike | None, count: int) -> Vector | None:
    return None if values is None else vector(name, values, count)


def _marks(name: str, mask: ArrayLike, count: int) -> NDArray[np.uint8]:
    if np.asarray(mask).dtype != bool and np.size(mask):
        raise Error(f"{name} must be booleans, one for each row or column")
    return vector(name, mask, count, np.uint8)


def _groups(name: str, numbers: ArrayLike, count: int) -> NDArray[np.int32]:
    """C wants the numbers to be below the count of rows."""
    if np.asarray(numbers).dtype.kind not in "iu" and np.size(numbers):
        raise Error(f"{name} must be whole numbers, one for each row")
    given = vector(name, numbers, count, np.int64)
    return np.where(given < 0, -1, np.unique(given, return_inverse=True)[1]).astype(np.int32)


def options_for(
    shape: tuple[int, int],
    threads: int | None,
    fixed_rows: ArrayLike | None,
    fixed_columns: ArrayLike | None,
    min_factor: float | None,
    max_factor: float | None,
    start_rows: ArrayLike | None,
    start_columns: ArrayLike | None,
    row_groups: ArrayLike | None = None,
) -> _native.Options:
    options = _native.Options()
    options.threads = threads or 0
    options.min_factor, options.max_factor = min_factor or 0, max_factor or 0
    options.owners = []
    for name, given, count, convert in (
        ("fixed_rows", fixed_rows, shape[0], _marks),
        ("fixed_columns", fixed_columns, shape[1], _marks),
        ("start_rows", start_rows, shape[0], vector),
        ("start_columns", start_columns, shape[1], vector),
        ("row_groups", row_groups, shape[0], _groups),
    ):
        if given is not None:
            options.owners.append(convert(name, given, count))
            setattr(options, name, address(options.owners[-1]))
    return options
