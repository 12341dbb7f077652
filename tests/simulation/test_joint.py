"""Simulating several variables: the scores have the matrices asked for, and a study knows its truth."""

import json

import numpy as np
import pytest

import genova_py
from genova_py.errors import GenovaError
from genova_py.inputs.load import from_mapping
from genova_py.pipeline.experiment import prepare_jointly
from tests.helpers import genova

P, R, PR = [[1.0, -0.5], [-0.5, 2.0]], [[0.4, 0.3], [0.3, 0.5]], [[0.8, 0.2], [0.2, 0.6]]
LINKED = {
    "design": "p x r",
    "facets": {"p": 30, "r": 4},
    "variables": {"names": ["A", "B"]},
    "components": {"p": P, "r": R, "pr": PR},
    "composites": {"total": {"A": 2, "B": 1}},
}
UNLINKED = LINKED | {
    "facets": {"p": 30},
    "variables": {"names": ["A", "B"], "sizes": {"r": {"A": 3, "B": 5}}},
    "components": {"p": P, "r": [0.4, 0.5], "pr": [0.8, 0.6]},
}


def experiment(control):
    plan = from_mapping(control, "test")
    return prepare_jointly(plan, plan.variables)


def simulate(control, folder, *options):
    (folder / "plan.yaml").write_text(json.dumps(control))
    return genova("simulate", folder / "plan.yaml", *options)


@pytest.mark.parametrize(
    "control",
    [
        LINKED,
        UNLINKED,
        LINKED | {"simulation": {"scores": "skewed"}},
        LINKED | {"simulation": {"scores": "binary", "thresholds": [0.5]}},
        UNLINKED | {"simulation": {"scores": "ordinal"}},
        LINKED | {"facets": {"p": 30, "r": {"size": 4, "universe": 6}}},
    ],
    ids=["linked", "unlinked", "skewed", "binary", "ordinal", "finite"],
)
def test_mean_products_have_the_expectations_of_the_true_matrices(control):
    study, random, draws = experiment(control), np.random.default_rng(0), []
    p, r, pr = study.truth.used
    sizes = np.array([own.sizes[1] for own in study.source.each])
    for _ in range(2000):
        tables = study.source.draw(random)
        by_person, by_rater = [t.mean(axis=1) for t in tables], [t.mean(axis=0)[:3] for t in tables]
        draws.append([np.cov(by_person), np.cov(by_rater)])
    unsampled = 1 - sizes / study.truth.each[0].universes[1]
    errors = np.std(draws, axis=0) / len(draws) ** 0.5
    assert np.abs((np.mean(draws, axis=0) - [p + pr * unsampled / sizes, r + pr / 30]) / errors).max() < 4
    if "simulation" not in control:
        assert p.tolist() == P


def test_a_fixed_facets_effects_have_exactly_their_matrix():
    zero = [[0, 0], [0, 0]]
    control = LINKED | {"facets": {"p": 5, "r": {"size": 4, "universe": 4}}}
    control["components"] = {"p": zero, "r": R, "pr": zero}
    assert np.cov([one.table()[0] for one in experiment(control).data(0)[0].each]) == pytest.approx(
        np.array(R)
    )


def test_a_linked_pool_gives_every_variable_the_same_raters():
    control = LINKED | {"facets": {"p": 30, "r": 2}, "simulation": {"pool": {"r": 9}}}
    study = experiment(control)
    scores = study.data(0)[0]
    assert scores.complete and [len(one.scores) for one in scores.each] == [60, 60]
    assert study.scenarios[0].matrices(study.truth.used)[2] == pytest.approx(np.add(R, PR) / 2)


def test_one_data_set_reads_back_with_its_links(tmp_path):
    done = simulate(UNLINKED | {"mean": [100, 0]}, tmp_path)
    assert list(done.rows[0]) == ["p", "r", "variable", "score"]
    (tmp_path / "scores.csv").write_text(done.out)
    found = genova_py.analyze(tmp_path / "scores.csv", "p x r", variables={"column": "variable"})
    assert [(row["scores"], round(row["mean"], -1)) for row in found.table("fit")] == [(90, 100), (150, 0)]
    assert [row["linked"] for row in found.table("covariance_components")[::4]] == [True, False, False]


def test_a_trial_is_analysed_as_a_run_would_be(tmp_path):
    control = LINKED | {"uncertainty": {"methods": ["jackknife"]}}
    (tmp_path / "scores.csv").write_text(simulate(control, tmp_path).out)
    keys = {"data": str(tmp_path / "scores.csv"), "variables": {"column": "variable"}}
    alone = genova_py.run({key: control[key] for key in ("design", "composites", "uncertainty")} | keys)
    rows = simulate(control, tmp_path, "--trials", 2, "--table", "simulation").rows
    study = experiment(control)
    ((_, block),) = study.trials([0])[0].items()
    ours = {(row["quantity"], row["variable"]): column for row, column in zip(rows, block.T, strict=True)}
    for key in (("phi", "total"), ("correlation(p)", "A"), ("pr", "B")):
        row = next(row for row in alone.table("uncertainty") if (row["quantity"], row["variable"]) == key)
        assert ours[key] == pytest.approx([row[end] for end in ("estimate", "se", "lower", "upper")])
    truth = {(row["quantity"], row["variable"], row["other"]): row["truth"] for row in rows}
    assert float(truth["correlation(p)", "A", "B"]) == pytest.approx(-0.5 / 2**0.5)
    assert float(truth["phi", "total", ""]) == pytest.approx(4 / (4 + (3.3 + 4.6) / 4))


@pytest.mark.parametrize(
    "keys",
    [
        {"bootstrap": {"replications": 20}, "uncertainty": "none"},
        {"simulation": {"missing": 0.1, "estimators": ["anova", "reml"]}, "uncertainty": "none"},
        {"d_studies": [{"cut_scores": [0], "composites": {"best": "optimal"}}]},
    ],
)
def test_the_report_of_a_study(keys, tmp_path):
    done = simulate(LINKED | {"simulation": {"trials": 9}} | keys, tmp_path, "--trials", 2)
    assert done.status == 0, done.err
    assert "A with B  correlation(p)" in done.out
    assert genova("check", tmp_path / "plan.yaml").status == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"components": {"p": [[1], [2, 1]], "r": R, "pr": PR}}, "negative: nearest"),
        ({"facets": {"p": 9, "r": {"size": 2, "universe": 2}}}, "too few levels"),
        ({"facets": {"p": 9, "r": {"size": 4, "universe": 5}}, "simulation": {"scores": "binary"}}, "finite"),
        ({"facets": None, "uncertainty": "none"}, "size"),
        ({"components": None, "data": "scores.csv"}, "not from data"),
    ],
)
def test_what_cannot_be_simulated_is_refused(keys, words):
    with pytest.raises(GenovaError, match=words):
        experiment({key: value for key, value in (LINKED | keys).items() if value})
