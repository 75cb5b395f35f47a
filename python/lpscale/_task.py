"""The arguments of `scale`, as its three ways take them: on the host, on a device, over MPI."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _native
from ._context import Progress
from ._device_arrays import is_on_device

# The least and the greatest power of two that is a normal float32.
_LEAST_FLOAT32 = 2.0**-126
_GREATEST_FLOAT32 = 2.0**127


@dataclass
class Task:
    """Apart from the matrix, all that a call of `scale` was given."""

    method: str
    backend: str
    inplace: bool
    symmetric: bool
    magnitudes: bool
    progress: Progress | None
    options: Callable[..., _native.Options]  # makes C's options, given a shape and the fixed lines
    fixed: tuple[Any, Any]  # fixed_rows and fixed_columns
    vectors: dict[str, Any]  # the costs and bounds that were given, by keyword
    has_float32_factors: bool = False  # then the default limits keep them in float32's range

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
