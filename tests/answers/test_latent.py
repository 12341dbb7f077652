"""The latent scale, against glmmTMB and clmm, tetrachoric correlations, and large simulated tables."""

import numpy as np
import pytest
from scipy import stats

import genova_py
from genova_py.answers.latent.link import Link
from genova_py.model.design import parse_design
from tests.answers.support import by_quantity, message, normal_table, peer
from tests.helpers import codes, column


def latent(data, design="p x i", **keys):
    return genova_py.analyze(data, design, scale="latent", **keys)


def cut(table, thresholds):
    return np.searchsorted(thresholds, table).astype(float)


@pytest.mark.parametrize(
    ("name", "design"),
    [("verbagg-binary", "person x item"), ("verbagg-ordinal", "person x item"), ("wine", "bottle x judge")],
)
def test_the_peers_figures_are_within_one_standard_error(name, design):
    data, expected = peer("latent", name)
    results = latent(data, design, score="score")
    rows = by_quantity(results, "uncertainty")
    wanted = {key: expected["components"][key] for key in design.split(" x ")}
    for key, value in (wanted | {key: expected["d_study"][key] for key in ("erho2", "phi")}).items():
        assert abs(rows[key]["estimate"] - value) < rows[key]["se"]
    of_mean = results.table("d_study")[0]["mean_error_variance"] ** 0.5
    found = [row["estimate"] for row in results.table("thresholds")]
    assert found == pytest.approx(expected["thresholds"], abs=of_mean)


@pytest.mark.parametrize("thresholds", [[0.0], [1.7], [-1.0, 0.2, 0.3, 2.0]])
@pytest.mark.parametrize("rho", [0.05, 0.5, 0.97])
def test_the_link_undoes_the_bivariate_normal_covariance(thresholds, rho):
    t = np.array(thresholds)
    pairs = np.array([(a, b) for a in t for b in t])
    apart = stats.norm.cdf(t).sum() ** 2
    covariance = np.sum(stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(pairs)) - apart
    variance = stats.norm.cdf(pairs.min(axis=1)).sum() - apart
    link = Link(parse_design("i:p").effects, t)
    assert link.shares(np.array([covariance, variance - covariance])) == pytest.approx(
        [rho, 1 - rho], abs=1e-4
    )


@pytest.mark.parametrize("thresholds", [[0.5], [-2, -0.5, 1]])
@pytest.mark.parametrize(
    ("design", "shape", "components"),
    [("p x i x r", (150, 20, 10), [1, 0.3, 0.2, 0.4, 0.2, 0.1, 1]), ("i:p:c", (10, 10, 200), [0.5, 2, 1])],
)
def test_the_components_are_those_of_the_scores_before_they_were_cut(design, shape, components, thresholds):
    table = normal_table(design, shape, components)
    uncut = column(genova_py.analyze(table, design, uncertainty="none"), "components", "estimate")
    results = latent(cut(table, thresholds), design)
    *rows, residual = results.table("components")
    assert (residual["estimate"], residual["se"], residual["lower"]) == (1, None, None)
    for row in rows:
        assert row["estimate"] == pytest.approx(uncut[row["effect"]], rel=0.15)
        assert row["lower"] < uncut[row["effect"]] < row["upper"]
    found = [row["estimate"] for row in results.table("thresholds")]
    assert found == pytest.approx(np.array(thresholds) - table.mean(), abs=0.1)


def test_only_the_order_of_the_scores_matters_and_not_that_of_the_facets():
    numbers = cut(normal_table("p x i", (40, 6), [1, 0.3, 1]), [-1, 0, 1])
    plain = latent(numbers).table("components")
    spread = latent(np.array([-3, 0, 0.5, 90])[numbers.astype(int)]).table("components")
    assert spread == [pytest.approx(row) for row in plain]
    turned = latent(-numbers.T, "i x p", object="p").table("components")[1]
    keys = ("estimate", "se", "lower", "upper")
    assert [turned[key] for key in keys] == pytest.approx([plain[0][key] for key in keys], rel=1e-3)


def test_the_observed_coefficients_stand_beside_the_latent_ones():
    scores = cut(normal_table("p x i", (80, 8), [1, 0.3, 1]), [0])
    results, observed = latent(scores), genova_py.analyze(scores, "p x i").table("d_study")[0]
    (row,) = results.table("d_study")
    assert [row["observed_scale_erho2"], row["observed_scale_phi"]] == [observed["erho2"], observed["phi"]]
    assert row["erho2"] > observed["erho2"]
    assert f"for those, Eρ² is {observed['erho2']:.3f}" in " ".join(results.runs[0].summary)
    assert not {"latent_rare", "latent_steep", "latent_thin"} & codes(results)


def test_sparse_scores_work_with_require_optimize_and_icc():
    scores = cut(normal_table("p x r", (300, 15), [1.5, 0.3, 1]), [-1, 0, 1])
    scores[np.random.default_rng(0).random(scores.shape).argsort(axis=1) >= 3] = np.nan
    results = latent(
        scores,
        "p x r",
        show="icc",
        target="phi >= 0.85",
        limits={"r": "1..10"},
        require="ICC(A,1).lower > 0.3",
    )
    row = by_quantity(results, "icc")["ICC(A,1)"]
    assert results.passed and row["lower"] < 1.5 / 2.8 < row["upper"]
    assert results.table("d_study")[1]["phi"] >= 0.85


@pytest.mark.parametrize(
    ("components", "thresholds", "code"),
    [([1, 0.3, 1], [2.8], "latent_rare"), ([60, 0, 1], [0], "latent_steep")],
)
def test_it_warns_where_it_fails(components, thresholds, code):
    assert code in codes(latent(cut(normal_table("p x i", (100, 8), components), thresholds)))


def test_a_stray_category_gets_a_note():
    scores = cut(normal_table("p x i", (50, 8), [1, 0.3, 1]), [-1, 1])
    scores[0, 0] = 3
    assert "The score 3 occurs fewer than 5 times" in message(latent(scores), "latent_thin")


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        (np.ones((5, 4)), "every score is the same"),
        (np.arange(40.0).reshape(10, 4), "40 distinct values"),
        (np.outer([0.0, 1, 1, 0], np.ones(3)), "no finite estimate"),
    ],
)
def test_scores_without_a_latent_scale_are_refused(scores, words):
    with pytest.raises(genova_py.GenovaError, match=words):
        latent(scores)


@pytest.mark.parametrize(
    "keys", [{"cut_scores": [1]}, {"bootstrap": True}, {"methods": "ting"}, {"diagnostics": "influence"}]
)
def test_what_is_for_the_observed_scale_is_refused(keys):
    with pytest.raises(genova_py.GenovaError, match="is for the observed scale only"):
        latent(np.eye(4), **keys)


def test_an_omitted_effect_changes_the_others_little():
    scores = cut(normal_table("p x (i:h)", (60, 4, 5), [1, 0, 0.3, 0.3, 1]), [-1, 0, 1])
    full, less = (latent(scores, "p x (i:h)", omit=omit).table("components")[0] for omit in ([], ["h"]))
    keys = ("estimate", "lower", "upper")
    assert [less[key] for key in keys] == pytest.approx([full[key] for key in keys], rel=0.05)


def test_no_interval_puts_an_error_variance_below_the_known_residual():
    scores = cut(normal_table("p x r x i", (40, 4, 3), [1, 0.3, 0.1, 0.05, 0, 0, 1]), [-0.5, 0.8])
    error = by_quantity(latent(scores, "p x r x i"), "uncertainty")["relative_error_variance"]
    assert error["lower"] == pytest.approx(1 / 12)
