"""Differences and their errors, against scipy's tests and a slow G study of each pair's differences."""

import numpy as np
import pytest
from scipy import stats

import genova_py
from tests.helpers import codes
from tests.oracles.differences import crossed_effects, mean_and_error


def scores(shape, missing=0.0, seed=0):
    """Scores with an effect for the first axis with each other one, and for each axis alone."""
    random = np.random.default_rng(seed)
    table = random.normal(size=shape)
    for axis in range(len(shape)):
        for axes in ({axis}, {0, axis}):
            table += random.normal(0, 0.6, [n if k in axes else 1 for k, n in enumerate(shape)])
    return np.where(random.random(shape) < missing, np.nan, table)


def compared(table, design, **keys):
    return genova_py.analyze(table, design, **{"compare": True, "object": "m", "uncertainty": "none", **keys})


def pairs(results):
    rows = results.table("comparisons")
    return [(int(row["level"]) - 1, int(row["other"]) - 1, row) for row in rows]


def assert_is_the_test(row, test):
    assert (row["p"], row["df"]) == pytest.approx((test.pvalue, test.df), rel=1e-9)
    assert (row["lower"], row["upper"]) == pytest.approx(tuple(test.confidence_interval()), rel=1e-9)


@pytest.mark.parametrize(("questions", "missing"), [(2, 0), (3, 0), (40, 0), (40, 0.3)])
def test_one_random_facet_gives_the_paired_t_test(questions, missing):
    table = scores((5, questions), missing)
    results = compared(table, "m x q")
    assert len(pairs(results)) == 10
    for a, b, row in pairs(results):
        assert_is_the_test(row, stats.ttest_rel(table[a], table[b], nan_policy="omit"))
        assert row["shared"] == np.isfinite(table[a] - table[b]).sum()
    for row in results.table("ranking"):
        own = table[int(row["level"]) - 1]
        interval = stats.ttest_1samp(own, 0, nan_policy="omit").confidence_interval()
        assert (row["lower"], row["upper"]) == pytest.approx(tuple(interval))


@pytest.mark.parametrize(
    ("design", "keys"), [("m x q x j", {"fixed": "j"}), ("m x (j:q)", {"fixed": "j"}), ("j:(m x q)", {})]
)
def test_fixed_facets_and_repeats_are_averaged_first(design, keys):
    table = scores((6, 12, 2))
    if design != "j:(m x q)":
        table -= 0.9 * table.mean(axis=2, keepdims=True)  # the questions' own component is now negative
    given = {"m x q x j": table, "m x (j:q)": table.transpose(0, 2, 1), "j:(m x q)": table.transpose(2, 0, 1)}
    for a, b, row in pairs(compared(given[design], design, **keys)):
        assert_is_the_test(row, stats.ttest_rel(table[a].mean(axis=1), table[b].mean(axis=1)))


def test_unequal_repeats_weigh_each_question_alike():
    table = scores((3, 15, 4), 0.25)
    for a, b, row in pairs(compared(table.transpose(2, 0, 1), "r:(m x q)")):
        assert_is_the_test(row, stats.ttest_rel(np.nanmean(table[a], axis=1), np.nanmean(table[b], axis=1)))


@pytest.mark.parametrize("clusters", [2, 3, 8])
def test_equal_clusters_give_the_t_test_on_their_means(clusters):
    table = scores((7, clusters, 5))
    checked = 0
    for a, b, row in pairs(compared(table.transpose(0, 2, 1), "m x (q:c)")):
        if stats.f_oneway(*(table[a] - table[b])).statistic >= 1:
            assert_is_the_test(row, stats.ttest_rel(table[a].mean(axis=1), table[b].mean(axis=1)))
            checked += 1
    assert checked > 5


@pytest.mark.parametrize("missing", [0, 0.15])
@pytest.mark.parametrize(
    ("design", "shape", "effects"),
    [
        ("m x q x j", (4, 9, 4), crossed_effects(2)),
        ("m x q x j x w", (3, 6, 4, 3), crossed_effects(3)),
        ("m x (q:c)", (4, 6, 5), [(1,), (0, 1)]),
        ("m x (q:c) x j", (3, 5, 4, 3), [(1,), (2,), (0, 1), (1, 2), (0, 1, 2)]),
    ],
)
def test_errors_are_those_of_a_g_study_of_the_differences(design, shape, effects, missing):
    table = scores(shape, missing, seed=1)
    results = compared(table, design)
    for a, b, row in pairs(results):
        assert (row["difference"], row["se"]) == pytest.approx(mean_and_error(table[a] - table[b], effects))
    for row in results.table("ranking"):
        assert (row["mean"], row["se"]) == pytest.approx(
            mean_and_error(table[int(row["level"]) - 1], effects)
        )


def test_several_negative_components_count_as_the_most_negative_alone():
    table = np.random.default_rng(0).normal(size=(12, 8, 6, 4))
    weights = {"c": 6, "j": 4, "q:c": 48, "cj": 24, "qj:c": 192}
    seen = set()
    for a, b, row in pairs(compared(table, "m x (q:c) x j")):
        own = genova_py.analyze(table[a] - table[b], "(q:c) x j", uncertainty="none").table("components")
        parts = np.array([one["estimate"] / weights[one["effect"]] for one in own])
        expected = max(parts.sum() - min(parts.min(), 0), parts[-1])
        assert row["se"] ** 2 == pytest.approx(expected)
        assert (row["p"] < 0.05) == (row["lower"] > 0 or row["upper"] < 0)
        zeroed = np.maximum(parts, 0).sum()
        seen.add("floor" if expected == parts[-1] else "less" if expected < 0.99 * zeroed else "plain")
    assert seen == {"floor", "less", "plain"}


def test_an_omitted_interaction_is_pooled():
    table = scores((3, 9, 4))
    for a, b, row in pairs(compared(table, "m x q x j", omit=["mj"])):
        assert row["se"] == pytest.approx(mean_and_error(table[a] - table[b], [(0,), (0, 1)])[1])


def test_a_finite_universe_has_its_correction():
    table = scores((2, 20))
    ((_, _, row),) = pairs(compared(table, "m x q", facets={"q": {"universe": 50}}))
    assert row["se"] == pytest.approx(stats.sem(table[0] - table[1]) * (1 - 20 / 50) ** 0.5)


def test_objects_that_share_nothing_get_the_two_sample_t_test():
    table = scores((2, 12), 0.2)
    ((a, b, row),) = pairs(compared(table.T, "q:m"))
    assert_is_the_test(row, stats.ttest_ind(table[a], table[b], nan_policy="omit"))
    assert (row["method"], row["shared"]) == ("pooled", 0)


def test_pupils_count_as_error_when_schools_are_compared():
    """Pupils shift all items alike, so the items' spread alone would miss them."""
    random = np.random.default_rng(2)
    table = random.normal(size=(8, 2, 10)) + random.normal(size=(8, 2, 1)) * 2 + random.normal(size=(2, 10))
    ((_, _, row),) = pairs(compared(table, "(p:m) x q"))
    ms = {one["effect"]: one["ms"] for one in genova_py.analyze(table, "(p:m) x q").table("anova")}
    assert row["se"] ** 2 == pytest.approx(2 * (ms["mq"] + ms["p:m"] - ms["pq:m"]) / 80)
    assert 9 < row["df"] < 23


def test_other_raters_bring_their_severity_into_a_pooled_error():
    table = scores((30, 8), seed=3)
    table[0, 3:], table[1, :4] = np.nan, np.nan
    results = compared(table, "m x r")
    used = {one["effect"]: one["used"] for one in results.table("components")}
    ((a, b, row),) = (one for one in pairs(results) if one[2]["method"] == "pooled")
    assert {a, b} == {0, 1}
    assert row["difference"] == pytest.approx(np.nanmean(table[a]) - np.nanmean(table[b]))
    assert row["se"] ** 2 == pytest.approx((used["r"] + used["mr"]) * (1 / 3 + 1 / 4))
    assert {"pooled_pairs", "unequal_cells"} <= codes(results)


def test_two_ratings_that_differ_alike_are_no_certainty():
    results = compared(np.array([[4, 4], [3, 3], [5, 2], [1, 4], [2, 3]]), "m x r")
    row = next(row for a, b, row in pairs(results) if (a, b) == (0, 1))
    assert (row["method"], row["verdict"]) == ("pooled", "undecided")
    assert row["se"] > 1


def test_with_no_spread_anywhere_a_few_scores_decide_nothing():
    results = compared(np.array([[1, 1, 1], [0, 0, 0]]), "m x q")
    ((_, _, row),) = pairs(results)
    assert (row["difference"], row["se"], row["p"], row["verdict"]) == (1, None, None, "undecided")
    assert "no_pair_error" in codes(results)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_identical_objects_do_not_differ_at_all(missing):
    table = scores((4, 30, 3)) / 7
    table[3] = table[1]
    table[np.isnan(scores(table.shape, missing))] = np.nan
    results = compared(table, "m x q x j")
    row = next(row for a, b, row in pairs(results) if {a, b} == {1, 3})
    assert (row["difference"], row["se"], row["lower"], row["p"]) == (0, 0, 0, 1)
    assert "no_spread" in codes(results)


@pytest.mark.parametrize("missing", [0, 0.2])
def test_an_offset_and_a_unit_change_nothing(missing):
    table = scores((4, 20, 3), missing).round(2)
    plain = [row["p"] for _, _, row in pairs(compared(table, "m x q x j"))]
    for moved in (table + 1e8, table * 1e-12):
        assert [row["p"] for _, _, row in pairs(compared(moved, "m x q x j"))] == pytest.approx(
            plain, rel=1e-5
        )


@pytest.mark.parametrize(("judges", "least", "most"), [(2, 0, 0.08), (3, 0.02, 0.08), (5, 0.02, 0.07)])
def test_equal_models_are_seldom_told_apart(judges, least, most):
    random = np.random.default_rng(judges)
    shape = (900, 60, judges)
    table = random.normal(size=shape) + random.normal(0, 0.5**0.5, (900, 60, 1))
    table += random.normal(0, 0.15**0.5, (900, 1, judges))
    found = [compared(part, "m x q x j").table("comparisons") for part in np.split(table, 10)]
    assert least <= np.mean([row["p"] < 0.05 for rows in found for row in rows]) < most


@pytest.mark.parametrize("judges", [3, 4])
def test_judges_who_agree_by_chance_give_no_tiny_p_values(judges):
    """Satterthwaite's df alone give p < .001 some twenty times too often here, which Holm cannot mend."""
    random = np.random.default_rng(judges)
    table = random.normal(size=(600, 60, judges)) + random.normal(0, 0.4, (600, 1, judges))
    found = [compared(part, "m x q x j").table("comparisons") for part in np.split(table, 6)]
    assert np.mean([row["p"] < 0.001 for rows in found for row in rows]) < 0.002
