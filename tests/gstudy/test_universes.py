"""Fixed and finite universes in the G study."""

from itertools import combinations, product

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from tests.oracles import dense, resampling
from tests.oracles.designs import P_I, P_IH, draw, layout, random_table, sizes_of
from tests.oracles.product import analyze, by_effect, note, study, universes


def test_estimates_average_to_the_finite_universes_own_components_over_all_samples():
    """The components are Cornfield and Tukey's: Brennan, Harris and Hanson (1987), equations 15-17."""
    universe = np.random.default_rng(0).normal(size=(4, 3))
    persons, items = universe.mean(axis=1), universe.mean(axis=0)
    residuals = universe - persons[:, None] - items + universe.mean()
    found = [
        study(
            layout(P_I, {"p": 3, "i": 2}).scored(universe[np.ix_(p, i)].ravel()), facets=universes(p=4, i=3)
        )
        for p, i in product(combinations(range(4), 3), combinations(range(3), 2))
    ]
    wanted = [persons.var(ddof=1), items.var(ddof=1), (residuals**2).sum() / 6]
    assert np.mean([g.estimate for g in found], axis=0) == pytest.approx(wanted, abs=1e-12)


def test_a_nested_finite_facet_is_unbiased_over_all_samples():
    universe = np.random.default_rng(1).normal(size=(3, 3, 2))

    def estimate(scores):
        table = layout(P_IH, dict(zip("pih", scores.shape, strict=True))).scored(scores.ravel())
        return study(table, facets=universes(i=3, h="fixed"), d_studies=[{"object": "h"}]).estimate

    pairs = list(combinations(range(3), 2))
    samples = [np.stack([universe[:, a, 0], universe[:, b, 1]], axis=-1) for a, b in product(pairs, pairs)]
    mean = np.mean([estimate(sample) for sample in samples], axis=0)
    assert mean == pytest.approx(estimate(universe), abs=1e-12)
    assert mean[0] == pytest.approx(universe.mean(axis=(1, 2)).var(ddof=1), abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_components_follow_equation_27_in_random_designs(seed):
    table = random_table(seed, facets=(3, 4))
    design, random = table.model, np.random.default_rng(seed)
    sizes = {f: n + int(random.integers(3)) for f, n in sizes_of(table).items() if f != design.outermost[0]}
    wanted = dense.in_universes(resampling.anova_estimates(design, resampling.as_array(table)), sizes)
    assert by_effect(analyze(table, facets=universes(**sizes))) == pytest.approx(wanted, abs=1e-10)


def test_given_components_are_those_of_the_stated_universe():
    control = {"design": "p x i", "facets": {"p": 10, "i": {"size": 4, "universe": 8}}}
    results = genova_py.run({**control, "components": {"p": 3, "i": 2, "pi": 4}})
    assert by_effect(results) == {"p": 3, "i": 2, "ip": 4}
    assert by_effect(results, "ms", "anova")["p"] == pytest.approx(4 * 3 + (1 - 4 / 8) * 4)


@pytest.mark.parametrize("estimator", ["anova", "reml"])
def test_fixing_a_facet_in_the_g_study_or_in_the_d_study_comes_to_the_same(estimator):
    table = draw(np.random.default_rng(2), P_IH, {"p": 12, "i": 4, "h": 3}, missing=0.1)
    keys = {"estimator": estimator, "negative": "keep"}
    early, late = analyze(table, facets=universes(h="fixed"), **keys), analyze(table, fixed="h", **keys)
    assert early.table("d_study")[0] == pytest.approx(late.table("d_study")[0])


def test_a_fixed_effect_has_no_standard_error():
    table = draw(np.random.default_rng(3), P_IH, {"p": 6, "i": 3, "h": 3})
    results = analyze(table, facets=universes(h="fixed"), methods=["normal"])
    assert [e for e, se in by_effect(results, "se").items() if se is None] == ["h"]
    assert "for h:" in note(results, "fixed_effect")


def test_a_universe_smaller_than_the_sample_is_refused():
    with pytest.raises(GenovaError, match="i has 4 levels, more than its universe of 3"):
        analyze(draw(np.random.default_rng(4), P_I, {"p": 5, "i": 4}), facets=universes(i=3))
