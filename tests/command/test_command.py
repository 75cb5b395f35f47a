"""Usage, summaries, JSON and the page."""

import os
import pty
import re
from html.parser import HTMLParser
from pathlib import Path
from typing import get_args

import pytest
from helpers import COMMAND, POWER, ROOT, execute, lpscale, run, run_json, write

SUBCOMMANDS = "solve", "scale", "info", "compare", "unscale", "backends", "methods"
NO_DEVICES = {"OCL_ICD_VENDORS": "/no/such/folder/", "CUDA_VISIBLE_DEVICES": ""}


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_help_shows_an_example_and_the_manuals_know_its_options(name):
    text = run(name, "--help").stdout
    assert f"Example:\n  lpscale {name}" in text
    assert name in run("--help").stdout
    options = re.findall(r"--[a-z-]+", text.partition("Example:")[0])
    assert {"--json", "--help"} <= set(options)
    for manual in ("cli/lpscale.1", "docs/command.md"):
        known = (ROOT / manual).read_text().replace("\\", "")
        assert [option for option in options if option not in known] == []


def test_version():
    assert run("--version").stdout == f"lpscale {lpscale.__version__}\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Usage"),
        (["scal"], "unknown command 'scal'"),
        (["scale"], "needs a MODEL"),
        (["scale", "a", "b"], "unexpected argument 'b'"),
        (["scale", "a", "-o"], "-o needs a value"),
        (["scale", "a", "--fast"], "no option --fast"),
        (["info", "a", "-m", "lp1"], "no option -m"),
        (["scale", "a", "--threads", "0"], "a whole number"),
        (["scale", "a", "-m", "geometrc"], "the methods are arithmetic"),
        (["scale", "a", "-b", "gpu"], "the backends are cpu"),
        (["compare", "a", "-b", "gpu"], "the backends are cpu"),
        (["scale", "a", "-m", "lp1", "-m", "lp2"], "one value"),
        (["unscale", "a"], "needs --factors"),
    ],
)
def test_wrong_usage(words, message):
    assert message in run(*words, status=2).stderr


def test_scale_reports_and_writes_only_when_asked():
    report = run_json("scale", POWER, "-m", "geometric:3", "--threads", "3")
    assert [
        report[key] for key in ("rows", "columns", "nonzeros", "method", "backend", "passes")
    ] == [4, 4, 11, "geometric:3", "cpu", 3]
    assert report["before"]["matrix"] == {"count": 11, "min": 4.9e-13, "max": 1}
    assert set(report["seconds"]) == {"read", "scale", "write"}
    assert not list(Path().iterdir())
    assert "Wrote o.mps and o.mps.factors" in run("scale", POWER, "-o", "o.mps").stdout
    assert Path("o.mps.factors").read_text().startswith("lpscale-factors\t1\nobjective\t")


def test_limits_on_factors():
    run("scale", POWER, "--min-factor", "0.1", "--max-factor", "100", "--factors", "f")
    factors = lpscale.read_factors("f")
    every = [*factors.row_factors, *factors.column_factors]
    assert (min(every) >= 0.1, max(every)) == (True, 64)


def test_a_good_model_is_left_alone():
    write("m.lp", "min\n x + 2 y\nst\n x + 3 y >= 40\nend")
    assert "already well scaled" in run("scale", "m.lp").stdout
    assert run("info", "m.lp").stdout.endswith("Verdict: well scaled. There is nothing to do.\n")


def test_info():
    report = run_json("info", POWER)
    assert report["smallest"] == {"row": "co2", "column": "gas", "value": 4.9e-13}
    assert [line["column"] for line in report["worst_columns"]] == ["gas", "coal", "solar", "wind"]
    assert [(bar["decade"], bar["count"]) for bar in report["histogram"]] == [
        (-13, 2),
        (-8, 2),
        (-1, 2),
        (0, 5),
    ]
    assert (report["dropped_entries"], report["verdict"]) == (
        {"highs": 2, "glpk": 2, "clp": 0},
        "badly_scaled",
    )
    assert (
        "lpscale solve 'my model.lp'\n"
        in run("info", write("my model.lp", POWER.read_bytes())).stdout
    )


@pytest.mark.parametrize(
    ("kind", "change", "place"),
    [
        ("big_m", ("- 50 z", "- 1e7 z"), {"row": "link", "column": "z", "value": -1e7}),
        ("loose_bound", ("y <= 30", "y <= 1e12"), {"column": "y", "value": 1e12}),
        ("penalty", ("4 y", "4e9 y"), {"column": "y", "value": 4e9}),
        (
            "round_off",
            ("x - 50", "x + 2e-17 y - 50"),
            {"row": "link", "column": "y", "value": 2e-17},
        ),
    ],
)
def test_info_names_what_scaling_cannot_cure(kind, change, place):
    text = "min\n x + 4 y + 9 z\nst\n need: x + y >= 40\n link: x - 50 z <= 0\n"
    text += "bounds\n y <= 30\nbinary\n z\nend\n"
    assert run_json("info", write("m.lp", text))["incurable"] == []
    [found] = run_json("info", write("m.lp", text.replace(*change)))["incurable"]
    assert (found["kind"], found["worst"]) == (kind, place)
    said = run("info", "m.lp").stdout
    assert found["advice"] in said
    assert "Change the numbers named above" in said


def test_compare_shows_auto_and_no_empty_column():
    assert [result["method"] for result in run_json("compare", POWER)["auto"]] == ["auto"]
    table = run("compare", POWER).stdout
    assert "\nauto " in table
    assert "difference" not in table


def test_an_empty_model_works_everywhere():
    write("m.lp", "min\nend\n")
    assert run_json("info", "m.lp")["smallest"] is None
    assert run_json("scale", "m.lp", "-o", "o.mps")["left_alone"]
    assert len(run_json("compare", "o.mps", "--html", "page.html")["results"]) == 10


def test_backends_that_cannot_run_say_why():
    listed = {entry["name"]: entry for entry in run_json("backends", env=NO_DEVICES)}
    assert [listed[name]["available"] for name in ("cpu", "opencl", "cuda")] == [True, False, False]
    assert re.search("no OpenCL platform|no such file", listed["opencl"]["reason"])
    assert (
        listed["cuda"]["reason"]
        in run("scale", POWER, status=1, env={**NO_DEVICES, "LPSCALE_BACKEND": "cuda"}).stderr
    )
    for choice in ("auto", "cuda,opencl,cpu"):
        assert run_json("scale", POWER, "-b", choice, env=NO_DEVICES)["backend"] == "cpu"


def test_compare_across_backends():
    other = (
        "opencl"
        if any(d.backend == "opencl" and not d.reason for d in lpscale.backends())
        else "cpu"
    )
    results = run_json(
        "compare", POWER, "-m", "none", "-m", "geometric:2", "-b", "cpu", "-b", other
    )["results"]
    assert [(r["backend"], r["passes"], r["difference"]) for r in results] == [
        ("cpu", 0, None),
        (other, 0, 0),
        ("cpu", 2, None),
        (other, 2, 0),
    ]
    assert results[0]["spread"] == pytest.approx(1 / 4.9e-13)
    assert results[2]["log_variance"] < 0.1 < results[0]["log_variance"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_names_stay_text():
    row = b'"\\\x1b[2J\xe9&amp;'
    write(
        "<i>.mps",
        b"NAME <script>\nROWS\n L "
        + row
        + b"\nCOLUMNS\n <b>x "
        + row
        + b" 1e9\n y "
        + row
        + b" 1\nENDATA\n",
    )
    run("compare", "<i>.mps", "--html", "page.html")
    page = Page(Path("page.html").read_text(encoding="utf-8"))
    assert not {"b", "i", "script"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert page.tags.count("svg") == 2 * 12
    assert all(name in page.text for name in ("<b>x", "<i>.mps", "é&amp;"))
    assert run_json("info", "<i>.mps")["largest"]["row"] == row.decode("latin-1")
    assert "\x1b" not in run("info", "<i>.mps").stdout


@pytest.mark.parametrize(("refusal", "is_coloured"), [("", True), ("1", False)])
def test_colour_is_for_terminals_that_want_it(refusal, is_coloured):
    reader, writer = pty.openpty()
    run("info", POWER, stdout=writer, env={"NO_COLOR": refusal, "TERM": "xterm"})
    os.close(writer)
    with os.fdopen(reader, "rb", buffering=0) as terminal:
        shown = b""
        while b"lpscale solve" not in shown:
            shown += terminal.read(4096)
    assert (b"\x1b[" in shown) == is_coloured


def test_completion():
    script = f"""source {ROOT}/cli/completion.bash
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _lpscale "$1"
        echo "${{COMPREPLY[@]}}"
    """
    assert (
        execute("bash", "-c", script, "-", COMMAND, "scale", "-m", "pow2,geo").stdout
        == "pow2,geometric\n"
    )
    assert execute("bash", "-c", script, "-", COMMAND, "compare", "--h").stdout.split()[:2] == [
        "--html",
        "--help",
    ]


ENERGY = "".join(
    f" balance[{n},2030]: flow[{n},2030] - 1e6 cap({n}) <= 0\n"
    f" need_{k}: flow[{n},2030] >= {k + 2}e6\n"
    for k, n in enumerate(["de", "fr", "pl", "es", "it", "nl"])
)


def test_families_get_their_ranges_and_the_power_that_mends_them():
    write("m.lp", f"min\n 9 cap(de)\nst\n{ENERGY}end\n")
    found = {own["stem"]: own for own in run_json("info", "m.lp")["families"]}
    powers = {stem: own["power"] for stem, own in found.items()}
    assert powers == {"balance": -5, "need": -5, "flow": 5, "cap": 0}
    assert (found["need"]["count"], found["need"]["limits"]["max"]) == (6, 7e6)
    assert {own.stem: own.power for own in lpscale.read("m.lp").diagnose().families} == powers
    said = run("info", "m.lp").stdout
    assert re.search(r"flow +6 cols .* count in units of 1e5", said)
    worst_rows = said.partition("Worst rows, by max/min\n")[2].partition("\n\n")[0]
    assert re.fullmatch(r" +1e\+06  row balance\[\w+,2030\]", worst_rows)  # one for the family


@pytest.mark.parametrize("name", ["-m.lp", "it's $HOME!.lp", "two\nlines\\'.lp"])
def test_the_advice_can_be_pasted(name):
    write(name, POWER.read_text())
    advice = run("info", "--", name).stdout.splitlines()[-1].replace("lpscale solve", "cat")
    assert execute("bash", "-c", advice).stdout == POWER.read_text()


def test_the_page_leads_with_auto_under_the_files_name():
    run("compare", POWER, "--html", "page.html")
    page = Path("page.html").read_text()
    assert "<title>power.lp</title>" in page
    assert page.index("<td>auto") < page.index("<td>arithmetic")
    assert "not the measure to choose by" in page
    assert "<code>co" in page.partition("Families")[2]


def test_the_manuals_list_the_solvers_and_formats_of_the_tables():
    said = run("solve", "--help").stdout
    for title, page in (("Solvers", "docs/solve.md"), ("Formats", "docs/command.md")):
        names = re.search(f"^{title}: (.*)", said, re.MULTILINE)[1].split(", ")
        manual = (ROOT / "cli/lpscale.1").read_text().replace("\\-", "-")
        assert [name for name in names if f"\\fB{name}\\fR" not in manual] == []
        assert [name for name in names if f"`{name}`" not in (ROOT / page).read_text()] == []
    assert get_args(lpscale._model.Format) == ("auto", *names)
