"""What the library offers on this machine."""

import itertools
from dataclasses import dataclass
from typing import Any

from . import _native
from ._context import call
from ._errors import decode
from ._native import library

_DEVICE_KINDS = "cpu", "gpu", "other"  # in the order of lpscale_device_kind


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
        native = pointer.contents
        device = Device(
            backend=decode(native.backend),
            index=native.index,
            name=decode(native.name),
            kind=_DEVICE_KINDS[native.kind],
            memory=native.memory,
            reason=None if native.reason is None else decode(native.reason),
        )
        found.append(device)

    call("list_devices", _native.DeviceCallback(visit), None)
    return found


def methods() -> dict[str, str]:
    """The stages of which a method is made, with a description of each."""
    descriptions = {}
    for index in itertools.count():
        stage = library.lpscale_method_at(index)
        if not stage:
            break
        descriptions[decode(stage.contents.name)] = decode(stage.contents.description)
    return descriptions
