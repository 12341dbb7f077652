"""D studies of unbalanced data: the pattern that was observed, and effective sizes."""

from statistics import harmonic_mean

import numpy as np
import pytest

from tests.oracles import dense, replication
from tests.oracles.designs import P_I, P_I_O, P_IH, PC_I, draw, layout, model, random_table
from tests.oracles.product import (
    analyze,
    assert_parts_add_up,
    by_effect,
    from_components,
    note,
    universes,
    variances,
)


def subtests(seed=0):
    """Every person takes the same 2, 4 and 3 items."""
    table = draw(np.random.default_rng(seed), P_IH, {"p": 8, "i": 4, "h": 3})
    return table.take(table.levels["i"] < np.array([2, 4, 3])[table.levels["h"]])


@pytest.mark.parametrize("seed", range(30))
def test_variances_are_those_of_giving_the_same_pattern_again(seed):
    table = random_table(seed, sizes=(3, 4), missing=0.25)
    target = table.model.outermost[seed % len(table.model.outermost)]
    results = analyze(table, object=target, negative="keep")
    assert variances(results) == pytest.approx(
        replication.variances(table, by_effect(results), target), rel=1e-9
    )
    assert_parts_add_up(results)


def test_objects_within_a_fixed_nest():
    table = draw(np.random.default_rng(1), PC_I, {"p": 5, "c": 3, "i": 4}, missing=0.25)
    results = analyze(table, object="p", fixed="c", negative="keep")
    assert variances(results) == pytest.approx(replication.variances(table, by_effect(results), "cp", "c"))


def test_objects_across_nests_share_the_error_of_their_own_nest():
    """Two persons of one class have its interaction with the items in common: no relative error to them."""
    table = draw(np.random.default_rng(2), PC_I, {"p": 4, "c": 3, "i": 5})
    table = table.take((table.levels["c"] > 0) | (table.levels["p"] < 2))
    results = analyze(table, object="p", negative="keep")
    c, apart = by_effect(results), 1 - (2 * 1 + 4 * 3 + 4 * 3) / (10 * 9)
    tau, _, absolute, mean = replication.variances(table, c, "cp")
    assert variances(results) == pytest.approx([tau, (apart * c["ci"] + c["cip"]) / 5, absolute, mean])


@pytest.mark.parametrize("keys", [{"fixed": "h"}, {"facets": universes(h="fixed")}])
def test_fixed_subtests_weigh_as_their_numbers_of_items(keys):
    components = by_effect(analyze(subtests()))
    results = analyze(subtests(), negative="keep", **keys)
    assert variances(results) == pytest.approx(replication.variances(subtests(), components, "p", "h"))
    assert by_effect(results, "divisor", "d_components")["h"] == pytest.approx(81 / (4 + 16 + 9))
    assert_parts_add_up(results)


def test_unequal_weights_on_a_fixed_facet_are_error():
    """What persons differ by is what it is with the facet random; fixing only moves part of it to σ²(τ)."""
    table = draw(np.random.default_rng(3), P_I_O, {"p": 9, "i": 4, "o": 3}, missing=0.3)
    random, fixed = (analyze(table, negative="keep", fixed=list(f)) for f in ("", "o"))
    shares = np.array([np.bincount(table.levels["o"][table.levels["p"] == p], minlength=3) for p in range(9)])
    shares = shares / shares.sum(axis=1, keepdims=True)
    common = max((shares @ shares.T)[~np.eye(9, dtype=bool)].mean(), 1 / 3)
    c = by_effect(random)
    moved = np.array([c["op"], -c["op"], -c["op"] - c["o"]]) * common
    assert variances(fixed)[:3] == pytest.approx(variances(random)[:3] + moved)
    assert_parts_add_up(fixed)


@pytest.mark.parametrize(
    "study",
    [
        {},
        {"fixed": "h"},
        {"fixed": "i"},
        {"universe": {"h": 8}},
        {"universe": {"i": 9, "h": 8, "p": 500}},
        {"universe": {"i": 9}, "fixed": "h"},
        {"universe": {"h": 8}, "fixed": "i"},
        {"object": "h"},
        {"object": "i", "fixed": "h"},
        {"metric": "total"},
    ],
    ids=str,
)
def test_one_missing_score_in_thousands_changes_next_to_nothing(study):
    sizes = {"p": 200, "i": 4, "h": 3}
    table = draw(np.random.default_rng(4), P_IH, sizes).take(slice(1, None))
    results = analyze(table, d_studies=[study])
    balanced = from_components(P_IH, sizes, by_effect(results, "used"), d_studies=[study])
    assert variances(results) == pytest.approx(variances(balanced), rel=5e-3)


def test_the_total_metric_counts_the_scores_that_were_added():
    mean, total = (analyze(subtests(), metric=metric) for metric in ("mean", "total"))
    assert variances(total) == pytest.approx(9**2 * np.array(variances(mean)))
    assert_parts_add_up(total)


def test_sizes_that_are_not_given_are_shown_as_harmonic_means():
    (row,) = analyze(subtests(), sizes={"h": 5}).table("d_study")
    assert [row[f"n_{f}"] for f in "pih"] == pytest.approx([8, harmonic_mean([2, 4, 3]), 5])


def test_a_facet_that_is_evened_without_a_size_takes_its_harmonic_mean_and_the_report_says_so():
    results = analyze(subtests(), d_studies=[{"sizes": {"h": 5}, "pool": {"i": "crossed"}}])
    (row,), c = results.table("d_study"), by_effect(results, "used")
    assert row["relative_error_variance"] == pytest.approx(
        c["hp"] / 5 + c["hip"] / 5 / harmonic_mean([2, 4, 3])
    )
    assert "i = 2.769" in note(results, "effective_sizes")


def test_a_new_size_for_a_facet_with_accidental_gaps_plans_a_complete_design():
    table = draw(np.random.default_rng(5), P_I, {"p": 20, "i": 15}, 0.1)
    results = analyze(table, sizes={"i": 3})
    wanted = replication.variances(layout(P_I, {"p": 20, "i": 3}), by_effect(results, "used"), "p")
    assert variances(results) == pytest.approx(wanted)


def test_a_finite_population_adds_no_absolute_error_where_each_object_has_its_own_items():
    table = draw(np.random.default_rng(6), model("i:p", i="p"), {"i": 5, "p": 6})
    for rows in (slice(None), slice(2, None)):
        (row,) = analyze(table.take(rows), facets=universes(p=10)).table("d_study")
        assert row["phi"] == pytest.approx(row["erho2"], rel=1e-12)


def test_an_effective_size_never_exceeds_a_fixed_facets_universe():
    """Few persons took the short subtest, so the average person meets longer ones than the average is."""
    table = draw(np.random.default_rng(7), model("p x o x (i:h)", i="h"), {"p": 8, "o": 2, "i": 4, "h": 2})
    table = table.take((table.levels["h"] == 0) | (table.levels["i"] < 2) & (table.levels["p"] < 3))
    results = analyze(table, facets=universes(i="fixed"), sizes={"o": 3})
    assert results.table("d_study")[0]["n_i"] == pytest.approx(harmonic_mean([4, 2]))
    assert_parts_add_up(results)


def test_fixed_raters_who_take_turns_define_one_universe_score():
    """Each person meets 2 of the 4 raters. With no person variance, σ²(τ) is 0 and not below it."""
    table = draw(np.random.default_rng(8), P_I, {"p": 8, "i": 4})
    table = table.take((table.levels["p"] + table.levels["i"]) % 4 < 2)
    for y in (table.y, table.y - dense.averaging(table, "p") @ table.y):
        results = analyze(table.scored(y), facets=universes(i="fixed"))
        assert variances(results)[0] == pytest.approx(by_effect(results, "used")["p"], abs=1e-12)
