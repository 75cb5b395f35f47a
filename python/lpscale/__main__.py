"""Runs the command that the package holds."""

import os
import sys

from ._native import HOME


def main() -> None:
    os.execv(HOME / "bin" / "lpscale", ["lpscale", *sys.argv[1:]])


if __name__ == "__main__":
    main()
