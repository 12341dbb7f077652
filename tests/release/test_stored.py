"""What users stored with a release must mean the same in every later one."""

import json

import pytest

from tests.helpers import ROOT, genova

STORED = ROOT / "tests" / "stored"


def test_a_version_1_control_file_still_gives_all_of_its_format_1_report():
    """The stored numbers guard the meaning of keys and columns; other tests show that they are right."""
    stored = json.loads((STORED / "format-1.json").read_text())
    found = json.loads(genova("run", STORED / "version-1.yaml", "--format", "json").out)
    (before,), (now,) = stored["runs"], found["runs"]
    assert set(stored) <= set(found)
    assert set(before) <= set(now)
    assert {note["code"] for note in before["notes"]} <= {note["code"] for note in now["notes"]}
    for name, rows in before["tables"].items():
        for old, new in zip(rows, now["tables"][name][: len(rows)], strict=True):
            assert set(old) <= set(new)
            if name != "bootstrap" and not old.get("method", "").startswith(
                "boot"
            ):  # numpy may change its draws
                assert {key: new[key] for key in old} == pytest.approx(old)
