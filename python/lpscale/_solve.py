"""One call for a model of any kind, with any solver."""

import importlib
import os
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ._errors import Error, Path
from ._keywords import with_options
from ._loop import Solver, solve_model
from ._model import Model, read
from ._request import Settings
from ._solved import Solved
from ._versions import require

# For each modelling package, the module of lpscale that converts its models.
_ADAPTERS = {
    "pyomo": "pyomo",
    "pulp": "pulp",
    "linopy": "linopy",
    "pypsa": "linopy",
    "cvxpy": "cvxpy",
}


def _adapter_for(model: Any) -> str | None:
    """By the model's class and its bases, since a user may have derived their own."""
    for kind in type(model).__mro__:
        package = kind.__module__.partition(".")[0]
        if package in _ADAPTERS:
            return _ADAPTERS[package]
    return None


def solve(
    model: Any,
    solver: Solver = None,
    tolerance: float | None = None,
    *,
    time_limit: float | None = None,
    method: str = "auto",
    options: Any = None,
    backend: str | None = None,
    gap: float | None = None,
    absolute_gap: float | None = None,
    threads: int | None = None,
    start: ArrayLike | None = None,
    verbose: bool = False,
    log_file: Path | None = None,
) -> Solved:
    """Solve a model, and scale or refine it until the answer is right.

    `model` is a `Model`, a path, or a model of Pyomo, PuLP, linopy, PyPSA or CVXPY, which gets its
    values and duals as from its own `solve`. `solver` is a name, a path to a program, or a function
    from a `Request` to a `Reply`; by default, the first that is installed and takes the model.
    `options` go to the solver: a dict, or for a program a list of words. `tolerance` is relative,
    from 1e-12 to 0.01; it is 1e-6 unless the options set a looser one.
    `time_limit` is in seconds, for all runs together.

    The rest means the same for every solver: the relative and the absolute gap at which a search
    over integers stops, the solver's threads, column values to `start` that search from (NaN for
    none), and whether the solver's log is shown as it runs, or written to a file.
    """
    settings = Settings(
        tolerance=tolerance,
        time_limit=time_limit,
        method=method,
        options=options,
        backend=backend,
        gap=gap,
        absolute_gap=absolute_gap,
        threads=threads,
        start=start,
        verbose=verbose,
        log_file=log_file,
    )
    if isinstance(model, str | os.PathLike):
        model = read(model, extensions=True)
    if isinstance(model, Model):
        return solve_model(model, solver, settings)

    adapter_name = _adapter_for(model)
    if adapter_name is None:
        raise Error(
            f"cannot solve a {type(model).__name__}; give an lpscale.Model, a path, or a model of "
            "Pyomo, PuLP, linopy, PyPSA or CVXPY"
        )
    require(adapter_name)
    if not callable(solver):  # the options may be spelt as the package spells them
        settings = with_options(replace(settings, options=None), options)
    adapter = importlib.import_module(f".{adapter_name}", __package__)
    solved: Solved = adapter.solve_in_place(model, solver, settings)
    return solved
