"""What the default interval promises. `make coverage-study` measures its coverage in full."""

import numpy as np
import pytest
from scipy import stats

import genova_py
from benchmarks.conditions import COMPLETE, control
from benchmarks.coverage import hard, standard
from genova_py.uncertainty import distributions
from tests.helpers import ROOT, codes

METHODS = {"methods": ["robust", "normal", "jackknife"]}
FROM_ABSOLUTE_ERROR = ("absolute_error_variance", "absolute_sem", "smallest_detectable_change")


def by_method(results):
    table = results.table("uncertainty")
    return [[row for row in table if row["method"] == method] for method in METHODS["methods"]]


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("binary", [False, True])
def test_it_holds_the_pivots_interval_and_has_the_larger_error(binary, missing):
    random = np.random.default_rng(1)
    table = random.gamma(1, size=(30, 5, 4)) + random.gamma(1, size=(30, 1, 1)) + random.normal(size=(5, 1))
    table = np.where(random.random(table.shape) < missing, np.nan, table > 1.2 if binary else table)
    wider = 0
    for robust, normal, jackknife in zip(
        *by_method(genova_py.analyze(table, "p x i x o", **METHODS)), strict=True
    ):
        assert robust["se"] == max(normal["se"], jackknife["se"])
        if binary and robust["quantity"] in FROM_ABSOLUTE_ERROR:
            continue  # these may be shorter: see test_binary.py
        assert 0 <= robust["lower"] <= normal["lower"] <= normal["upper"] <= robust["upper"]
        assert robust["upper"] < 1 or robust["quantity"] not in ("erho2", "phi")
        wider += robust["upper"] > normal["upper"]
    assert wider


def test_without_scores_it_is_the_pivot_and_says_so():
    keys = {"design": "p x i", "facets": {"p": 30, "i": 6}, "mean_squares": {"p": 9, "i": 7, "pi": 2}}
    results = genova_py.run({**keys, "uncertainty": METHODS})
    robust, normal, _ = by_method(results)
    assert [{**row, "method": "normal"} for row in robust] == normal
    assert "no_jackknife" in codes(results)


def test_a_longer_test_has_a_higher_lower_bound():
    """The few levels of one facet must not be magnified by what the jackknife finds in another."""
    keys = {"pattern": "day{o}_item{i}", "sizes": {"o": [1, 2, 3, 4], "i": 16}}
    results = genova_py.analyze(ROOT / "sample_data/retest.csv", "person x i x o", **keys)
    lower = [row["lower"] for row in results.table("uncertainty") if row["quantity"] == "phi"]
    assert 0 < lower[0] < lower[1] < lower[2] < lower[3]
    assert "o (2 levels)" in next(n.message for n in results.runs[0].notes if n.code == "few_levels")


def test_it_covers_the_residual_of_binary_scores_where_normal_theory_fails():
    rows = standard.measure(control(COMPLETE["p x i, 200 x 20"], "binary"), 150, 1)
    # With 150 trials, a true coverage of 93% falls below 86% once in a thousand runs.
    assert min(standard.coverages(rows, "robust").values()) >= 86
    assert standard.coverages(rows, "satterthwaite")["pi"] < 70
    assert "`satterthwaite`" in standard.summaries({("p x i", "binary", 0.0): rows})["coverage-overall"]


@pytest.mark.parametrize("df", [1, 2, 3.5, 19, 400, 1e6])
def test_the_quick_quantiles_are_scipys(df):
    assert distributions.student(0.975, df) == pytest.approx(stats.t.ppf(0.975, df), rel=1e-4)
    midpoints = (np.arange(distributions.DRAWS) + 0.5) / distributions.DRAWS
    exact = df / stats.chi2.ppf(midpoints, df)
    assert distributions.chi_square_ratios(df)[40:-40] == pytest.approx(exact[40:-40], rel=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_absolute_error_is_never_bounded_below_relative_error(seed):
    random = np.random.default_rng(seed)
    table = random.normal(size=(8, 2, 3)) + random.normal(size=(8, 1, 1))
    rows = {row["quantity"]: row for row in genova_py.analyze(table, "p x i x o").table("uncertainty")}
    for end in ("lower", "estimate", "upper"):
        assert rows["absolute_error_variance"][end] >= rows["relative_error_variance"][end]
        assert rows["phi"][end] <= rows["erho2"][end]


def test_one_outstanding_object_does_not_push_a_clear_signal_down_to_zero():
    random = np.random.default_rng(0)
    table = random.normal(size=(11, 20)) + np.r_[8, np.zeros(10)][:, None] + random.normal(size=20)
    robust, normal, jackknife = by_method(genova_py.analyze(table, "p x i", **METHODS))
    assert jackknife[0]["lower"] == 0
    assert all(
        0 < r["lower"] < n["lower"]
        for r, n in zip(robust, normal, strict=True)
        if r["quantity"] in ("p", "phi")
    )


def test_it_covers_with_three_raters_of_unequal_precision():
    """With 200 trials, a true coverage of 92% falls below 85% once in three thousand runs. Normal theory
    covers 30% here."""
    found = hard.measure(hard.TUNED["200 x 3, s = 0.6"], 200)
    assert min(one["covers"] for one in found.values()) >= 85


@pytest.mark.parametrize(("condition", "most"), [("100 x 3, normal", 1.6), ("100 x 8, normal", 1.2)])
def test_on_normal_scores_it_is_not_much_wider_than_the_pivot(condition, most):
    assert max(one["width"] for one in hard.measure(hard.TUNED[condition], 150).values()) <= most


def test_raters_that_a_d_study_fixes_are_no_sample_of_raters():
    """So their unequal precision widens nothing, just as when the G study fixes them."""
    random = np.random.default_rng(0)
    table = random.normal(size=(60, 5, 3)) * [0.3, 1, 2] + random.normal(size=(60, 1, 1))
    found = []
    for keys in ({"fixed": ["r"]}, {"facets": {"r": {"universe": "fixed"}}}):
        rows = genova_py.analyze(table, "p x i x r", negative="keep", **keys).table("uncertainty")
        found.append([row for row in rows if row["study"]])
    for by_d_study, by_g_study in zip(*found, strict=True):
        for key in ("se", "lower", "upper"):
            assert by_d_study[key] == pytest.approx(by_g_study[key], rel=1e-6), by_d_study["quantity"]


def test_the_plain_jackknife_still_leaves_three_levels_out_and_only_it_says_so():
    table = np.random.default_rng(0).normal(size=(30, 3))
    alone, both = (
        genova_py.analyze(table, "p x r", methods=methods)
        for methods in (["jackknife"], ["robust", "jackknife"])
    )
    assert [row for row in both.table("uncertainty") if row["method"] != "robust"] == alone.table(
        "uncertainty"
    )
    [left_out] = [note.message for note in both.runs[0].notes if note.code == "jackknife_left_out"]
    assert left_out.startswith("The plain jackknife leaves out r")
