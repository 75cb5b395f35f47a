"""For the solvers that take every part of a model, which is easiest handed over as a file.

A request's model has the default names: R1, R2, ... for its rows, and C1, C2, ... for its columns.
"""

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
    """A temporary MPS file. The warnings of writing are about other solvers, and are left out."""
    with tempfile.TemporaryDirectory(prefix="lpscale-") as folder, model._in_use() as handle:
        path = Path(folder, "model.mps")
        call("model_write", handle, encode(path), None, None, None, warns=False)
        yield str(path)


def start_by_name(request: Request) -> dict[str, float]:
    if request.start is None:
        return {}
    numbered = enumerate(request.start.tolist(), 1)
    return {f"C{number}": value for number, value in numbered if np.isfinite(value)}


def by_position(letter: str, count: int, names: Iterable[str], values: Iterable[float]) -> Vector:
    """Orders values by their names, such as R1 or C1. Those that a solver added are dropped."""
    found = np.zeros(count)
    for name, value in zip(names, values, strict=True):
        if name[0] == letter and name[1:].isdigit():
            found[int(name[1:]) - 1] = value
    return found


def has_duals(model: Model) -> bool:
    extensions = model._extensions_view
    return not (model.integrality.any() or extensions.row_term_count or extensions.set_count)
