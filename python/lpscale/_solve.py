"""One call for a model of any kind, with any solver."""

import importlib
import os
import time
from dataclasses import replace
from typing import Any

from . import _solvers
from ._errors import Error
from ._loop import Settings, Solved, SolverFunction, run_loop
from ._model import Model, read
from ._solvers.command import run_command

Solver = str | os.PathLike[str] | SolverFunction | None
_MODELLING_PACKAGES = "pyomo", "pulp", "linopy", "cvxpy"


def solve(
    model: Any,
    solver: Solver = None,
    tolerance: float | None = None,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    options: Any = None,
    backend: str | None = None,
) -> Solved:
    """Scale a model, solve it, and refine the answer until it is right.

    `model` is a `Model`, a path, or a model of Pyomo, PuLP, linopy or CVXPY, which gets its values
    and duals as from its own `solve`. `solver` is a name, a path to a program, or a function from a
    `Request` to a `Reply`; by default, the first that is installed and takes the model. `options`
    go to the solver: a dict, or for a program a list of words. `tolerance` is 1e-6, or down to
    1e-12. `time_limit` is in seconds, for all runs together.
    """
    settings = Settings(tolerance, time_limit, method, options, backend)
    if isinstance(model, str | os.PathLike):
        model = read(model, extensions=True)
    if isinstance(model, Model):
        return solve_model(model, solver, settings)
    packages = {kind.__module__.partition(".")[0] for kind in type(model).__mro__}
    for package in packages.intersection(_MODELLING_PACKAGES):
        adapter = importlib.import_module(f".{package}", __package__)
        solved: Solved = adapter.solve_in_place(model, solver, settings)
        return solved
    raise Error(
        f"cannot solve a {type(model).__name__}; give an lpscale.Model, a path, or a model of "
        "Pyomo, PuLP, linopy or CVXPY"
    )


def _solve_by(name: str, model: Model, settings: Settings) -> Solved:
    function = _solvers.function_named(name, model)
    if function is None:
        return run_command(model, name, settings)
    return run_loop(model, name, function, settings)


def solve_model(model: Model, solver: Solver, settings: Settings) -> Solved:
    if callable(solver):
        return run_loop(model, getattr(solver, "__name__", "function"), solver, settings)
    if solver is not None:
        return _solve_by(os.fspath(solver), model, settings)

    names, started = _solvers.installed_for(model), time.monotonic()
    if not names:
        return run_command(model, None, settings)
    solved = _solve_by(names[0], model, settings)
    # A solver may refuse a model, or take one that is not convex for one that is.
    for name in [] if settings.options else names[1:]:
        is_decided = solved.verdict in ("optimal", "infeasible", "unbounded")
        was_refused = any(attempt.stop == "refused" for attempt in solved.attempts)
        if (
            is_decided
            or solved._was_stopped
            or not (was_refused or model._parts.quadratic_objective)
        ):
            break
        left = settings.time_limit and max(settings.time_limit - (time.monotonic() - started), 1e-9)
        later = _solve_by(name, model, replace(settings, time_limit=left))
        kept = solved if later.verdict in ("unknown", "wrong") else later
        solved = replace(kept, attempts=solved.attempts + later.attempts)
    return solved
