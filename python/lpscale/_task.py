"""The arguments of `scale`, as its three ways take them: on the host, on a device, over MPI."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _native
from ._context import Progress
from ._device_arrays import is_on_device

_LEAST_FLOAT32, _GREATEST_FLOAT32 = 2.0**-126, 2.0**127  # the normal powers of two


@dataclass
class Task:
    """`options` makes C's for a shape and the fixed lines. `vectors` has those that were given."""

    method: str
    backend: str
    inplace: bool
    symmetric: bool
    magnitudes: bool
    progress: Progress | None
    options: Callable[..., _native.Options]
    fixed: tuple[Any, Any]
    vectors: dict[str, Any]
    has_float32_factors: bool = False

    def options_for(self, shape: tuple[int, int], fixed: tuple[Any, Any]) -> _native.Options:
        options = self.options(shape, fixed_rows=fixed[0], fixed_columns=fixed[1])
        options.skip_magnitudes = not self.magnitudes
        if self.has_float32_factors:
            options.min_factor = options.min_factor or _LEAST_FLOAT32
            options.max_factor = options.max_factor or _GREATEST_FLOAT32
        return options


def is_array(vector: Any) -> bool:
    """A single number or a list cannot be overwritten, and is not expected to be."""
    return is_on_device(vector) or len(getattr(vector, "shape", ())) > 0
