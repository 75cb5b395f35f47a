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

Stop = Literal[None, "limit", "refused", "budget"]  # in the order of lpscale_stop
_LONGEST_STATUS = 500  # bytes, which fit into the `words` of lpscale_reply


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
        """The fields that are set, under the solver's own `names`, and then the caller's options.

        So `_settings(gap="MIPGap")` has "MIPGap" unless `gap` is None.
        """
        settings = {}
        for field, solvers_name in names.items():
            value = getattr(self, field)
            if value is not None:
                settings[solvers_name] = value
        return settings | dict(self.options)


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
class SolverPackage:
    """A solver that the library knows by name, and that runs in this process."""

    solve: SolverFunction
    takes_maximum: bool = False  # otherwise it only gets minimisations


def request_from(native: _native.Request, settings: Settings) -> Request:
    model = Model._made_by("model_create", native.lp)
    rows, columns = model.shape
    column_basis = None
    row_basis = None
    if native.row_basis:
        column_basis = copy_from(native.column_basis, columns, np.uint8)
        row_basis = copy_from(native.row_basis, rows, np.uint8)

    # C leaves a gap to the solver by a negative number, and the threads by 0.
    return Request(
        model=model,
        seconds=native.seconds,
        options=settings.options or {},
        column_basis=column_basis,
        row_basis=row_basis,
        constant=native.constant,
        gap=native.gap if native.gap >= 0 else None,
        absolute_gap=native.absolute_gap if native.absolute_gap >= 0 else None,
        start=copy_if_present(native.start_values, columns),
        threads=native.threads or None,
        verbose=bool(settings.verbose),
        log_file=str(settings.log_file) if settings.log_file else None,
        objective_factor=native.objective_factor,
    )


def run_package(package: SolverPackage, native: _native.Request, settings: Settings) -> Reply:
    """A package gets only the options that suit the problem, and the user's own sense with them."""
    # C lists them as name, value, name, ... Python's own values are used, for their types.
    suitable = {decode(native.named_options[2 * k]) for k in range(native.named_option_count)}
    given = settings.options or {}
    options = {name: value for name, value in given.items() if str(name) in suitable}
    request = request_from(native, replace(settings, options=options))
    if not native.maximum or not package.takes_maximum:
        return package.solve(request)

    # For max -f in the place of min f, the constant, the duals and the bound change their signs.
    maximum = Model._made_by("model_create", native.maximum)
    reply = package.solve(replace(request, model=maximum, constant=-request.constant))
    duals = None if reply.row_duals is None else -np.asarray(reply.row_duals)
    bound = None if reply.bound is None else -reply.bound
    return replace(reply, row_duals=duals, bound=bound)


def hand_over(reply: Reply, request: _native.Request, native: _native.Reply) -> None:
    """Copies a solver's reply into C's, whose arrays have room for the request's lines."""
    if not isinstance(reply, Reply):
        raise Error(f"a solver must return an lpscale.Reply, not {type(reply).__name__}")
    matrix = request.lp.contents.matrix.contents
    arrays = (
        ("column_values", matrix.columns, np.float64),
        ("row_duals", matrix.rows, np.float64),
        ("column_basis", matrix.columns, np.uint8),
        ("row_basis", matrix.rows, np.uint8),
        ("primal_ray", matrix.columns, np.float64),
        ("dual_ray", matrix.rows, np.float64),
    )
    for name, count, dtype in arrays:
        values = getattr(reply, name)
        if values is not None:
            array = vector(name, values, count, dtype)
            ctypes.memmove(getattr(native, name), array.ctypes.data, array.nbytes)

    native.has_values = reply.column_values is not None
    native.has_duals = reply.row_duals is not None
    native.has_basis = reply.column_basis is not None and reply.row_basis is not None
    native.has_primal_ray = reply.primal_ray is not None
    native.has_dual_ray = reply.dual_ray is not None
    native.claim = number_of(reply.claim, Claim)
    native.stop = number_of(reply.stop, Stop)
    native.gap = reply.gap
    native.words = encode(reply.status)[:_LONGEST_STATUS]
    native.bound = np.nan if reply.bound is None else reply.bound
    native.iterations = -1 if reply.iterations is None else int(reply.iterations)
