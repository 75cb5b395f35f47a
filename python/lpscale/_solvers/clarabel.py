"""Clarabel, an interior-point solver for convex models."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
import scipy.sparse as sp

from .._arrays import Vector
from .._errors import Error
from .._factors import Claim
from .._model import Model
from .._request import Reply, Request, Stop

TAKES_MAXIMUM = False
_CLAIMS: dict[str, Claim] = {
    "Solved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "infeasible_or_unbounded",
}


class _Constraints:
    """A model's rows and bounds in Clarabel's form A x + s = b, with s in a cone.

    The equations come first, with s = 0. Then come the upper bounds, and then the lower ones, which
    are negated; both have s >= 0. A column's bounds count as a row of the identity.
    """

    def __init__(self, model: Model) -> None:
        self._shape = model.shape
        lower = np.r_[model.row_lower, model.column_lower]
        upper = np.r_[model.row_upper, model.column_upper]
        is_equation = lower == upper
        equations = np.flatnonzero(is_equation)
        upper_bounds = np.flatnonzero(~is_equation & np.isfinite(upper))
        lower_bounds = np.flatnonzero(~is_equation & np.isfinite(lower))

        # For each of Clarabel's rows: its source, a row of [matrix; identity], and its sign.
        self._sources = np.concatenate([equations, upper_bounds, lower_bounds])
        counts = [len(equations), len(upper_bounds), len(lower_bounds)]
        self._signs = np.repeat([1.0, 1.0, -1.0], counts)

        stacked = sp.csr_matrix(sp.vstack([model.matrix, sp.eye(model.shape[1])]))
        self.A = sp.csc_matrix(stacked[self._sources].multiply(self._signs[:, None]))
        self.b = np.concatenate([upper[equations], upper[upper_bounds], -lower[lower_bounds]])
        inequalities = len(upper_bounds) + len(lower_bounds)
        self.cones = [clarabel.ZeroConeT(len(equations)), clarabel.NonnegativeConeT(inequalities)]

    def row_duals(self, z: Any) -> Vector:
        """Clarabel has c + A'z = 0, and lpscale c - A'y. The two sides of a range add up."""
        rows, columns = self._shape
        duals = np.bincount(self._sources, -self._signs * np.array(z), rows + columns)
        return np.asarray(duals[:rows], np.float64)


def _settings_for(request: Request) -> Any:
    options: dict[str, Any] = {"verbose": request.verbose or bool(request.log_file)}
    options |= request._settings(threads="max_threads")
    options["time_limit"] = min(request.seconds, request.options.get("time_limit", np.inf))
    settings = clarabel.DefaultSettings()
    for name, value in options.items():
        if not hasattr(settings, name):
            raise Error(f"Clarabel has no option {name}")
        setattr(settings, name, value)
    return settings


def _run(solver: Any, request: Request) -> Any:
    if not request.log_file:
        return solver.solve()
    solver.print_to_buffer()
    found = solver.solve()
    printed = solver.get_print_buffer()
    with Path(request.log_file).open("a") as log:
        log.write(printed)
    if request.verbose:
        print(printed, end="")
    return found


def solve(request: Request) -> Reply:
    model = request.model
    settings = _settings_for(request)
    constraints = _Constraints(model)
    q = model.quadratic_objective
    columns = model.shape[1]
    P = sp.csc_matrix((columns, columns)) if q is None else sp.csc_matrix(sp.triu(q))
    solver = clarabel.DefaultSolver(
        P, model.cost, constraints.A, constraints.b, constraints.cones, settings
    )
    found = _run(solver, request)

    # "AlmostSolved" and its kin count as the claim itself: the library judges what it is worth.
    status = str(found.status)
    claim = _CLAIMS.get(status.removeprefix("Almost"), "stopped")
    duals = constraints.row_duals(found.z)
    reply = Reply(claim, status=status, iterations=found.iterations)
    if claim == "infeasible":
        return replace(reply, dual_ray=duals)
    if claim == "infeasible_or_unbounded":
        return replace(reply, primal_ray=found.x)

    # Reaching Clarabel's default count of iterations is numerical trouble, and not a limit.
    is_at_users_max_iter = status == "MaxIterations" and "max_iter" in request.options
    stop: Stop = "limit" if status == "MaxTime" or is_at_users_max_iter else None
    return replace(reply, column_values=found.x, row_duals=duals, stop=stop)
