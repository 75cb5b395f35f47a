#!/usr/bin/env python3
"""Times whole processes that read and write a model: lpscale, which also scales it, and CLP."""

import argparse
import gzip
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path


def run(*words: str | Path) -> tuple[float, float]:
    """Seconds, and peak memory in MiB."""
    start = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{words[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def unpacked(model: Path, folder: Path) -> Path:
    plain = folder / "model.mps"
    opener = gzip.open if model.suffix == ".gz" else open
    with opener(model, "rb") as source, plain.open("wb") as target:
        shutil.copyfileobj(source, target)
    return plain


def compare(command: Path, model: Path, rounds: int) -> None:
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as name:
        plain, output = unpacked(model, Path(name)), Path(name) / "out.mps"
        for _ in range(rounds):
            ours.append(run(command, "scale", plain, "-o", output))
            output.unlink()
            theirs.append(run("clp", plain, "-presolve", "off", "-export", output, "-quit"))
            output.unlink()
    (seconds, memory), (clp_seconds, clp_memory) = min(ours), min(theirs)
    figures = seconds, clp_seconds, clp_seconds / seconds, memory, clp_memory
    print(f"{model.name.split('.')[0]:12}" + "".join(f"{x:12.2f}" for x in figures), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, help="MPS files, plain or gzip")
    parser.add_argument("--lpscale", type=Path, default=Path("build/bin/lpscale"))
    parser.add_argument("--rounds", type=int, default=7, help="the best counts")
    arguments = parser.parse_args()
    titles = "lpscale s", "CLP s", "speed-up", "lpscale MiB", "CLP MiB"
    print(f"{'model':12}" + "".join(f"{title:>12}" for title in titles))
    for model in arguments.models:
        compare(arguments.lpscale, model, arguments.rounds)


if __name__ == "__main__":
    main()
