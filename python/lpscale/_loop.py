"""The library's loop, with a Python function as its solver."""

import ctypes
import re
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Vector, copy_from, copy_if_present, vector
from ._context import backend_named, call
from ._errors import Error, decode, encode, number_of
from ._factors import Claim
from ._findings import Place, place_from
from ._model import Model
from ._native import library

Stop = Literal[None, "limit", "refused"]


@dataclass(frozen=True)
class Request:
    """One problem for a solver: a minimisation without a constant, to be solved within `seconds`.

    A basis to start from has, for each line, 0 at its lower bound, 1 if basic, 2 at its upper bound
    and 3 if it is free. `options` are the caller's.
    """

    model: Model
    seconds: float
    options: Mapping[str, Any]
    column_basis: NDArray[np.uint8] | None = None
    row_basis: NDArray[np.uint8] | None = None


@dataclass(frozen=True)
class Reply:
    """What a solver has. `row_duals` are y such that the reduced costs are cost - matrix.T @ y.

    `status` is in the solver's words, and `gap` is what a search over integers left, relative.
    """

    claim: Claim
    column_values: ArrayLike | None = None
    row_duals: ArrayLike | None = None
    status: str = field(default="", kw_only=True)
    stop: Stop = field(default=None, kw_only=True)
    gap: float = field(default=0.0, kw_only=True)
    column_basis: ArrayLike | None = field(default=None, kw_only=True)
    row_basis: ArrayLike | None = field(default=None, kw_only=True)


SolverFunction = Callable[[Request], Reply]


@dataclass(frozen=True)
class Attempt:
    """One run of a solver. `verdict` is None if it gave neither a point nor a claim."""

    solver: str
    purpose: str
    method: str
    verdict: str | None
    reason: str
    stop: Stop
    seconds: float


@dataclass(frozen=True, repr=False)
class Solved:
    """The result of `solve`, in the model's own units. What it lacks is None.

    `verdict` is "optimal", "feasible", "infeasible", "unbounded", "wrong" or "unknown". It is
    `proved` if lpscale has itself checked a certificate: the duals, `dual_ray`, or the point and
    `primal_ray`. `conflict` has the rows and bounds of an infeasible model that cannot all hold.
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

    def __repr__(self) -> str:
        facts = f"verdict={self.verdict!r}, proved={self.proved}, objective={self.objective!r}"
        return f"Solved({facts}, reason={self.reason!r})"

    @property
    def _has_point(self) -> bool:
        return self.verdict in ("optimal", "feasible")

    @property
    def _was_stopped(self) -> bool:
        return any(attempt.stop == "limit" for attempt in self.attempts)

    def _named(self, row: Callable[[int], str], column: Callable[[int], str]) -> "Solved":
        """For a model with default names. To find a package's own names for all is slow."""

        def name(match: re.Match[str]) -> str:
            return (row if match[1] == "R" else column)(int(match[2]) - 1)

        def renamed(text: Any) -> Any:
            return text and re.sub(
                r"(?:^|(?<=row )|(?<=column )|(?<=of ))([RC])(\d+)\b", name, text
            )

        conflict = [Place(renamed(at.row), renamed(at.column), at.value) for at in self.conflict]
        return replace(self, reason=renamed(self.reason), conflict=conflict)


def _request_from(native: _native.Request, options: Mapping[str, Any]) -> Request:
    model = Model._made_by("model_create", native.lp)
    if not native.row_basis:
        return Request(model, native.seconds, options)
    columns = copy_from(native.column_basis, model.shape[1], np.uint8)
    rows = copy_from(native.row_basis, model.shape[0], np.uint8)
    return Request(model, native.seconds, options, columns, rows)


def _hand_over(reply: Reply, shape: tuple[int, int], native: _native.Reply) -> None:
    if not isinstance(reply, Reply):
        raise Error(f"a solver must return an lpscale.Reply, not {type(reply).__name__}")
    arrays = (
        ("column_values", shape[1], np.float64),
        ("row_duals", shape[0], np.float64),
        ("column_basis", shape[1], np.uint8),
        ("row_basis", shape[0], np.uint8),
    )
    for name, count, dtype in arrays:
        if getattr(reply, name) is not None:
            array = vector(name, getattr(reply, name), count, dtype)
            ctypes.memmove(getattr(native, name), array.ctypes.data, array.nbytes)
    native.has_values = reply.column_values is not None
    native.has_duals = reply.row_duals is not None
    native.has_basis = reply.column_basis is not None and reply.row_basis is not None
    native.claim, native.stop = number_of(reply.claim, Claim), number_of(reply.stop, Stop)
    native.gap, native.words = reply.gap, encode(reply.status)[:500]


class _Interrupts:
    """Holds Ctrl-C back while C has control, since ctypes would swallow it on the way into a
    callback. It gets through while the solver runs, or else at the end."""

    def __init__(self) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        self._usual = signal.getsignal(signal.SIGINT) if is_main else None
        self._is_pending = False

    def __enter__(self) -> "_Interrupts":
        if callable(self._usual):
            signal.signal(signal.SIGINT, lambda *_: setattr(self, "_is_pending", True))
        return self

    def __exit__(self, *_: object) -> None:
        if callable(self._usual):
            signal.signal(signal.SIGINT, self._usual)
            if self._is_pending:
                self._is_pending = False
                self._usual(signal.SIGINT, None)

    @contextmanager
    def allowed(self) -> Iterator[None]:
        try:
            self.__exit__()
            yield
        finally:
            self.__enter__()


def _solved_from(result: ctypes.c_void_p, model: Model, solver: str) -> Solved:
    view, (rows, columns) = library.lpscale_result_view(result).contents, model.shape
    judgement = view.judgement.contents
    runs = [library.lpscale_result_attempt(result, k).contents for k in range(view.attempt_count)]
    attempts = [
        Attempt(
            solver,
            decode(run.purpose),
            decode(run.method),
            decode(library.lpscale_outcome_name(run.verdict)) if run.has_answer else None,
            decode(run.reason),
            get_args(Stop)[run.stop],
            run.seconds,
        )
        for run in runs
    ]
    conflict = (place_from(model._view, view.conflict[k]) for k in range(view.conflict_count))
    return Solved(
        decode(library.lpscale_outcome_name(judgement.verdict)),
        bool(judgement.proved),
        decode(judgement.reason),
        None if np.isnan(judgement.objective) else judgement.objective,
        attempts,
        [place for place in conflict if place],
        column_values=copy_if_present(view.column_values, columns),
        row_activities=copy_if_present(view.row_activities, rows),
        row_duals=copy_if_present(view.row_duals, rows),
        reduced_costs=copy_if_present(view.reduced_costs, columns),
        primal_ray=copy_if_present(view.primal_ray, columns),
        dual_ray=copy_if_present(view.dual_ray, rows),
    )


@dataclass(frozen=True)
class Settings:
    """The keywords of `solve`, apart from the solver."""

    tolerance: float | None = None
    time_limit: float | None = None
    method: str = "auto"
    options: Any = None
    backend: str | None = None


def run_loop(model: Model, name: str, solver: SolverFunction, settings: Settings) -> Solved:
    raised: list[BaseException] = []

    def run(_: int, request: Any, reply: Any) -> bool:
        try:
            with interrupts.allowed():
                problem = _request_from(request.contents, settings.options or {})
                _hand_over(solver(problem), problem.model.shape, reply.contents)
        except BaseException as error:
            raised.append(error)
        return bool(raised)

    options = _native.SolveOptions(
        method=encode(settings.method),
        tolerance=settings.tolerance or 0,
        time_limit=settings.time_limit or 0,
    )
    result = ctypes.c_void_p()
    arguments = _native.SolverCallback(run), None, ctypes.byref(options), ctypes.byref(result)
    try:
        with model._in_use() as handle, _Interrupts() as interrupts:
            call("solve", handle, *arguments, backend=backend_named(settings.backend))
        return _solved_from(result, model, name)
    except Error:
        if raised:
            raise raised[0] from raised[0].__cause__
        raise
    finally:
        library.lpscale_result_free(result)
