"""Waiting for a solver: Ctrl-C, and a sign of life."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupts:
    """Holds Ctrl-C back while C has control, since ctypes would swallow it on the way into a
    callback. It gets through while the solver runs, or else at the end."""

    def __init__(self) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        self._usual = signal.getsignal(signal.SIGINT) if is_main else None
        self._is_pending = False

    def __enter__(self) -> "Interrupts":
        if callable(self._usual):
            signal.signal(signal.SIGINT, lambda *_: setattr(self, "_is_pending", True))
        return self

    def __exit__(self, *_: object) -> None:
        if callable(self._usual):
            signal.signal(signal.SIGINT, self._usual)
            if self._is_pending:
                self._is_pending = False
                self._usual(signal.SIGINT, None)

    @contextmanager
    def allowed(self) -> Iterator[None]:
        try:
            self.__exit__()
            yield
        finally:
            self.__enter__()

    def poll(self, *_: object) -> None:
        """As the progress callback of a long call."""
        if self._is_pending:
            with self.allowed():
                pass


@contextmanager
def sign_of_life() -> Iterator[None]:
    """On a terminal, one line that counts the seconds, and that is gone afterwards."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    done, start = threading.Event(), time.monotonic()

    def show() -> None:
        erase = ""
        while not done.wait(1):
            erase = "\r\033[K"
            seconds = time.monotonic() - start
            print(
                f"{erase}lpscale: the solver has run for {seconds:.0f} s",
                end="",
                file=sys.stderr,
                flush=True,
            )
        print(erase, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
