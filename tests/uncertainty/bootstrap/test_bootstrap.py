"""The bootstrap, against resampled tables built one by one and against the published corrections."""

import numpy as np
import pytest

from genova_py import GenovaError
from genova_py.model.design import NO_FACETS
from genova_py.uncertainty.bootstrap import replicates
from genova_py.uncertainty.bootstrap import resamples as bootstrap
from tests.oracles import corrections, product, resampling
from tests.oracles.designs import P_I, P_I_O, P_IH, PC_I, R_PI, draw, key, model, random_table, subsets
from tests.oracles.product import analyze, by_effect, ends, from_components, note, uncertainty, universes


def fast(table, draws):
    """Raw and corrected components of the replicates, by effect, and their means less the observed one."""
    g = product.study(table)
    plan, effects = product.facet_set(g.design, draws[0]), product.effects_of(g)
    counts = {g.design.facets.index(f): resampling.counts(table, draws, f) for f in draws[0]}
    t_terms = replicates.Replicates(g.data).t_terms(g.effects, [plan], counts)[plan]
    raw, corrected = (
        dict(zip(effects, bootstrap.estimator(g, p) @ t_terms[:-1], strict=True)) for p in (NO_FACETS, plan)
    )
    return raw, corrected, t_terms[-1]


def rows(results, plan):
    return {key(row["effect"]): row for row in results.table("bootstrap") if row["plan"] == plan}


def chosen(results):
    return {row["effect"]: row["plan"] for row in results.table("bootstrap") if row["chosen"]}


@pytest.mark.parametrize("seed", range(24))
def test_counts_give_what_resampling_and_refitting_gives(seed):
    """Long and short facets take different routes to the same T terms."""
    random = np.random.default_rng(seed)
    design = random_table(seed).model
    sizes = {f: 30 if k == seed % 6 else 2 + k % 2 for k, f in enumerate(design.facets)}
    table = draw(random, design, sizes)
    for plan in subsets(design.facets)[1:]:
        draws = [resampling.random_draws(random, table, plan) for _ in range(3)]
        tables = np.array([resampling.resample(table, one) for one in draws])
        raw, _, means = fast(table, draws)
        for effect, wanted in resampling.anova_estimates(design, tables).items():
            np.testing.assert_allclose(raw[effect], wanted, atol=1e-10)
        np.testing.assert_allclose(means, tables.reshape(3, -1).mean(axis=1) - table.y.mean(), atol=1e-12)


@pytest.mark.parametrize(
    ("design", "shape", "plan"),
    [
        (design, shape, plan)
        for design, shape in [
            (P_I, (3, 3)),
            (P_I_O, (2, 3, 2)),
            (P_IH, (2, 3, 2)),
            (PC_I, (2, 2, 3)),
            (R_PI, (2, 2, 2)),
            (model("i:s:t", i="st", s="t"), (2, 2, 2)),
            (model("(p x i):r", p="r", i="r"), (2, 2, 2)),
        ]
        for plan in subsets(design.facets)[1:]
    ],
    ids=str,
)
def test_the_mean_over_all_resamples_is_the_anova_estimate(design, shape, plan):
    table = draw(np.random.default_rng(0), design, dict(zip(design.facets, shape, strict=True)))
    corrected = fast(table, resampling.every_draw(table, plan))[1]
    wanted = resampling.anova_estimates(design, resampling.as_array(table))
    assert {e: values.mean() for e, values in corrected.items()} == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize(("design", "plan", "published"), corrections.PUBLISHED)
def test_corrections_are_the_published_ones(design, plan, published):
    table = draw(np.random.default_rng(1), design, corrections.SIZES)
    found = rows(
        analyze(table, plans=[",".join(plan)], replications=20),
        ",".join(f for f in design.facets if f in plan),
    )
    for effect, terms in published.items():
        wanted = sum(float(c) * found[e]["raw_mean"] for e, c in terms.items())
        assert found[effect]["mean"] == pytest.approx(wanted, abs=1e-12)


def test_the_tables_agree_with_a_plain_bootstrap():
    """Means agree within 4 errors of their difference, and errors and ends within a tenth of the spread."""
    random, count = np.random.default_rng(2), 4000
    table = draw(random, P_IH, {"p": 12, "i": 4, "h": 5})
    results = analyze(
        table, plans=["i,h"], replications=count, methods=["normal"], level=0.8, negative="keep"
    )
    draws = [resampling.random_draws(random, table, "ih") for _ in range(count)]
    raw, corrected, _ = fast(table, draws)
    for effect, row in rows(results, "i,h").items():
        for prefix, values in (("raw_", raw[effect]), ("", corrected[effect])):
            assert row[prefix + "mean"] == pytest.approx(
                values.mean(), abs=4 * values.std() * (2 / count) ** 0.5
            )
            assert row[prefix + "se"] == pytest.approx(values.std(), rel=0.1)
    error = corrected["hp"] / 5 + corrected["hip"] / 20
    erho2 = corrected["p"] / (corrected["p"] + error)
    for name, values in {"p": corrected["p"], "relative_error_variance": error, "erho2": erho2}.items():
        wanted = np.quantile(values, [0.1, 0.9])
        assert ends(uncertainty(results, "boot-i,h")[name]) == pytest.approx(wanted, abs=0.1 * np.ptp(wanted))


@pytest.mark.parametrize(
    ("design", "shape", "wanted"),
    [
        (P_I_O, (9, 5, 2), {"p": "p", "i": "i", "o": "o", "pi": "p", "po": "p", "io": "i", "pio": "p"}),
        (P_IH, (9, 5, 2), {"p": "p", "h": "h", "ph": "p", "i:h": "i", "pi:h": "p"}),
        (P_IH, (3, 4, 6), {"p": "p", "h": "h", "ph": "h", "i:h": "i", "pi:h": "i"}),
    ],
)
def test_auto_follows_tong_and_brennans_rules_and_says_so(design, shape, wanted):
    table = draw(np.random.default_rng(3), design, dict(zip(design.facets, shape, strict=True)))
    results = analyze(table, plans=["auto"], replications=50)
    assert chosen(results) == wanted
    for effect, plan in wanted.items():
        assert uncertainty(results, "bootstrap")[effect]["se"] == rows(results, plan)[key(effect)]["se"]
    assert all(rule in note(results, "bootstrap_auto") for rule in ("Rule 1", "Rule 2"))


def test_auto_resamples_every_facet_for_the_residual_of_binary_scores():
    table = draw(np.random.default_rng(4), P_I, {"p": 12, "i": 6})
    results = analyze(table.scored(table.y > np.median(table.y)), plans=["auto"], replications=50)
    assert chosen(results) == {"p": "p", "i": "i", "pi": "p,i"}
    assert "binary" in note(results, "bootstrap_auto")


def test_all_runs_every_plan_of_the_random_facets():
    table = draw(np.random.default_rng(5), P_IH, {"p": 5, "i": 3, "h": 2})
    for facets, wanted in [({}, "p i h p,i p,h i,h p,i,h"), (universes(h="fixed"), "p i p,i")]:
        results = analyze(table, plans=["all"], replications=20, facets=facets)
        assert list(dict.fromkeys(row["plan"] for row in results.table("bootstrap"))) == wanted.split()


def test_the_residual_plan_adds_up_effects_that_are_drawn_apart():
    """Its expected estimates are the variances of the observed score effects. It has no correction."""
    table, count = draw(np.random.default_rng(6), P_I, {"p": 8, "i": 5}), 4000
    scores = table.y.reshape(8, 5)
    persons, items = scores.mean(axis=1), scores.mean(axis=0)
    wanted = {"p": persons.var(), "i": items.var(), "ip": (scores - persons[:, None] - items).var()}
    for effect, row in rows(analyze(table, plans=["residual"], replications=count), "residual").items():
        assert row["raw_mean"] == pytest.approx(wanted[effect], abs=4 * row["raw_se"] / count**0.5)
        assert [row[part] for part in ("mean", "se", "lower", "upper")] == [None] * 4


def test_only_the_seed_changes_the_replicates(monkeypatch):
    table = draw(np.random.default_rng(7), P_IH, {"p": 7, "i": 3, "h": 4})

    def numbers(plans, **keys):
        results = analyze(table, plans=plans, replications=31, **keys)
        return [
            row[part]
            for plan in ("p,i", "residual")
            for row in rows(results, plan).values()
            for part in ("raw_mean", "raw_se")
        ]

    first = numbers(["p,i", "residual"])
    assert numbers(["all", "residual"]) == pytest.approx(first, rel=1e-10)
    assert numbers(["p,i", "residual"], seed=1) != pytest.approx(first, rel=1e-3)
    monkeypatch.setattr(bootstrap, "BATCH", 1)
    assert numbers(["p,i", "residual"]) == pytest.approx(first, rel=1e-10)


@pytest.mark.parametrize("keys", [{"omit": ["io"]}, {"facets": universes(o="fixed", i=9)}], ids=str)
def test_corrected_means_estimate_the_components_of_the_model(keys):
    """An omitted effect is taken to be absent, so these scores are made to have an estimate of 0 for it."""
    table, count = draw(np.random.default_rng(8), P_I_O, {"p": 8, "i": 5, "o": 3}), 2000
    ms, means = by_effect(analyze(table), "ms", "anova"), resampling.as_array(table).mean(axis=0)
    interaction = means - means.mean(axis=0) - means.mean(axis=1, keepdims=True) + means.mean()
    table = table.scored(table.y + np.tile(interaction.ravel(), 8) * ((ms["iop"] / ms["io"]) ** 0.5 - 1))
    results = analyze(table, plans=["p,i"], replications=count, **keys)
    for effect, row in rows(results, "p,i").items():
        assert row["mean"] == pytest.approx(
            by_effect(results)[effect], abs=4 * (row["se"] or row["raw_se"]) / count**0.5
        )


def test_a_plan_that_cannot_be_honoured_is_refused_with_the_reason():
    whole, cut = (draw(np.random.default_rng(9), P_I_O, dict.fromkeys("pio", 3), share) for share in (0, 0.1))
    with pytest.raises(GenovaError, match="resamples scores"):
        from_components(P_I, {"p": 5, "i": 4}, {"p": 1, "i": 1, "pi": 1}, bootstrap={"plans": ["p"]})
    with pytest.raises(GenovaError, match=r"(?s)balanced data only.*robust.*jackknife"):
        analyze(cut, plans=["auto"])
    with pytest.raises(GenovaError, match="o is fixed"):
        analyze(whole, plans=["p,o"], facets=universes(o="fixed"))
