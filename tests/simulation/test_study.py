"""A study's trials are the product's own analyses, and its table says what happened in them."""

import math
from functools import cache

import numpy as np
import pytest
from scipy import stats

import genova_py
from benchmarks import trials as benchmark
from genova_py.model.design import parse_design
from genova_py.report.tables.simulation import simulation
from genova_py.simulation.monte_carlo import Outcome, monte_carlo
from genova_py.simulation.study import Line
from genova_py.support.workers import Workers
from tests.simulation.helpers import TWO_WAY, prepare, row, study


def notes(run):
    return {note.code: note.message for note in run.notes}


@pytest.mark.parametrize(
    "keys",
    [
        {"uncertainty": {"methods": ["robust", "jackknife"], "level": 0.9, "joint": True}},
        {"estimator": "reml", "uncertainty": {"methods": ["normal"]}},
        {"bootstrap": {"plans": ["all", "auto"], "replications": 30}, "uncertainty": {"methods": ["ting"]}},
    ],
)
def test_a_trial_gives_what_an_analysis_of_its_scores_gives(keys):
    keys = {**keys, "d_studies": [{"sizes": {"i": [3, 9]}, "cut_scores": [1]}]}
    experiment = prepare(**keys, simulation={})
    table, _, seed = experiment.draw(3)
    expected = genova_py.run({"design": "p x i", **keys}, data=table, seed=seed).table("uncertainty")
    found = experiment.trial(3)
    simulated = {name for targets in experiment.targets(experiment.truth) for name in targets.names}
    expected = [one for one in expected if one["quantity"] in simulated]
    assert {line.method for line in found if "raw" not in line.method} == {one["method"] for one in expected}
    for method in {one["method"] for one in expected}:
        rows = [
            [one[k] for k in ("estimate", "se", "lower", "upper")]
            for one in expected
            if one["method"] == method
        ]
        block = found[Line(keys.get("estimator", "anova"), method)].T
        # A bootstrap's estimate of a component is the mean of its replicates, and is checked elsewhere.
        part = slice(1 if method.startswith("boot") else 0, None)
        np.testing.assert_allclose(block[:, part], np.array(rows, dtype=float)[:, part], rtol=1e-6, atol=1e-9)


def test_bootstrap_rows_equal_a_loop_that_resamples_and_applies_the_published_corrections():
    experiment = prepare(
        {"design": "p x i x h", "facets": {"p": 7, "i": 4, "h": 3}},
        components=dict.fromkeys(["p", "i", "h", "pi", "ph", "ih", "pih"], 1),
        bootstrap={"plans": ["all"], "replications": 10},
    )
    outcome, expected = monte_carlo(experiment, 3, Workers()), benchmark.plain_loop(experiment, 3)
    assert len(expected) == 14
    for line, values in expected.items():
        np.testing.assert_allclose(outcome.lines[line][:, :2, :7], values, atol=1e-10)


def test_bootstrap_rows_are_those_of_the_anova_whatever_estimators_are_compared():
    def boot(estimators):
        run = study(bootstrap={"replications": 10}, simulation={"trials": 4, "estimators": estimators})
        return [one for one in run.tables["simulation"] if one["method"].startswith("boot")]

    assert boot(["anova", "ml"]) == boot(["anova"]) != []


def test_the_residual_plan_works_alone():
    run = study(bootstrap={"plans": ["residual"], "replications": 5}, simulation={"trials": 3})
    assert {one["method"] for one in run.tables["simulation"]} == {"none", "boot-residual raw"}


def test_a_trial_depends_on_the_seed_and_its_number_alone():
    def values(trials, seed):
        return monte_carlo(prepare(seed=seed), trials, Workers()).lines[Line("anova", "none")][:, 0, :3]

    assert np.array_equal(values(130, 1)[:5], values(5, 1))
    assert len(np.unique([*values(5, 1), *values(5, 2)])) == 30


def test_the_residual_of_normal_scores_follows_its_chi_square_law():
    run = study(uncertainty={"methods": ["satterthwaite"], "level": 0.8}, simulation={"trials": 400})
    found, df = row(run, "pi"), 11 * 4
    exact = {
        "mean": 4,
        "sd": 4 * math.sqrt(2 / df),
        "mean_se": 4 * math.sqrt(2 / df * (1 + 2 / df)),
        "coverage": 0.8,
    }
    for key, value in exact.items():
        assert found[key] == pytest.approx(value, abs=4 * found[f"{key}_mc_error"]), key
    width = 4 * stats.chi2.median(df) * np.diff(1 / stats.chi2.ppf([0.9, 0.1], df))[0]
    assert found["median_width"] == pytest.approx(width, rel=0.05)


@cache
def component_targets():
    experiment = prepare()
    return experiment.targets(experiment.truth)[:1]


def summarised(estimates, errors, lower, upper):
    """The row of σ²(p), whose truth is 3, from trials made by hand."""
    targets = component_targets()
    block = np.repeat(np.array([estimates, errors, lower, upper], dtype=float).T[..., None], 3, axis=2)
    return simulation(Outcome(targets, targets[0].estimates, {Line("anova", "made"): block}, ()))[0]


def test_the_summary_of_trials_made_by_hand():
    nan = math.nan
    found = summarised([1, 2, 6, 3, nan], [1, 1, 5, 3, nan], [0, 3, 4, nan, nan], [2, 9, nan, nan, nan])
    expected = {
        "mean": 3,
        "sd": math.sqrt(14 / 3),
        "mean_se": 3,
        "coverage": 1 / 3,
        "trials": 4,
        "intervals": 3,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    # The third interval is open above, so it is the widest and the upper ends have no mean.
    assert (found["median_width"], found["mean_upper"]) == (6, None)


def test_an_immense_interval_is_summarised_like_any_other():
    found = summarised([1, 2, 3], [1, 1, 1], [0, 0, 0], [4, 5, 1e300])
    assert (found["coverage"], found["median_width"]) == (1, 5)


def test_monte_carlo_errors_match_the_spread_between_studies():
    random = np.random.default_rng(0)
    rows = []
    for _ in range(400):
        estimates = random.gamma(4, 0.75, 400)
        rows.append(summarised(estimates, estimates / 2, estimates - 2, estimates + 2))
    for key in ("mean", "sd", "mean_se", "coverage"):
        claimed = np.mean([one[f"{key}_mc_error"] for one in rows])
        assert claimed == pytest.approx(np.std([one[key] for one in rows]), rel=0.15), key


def test_full_coverage_in_a_few_trials_is_not_called_certain():
    found = summarised([3, 3.1], [1, 1], [0, 0], [9, 9])
    assert found["coverage"] == 1 and found["coverage_mc_error"] > 0.1


def test_true_d_study_values_are_for_the_planned_design():
    run = study(
        mean=5, d_studies=[{"sizes": {"i": 10}, "cut_scores": [3]}], simulation={"trials": 3, "missing": 0.2}
    )
    found = [row(run, name, n_i=10)["truth"] for name in ("erho2", "phi", "phi_lambda")]
    assert found == pytest.approx([3 / 3.4, 3 / 3.5, 7 / 7.5])
    assert "planned_sizes" in notes(run)


def test_estimates_with_missing_cells_are_unbiased():
    run = study(simulation={"trials": 300, "missing": 0.25})
    for name, truth in TWO_WAY["components"].items():
        assert row(run, name)["mean"] == pytest.approx(truth, abs=4 * row(run, name)["mean_mc_error"])


def test_trials_that_cannot_be_analysed_are_counted():
    run = study(facets={"p": 3, "i": 3}, simulation={"trials": 40, "missing": 0.5})
    done = row(run, "p")["trials"]
    assert 0 < done < 40
    assert notes(run)["failed_trials"].startswith(f"{40 - done} of 40 trials")


def test_withheld_intervals_are_counted_and_noted():
    run = study(
        components={"p": 3, "i": 0.3, "pi": 4},
        uncertainty={"methods": ["satterthwaite"]},
        simulation={"trials": 40},
    )
    assert 0 < row(run, "i")["intervals"] < 40 == row(run, "pi")["intervals"]
    assert "satterthwaite" in notes(run)["withheld_intervals"]


def test_keys_that_change_nothing_and_negative_components_are_noted():
    run = study(components={"p": 3, "i": -0.1, "pi": 4}, require=["phi >= 0.99"], simulation={"trials": 2})
    assert row(run, "i")["truth"] == 0
    assert "require" in notes(run)["not_simulated"] and "negative" in notes(run)


def test_a_fixed_effect_has_no_error_under_any_method():
    run = study(
        facets={"p": 12, "i": {"size": 5, "universe": 5}},
        uncertainty={"methods": ["normal"]},
        bootstrap={"replications": 5},
        simulation={"trials": 2},
    )
    rows = [one for one in run.tables["simulation"] if one["quantity"] == "i"]
    assert len(rows) == 4 and {(one["mean_se"], one["coverage"]) for one in rows} == {(None, None)}


@pytest.mark.parametrize(
    ("design", "facets", "scores"),
    [
        ("p x (i:h)", {"p": 9, "i": 3, "h": 2}, {}),
        ("(p:c) x i", {"p": 3, "c": 4, "i": 30}, {}),
        # Some of these trials happen to be binary, and `auto` gives them a plan that the others lack.
        ("p x i", {"p": 4, "i": 3}, {"scores": "ordinal", "thresholds": [0, 1.4]}),
    ],
)
def test_trials_computed_together_equal_those_computed_alone(design, facets, scores):
    parsed = parse_design(design)
    experiment = prepare(
        {
            "design": design,
            "facets": facets,
            "components": dict.fromkeys(map(parsed.name, parsed.effects), 1),
        },
        bootstrap={"plans": ["auto" if scores else "all", "residual"], "replications": 7},
        simulation=scores,
    )
    together = experiment.trials(range(12))
    assert len({tuple(lines) for lines in together}) == (2 if scores else 1)
    for number, lines in enumerate(together):
        alone = experiment.trial(number)
        assert list(lines) == list(alone)
        for line, block in lines.items():
            np.testing.assert_allclose(
                block[:, : len(parsed.effects)], alone[line][:, : len(parsed.effects)], atol=1e-10
            )
