"""A matrix that is spread over the ranks of an mpi4py communicator."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ._errors import Error
from ._native import HOME, integer, pointer

_VERSION_BYTES = 1 << 16  # more than MPI_MAX_LIBRARY_VERSION_STRING in either MPI


def _check_same_mpi(library: ctypes.CDLL) -> None:
    """A handle of one MPI means nothing to another, and would crash it."""
    from mpi4py import MPI

    def vendor(version: str) -> str:
        return "Open MPI" if "Open MPI" in version else "MPICH or one of its kin"

    text = ctypes.create_string_buffer(_VERSION_BYTES)
    library.MPI_Get_library_version(text, ctypes.byref(integer()))
    ours = vendor(text.value.decode(errors="replace"))
    theirs = vendor(MPI.Get_library_version())
    if ours != theirs:
        raise Error(f"lpscale was built with {ours}, but mpi4py runs on {theirs}", "unsupported")


@cache
def scaling_function() -> Any:
    """lpscale_mpi_scale_f. Its library is loaded at first use, so that nobody else needs MPI."""
    try:
        library = ctypes.CDLL(str(HOME / "lib" / "liblpscale-mpi.so"))
    except OSError as error:
        message = f"this lpscale has no MPI; install MPI, and then lpscale from source ({error})"
        raise Error(message, "unsupported") from None
    _check_same_mpi(library)
    function = library.lpscale_mpi_scale_f
    function.restype = integer
    function.argtypes = [pointer, integer, *[pointer] * 7]
    return function


def wanted_range(comm: Any, wanted: range | None, lines: int) -> range:
    """By default the even split that PETSc gives its vectors."""
    if wanted is None:
        # The first `remainder` ranks get one line more than the others.
        share, remainder = divmod(lines, comm.size)
        start = comm.rank * share + min(comm.rank, remainder)
        count = share + 1 if comm.rank < remainder else share
        return range(start, start + count)
    if not isinstance(wanted, range) or wanted.step != 1:
        raise Error("wanted must be a range with the step 1")
    return wanted


@contextmanager
def failing_together(comm: Any) -> Iterator[None]:
    """An exception on one rank becomes an Error on all, so that none waits for another."""
    cause = None
    own_failure = None
    try:
        yield
    except Exception as raised:
        cause = raised
        own_failure = f"rank {comm.rank}: {raised}", getattr(raised, "kind", "argument")

    # All ranks report the failure of the lowest that has one.
    for failure in comm.allgather(own_failure):
        if failure is not None:
            message, kind = failure
            raise Error(message, kind) from cause
