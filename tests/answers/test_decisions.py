"""The smallest detectable change and the pass-fail figures, against peers and against integration."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import genova_py
from genova_py.answers.gaussian import wedge
from tests.answers.support import by_quantity, message, normal_table, peer
from tests.helpers import codes

FIGURES = ("pass_rate", "consistency", "kappa", "accuracy", "false_pass", "false_fail")


def standardised(z, phi, **keys):
    """The results for observed scores with mean 0 and variance 1."""
    control = {
        "design": "i:p",
        "facets": {"p": 100, "i": 10},
        "components": {"p": phi, "i:p": 10 * (1 - phi)},
    }
    return genova_py.run({**control, "mean": 0, "d_studies": [{"cut_scores": z}], **keys})


def test_the_smallest_detectable_change_is_that_of_agree():
    data, expected = peer("fields", "agreement-temperature")
    (row,) = genova_py.analyze(data, "subject x occasion", sizes={"occasion": 1}).table("d_study")
    found = [row["smallest_detectable_change"], row["absolute_sem"], row["relative_sem"]]
    wanted = [expected["agreement"]["sdc"], expected["agreement"]["sem"], expected["consistency"]["sem"]]
    assert found == pytest.approx(wanted, rel=1e-8)
    one_way = genova_py.analyze(data, "occasion:subject", sizes={"occasion": 1}, methods="satterthwaite")
    row = by_quantity(one_way, "uncertainty")["smallest_detectable_change"]
    assert [row["lower"], row["upper"]] == pytest.approx(
        expected["agreement"]["sdc_interval_one_way"], rel=1e-8
    )


def test_error_alone_exceeds_the_smallest_detectable_change_once_in_twenty():
    change = standardised(0, 0.75).table("d_study")[0]["smallest_detectable_change"]
    assert 2 * stats.norm.sf(change, scale=(2 * 0.25) ** 0.5) == pytest.approx(0.05)


@pytest.mark.parametrize(("metric", "scale"), [("mean", 1), ("total", 30)])
def test_the_figures_of_brown_and_hudsons_test(metric, scale):
    data, expected = peer("fields", "decision-brown-hudson")
    results = genova_py.analyze(data, "person x item", cut_scores=[expected["cut"] * scale], metric=metric)
    (row,) = results.table("cut_scores")
    assert [row[key] for key in FIGURES] == pytest.approx(
        [expected["absolute"][k] for k in FIGURES], rel=1e-8
    )
    for cell in (expected["relative"], *expected["grid"]):
        (row,) = standardised(cell["z"], cell["reliability"], uncertainty="none").table("cut_scores")
        assert [row[key] for key in FIGURES] == pytest.approx([cell[key] for key in FIGURES], rel=1e-8)


@pytest.mark.parametrize(("z", "phi"), [(-1.3, 0.8), (0.4, 0.2), (2.5, 0.99), (0.05, 0.01)])
def test_the_figures_are_integrals_over_the_universe_score(z, phi):
    def mean(function, low=-9, high=9):
        def term(u):
            return function(special.ndtr((u * phi**0.5 - z) / (1 - phi) ** 0.5)) * stats.norm.pdf(u)

        return integrate.fixed_quad(term, low, high, n=600)[0]

    (row,) = standardised(z, phi).table("cut_scores")
    assert row["consistency"] == pytest.approx(mean(lambda p: p**2 + (1 - p) ** 2), abs=1e-9)
    assert row["false_pass"] == pytest.approx(mean(lambda p: p, high=z / phi**0.5), abs=1e-9)
    assert row["false_fail"] == pytest.approx(mean(lambda p: 1 - p, low=z / phi**0.5), abs=1e-9)
    chance = row["pass_rate"] ** 2 + (1 - row["pass_rate"]) ** 2
    assert row["kappa"] == pytest.approx((row["consistency"] - chance) / (1 - chance))


def test_the_wedge_is_owens_t():
    height, slope = np.meshgrid(np.linspace(-7, 7, 29), [0, 0.01, 0.5, 1, 1.01, 3, 1e4])
    np.testing.assert_allclose(wedge(height, slope), special.owens_t(height, slope), atol=1e-13)


def test_without_universe_variance_every_decision_is_chance():
    (row,) = standardised(1, 0).table("cut_scores")
    assert [row["kappa"], row["false_fail"], row["false_pass"]] == pytest.approx(
        [0, 0, row["pass_rate"]], abs=1e-9
    )


def test_the_pass_rates_interval_allows_for_the_error_of_the_mean():
    row = by_quantity(standardised(0, 0.8), "uncertainty")["pass_rate"]
    assert row["cut"] == 0
    assert row["se"] == pytest.approx(stats.norm.pdf(0) / 10)
    assert [row["lower"], row["upper"]] == pytest.approx(stats.norm.cdf([-0.196, 0.196]), abs=1e-3)


@pytest.mark.parametrize("test", ["consistency >= 0.9", "false_pass <= 0.03", "accuracy.lower >= 0.92"])
def test_optimize_finds_the_first_size_that_passes_at_every_cut(test):
    def study(**keys):
        return {"d_studies": [{"cut_scores": [-1, 0.3], **keys}], "require": [test]}

    results = standardised(0, 0.8, **study(optimize={"target": test, "limits": {"i": "15..70"}}))
    size = results.table("d_study")[0]["n_i"]
    assert results.passed and size > 15
    assert not standardised(0, 0.8, **study(sizes={"i": size - 1})).passed


def test_a_note_says_when_scores_are_far_from_normal():
    def noted(table):
        return "not_normal" in codes(genova_py.analyze(table, "p x i", cut_scores=[0.51], uncertainty="none"))

    tables = [normal_table("p x i", (300, 12), [1, 0.2, 1], seed) for seed in range(10)]
    assert not any(map(noted, tables))
    assert all(noted((table > -1.5) * 1.0) for table in tables)


def test_a_cut_on_a_possible_score_gets_the_cut_to_use():
    table = (normal_table("p x i", (300, 10), [0.5, 0.2, 1]) > 0) * 1.0
    results = genova_py.analyze(table, "p x i", cut_scores=[6], metric="total")
    assert message(results, "cut_on_score").endswith("at 5.5.")
    assert "cut_on_score" not in codes(genova_py.analyze(table, "p x i", cut_scores=[0.55]))


def test_scores_without_error_or_without_variance():
    (row,) = genova_py.analyze(np.outer([1.0, 2, 3, 5], [1, 1]), "p x i", cut_scores=[2.5]).table(
        "cut_scores"
    )
    assert [row[key] for key in FIGURES[1:]] == pytest.approx([1, 1, 1, 0, 0])
    (row,) = genova_py.analyze(np.ones((4, 3)), "p x i", cut_scores=[1]).table("cut_scores")
    assert {row[key] for key in FIGURES} == {None}


def test_very_many_cuts_get_estimates_alone(monkeypatch):
    monkeypatch.setattr("genova_py.pipeline.answering._MOST_DECISIONS", 2)
    results = standardised([0, 1, 2], 0.8)
    assert "consistency" not in by_quantity(results, "uncertainty")
    assert "have no intervals" in message(results, "no_interval")
    assert "0.795" in results.report()
    assert standardised([0, 1, 2], 0.8, require=["consistency.lower > 0.5"]).passed
