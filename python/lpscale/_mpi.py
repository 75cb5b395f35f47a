"""A matrix that is spread over the ranks of an mpi4py communicator."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from ._errors import Error
from ._native import HOME, integer, pointer


def _check_same_mpi(library: ctypes.CDLL) -> None:
    """A handle of one MPI means nothing to another, and would crash it."""
    from mpi4py import MPI

    def vendor(version: str) -> str:
        return "Open MPI" if "Open MPI" in version else "MPICH or one of its kin"

    text = ctypes.create_string_buffer(1 << 16)
    library.MPI_Get_library_version(text, ctypes.byref(integer()))
    ours, theirs = vendor(text.value.decode(errors="replace")), vendor(MPI.Get_library_version())
    if ours != theirs:
        raise Error(f"lpscale was built with {ours}, but mpi4py runs on {theirs}", "unsupported")


@cache
def scaling_function() -> Any:
    """Loaded only now, so that nobody else needs MPI."""
    try:
        library = ctypes.CDLL(str(HOME / "lib" / "liblpscale-mpi.so"))
    except OSError as error:
        message = f"this lpscale has no MPI; install MPI, and then lpscale from source ({error})"
        raise Error(message, "unsupported") from None
    _check_same_mpi(library)
    function = library.lpscale_mpi_scale_f
    function.restype, function.argtypes = integer, [pointer, integer, *[pointer] * 7]
    return function


def wanted_range(comm: Any, wanted: range | None, lines: int) -> range:
    """By default the even split that PETSc gives its vectors."""
    if wanted is None:
        size, more = divmod(lines, comm.size)
        return range(*(rank * size + min(rank, more) for rank in (comm.rank, comm.rank + 1)))
    if not isinstance(wanted, range) or wanted.step != 1:
        raise Error("wanted must be a range with the step 1")
    return wanted


@contextmanager
def failing_together(comm: Any) -> Iterator[None]:
    """An exception on one rank becomes an Error on all, so that none waits for another."""
    own, failure = None, None
    try:
        yield
    except Exception as raised:
        own, failure = raised, (f"rank {comm.rank}: {raised}", getattr(raised, "kind", "argument"))
    if first := next(filter(None, comm.allgather(failure)), None):
        raise Error(*first) from own
