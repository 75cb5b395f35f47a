"""What the Python tests share. LPSCALE_BUILD names the build folder; CTest sets it."""

import json
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

ROOT = Path(__file__).parent.parent
BUILD = Path(os.environ.get("LPSCALE_BUILD", ROOT / "build")).resolve()
DATA = ROOT / "tests/data"
COMMAND = BUILD / "bin/lpscale"
POWER = ROOT / "examples/power.lp"
POWER_OPTIMUM = 3351428571.428571

sys.path.insert(0, str(BUILD / "python"))
import lpscale  # noqa: E402


def execute(*words, status=0, env=None, **options):
    """Run a program, and assert its exit status."""
    options = {"text": True, "errors": "replace", "timeout": 900, **options}
    if "stdout" not in options:
        options["stdout"] = subprocess.PIPE
    if not options["text"]:
        del options["errors"]
    environment = {**os.environ, **{name: str(value) for name, value in (env or {}).items()}}
    done = subprocess.run(
        [str(word) for word in words], stderr=subprocess.PIPE, env=environment, **options
    )
    assert done.returncode == status, (done.stdout, done.stderr)
    return done


def run(*words, **options):
    return execute(COMMAND, *words, **options)


def run_json(*words, **options):
    return json.loads(run(*words, "--json", **options).stdout)


def need(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")


def write(name, content):
    """Into the working directory, which is new for each test."""
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


def pose_as_nvidias_opencl():
    """Makes a library of that name in the working directory, which is PoCL."""
    link = "-Wl,--no-as-needed", "-l:libpocl.so.2", "-o", "libnvidia-opencl.so.1"
    execute("cc", "-shared", "-x", "c", "/dev/null", *link)


def facts(model):
    """A model by names, whatever the order of its lines."""
    rows, columns, matrix = model.row_names, model.column_names, model.matrix.tocoo()
    vectors = model.cost, model.column_lower, model.column_upper, model.integrality
    return {
        "maximize": model.maximize,
        "constant": model.constant,
        "rows": dict(zip(rows, zip(model.row_lower, model.row_upper, strict=True), strict=True)),
        "columns": dict(zip(columns, zip(*vectors, strict=True), strict=True)),
        "entries": {
            (rows[i], columns[j]): x
            for i, j, x in zip(matrix.row, matrix.col, matrix.data, strict=True)
        },
    }


def read(path, **options):
    """The model's facts, and the warnings that reading it gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = lpscale.read(path, **options)
    return facts(model), [str(warning.message) for warning in caught]


def refusal(path):
    """The command's message, having checked that nothing was written."""
    message = run("scale", path, "-o", "refused.mps", status=1).stderr
    assert not list(Path().glob("*refused*"))
    return message


def thin_margins(count=2000):
    """Many gains of 1e-9 a unit, which no solver sees, and too many for the proof's own pivots."""
    one = sp.eye(count)
    rows = sp.bmat([[one, -one], [None, one]])
    cost = np.repeat([-1 - 1e-9, 1], count)
    return lpscale.Model(rows, cost, row_upper=np.repeat([0, 1e4], count))


def highs(path):
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver
