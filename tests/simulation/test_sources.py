"""Generated scores have the components that the simulation calls true."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import genova_py
from genova_py.gstudy.anova import dense_sums_of_squares
from genova_py.model.design.expectation import degrees_of_freedom, expected_mean_squares
from tests.simulation.helpers import prepare


def finite(size, universe):
    return {"size": size, "universe": universe}


TWO_WAY = {"p": 3, "i": 2, "pi": 2}
NESTED = {"p": 3, "h": 2, "i:h": 1.5, "ph": 1, "pi:h": 2}
LAYOUTS = {
    "crossed": ("p x i", {"p": 8, "i": 4}, TWO_WAY),
    "nested": ("p x (i:h)", {"p": 6, "i": 3, "h": 3}, NESTED),
    "nested in a crossing": ("r:(p x t)", {"p": 5, "t": 3, "r": 2}, {"p": 2, "t": 1, "pt": 1, "r:pt": 2}),
    "finite": ("p x i", {"p": 8, "i": finite(3, 5)}, TWO_WAY),
    "fixed nest": ("p x (i:h)", {"p": 6, "i": 3, "h": finite(2, 2)}, NESTED),
    "finite in a random nest": ("p x (i:h)", {"p": 6, "i": finite(2, 3), "h": 3}, NESTED),
    "finite in a finite nest": ("p x (i:h)", {"p": 6, "i": finite(2, 3), "h": finite(2, 4)}, NESTED),
    "two finite facets": (
        "p x i x o",
        {"p": 6, "i": finite(2, 4), "o": finite(2, 3)},
        {"p": 3, "i": 2, "o": 1, "pi": 1, "po": 1, "io": 1, "pio": 2},
    ),
}
SCORES = {
    "normal": {},
    "skewed": {"scores": "skewed", "skewness": -1.5},
    "binary": {"scores": "binary", "thresholds": [0.6]},
    "ordinal": {"scores": "ordinal", "thresholds": [-1.2, 0.1, 0.7]},
}
# Some 200 means are each held to this many standard errors: by chance, one in 1,000 seeds would fail.
BOUND = 4.6


def tables(study, count):
    random = np.random.default_rng(0)
    return np.array([study.source.draw(random) for _ in range(count)])


def estimates(g, drawn):
    """(tables, effects): the ANOVA estimates of all the tables at once."""
    ss = dense_sums_of_squares(g.design, drawn)
    ms = ss / degrees_of_freedom(g.design, g.sizes)
    return (g.to_model @ np.linalg.solve(expected_mean_squares(g.design, g.sizes), ms.T)).T


def assert_unbiased(values, truth):
    error = values.std(axis=0) / math.sqrt(len(values))
    assert (np.abs(values.mean(axis=0) - truth) <= BOUND * error + 1e-12).all(), (values.mean(axis=0), truth)


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_estimates_average_to_the_truth(layout, scores):
    design, facets, components = LAYOUTS[layout]
    study = prepare({"design": design, "facets": facets, "components": components}, simulation=SCORES[scores])
    drawn = tables(study, 1000)
    assert_unbiased(estimates(study.truth, drawn), study.truth.used)
    assert_unbiased(drawn.reshape(len(drawn), -1).mean(axis=1), study.truth.mean)


def test_the_truth_of_scores_cut_at_the_median_follows_the_arcsine_law():
    truth = prepare(simulation={"scores": "binary"}).truth
    p, i = (math.asin(share) / (2 * math.pi) for share in (3 / 8, 1 / 8))
    assert truth.used == pytest.approx([p, i, 1 / 4 - p - i], abs=1e-12)
    assert truth.mean == pytest.approx(0.5)


def test_the_truth_of_ordinal_scores_matches_bivariate_normal_probabilities():
    cuts = [-1.0, 0.3, 1.4]
    truth = prepare(simulation={"scores": "ordinal", "thresholds": cuts}).truth

    def covariance(r):
        both = stats.multivariate_normal(cov=[[1, r], [r, 1]])
        pairs = itertools.product(cuts, cuts)
        return sum(both.cdf([a, b]) - stats.norm.cdf(a) * stats.norm.cdf(b) for a, b in pairs)

    shares = np.diff([0, *stats.norm.cdf(cuts), 1])
    scores = stats.rv_discrete(values=([1, 2, 3, 4], shares))
    assert truth.used[:2] == pytest.approx([covariance(3 / 8), covariance(1 / 8)], abs=1e-7)
    assert (truth.mean, truth.used.sum()) == pytest.approx((scores.mean(), scores.var()))


@pytest.mark.parametrize("skewness", [-2, 0.5])
def test_skewed_effects_have_the_skewness_asked_for(skewness):
    study = prepare(
        facets={"p": 500, "i": 400},
        components={"p": 0, "i": 0, "pi": 4},
        mean=10,
        simulation={"scores": "skewed", "skewness": skewness},
    )
    scores = study.draw(0)[0].ravel()
    assert (scores.mean(), scores.var(), stats.skew(scores)) == pytest.approx((10, 4, skewness), abs=0.1)


def test_cells_go_missing_at_the_stated_rate_and_the_others_keep_their_scores():
    keys = {"design": "p x (i:h)", "facets": {"p": 200, "i": 5, "h": 4}, "components": NESTED}
    study = prepare(keys, simulation={"missing": 0.3})
    table, present, _ = study.draw(0)
    data = study.data(0)[0]
    assert stats.binomtest(int((~present).sum()), present.size, 0.3).pvalue > 1e-4
    assert len(data.scores) == present.sum()
    assert np.array_equal(data.scores, table[tuple(data.level_codes(f) for f in range(3))])
    assert np.array_equal(table, prepare(keys).draw(0)[0])


def population(table, design, facets):
    return prepare({"design": design, "facets": facets}, simulation={"population": {"file": table}})


def test_the_truth_of_a_population_is_the_mean_estimate_over_every_possible_sample():
    table = np.random.default_rng(0).normal(size=(4, 3))
    truth = population(table, "p x i", {"p": 3, "i": 2}).truth
    keys = {"facets": {"p": {"universe": 4}, "i": {"universe": 3}}, "uncertainty": "none"}
    found = [
        [
            row["estimate"]
            for row in genova_py.analyze(table[np.ix_(p, i)], "p x i", **keys).table("components")
        ]
        for p in itertools.combinations(range(4), 3)
        for i in itertools.combinations(range(3), 2)
    ]
    assert truth.used == pytest.approx(np.mean(found, axis=0))
    # Brennan, Harris and Hanson (1987), equations 15 and 16.
    assert truth.used[:2] == pytest.approx([table.mean(axis=1).var(ddof=1), table.mean(axis=0).var(ddof=1)])


def test_a_nested_population_is_sampled_without_replacement_and_afresh_in_each_nest():
    cells = np.arange(6 * 5 * 4).reshape(6, 5, 4)
    drawn = np.rint(tables(population(cells, "p x (i:h)", {"p": 3, "i": 2, "h": 2}), 1000)).astype(int)
    p, i, h = np.unravel_index(drawn, cells.shape)
    assert (p == p[:, :, :1, :1]).all() and (h == h[:, :1, :1]).all() and (i == i[:, :1]).all()
    assert all(len(np.unique(table)) == table.size for table in drawn)
    pairs = np.bincount(5 * i[:, 0, 0, 0] + i[:, 0, 0, 1], minlength=25)
    assert stats.chisquare(pairs).pvalue > 1e-4


def test_estimates_from_a_nested_population_average_to_its_components():
    table = np.random.default_rng(0).exponential(size=(9, 5, 4)).cumsum(axis=2)
    study = population(table, "p x (i:h)", {"p": 4, "i": 3, "h": 2})
    assert_unbiased(estimates(study.truth, tables(study, 2000)), study.truth.used)
