"""`genova init` on files with several criteria or subscales."""

import numpy as np
import pytest
import yaml

import genova_py
from genova_py.init import control_file
from tests.joint.support import one, simulated

CRITERIA = ["content", "language", "style"]
SCORES = np.round(simulated("p x i", (30, 4)), 2)


def proposed(tmp_path, header, rows):
    """Return the keys that init proposes for a table, and the D study of a run with them."""
    (tmp_path / "scores.csv").write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))
    keys = yaml.safe_load(control_file(str(tmp_path / "scores.csv"), []))
    return keys, genova_py.run(keys).table("d_study")


def expected(scores, **keys):
    found = genova_py.analyze(scores, "p x i", variables=CRITERIA, **keys).table("d_study")
    return pytest.approx(one(found, variable="composite")["phi"])


def test_a_column_for_each_criterion(tmp_path):
    rows = [[f"S{p}", "ABCD"[r], *SCORES[p, r]] for p in range(30) for r in range(4)]
    keys, found = proposed(tmp_path, ["student", "rater", *CRITERIA], rows)
    assert (keys["design"], keys["variables"]) == ("student x rater", {"scores": CRITERIA})
    assert "are variables" in keys["unconfirmed"][0]
    assert one(found, variable="composite")["phi"] == expected(SCORES)


@pytest.mark.parametrize(
    ("header", "linked"),
    [("{}_R{}", ["i"]), ("{} Prüfer {}", ["i"]), ("{} juez {}", ["i"]), ("{}{}", []), ("{}_Q{}", [])],
)
def test_raters_in_the_headers_are_linked_and_items_are_not(tmp_path, header, linked):
    headers = [header.format(name, level + 1) for level in range(4) for name in CRITERIA]
    keys, found = proposed(
        tmp_path, ["student", *headers], [[f"S{p}", *SCORES[p].ravel()] for p in range(30)]
    )
    assert keys["data"]["pattern"].startswith("{variable}")
    assert one(found, variable="composite")["phi"] == expected(SCORES, linked=linked)


def test_subscales_of_unequal_length(tmp_path):
    kept = [(v, i) for v in range(3) for i in range(4 - v)]
    rows = [[f"S{p}", *(SCORES[p, i, v] for v, i in kept)] for p in range(30)]
    keys, found = proposed(tmp_path, ["student", *(f"{CRITERIA[v]}_{i + 1}" for v, i in kept)], rows)
    assert (keys["design"], keys["variables"]) == ("student x item", {"linked": ["student"]})
    assert [row["n_item"] for row in found] == [4, 3, 2, 9]


@pytest.mark.parametrize(
    "header", [["student", "task", "Ann", "Bob", "Cem"], ["student", "rater", "Q1", "Q2", "Q3"]]
)
def test_names_of_raters_and_numbered_items_stay_a_facet(tmp_path, header):
    rows = [[f"S{p}", "ABCD"[r], *SCORES[p, r]] for p in range(30) for r in range(4)]
    assert "variables" not in proposed(tmp_path, header, rows)[0]
