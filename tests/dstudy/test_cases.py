"""Simulated studies on which release 1.0.0 printed plausible figures that were wrong."""

from pathlib import Path

import pytest
import yaml

import genova_py
from tests.helpers import codes, column
from tests.oracles.product import note


def run(name, **keys):
    folder = Path(__file__).parent / "cases" / name
    control = yaml.safe_load((folder / "control.yaml").read_text())
    control["data"]["file"] = str(folder / "data.csv")
    return genova_py.run({**control, "uncertainty": "none", **keys})


def figures(results, name):
    return [row[name] for row in results.table("d_study")]


def chosen(results):
    (row,) = (row for row in results.table("optimum") if row["chosen"])
    return row


def test_two_of_thirty_raters_stay_two_of_thirty():
    """σ²(δ) = σ²(pr)/n' + σ²(r)(1/n' - b), and two persons' scores share a rater with chance .033555."""
    results = run("sparse-size")
    assert figures(results, "erho2") == pytest.approx([0.7022, 0.7022, 0.8626], abs=5e-5)
    assert (chosen(results)["n_r"], results.table("optimum")[3]["erho2"]) == pytest.approx(
        (5, 0.8310), abs=5e-5
    )
    summary = " ".join(results.runs[0].summary)
    assert "ICC(Q,k) = 0.702" in summary
    assert "ICC(3," not in summary
    crossed = run("sparse-size", d_studies=[{"sizes": {"r": 2}, "pool": {"r": "crossed"}}])
    assert figures(crossed, "erho2") == pytest.approx([0.8451], abs=5e-5)


def test_more_tasks_get_two_raters_each_and_cost_the_scores_that_exist():
    """Two scores share a rater with chance .04958 (one person), .04982 (one task) or .04977 (neither)."""
    results = run("sparse-tasks")
    assert figures(results, "n_r") == [2] * 4
    assert figures(results, "erho2")[:3] == pytest.approx([0.7605, 0.7605, 0.8227], abs=5e-5)
    assert (chosen(results)["n_t"], chosen(results)["cost"]) == (7, 14)


def test_restating_the_number_of_unequal_nests_keeps_their_weights():
    """σ²(δ) = σ²(ph)(2² + 3² + 7² + 12²)/24² + σ²(pi:h)/24."""
    assert figures(run("unequal-nest"), "erho2") == pytest.approx([0.7827] * 2, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "by_search"),
    [
        ("zeroing-many-facets", {}),
        ("henderson-allocation", {"p": 0.75, "r": 0.44, "pr": 0.42}),
        ("henderson-high-icc", {"r": 0.58, "pr": 1.20}),
    ],
)
def test_moment_estimates_in_trouble_stay_and_get_a_warning_with_both_figures(name, by_search):
    """`by_search` is REML by direct search on the dense covariance matrix."""
    moments, reml = run(name), run(name, estimator="reml")
    (warning,) = (one for one in moments.runs[0].notes if one.code == "second_opinion")
    assert warning.severity == "warning"
    assert "estimator: reml" in warning.message
    assert f"Eρ² {figures(reml, 'erho2')[0]:.3f}, not {figures(moments, 'erho2')[0]:.3f}" in warning.message
    assert moments.table("fit")[0]["estimator"] == "anova"
    found = column(reml, "components", "used")
    assert {effect: found[effect] for effect in by_search} == pytest.approx(by_search, abs=0.006)
    assert "second_opinion" not in codes(reml)


def test_phi_lambda_allows_for_the_error_of_the_g_studys_mean():
    """That error variance is σ²(p)/60 + σ²(i)/20 + σ²(pi)/1200 = .03874 at every size."""
    study = {"sizes": {"i": [2, 5, 20]}, "cut_scores": [0.4], "mean_error": "d_study"}
    right, genovas = run("phi-lambda"), run("phi-lambda", d_studies=[study])
    for results, wanted in ((right, [0.5322, 0.7399, 0.9192]), (genovas, [0.4479, 0.7201, 0.9192])):
        assert [row["phi_lambda"] for row in results.table("cut_scores")] == pytest.approx(wanted, abs=5e-5)
    assert "phi_lambda_mean" in codes(genovas) - codes(right)


def test_absolute_error_is_not_below_relative_error():
    search = {"optimize": {"budget": 8, "limits": {"i": "1..6"}}}
    results = run("absolute-below-relative", d_studies=[{}, {"sizes": {"i": "1..6"}}, search])
    assert figures(results, "relative_error_variance")[0] == pytest.approx(0.19861, abs=5e-6)
    assert all(
        row["absolute_error_variance"] >= row["relative_error_variance"] for row in results.table("d_study")
    )
    assert all(row["value"] == pytest.approx(row["phi"]) for row in results.table("optimum"))
    assert all(row["phi"] <= row["erho2"] for row in results.table("optimum"))
    parts = [row["in_absolute"] for row in results.table("d_components") if row["study"] == "1"]
    assert sum(parts) == pytest.approx(figures(results, "absolute_error_variance")[0], rel=1e-10)


def test_a_finite_universe_and_the_cheapest_design_get_their_cautions():
    """The exact F(29, 261) lower limit of σ²(p)/σ²(pi) is .2208, so Eρ² of .8 needs 19 items."""
    results = run("missing-cautions", uncertainty={"methods": ["normal"]})
    assert figures(results, "erho2") == pytest.approx([0.809, 0.968, 0.809], abs=5e-4)
    assert 'all noise, Eρ² in D study "finite" would be 0.809' in note(results, "noise_in_universe")
    assert "erho2.lower >= 0.8 is safer: it needs about n(i) = 19." in note(results, "rests_on_estimate")
    assert "erho2.lower >= 0.8 is safer." in note(run("missing-cautions"), "rests_on_estimate")
    safe = [
        {"optimize": {"target": "erho2.lower >= 0.8", "limits": {"i": "1..25"}}},
        {"universe": {"i": 10**6}},
    ]
    quiet = run("missing-cautions", uncertainty={"methods": ["normal"]}, d_studies=safe)
    assert not {"noise_in_universe", "rests_on_estimate"} & codes(quiet)
