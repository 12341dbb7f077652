"""D studies at given sizes, against Brennan (1977) and against the definitions of their variances."""

from math import prod

import numpy as np
import pytest

from genova_py import GenovaError
from tests.helpers import column
from tests.oracles import brennan1977, replication
from tests.oracles.brennan1977 import SIZES
from tests.oracles.designs import P_I, P_I_O, P_IH, draw, key, layout, model, random_model
from tests.oracles.product import analyze, assert_parts_add_up, from_components, variances

COMPONENTS = {"p": 16, "i": 4, "o": 1, "ip": 64, "op": 2, "io": 3, "iop": 144}


def crossed(*studies, **keys):
    return from_components(P_I_O, {"p": 100, "i": 20, "o": 2}, COMPONENTS, d_studies=list(studies), **keys)


def some_components(design, random):
    return {effect: float(random.uniform(0.5, 2)) for effect in design.effects}


@pytest.mark.parametrize(("design", "spec", "columns"), [(d, s, c) for d, s, *c in brennan1977.D_STUDIES])
def test_components_divisors_and_sums_are_those_of_tables_8_to_14(design, spec, columns):
    components, sizes = (
        some_components(design, np.random.default_rng(0)),
        {f: SIZES[f] for f in design.facets},
    )
    study = {"spec": spec, "sizes": sizes}
    results = from_components(design, dict.fromkeys(sizes, 4), components, d_studies=[study])
    entered = brennan1977.entering(columns, ["tau", "delta,Delta", "Delta", ""])
    divisors = {name: prod(sizes[f.lower()] for f in name if f.isupper()) for name in entered}
    wanted = {name: components[key(name)] / divisors[name] for name in entered}
    assert column(results, "d_components", "enters") == entered
    assert column(results, "d_components", "divisor") == divisors
    assert column(results, "d_components", "estimate") == pytest.approx(wanted, rel=1e-12)
    sums = [sum(wanted[name] for name in wanted if one in entered[name]) for one in ("tau", "delta", "Delta")]
    assert variances(results)[:3] == pytest.approx(sums, rel=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_any_object_and_any_fixed_facets_of_a_random_design(seed):
    random = np.random.default_rng(seed)
    design = random_model(random, random.integers(2, 5))
    target = str(random.choice(design.effects[:-1]))
    free = str(random.choice([f for f in design.facets if f not in target]))
    chosen = [f for f in design.facets if f not in free + design.primary(target) and random.random() < 0.5]
    fixed = key("".join(design.closure(f) if f in target else f for f in chosen))
    sizes = {f: int(random.integers(1 + (f in target), 4)) for f in design.facets}
    components, study = (
        some_components(design, random),
        {"object": target, "fixed": list(fixed), "sizes": sizes},
    )
    results = from_components(design, dict.fromkeys(sizes, 5), components, d_studies=[study])
    wanted = replication.variances(layout(design, sizes), components, target, fixed)
    assert variances(results) == pytest.approx(wanted, rel=1e-10)
    assert_parts_add_up(results)


@pytest.mark.parametrize("fixed", ["", "o"])
@pytest.mark.parametrize(
    ("design", "target"),
    [
        (model("p x (i:o)", i="o"), "p"),
        (model("(i:p) x o", i="p"), "p"),
        (model("i:(p x o)", i="po"), "p"),
        (model("(i x o):p", i="p", o="p"), "p"),
        (model("i:o:p", i="op", o="p"), "p"),
        (model("(p:o) x i", p="o"), "op"),
    ],
)
def test_more_nested_designs(design, target, fixed):
    sizes = {"p": 3, "i": 4, "o": 2}
    results = crossed({"design": design.notation, "sizes": sizes, "fixed": list(fixed)})
    wanted = replication.variances(layout(design, sizes), COMPONENTS, target, fixed)
    assert variances(results) == pytest.approx(wanted, rel=1e-12)
    assert_parts_add_up(results)


def test_every_column_of_a_scenario():
    (row,) = crossed({"sizes": {"i": 8, "o": 1}}).table("d_study")
    wanted = {
        "n_p": 100,
        "n_i": 8,
        "n_o": 1,
        "universe_variance": 16,
        "relative_error_variance": 28,
        "absolute_error_variance": 29.875,
        "observed_variance": 44,
        "mean_error_variance": 1.875 + 0.44,
        "estimation_error_variance": 16 * 28 / 44,
        "relative_sem": 28**0.5,
        "absolute_sem": 29.875**0.5,
        "erho2": 16 / 44,
        "phi": 16 / 45.875,
        "relative_signal_noise": 16 / 28,
        "absolute_signal_noise": 16 / 29.875,
    }
    assert {name: row[name] for name in wanted} == pytest.approx(wanted, rel=1e-12)
    assert row["spec"] == "D(p|p|-|I,O)"


def test_sizes_make_a_grid_or_are_read_side_by_side():
    sizes = {"i": "1..3", "o": [1, 2, 4]}
    rows = crossed({"sizes": sizes}, {"sizes": sizes, "paired": True}).table("d_study")
    grid = [(i, o) for i in (1, 2, 3) for o in (1, 2, 4)]
    assert [(row["n_i"], row["n_o"]) for row in rows] == [*grid, (1, 1), (2, 2), (3, 4)]
    for row in rows:
        table = layout(P_I_O, {"p": 2, "i": row["n_i"], "o": row["n_o"]})
        assert row["relative_error_variance"] == pytest.approx(
            replication.variances(table, COMPONENTS, "p")[1]
        )


def test_one_facet_gives_alpha_and_spearman_brown():
    table = draw(np.random.default_rng(0), P_I, {"p": 20, "i": 6})
    scores = table.y.reshape(20, 6)
    alpha = 6 / 5 * (1 - scores.var(axis=0).sum() / scores.sum(axis=1).var())
    found = [row["erho2"] for row in analyze(table, sizes={"i": [6, 18]}).table("d_study")]
    assert found == pytest.approx([alpha, 3 * alpha / (1 + 2 * alpha)], rel=1e-12)


def test_the_total_metric_is_that_of_summed_scores():
    table = draw(np.random.default_rng(1), P_IH, {"p": 15, "i": 4, "h": 3})
    mean = analyze(table, negative="keep", cut_scores=[4.0])
    total = analyze(table, negative="keep", cut_scores=[48.0], metric="total")
    totals = table.y.reshape(15, -1).sum(axis=1)
    assert total.table("d_study")[0]["observed_variance"] == pytest.approx(totals.var(ddof=1), rel=1e-12)
    assert variances(total) == pytest.approx(144 * np.array(variances(mean)), rel=1e-12)
    for name, part in [("d_study", "erho2"), ("d_study", "phi"), ("cut_scores", "phi_lambda")]:
        assert total.table(name)[0][part] == pytest.approx(mean.table(name)[0][part], rel=1e-12)
    assert_parts_add_up(total)


@pytest.mark.parametrize("cut", [0.2, 0.5, 0.9])
def test_phi_lambda_of_binary_scores_is_brennan_and_kanes_index(cut):
    """At the mean, the index is KR-21."""
    table = draw(np.random.default_rng(2), P_I, {"p": 30, "i": 10})
    table = table.scored(table.y > np.median(table.y))
    means = table.y.reshape(30, 10).mean(axis=1)
    wanted = 1 - (means.mean() * (1 - means.mean()) - means.var()) / 9 / (
        (means.mean() - cut) ** 2 + means.var()
    )
    (row,) = analyze(table, cut_scores=[cut], negative="keep").table("cut_scores")
    assert row["phi_lambda"] == pytest.approx(wanted, rel=1e-12)


def test_phi_lambda_needs_a_mean():
    study = {"cut_scores": [10]}
    assert crossed(study, mean=14).table("cut_scores") == crossed(study | {"mean": 14}).table("cut_scores")
    with pytest.raises(GenovaError, match="mean"):
        crossed(study)


def test_a_nested_object_is_compared_across_its_nests_unless_they_are_fixed():
    table = draw(np.random.default_rng(3), model("(p:c) x i", p="c"), {"p": 5, "c": 3, "i": 4})
    specs = [
        analyze(table, object="p", **keys).table("d_study")[0]["spec"]
        for keys in ({}, {"fixed": "c"}, {"facets": {"c": {"universe": "fixed"}}})
    ]
    assert specs == ["D(p:c|p,c|-|I)", "D(p:c|p|c|I)", "D(p:c|p|c|I)"]


def test_a_less_nested_design_is_refused():
    with pytest.raises(GenovaError, match="cannot be crossed"):
        analyze(
            draw(np.random.default_rng(4), P_IH, dict.fromkeys("pih", 3)), d_studies=[{"design": "p x i x h"}]
        )
