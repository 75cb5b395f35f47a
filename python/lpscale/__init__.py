"""Scale linear programs so that solvers get them right.

>>> result = lpscale.scale(A, method="geometric:4,equilibration")
>>> result.matrix, result.row_factors, result.column_factors
"""

from ._cuda import CudaVector
from ._errors import Error, ModelWarning
from ._extensions import Indicator, OrderedSet
from ._factors import Factors, Solution, read_factors
from ._findings import Diagnosis, Finding, Judgement, Place, Violations
from ._linprog import ScaledProblem, scale_linprog
from ._lists import Device, backends, methods, version
from ._matrix import Result, scale
from ._model import Model, read
from ._report import Magnitudes, Report

__version__ = version()
__all__ = [
    "CudaVector",
    "Device",
    "Diagnosis",
    "Error",
    "Factors",
    "Finding",
    "Indicator",
    "Judgement",
    "Magnitudes",
    "Model",
    "ModelWarning",
    "OrderedSet",
    "Place",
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
