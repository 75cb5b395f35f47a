"""Includes point one way: between folders, and between the files of one folder."""

import re
from graphlib import TopologicalSorter

from helpers import ROOT

# Each may include only from those before it, and from the public headers.
LAYERS = "platform backends core mpi model solve solve/check solve/basis solve/search solve/solvers"
USERS = "cli", "bench", "examples"


def includes_below(*folders):
    found = {}
    for folder in folders:
        for path in (ROOT / folder).rglob("*.[ch]"):
            names = re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)
            places = (base / name for name in names for base in (path.parent, ROOT))
            found[path] = {place.resolve() for place in places if place.exists()}
    return found


def layer_of(path):
    return max(k for k, name in enumerate(LAYERS.split()) if path.is_relative_to(ROOT / name))


def test_a_folder_includes_only_from_those_before_it():
    found = includes_below(*LAYERS.split())
    assert len(found) > 200
    assert [(a, b) for a in found for b in found[a] if layer_of(b) > layer_of(a)] == []


def test_headers_form_no_cycle():
    TopologicalSorter(includes_below(*LAYERS.split())).prepare()


def test_programs_use_only_the_public_headers():
    for folder in USERS:
        used = set().union(*includes_below(folder).values())
        assert [path for path in used if not path.is_relative_to(ROOT / folder)] == []


def test_the_checker_knows_nothing_of_how_a_certificate_is_found():
    found, used = includes_below("solve"), {ROOT / "solve/check/checker.c"}
    for _ in found:
        used |= set().union(*(found.get(path, ()) for path in used))
    own = {path.stem for path in used if path.is_relative_to(ROOT / "solve")}
    assert own == {"checker", "arena", "evaluation", "sum", "rounding"}
