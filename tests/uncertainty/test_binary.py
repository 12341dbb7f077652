"""The robust interval on binary scores, whose components add up to μ(1 - μ)."""

import numpy as np
import pytest

import genova_py
from benchmarks.coverage import hard


def scores(seed):
    random = np.random.default_rng(seed)
    return 1.0 * (
        random.normal(size=(60, 10)) + random.normal(0, 0.7, (60, 1)) + random.normal(0, 0.5, 10) > 0
    )


def ends(table, quantity, **options):
    rows = genova_py.analyze(table, "p x i", **options).table("uncertainty")
    return next(np.array([row["lower"], row["upper"]]) for row in rows if row["quantity"] == quantity)


def test_near_a_mean_of_a_half_the_absolute_errors_interval_is_shorter_than_the_pivots_and_still_covers():
    found = hard.measure(hard.TUNED["100 x 10, binary, 50% right"], 100)["absolute_error_variance"]
    assert found["width"] < 0.8
    assert found["covers"] >= 90


def test_easy_items_are_covered():
    """With 200 trials, a true coverage of 95% falls below 90% once in a thousand runs."""
    found = hard.measure(hard.TUNED["100 x 10, binary, 90% right"], 200)["erho2"]
    assert found["covers"] >= 90


@pytest.mark.parametrize("seed", range(3))
def test_how_the_two_values_are_coded_changes_only_the_scale(seed):
    table = scores(seed)
    for quantity, factor in (("absolute_error_variance", 16), ("pi", 16), ("phi", 1)):
        assert ends(7 - 4 * table, quantity) == pytest.approx(factor * ends(table, quantity), rel=1e-6)
    total = ends(table, "absolute_error_variance", d_studies=[{"metric": "total"}])
    assert total == pytest.approx(100 * ends(table, "absolute_error_variance"), rel=1e-6)
