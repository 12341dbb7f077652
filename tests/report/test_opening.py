"""A report opens with its answer, shows many scenarios as a grid, and ends with its methods."""

import json
import re

import pytest

import genova_py
from genova_py.report.render.text import Writer
from tests.helpers import ROOT, genova

WRITING = ROOT / "sample_data/writing.csv"
DESIGN = "person x (rater:task)"
STYLE = re.compile("\x1b\\[[0-9;]*m")


def headings(report):
    return re.findall(r"^(\S.*)\n-+$", report, re.MULTILINE)


def test_warnings_come_first_then_the_summary_and_the_methods_last():
    rows = [(p, t, (7 * p + 3 * t + p * t * t) % 5 + p) for p in range(9) for t in range(4)]
    columns = dict(zip(("p", "t", "score"), map(list, zip(*rows, strict=True)), strict=True))
    found = headings(genova_py.analyze(columns, "r:(p x t)", omit="pt", sizes={"r": 4}).report())
    assert found[:3] == ["Warnings", "Summary", "Design and data"]
    assert found[-2:] == ["Notes", "Methods"]


def test_many_scenarios_are_a_grid_of_the_tables_own_figures():
    results = genova_py.analyze(WRITING, DESIGN, sizes={"rater": [1, 2, 3], "task": range(1, 7)})
    for symbol, key in (("Eρ²", "erho2"), ("Φ", "phi")):
        header, _, *lines = results.report().partition(f"\n{symbol} with n(task)")[2].splitlines()[1:6]
        tasks = list(map(int, header.split()[1:]))
        cells = (line.split() for line in lines)
        shown = {(int(n), task): x for n, *values in cells for task, x in zip(tasks, values, strict=True)}
        assert shown == {(r["n_rater"], r["n_task"]): f"{r[key]:.3f}" for r in results.table("d_study")}


@pytest.mark.parametrize(
    "keys",
    [
        {"sizes": {"rater": [1, 2], "task": [2, 4]}},
        {"sizes": {"task": range(1, 21)}},
        {"sizes": {"rater": range(1, 15), "task": range(2, 16)}, "paired": True},
    ],
)
def test_few_or_paired_scenarios_keep_a_row_each(keys):
    report = genova_py.analyze(WRITING, DESIGN, **keys).report()
    assert "across the top" not in report and "Φ (interval)" in report


def test_a_grid_too_large_to_show_says_how_much_it_shows():
    sizes = {"rater": range(1, 61), "task": range(1, 14)}
    report = genova_py.analyze(WRITING, DESIGN, sizes=sizes, uncertainty="none").report()
    assert re.search(r"These are \d+ of the 780 scenarios", report)


def test_emphasis_adds_styles_and_changes_no_text():
    results = genova_py.analyze(WRITING, DESIGN, require="phi >= 0.99")
    plain, styled = results.report(), Writer(styled=True).report(results.runs)
    assert "\x1b" not in plain and STYLE.sub("", styled) == plain
    phi = f"{results.table('d_study')[0]['phi']:.3f}"
    assert {"Summary", phi, "FAILED"} <= set(re.findall("\x1b\\[[0-9;]+m([^\x1b]+)\x1b\\[0m", styled))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ["analyze", WRITING, "--design", DESIGN],
            ["1,080 scores", "analysis of variance", "95%", "set to zero"],
        ),
        (["analyze", WRITING, "--design", DESIGN, "--estimator", "reml"], ["restricted maximum likelihood"]),
        (["compare", WRITING, "--design", DESIGN], ["Holm"]),
        (["run", ROOT / "control_files/published-components.yaml"], ["were given", "assumes normal"]),
        (["check", ROOT / "control_files/writing.yaml"], ["checked"]),
        (["simulate", ROOT / "control_files/planning.yaml", "--trials", 2], ["Monte Carlo", "2 data sets"]),
    ],
)
def test_every_report_states_its_methods_and_the_version(arguments, words):
    statement = json.loads(genova(*arguments, "--format", "json").out)["runs"][0]["methods"]
    assert all(word in statement for word in [f"genova-py {genova_py.__version__}", *words])
    assert " ".join(genova(*arguments).out.split()).endswith(statement)


def test_the_citation_names_this_version():
    assert f"\nversion: {genova_py.__version__}\n" in (ROOT / "CITATION.cff").read_text()
