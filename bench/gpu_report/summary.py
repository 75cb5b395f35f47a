"""The table to paste."""

from collections.abc import Iterable
from statistics import geometric_mean

from .machine import CORES, Device
from .steps import Outcome, State
from .times import GENERATED, HEADLINE, METHODS, Figure

PLACES = {
    "device with transpose": "on the device, with its transpose",
    "device": "on the device",
    "host": "from the host",
}


def _align(rows: list[list[str]]) -> list[str]:
    """The first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for first, *others in rows:
        cells = [cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True)]
        lines.append("  ".join([first.ljust(widths[0]), *cells]).rstrip())
    return lines


def _distinct(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def _kind_of(outcome: Outcome) -> str:
    """The steps "times: afiro.mps" and "times: generated:1e7" are of one kind."""
    return outcome.step.name.partition(": ")[0]


def _state_of(outcomes: list[Outcome]) -> str:
    states = [outcome.state for outcome in outcomes]
    if State.FAILED in states:
        return State.FAILED.value
    if len(set(states)) > 1:
        return f"{states.count(State.PASSED)} of {len(states)}"
    return states[0].value if states else ""


def _checks(outcomes: list[Outcome], devices: list[Device]) -> list[str]:
    subjects = [str(device) for device in devices]
    on_devices = [outcome for outcome in outcomes if outcome.step.subject in subjects]
    rows = [["", *subjects]]
    for kind in _distinct(map(_kind_of, on_devices)):
        alike = [outcome for outcome in on_devices if _kind_of(outcome) == kind]
        states = [_state_of([o for o in alike if o.step.subject == each]) for each in subjects]
        rows.append([kind, *states])
    lines = _align(rows) if on_devices else []
    in_python = [outcome for outcome in outcomes if outcome.step.subject == "Python"]
    if in_python:
        states = [f"{outcome.step.name} {outcome.state.value}" for outcome in in_python]
        lines.append(f"Python: {', '.join(states)}")
    return lines


def _is_shown(figure: Figure) -> bool:
    """The headline shows every contender. The others show one place, and one number of threads."""
    if figure.method == HEADLINE or figure.contender not in PLACES:
        return figure.contender != "copy"
    if figure.subject == "cpu":
        return figure.threads == CORES
    return figure.contender == ("device with transpose" if figure.method == "ruiz" else "device")


def _label(figure: Figure) -> str:
    if figure.subject == "cpu":
        return f"  cpu, {figure.threads} thread{'s' if figure.threads > 1 else ''}"
    return f"  {figure.subject}, {PLACES.get(figure.contender, figure.contender)}"


def _cell(figures: list[Figure], models: list[str]) -> str:
    """A mean of only some of the models could not be compared with its neighbours."""
    own = [figure for figure in figures if figure.model in models]
    if len(own) < len(models):
        return "-"
    warm = geometric_mean(1e9 * figure.warm / figure.nonzeros for figure in own)
    if not own[0].first:
        return _rounded(warm)
    first = geometric_mean(1e9 * figure.first / figure.nonzeros for figure in own)
    return f"{_rounded(warm)} ({_rounded(first)})"


def _rounded(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{number:.3g}"


def _times(figures: list[Figure]) -> list[str]:
    models = _distinct(figure.model for figure in figures)
    real = [model for model in models if not model.startswith(GENERATED)]
    columns = {f"mean of {len(real)} real": real} if real else {}
    columns |= {model.removeprefix(GENERATED): [model] for model in models if model not in real}

    rows = [["ns per nonzero: warm (first call)", *columns]]
    for method in [*METHODS, ""]:
        shown = [figure for figure in figures if figure.method == method and _is_shown(figure)]
        if shown:
            rows.append([method or "the products A x and A' y", *[""] * len(columns)])
        for label in _distinct(map(_label, shown)):
            own = [figure for figure in shown if _label(figure) == label]
            rows.append([label, *(_cell(own, each) for each in columns.values())])
    return _align(rows) if figures else []


def _device(device: Device, figures: list[Figure]) -> str:
    facts = [f"{device}: {device.name}", f"{device.memory / 2**30:.0f} GiB"]
    if not device.is_gpu:
        facts.append("not a GPU")
    copies = [f for f in figures if f.subject == str(device) and f.contender == "copy"]
    if copies:
        facts.append(f"a copy moves {max(f.bytes / f.warm for f in copies) / 1e9:.0f} GB/s")
    return ", ".join(facts)


def _remarks(outcomes: list[Outcome]) -> list[str]:
    """Steps that have the same remark share a line."""
    grouped: dict[tuple[State, str], list[Outcome]] = {}
    for outcome in outcomes:
        if outcome.remark or outcome.state is not State.PASSED:
            grouped.setdefault((outcome.state, outcome.remark), []).append(outcome)
    lines = []
    for (state, remark), alike in grouped.items():
        if state is State.FAILED:
            names = [f"{outcome.step.subject} {outcome.step.name}" for outcome in alike]
        else:
            names = _distinct(f"{outcome.step.subject} {_kind_of(outcome)}" for outcome in alike)
        title = "skipped in part" if state is State.PASSED else state.value
        lines.append(f"{title}: {', '.join(names)}: {remark}")
    return lines


def summarise(outcomes: list[Outcome], devices: list[Device], figures: list[Figure]) -> str:
    parts = [
        [_device(device, figures) for device in devices],
        _checks(outcomes, devices),
        _times(figures),
        _remarks(outcomes),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
