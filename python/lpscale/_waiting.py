"""Waiting for a solver: Ctrl-C, and a sign of life."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_ERASE_LINE = "\r\033[K"


class Interrupts:
    """Holds Ctrl-C back while C has control.

    ctypes would swallow its exception on the way into a callback. So the signal is only noted, and
    is delivered when a solver runs, when the library reports progress, or else at the end.
    """

    def __init__(self) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        # Unless this is a Python function, Ctrl-C raises nothing here, and is left alone.
        self._usual_handler = signal.getsignal(signal.SIGINT) if is_main else None
        self._is_pending = False

    def _note(self, *_: object) -> None:
        self._is_pending = True

    def _hold_back(self) -> None:
        if callable(self._usual_handler):
            signal.signal(signal.SIGINT, self._note)

    def _let_through(self) -> None:
        if callable(self._usual_handler):
            signal.signal(signal.SIGINT, self._usual_handler)
            if self._is_pending:
                self._is_pending = False
                self._usual_handler(signal.SIGINT, None)

    def __enter__(self) -> "Interrupts":
        self._hold_back()
        return self

    def __exit__(self, *_: object) -> None:
        self._let_through()

    @contextmanager
    def allowed(self) -> Iterator[None]:
        try:
            self._let_through()
            yield
        finally:
            self._hold_back()

    def poll(self, *_: object) -> None:
        """The progress callback of a long call: it delivers a Ctrl-C that is waiting."""
        if self._is_pending:
            with self.allowed():
                pass


@contextmanager
def sign_of_life() -> Iterator[None]:
    """On a terminal, one line that counts the seconds, and that is gone afterwards."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    done = threading.Event()
    start = time.monotonic()

    def show() -> None:
        has_shown = False
        while not done.wait(timeout=1):
            seconds = time.monotonic() - start
            line = f"lpscale: the solver has run for {seconds:.0f} s"
            print(_ERASE_LINE + line, end="", file=sys.stderr, flush=True)
            has_shown = True
        if has_shown:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
