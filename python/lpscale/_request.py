"""What a solver that runs in this process is asked, and what it answers."""

import ctypes
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Vector, copy_from, copy_if_present, vector
from ._errors import Error, Path, decode, encode, number_of
from ._factors import Claim
from ._model import Model

Stop = Literal[None, "limit", "refused", "budget"]


@dataclass(frozen=True)
class Settings:
    """The keywords of `solve`, apart from the solver."""

    tolerance: float | None = None
    time_limit: float | None = None
    method: str = "auto"
    options: Any = None
    backend: str | None = None
    gap: float | None = None
    absolute_gap: float | None = None
    threads: int | None = None
    start: ArrayLike | None = None
    verbose: bool = False
    log_file: Path | None = None


@dataclass(frozen=True)
class Request:
    """One problem for a solver: a minimisation without a constant, to be solved within `seconds`.

    A basis to start from has, for each row and column, 0 at its lower bound, 1 if basic, 2 at its
    upper bound and 3 if it is free. `options` are the caller's. A search over integers should add
    `constant` to the objective, stop at either gap, and try `start` first, which has NaN where
    there is no value. What is None is left to the solver.

    The objective is `objective_factor` times the model's, and that is 0 for a problem of lpscale's
    own making. So an option such as a cutoff must be converted by it, or left out.
    """

    model: Model
    seconds: float
    options: Mapping[str, Any]
    column_basis: NDArray[np.uint8] | None = None
    row_basis: NDArray[np.uint8] | None = None
    _: KW_ONLY
    constant: float = 0.0
    gap: float | None = None
    absolute_gap: float | None = None
    start: Vector | None = None
    threads: int | None = None
    verbose: bool = False
    log_file: str | None = None
    objective_factor: float = 1.0

    def _settings(self, **names: str) -> dict[str, Any]:
        """Those that are set, under the solver's own names, and then the caller's options."""
        ours = {own: getattr(self, field) for field, own in names.items()}
        return {name: x for name, x in ours.items() if x is not None} | dict(self.options)


@dataclass(frozen=True)
class Reply:
    """What a solver has. `row_duals` are y such that the reduced costs are cost - matrix.T @ y.

    `status` is in the solver's words. A search over integers gives its `bound` on the optimum, with
    the request's constant, or else the relative `gap` that it left.
    """

    claim: Claim
    column_values: ArrayLike | None = None
    row_duals: ArrayLike | None = None
    _: KW_ONLY
    status: str = ""
    stop: Stop = None
    gap: float = 0.0
    column_basis: ArrayLike | None = None
    row_basis: ArrayLike | None = None
    bound: float | None = None
    dual_ray: ArrayLike | None = None
    primal_ray: ArrayLike | None = None
    iterations: int | None = None


SolverFunction = Callable[[Request], Reply]


@dataclass(frozen=True)
class Package:
    """A solver that the library knows by name, and that runs in this process."""

    solve: SolverFunction
    takes_maximum: bool = False


def request_from(native: _native.Request, settings: Settings) -> Request:
    model = Model._made_by("model_create", native.lp)
    rows, columns = model.shape
    return Request(
        model,
        native.seconds,
        settings.options or {},
        copy_from(native.column_basis, columns, np.uint8) if native.row_basis else None,
        copy_from(native.row_basis, rows, np.uint8) if native.row_basis else None,
        constant=native.constant,
        gap=native.gap if native.gap >= 0 else None,
        absolute_gap=native.absolute_gap if native.absolute_gap >= 0 else None,
        start=copy_if_present(native.start_values, columns),
        threads=native.threads or None,
        verbose=bool(settings.verbose),
        log_file=str(settings.log_file) if settings.log_file else None,
        objective_factor=native.objective_factor,
    )


def run_package(package: Package, native: _native.Request, settings: Settings) -> Reply:
    """A package gets only the options that suit the problem, and the user's own sense with them."""
    names = {decode(native.named_options[2 * k]) for k in range(native.named_option_count)}
    options = {name: x for name, x in (settings.options or {}).items() if str(name) in names}
    request = request_from(native, replace(settings, options=options))
    if not native.maximum or not package.takes_maximum:
        return package.solve(request)

    maximum = Model._made_by("model_create", native.maximum)
    reply = package.solve(replace(request, model=maximum, constant=-request.constant))
    duals = None if reply.row_duals is None else -np.asarray(reply.row_duals)
    return replace(reply, row_duals=duals, bound=None if reply.bound is None else -reply.bound)


def hand_over(reply: Reply, request: _native.Request, native: _native.Reply) -> None:
    if not isinstance(reply, Reply):
        raise Error(f"a solver must return an lpscale.Reply, not {type(reply).__name__}")
    matrix = request.lp.contents.matrix.contents
    shape = matrix.rows, matrix.columns
    arrays = (
        ("column_values", shape[1], np.float64),
        ("row_duals", shape[0], np.float64),
        ("column_basis", shape[1], np.uint8),
        ("row_basis", shape[0], np.uint8),
        ("primal_ray", shape[1], np.float64),
        ("dual_ray", shape[0], np.float64),
    )
    for name, count, dtype in arrays:
        if getattr(reply, name) is not None:
            array = vector(name, getattr(reply, name), count, dtype)
            ctypes.memmove(getattr(native, name), array.ctypes.data, array.nbytes)
    native.has_values = reply.column_values is not None
    native.has_duals = reply.row_duals is not None
    native.has_basis = reply.column_basis is not None and reply.row_basis is not None
    native.has_primal_ray = reply.primal_ray is not None
    native.has_dual_ray = reply.dual_ray is not None
    native.claim, native.stop = number_of(reply.claim, Claim), number_of(reply.stop, Stop)
    native.gap, native.words = reply.gap, encode(reply.status)[:500]
    native.bound = np.nan if reply.bound is None else reply.bound
    native.iterations = -1 if reply.iterations is None else int(reply.iterations)
