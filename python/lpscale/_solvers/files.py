"""For the solvers that take every part of a model, which is easiest handed over as a file."""

import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from .._arrays import Vector
from .._errors import ModelWarning
from .._model import Model


@contextmanager
def as_file(model: Model) -> Iterator[str]:
    with tempfile.TemporaryDirectory(prefix="lpscale-") as folder:
        path = Path(folder, "model.mps")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # they are about other solvers
            model.write(path)
        yield str(path)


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
