"""Each object's errors and regressed scores on a composite, against plain matrix algebra."""

import numpy as np
import pytest

import genova_py
from genova_py.errors import GenovaError
from tests.oracles import joint_dense as dense
from tests.oracles.designs import P_I, P_I_O, model

WEIGHTS = np.array([0.7, 0.3])


def analysed(data, **keys):
    columns = {**data.table.columns, "variable": np.array(["A", "B"])[data.variable]}
    return genova_py.run(
        {
            "design": data.table.model.notation,
            "data": columns,
            "variables": {"column": "variable", "linked": list(data.linked)},
            "composites": {"total": dict(zip("AB", WEIGHTS, strict=True))},
            "diagnostics": ["conditional_sem"],
            "uncertainty": "none",
            **keys,
        }
    )


def of_total(results, table, key):
    return [row[key] for row in results.table(table) if row["variable"] == "total"]


@pytest.mark.parametrize("study", [{}, {"fixed": ["o"]}])
def test_a_linked_composite_has_the_sems_of_the_weighted_scores(study):
    data = dense.draw_joint(np.random.default_rng(0), P_I_O, [{"p": 9, "i": 4, "o": 3}] * 2, "pio")
    found = analysed(data, d_studies=[{**study, "per_object": True}])
    total = (WEIGHTS @ data.table.y.reshape(2, -1)).reshape(9, 4, 3)
    alone = genova_py.analyze(total, "p x i x o", diagnostics=["conditional_sem"], d_studies=[study])
    for table in ("conditional_sem", "d_objects"):
        for key in ("mean", "absolute_sem"):
            assert of_total(found, table, key) == pytest.approx(
                [r[key] for r in alone.table("conditional_sem")]
            )


def test_each_object_is_regressed_by_the_scores_that_it_has():
    """With items nested in persons, that is the best linear prediction from an object's two means."""
    design = model("i:p", i="p")
    data = dense.draw_joint(np.random.default_rng(1), design, [{"p": 25, "i": 6}] * 2, "pi", 0.15)
    data = data.take((data.table.levels["p"] > 0) | (data.variable == 0))  # the first person lacks B
    found, person = analysed(data, estimator="reml"), data.table.levels["p"]
    used = np.reshape([row["used"] for row in found.table("covariance_components")], (2, 2, 2))
    covariance = data.covariance(dict(zip(["p", "ip"], used, strict=True)))
    picks = np.array([[(person == p) & (data.variable == v) for v in (0, 1)] for p in range(25)])
    averaging = picks / np.maximum(picks.sum(axis=2, keepdims=True), 1)
    means = averaging @ data.table.y
    centre = means.sum(axis=0) / picks.any(axis=2).sum(axis=0)
    right = [
        WEIGHTS @ (centre + used[0] @ np.linalg.pinv(own @ covariance @ own.T) @ (mean - centre))
        for own, mean in zip(averaging, means, strict=True)
    ]
    levels = map(int, of_total(found, "conditional_sem", "level"))
    ours = dict(zip(levels, of_total(found, "conditional_sem", "universe_score"), strict=True))
    assert [ours[p] for p in range(25)] == pytest.approx(right)
    assert of_total(found, "conditional_sem", "mean")[0] is None


def test_an_unlinked_facet_adds_each_variables_own_error():
    data = dense.draw_joint(np.random.default_rng(2), P_I, [{"p": 8, "i": 3}, {"p": 8, "i": 5}], "p")
    own = [data.table.y[data.variable == v].reshape(8, -1) for v in (0, 1)]
    right = WEIGHTS**2 @ [table.var(axis=1, ddof=1) / table.shape[1] for table in own]
    assert np.square(of_total(analysed(data), "conditional_sem", "absolute_sem")) == pytest.approx(right)


@pytest.mark.parametrize(
    "keys",
    [
        {"uncertainty": {}},
        {"show": ["ems"]},
        {"d_studies": [{"cut_scores": [1]}], "mean": 2},
        {"facets": {"p": 9}},
    ],
)
def test_components_need_their_sizes_for_whatever_rests_on_them(keys):
    control = {"design": "p x i", "components": {"p": 2, "i": 1, "pi": 4}, "uncertainty": "none"}
    assert genova_py.run(control).table("d_study")[0]["phi"] == pytest.approx(2 / 7)
    with pytest.raises(GenovaError, match="needs a size"):
        genova_py.run(control | keys)
