"""Every finding has words, and the manual's table of codes is true."""

import json
import re
from importlib import import_module

import pytest

from genova_py.gstudy.findings import NotConverged
from genova_py.model.findings import Finding
from genova_py.report.prose.notes import catalogue
from tests.helpers import ROOT, genova

SOURCE = ROOT / "genova_py"


def test_every_kind_of_finding_is_worded_by_the_module_of_its_package():
    for path in SOURCE.rglob("findings.py"):
        module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for kind in vars(module).values():
            if isinstance(kind, type) and issubclass(kind, Finding) and kind is not Finding:
                assert kind in catalogue(), kind
                assert (SOURCE / "report/prose/notes" / f"{path.parent.name}.py").exists(), kind
    assert all(kind.__module__.endswith(".findings") for kind in catalogue())


def test_the_manual_lists_each_code_with_its_severity():
    rows = re.findall(r"^\| `(\w+)` \| (.*?) \|", (ROOT / "docs/notes.md").read_text("utf-8"), re.MULTILINE)
    listed = {(code, severity) for code, cell in rows if cell != "unused" for severity in cell.split(" or ")}
    assert listed == {(code, one) for code, some in catalogue().values() for one in some.split(" or ")}
    assert [code for code, _ in rows] == sorted(dict(rows))


def test_a_finding_cannot_be_changed():
    finding = NotConverged("reml", iterations=200)
    assert (finding.estimator, finding.iterations) == ("reml", 200)
    with pytest.raises(AttributeError):
        finding.iterations = 1


def test_json_tells_warnings_from_notes(tmp_path):
    """With one rater for each person and task, a D study of two raters is not determined."""
    rows = [
        f"{p},{t},{(p + t) % 3},{(7 * p + 3 * t + p * t * t) % 5 + p}" for p in range(9) for t in range(4)
    ]
    (tmp_path / "scores.csv").write_text("\n".join(["p,t,r,score", *rows]))
    options = ["--design", "r:(p x t)", "--set", "omit=pt", "--size", "r=4", "--format", "json", "--quiet"]
    done = genova("analyze", tmp_path / "scores.csv", *options)
    severities = {note["code"]: note["severity"] for note in json.loads(done.out)["runs"][0]["notes"]}
    assert (severities["undetermined"], severities["omitted"]) == ("warning", "note")
    assert "do NOT determine" in done.err and "Left out of the model" not in done.err
