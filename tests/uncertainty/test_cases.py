"""Simulated data sets on which an interval is easily too short, or far too long."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import genova_py
from tests.helpers import codes

CASES = Path(__file__).parent / "cases"


def run(name):
    return genova_py.run(CASES / name / "control.yaml")


def scores(name):
    return np.loadtxt(CASES / name / "data.csv", delimiter=",", skiprows=1)


def intervals(one_run):
    rows = one_run.tables["uncertainty"]
    return {row["quantity"]: (row["lower"], row["upper"]) for row in rows if row["method"] == "robust"}


def test_three_unequal_raters_give_an_interval_for_raters_in_general():
    """Their error variances are 0.25, 0.5 and 0.9, and σ²(pr) is a mean of only those three values."""
    table = scores("three-unequal-raters")[:, -1].reshape(-1, 3)
    covariance = np.cov(table.T)
    # Grubbs's estimate of each rater's own error variance.
    own = [
        covariance[a, a] - covariance[a, b] - covariance[a, c] + covariance[b, c]
        for a, b, c in ((0, 1, 2), (1, 0, 2), (2, 0, 1))
    ]
    assert own == pytest.approx([0.270, 0.469, 0.983], abs=5e-4)
    results = run("three-unequal-raters")
    lower, upper = intervals(results.runs[0])["pr"]
    assert 0 < lower < min(own)
    assert stats.t.interval(0.95, 2, np.mean(own), stats.sem(own))[1] < upper < 10 * np.mean(own)
    assert "jackknife_left_out" not in codes(results)
    assert not any("for these levels" in note.message for note in results.runs[0].notes)


def test_with_two_of_them_the_intervals_are_said_to_hold_for_these_levels_only():
    table = scores("three-unequal-raters")[:, -1].reshape(-1, 3)[:, :2]
    [random] = genova_py.analyze(table, "p x r").runs
    assert any("for r the intervals hold for these levels only" in note.message for note in random.notes)


def test_easy_binary_items_leave_room_above_the_estimate():
    """A normal variable with the components .3, .15 and .55, cut at its tenth percentile: Eρ² is 0.614.

    Intervals that stop at 0.810 here lie wholly below the truth in 7% of such data sets. test_robust.py
    measures the coverage.
    """
    lower, upper = intervals(run("easy-binary-items").runs[0])["erho2"]
    assert 0.4 < lower < 0.614
    assert 0.82 < upper < 0.88


@pytest.mark.parametrize("where", ["G study", "D study"])
def test_ten_lost_scores_leave_the_interval_alone_when_a_facet_is_fixed(where):
    """On the means over m, Feldt's exact interval is 0.955 to 0.983. The second copy lacks ten scores."""
    data = CASES / "fixed-facet-missing" / "data.csv"
    if where == "G study":
        results = run("fixed-facet-missing")
    else:
        results = genova_py.analyze(data, "p x i x m", score="score", by=["copy"], fixed=["m"])
    whole, cut = (intervals(one)["erho2"] for one in results.runs)
    assert whole == pytest.approx((0.955, 0.983), abs=0.015)
    assert cut == pytest.approx(whole, abs=0.005)


def test_a_small_interaction_beside_a_huge_main_effect_has_a_small_upper_end():
    """A fifth of the scores are missing. Data sets drawn from these estimates give Henderson's σ²(pr) a
    standard deviation of 0.89, and 2.08 as its 97.5th percentile."""
    found = intervals(run("component-upper-end").runs[0])
    assert 1.5 < found["pr"][1] < 2.5
    assert all(found[effect][1] < 4 for effect in ("pi", "ir", "pir"))
