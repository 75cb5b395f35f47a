"""The manual shows what the command prints."""

import re
from pathlib import Path

import pytest
from helpers import ROOT, execute, need, run


def without_times(text):
    return re.sub(r"[\d.]+ m?s\b", "some time", text)


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_each_shown_command_prints_what_is_shown(page):
    need("glpsol")
    Path("examples").symlink_to(ROOT / "examples")
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    shown = re.findall(r"^\$ \S*lpscale (.*)\n((?:(?!\$).*\n)*)", "".join(blocks), re.MULTILINE)
    assert shown
    for command, lines in shown:
        if command.startswith("unscale"):
            execute("glpsol", "--freemps", "scaled.mps", "-w", "scaled.sol")
        printed = run(*command.split(), status=int("Verdict: wrong" in lines)).stdout
        printed_lines = without_times(printed).splitlines()
        for line in set(without_times(lines).splitlines()) - {"", "..."}:
            if line.endswith(" ..."):
                assert any(own.startswith(line.removesuffix("...")) for own in printed_lines), line
            else:
                assert line in printed_lines
