"""Labels and titles stay text: no formula in a CSV, no command to a terminal, no path outside --out."""

import csv
import json

import pytest

from genova_py.errors import GenovaError
from genova_py.support.files import write_all
from tests.helpers import genova

LABELS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\x1b[31mred", "[bold]x[/bold]", "../up", "\u202eflip"]


@pytest.fixture
def study(tmp_path):
    with (tmp_path / "scores.csv").open("w", newline="", encoding="utf-8") as stream:
        rows = (
            [site, label, item, (3 * k + item * (k % 3)) % 7]
            for site in ("../../site", "=site")
            for k, label in enumerate(LABELS)
            for item in range(3)
        )
        csv.writer(stream).writerows([["site", "person", "item", "score"], *rows])
    keys = {
        "title": "\x1b]0;title\x07=2+2",
        "design": "person x item",
        "facets": {"item": {"label": "\x1b[2J"}},
        "data": "scores.csv",
        "by": "site",
        "diagnostics": ["means", "conditional_sem"],
        "d_studies": {"name": "=cmd|../x", "title": "\x1b[5m"},
    }
    (tmp_path / "=study.yaml").write_text(json.dumps(keys))
    return tmp_path / "=study.yaml"


def test_no_formulas_and_no_paths(study):
    out = study.parent / "deep" / "er" / "out"
    before = set(study.parent.rglob("*"))
    assert genova("run", study, "--out", out).status == 0
    assert {path.parent for path in set(study.parent.rglob("*")) - before if path.is_file()} == {out}
    cells = {
        c
        for path in out.glob("*.csv")
        for row in csv.reader(path.read_text("utf-8").splitlines())
        for c in row
    }
    assert {"'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "'=cmd|../x"} <= cells
    for cell in (cell for cell in cells if cell.startswith(("=", "+", "-", "@"))):
        assert float(cell) <= 0


@pytest.mark.parametrize(
    "command", [["run"], ["check"], ["run", "--table", "means"], ["run", "--format", "json"]]
)
def test_no_escape_codes_in_results(study, command):
    done = genova(*command, study)
    assert done.status == 0
    assert not set("\x1b\x07\u202e") & set(done.out + done.err)


def test_markup_is_shown_as_written(study):
    assert "[bold]x[/bold]" in genova("run", study).out


@pytest.mark.parametrize("content", ["p,i,score\n1,1,\x1b[2J\n1,2,3\n", "p,\x1b[2J,score\n1,1,2\n1,2,3\n"])
def test_no_escape_codes_in_errors(tmp_path, content):
    (tmp_path / "a.csv").write_text(content)
    done = genova("analyze", tmp_path / "a.csv", "--design", "p x i")
    assert (done.status, "?[2J" in done.err, "\x1b" in done.err) == (2, True, False)


def test_an_input_is_never_overwritten_and_nothing_is_half_written(tmp_path):
    (tmp_path / "b.csv").write_text("scores")
    with pytest.raises(GenovaError, match="would overwrite an input"):
        write_all(tmp_path, {"a.csv": "new", "b.csv": "new"}, [tmp_path / "b.csv"])
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"b.csv": "scores"}
