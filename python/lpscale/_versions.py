"""The oldest release of each optional package that works. pyproject.toml has the same as extras."""

import functools
import importlib.metadata
import re

from ._errors import Error

OLDEST = {"cvxpy": "1.9", "highspy": "1.8", "linopy": "0.8", "pulp": "2.8", "pyomo": "6.8"}


def _numbers(release: str) -> list[int]:
    """Such as [6, 9, 2] for "6.9.2.dev0"."""
    return [int(part) for part in re.findall(r"\d+", release)[:3]]


@functools.cache
def require(package: str) -> None:
    """Refuses a package that is too old. One that is missing is left to `import`."""
    if package not in OLDEST:
        return
    try:
        release = importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return
    if release and _numbers(release) < _numbers(OLDEST[package]):
        raise Error(
            f"{package} {release} is too old: lpscale needs {OLDEST[package]} or later; "
            f"update it with: pip install --upgrade {package}",
            "unsupported",
        )
