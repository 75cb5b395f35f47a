#!/usr/bin/env python3
"""The study of Ploskas and Samaras: ten methods on each backend against serial code.

Writes study.csv (a line for each model, method and backend) and study.svg (mean speed-ups).
"""

import argparse
import csv
import json
import subprocess
from pathlib import Path
from statistics import geometric_mean

import matplotlib.pyplot as plt

Row = dict[str, str]


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout


def measure(programs: Path, backend: str, methods: list[str], options: list[str]) -> list[Row]:
    chosen = [word for method in methods for word in ("-m", method)]
    table = output_of(
        programs / "lpscale-bench", "--csv", "--no-peers", "-b", backend, *chosen, *options
    )
    return [
        {
            **{
                key: row[key]
                for key in ("model", "rows", "columns", "nonzeros", "method", "passes")
            },
            "backend": backend,
            "serial_seconds": row["baseline"],
            "parallel_seconds": row["ours"],
            "speed_up": f"{float(row['baseline']) / float(row['ours']):.3g}",
        }
        for row in csv.DictReader(table.splitlines())
    ]


def mean_speed_up(rows: list[Row], backend: str, method: str) -> float:
    return geometric_mean(
        float(row["speed_up"])
        for row in rows
        if (row["backend"], row["method"]) == (backend, method)
    )


def plot(means: dict[str, list[float]], methods: list[str], models: int, path: Path) -> None:
    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
    height = 0.8 / len(means)
    for k, (backend, values) in enumerate(means.items()):
        places = [m + (k + 0.5) * height - 0.4 for m in range(len(methods))]
        axes.bar_label(axes.barh(places, values, height, label=backend), fmt=" %.2f", fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(methods)), methods)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set_xlabel(f"speed-up over serial code, geometric mean of {models} models")
    figure.legend(loc="outside right upper")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--programs", type=Path, default=Path("build/bin"))
    parser.add_argument("-b", "--backend", action="append", help="the default is all that can run")
    parser.add_argument("-o", "--output", type=Path, default=Path(), help="a folder")
    parser.add_argument("--seed", default="0", help="of random units; 0, the default, for none")
    arguments = parser.parse_args()

    stages, devices = (
        json.loads(output_of(arguments.programs / "lpscale", what, "--json"))
        for what in ("methods", "backends")
    )
    methods = [stage["name"] for stage in stages if stage["paper_number"]]
    backends = arguments.backend or [f"{d['name']}:{d['index']}" for d in devices if d["available"]]
    options = ["--seed", arguments.seed, *arguments.models]
    rows = [row for name in backends for row in measure(arguments.programs, name, methods, options)]

    arguments.output.mkdir(parents=True, exist_ok=True)
    with (arguments.output / "study.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    means = {name: [mean_speed_up(rows, name, method) for method in methods] for name in backends}
    plot(means, methods, len(arguments.models), arguments.output / "study.svg")
    for name, values in means.items():
        print(
            name,
            *(f"{method} {x:.2f}" for method, x in zip(methods, values, strict=True)),
            sep="  ",
        )


if __name__ == "__main__":
    main()
