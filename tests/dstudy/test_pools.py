"""Which facets the data draw from pools, and what the key `pool` plans."""

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from genova_py.dstudy.pools import pooled_facets
from tests.helpers import codes
from tests.oracles.designs import P_I, P_IH, draw, key, model
from tests.oracles.panels import error_variances, sparse
from tests.oracles.product import (
    analyze,
    by_effect,
    facet_set,
    from_components,
    note,
    observations,
    variances,
)

P_R, P_T_R = model("p x r"), model("p x t x r")
EXAM = {"p": 60, "t": 4}


def reading(table):
    data = observations(table)
    found = pooled_facets(data, facet_set(data.design, "p"))
    return {data.design.facets[f]: key(data.design.name(one.per)) for f, one in found.items()}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("design", "sizes", "missing", "panels", "pooled"),
    [
        (P_R, {"p": 60, "r": 30}, 0, {"r": (2, "p")}, {"r": "p"}),
        (P_R, {"p": 60, "r": 3}, 0, {"r": (2, "p")}, {"r": "p"}),
        (P_R, {"p": 60, "r": 3}, 0.04, {"r": (2, "p")}, {"r": "p"}),
        (P_R, {"p": 60, "r": 12}, 0, {"r": ([1, 2, 5], "p")}, {"r": "p"}),
        (P_R, {"p": 60, "r": 4}, 0, {"r": ([2, 3], "p")}, {"r": "p"}),
        (P_R, {"p": 60, "r": 4}, 0.12, {"r": (3, "p")}, {"r": "p"}),
        (P_T_R, {**EXAM, "r": 3}, 0, {"r": ([2, 2, 3], "pt")}, {"r": "pt"}),
        (P_R, {"p": 60, "r": 10}, 0.6, {}, {"r": "p"}),
        (P_R, {"p": 60, "r": 10}, 0.3, {}, {}),
        (P_R, {"p": 60, "r": 3}, 0.15, {}, {}),
        (P_T_R, {**EXAM, "r": 3}, 0.2, {}, {}),
        (P_T_R, {**EXAM, "r": 20}, 0, {"r": (2, "pt")}, {"r": "pt"}),
        (P_T_R, {"p": 60, "t": 12, "r": 3}, 0, {"r": (2, "pt")}, {"r": "pt"}),
        (P_T_R, {**EXAM, "r": 100}, 0, {"r": ([1, 1, 2], "pt")}, {"r": "pt"}),
        (P_T_R, {**EXAM, "r": 20}, 0.1, {"r": (2, "p")}, {"r": "p"}),
        (P_T_R, {"p": 60, "t": 8, "r": 6}, 0, {"r": (2, "t")}, {"r": "t"}),
        (P_T_R, {"p": 60, "t": 12, "r": 15}, 0, {"t": (3, "p"), "r": (2, "pt")}, {"t": "p", "r": "pt"}),
        (model("p x (r:t)", r="t"), {**EXAM, "r": 6}, 0, {"r": (2, "pt")}, {"r": "pt"}),
        (P_IH, {"p": 60, "i": 3, "h": 8}, 0, {"h": (2, "p")}, {"h": "p"}),
    ],
)
def test_the_reading_is_how_the_scores_were_drawn(seed, design, sizes, missing, panels, pooled):
    assert reading(sparse(seed, design, sizes, missing, **panels)) == pooled


def test_a_stand_in_who_scored_a_few_does_not_make_a_pool():
    table = draw(np.random.default_rng(0), P_R, {"p": 80, "r": 6})
    assert reading(table.take((table.levels["r"] < 2) | (table.levels["p"] == table.levels["r"]))) == {}


def test_a_pool_of_twelve_has_the_chance_one_in_twelve():
    v = {"p": 1.0, "r": 0.6, "pr": 0.9}
    study = {"sizes": {"r": [1, 3, 12]}, "pool": {"r": 12}}
    results = from_components(P_R, {"p": 40, "r": 4}, v, d_studies=[study])
    for row, n in zip(results.table("d_study"), (1, 3, 12), strict=True):
        assert row["relative_error_variance"] == pytest.approx(0.9 / n + 0.6 * (1 / n - 1 / 12))
        assert row["absolute_error_variance"] == pytest.approx(1.5 / n)


@pytest.mark.parametrize(
    ("pool", "per"), [(9, "pt"), ({"size": 9, "per": "p"}, "p")], ids=["response", "person"]
)
def test_a_panel_planned_from_a_balanced_pilot_is_the_one_that_is_then_drawn(pool, per):
    pilot = draw(np.random.default_rng(0), P_T_R, {"p": 10, "t": 4, "r": 4})
    results = analyze(pilot, d_studies=[{"sizes": {"t": 3, "r": 2}, "pool": {"r": pool}}])
    planned = sparse(1, P_T_R, {"p": 3000, "t": 3, "r": 9}, r=(2, per))
    assert variances(results)[1:3] == pytest.approx(
        error_variances(planned, by_effect(results, "used")), rel=0.01
    )
    assert "r is pooled" in " ".join(results.report().split())


@pytest.mark.parametrize(
    "study",
    [
        {},
        {"fixed": "t"},
        {"universe": {"t": 9, "r": 7, "p": 90}},
        {"design": "p x (R:T)"},
        {"metric": "total"},
    ],
    ids=str,
)
def test_a_panel_as_large_as_its_pool_is_crossed(study):
    pilot = draw(np.random.default_rng(0), P_T_R, {"p": 10, "t": 4, "r": 4})
    pooled, crossed = (
        analyze(pilot, d_studies=[{**study, "sizes": {"t": 3, "r": 5}, **more}])
        for more in ({"pool": {"r": 5}}, {})
    )
    assert variances(pooled) == pytest.approx(variances(crossed))


def test_crossed_gives_the_balanced_design_and_the_report_shows_it_beside_the_pooled_figure():
    table = sparse(0, P_T_R, {**EXAM, "r": 20}, r=(2, "pt"))
    pooled, crossed = (
        analyze(table, d_studies=[{"sizes": {"t": 6}, **more}]) for more in ({}, {"pool": {"r": "crossed"}})
    )
    balanced = from_components(P_T_R, {"p": 60, "t": 6, "r": 2}, by_effect(pooled, "used"))
    assert variances(crossed) == pytest.approx(variances(balanced))
    assert f"Eρ² would be {balanced.table('d_study')[0]['erho2']:.3f}" in " ".join(pooled.runs[0].summary)
    assert "come from a pool" not in " ".join(crossed.runs[0].summary)


@pytest.mark.parametrize("per", ["p", "pt"])
def test_objects_that_are_nested_anew_keep_the_pool(per):
    table = sparse(0, P_T_R, {**EXAM, "r": 20}, r=(2, per))
    study = {"design": "(p:t) x R", "object": "p", "sizes": {"r": 3}}
    studies = [study, {**study, "pool": {"r": 20}}, {**study, "pool": {"r": "crossed"}}]
    results = analyze(table, d_studies=studies)
    assert variances(results, 0) == pytest.approx(variances(results, 1))
    severity = by_effect(results, "used")["r"] * (1 / 3 - 1 / 20)
    assert severity > 0
    assert variances(results, 0)[1] >= variances(results, 2)[1] + severity - 1e-12


def test_fewer_levels_of_a_facet_with_many_gaps_get_the_pooled_figure_in_a_note():
    table = sparse(0, P_R, {"p": 60, "r": 8}, 0.3)
    study = {"sizes": {"r": 2}}
    pooled = analyze(table, d_studies=[{**study, "pool": {"r": 8}}]).table("d_study")[0]["erho2"]
    assert f"would be {pooled:.3f}" in note(analyze(table, d_studies=[study]), "assumed_crossed")
    settled = [{**study, "pool": {"r": "crossed"}}, {"sizes": {"r": [8, 12]}}, {}]
    settled.append({**study, "universe": {"r": 5}})
    assert "assumed_crossed" not in codes(analyze(table, d_studies=settled))


def test_two_pools_are_drawn_in_the_order_in_which_they_are_written():
    pilot = draw(np.random.default_rng(0), P_T_R, {"p": 10, "t": 4, "r": 4})
    pools = [{"t": 6, "r": 8}, {"r": 8, "t": 6}]
    results = analyze(pilot, d_studies=[{"sizes": {"t": 2, "r": 2}, "pool": pool} for pool in pools])
    for k, (first, second) in enumerate(pools):
        panels = {first: (2, "p"), second: (2, "p" + first)}
        planned = sparse(1, P_T_R, {"p": 2000, "t": 6, "r": 8}, **panels)
        wanted = error_variances(planned, by_effect(results, "used"))
        assert variances(results, k)[1:3] == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"pool": {"p": 5}}, "object of measurement"),
        ({"pool": {"i": "many"}}, "is not a pool"),
        ({"pool": {"i": 2.5}}, "whole number"),
        ({"pool": {"i": 3}}, "pool of only 3"),
        ({"pool": {"i": 9}, "universe": {"i": 8}}, "larger than its universe"),
        ({"pool": {"i": 9}, "design": "I:p"}, "has its own levels"),
        ({"pool": {"i": {"size": 9, "per": "i"}}}, "per must name"),
        ({"pool": {"i": {"size": "crossed", "per": "p"}}}, "not drawn"),
        ({"pool": {"j": 9}}, "no facet"),
    ],
)
def test_pools_that_cannot_be(study, message):
    with pytest.raises(GenovaError, match=message):
        from_components(P_I, {"p": 9, "i": 4}, {"p": 1, "i": 1, "pi": 1}, d_studies=[study])


def test_two_pools_cannot_be_drawn_for_each_other():
    pools = {"t": {"size": 9, "per": "r"}, "r": {"size": 9, "per": "t"}}
    with pytest.raises(GenovaError, match="depend on"):
        genova_py.analyze(
            np.random.default_rng(0).normal(size=(5, 3, 3)), "p x t x r", d_studies=[{"pool": pools}]
        )
