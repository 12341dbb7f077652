"""REML and ML, against the likelihood in dense matrices and a general optimiser."""

import numpy as np
import pytest

from genova_py import GenovaError
from genova_py.gstudy.likelihood import newton
from tests.helpers import codes
from tests.oracles import dense
from tests.oracles.designs import P_I, P_I_O, P_IH, Model, draw, layout, random_table
from tests.oracles.product import analyze, by_effect, covariances, note


@pytest.mark.parametrize("estimator", ["reml", "ml"])
@pytest.mark.parametrize("seed", range(18))
def test_the_fit_is_the_maximum_of_the_dense_likelihood(seed, estimator):
    table = random_table(
        seed, facets=(2, 3 + (seed > 14)), sizes=(3, 4 - (seed > 14)), missing=0.15 * (seed % 3)
    )
    results, restricted = analyze(table, estimator=estimator, methods=["normal"]), estimator == "reml"
    found, (fit,) = by_effect(results), results.table("fit")
    assert fit["converged"]
    assert fit["criterion"] == pytest.approx(dense.criterion(table, found, restricted), abs=1e-7)
    best, lowest = dense.maximise(table, dict.fromkeys(found, 1.0), restricted)
    assert fit["criterion"] <= lowest + 1e-6
    assert found == pytest.approx(best, abs=1e-3 * sum(best.values()))
    inverse = np.linalg.inv(dense.information(table, found, restricted))
    assert list(covariances(results).values()) == pytest.approx(inverse.ravel(), abs=1e-4 * inverse.max())
    assert ("boundary" in codes(results)) == (0 in found.values())


def test_reml_equals_anova_on_balanced_data_with_no_negative_estimate():
    table = draw(np.random.default_rng(0), P_IH, {"p": 30, "i": 10, "h": 20})
    anova, reml = (analyze(table, estimator=name, methods=["normal"]) for name in ("anova", "reml"))
    assert min(by_effect(anova).values()) > 0
    for part in ("estimate", "se", "lower", "upper"):
        assert by_effect(reml, part) == pytest.approx(by_effect(anova, part), rel=1e-8)


@pytest.mark.parametrize(("estimator", "lost"), [("reml", 1), ("ml", 0)])
@pytest.mark.parametrize("size", [15, 14], ids=["balanced", "unbalanced"])
def test_a_component_at_zero_is_named_and_the_rest_is_pooled(estimator, lost, size):
    scores = np.ravel([[1, 5, 9], [2, 4, 9], [3, 5, 7], [0, 6, 9], [5, 5, 5]])
    table = layout(Model("r:p", {"p": "", "r": "p"}), {"p": 5, "r": 3}).scored(scores).take(slice(size))
    results = analyze(table, estimator=estimator)
    assert by_effect(results) == pytest.approx({"p": 0, "pr": table.y.var(ddof=lost)}, abs=1e-9)
    assert "variance of p at zero" in note(results, "boundary")


@pytest.mark.parametrize("ratio", [1e-4, 1e4, 1e8])
def test_components_of_very_different_sizes_converge(ratio):
    table = draw(np.random.default_rng(1), P_I, {"p": 14, "i": 9}, 0.3, {"p": ratio})
    results = analyze(table, estimator="reml")
    found, (fit,) = by_effect(results), results.table("fit")
    assert fit["converged"]
    for effect in found:
        for factor in (0.98, 1.02):
            moved = found | {effect: found[effect] * factor or 1e-3}
            assert dense.criterion(table, moved, True) > dense.criterion(table, found, True)


def test_a_fit_that_did_not_converge_says_so_everywhere(monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 1)
    table = draw(np.random.default_rng(2), P_I_O, {"p": 8, "i": 5, "o": 4}, missing=0.3)
    results = analyze(table, estimator="reml")
    assert results.table("fit")[0]["converged"] is False
    assert "do not publish" in note(results, "not_converged")
    assert "DID NOT CONVERGE" in results.report()


@pytest.mark.parametrize("missing", [0.0, 0.2])
@pytest.mark.parametrize("estimator", ["reml", "ml"])
def test_scores_without_residual_variation_have_no_maximum(estimator, missing):
    table = draw(np.random.default_rng(3), P_I, {"p": 8, "i": 5}, missing, {"ip": 0})
    with pytest.raises(GenovaError, match="no residual variation"):
        analyze(table, estimator=estimator)


def test_the_report_says_what_the_intervals_rest_on():
    table = draw(np.random.default_rng(4), P_I, {"p": 10, "i": 6}, missing=0.2)
    assert "information matrix" in note(
        analyze(table, estimator="reml", methods=["robust"]), "interval_basis"
    )


@pytest.mark.parametrize("residual", [1e-3, 1e-5])
def test_a_tiny_residual_costs_no_digits(residual):
    table = draw(np.random.default_rng(1), P_I_O, {"p": 8, "i": 5, "o": 4}, 0.2, {"iop": residual})
    results = analyze(table, estimator="reml", methods=["normal"])
    found, (fit,) = by_effect(results), results.table("fit")
    assert fit["converged"]
    assert fit["criterion"] == pytest.approx(dense.criterion(table, found, True), abs=1e-7)
    errors = np.diag(np.linalg.inv(dense.information(table, found, True))) ** 0.5
    assert list(by_effect(results, "se").values()) == pytest.approx(errors, rel=1e-5)


def test_on_very_sparse_data_the_residual_itself_can_be_at_zero():
    at_zero = 0
    for seed in range(9):
        table = draw(np.random.default_rng(seed), P_I_O, {"p": 5, "i": 4, "o": 3}, missing=0.6)
        results = analyze(table, estimator="reml", methods=["normal"])
        found, (fit,) = by_effect(results), results.table("fit")
        assert fit["converged"]
        assert fit["criterion"] <= dense.maximise(table, dict.fromkeys(found, 1.0), True)[1] + 1e-3
        if found["iop"] == 0:
            at_zero += 1
            assert "pio at zero" in note(results, "boundary")
            errors = np.diag(np.linalg.inv(dense.information(table, found, True))) ** 0.5
            assert list(by_effect(results, "se").values()) == pytest.approx(errors, rel=0.01)
    assert at_zero


@pytest.mark.parametrize("seed", range(6))
def test_raters_who_agree_perfectly_leave_no_maximum_either(seed):
    table = draw(np.random.default_rng(seed), P_IH, {"p": 6, "i": 3, "h": 3}, missing=0.3)
    with pytest.raises(GenovaError, match="no residual variation"):
        analyze(table.scored(table.levels["p"] % 3), estimator="reml")
