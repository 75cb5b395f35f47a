"""Python objects that own an object of the library."""

import ctypes
import os
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ._errors import Error
from ._native import library


class Owner:
    """Owns a model, factors or a solution of the library, as `kind` says, and frees it in the end.

    The handle starts as NULL: a subclass fills it by passing `byref(self._handle)` to the library.
    A subclass defines `__reduce__`, which also serves for copying: no two may share a handle.
    """

    def __init__(self, kind: str) -> None:
        self._handle = ctypes.c_void_p()
        self._view_of = getattr(library, f"lpscale_{kind}_view")
        self._lock = threading.RLock()
        self._is_in_use = False
        free = getattr(library, f"lpscale_{kind}_free")
        # Not at exit, when another thread may still be using it.
        weakref.finalize(self, free, self._handle).atexit = False

    @property
    def _view(self) -> Any:
        return self._view_of(self._handle).contents

    @contextmanager
    def _in_use(self) -> Iterator[ctypes.c_void_p]:
        """Other threads wait, and a progress callback that uses the same object is refused."""
        with self._lock:
            if self._is_in_use:
                raise Error(f"this {type(self).__name__} is in use by the call that is under way")
            self._is_in_use = True
            try:
                yield self._handle
            finally:
                self._is_in_use = False


def bytes_written_by(write: Callable[[os.PathLike[str]], None]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "content")
        write(path)
        return path.read_bytes()


@contextmanager
def file_holding(content: bytes) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "content")
        path.write_bytes(content)
        yield path


@contextmanager
def rereadable(path: str | os.PathLike[str]) -> Iterator[tuple[str | os.PathLike[str], bytes]]:
    """A path to the file, and its content. A stream can be read only once, so that gets a copy."""
    is_stdin = path == "-"
    source = Path("/dev/stdin" if is_stdin else path)
    try:
        content = source.read_bytes()
    except (OSError, ValueError):
        content = None

    if content is None:  # the library will say what is wrong with the path
        yield path, b""
    elif source.is_file() and not is_stdin:
        yield path, content
    else:
        with file_holding(content) as copy:
            yield copy, content
