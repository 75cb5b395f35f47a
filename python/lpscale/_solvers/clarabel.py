"""Clarabel, an interior-point solver for convex models. Its constraints are A x + s = b."""

from dataclasses import replace
from pathlib import Path

import clarabel
import numpy as np
import scipy.sparse as sp

from .._errors import Error
from .._factors import Claim
from .._request import Reply, Request, Stop

TAKES_MAXIMUM = False
_CLAIMS: dict[str, Claim] = {
    "Solved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "infeasible_or_unbounded",
}


def solve(request: Request) -> Reply:
    model, (rows, columns) = request.model, request.model.shape
    settings = clarabel.DefaultSettings()
    seconds = min(request.seconds, request.options.get("time_limit", np.inf))
    given = {"verbose": request.verbose or bool(request.log_file)} | request._settings(
        threads="max_threads"
    )
    for name, value in (given | {"time_limit": seconds}).items():
        if not hasattr(settings, name):
            raise Error(f"Clarabel has no option {name}")
        setattr(settings, name, value)

    lower = np.r_[model.row_lower, model.column_lower]
    upper = np.r_[model.row_upper, model.column_upper]
    equal = lower == upper
    chosen = [equal, ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)]
    lines = np.concatenate([np.flatnonzero(mask) for mask in chosen])
    signs = np.repeat([1.0, 1.0, -1.0], [mask.sum() for mask in chosen])
    matrix = sp.csr_matrix(sp.vstack([model.matrix, sp.eye(columns)]))[lines]
    curvature = model.quadratic_objective
    solver = clarabel.DefaultSolver(
        sp.csc_matrix((columns, columns) if curvature is None else sp.triu(curvature)),
        model.cost,
        sp.csc_matrix(matrix.multiply(signs[:, None])),
        np.where(signs > 0, upper[lines], -lower[lines]),
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(lines) - equal.sum())],
        settings,
    )
    if request.log_file:
        solver.print_to_buffer()
    found = solver.solve()
    if request.log_file:
        with Path(request.log_file).open("a") as log:
            log.write(printed := solver.get_print_buffer())
        print(printed if request.verbose else "", end="")

    # The judge decides what an answer is worth that is only almost one.
    status = str(found.status)
    claim = _CLAIMS.get(status.removeprefix("Almost"), "stopped")
    is_at_limit = status == "MaxTime" or (
        status == "MaxIterations" and "max_iter" in request.options
    )
    duals = np.bincount(lines, -signs * np.array(found.z), rows + columns)[:rows]
    reply = Reply(claim, status=status, iterations=found.iterations)
    if claim == "infeasible":
        return replace(reply, dual_ray=duals)
    if claim == "infeasible_or_unbounded":
        return replace(reply, primal_ray=found.x)
    stop: Stop = "limit" if is_at_limit else None
    return replace(reply, column_values=found.x, row_duals=duals, stop=stop)
