"""Intervals of composites, covariances and correlations, against univariate runs and brute force."""

import itertools

import numpy as np
import pytest

import genova_py
from genova_py.uncertainty.joint import jackknife
from tests.joint.support import NAMES, long_columns, one, simulated, tables, where

WEIGHTS = {"a": 0.5, "b": 1.5, "c": -0.4}
VECTOR = np.array(list(WEIGHTS.values()))
METHODS = ["robust", "normal", "satterthwaite", "ting", "jackknife"]
ENDS = ("estimate", "se", "lower", "upper")


def figures(row):
    return np.array([row[end] for end in ENDS], dtype=float)


def with_gaps(scores, seed, separately):
    shape = scores.shape if separately else (*scores.shape[:-1], 1)
    return np.where(np.random.default_rng(seed).random(shape) < 0.12, np.nan, scores)


@pytest.mark.parametrize(
    ("design", "shape", "gaps", "keys"),
    [
        ("p x i", (25, 6), False, {"bootstrap": {"plans": ["auto", "p,i"], "replications": 40}}),
        ("p x i", (25, 6), True, {"sizes": {"i": 3}}),
        ("p x (i:h)", (12, 3, 5), False, {"bootstrap": {"plans": "all", "replications": 20}}),
        ("p x i x o", (12, 5, 4), False, {"fixed": "o", "metric": "total", "df_plus_2": True}),
        ("p x i x o", (12, 5, 4), True, {"omit": ["io"]}),
        ("(p:c) x i", (5, 6, 4), False, {"facets": {"i": {"universe": 9}}}),
    ],
)
def test_a_linked_composite_has_the_intervals_of_its_weighted_scores(design, shape, gaps, keys):
    scores = with_gaps(simulated(design, shape), 1, False) if gaps else simulated(design, shape)
    keys = {"negative": "keep", "methods": METHODS, **keys}
    found = tables(scores, design, composites={"total": WEIGHTS}, **keys)["uncertainty"]
    alone = genova_py.analyze(scores @ VECTOR, design, **keys).runs[0].tables["uncertainty"]
    for row in where(alone, scenario=1):
        own = one(found, variable="total", quantity=row["quantity"], method=row["method"])
        assert figures(own) == pytest.approx(figures(row), rel=1e-6, abs=1e-9, nan_ok=True), row


def estimates(columns, keys):
    """Return the covariance of p for a and b, and the composite's universe and absolute error variances."""
    found = genova_py.analyze(columns, "p x i", uncertainty="none", **keys).runs[0].tables
    total = one(found["d_study"], variable="total")
    covariance = one(found["covariance_components"], effect="p", variable="a", other="b")["estimate"]
    return np.array([covariance, total["universe_variance"], total["absolute_error_variance"]])


def jackknife_by_refitting(columns, keys, items):
    """Return the variances of equation B3. `items` has the rows of each level, for each set of items."""

    def term(*deletions):
        table = np.array(
            [
                estimates({name: own[~np.any(gone, axis=0)] for name, own in columns.items()}, keys)
                for gone in itertools.product(*deletions)
            ]
        ).reshape(*map(len, deletions), -1)
        for axis, levels in enumerate(deletions):
            table = (table - table.mean(axis=axis, keepdims=True)) * np.sqrt(1 - 1 / len(levels))
        return (table**2).reshape(-1, 3).sum(axis=0)

    persons = [columns["p"] == level for level in np.unique(columns["p"])]
    return term(persons) + sum(term(levels) - term(persons, levels) for levels in items)


@pytest.mark.parametrize(("linked", "gaps"), [(["i"], False), (["i"], True), ([], False)])
def test_the_jackknife_is_that_of_refitting(linked, gaps):
    scores = simulated("p x i", (6, 4), 3, count=2)
    columns = long_columns(with_gaps(scores, 4, True) if gaps else scores, "pi")
    keys = {
        "variables": {"column": "variable", "linked": linked},
        "composites": {"total": {"a": 0.5, "b": 1.5}},
        "negative": "keep",
        "sizes": {"i": 7},
    }
    owners = [True] if linked else [columns["variable"] == name for name in NAMES[:2]]
    items = [[(columns["i"] == level) & own for level in range(1, 5)] for own in owners]
    found = genova_py.analyze(columns, "p x i", methods="jackknife", **keys).runs[0].tables["uncertainty"]
    errors = [one(found, quantity="covariance(p)")["se"]]
    errors += [
        one(found, variable="total", quantity=f"{name}_variance")["se"]
        for name in ("universe", "absolute_error")
    ]
    assert np.square(errors) == pytest.approx(np.maximum(jackknife_by_refitting(columns, keys, items), 0.0))


@pytest.mark.parametrize("d_study", [{"sizes": {"i": {"a": 3, "b": 9}}}, {"linked": []}])
def test_normal_errors_are_those_of_the_quadratic_forms(d_study):
    """Each estimate is y'Ay, whose variance is 2 tr(AΣAΣ). Mean squares stand in for their expectations."""
    shape, linked = (3, 2, 2, 2), ["o"]
    scores = simulated("p x o x i", shape[:-1], 5, count=2)
    keys = {"composites": {"total": {"a": 1, "b": 2}}, "negative": "keep", "d_studies": [d_study]}
    keys["variables"] = {"names": NAMES[:2], "linked": linked}

    def run(values, **more):
        return genova_py.analyze(values, "p x o x i", **keys, **more).runs[0].tables

    found = run(scores, methods="normal")
    components = {e: np.zeros((2, 2)) for e in ("p", "o", "i", "po", "pi", "oi", "poi")}
    for row in found["covariance_components"]:
        components[row["effect"]][NAMES.index(row["variable"]), NAMES.index(row["other"])] = row["estimate"]
    covariance = 0.0
    for effect, own in components.items():
        parts = [
            np.eye(n) if facet in effect else np.ones((n, n)) for facet, n in zip("poi", shape, strict=False)
        ]
        covariance = covariance + np.kron(np.kron(np.kron(*parts[:2]), parts[2]), own)

    # The matrices of the estimators follow from the ANOVA's projections, written out here.
    def mean_product(effect, v, u):
        centring = [
            np.eye(n) - 1 / n if facet in effect else np.ones((n, n)) / n
            for facet, n in zip("poi", shape, strict=False)
        ]
        pair = np.outer(np.eye(2)[v], np.eye(2)[u])
        df = np.prod([n - 1 for facet, n in zip("poi", shape, strict=False) if facet in effect])
        return np.kron(np.kron(np.kron(*centring[:2]), centring[2]), (pair + pair.T) / 2) / df

    def component(effect, v, u):
        facets = "poi" if v == u else "po"
        above = [e for e in components if set(effect) <= set(e) <= set(facets)]
        cells = np.prod([n for facet, n in zip("poi", shape, strict=False) if facet not in effect])
        return sum((-1) ** (len(e) - len(effect)) * mean_product(e, v, u) for e in above) / cells

    items, weights = d_study.get("sizes", {}).get("i", {"a": 2, "b": 2}), (1, 2)
    error = sum(
        weights[v] ** 2 * component(e, v, v) / (2 if "o" in e else 1) / (items[NAMES[v]] if "i" in e else 1)
        for v in range(2)
        for e in ("po", "pi", "poi")
    )
    if "linked" not in d_study:
        error = error + 2 * weights[1] * component("po", 0, 1) / 2
    forms = {"relative_error_variance": error, "covariance(p)": component("p", 0, 1)}
    for quantity, form in forms.items():
        row = where(found["uncertainty"], quantity=quantity)[-1]
        assert row["estimate"] == pytest.approx(scores.ravel() @ form @ scores.ravel())
        assert row["se"] ** 2 == pytest.approx(2 * np.trace(form @ covariance @ form @ covariance))


def test_a_covariance_is_resampled_as_the_variances_of_sum_and_difference_are():
    scores = simulated("p x i", (20, 5), 6, count=2)
    keys = {
        "bootstrap": {"plans": ["p", "i"], "replications": 200},
        "negative": "keep",
        "uncertainty": "none",
    }
    found = tables(scores, "p x i", composites={"twice": {"a": 1, "b": 1}}, **keys)["uncertainty"]
    same = tables(np.stack([scores[..., 0]] * 2, axis=-1), "p x i", **keys)["uncertainty"]
    for effect, plan in itertools.product(("p", "i", "pi"), ("boot-p", "boot-i")):
        variance = one(found, quantity=effect, variable="a", method=plan)
        covariance = one(same, quantity=f"covariance({effect})", method=plan)
        assert [covariance[end] for end in ENDS] == pytest.approx([variance[end] for end in ENDS])


def test_unlinked_levels_are_resampled_for_each_variable_apart():
    scores = np.stack([simulated("p x i", (30, 8), 7)[..., 0]] * 2, axis=-1)
    keys = {"bootstrap": {"plans": "i", "replications": 1500}, "uncertainty": "none"}
    found = tables(scores, "p x i", linked=[], **keys)["uncertainty"]
    own, of_mean = (
        one(found, quantity="relative_error_variance", variable=name) for name in ("a", "composite")
    )
    assert of_mean["se"] == pytest.approx(own["se"] * np.sqrt(2) / 4, rel=0.1)


def test_a_correlation_of_single_means_has_the_usual_interval():
    """With next to no error, a universe correlation is a plain one, and Fisher's z is close to exact."""
    random = np.random.default_rng(8)
    true = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 80)
    found = tables(true[:, None] + random.normal(0, 1e-3, (80, 3, 2)), "p x i", methods="normal")
    row = one(found["covariance_components"], effect="p", variable="b", other="a")
    z = np.arctanh(np.corrcoef(true.T)[0, 1]) + np.array([-1.96, 1.96]) / np.sqrt(77)
    assert [row["correlation_lower"], row["correlation_upper"]] == pytest.approx(np.tanh(z), abs=0.01)


@pytest.mark.parametrize("gaps", [False, True])
def test_thinning_the_jackknife_changes_little_and_is_reported(monkeypatch, gaps):
    scores = simulated("p x i", (4200, 4), 9, count=2)
    scores = with_gaps(scores, 2, True) if gaps else scores
    whole = tables(scores, "p x i", methods="jackknife")["uncertainty"]
    monkeypatch.setattr(jackknife, "_MOST_ROWS", 20_000)
    [run] = genova_py.analyze(scores, "p x i", variables=NAMES[:2], methods="jackknife").runs
    assert "jackknife_groups" in [note.code for note in run.notes]
    before, after = (one(rows, quantity="covariance(p)")["se"] for rows in (whole, run.tables["uncertainty"]))
    assert after != before
    assert after == pytest.approx(before, rel=0.15)


@pytest.mark.parametrize(
    "keys", [{"estimator": "reml"}, {"negative": "nearest"}, {"methods": ["jackknife-log"]}]
)
def test_every_interval_holds_its_estimate(keys):
    found = tables(
        with_gaps(simulated("p x o x i", (30, 4, 4), 10), 3, True), "p x o x i", linked=["o"], **keys
    )
    rows = [row for row in found["uncertainty"] if row["variable"] == "composite" or row["other"]]
    rows = [row for row in rows if row["quantity"] in ("erho2", "phi", "covariance(po)", "correlation(p)")]
    assert len(rows) == 8
    assert all(
        row["lower"] <= min(row["estimate"], 1.0 if "corr" in row["quantity"] else 9) <= row["upper"]
        for row in rows
    )


def test_a_correlation_near_one_keeps_a_narrow_interval():
    random = np.random.default_rng(1)
    errors = random.standard_t(4, (2, 150, 4, 3)) * 0.4
    for own in errors:
        scores = random.normal(size=(150, 1, 1)) + 0.1 * random.normal(size=(150, 1, 3)) + own
        found = tables(scores, "p x i", uncertainty={"methods": ["robust", "jackknife"]})
        rows = where(found["uncertainty"], quantity="correlation(p)")
        assert len(rows) == 6 and all(0.9 < row["lower"] < 1 for row in rows)
