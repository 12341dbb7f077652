"""What users stored with a release must mean the same in every later one."""

import json

import pytest

from tests.helpers import ROOT, genova

STORED = ROOT / "tests" / "stored"


def report(control):
    return json.loads(genova("run", control, "--format", "json").out)


def assert_holds_the_stored_report(found, corrected=lambda row: False):
    """The stored numbers guard the meaning of keys and columns; other tests show that they are right."""
    stored = json.loads((STORED / "format-1.json").read_text())
    (before,), (now,) = stored["runs"], found["runs"]
    assert set(stored) <= set(found)
    assert set(before) <= set(now)
    assert {note["code"] for note in before["notes"]} <= {note["code"] for note in now["notes"]}
    for name, rows in before["tables"].items():
        for old, new in zip(rows, now["tables"][name][: len(rows)], strict=True):
            assert set(old) <= set(new)
            drawn = name == "bootstrap" or old.get("method", "").startswith(
                "boot"
            )  # numpy may change its draws
            if not drawn and not corrected(old):
                assert {key: new[key] for key in old} == pytest.approx(old)


def test_a_version_1_control_file_still_gives_all_of_its_format_1_report():
    """Only Φ(λ) differs, which is corrected."""
    found = report(STORED / "version-1.yaml")
    assert_holds_the_stored_report(
        found, lambda row: "phi_lambda" in row or row.get("quantity") == "phi_lambda"
    )


def test_one_line_gives_back_the_stored_phi_lambda(tmp_path):
    text = (STORED / "version-1.yaml").read_text().replace("../..", ROOT.as_posix())
    (tmp_path / "version-1.yaml").write_text(text.replace("cut_scores:", "mean_error: d_study, cut_scores:"))
    assert_holds_the_stored_report(report(tmp_path / "version-1.yaml"))
