"""Scale linear programs so that solvers get them right.

>>> lpscale.solve("model.mps").column_values
>>> result = lpscale.scale(A, method="geometric:4,equilibration")
>>> result.matrix, result.row_factors, result.column_factors
"""

# The work is done by the C library. `_native` declares it to ctypes, and `_context.call` calls it
# and turns its statuses into exceptions. The modules above those take three paths:
#
# - `scale` (_matrix) packs its arguments into a `Task`, and finds whose arrays it has (_packages).
#   Then _on_host or _on_device describes them to C, and wraps the outcome in a `Result`.
# - `Model`, `Factors` and `Solution` each own an object of the library (_owner), and their methods
#   are calls on it.
# - `solve` (_solve) hands a `Model` to the library's search (_loop), which calls back with a
#   `Request` for each run of a Python solver (_solvers), and ends in a `Solved`. A model of another
#   package is first converted by its adapter (cvxpy, linopy, pulp, pyomo), which also loads the
#   answer back into it.

import importlib
from types import ModuleType

from ._cuda import CudaVector
from ._errors import Error, ModelWarning
from ._extensions import Indicator, OrderedSet
from ._factors import Factors, Solution, read_factors
from ._findings import BigM, Diagnosis, Family, Finding, Judgement, Place, Violations
from ._linprog import ScaledProblem, scale_linprog
from ._lists import Device, backends, methods, version
from ._matrix import scale
from ._model import Model, read
from ._report import Magnitudes, Report
from ._request import Reply, Request
from ._result import Result
from ._scipy import linprog, milp
from ._solve import solve
from ._solved import Attempt, Solved
from ._versions import require as _require

__version__ = version()
__all__ = [
    "Attempt",
    "BigM",
    "CudaVector",
    "Device",
    "Diagnosis",
    "Error",
    "Factors",
    "Family",
    "Finding",
    "Indicator",
    "Judgement",
    "Magnitudes",
    "Model",
    "ModelWarning",
    "OrderedSet",
    "Place",
    "Reply",
    "Report",
    "Request",
    "Result",
    "ScaledProblem",
    "Solution",
    "Solved",
    "Violations",
    "backends",
    "linprog",
    "methods",
    "milp",
    "read",
    "read_factors",
    "scale",
    "scale_linprog",
    "solve",
]


def __getattr__(name: str) -> ModuleType:
    """An adapter imports its modelling package, so it is loaded only when it is asked for."""
    if name in ("cvxpy", "linopy", "pulp", "pyomo"):
        _require(name)
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
