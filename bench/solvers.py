"""Four solvers at their default tolerances, and an independent check of their answers."""

import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import highspy
import lpscale
import numpy as np
import pyscipopt
from numpy.typing import NDArray

SECONDS = 15
Vector = NDArray[np.float64]
Answer = Vector | str  # an optimal point, or else a status such as "infeasible" or "time limit"


def output_of(*words: str | Path) -> str:
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", timeout=SECONDS)
    return done.stdout


def run_highs(path: Path, **options: object) -> highspy.Highs:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(path))
    solver.run()
    return solver


def by_highs(path: Path, is_integer: bool, seconds: float = SECONDS) -> Answer:
    solver = run_highs(path, mip_rel_gap=1e-7, time_limit=float(seconds))
    status: str = solver.modelStatusToString(solver.getModelStatus()).lower()
    return np.array(solver.getSolution().col_value) if status == "optimal" else status


def by_glpk(path: Path, is_integer: bool) -> Answer:
    text = path.with_suffix(".sol")
    text.write_text("")
    said, written = output_of("glpsol", "--freemps", path, "-w", text), text.read_text()
    if re.search(r"^s (bas \d+ \d+ f f|mip \d+ \d+ o) ", written, re.MULTILINE):
        columns = [line.split() for line in written.splitlines() if line.startswith("j ")]
        return np.array([float(words[2 if is_integer else 3]) for words in columns])
    return "unbounded" if re.search("UNBOUNDED|NO DUAL FEASIBLE", said) else "no answer"


def by_coin(path: Path, is_integer: bool) -> Answer:
    """The text has the status, and only the binary file has all digits."""
    text, binary = path.with_suffix(".sol"), path.with_suffix(".bin")
    text.write_text("no answer")
    program = "cbc" if is_integer else "clp"
    output_of(program, path, "-solve", "-solution", text, "-saveSolution", binary)
    status = text.read_text().split(" - ")[0].strip().lower()
    if status != "optimal":
        return status
    rows, columns = np.fromfile(binary, np.int32, 2).tolist()
    return np.fromfile(binary, offset=16 + 16 * rows, count=columns)


def by_scip(path: Path, is_integer: bool, **limits: float) -> Answer:
    """The columns must have the default names."""
    solver = pyscipopt.Model()
    solver.redirectOutput()
    solver.hideOutput()
    solver.setParams({f"limits/{name}": x for name, x in {"time": SECONDS, **limits}.items()})
    try:
        solver.readProblem(str(path))
        solver.optimize()
    except Exception:  # how PySCIPOpt reports numerical trouble
        return "no answer"
    if solver.getStatus() != "optimal":
        return str(solver.getStatus()).replace("timelimit", "time limit")
    values = {int(x.name[1:]): solver.getVal(x) for x in solver.getVars() if x.name[0] == "C"}
    return np.array([values[j] for j in sorted(values)])


SOLVERS: dict[str, Callable[[Path, bool], Answer]] = {
    "HiGHS": by_highs,
    "GLPK": by_glpk,
    "CLP/CBC": by_coin,
    "SCIP": by_scip,
}


def solve(solver: str, model: lpscale.Model, folder: Path) -> Answer:
    model.write(folder / "model.mps")
    try:
        return SOLVERS[solver](folder / "model.mps", bool(model.integrality.any()))
    except subprocess.TimeoutExpired:
        return "time limit"


def is_right(model: lpscale.Model, optimum: float | str, answer: Answer) -> bool:
    """The objective is within 1e-6, and each line holds to 1e-6 of its size or of 1.

    With integer columns the lines get 1e-5.
    """
    if isinstance(answer, str) or isinstance(optimum, str):
        return isinstance(answer, str) and str(optimum) in answer
    matrix, is_integer = model.matrix, model.integrality == 1
    values, sizes = np.r_[matrix @ answer, answer], np.r_[abs(matrix) @ abs(answer), abs(answer)]
    lower = np.r_[model.row_lower, model.column_lower]
    nearest = np.clip(values, lower, np.r_[model.row_upper, model.column_upper])
    violations = abs(values - nearest) / np.maximum.reduce([sizes, abs(nearest), 0 * sizes + 1])
    worst = np.r_[violations, abs(answer - answer.round())[is_integer]].max()
    error = abs(model.cost @ answer - optimum) / (abs(optimum) or 1)
    return bool(error <= 1e-6 and worst <= (1e-5 if is_integer.any() else 1e-6))
