"""The keywords and options of a script that was written for another solver."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ._errors import warn
from ._request import Settings

_OWN = {field.name for field in fields(Settings)}
# What packages and solvers call the settings that mean the same for all, without case or "_".
_ALIASES = {
    "time_limit": "timelimit tmlim seconds sec limits/time",
    "gap": "gap mipgap miprelgap relgap gaprel ratiogap ratio limits/gap",
    "absolute_gap": "absolutegap mipabsgap mipgapabs absgap gapabs allowablegap limits/absgap",
    "threads": "threads",
    "verbose": "verbose msg tee logtoconsole outputflag",
    "log_file": "logfile logpath logfn",
}
_FIELDS = {alias: field for field, aliases in _ALIASES.items() for alias in aliases.split()}


def _field_for(name: str) -> str | None:
    return _FIELDS.get(name.lower().replace("_", ""))


def with_options(settings: Settings, options: Any) -> Settings:
    """Options that have a common meaning become settings, and the rest go to the solver."""
    if not isinstance(options, Mapping):
        return replace(settings, options=options or settings.options)
    common = {_field_for(name): value for name, value in options.items() if value is not None}
    rest = {name: value for name, value in options.items() if not _field_for(name)}
    before = settings.options if isinstance(settings.options, Mapping) else {}
    given = {name: value for name, value in common.items() if name}
    return replace(settings, options=dict(before) | rest if rest else settings.options, **given)


def with_keywords(settings: Settings, keywords: Mapping[str, Any], package: str) -> Settings:
    """Any other keyword gets a warning, unless its value asks for nothing."""
    for name, value in keywords.items():
        field = name if name in _OWN else _field_for(name)
        if name == "options":
            settings = with_options(settings, value)
        elif field and value is not None:
            settings = replace(settings, **{field: value})
        elif not field and value:
            warn(f"lpscale has no counterpart of {package}'s {name}, and solves without it")
    return settings
