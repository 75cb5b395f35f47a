"""The keywords and options of a script that was written for another solver."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ._errors import warn
from ._request import Settings

_SETTING_NAMES = {field.name for field in fields(Settings)}

# What packages and solvers call the settings that mean the same for all. The aliases are in lower
# case and without separators, so "mipgap" stands for MIPGap and for mip_gap.
_ALIASES = {
    "time_limit": "timelimit tmlim seconds sec limitstime",
    "gap": "gap mipgap miprelgap relgap gaprel ratiogap ratio limitsgap miptolerancesmipgap",
    "absolute_gap": """absolutegap mipabsgap mipgapabs absgap gapabs allowablegap limitsabsgap
        miptolerancesabsmipgap""",
    "threads": "threads",
    "verbose": "verbose msg tee logtoconsole outputflag",
    "log_file": "logfile logpath logfn",
    "tolerance": "tolerance",
}
_MILLISECONDS_PER_SECOND = 1000


def from_text(value: Any) -> Any:
    """The number or the truth value that a text stands for, and otherwise the value itself."""
    if not isinstance(value, str):
        return value
    for kind in int, float:
        try:
            return kind(value)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(value.lower(), value)


def _setting_called(name: str) -> str | None:
    alias = re.sub("[_./ ]", "", name.lower())
    for setting, aliases in _ALIASES.items():
        if alias in aliases.split():
            return setting
    return None


def _as_setting(name: str, value: Any) -> dict[str, Any]:
    """{setting: value} for an option with a common meaning, and {} for the solver's own."""
    if name == "method" and isinstance(from_text(value), str):  # Gurobi's is a number
        return {"method": value}
    if name == "tm_lim":  # GLPK's library counts milliseconds, and its program seconds
        return {"time_limit": from_text(value) / _MILLISECONDS_PER_SECOND}
    setting = _setting_called(name)
    if setting is None:
        return {}
    if setting == "log_file":  # a path stays text, even if it looks like a number
        return {setting: value}
    return {setting: from_text(value)}


def with_options(settings: Settings, options: Any) -> Settings:
    """Options that have a common meaning become settings, and the rest go to the solver."""
    if not isinstance(options, Mapping):  # nothing, or words for a program
        return replace(settings, options=options or settings.options)

    for_solver = {}
    for name, value in options.items():
        # A common option that is None is dropped. The 0 only serves to find out whether it is one.
        setting = _as_setting(name, 0 if value is None else value)
        if not setting:
            for_solver[name] = value
        elif value is not None:
            settings = replace(settings, **setting)
    if not for_solver:
        return settings
    earlier = settings.options if isinstance(settings.options, Mapping) else {}
    return replace(settings, options=dict(earlier) | for_solver)


def with_keywords(settings: Settings, keywords: Mapping[str, Any], package: str) -> Settings:
    """Takes the keywords of a package's `solve` that are settings, or have a common meaning.

    Any other keyword gets a warning, unless its value asks for nothing.
    """
    for name, value in keywords.items():
        if value is None:
            continue
        if name == "options":
            settings = with_options(settings, value)
            continue
        setting = {name: value} if name in _SETTING_NAMES else _as_setting(name, value)
        if setting:
            settings = replace(settings, **setting)
        elif value:
            warn(f"lpscale has no counterpart of {package}'s {name}, and solves without it")
    return settings
