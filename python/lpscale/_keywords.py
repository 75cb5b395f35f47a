"""The keywords and options of a script that was written for another solver."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ._errors import warn
from ._request import Settings

_OWN = {field.name for field in fields(Settings)}
# What packages and solvers call the settings that mean the same for all, without case or marks.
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
_FIELDS = {alias: field for field, aliases in _ALIASES.items() for alias in aliases.split()}


def from_text(value: Any) -> Any:
    """The number that a text stands for, and otherwise the value itself."""
    if not isinstance(value, str):
        return value
    for kind in int, float:
        try:
            return kind(value)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(value.lower(), value)


def _as_setting(name: str, value: Any) -> dict[str, Any]:
    """Empty if the option is the solver's own."""
    if name == "method" and isinstance(from_text(value), str):  # Gurobi's is a number
        return {"method": value}
    if name == "tm_lim":  # GLPK's library counts milliseconds, and its program seconds
        return {"time_limit": from_text(value) / 1000}
    field = _FIELDS.get(re.sub("[_./ ]", "", name.lower()))
    if field is None:
        return {}
    return {field: value if field == "log_file" else from_text(value)}


def with_options(settings: Settings, options: Any) -> Settings:
    """Options that have a common meaning become settings, and the rest go to the solver."""
    if not isinstance(options, Mapping):
        return replace(settings, options=options or settings.options)
    before = settings.options if isinstance(settings.options, Mapping) else {}
    rest = {}
    for name, value in options.items():
        setting = _as_setting(name, 0 if value is None else value)
        if not setting:
            rest[name] = value
        elif value is not None:
            settings = replace(settings, **setting)
    return replace(settings, options=dict(before) | rest) if rest else settings


def with_keywords(settings: Settings, keywords: Mapping[str, Any], package: str) -> Settings:
    """Any other keyword gets a warning, unless its value asks for nothing."""
    for name, value in keywords.items():
        if value is None:
            continue
        if name == "options":
            settings = with_options(settings, value)
        elif setting := {name: value} if name in _OWN else _as_setting(name, value):
            settings = replace(settings, **setting)
        elif value:
            warn(f"lpscale has no counterpart of {package}'s {name}, and solves without it")
    return settings
