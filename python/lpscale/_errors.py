"""Errors and warnings, and text on its way to C and back."""

import inspect
import os
import warnings
from typing import Any, get_args

Path = str | os.PathLike[str]


class Error(Exception):
    """A failure in the library, with its message. `kind` is such as "matrix" or "file"."""

    def __init__(self, message: str, kind: str = "argument") -> None:
        super().__init__(message)
        self.kind = kind


class ModelWarning(UserWarning):
    """Something doubtful in a file or a model."""


def warn(message: str) -> None:
    """Points at the caller's line, however deep in the package the warning arises."""
    level = 1
    frame = inspect.currentframe()
    while frame:
        module = frame.f_globals.get("__name__", "")
        if module.partition(".")[0] != "lpscale":
            break
        level += 1
        frame = frame.f_back
    warnings.warn(message, ModelWarning, stacklevel=level)


def decode(text: bytes) -> str:
    """Bytes that are not UTF-8 survive the way back through `encode`."""
    return text.decode("utf-8", "surrogateescape")


def encode(text: Path) -> bytes:
    encoded = os.fspath(text).encode("utf-8", "surrogateescape")
    if b"\0" in encoded:
        raise Error(f"{text!r} holds a NUL character")
    return encoded


def number_of(word: str | None, choices: Any) -> int:
    """The place of a word in a Literal, which is its number in C."""
    words = get_args(choices)
    if word not in words:
        raise Error(f"{word!r} is none of {', '.join(map(str, words))}")
    return words.index(word)
