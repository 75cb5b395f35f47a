"""For the solvers that take every part of a model, which is easiest handed over as a file."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from .._arrays import Vector
from .._context import call
from .._errors import encode
from .._model import Model
from .._request import Request


@contextmanager
def as_file(model: Model) -> Iterator[str]:
    """Without the warnings of writing, which are about other solvers."""
    with tempfile.TemporaryDirectory(prefix="lpscale-") as folder, model._in_use() as handle:
        path = Path(folder, "model.mps")
        call("model_write", handle, encode(path), None, None, None, warns=False)
        yield str(path)


def start_by_name(request: Request) -> dict[str, float]:
    values = [] if request.start is None else request.start.tolist()
    return {f"C{j}": value for j, value in enumerate(values, 1) if np.isfinite(value)}


def by_position(letter: str, count: int, names: Iterable[str], values: Iterable[float]) -> Vector:
    """From the names R1, R2, ... or C1, C2, ... A solver's own lines are left out."""
    found = np.zeros(count)
    for name, value in zip(names, values, strict=True):
        if name[0] == letter and name[1:].isdigit():
            found[int(name[1:]) - 1] = value
    return found


def has_duals(model: Model) -> bool:
    parts = model._parts
    return not (model.integrality.any() or parts.row_term_count or parts.set_count)
