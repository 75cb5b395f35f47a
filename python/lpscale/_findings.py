"""What is found in a model, or in an answer to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._errors import decode
from ._native import library
from ._report import Magnitudes, magnitudes_from

_VERDICTS = "well_scaled", "poorly_scaled", "badly_scaled"
_INCURABLE = "big_m", "loose_bound", "penalty", "round_off"
_DECADE_OF_ONE = 32


@dataclass(frozen=True)
class Place:
    """A row, a column or an entry, by name, with a number that belongs to it."""

    row: str | None
    column: str | None
    value: float


@dataclass(frozen=True)
class Finding:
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


def family_from(own: _native.Family) -> Family:
    entries, limits, costs = map(magnitudes_from, (own.entries, own.limits, own.costs))
    kind = "row" if own.of_rows else "column"
    return Family(decode(own.stem), kind, own.lines, entries, limits, costs, own.power)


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


Names = Callable[[bool, int], str]  # of a row if the first is true, and else of a column


def names_of(lp: _native.Lp) -> Names:
    return lambda is_row, index: decode((lp.row_names if is_row else lp.column_names)[index])


def named_place(names: Names, place: _native.Place) -> Place:
    row = names(True, place.row) if place.row >= 0 else None
    return Place(row, names(False, place.column) if place.column >= 0 else None, place.value)


def big_m_from(names: Names, own: _native.BigM) -> BigM:
    stems = decode(own.row_stem), decode(own.column_stem)
    return BigM(*stems, own.count, named_place(names, own.largest), own.enough)


def digits_from(found: _native.Judgement) -> dict[str, Any]:
    is_known = not math.isnan(found.uncertainty)
    return {"digits": found.digits, "uncertainty": found.uncertainty} if is_known else {}


def place_from(lp: _native.Lp, place: _native.Place) -> Place | None:
    return named_place(names_of(lp), place) if max(place.row, place.column) >= 0 else None


def _places(lp: _native.Lp, places: Any) -> list[Place]:
    return [found for place in places if (found := place_from(lp, place))]


def diagnosis_from(
    lp: _native.Lp, found: _native.Diagnosis, families: list[Family], big_m: list[BigM]
) -> Diagnosis:
    return Diagnosis(
        matrix=magnitudes_from(found.matrix),
        costs=magnitudes_from(found.costs),
        right_hand_sides=magnitudes_from(found.right_hand_sides),
        bounds=magnitudes_from(found.bounds),
        histogram={k: n for k, n in enumerate(found.histogram, -_DECADE_OF_ONE) if n},
        smallest=place_from(lp, found.smallest),
        largest=place_from(lp, found.largest),
        worst_rows=_places(lp, found.worst_rows),
        worst_columns=_places(lp, found.worst_columns),
        integer_columns=found.integer_columns,
        dropped_entries={s: getattr(found, f"dropped_by_{s}") for s in ("highs", "glpk", "clp")},
        rejected_by_highs=found.rejected_by_highs,
        incurable={
            name: Finding(finding.count, worst)
            for name, finding in zip(_INCURABLE, found.incurable, strict=False)
            if (worst := place_from(lp, finding.worst))
        },
        verdict=_VERDICTS[found.verdict],
        verdict_on_rest=_VERDICTS[found.verdict_on_rest],
        quadratic=magnitudes_from(found.quadratic),
        families=sorted(families, key=lambda family: (-abs(family.power), -family.count)),
        big_m=big_m,
    )


def judgement_from(lp: _native.Lp, found: _native.Judgement) -> Judgement:
    return Judgement(
        decode(library.lpscale_outcome_name(found.verdict)),
        decode(found.reason),
        bool(found.is_feasible),
        found.objective,
        found.gap,
        place_from(lp, found.row),
        place_from(lp, found.bound),
        place_from(lp, found.integrality),
        place_from(lp, found.dual),
        place_from(lp, found.set),
        bool(found.proved),
        reason_code=decode(found.reason_code),
        **digits_from(found),
    )
