"""No output replaces an input of another kind, and the way back is never lost."""

from pathlib import Path

import pytest
from helpers import POWER, run, write


@pytest.mark.parametrize("spelling", ["m.lp", "./folder/../m.lp", "soft", "hard"])
@pytest.mark.parametrize(
    "words",
    [
        "compare m.lp --html",
        "scale m.lp --factors",
        "solve m.lp -o",
        "unscale s.sol --factors f --model m.lp -o",
        "unscale s.sol --factors m.lp -o",
    ],
)
def test_an_input_is_protected_under_any_spelling(words, spelling):
    write("m.lp", POWER.read_bytes())
    Path("folder").mkdir()
    Path("soft").symlink_to("m.lp")
    Path("hard").hardlink_to("m.lp")
    assert "would replace" in run(*words.split(), spelling, status=2).stderr
    assert Path("m.lp").read_bytes() == POWER.read_bytes()


def test_scaling_in_place_twice_keeps_the_way_back():
    run("scale", write("m.lp", POWER.read_bytes()), "-o", "m.lp")
    before = Path("m.lp").read_text(), Path("m.lp.factors").read_text()
    assert "only way back" in run("scale", "m.lp", "-o", "m.lp", status=2).stderr
    assert (
        "needs a file"
        in run("scale", "m.lp", "-o", "m.lp", "--factors", "/dev/null", status=2).stderr
    )
    assert (Path("m.lp").read_text(), Path("m.lp.factors").read_text()) == before


def test_the_page_keeps_links_and_modes():
    write("page.html", "").chmod(0o600)
    Path("link").symlink_to("page.html")
    run("compare", POWER, "--html", "link")
    assert Path("link").is_symlink()
    assert Path("page.html").stat().st_mode & 0o777 == 0o600
    assert "<svg" in Path("page.html").read_text()
