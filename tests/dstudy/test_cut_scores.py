"""Φ(λ) takes from the squared distance to the cut the error of the mean that was observed."""

import numpy as np
import pytest

from tests.helpers import ROOT, genova
from tests.oracles import dense
from tests.oracles.designs import P_IH, draw, model
from tests.oracles.panels import sparse
from tests.oracles.product import analyze, by_effect, variances


def subtracted(results, distance):
    """The error variance of the mean that the first Φ(λ) implies."""
    tau, _, absolute, _ = variances(results)
    phi = results.table("cut_scores")[0]["phi_lambda"]
    return tau + distance**2 - absolute * phi / (1 - phi)


@pytest.mark.parametrize("sizes", [{}, {"t": 1, "r": 1}, {"t": 9, "p": 500}], ids=str)
def test_it_is_the_variance_of_the_grand_mean_of_these_scores_at_any_size(sizes):
    table = sparse(0, model("p x t x r"), {"p": 20, "t": 3, "r": 6}, 0.1, r=(2, "pt"))
    results = analyze(table, d_studies=[{"sizes": sizes, "cut_scores": 7}])
    wanted = dense.covariance(table, by_effect(results, "used")).mean()
    assert subtracted(results, table.y.mean() - 7) == pytest.approx(wanted)


@pytest.mark.parametrize("subtests", [2, 3])
def test_fixed_levels_add_nothing_to_it(subtests):
    table = draw(np.random.default_rng(0), P_IH, {"p": 12, "i": 4, "h": 3})
    table = table.take(table.levels["i"] < np.array([2, 4, 3])[table.levels["h"]])
    results = analyze(table, d_studies=[{"fixed": "h", "sizes": {"h": subtests}, "cut_scores": 7}])
    sampled = {effect: value for effect, value in by_effect(results, "used").items() if effect != "h"}
    assert subtracted(results, table.y.mean() - 7) == pytest.approx(dense.covariance(table, sampled).mean())


def test_the_total_metric_gives_the_same_index():
    table = draw(np.random.default_rng(0), P_IH, {"p": 12, "i": 4, "h": 3})
    studies = [{"sizes": {"i": 2}, "cut_scores": 6}, {"sizes": {"i": 2}, "cut_scores": 36, "metric": "total"}]
    mean, total = analyze(table, d_studies=studies).table("cut_scores")
    assert total["phi_lambda"] == pytest.approx(mean["phi_lambda"])


def test_a_converted_deck_asks_for_genovas_rule(tmp_path):
    assert genova("convert", ROOT / "control_files/writing-genova.crd", "--out", tmp_path).status == 0
    assert "mean_error: d_study" in (tmp_path / "control.yaml").read_text()
