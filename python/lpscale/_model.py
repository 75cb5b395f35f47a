"""The class `Model`, a whole linear or mixed-integer program, and `read`, which loads one."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from ctypes import byref
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _extensions, _native
from ._arrays import (
    Vector,
    address,
    compressed,
    copy_from,
    describe,
    matrix_from,
    optional_vector,
    options_for,
    vector,
)
from ._context import Progress, backend_named, call
from ._errors import Error, Path, decode, encode, number_of
from ._extensions import Indicator, OrderedSet
from ._factors import Claim, Factors, Solution
from ._findings import (
    BigM,
    Diagnosis,
    Family,
    Judgement,
    Violations,
    big_m_from,
    diagnosis_from,
    family_from,
    judgement_from,
    names_of,
)
from ._owner import Owner
from ._report import report_from

# In the order of lpscale_format.
Format = Literal["auto", "mps", "free-mps", "fixed-mps", "lp", "mtx"]

# Each is a keyword of Model and a property of it, so they serve to copy or pickle a model.
_KEYWORDS = """cost row_lower row_upper column_lower column_upper integrality constant maximize
row_names column_names name objective_name quadratic_objective quadratic_rows sets indicators"""


def _names(pointer: Any, count: int) -> list[str]:
    return [decode(pointer[k]) for k in range(count)]


def _name_array(what: str, names: Sequence[str] | None, count: int) -> Any:
    if names is None:
        return None
    encoded = [encode(name) for name in names]
    if len(encoded) != count:
        raise Error(f"there are {len(encoded)} {what}, but {count} are needed")
    return (ctypes.c_char_p * count)(*encoded)


class Model(Owner):
    """Minimise cost @ x + constant, with row_lower <= matrix @ x <= row_upper and bounds on x.

    `integrality` is as in SciPy: 1 integer, 2 semicontinuous, 3 both. Properties give copies.
    A symmetric `quadratic_objective` Q adds x @ Q @ x / 2 to the objective, and `quadratic_rows`
    maps rows to matrices that add x @ Q @ x to them.
    """

    def __init__(
        self,
        matrix: Any,
        cost: ArrayLike = 0.0,
        *,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        column_lower: ArrayLike = 0.0,
        column_upper: ArrayLike = np.inf,
        integrality: ArrayLike = 0,
        constant: float = 0.0,
        maximize: bool = False,
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        name: str = "",
        objective_name: str = "",
        quadratic_objective: Any = None,
        quadratic_rows: Mapping[int, Any] | None = None,
        sets: Iterable[OrderedSet] = (),
        indicators: Iterable[Indicator] = (),
    ) -> None:
        super().__init__("model")
        described = describe(compressed(matrix))
        rows, columns = described.rows, described.columns
        arrays = {
            "cost": vector("cost", cost, columns),
            "row_lower": vector("row_lower", row_lower, rows),
            "row_upper": vector("row_upper", row_upper, rows),
            "column_lower": vector("column_lower", column_lower, columns),
            "column_upper": vector("column_upper", column_upper, columns),
            "column_kinds": vector("integrality", integrality, columns, np.uint8),
        }
        extensions = _extensions.describe_extensions(
            columns, quadratic_objective, quadratic_rows or {}, sets, indicators
        )
        lp = _native.Lp(
            matrix=ctypes.pointer(described),
            row_names=_name_array("row_names", row_names, rows),
            column_names=_name_array("column_names", column_names, columns),
            name=encode(name),
            objective_name=encode(objective_name),
            constant=constant,
            maximize=maximize,
            extensions=ctypes.pointer(extensions),
            **{field: address(array) for field, array in arrays.items()},
        )
        call("model_create", byref(lp), byref(self._handle))

    @classmethod
    def _made_by(cls, function: str, *arguments: Any, progress: Progress | None = None) -> Model:
        """A model from a function of the library whose last argument receives a new one."""
        model = cls.__new__(cls)
        Owner.__init__(model, "model")
        call(function, *arguments, byref(model._handle), progress=progress)
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            keywords = {name: getattr(self, name) for name in _KEYWORDS.split()}
            return partial(Model, **keywords), (self.matrix,)

    @property
    def shape(self) -> tuple[int, int]:
        matrix = self._view.matrix.contents
        return matrix.rows, matrix.columns

    @property
    def matrix(self) -> Any:
        """A scipy.sparse.csc_array."""
        return matrix_from(self._view.matrix.contents)

    @property
    def cost(self) -> Vector:
        return copy_from(self._view.cost, self.shape[1])

    @property
    def row_lower(self) -> Vector:
        return copy_from(self._view.row_lower, self.shape[0])

    @property
    def row_upper(self) -> Vector:
        return copy_from(self._view.row_upper, self.shape[0])

    @property
    def column_lower(self) -> Vector:
        return copy_from(self._view.column_lower, self.shape[1])

    @property
    def column_upper(self) -> Vector:
        return copy_from(self._view.column_upper, self.shape[1])

    @property
    def integrality(self) -> NDArray[np.uint8]:
        return copy_from(self._view.column_kinds, self.shape[1], np.uint8)

    @property
    def constant(self) -> float:
        return float(self._view.constant)

    @property
    def maximize(self) -> bool:
        return bool(self._view.maximize)

    @property
    def row_names(self) -> list[str]:
        return _names(self._view.row_names, self.shape[0])

    @property
    def column_names(self) -> list[str]:
        return _names(self._view.column_names, self.shape[1])

    @property
    def name(self) -> str:
        return decode(self._view.name)

    @property
    def objective_name(self) -> str:
        return decode(self._view.objective_name)

    @property
    def _extensions_view(self) -> _native.Extensions:
        extensions = self._view.extensions
        return extensions.contents if extensions else _native.Extensions()

    @property
    def quadratic_objective(self) -> Any:
        """A symmetric scipy.sparse.csc_array, or None."""
        return _extensions.objective_from(self._extensions_view)

    @property
    def quadratic_rows(self) -> dict[int, Any]:
        """A symmetric scipy.sparse.coo_array for each row that has quadratic terms."""
        return _extensions.rows_from(self._extensions_view, self.shape[1])

    @property
    def sets(self) -> list[OrderedSet]:
        return _extensions.sets_from(self._extensions_view)

    @property
    def indicators(self) -> list[Indicator]:
        return _extensions.indicators_from(self._extensions_view)

    def diagnose(self) -> Diagnosis:
        """What is wrong with the model's numbers, and what of that scaling cannot cure."""
        found = _native.Diagnosis()
        families: list[Family] = []
        big_m: list[BigM] = []
        names = names_of(self._view)

        def keep_family(_: int, native: Any) -> None:
            families.append(family_from(native.contents))

        def keep_big_m(_: int, native: Any) -> None:
            big_m.append(big_m_from(names, native.contents))

        with self._in_use() as handle:
            call("model_diagnose", handle, byref(found))
            call("model_families", handle, _native.FamilyCallback(keep_family), None)
            call("model_big_ms", handle, _native.BigMCallback(keep_big_m), None)
        return diagnosis_from(self._view, found, families, big_m)

    def scale(
        self,
        method: str = "auto",
        *,
        backend: str | None = None,
        threads: int | None = None,
        fixed_rows: ArrayLike | None = None,
        fixed_columns: ArrayLike | None = None,
        min_factor: float | None = None,
        max_factor: float | None = None,
        start_rows: ArrayLike | None = None,
        start_columns: ArrayLike | None = None,
        progress: Progress | None = None,
    ) -> Factors:
        """Scale this model in place, and return the way back. Integer columns keep the factor 1."""
        factors = Factors()
        report = _native.Report()
        with self._in_use() as handle:
            options = options_for(
                self.shape,
                threads,
                fixed_rows,
                fixed_columns,
                min_factor,
                max_factor,
                start_rows,
                start_columns,
            )
            call(
                "model_scale",
                handle,
                encode(method),
                byref(options),
                byref(factors._handle),
                byref(report),
                backend=backend_named(backend),
                progress=progress,
            )
        factors.report = report_from(report, has_magnitudes=True)
        return factors

    def write(
        self,
        path: Path,
        factors: Factors | None = None,
        factors_path: Path | None = None,
        *,
        format: Format = "auto",
        portable: bool = False,
        progress: Progress | None = None,
    ) -> None:
        """Write the model. Give its `factors`, so that they learn of the names that change.

        With `factors_path` they are written too. `portable` writes a minimisation without a
        constant, which all solvers read alike.
        """
        if not isinstance(factors, Factors | None):
            raise Error(f"factors must be Factors, not {type(factors).__name__}")
        options = _native.FileOptions(format=number_of(format, Format), portable=portable)
        factors_file = None if factors_path is None else encode(factors_path)
        with ExitStack() as stack:
            handle = stack.enter_context(self._in_use())
            factors_handle = None
            if factors is not None:
                factors_handle = stack.enter_context(factors._in_use())
            arguments = handle, encode(path), byref(options), factors_handle, factors_file
            call("model_write", *arguments, progress=progress)

    def check(self, column_values: ArrayLike, row_duals: ArrayLike | None = None) -> Violations:
        """How far a point is from being a solution."""
        found = _native.Violations()
        with self._in_use() as handle:
            x = vector("column_values", column_values, self.shape[1])
            y = optional_vector("row_duals", row_duals, self.shape[0])
            call("model_check", handle, address(x), address(y), byref(found))
        return Violations(
            row=found.row.value,
            bound=found.bound.value,
            integrality=found.integrality.value,
            dual=found.dual.value,
            objective=found.objective,
            set=found.set.value,
        )

    def judge(
        self,
        answer: Solution | ArrayLike | None,
        row_duals: ArrayLike | None = None,
        *,
        objective: float | None = None,
        claim: Claim = None,
        tolerance: float | None = None,
        primal_ray: ArrayLike | None = None,
        dual_ray: ArrayLike | None = None,
    ) -> Judgement:
        """The verdict on a `Solution`, or on column values with what else the solver gave."""
        given = _native.Answer()
        found = _native.Judgement()
        with self._in_use() as handle:
            rows, columns = self.shape
            arrays = {
                "primal_ray": optional_vector("primal_ray", primal_ray, columns),
                "dual_ray": optional_vector("dual_ray", dual_ray, rows),
            }
            if isinstance(answer, Solution):
                call("solution_answer", answer._handle, handle, byref(given))
            else:
                arrays["column_values"] = optional_vector("column_values", answer, columns)
                arrays["row_duals"] = optional_vector("row_duals", row_duals, rows)
                arrays["objective"] = optional_vector("objective", objective, 1)
            for field, array in arrays.items():
                setattr(given, field, address(array))

            # A solution brings its own tolerance and claim, which the caller's override.
            given.tolerance = tolerance or given.tolerance
            given.claim = number_of(claim, Claim) or given.claim
            call("model_judge", handle, byref(given), byref(found))
        return judgement_from(self._view, found)


def read(
    path: Path,
    *,
    format: Format = "auto",
    allow_missing_end: bool = False,
    extensions: bool = False,
    progress: Progress | None = None,
) -> Model:
    """Read MPS, LP or Matrix Market, compressed or not.

    Quadratic terms, special ordered sets and indicators are refused, unless `extensions` is set.
    """
    options = _native.FileOptions(
        format=number_of(format, Format),
        allow_missing_end=allow_missing_end,
        extensions=_extensions.ALL_EXTENSIONS if extensions else 0,
    )
    return Model._made_by("model_read", encode(path), byref(options), progress=progress)
