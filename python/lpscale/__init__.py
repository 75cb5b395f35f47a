"""Scale linear programs so that solvers get them right.

>>> result = lpscale.scale(A, method="geometric:4,equilibration")
>>> result.matrix, result.row_factors, result.column_factors
"""

from ._context import Device, Error, ModelWarning, backends, methods, version
from ._linprog import ScaledProblem, scale_linprog
from ._matrix import Magnitudes, Report, Result, scale
from ._model import Factors, Model, Solution, Violations, read, read_factors

__version__ = version()
__all__ = [
    "Device",
    "Error",
    "Factors",
    "Magnitudes",
    "Model",
    "ModelWarning",
    "Report",
    "Result",
    "ScaledProblem",
    "Solution",
    "Violations",
    "backends",
    "methods",
    "read",
    "read_factors",
    "scale",
    "scale_linprog",
]
