"""The result of `solve`."""

import ctypes
import math
from dataclasses import dataclass, field
from typing import get_args

from . import _native
from ._arrays import Vector, copy_if_present
from ._errors import decode
from ._factors import Claim
from ._findings import BigM, Names, Place, accuracy_from, big_m_from, named_place
from ._native import library
from ._request import Stop


@dataclass(frozen=True)
class Attempt:
    """One run of a solver. `verdict` is None if it gave neither a point nor a claim.

    `reason_code` is None if the run was not judged by itself. `status` is in the solver's words.
    `claim` and `objective` are the solver's own, before any check. `stop` is "budget" where the
    limit was lpscale's, and not the user's. `iterations` is None if the solver does not say.
    """

    solver: str
    purpose: str
    method: str
    verdict: str | None
    reason: str
    stop: Stop
    seconds: float
    reason_code: str | None = None
    status: str = ""
    claim: Claim = None
    objective: float | None = None
    iterations: int | None = None


@dataclass(frozen=True, repr=False)
class Solved:
    """The result of `solve`, in the model's own units. What it lacks is None.

    `verdict` is "optimal", "feasible", "infeasible", "unbounded", "wrong" or "unknown". It is
    `proved` if lpscale has itself checked a certificate: the duals, `dual_ray`, or the point and
    `primal_ray`. `conflict` has the rows and bounds of an infeasible model that cannot all hold.
    No point is better than `bound`, and `gap` is the relative distance to that. `digits` and
    `uncertainty` are as in a `Judgement`. A point that is "wrong" has its values too.
    `reason` is for people, and `reason_code` for programs.
    """

    verdict: str
    proved: bool
    reason: str
    objective: float | None
    attempts: list[Attempt]
    conflict: list[Place]
    column_values: Vector | None = None
    row_activities: Vector | None = None
    row_duals: Vector | None = None
    reduced_costs: Vector | None = None
    primal_ray: Vector | None = None
    dual_ray: Vector | None = None
    bound: float | None = None
    gap: float | None = None
    digits: int | None = None
    uncertainty: float | None = None
    big_m: list[BigM] = field(default_factory=list)
    reason_code: str = ""
    _conflicting_rows: list[int] = field(default_factory=list)

    def __repr__(self) -> str:
        facts = f"verdict={self.verdict!r}, proved={self.proved}, objective={self.objective!r}"
        return f"Solved({facts}, reason={self.reason!r})"

    @property
    def _has_point(self) -> bool:
        return self.verdict in ("optimal", "feasible")

    @property
    def _was_stopped(self) -> bool:
        return any(attempt.stop == "limit" for attempt in self.attempts)

    @property
    def _ran_out_of_time(self) -> bool:
        """By the solver's own words: no two solvers have the same codes."""
        return any(run.stop == "limit" and "time" in run.status.lower() for run in self.attempts)

    @property
    def _seconds(self) -> float:
        return sum(attempt.seconds for attempt in self.attempts)


def _none_for_nan(value: float) -> float | None:
    return None if math.isnan(value) else value


def _attempt_from(native: _native.Attempt, callback_name: str) -> Attempt:
    verdict = None
    if native.has_answer:
        verdict = decode(library.lpscale_outcome_name(native.verdict))
    return Attempt(
        solver=decode(native.solver) or callback_name,
        purpose=decode(native.purpose),
        method=decode(native.method),
        verdict=verdict,
        reason=decode(native.reason),
        stop=get_args(Stop)[native.stop],
        seconds=native.seconds,
        reason_code=decode(native.reason_code) if native.reason_code else None,
        status=decode(native.status),
        claim=get_args(Claim)[native.claim],
        objective=_none_for_nan(native.objective),
        iterations=native.iterations if native.iterations >= 0 else None,
    )


def solved_from(
    result: ctypes.c_void_p, shape: tuple[int, int], names: Names, callback_name: str
) -> Solved:
    """A copy of an lpscale_result. `callback_name` is for a solver that C knows by no name."""
    rows, columns = shape
    view = library.lpscale_result_view(result).contents
    judgement = view.judgement.contents
    digits, uncertainty = accuracy_from(judgement)
    attempts = [library.lpscale_result_attempt(result, k) for k in range(view.attempt_count)]
    big_ms = [library.lpscale_result_big_m(result, k) for k in range(view.big_m_count)]
    conflict = [view.conflict[k] for k in range(view.conflict_count)]
    return Solved(
        verdict=decode(library.lpscale_outcome_name(judgement.verdict)),
        proved=bool(judgement.proved),
        reason=decode(judgement.reason),
        objective=_none_for_nan(judgement.objective),
        attempts=[_attempt_from(attempt.contents, callback_name) for attempt in attempts],
        conflict=[named_place(names, place) for place in conflict],
        column_values=copy_if_present(view.column_values, columns),
        row_activities=copy_if_present(view.row_activities, rows),
        row_duals=copy_if_present(view.row_duals, rows),
        reduced_costs=copy_if_present(view.reduced_costs, columns),
        primal_ray=copy_if_present(view.primal_ray, columns),
        dual_ray=copy_if_present(view.dual_ray, rows),
        bound=_none_for_nan(view.bound),
        gap=_none_for_nan(judgement.gap),
        digits=digits,
        uncertainty=uncertainty,
        big_m=[big_m_from(names, big_m.contents) for big_m in big_ms],
        reason_code=decode(judgement.reason_code),
        _conflicting_rows=[place.row for place in conflict if place.row >= 0],
    )
