"""Leaving effects out of the model."""

import numpy as np
import pytest

from genova_py import GenovaError
from tests.helpers import codes
from tests.oracles import dense
from tests.oracles.designs import P_I_O, P_IH, draw, key, random_table
from tests.oracles.product import analyze, by_effect, covariances, from_components, note, variances

SIZES = {"p": 7, "i": 4, "o": 3}


def table_with(missing):
    return draw(np.random.default_rng(0), P_I_O, SIZES, missing)


@pytest.mark.parametrize("plus_2", [False, True])
def test_an_omitted_interaction_is_pooled_with_the_residual(plus_2):
    full = analyze(table_with(0))
    ss, df = (sum(by_effect(full, part, "anova")[e] for e in ("io", "iop")) for part in ("ss", "df"))
    results = analyze(table_with(0), omit=["io"], methods=["normal"], df_plus_2=plus_2)
    assert by_effect(results)["iop"] == pytest.approx(ss / df)
    assert by_effect(results, "se")["iop"] == pytest.approx(ss / df * (2 / (df + 2 * plus_2)) ** 0.5)
    assert "io" not in by_effect(results)
    assert "io" in note(results, "omitted")


@pytest.mark.parametrize("seed", range(16))
def test_any_effects_of_a_random_design_can_be_omitted(seed):
    table = random_table(seed, facets=(3, 4), sizes=(3, 3), missing=0.2 * (seed % 2))
    design = table.model
    candidates = [e for e in design.effects[:-1] if e != design.outermost[0]]
    omit = np.random.default_rng(seed).permutation(candidates)[:2].tolist()
    results = analyze(table, omit=omit, methods=["normal"])
    forms = dense.henderson_forms(table, [e for e in design.effects if e not in omit])
    found = by_effect(results)
    assert found == pytest.approx(dense.estimates(table, forms), abs=1e-10)
    at = by_effect(results, "used") if seed % 2 else found
    assert covariances(results) == pytest.approx(dense.covariance_of_forms(table, forms, at), abs=1e-9)


@pytest.mark.parametrize("omit", [["io"], ["o", "po", "io"]])
def test_verhelst(omit):
    table, effects = table_with(0.2), [e for e in P_I_O.effects if e not in map(key, omit)]
    wanted = dense.estimates(table, dense.verhelst_forms(table, effects=effects))
    assert by_effect(analyze(table, estimator="verhelst", omit=omit)) == pytest.approx(wanted, abs=1e-10)


@pytest.mark.parametrize("omit", [["io"], ["o"], ["pi", "po", "io"]])
@pytest.mark.parametrize("missing", [0.0, 0.2])
@pytest.mark.parametrize("estimator", ["reml", "ml"])
def test_likelihoods(estimator, missing, omit):
    table, restricted = table_with(missing), estimator == "reml"
    results = analyze(table, estimator=estimator, omit=omit)
    start = {e: 1.0 for e in P_I_O.effects if e not in map(key, omit)}
    best, lowest = dense.maximise(table, start, restricted)
    assert by_effect(results) == pytest.approx(best, abs=1e-3)
    assert results.table("fit")[0]["criterion"] == pytest.approx(lowest, abs=1e-6)


@pytest.mark.parametrize("estimator", ["anova", "verhelst", "reml", "ml"])
def test_d_studies_take_an_omitted_component_as_zero(estimator):
    studies = [{"sizes": {"p": 7, "i": 6, "o": 2}, "fixed": "o"}]
    results = analyze(table_with(0.2), estimator=estimator, omit=["po"], d_studies=studies)
    zeroed = from_components(P_I_O, SIZES, by_effect(results, "used") | {"po": 0}, d_studies=studies)
    assert variances(results) == pytest.approx(variances(zeroed))


def test_the_residual_cannot_be_omitted():
    with pytest.raises(GenovaError, match="residual cannot be omitted"):
        analyze(draw(np.random.default_rng(1), P_IH, dict.fromkeys("pih", 3)), omit=["residual"])


def test_f_ratios_are_withheld_where_two_kept_effects_share_an_omitted_one():
    assert "no_f_ratios" in codes(analyze(table_with(0), omit=["o"], show=["f_ratios"]))
    assert "no_f_ratios" not in codes(analyze(table_with(0), omit=["o", "io"], show=["f_ratios"]))
