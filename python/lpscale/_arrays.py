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
    """A new array with the `count` items at an address in C."""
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
    overflows = np.isinf(narrow) & np.isfinite(values)
    underflows = (narrow == 0) & (values != 0)
    is_lost = overflows | underflows
    if is_lost.any():
        raise Error(f"{name}[{is_lost.argmax()}] would become zero or infinite as {dtype}", "range")
    return narrow


def _refusal_of(given: Any) -> Error:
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
        given = matrix
        matrix = np.asarray(given)
        if matrix.ndim == 0 and matrix.dtype.kind in "OU":  # NumPy sees one object, or one text
            raise _refusal_of(given)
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
    """A matrix of the class and shape of `like`, over arrays that have its pattern.

    It bypasses SciPy's constructor, which would take longer than scaling a small matrix.
    """
    matrix = object.__new__(type(like))
    matrix.__dict__.update(like.__dict__)
    matrix.indptr = offsets
    matrix.indices = indices
    matrix.data = values
    return matrix


def _contiguous(array: ArrayLike) -> NDArray[Any]:
    array = np.ascontiguousarray(array)
    return array if array.flags.aligned else array.copy()


def describe(matrix: Any, copy_indices: bool = True) -> _native.Matrix:
    """C's description of a CSC or CSR matrix. Its `owners` keep the three arrays alive.

    C trusts their lengths, so those are checked here. It also checks each index only once, so with
    `copy_indices` it gets copies, which no other code can change meanwhile.
    """
    if copy_indices:
        offsets = np.array(matrix.indptr)
        indices = np.array(matrix.indices)
    else:
        offsets = _contiguous(matrix.indptr)
        indices = _contiguous(matrix.indices)
    values = _contiguous(matrix.data)
    if offsets.dtype.kind not in "iu" or indices.dtype.kind not in "iu" or values.dtype != float:
        raise Error("the matrix's indptr and indices must be integers", "matrix")

    shape = matrix.shape
    by_rows = matrix.format == "csr"
    lines = shape[0] if by_rows else shape[1]
    lengths_fit = offsets.shape == (lines + 1,) and 0 <= offsets[-1] <= min(
        indices.size, values.size
    )
    if not lengths_fit or not offsets.dtype.isnative:
        raise Error(
            "the lengths of the matrix's indptr, indices and data do not fit together", "matrix"
        )

    described = _native.Matrix()  # keywords are slower, which a tiny call would feel
    described.rows = shape[0]
    described.columns = shape[1]
    described.layout = _native.CSR if by_rows else _native.CSC
    described.offsets = address(offsets)
    described.offset_bytes = offsets.itemsize
    described.indices = address(indices)
    described.index_bytes = indices.itemsize
    described.values = address(values)
    described.owners = offsets, indices, values
    return described


def matrix_from(matrix: _native.Matrix) -> Any:
    """A scipy.sparse.csc_array with copies of a model's arrays."""
    offsets = copy_from(matrix.offsets, matrix.columns + 1, np.int64)
    entries = int(offsets[-1])
    if entries < 2**31:  # SciPy's solvers take no wider indices
        offsets = offsets.astype(np.int32)
    indices = copy_from(matrix.indices, entries, np.int32)
    values = copy_from(matrix.values, entries)
    return sp.csc_array((values, indices, offsets), (matrix.rows, matrix.columns))


def optional_vector(name: str, values: ArrayLike | None, count: int) -> Vector | None:
    return None if values is None else vector(name, values, count)


def _marks(name: str, mask: ArrayLike, count: int) -> NDArray[np.uint8]:
    if np.asarray(mask).dtype != bool and np.size(mask):
        raise Error(f"{name} must be booleans, one for each row or column")
    return vector(name, mask, count, np.uint8)


def _groups(name: str, numbers: ArrayLike, count: int) -> NDArray[np.int32]:
    """Each row's group, renumbered to lie below the count of rows, as C wants. -1 is for none."""
    if np.asarray(numbers).dtype.kind not in "iu" and np.size(numbers):
        raise Error(f"{name} must be whole numbers, one for each row")
    given = vector(name, numbers, count, np.int64)
    _, ranks = np.unique(given, return_inverse=True)
    return np.where(given < 0, -1, ranks).astype(np.int32)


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
    """C's options, in which 0 or NULL asks for the default. `owners` keep their arrays alive."""
    rows, columns = shape
    options = _native.Options()
    options.threads = threads or 0
    options.min_factor = min_factor or 0
    options.max_factor = max_factor or 0
    options.owners = []
    for name, given, count, convert in (
        ("fixed_rows", fixed_rows, rows, _marks),
        ("fixed_columns", fixed_columns, columns, _marks),
        ("start_rows", start_rows, rows, vector),
        ("start_columns", start_columns, columns, vector),
        ("row_groups", row_groups, rows, _groups),
    ):
        if given is not None:
            array = convert(name, given, count)
            options.owners.append(array)
            setattr(options, name, address(array))
    return options
