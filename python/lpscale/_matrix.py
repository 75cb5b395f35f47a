"""The function `scale`, which finds where a matrix is, and sends it there."""

from __future__ import annotations

from functools import partial
from typing import Any

import scipy.sparse as sp
from numpy.typing import ArrayLike

from ._arrays import options_for
from ._context import Progress, backend_named
from ._errors import Error
from ._on_device import scale_on_device
from ._on_host import scale_on_host, scale_on_ranks, scale_through_scipy
from ._packages import package_of
from ._result import AXES, Result
from ._task import Task


def scale(
    A: Any,
    method: str = "auto",
    *,
    cost: Any = None,
    row_lower: Any = None,
    row_upper: Any = None,
    column_lower: Any = None,
    column_upper: Any = None,
    backend: str | None = None,
    threads: int | None = None,
    inplace: bool = False,
    fixed_rows: ArrayLike | None = None,
    fixed_columns: ArrayLike | None = None,
    min_factor: float | None = None,
    max_factor: float | None = None,
    magnitudes: bool = False,
    start_rows: ArrayLike | None = None,
    start_columns: ArrayLike | None = None,
    row_groups: ArrayLike | None = None,
    symmetric: bool = False,
    transposed: Any = None,
    comm: Any = None,
    wanted: range | None = None,
    progress: Progress | None = None,
) -> Result:
    """Scale a matrix, and with it any of a linear program's costs and bounds.

    A is a NumPy array, or a sparse matrix of SciPy, CuPy, PyTorch or JAX. One that is on a GPU is
    scaled there. Each vector is an array or a single number, and a bound may be infinite.

    A and the vectors stay as they are, unless `inplace` is set: then their arrays are overwritten,
    and are the result. Factors start from `start_rows` and `start_columns`, or from 1, and stay
    there for what is True in `fixed_rows` or `fixed_columns`. With `symmetric`, A is one triangle,
    and rows and columns get the same factors. `magnitudes` fills the report's `before` and `after`.
    `progress(task, fraction)` is called now and then; an exception in it stops the call, and leaves
    A as it was.

    `min_factor` (at most 1) and `max_factor` (at least 1) limit the row and column factors that the
    method chooses. By default only the range of the factors' type does.

    Repeated entries of a SciPy matrix are one sum, as they are to SciPy. The result has the same
    pattern as A, with the scaled sum in the first of its places.

    `row_groups` has a whole number for each row. Rows with the same number get one factor, as
    those of a cone must, and a negative number leaves a row by itself.

    On a device, `transposed` may be a copy of A in the other order, which is used and scaled too.

    With an mpi4py communicator `comm`, A is this rank's block of rows (CSR) or of columns (CSC).
    Factors and options are then for those rows or columns, and on the other axis for the range
    that is `wanted`, by default an even share.
    """
    options = partial(
        options_for,
        threads=threads,
        min_factor=min_factor,
        max_factor=max_factor,
        start_rows=start_rows,
        start_columns=start_columns,
        row_groups=row_groups,
    )
    given = zip(AXES, (cost, row_lower, row_upper, column_lower, column_upper), strict=True)
    vectors = {name: values for name, values in given if values is not None}
    backend = backend_named(backend)
    fixed = fixed_rows, fixed_columns
    # Keywords are slower, which a tiny call would feel.
    task = Task(method, backend, inplace, symmetric, magnitudes, progress, options, fixed, vectors)

    if comm is not None:
        return scale_on_ranks(A, comm, wanted, task)

    package = None if sp.issparse(A) else package_of(A)
    if package and package.is_on_device:
        with package.on_its_device():
            return scale_on_device(A, transposed, package, task)
    if transposed is not None or wanted is not None:
        raise Error("transposed is only for a matrix on a device, and wanted only with comm")
    if package:
        return scale_through_scipy(A, package, task)
    return scale_on_host(A, task)
