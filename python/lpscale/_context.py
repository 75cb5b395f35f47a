"""Calls to the library, on contexts that are kept for each thread and backend."""

import ctypes
import os
import threading
import weakref
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

from . import _native
from ._errors import Error, decode, encode, warn
from ._native import library

Progress = Callable[[str, float | None], object]

# `Error.kind`, in the order of lpscale_status.
_KINDS = "ok argument matrix method backend device range memory file format unsupported cancelled"


class _Watch:
    """The library's progress callback.

    It lets Python run now and then during a call, both for the caller's `progress` and for Ctrl-C.
    An exception from either is kept in `raised`, and cancels the call.
    """

    def __init__(self, handle: int) -> None:
        self.progress: Progress | None = None
        self.raised: BaseException | None = None
        steps = self._steps(weakref.proxy(self), handle)  # weak, to avoid a cycle of references
        next(steps)
        self.callback = _native.ProgressCallback(steps.send)

    # Ctrl-C raises its exception as soon as Python code starts. A function would then be outside
    # any `try`, and ctypes would swallow the exception; a generator resumes inside one.
    @staticmethod
    def _steps(watch: "_Watch", handle: int) -> Generator[bool, Any, None]:
        """Each call from C resumes it, and gets back whether to cancel."""
        task = ctypes.c_char_p()
        while True:
            try:
                while True:
                    yield watch.raised is not None
                    if watch.progress and watch.raised is None:
                        fraction = library.lpscale_last_progress(handle, task)
                        if fraction < 0:  # it is not known
                            fraction = None
                        watch.progress(decode(task.value or b""), fraction)
            except GeneratorExit:
                return
            except BaseException as raised:
                watch.raised = raised


class Context:
    """An lpscale_context, with the callbacks for progress and for warnings."""

    def __init__(self) -> None:
        self.handle = library.lpscale_create()
        # At exit a GPU's driver may be gone already, and the system frees everything anyway.
        weakref.finalize(self, library.lpscale_destroy, self.handle).atexit = False
        self.has_lost_device = False
        self._watch = _Watch(self.handle)
        # C calls `insert(0, message)`, since the callback's data is NULL. So the latest comes
        # first, and no Python code runs that Ctrl-C could interrupt.
        self._warnings: list[bytes] = []
        self._on_warning = _native.WarningCallback(self._warnings.insert)
        library.lpscale_on_warning(self.handle, self._on_warning, None)

    def run(
        self, function: Any, *arguments: Any, progress: Progress | None = None, warns: bool = True
    ) -> None:
        """Calls `function(context, *arguments)`, raises its failure, and gives its warnings."""
        watch = self._watch
        # Only the main thread gets Ctrl-C.
        is_watched = progress or threading.current_thread() is threading.main_thread()
        library.lpscale_on_progress(self.handle, watch.callback if is_watched else None, None)
        watch.progress = progress
        watch.raised = None
        self._warnings.clear()

        status = function(self.handle, *arguments)

        raised = watch.raised
        watch.progress = None
        watch.raised = None
        if raised is not None:
            raise raised
        if status:
            message = library.lpscale_message(self.handle).decode("utf-8", "replace")
            kind = _KINDS.split()[status]
            if kind == "device":
                self.has_lost_device = True
            raise Error(message, kind)
        if warns:
            for warning in self._warnings[::-1]:
                warn(warning.decode("utf-8", "replace"))


class _IdleContexts(threading.local):
    def __init__(self) -> None:
        self.by_backend: dict[str | None, Context] = {}


_idle = _IdleContexts()


def _take_context(backend: str | None) -> Context:
    """This thread's idle context for the backend, or a new one. None is for calls that need none.

    It is no longer idle until it is put back, so a call from within a call gets another.
    """
    context = _idle.by_backend.pop(backend, None)
    if context is None:
        context = Context()
        if backend:
            context.run(library.lpscale_use_backend, encode(backend))
    return context


def _put_back(context: Context, backend: str | None) -> None:
    if context.has_lost_device:  # the next call opens it anew
        return
    if backend != "cpu":  # the solver that runs next needs the device's memory
        library.lpscale_release_memory(context.handle)
    _idle.by_backend[backend] = context


@contextmanager
def borrow_context(backend: str | None) -> Iterator[Context]:
    context = _take_context(backend)
    try:
        yield context
    finally:
        _put_back(context, backend)


def backend_named(backend: str | None) -> str:
    return backend or os.environ.get("LPSCALE_BACKEND") or "cpu"


def call(
    name: str,
    *arguments: Any,
    backend: str | None = None,
    progress: Progress | None = None,
    warns: bool = True,
) -> None:
    """Calls lpscale_NAME(context, *arguments). It is quicker than `with borrow_context`."""
    context = _take_context(backend)
    try:
        context.run(getattr(library, f"lpscale_{name}"), *arguments, progress=progress, warns=warns)
    finally:
        _put_back(context, backend)
