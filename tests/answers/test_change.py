"""The reliability of change, against psych and against the nested analysis of the same scores."""

import numpy as np
import pytest

import genova_py
from tests.answers.support import normal_table, peer, shown

COMPONENTS = [1.0, 0.3, 0.2, 0.8, 0.3, 0.1, 1.0]
TABLE = normal_table("p x t x i", (30, 6, 4), COMPONENTS)


def estimates(rows):
    return {name: row["estimate"] for name, row in rows.items()}


@pytest.mark.parametrize("name", ["diary-anxiety", "diary-shrout-lane"])
def test_every_coefficient_is_that_of_psych(name):
    data, expected = peer("fields", name)
    rows = shown("change", data, "person x item x time")
    assert list(rows) == list(expected["coefficients"])
    for key, value in expected["coefficients"].items():
        assert rows[key]["estimate"] == pytest.approx(value, rel=1e-4 if key.endswith("n") else 1e-8)
        assert rows[key]["lower"] < rows[key]["estimate"] < rows[key]["upper"]


def test_the_nested_coefficients_are_those_of_the_nested_analysis():
    crossed = estimates(shown("change", TABLE, "p x t x i", time="t"))
    results = genova_py.analyze(TABLE.T, "i:t:p")
    _, time, residual = (row["used"] for row in results.table("components"))
    nested = {"RkRn": results.table("d_study")[0]["erho2"], "Rcn": time / (time + residual / 4)}
    assert {name: crossed[name] for name in nested} == pytest.approx(nested)
    assert estimates(shown("change", TABLE.T, "i:t:p", time="t")) == pytest.approx(nested)


def test_rc_is_the_alpha_of_scores_centred_on_persons_and_times():
    centred = TABLE - TABLE.mean(axis=0) - TABLE.mean(axis=1, keepdims=True) + TABLE.mean(axis=(0, 1))
    items = centred.reshape(-1, 4)
    alpha = 4 / 3 * (1 - items.var(axis=0).sum() / items.sum(axis=1).var())
    assert shown("change", TABLE, "p x t x i", time="t")["Rc"]["estimate"] == pytest.approx(alpha)


def test_times_of_each_persons_own_have_no_fixed_times():
    rows = shown("change", TABLE.transpose(1, 0, 2), "(day:p) x i")
    assert list(rows) == ["R1R", "RkR", "Rc", "RkRn", "Rcn"]


def test_a_few_missed_days_change_little():
    gaps = np.where(np.random.default_rng(0).random((30, 6, 1)) < 0.05, np.nan, TABLE)
    whole, part = (estimates(shown("change", table, "p x day x i")) for table in (TABLE, gaps))
    assert part == pytest.approx(whole, abs=0.05)


def test_optimize_finds_the_items_that_a_reliability_of_change_needs():
    names = ["p", "t", "i", "pt", "pi", "ti", "pti"]
    control = {
        "design": "p x t x i",
        "facets": {"p": 30, "t": 6, "i": 4},
        "components": dict(zip(names, COMPONENTS, strict=True)),
        "time": "t",
        "d_studies": [{"optimize": {"target": "Rc >= 0.9", "limits": {"i": "1..40"}}}],
    }
    (chosen,) = (row for row in genova_py.run(control).table("optimum") if row["chosen"])
    assert (chosen["n_i"], chosen["value"]) == (12, pytest.approx(0.8 / (0.8 + 1 / 12)))


def test_a_search_for_rc_keeps_the_days():
    results = genova_py.analyze(TABLE, "p x day x i", target="Rc >= 0.9")
    (chosen,) = (row for row in results.table("optimum") if row["chosen"])
    assert results.table("d_study")[-1]["n_day"] == 6
    assert chosen["n_i"] > 4


def test_a_negative_nested_component_counts_as_zero():
    table = normal_table("p x t x i", (30, 6, 4), [1.0, 0, 3.0, 0, 0.3, 0, 1.0])
    nested = genova_py.analyze(table.T, "i:t:p")
    assert nested.table("components")[1]["estimate"] < 0
    rows = estimates(shown("change", table, "p x t x i", time="t"))
    assert (rows["RkRn"], rows["Rcn"]) == (pytest.approx(nested.table("d_study")[0]["erho2"]), 0)
