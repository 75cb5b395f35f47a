"""The solvers that are Python packages. Each is a row here, and a module with `solve(request)`."""

import importlib
import importlib.util
from dataclasses import dataclass

from .._errors import Error
from .._loop import Reply, SolverFunction
from .._model import Model

INTEGERS = "integer columns"
SEMICONTINUOUS = "semicontinuous columns"
HIGH_SEMICONTINUOUS = "a semicontinuous column with an upper bound above 1e5"
NO_THRESHOLD = "a semicontinuous column without a positive lower bound"
QUADRATIC_OBJECTIVE = "a quadratic objective"
MIXED_QUADRATIC = "a quadratic objective beside columns that are not continuous"
QUADRATIC_ROWS, SETS, INDICATORS = "quadratic rows", "special ordered sets", "indicators"

_HIGHS_LACKS = HIGH_SEMICONTINUOUS, MIXED_QUADRATIC, QUADRATIC_ROWS, SETS, INDICATORS


@dataclass(frozen=True)
class Row:
    package: str
    alias: str
    lacks: tuple[str, ...]  # the parts of a model that it would drop or misread


# In the order of preference.
TABLE = (
    Row("highspy", "highs", _HIGHS_LACKS),
    Row("scipy", "scipy", (*_HIGHS_LACKS, QUADRATIC_OBJECTIVE)),
    Row("pyscipopt", "scip", (NO_THRESHOLD,)),
    Row("gurobipy", "gurobi", ()),
    Row("cplex", "cplex", ()),
    Row("clarabel", "clarabel", (INTEGERS, SEMICONTINUOUS, QUADRATIC_ROWS, SETS, INDICATORS)),
)
_ALSO_PROGRAMS = "highs", "scip"


def _misread_by(row: Row, model: Model) -> list[str]:
    kinds, parts = model.integrality, model._parts
    is_semicontinuous = kinds >= 2
    has = {
        INTEGERS: (kinds & 1).any(),
        SEMICONTINUOUS: is_semicontinuous.any(),
        HIGH_SEMICONTINUOUS: (model.column_upper[is_semicontinuous] > 1e5).any(),
        NO_THRESHOLD: (model.column_lower[is_semicontinuous] <= 0).any(),
        QUADRATIC_OBJECTIVE: parts.quadratic_objective,
        MIXED_QUADRATIC: parts.quadratic_objective and kinds.any(),
        QUADRATIC_ROWS: parts.row_term_count,
        SETS: parts.set_count,
        INDICATORS: parts.indicator_count,
    }
    return [part for part in row.lacks if has[part]]


def _lasting_faults(row: Row, model: Model) -> list[str]:
    """Scaling may bring a high bound down."""
    return [part for part in _misread_by(row, model) if part != HIGH_SEMICONTINUOUS]


def _is_installed(row: Row) -> bool:
    return importlib.util.find_spec(row.package) is not None


def installed_for(model: Model) -> list[str]:
    return [row.package for row in TABLE if _is_installed(row) and not _lasting_faults(row, model)]


def refusal_of(package: str, model: Model) -> Reply | None:
    faults = _misread_by(next(row for row in TABLE if row.package == package), model)
    return (
        Reply(None, status=f"{package} would misread {faults[0]}", stop="refused")
        if faults
        else None
    )


def function_named(name: str, model: Model) -> SolverFunction | None:
    """None for what can only be a program."""
    row = next((row for row in TABLE if name.lower() in (row.package, row.alias)), None)
    if row is None or (name.lower() in _ALSO_PROGRAMS and not _is_installed(row)):
        return None
    if not _is_installed(row):
        raise Error(
            f"{name} is not installed; install it with: pip install {row.package}", "backend"
        )
    if faults := _lasting_faults(row, model):
        raise Error(f"the model has {faults[0]}, which {name} would drop or misread", "unsupported")
    solve: SolverFunction = importlib.import_module(f".{row.package}", __name__).solve
    return lambda request: refusal_of(row.package, request.model) or solve(request)
