"""The C interface as ctypes sees it. A call through ctypes releases the GIL.

Each class mirrors the struct of its name in include/lpscale, which explains the fields:
`DeviceMatrix` is lpscale_device_matrix. tests/python/test_structs.py compares the layouts.
"""

import ctypes as c
from contextlib import suppress
from pathlib import Path
from typing import Any

HOME = Path(__file__).parent

# The wheel has an OpenMP runtime, but the system's comes first, since other libraries may need it.
if (HOME / "lib" / "openmp").exists():
    with suppress(OSError):
        c.CDLL("libgomp.so.1")
library = c.CDLL(str(HOME / "lib" / "liblpscale.so"))

pointer = c.c_void_p
text = c.c_char_p
integer = c.c_int
int64 = c.c_int64
double = c.c_double

# Constants of the headers, without their prefix LPSCALE_.
CSC, CSR = 0, 1  # lpscale_layout
INTEGER, SEMICONTINUOUS = 1, 2  # bits of a column's kind
BASIC = 1  # in lpscale_basis_state
DECADES, DECADE_OF_ONE = 64, 32  # the length of a diagnosis's histogram, and the index of 1
WORST_LINES = 5
MOST_AILMENTS = 8


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    """Like a declaration in C, each group is a type and the names of the fields that have it."""
    fields = []
    for kind, names in groups:
        fields += [(name, kind) for name in names.split()]
    return fields


class Sized(c.Structure):
    """A struct that starts with its own size, by which the library knows what fields it has."""

    _fields_ = _fields((c.c_size_t, "size"))

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=c.sizeof(self), **fields)


class Matrix(Sized):
    _fields_ = _fields(
        (int64, "rows columns"),
        (pointer, "offsets indices values"),
        (integer, "offset_bytes index_bytes layout reserved index_base symmetric"),
    )


class Block(Sized):
    _fields_ = _fields((c.POINTER(Matrix), "matrix"), (int64, "first_wanted wanted_count"))


class Vector(c.Structure):
    _fields_ = _fields((pointer, "given scaled"))


class Program(Sized):
    _fields_ = _fields(
        (Vector, "cost row_lower row_upper column_lower column_upper"),
        (double, "bound_factor objective_factor"),
        (int64, "rows columns"),
        (pointer, "r s queue"),
        (integer, "api value_bytes"),
    )


class DeviceMatrix(Sized):
    _fields_ = _fields(
        (integer, "api reserved"),
        (pointer, "queue"),
        (c.POINTER(Matrix), "matrix"),
        (int64, "entries"),
        (pointer, "r s scaled"),
        (c.POINTER(Matrix), "transposed"),
        (pointer, "scaled_transposed fixed_rows fixed_columns"),
        (pointer, "allocate deallocate allocator_data"),
        (c.POINTER(Program), "program"),
        (integer, "value_bytes reserved_2"),
    )


class Options(Sized):
    _fields_ = _fields(
        (pointer, "fixed_rows fixed_columns"),
        (double, "min_factor max_factor"),
        (integer, "threads skip_magnitudes"),
        (pointer, "start_rows start_columns row_groups"),
    )


class Magnitudes(c.Structure):
    _fields_ = _fields((int64, "count"), (double, "min max log_mean log_variance"))


class Report(Sized):
    _fields_ = _fields(
        (integer, "passes converged"),
        (Magnitudes, "before after"),
        (double, "upload_seconds setup_seconds pass_seconds download_seconds"),
        (int64, "ignored_entries"),
        (integer, "left_alone reserved threads reserved_2"),
        (double, "largest_share serial_seconds parallel_seconds"),
        (c.c_uint64, "workspace_bytes"),
    )


class Device(c.Structure):
    _fields_ = _fields(
        (text, "backend name reason"), (c.c_uint64, "memory"), (integer, "index kind")
    )


class Method(c.Structure):
    _fields_ = _fields((text, "name description"))


class Set(c.Structure):
    _fields_ = _fields(
        (text, "name"), (pointer, "members"), (int64, "count"), (integer, "type reserved")
    )


class Extensions(Sized):
    _fields_ = _fields(
        (c.POINTER(Matrix), "quadratic_objective"),
        (pointer, "row_terms"),
        (c.POINTER(Set), "sets"),
        (pointer, "indicators"),
        (int64, "row_term_count set_count indicator_count"),
    )


class Lp(Sized):
    _fields_ = _fields(
        (c.POINTER(Matrix), "matrix"),
        (pointer, "cost column_lower column_upper row_lower row_upper column_kinds"),
        (c.POINTER(text), "row_names column_names"),
        (text, "name objective_name"),
        (double, "constant"),
        (integer, "maximize reserved"),
        (c.POINTER(Extensions), "extensions"),
    )


class FileOptions(Sized):
    _fields_ = _fields((integer, "format allow_missing_end portable reserved threads extensions"))


class FactorArrays(c.Structure):
    _fields_ = _fields(
        (int64, "rows columns"),
        (pointer, "r s"),
        (double, "objective"),
        (c.POINTER(text), "row_names column_names"),
    )


class SolutionArrays(c.Structure):
    _fields_ = _fields(
        (text, "format"),
        (int64, "rows columns"),
        (pointer, "column_values reduced_costs row_activities row_duals"),
        (double, "objective"),
        (text, "status"),
        (double, "tolerance objective_slack"),
        (integer, "claim reserved"),
        (double, "precision"),
        (pointer, "column_basis row_basis"),
    )


class Place(c.Structure):
    _fields_ = _fields((int64, "row column"), (double, "value"))


class Violations(Sized):
    _fields_ = _fields((Place, "row bound integrality dual"), (double, "objective"), (Place, "set"))


class Answer(Sized):
    _fields_ = _fields(
        (pointer, "column_values row_duals objective"),
        (double, "tolerance objective_slack"),
        (integer, "claim reserved"),
        (double, "precision"),
        (text, "status"),
        (pointer, "primal_ray dual_ray column_basis row_basis"),
    )


class Judgement(Sized):
    _fields_ = _fields(
        (integer, "verdict is_feasible"),
        (Place, "row bound integrality dual set"),
        (double, "objective gap"),
        (c.c_char * 768, "reason"),
        (integer, "proved reserved"),
        (double, "uncertainty"),
        (integer, "digits reserved_2"),
        (text, "reason_code"),
    )


class Finding(c.Structure):
    _fields_ = _fields((int64, "count"), (Place, "worst"))


class Diagnosis(Sized):
    _fields_ = _fields(
        (Magnitudes, "matrix costs right_hand_sides bounds"),
        (int64 * DECADES, "histogram"),
        (Place, "smallest largest"),
        (Place * WORST_LINES, "worst_rows worst_columns"),
        (int64, "integer_columns dropped_by_highs dropped_by_glpk dropped_by_clp"),
        (int64, "rejected_by_highs"),
        (integer, "verdict reserved"),
        (Finding * MOST_AILMENTS, "incurable"),
        (integer, "verdict_on_rest reserved_2"),
        (Magnitudes, "quadratic"),
    )


class Family(c.Structure):
    _fields_ = _fields(
        (text, "stem"),
        (int64, "lines"),
        (Magnitudes, "entries limits costs"),
        (integer, "of_rows power"),
    )


class BigM(c.Structure):
    _fields_ = _fields(
        (text, "row_stem column_stem"), (int64, "count"), (Place, "largest"), (double, "enough")
    )


class Request(c.Structure):
    _fields_ = _fields(
        (c.POINTER(Lp), "lp"),
        (pointer, "column_basis row_basis"),
        (double, "seconds constant gap absolute_gap"),
        (pointer, "start_values"),
        (integer, "threads reserved"),
        (double, "objective_factor"),
        (c.POINTER(Lp), "maximum"),
        (c.POINTER(text), "named_options"),
        (integer, "named_option_count reserved_2"),
    )


class Reply(c.Structure):
    _fields_ = _fields(
        (pointer, "column_values row_duals column_basis row_basis"),
        (integer, "has_values has_duals has_basis claim stop reserved"),
        (double, "gap"),
        (c.c_char * 512, "words"),
        (double, "bound"),
        (pointer, "dual_ray primal_ray"),
        (integer, "has_dual_ray has_primal_ray"),
        (int64, "iterations"),
    )


NameCallback = c.CFUNCTYPE(pointer, pointer, integer, int64)
LogCallback = c.CFUNCTYPE(None, pointer, pointer, c.c_size_t)
HasPackageCallback = c.CFUNCTYPE(integer, pointer, text)
RunPackageCallback = c.CFUNCTYPE(integer, pointer, text, c.POINTER(Request), c.POINTER(Reply))


class SolverChoice(Sized):
    _fields_ = _fields(
        (text, "name"),
        (c.POINTER(text), "words named_options"),
        (integer, "word_count named_option_count"),
        (LogCallback, "on_log"),
        (HasPackageCallback, "has_package"),
        (RunPackageCallback, "run_package"),
        (pointer, "data"),
    )


class SolveOptions(Sized):
    _fields_ = _fields(
        (text, "method"),
        (c.POINTER(Options), "scaling"),
        (double, "tolerance time_limit"),
        (pointer, "gap absolute_gap start_values"),
        (integer, "threads reserved"),
        (NameCallback, "name_of"),
        (pointer, "name_data"),
    )


class Attempt(c.Structure):
    _fields_ = _fields(
        (text, "purpose method reason"),
        (double, "seconds"),
        (integer, "verdict stop has_answer reserved"),
        (text, "solver reason_code status"),
        (integer, "claim reserved_2"),
        (double, "objective"),
        (int64, "iterations"),
    )


class ResultArrays(c.Structure):
    _fields_ = _fields(
        (c.POINTER(Judgement), "judgement"),
        (pointer, "column_values row_activities row_duals reduced_costs column_basis row_basis"),
        (pointer, "primal_ray dual_ray"),
        (c.POINTER(Place), "conflict"),
        (int64, "conflict_count"),
        (integer, "attempt_count kept_attempt"),
        (double, "bound"),
        (text, "solver solution_format"),
        (int64, "big_m_count"),
    )


Allocate = c.CFUNCTYPE(pointer, pointer, c.c_size_t)
Deallocate = c.CFUNCTYPE(None, pointer, pointer, c.c_size_t)
FamilyCallback = c.CFUNCTYPE(None, pointer, c.POINTER(Family))
BigMCallback = c.CFUNCTYPE(None, pointer, c.POINTER(BigM))
SolverCallback = c.CFUNCTYPE(integer, pointer, c.POINTER(Request), c.POINTER(Reply))
DeviceCallback = c.CFUNCTYPE(None, pointer, c.POINTER(Device))
# These two are cut to fit `generator.send` and `list.insert`; see _context.py. The first leaves out
# the task and the fraction, and the second reads its data pointer as an integer.
ProgressCallback = c.CFUNCTYPE(integer, pointer)
WarningCallback = c.CFUNCTYPE(None, c.c_ssize_t, text)

# By the name after lpscale_: the type of the result, and then those of the parameters.
_SIGNATURES: dict[str, list[Any]] = {
    "version": [text],
    "create": [pointer],
    "destroy": [None, pointer],
    "release_memory": [None, pointer],
    "message": [text, pointer],
    "on_warning": [None, pointer, WarningCallback, pointer],
    "on_progress": [None, pointer, pointer, pointer],
    "last_progress": [double, pointer, c.POINTER(text)],
    "outcome_name": [text, integer],
    "use_backend": [integer, pointer, text],
    "list_devices": [integer, pointer, DeviceCallback, pointer],
    "method_at": [c.POINTER(Method), integer],
    "scale": [integer, *[pointer] * 8],
    "scale_program": [integer, *[pointer] * 9],
    "map": [integer, pointer, pointer, integer, integer, pointer, pointer],
    "scale_on_device": [integer, *[pointer] * 5],
    "model_create": [integer, *[pointer] * 3],
    "model_read": [integer, *[pointer] * 4],
    "model_write": [integer, *[pointer] * 6],
    "model_scale": [integer, *[pointer] * 6],
    "model_check": [integer, *[pointer] * 5],
    "model_judge": [integer, *[pointer] * 4],
    "model_diagnose": [integer, *[pointer] * 3],
    "model_families": [integer, pointer, pointer, FamilyCallback, pointer],
    "model_big_ms": [integer, pointer, pointer, BigMCallback, pointer],
    "model_view": [c.POINTER(Lp), pointer],
    "model_free": [None, pointer],
    "solve": [integer, pointer, pointer, SolverCallback, *[pointer] * 3],
    "solve_with": [integer, *[pointer] * 5],
    "result_big_m": [c.POINTER(BigM), pointer, int64],
    "result_view": [c.POINTER(ResultArrays), pointer],
    "result_attempt": [c.POINTER(Attempt), pointer, integer],
    "result_free": [None, pointer],
    "factors_read": [integer, *[pointer] * 3],
    "factors_write": [integer, *[pointer] * 3],
    "factors_map": [integer, pointer, pointer, integer, integer, pointer, int64],
    "factors_view": [c.POINTER(FactorArrays), pointer],
    "factors_free": [None, pointer],
    "solution_read": [integer, *[pointer] * 4],
    "solution_answer": [integer, *[pointer] * 4],
    "solution_write": [integer, *[pointer] * 3],
    "solution_view": [c.POINTER(SolutionArrays), pointer],
    "solution_free": [None, pointer],
}

for _name, (_result, *_parameters) in _SIGNATURES.items():
    _function = getattr(library, f"lpscale_{_name}")
    _function.restype = _result
    _function.argtypes = _parameters
