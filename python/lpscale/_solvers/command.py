"""The solvers that are programs. The package's own command knows them, and runs the same loop."""

import json
import subprocess
from collections.abc import Mapping
from ctypes import byref
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import Error, warn
from .._findings import Place
from .._loop import Attempt, Settings, Solved
from .._model import Model
from .._native import HOME, Lp
from .files import as_file, by_position

_USAGE_ERROR = 2


def _report_of(path: str, answer: Path, solver: str | None, settings: Settings) -> Any:
    if isinstance(settings.options, Mapping | str):
        raise Error("the options of a solver that is a program must be a list of words")
    given = {
        "--solver": solver,
        "--method": settings.method,
        "--backend": settings.backend,
        "--tolerance": settings.tolerance,
        "--time-limit": settings.time_limit,
    }
    words: list[Any] = [HOME / "bin" / "lpscale", "solve", path, "--json", "-o", answer]
    words += [f"{option}={value}" for option, value in given.items() if value]
    words += ["--", *map(str, settings.options or ())]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    said = [line.removeprefix("lpscale: ") for line in done.stderr.splitlines()]
    if done.returncode == _USAGE_ERROR or not done.stdout:
        raise Error(said[0] if said else f"the command ended with the status {done.returncode}")
    report = json.loads(done.stdout)
    if "error" in report:
        raise Error("\n".join(said), "backend")
    for line in said:
        if line.startswith("the "):  # of the model, and not of its file
            warn(line.removesuffix(" [warning]"))
    return report


def run_command(model: Model, solver: str | None, settings: Settings) -> Solved:
    # With the default names, the file has no name that needs changing.
    rows, lp = model.shape[0], Lp.from_buffer_copy(model._view)
    lp.row_names = lp.column_names = None
    with as_file(Model._made_by("model_create", byref(lp))) as path:
        answer_path = Path(path).with_suffix(".json")
        report = _report_of(path, answer_path, solver, settings)
        answer = json.loads(answer_path.read_text()) if report["output"] else None

    arrays: dict[str, Any] = {}
    if answer:
        arrays["column_values"] = x = np.array([line["value"] for line in answer["columns"]])
        arrays["row_activities"] = model.matrix @ x
        for row, terms in model.quadratic_rows.items():
            arrays["row_activities"][row] += x @ terms @ x
    if answer and all(line["dual"] is not None for line in answer["columns"]):
        arrays["reduced_costs"] = np.array([line["dual"] for line in answer["columns"]])
        names, duals = ([line[key] for line in answer["rows"]] for key in ("name", "dual"))
        arrays["row_duals"] = by_position("R", rows, names, duals)
    if report["primal_ray"]:
        arrays["primal_ray"] = np.array(report["primal_ray"], float)
    if report["dual_ray"] and len(report["dual_ray"]) == rows:  # a file has no free rows
        arrays["dual_ray"] = np.array(report["dual_ray"], float)
    solved = Solved(
        report["verdict"],
        report["proved"],
        report["reason"],
        report["objective"],
        [
            Attempt(*(run[key] for key in Attempt.__dataclass_fields__))
            for run in report["attempts"]
        ],
        [Place(at.get("row"), at.get("column"), at["value"]) for at in report["conflict"]],
        **arrays,
    )
    return solved._named(model.row_names.__getitem__, model.column_names.__getitem__)
