"""Error matrices on the observed pattern, against the covariance of all scores with all scores."""

import numpy as np
import pytest

import genova_py
from tests.oracles import joint_dense as dense
from tests.oracles.designs import P_I, P_I_O, P_IH, PC_I, R_PI, key


def analysed(data, target, **keys):
    columns = {**data.table.columns, "variable": np.array(["A", "B"])[data.variable]}
    variables = {"column": "variable", "linked": list(data.linked)}
    control = {"design": data.table.model.notation, "data": columns, "object": target, "variables": variables}
    return genova_py.run(control | {"uncertainty": "none", "negative": "keep", **keys})


def covariances(results):
    rows = (row for row in results.table("d_matrices") if (row["variable"], row["other"]) == ("A", "B"))
    return {row["matrix"]: row["value"] for row in rows}


def components(results):
    rows = results.table("covariance_components")
    matrices = np.reshape([row["estimate"] for row in rows], (-1, 2, 2))
    return dict(zip((key(row["effect"]) for row in rows[::4]), matrices, strict=True))


def assert_dense_covariances(data, target):
    results, objects = analysed(data, target), data.table.levels[target]
    picks = np.array([[(objects == o) & (data.variable == v) for o in np.unique(objects)] for v in (0, 1)])
    first, second = picks / np.maximum(picks.sum(axis=2, keepdims=True), 1)
    present, matrices = picks.any(axis=2), components(results)
    both, pairs = present.all(axis=0).sum(), present.sum(axis=1).prod()
    errors = first @ data.covariance({e: m for e, m in matrices.items() if e != target}) @ second.T
    absolute = np.trace(errors) / both
    found = covariances(results)
    assert found["absolute"] == pytest.approx(absolute)
    assert found["relative"] == pytest.approx(absolute - (errors.sum() - np.trace(errors)) / (pairs - both))
    assert found["mean"] == pytest.approx((first @ data.covariance(matrices) @ second.T).sum() / pairs)


@pytest.mark.parametrize(
    ("design", "linked", "target"),
    [(P_I, "pi", "p"), (P_I_O, "po", "p"), (P_IH, "pih", "p"), (PC_I, "ci", "c"), (R_PI, "pi", "p")],
)
def test_scores_missing_for_one_variable_or_the_other(design, linked, target):
    sizes = [{f: 6 if f == target else 4 if f in linked else 3 + v for f in design.facets} for v in (0, 1)]
    assert_dense_covariances(dense.draw_joint(np.random.default_rng(0), design, sizes, linked, 0.15), target)


@pytest.mark.parametrize("missing", [0.0, 0.1])
def test_a_variable_that_lacks_whole_raters_and_persons(missing):
    data = dense.draw_joint(np.random.default_rng(1), P_I, [{"p": 9, "i": 6}] * 2, "pi", missing)
    levels = data.table.levels
    data = data.take((data.variable == 0) | (levels["i"] > 1) & (levels["p"] > 1))
    assert_dense_covariances(data, "p")
    planned = analysed(data, "p", d_studies=[{"sizes": {"i": 3}}])
    assert covariances(planned)["absolute"] == pytest.approx(
        (components(planned)["i"] + components(planned)["ip"])[0, 1] / 3
    )


def test_fixed_nests_that_the_variables_weigh_differently():
    data = dense.draw_joint(np.random.default_rng(2), P_IH, [{"p": 9, "h": 2, "i": 6}] * 2, "ph")
    levels = data.table.levels
    data = data.take((levels["h"] != data.variable) | (levels["i"] % 6 < 2))  # 2 and 6 items, and 6 and 2
    results = analysed(data, "p", d_studies=[{"fixed": ["h"]}])
    own = components(results)
    shared = 2 / 8 * 6 / 8 + 6 / 8 * 2 / 8
    assert covariances(results)["universe"] == pytest.approx((own["p"] + shared * own["hp"])[0, 1])


@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_a_finite_universe_moves_its_share_out_of_the_errors(missing):
    data = dense.draw_joint(np.random.default_rng(1), P_I, [{"p": 9, "i": 6}] * 2, "pi", missing)
    data = data.take((data.variable == 0) | (data.table.levels["i"] > 1))
    infinite, finite = analysed(data, "p"), analysed(data, "p", d_studies=[{"universe": {"i": 8}}])
    own, before, after = components(infinite), covariances(infinite), covariances(finite)
    assert after["observed"] == pytest.approx(before["observed"])
    assert after["absolute"] == pytest.approx(before["absolute"] - (own["i"] + own["ip"])[0, 1] / 8)


def sparse_panel(persons=200, pool=8):
    """Each variable has its own draw of 2 raters for each person."""
    random = np.random.default_rng(3)
    data = dense.draw_joint(random, P_I, [{"p": persons, "i": pool}] * 2, "pi")
    order = random.random((2, persons, pool)).argsort(axis=2)
    return data.take(order[data.variable, data.table.levels["p"], data.table.levels["i"]] < 2)


@pytest.mark.parametrize("raters", [1, 5])
def test_separate_draws_from_a_pool_meet_by_chance_at_any_size(raters):
    results = analysed(sparse_panel(), "p", d_studies=[{"sizes": {"i": raters}}], show=["d_components"])
    rows = [row for row in results.table("d_covariance_components") if row["variable"] != row["other"]]
    # In 200 persons the observed chance has a standard error of 11%, which one rater doubles.
    assert 1 / rows[-1]["divisor"] == pytest.approx(1 / 8, rel=0.5 if raters == 1 else 0.05)


@pytest.mark.parametrize("lacking", ["draws", "occasion"])
def test_a_search_gives_the_figures_of_each_design_listed(lacking):
    data = sparse_panel(100)
    if lacking == "occasion":
        data = dense.draw_joint(np.random.default_rng(4), P_I_O, [{"p": 9, "i": 4, "o": 3}] * 2, "pio")
        data = data.take((data.variable == 0) | (data.table.levels["o"] > 0))
    studies = [{"sizes": {"i": "1..6"}}, {"optimize": {"budget": 99, "limits": {"i": "1..6"}}}]
    results = analysed(data, "p", d_studies=studies, composites={"sum": {"A": 1, "B": 1}})
    listed = [row["phi"] for row in results.table("d_study") if row["variable"] == "sum"]
    assert [row["phi"] for row in results.table("optimum")] == pytest.approx(listed[:6])
