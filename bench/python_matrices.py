"""Times lpscale.scale on the models' matrices in random units, beside the baseline."""

import argparse
import ctypes
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lpscale
import numpy as np
import scipy.sparse as sp

METHODS = {  # and what the baseline runs beside each
    "auto": "geometric:6",
    "curtis-reid:12:0": "geometric:6",
    "equilibration": "equilibration",
    "geometric:6": "geometric:6",
    "arithmetic:20": "arithmetic:20",
}
ROUNDS = 7


class Csc(ctypes.Structure):
    """As in baseline.h."""

    _fields_ = (
        ("rows", ctypes.c_int),
        ("columns", ctypes.c_int),
        *((name, ctypes.c_void_p) for name in ("start", "index", "value")),
    )


def seconds_of(call: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def speed_ups(library: ctypes.CDLL, A: Any, method: str, threads: int) -> list[float]:
    """In place, and into a new matrix."""
    passes = ctypes.c_int()
    library.find_baseline.restype = ctypes.CFUNCTYPE(
        None, ctypes.POINTER(Csc), ctypes.c_int, *[ctypes.c_void_p] * 3
    )
    baseline = library.find_baseline(METHODS[method].encode(), ctypes.byref(passes))
    given = Csc(*A.shape, *(array.ctypes.data for array in (A.indptr, A.indices, A.data)))
    results = [np.empty(count) for count in (*A.shape, A.nnz)]
    rounds = [
        [
            seconds_of(baseline, given, passes, *(array.ctypes.data for array in results)),
            seconds_of(lpscale.scale, A.copy(), method, threads=threads, inplace=True),
            seconds_of(lpscale.scale, A, method, threads=threads),
        ]
        for _ in range(ROUNDS)
    ]
    theirs, *ours = np.min(rounds, axis=0)
    return [theirs / own for own in ours]


def in_random_units(path: Path) -> Any:
    A, random = lpscale.read(path).matrix, np.random.default_rng(1)
    r, s = (sp.diags_array(10 ** random.uniform(-3, 3, count)) for count in A.shape)
    return sp.csc_array(r @ A @ s).sorted_indices()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--baseline", default="build/lib/liblpscale-baseline.so")
    parser.add_argument("--threads", type=int, default=2)
    asked = parser.parse_args()
    library = ctypes.CDLL(asked.baseline)
    matrices = [in_random_units(path) for path in asked.models]
    print(f"{'geometric mean':20}{'in place':>10}{'new matrix':>12}")
    for method in METHODS:
        found = [speed_ups(library, A, method, asked.threads) for A in matrices]
        in_place, anew = np.exp(np.log(found).mean(axis=0))
        print(f"{method:20}{in_place:10.2f}{anew:12.2f}")


if __name__ == "__main__":
    main()
