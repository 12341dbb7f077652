"""Composites and error covariances, against univariate runs and definitions written out."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import genova_py
from genova_py.dstudy.joint import best_weights
from tests.joint.support import NAMES, matrix, one, simulated, tables, where

FIGURES = ("universe_variance", "relative_error_variance", "absolute_error_variance", "mean_error_variance")
DESIGNS = {
    "p x i": (9, 5),
    "i:p": (4, 9),
    "p x (i:h)": (7, 3, 4),
    "(p:c) x i": (4, 5, 3),
    "p x i x o": (7, 4, 3),
}


def quick(scores, design, **keys):
    return tables(scores, design, uncertainty="none", **keys)


def figures(row):
    return [row[key] for key in FIGURES]


@pytest.mark.parametrize(("design", "seed"), list(itertools.product(DESIGNS, range(4))))
def test_a_linked_composite_is_a_univariate_run_on_the_weighted_scores(design, seed):
    random = np.random.default_rng(seed)
    scores, weights = simulated(design, DESIGNS[design], seed), random.normal(size=3)
    if seed % 2:
        scores[random.random(scores.shape[:-1]) < 0.15] = np.nan
    studies = [{"cut_scores": 0.5}, {"sizes": {"i": 7}, "metric": "total"}, {"universe": {"i": 20}}]
    if "o" in design:
        studies += [{"fixed": "o"}, {"design": "p x (i:o)"}, {"pool": {"i": 9}, "sizes": {"i": 2}}]
    keys = {
        "negative": "keep",
        "d_studies": studies,
        "estimator": "verhelst" if design == "p x i" and seed > 1 else "anova",
    }
    found = quick(scores, design, composites={"t": dict(zip(NAMES, weights, strict=True))}, **keys)
    alone = genova_py.analyze(scores @ weights, design, uncertainty="none", **keys).runs[0].tables
    for row in alone["components"]:
        own = matrix(found["covariance_components"], NAMES, "estimate", effect=row["effect"])
        assert weights @ own @ weights == pytest.approx(row["estimate"])
    for row in alone["d_study"]:
        assert figures(one(found["d_study"], study=row["study"], variable="t")) == pytest.approx(figures(row))
    assert one(found["cut_scores"], variable="t")["phi_lambda"] == pytest.approx(
        alone["cut_scores"][0]["phi_lambda"]
    )


def test_each_variable_has_the_tables_of_its_own_run():
    scores = simulated("p x i", (15, 5))
    scores[2, 3, 1] = np.nan
    found = tables(scores, "p x i", diagnostics=["means", "influence"])
    alone = genova_py.analyze(scores[..., 1], "p x i", diagnostics=["means", "influence"]).runs[0].tables
    for name, rows in alone.items():
        own = [
            row for row in where(found[name], variable="b") if not row.get("other") or name == "covariance"
        ]
        assert [{key: row[key] for key in rows[0]} for row in own] == rows


def test_error_covariances_on_the_observed_pattern_follow_the_shares_of_the_cells():
    scores = simulated("p x i", (10, 5), 1, count=2)
    scores[np.random.default_rng(1).random(scores.shape) < 0.2] = np.nan
    found = quick(scores, "p x i")
    shares = ~np.isnan(scores) / (~np.isnan(scores)).sum(axis=1, keepdims=True)
    overlap = shares[..., 0] @ shares[..., 1].T
    own, pairs = np.diag(overlap).mean(), overlap[~np.eye(10, dtype=bool)].mean()
    i, pi = (
        one(found["covariance_components"], effect=e, variable="a", other="b")["used"] for e in ("i", "pi")
    )
    errors = [
        one(found["d_matrices"], matrix=name, variable="b", other="a")["value"]
        for name in ("relative", "absolute")
    ]
    assert errors == pytest.approx([(own - pairs) * i + own * pi, own * (i + pi)])


def test_unlinking_a_facet_drops_its_covariances_and_no_others():
    scores = simulated("p x i x o", (9, 4, 3), 2)
    found = quick(scores, "p x i x o", d_studies={"linked": "o", "sizes": {"i": {"a": 2, "b": 5}}})
    p, po, o = (
        matrix(found["covariance_components"], NAMES, "used", effect=e)[0, 1] for e in ("p", "po", "o")
    )
    values = [
        matrix(found["d_matrices"], NAMES, "value", matrix=name)[0, 1]
        for name in ("universe", "relative", "absolute")
    ]
    assert values == pytest.approx([p, po / 3, (po + o) / 3])
    assert [row["n_i"] for row in found["d_study"]] == [2, 5, 4, 11]
    assert [row["weight"] for row in found["weights"]] == pytest.approx(np.array([2, 5, 4]) / 11)


def test_planned_unequal_nests_weigh_components_as_observed_ones_do():
    scores = simulated("p x (i:h)", (8, 4, 3), 3, count=2)
    each = {"a": [2, 4, 3], "b": [4, 2, 2]}
    for v, h in itertools.product(range(2), range(3)):
        scores[:, each[NAMES[v]][h] :, h, v] = np.nan
    studies = [{}, {"sizes": {"i": {name: {"each": own} for name, own in each.items()}}}]
    found = quick(scores, "p x (i:h)", linked="h", d_studies=studies)
    observed, planned = ([row["value"] for row in where(found["d_matrices"], study=name)] for name in "12")
    assert planned == pytest.approx(observed)


@pytest.mark.parametrize(("count", "seed"), [(3, 0), (5, 1), (6, 2), (14, 3)])
def test_no_weights_do_better_than_the_optimal_ones(count, seed):
    random = np.random.default_rng(seed)
    true, error = (
        np.cov(random.normal(size=(count, count + 3)) * random.uniform(0.2, 5, (count, 1))) for _ in "ab"
    )

    def erho2(weights):
        return weights @ true @ weights / (weights @ (true + error) @ weights)

    found = best_weights.best_weights(true, true + error)
    tries = [
        minimize(lambda w: -erho2(w), random.uniform(0.1, 1, count), bounds=[(1e-12, 9)] * count)
        for _ in range(5)
    ]
    assert (found.min() >= 0, found.sum()) == (True, pytest.approx(1))
    assert erho2(found) >= max(-one.fun for one in tries) - 1e-9


def test_subscores_are_the_squared_correlations_with_the_predictors():
    """Simulated universe and observed scores, regressed on one another."""
    true, error = np.array([[1, 0.9, 0.3], [0.9, 1, 0.3], [0.3, 0.3, 1]]), np.diag([1.5, 0.3, 0.4]) + 0.1
    control = {
        "design": "i:p",
        "facets": {"p": 50, "i": 2},
        "variables": {"names": NAMES},
        "components": {"p": true, "i:p": 2 * error},
    }
    found = genova_py.run(control).table("subscores")
    random = np.random.default_rng(0)
    universe = random.multivariate_normal([0] * 3, true, 100_000)
    observed = universe + random.multivariate_normal([0] * 3, error, 100_000)
    for v, row in enumerate(found):
        fitted = observed @ np.linalg.lstsq(observed, universe[:, v])[0]
        squared = [
            np.corrcoef(universe[:, v], x)[0, 1] ** 2 for x in (observed[:, v], observed.sum(axis=1), fitted)
        ]
        assert [row["prmse_own"], row["prmse_composite"], row["prmse_all"]] == pytest.approx(
            squared, abs=0.01
        )
    assert [row["adds_value"] for row in found] == [False, True, True]


def alike(**keys):
    """Return a run in which a and b are estimated to correlate beyond 1."""
    control = {
        "design": "p x i",
        "facets": {"p": 50, "i": 4},
        "variables": {"names": NAMES},
        "components": {"p": [[1], [1.1, 1], [0.3, 0.3, 1]], "i": [0.1] * 3, "pi": [2, 2, 1]},
        "composites": {"total": "equal", "gap": {"a": 1, "b": -1}},
    }
    return genova_py.run(control | keys).runs[0]


def test_impossible_matrices_get_warnings_and_the_nearest_ones_do_not():
    assert {note.code for note in alike().notes if note.severity == "warning"} == {
        "correlation_beyond_one",
        "negative_composite",
    }
    run = alike(negative="nearest")
    assert not [note for note in run.notes if note.severity == "warning"]
    used = matrix(run.tables["covariance_components"], NAMES, "used", effect="p")
    assert used[:2, :2] == pytest.approx(np.full((2, 2), 1.05))
    assert one(run.tables["d_study"], variable="a")["universe_variance"] == pytest.approx(1.05)


def test_the_nearest_matrices_do_not_depend_on_the_units():
    scores, units = simulated("p x i", (6, 2), 4), np.array([1, 100, 0.01])
    plain, scaled = (
        quick(own, "p x i", negative="nearest")["covariance_components"] for own in (scores, scores * units)
    )
    assert matrix(plain, NAMES, "used", effect="i") != pytest.approx(
        matrix(plain, NAMES, "estimate", effect="i")
    )
    assert matrix(scaled, NAMES, "used", effect="i") / np.outer(units, units) == pytest.approx(
        matrix(plain, NAMES, "used", effect="i")
    )


def test_the_summary_answers_the_three_questions():
    total, subscores, same = alike(negative="nearest", composites={"total": "equal"}).summary
    assert "total has Eρ² 0.837" in total
    assert "can stand alone are those for c. For a and b" in subscores
    assert "a and b are practically one" in same


def test_the_report_can_show_every_table():
    shown = ["d_matrices", "d_components", "mean_products", "profiles", "regression", "variables"]
    keys = {"show": shown, "methods": ["robust", "normal"], "cut_scores": 1, "sizes": {"i": [2, 3]}}
    report = genova_py.analyze(simulated("p x i", (12, 4)), "p x i", variables=NAMES, **keys).report()
    for heading in (
        "Sums of products",
        "Profiles",
        "Regressions",
        "By the other methods",
        "c: Analysis of variance",
    ):
        assert heading in report
