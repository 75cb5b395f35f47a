"""Contexts, which are kept for each thread and backend, and errors."""

import itertools
import os
import threading
import warnings
import weakref
from dataclasses import dataclass
from typing import Any

from . import _native
from ._native import library

_KINDS = "ok argument matrix method backend device range memory file format unsupported cancelled"


class Error(Exception):
    """A failure in the library, with its message. `kind` is such as "matrix" or "file"."""

    def __init__(self, message: str, kind: str = "argument") -> None:
        super().__init__(message)
        self.kind = kind


class ModelWarning(UserWarning):
    """Something doubtful in a file or a model."""


def decode(text: bytes) -> str:
    """Bytes that are not UTF-8 survive the way back through `encode`."""
    return text.decode("utf-8", "surrogateescape")


def encode(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fspath(text).encode("utf-8", "surrogateescape")
    if b"\0" in encoded:
        raise Error(f"{text!r} holds a NUL character")
    return encoded


class Context:
    def __init__(self) -> None:
        messages: list[bytes] = []
        self._warnings = messages
        self._on_warning = _native.WarningCallback(lambda _, message: messages.append(message))
        self._handle = library.lpscale_create()
        # At exit a GPU's driver may be gone already, and the system frees everything anyway.
        weakref.finalize(self, library.lpscale_destroy, self._handle).atexit = False
        library.lpscale_on_warning(self._handle, self._on_warning, None)

    def call(self, name: str, *arguments: Any) -> None:
        self._warnings.clear()
        status = getattr(library, f"lpscale_{name}")(self._handle, *arguments)
        if status:
            message = library.lpscale_message(self._handle).decode("utf-8", "replace")
            raise Error(message, _KINDS.split()[status])
        for warning in self._warnings:
            warnings.warn(warning.decode("utf-8", "replace"), ModelWarning, stacklevel=3)


class _Contexts(threading.local):
    def __init__(self) -> None:
        self.plain = Context()
        self.by_backend: dict[str, Context] = {}


_contexts = _Contexts()


def plain_context() -> Context:
    """For the calls that need no backend."""
    return _contexts.plain


def context_for(backend: str | None) -> Context:
    name = backend or os.environ.get("LPSCALE_BACKEND") or "cpu"
    if name not in _contexts.by_backend:
        context = Context()
        context.call("use_backend", encode(name))
        _contexts.by_backend[name] = context
    return _contexts.by_backend[name]


def version() -> str:
    return decode(library.lpscale_version())


@dataclass(frozen=True)
class Device:
    """`backend=f"{backend}:{index}"` chooses it. `reason` says why it cannot run, or is None."""

    backend: str
    index: int
    name: str
    kind: str
    memory: int
    reason: str | None


def backends() -> list[Device]:
    """Each backend's devices; a backend without one appears once, with the index -1."""
    found = []

    def visit(_: int, pointer: Any) -> None:
        device = pointer.contents
        kind = ("cpu", "gpu", "other")[device.kind]
        reason = device.reason and decode(device.reason)
        found.append(
            Device(
                decode(device.backend),
                device.index,
                decode(device.name),
                kind,
                device.memory,
                reason,
            )
        )

    plain_context().call("list_devices", _native.DeviceCallback(visit), None)
    return found


def methods() -> dict[str, str]:
    """The stages of which a method is made, with a description of each."""
    stages = itertools.takewhile(bool, map(library.lpscale_method_at, itertools.count()))
    return {decode(stage.contents.name): decode(stage.contents.description) for stage in stages}
