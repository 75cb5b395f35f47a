"""The oldest release of each optional package that works. pyproject.toml has the same as extras."""

import functools
import importlib.metadata
import re

from ._errors import Error

OLDEST = {"cvxpy": "1.9", "highspy": "1.8", "linopy": "0.8", "pulp": "2.8", "pyomo": "6.8"}


def _numbers(release: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", release)[:3]]


@functools.cache
def require(package: str) -> None:
    """Refuses an older one by name. One that is missing is left to `import`."""
    try:
        release = importlib.metadata.version(package) if package in OLDEST else None
    except importlib.metadata.PackageNotFoundError:
        return
    if release and _numbers(release) < _numbers(OLDEST[package]):
        raise Error(
            f"{package} {release} is too old: lpscale needs {OLDEST[package]} or later; "
            f"update it with: pip install --upgrade {package}",
            "unsupported",
        )
