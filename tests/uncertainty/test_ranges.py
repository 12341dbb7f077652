"""Every method's intervals stay within what is possible, whatever the data."""

import numpy as np
import pytest

import genova_py
from genova_py.answers.catalogue import D_STUDY, at_cuts
from tests.oracles.designs import P_I, P_I_O, draw, random_table
from tests.oracles.product import analyze, ends, note, uncertainty

METHODS = ["robust", "normal", "satterthwaite", "ting", "jackknife", "jackknife-log", "jackknife-root"]
COEFFICIENTS = ("erho2", "phi", "phi_lambda")


@pytest.mark.parametrize("seed", range(32))
def test_no_variance_is_negative_and_no_coefficient_leaves_0_to_1(seed):
    """Noise alone, so that many estimates are negative; binary in half the cases."""
    missing, binary, estimator = 0.15 * (seed % 2), seed // 2 % 2, ["anova", "reml"][seed // 4 % 2]
    table = random_table(seed, facets=(2, 3), sizes=(4, 5), missing=missing)
    noise = np.random.default_rng(seed).normal(size=len(table.y))
    keys = {} if missing else {"plans": ["auto"], "replications": 50}
    negative = ["zero", "ems"][seed // 8 % 2]
    results = analyze(
        table.scored(noise > 0 if binary else noise),
        methods=METHODS,
        estimator=estimator,
        negative=negative,
        cut_scores=[0.5],
        **keys,
    )
    for row in results.table("uncertainty"):
        if None not in ends(row):
            assert 0 <= row["lower"] <= row["upper"] <= (1 if row["quantity"] in COEFFICIENTS else np.inf), (
                row
            )
        if row["method"] in ("robust", "normal") and row["quantity"] != "phi_lambda":
            upper = np.inf if "signal_noise" in row["quantity"] and row["upper"] is None else row["upper"]
            assert row["lower"] - 1e-12 <= max(row["estimate"], 0) <= upper + 1e-12, row


@pytest.mark.parametrize("method", ["robust", "normal", "jackknife"])
def test_with_negatives_kept_a_variance_may_be_negative_but_not_a_coefficient(method):
    table = draw(np.random.default_rng(0), P_I, {"p": 10, "i": 5})
    scores = table.y.reshape(10, 5)
    flat = table.scored((scores - 0.99 * scores.mean(axis=1, keepdims=True)).ravel())
    found = uncertainty(analyze(flat, methods=[method], negative="keep"), method)
    assert found["p"]["lower"] <= found["p"]["estimate"] < 0
    assert found["erho2"]["lower"] == 0


def test_by_default_every_quantity_of_every_scenario_has_an_error_and_an_interval():
    table = draw(np.random.default_rng(1), P_I_O, {"p": 30, "i": 8, "o": 2})
    results = analyze(table, uncertainty={}, sizes={"i": [4, 12]}, cut_scores=[4])
    rows = results.table("uncertainty")
    assert len(rows) == 7 + 2 * sum(bool(one.meaning) for one in (*D_STUDY, *at_cuts()))
    assert all(row["method"] == "robust" and row["se"] > 0 and row["lower"] < row["upper"] for row in rows)
    assert "o (2 levels)" in note(results, "few_levels")


def test_phi_has_an_interval_where_erho2_is_undefined():
    only_items_differ = np.tile([0.0, 1.0, 3.0], (5, 1))
    found = uncertainty(genova_py.analyze(only_items_differ, "p x i"), "robust")
    assert found["erho2"]["estimate"] is None
    assert ends(found["phi"]) == (0, 0)
