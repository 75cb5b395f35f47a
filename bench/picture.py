"""Draws the magnitudes of a model's entries before and after the default scaling."""

import argparse
from pathlib import Path

import lpscale
import matplotlib.pyplot as plt
import numpy as np


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()

    model = lpscale.read(arguments.model)
    before = abs(model.matrix.data)
    model.scale()
    after = abs(model.matrix.data)

    plt.rcParams["svg.fonttype"] = "none"
    figure, panels = plt.subplots(2, sharex=True, figsize=(7, 2.5), layout="constrained")
    bins = np.geomspace(min(before.min(), after.min()), max(before.max(), after.max()), 70)
    for axes, name, entries, colour in zip(
        panels, ("As given", "Scaled"), (before, after), ("C3", "C0"), strict=True
    ):
        axes.hist(entries, bins, log=True, color=colour, histtype="stepfilled")
        axes.set(xscale="log", ylabel="Entries", ylim=(0.5, len(entries)))
        axes.minorticks_off()
        label = f"{name}\n{entries.min():.0e} to {entries.max():.0e}"
        axes.text(0.01, 0.93, label, transform=axes.transAxes, va="top")
    panels[1].set_xlabel(f"Magnitude of an entry of {arguments.model.name.split('.')[0]}")
    figure.savefig(arguments.picture, metadata={"Date": None})


if __name__ == "__main__":
    main()
