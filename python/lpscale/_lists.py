"""What the library offers on this machine."""

import itertools
from dataclasses import dataclass
from typing import Any

from . import _native
from ._context import call
from ._errors import decode
from ._native import library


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

    call("list_devices", _native.DeviceCallback(visit), None)
    return found


def methods() -> dict[str, str]:
    """The stages of which a method is made, with a description of each."""
    stages = itertools.takewhile(bool, map(library.lpscale_method_at, itertools.count()))
    return {decode(stage.contents.name): decode(stage.contents.description) for stage in stages}
