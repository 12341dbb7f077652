"""Searches over several variables, against listing every design."""

import numpy as np
import pytest

import genova_py
from genova_py.errors import GenovaError
from tests.joint.support import NAMES, one, simulated, tables, where

DESIGN = "p x o x i"
TOTAL = {"total": {"a": 0.2, "b": 0.5, "c": 0.3}}
COST = {"o": 3, "i": 1.5, "o*i": 0.7}


def every_design(scores, keys, study, split, measure):
    """Return the cost and the measure of each design, from a D study that lists them all."""
    items = dict.fromkeys(NAMES, "1..3") if split else "1..3"
    found = tables(scores, DESIGN, d_studies=[{**study, "sizes": {"o": "1..2", "i": items}}], **keys)
    rows = where(found["d_study"], variable="total")
    quantity, _, end = measure.partition(".")
    values = [row[quantity] for row in rows]
    if end:
        values = [row[end] for row in where(found["uncertainty"], variable="total", quantity=quantity)]
    costs = [3 * row["n_o"] + 1.5 * row["n_i"] + 0.7 * row["n_o"] * row["n_i"] for row in rows]
    return np.array(costs), np.array(values, dtype=float)


@pytest.mark.parametrize(
    ("seed", "linked", "study", "measure", "gaps"),
    [
        (0, ["o"], {}, "phi", False),
        (1, ["o"], {}, "erho2", True),
        (2, ["o"], {"fixed": "i"}, "phi", False),
        (3, ["o"], {"universe": {"i": 6}, "design": "p x (i:o)"}, "erho2", False),
        (4, ["o", "i"], {"metric": "total"}, "phi", True),
        (5, ["o", "i"], {"linked": ["o"]}, "phi", False),
        (6, ["o", "i"], {}, "phi.lower", False),
        (7, ["o"], {}, "erho2.lower", False),
    ],
)
def test_the_optimum_is_that_of_an_exhaustive_search(seed, linked, study, measure, gaps):
    scores = simulated(DESIGN, (30, 4, 5), seed)
    if gaps:
        scores[np.random.default_rng(seed).random(scores.shape) < 0.1] = np.nan
    keys = {
        "linked": linked,
        "composites": TOTAL,
        "uncertainty": {"methods": "normal"} if "." in measure else "none",
    }
    costs, values = every_design(scores, keys, study, "i" not in study.get("linked", linked), measure)
    level, budget = float(np.quantile(values, 0.6)) - 1e-9, float(np.quantile(costs, 0.4)) + 1e-6
    aims = [{"target": f"{measure} >= {level}"}, {"budget": budget, "maximize": measure}]
    studies = [
        {**study, "optimize": {**aim, "cost": COST, "limits": {"o": "1..2", "i": "1..3"}}} for aim in aims
    ]
    found = tables(scores, DESIGN, d_studies=studies, **keys)
    cheapest, best = (one(found["optimum"], study=name, chosen=True) for name in "12")
    assert cheapest["cost"] == pytest.approx(costs[values >= level].min())
    assert best["value"] == pytest.approx(values[costs <= budget].max())
    for row in (cheapest, best):
        shown = one(found["d_study"], study=row["study"], variable="total")
        assert [shown[key] for key in ("n_o", "n_i", "erho2", "phi")] == pytest.approx(
            [row[key] for key in ("n_o", "n_i", "erho2", "phi")]
        )


def subtests(**keys):
    """Return a run on three uncorrelated subtests whose error standard deviations are 1, 2 and 3."""
    control = {
        "design": "p x i",
        "facets": {"p": 100, "i": 10},
        "variables": {"names": NAMES},
        "components": {"p": np.eye(3).tolist(), "i": [0, 0, 0], "pi": [1, 4, 9]},
    }
    return genova_py.run(control | keys).runs[0]


def test_items_are_split_in_proportion_to_weight_times_error_sd():
    """That is the known optimum of Σ w²σ²/n for a given Σn."""
    run = subtests(composites={"t": {"a": 3, "b": 1, "c": 1}}, d_studies={"optimize": {"budget": 240}})
    assert [row["n_i"] for row in run.tables["d_study"]] == [90, 60, 90, 240]
    assert one(run.tables["optimum"], chosen=True)["n_i:b"] == 60
    assert "n(i) = 90 for a, 60 for b, 90 for c" in run.summary[-1]


def test_the_default_composite_keeps_its_weights_and_says_so():
    run = subtests(d_studies={"optimize": {"target": "erho2 >= 0.8"}})
    assert [row["weight"] for row in run.tables["weights"]] == pytest.approx([1 / 3] * 3)
    assert [row["n_i"] for row in run.tables["d_study"]] == [8, 16, 24, 48]
    assert "held_weights" in [note.code for note in run.notes]


def test_a_search_for_one_variable_leaves_the_others_as_they_are():
    run = subtests(d_studies={"optimize": {"target": "erho2 >= 0.9", "variable": "B"}})
    assert [row["n_i"] for row in run.tables["d_study"][:3]] == [10, 36, 10]
    assert one(run.tables["optimum"], chosen=True)["cost"] == 36


@pytest.mark.parametrize("aim", [{"target": "phi >= 0.99", "limits": {"i": "1..5"}}, {"budget": 2}])
def test_a_search_that_finds_nothing_gives_the_nearest_miss(aim):
    run = subtests(d_studies={"optimize": aim})
    assert not where(run.tables["optimum"], chosen=True)
    assert run.tables["d_study"][-1]["n_i"] == (15 if "target" in aim else 3)
    assert "unreachable" in [note.code for note in run.notes]


def test_a_requirement_is_about_the_first_composite_unless_it_names_a_score():
    run = subtests(require=["erho2 >= 0.6", {"variable": "c", "test": "erho2.lower >= 0.6"}])
    assert [(row["variable"], row["passed"]) for row in run.tables["requirements"]] == [
        ("composite", True),
        ("c", False),
    ]
    assert len(subtests(composites="none", require="phi >= 0.5").tables["requirements"]) == 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"d_studies": {"optimize": {"budget": 9, "variable": "d"}}}, 'no variable "d"'),
        ({"d_studies": {"optimize": {"budget": 9}, "composites": "none"}}, "no composite to aim at"),
        ({"d_studies": {"optimize": {"budget": 9}, "metric": "total"}}, "would change what a sum"),
        ({"require": {"variable": "composit", "test": "phi > 0"}}, 'Did you mean "composite"'),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(GenovaError, match=message):
        subtests(**keys)
