"""pip, into a new virtual environment."""

import os
import sys
from pathlib import Path

import pytest
from helpers import POWER, ROOT, execute

QUICK_BUILD = {
    "SKBUILD_CMAKE_BUILD_TYPE": "Debug",
    "CMAKE_ARGS": "-DCMAKE_C_FLAGS_DEBUG=-O0 -DLPSCALE_CUDA=OFF -DLPSCALE_AVX=OFF",
}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_install_and_use(source, repository):
    execute(sys.executable, "-m", "venv", "new")
    target = f"git+file://{repository}"
    if source == "wheel":
        execute("new/bin/pip", "wheel", "--no-deps", repository, env=QUICK_BUILD)
        target = next(Path().glob("lpscale-*-py3-none-*.whl"))
    execute("new/bin/pip", "install", "--no-compile", target, env=QUICK_BUILD)
    clean = {"PYTHONPATH": "", "PATH": os.defpath}
    assert (
        "Wrote o.mps" in execute("new/bin/lpscale", "scale", POWER, "-o", "o.mps", env=clean).stdout
    )
    said = execute("new/bin/python", ROOT / "examples/with_linprog.py", env=clean).stdout
    assert said.endswith("scaled: cost 2.75e+08, CO2 2.0 megatonnes\n")
    assert list(Path("new").glob("lib/*/site-packages/lpscale/py.typed"))
