"""What is found in a model, or in an answer to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._errors import decode
from ._native import library
from ._report import Magnitudes, magnitudes_from

# In the order of lpscale_verdict and lpscale_ailment.
_VERDICTS = "well_scaled", "poorly_scaled", "badly_scaled"
_INCURABLE = "big_m", "loose_bound", "penalty", "round_off"


@dataclass(frozen=True)
class Place:
    """A row, a column or an entry, by name, with a number that belongs to it."""

    row: str | None
    column: str | None
    value: float


@dataclass(frozen=True)
class Finding:
    """How many numbers are of one kind that scaling cannot cure, and the most extreme."""

    count: int
    worst: Place


@dataclass(frozen=True)
class Family:
    """The rows or the columns whose names share a stem, such as flow[de] and flow[fr].

    Multiplying their entries by 10**power mends their units, if all families follow theirs.
    """

    stem: str
    kind: str
    count: int
    entries: Magnitudes
    limits: Magnitudes
    costs: Magnitudes
    power: int


def family_from(native: _native.Family) -> Family:
    return Family(
        stem=decode(native.stem),
        kind="row" if native.of_rows else "column",
        count=native.lines,
        entries=magnitudes_from(native.entries),
        limits=magnitudes_from(native.limits),
        costs=magnitudes_from(native.costs),
        power=native.power,
    )


@dataclass(frozen=True)
class BigM:
    """The large entries of a family of integer columns in a family of rows, by their stems.

    A magnitude of `enough` would serve for all `count` of them.
    """

    rows: str
    columns: str
    count: int
    largest: Place
    enough: float


@dataclass(frozen=True)
class Diagnosis:
    """What `lpscale info` shows.

    `verdict` is "well_scaled", "poorly_scaled" or "badly_scaled". `incurable` has those of
    "big_m", "loose_bound", "penalty" and "round_off" that occur, and `verdict_on_rest` leaves
    those numbers out. `histogram` counts the entries by floor(log10 |x|). `big_m` has what the
    bounds alone show.
    """

    matrix: Magnitudes
    costs: Magnitudes
    right_hand_sides: Magnitudes
    bounds: Magnitudes
    histogram: dict[int, int]
    smallest: Place | None
    largest: Place | None
    worst_rows: list[Place]
    worst_columns: list[Place]
    integer_columns: int
    dropped_entries: dict[str, int]
    rejected_by_highs: int
    incurable: dict[str, Finding]
    verdict: str
    verdict_on_rest: str
    quadratic: Magnitudes
    families: list[Family] = field(default_factory=list)
    big_m: list[BigM] = field(default_factory=list)


@dataclass(frozen=True)
class Violations:
    """The largest absolute violation of each kind, and the objective at the point."""

    row: float
    bound: float
    integrality: float
    dual: float
    objective: float
    set: float = 0.0


@dataclass(frozen=True)
class Judgement:
    """`verdict` is "optimal", "feasible", "wrong", "infeasible", "unbounded" or "unknown".

    It is `proved` if lpscale has itself checked a certificate. `reason` is for people, and
    `reason_code` for programs. Each place is the largest relative violation of its kind. The
    rounding of the model's numbers typically moves the optimum by `uncertainty`, which leaves
    `digits` of it; both are None where no optimum was worked out.
    """

    verdict: str
    reason: str
    is_feasible: bool
    objective: float
    gap: float
    row: Place | None
    bound: Place | None
    integrality: Place | None
    dual: Place | None
    set: Place | None
    proved: bool = False
    digits: int | None = None
    uncertainty: float | None = None
    reason_code: str = ""


Names = Callable[[bool, int], str]  # name_of(is_row, index)


def names_of(lp: _native.Lp) -> Names:
    def name_of(is_row: bool, index: int) -> str:
        if is_row:
            return decode(lp.row_names[index])
        return decode(lp.column_names[index])

    return name_of


def named_place(names: Names, place: _native.Place) -> Place:
    row = names(True, place.row) if place.row >= 0 else None
    column = names(False, place.column) if place.column >= 0 else None
    return Place(row, column, place.value)


def place_from(lp: _native.Lp, place: _native.Place) -> Place | None:
    """None for the empty place, which has neither a row nor a column."""
    if place.row < 0 and place.column < 0:
        return None
    return named_place(names_of(lp), place)


def big_m_from(names: Names, native: _native.BigM) -> BigM:
    return BigM(
        rows=decode(native.row_stem),
        columns=decode(native.column_stem),
        count=native.count,
        largest=named_place(names, native.largest),
        enough=native.enough,
    )


def accuracy_from(found: _native.Judgement) -> tuple[int | None, float | None]:
    """The digits and the uncertainty of the optimum, if one was worked out."""
    if math.isnan(found.uncertainty):
        return None, None
    return found.digits, found.uncertainty


def _places(lp: _native.Lp, natives: Any) -> list[Place]:
    places = [place_from(lp, native) for native in natives]
    return [place for place in places if place is not None]


def _histogram_from(found: _native.Diagnosis) -> dict[int, int]:
    histogram = {}
    for index, count in enumerate(found.histogram):
        if count:
            histogram[index - _native.DECADE_OF_ONE] = count
    return histogram


def _incurable_from(lp: _native.Lp, found: _native.Diagnosis) -> dict[str, Finding]:
    incurable = {}
    for name, finding in zip(_INCURABLE, found.incurable, strict=False):  # C has room for more
        worst = place_from(lp, finding.worst)
        if worst is not None:
            incurable[name] = Finding(finding.count, worst)
    return incurable


def _furthest_off_first(family: Family) -> tuple[int, int]:
    return -abs(family.power), -family.count


def diagnosis_from(
    lp: _native.Lp, found: _native.Diagnosis, families: list[Family], big_m: list[BigM]
) -> Diagnosis:
    return Diagnosis(
        matrix=magnitudes_from(found.matrix),
        costs=magnitudes_from(found.costs),
        right_hand_sides=magnitudes_from(found.right_hand_sides),
        bounds=magnitudes_from(found.bounds),
        histogram=_histogram_from(found),
        smallest=place_from(lp, found.smallest),
        largest=place_from(lp, found.largest),
        worst_rows=_places(lp, found.worst_rows),
        worst_columns=_places(lp, found.worst_columns),
        integer_columns=found.integer_columns,
        dropped_entries={
            "highs": found.dropped_by_highs,
            "glpk": found.dropped_by_glpk,
            "clp": found.dropped_by_clp,
        },
        rejected_by_highs=found.rejected_by_highs,
        incurable=_incurable_from(lp, found),
        verdict=_VERDICTS[found.verdict],
        verdict_on_rest=_VERDICTS[found.verdict_on_rest],
        quadratic=magnitudes_from(found.quadratic),
        families=sorted(families, key=_furthest_off_first),
        big_m=big_m,
    )


def judgement_from(lp: _native.Lp, found: _native.Judgement) -> Judgement:
    digits, uncertainty = accuracy_from(found)
    return Judgement(
        verdict=decode(library.lpscale_outcome_name(found.verdict)),
        reason=decode(found.reason),
        is_feasible=bool(found.is_feasible),
        objective=found.objective,
        gap=found.gap,
        row=place_from(lp, found.row),
        bound=place_from(lp, found.bound),
        integrality=place_from(lp, found.integrality),
        dual=place_from(lp, found.dual),
        set=place_from(lp, found.set),
        proved=bool(found.proved),
        digits=digits,
        uncertainty=uncertainty,
        reason_code=decode(found.reason_code),
    )
