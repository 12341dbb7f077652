"""The jackknife, against deleting levels and refitting."""

import re
from itertools import pairwise
from itertools import product as combinations
from math import prod

import numpy as np
import pytest
from scipy.special import stdtrit

import genova_py
from genova_py.gstudy import score_effects
from genova_py.uncertainty.jackknife import variance as jackknife
from genova_py.uncertainty.jackknife.variance import Jackknife
from tests.helpers import codes
from tests.oracles import dense, product, resampling
from tests.oracles.designs import P_I, P_I_O, P_IH, PC_I, draw, model, random_table, sizes_of, subsets
from tests.oracles.product import analyze, by_effect, ends, from_components, note, uncertainty, universes


def refitted(table, deleted, fit):
    """(values, levels of each deleted facet)."""
    cells = [table.cells(table.model.closure(f)) for f in deleted]
    shape, keep = [c.max() + 1 for c in cells], np.ones(len(table.y), dtype=bool)
    found = [
        fit(table.take(np.all([keep, *(c != k for c, k in zip(cells, levels, strict=True))], axis=0)))
        for levels in combinations(*map(range, shape))
    ]
    return np.array(found).T.reshape(-1, *shape)


def appendix_b(table, fit, sizes=None):
    """Brennan, Harris and Hanson (1987), B1-B3, over the facets that are nested in nothing: the jackknife
    estimates, their errors, and the number of pseudo-values."""
    facets, n = table.model.outermost, sizes_of(table)
    pseudo = 0
    for some in subsets(facets):
        deleted = [f for f in facets if f in some]
        values = refitted(table, deleted, fit).reshape(-1, *(n[f] if f in some else 1 for f in facets))
        pseudo = pseudo + (-1) ** len(some) * prod(n[f] - (f in some) for f in facets) * values
    sizes = {f: (sizes or {}).get(f, np.inf) for f in facets}
    components = dense.in_universes(resampling.anova_estimates(model(" x ".join(facets)), pseudo), sizes)
    variance = sum(value * prod((1 - n[f] / sizes[f]) / n[f] for f in e) for e, value in components.items())
    return pseudo.reshape(len(pseudo), -1).mean(axis=1), np.sqrt(np.maximum(variance, 0)), pseudo[0].size


def anova(table, sizes=None):
    shape = [len(set(level)) for level in table.levels.values()]
    found = resampling.anova_estimates(table.model, table.y.reshape(shape))
    return [dense.in_universes(found, sizes or {})[e] for e in table.model.effects]


def in_order(table, found):
    return [found[e] for e in table.model.effects]


def with_four_levels(seed):
    design = random_table(seed, facets=(2, 3)).model if seed % 8 else model("(p:c) x (i:h)", p="c", i="h")
    sizes = {f: 4 + (k == 1) if f in design.outermost else 2 for k, f in enumerate(design.facets)}
    return draw(np.random.default_rng(seed), design, sizes)


@pytest.mark.parametrize("seed", range(14))
def test_errors_and_intervals_are_those_of_appendix_b(seed):
    """Odd seeds sample the facets from finite universes, where no other facet is nested in them."""
    table = with_four_levels(seed)
    nests = "".join(table.model.nests.values())
    sizes = {f: 9 for f in table.model.outermost if seed % 2 and f not in nests}
    centre, se, count = appendix_b(table, lambda some: anova(some, sizes), sizes)
    results = analyze(table, methods=["jackknife"], facets=universes(**sizes), negative="keep", level=0.9)
    assert in_order(table, by_effect(results, "se")) == pytest.approx(se, rel=1e-9, abs=1e-9)
    for end, sign in (("lower", -1), ("upper", 1)):
        margins = sign * (np.array(in_order(table, by_effect(results, end))) - centre)
        assert margins == pytest.approx(stdtrit(count - 1, 0.95) * se, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(
    ("method", "forward", "back"),
    [
        ("jackknife-log", np.log, np.exp),
        ("jackknife-root", lambda v: np.sign(v) * np.abs(v) ** 0.2, lambda v: v**5),
    ],
)
def test_logs_and_fifth_roots_are_jackknifed_as_in_equation_b5(method, forward, back):
    table = draw(np.random.default_rng(0), P_I, {"p": 12, "i": 8}, components={"p": 9, "i": 9})

    def fit(some):
        p, i, pi = anova(some)
        return forward(np.array([p, i, pi, (i + pi) / 8, p / (p + pi / 8)]))

    centre, se, count = appendix_b(table, fit)
    wanted = back(centre[:, None] + np.outer(se, [-1, 1]) * stdtrit(count - 1, 0.975))
    wanted[-1] = wanted[-1].clip(0, 1)
    found = uncertainty(analyze(table, methods=[method]), method)
    names = ["p", "i", "pi", "absolute_error_variance", "erho2"]
    np.testing.assert_allclose([ends(found[name]) for name in names], wanted, rtol=1e-4)


def test_the_error_of_an_error_variance_is_that_of_its_own_pseudo_values():
    table = draw(np.random.default_rng(1), P_I, {"p": 9, "i": 6})
    se = appendix_b(table, lambda some: [sum(anova(some)[1:]) / 3])[1]
    found = uncertainty(analyze(table, methods=["jackknife"], sizes={"i": 3}), "jackknife")
    assert found["absolute_error_variance"]["se"] == pytest.approx(se[0], rel=1e-10)


def test_a_negative_estimate_has_a_root_interval_but_no_log_interval():
    table = draw(np.random.default_rng(2), P_I, {"p": 8, "i": 5})
    scores = table.y.reshape(8, 5)
    results = analyze(
        table.scored((scores - scores.mean(axis=0)).ravel()), methods=["jackknife-log", "jackknife-root"]
    )
    assert ends(uncertainty(results, "jackknife-log")["i"]) == (None, None)
    assert None not in ends(uncertainty(results, "jackknife-root")["i"])
    assert "jackknife-root" in note(results, "no_interval")


@pytest.mark.parametrize("seed", range(20))
def test_each_deletion_gives_the_refitted_estimates(seed):
    """Any facets, nested ones too, in balanced and unbalanced data, with and without an omitted effect."""
    table = random_table(seed, facets=(2, 3), sizes=(4, 4), missing=0.15 * (seed % 2))
    design = table.model
    omit = design.effects[-2:-1] if seed % 4 > 1 and len(design.effects) > 3 else []
    g = product.study(table, omit=omit)
    effects, fast = product.effects_of(g), Jackknife(g, g.data, 0)

    def fit(some):
        return [*dense.henderson(some, effects).values(), some.y.mean() - table.y.mean()]

    for deleted in ([f for f in design.facets if f in some] for some in subsets(design.facets)[1:]):
        if (
            len(design.primary(deleted)) == len(deleted)
            and prod(len(set(table.cells(design.closure(f)))) for f in deleted) <= 64
        ):
            found = fast.estimates(product.facet_set(g.design, deleted))
            wanted = refitted(table, deleted, fit)
            np.testing.assert_allclose(
                *(np.sort(one.reshape(len(one), -1)) for one in (found, wanted)), atol=1e-9
            )


@pytest.mark.parametrize("design", [P_I, P_IH, PC_I])
def test_errors_of_unbalanced_data_come_from_the_two_way_table_of_refits(design):
    table = draw(np.random.default_rng(3), design, {"p": 5, "i": 4, "h": 4, "c": 4}, missing=0.2)
    rows, columns, both = (
        refitted(table, deleted, lambda some: list(dense.henderson(some).values()))
        for deleted in (design.outermost[0], design.outermost[1], design.outermost)
    )
    n, k = both.shape[1:]
    interaction = resampling.anova_estimates(P_I, both)["ip"] * ((n - 1) * (k - 1)) ** 2 / (n * k)
    variance = (n - 1) * rows.var(axis=1) + (k - 1) * columns.var(axis=1) - interaction
    found = by_effect(analyze(table, methods=["jackknife"]), "se")
    assert in_order(table, found) == pytest.approx(np.sqrt(np.maximum(variance, 0)), abs=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_the_jackknife_variance_of_the_mean_is_its_unbiased_error_variance(seed):
    """This holds for any nesting and any mix of random, finite and fixed facets, so it checks each weight."""
    table, random = random_table(seed, sizes=(4, 4)), np.random.default_rng(seed)
    target = table.model.outermost[0]
    sizes = {f: random.choice([4 + (f == target), 7, np.inf]) for f in table.model.facets}
    g = product.study(table, facets=universes(**{f: int(n) for f, n in sizes.items() if n < np.inf}))
    components = resampling.anova_estimates(table.model, resampling.as_array(table))
    wanted = sum(value * (4.0 ** -len(e) - prod(1 / sizes[f] for f in e)) for e, value in components.items())
    # Deleting two facets within one nest changes the number of scores unevenly: the mean is not quite linear.
    nests = [table.model.nests[f] for f in table.model.facets]
    linear = not any(a and a == b for a, b in pairwise(sorted(nests)))
    found = sum(Jackknife(g, g.data, 0).covariances)[-1, -1]
    assert found == pytest.approx(wanted, rel=1e-9 if linear else 1e-2)


def test_working_in_pieces_changes_nothing(monkeypatch):
    table = draw(np.random.default_rng(4), P_I_O, {"p": 150, "i": 4, "o": 4})
    whole = by_effect(analyze(table, methods=["jackknife"]), "se")
    monkeypatch.setattr(score_effects, "PIECE", 1)
    assert by_effect(analyze(table, methods=["jackknife"]), "se") == pytest.approx(whole, rel=1e-10)


def test_deleting_groups_of_levels_gives_the_same_variance_on_average(monkeypatch):
    """With at least 10 groups a variance has 9 df, so the mean of 40 is within 25% (3.3 errors)."""
    table = draw(np.random.default_rng(5), P_I, {"p": 120, "i": 6}, missing=0.2)
    g = product.study(table, facets=universes(i="fixed"), d_studies=[{"object": "i"}])
    exact = np.diag(sum(Jackknife(g, g.data, 0).covariances))
    monkeypatch.setattr(jackknife, "_TABLE_WORK", 0)
    grouped = [Jackknife(g, g.data, seed) for seed in range(40)]
    assert np.mean([np.diag(sum(one.covariances)) for one in grouped], axis=0) == pytest.approx(
        exact, rel=0.25
    )
    assert "p in random groups" in note(product.analyze(table, methods=["jackknife"]), "jackknife_groups")


def test_a_facet_of_fewer_than_four_levels_is_left_out_with_a_note():
    table = draw(np.random.default_rng(6), P_I, {"p": 9, "i": 3})
    results = analyze(table, methods=["jackknife"])
    assert in_order(table, by_effect(results, "se")) == pytest.approx(
        (8 * refitted(table, "p", anova).var(axis=1)) ** 0.5
    )
    assert "leaves out i" in note(results, "jackknife_left_out")


def test_a_negative_variance_counts_as_zero_with_a_note():
    table = draw(np.random.default_rng(7), P_I, {"p": 4, "i": 4}).scored(np.eye(4).ravel())
    assert 0 in appendix_b(table, anova)[1]
    results = analyze(table, methods=["jackknife"])
    assert in_order(table, by_effect(results, "se")) == pytest.approx(appendix_b(table, anova)[1], abs=1e-7)
    assert "jackknife_negative" in codes(results)


def test_where_there_can_be_no_jackknife_a_note_says_why():
    tiny = draw(np.random.default_rng(8), P_I, {"p": 3, "i": 3})
    once = draw(np.random.default_rng(8), model("i:p", i="p"), {"i": 2, "p": 6}).take(slice(7))
    summarised = from_components(
        P_I, {"p": 9, "i": 9}, {"p": 1, "i": 1, "pi": 1}, uncertainty={"methods": ["jackknife"]}
    )
    for results, why in [
        (analyze(tiny, methods=["jackknife"]), "four or more levels"),
        (analyze(once, methods=["jackknife"]), "too few scores"),
        (summarised, "Without scores"),
    ]:
        assert set(by_effect(results, "se").values()) == {None}
        assert why in note(results, "no_jackknife")


@pytest.mark.parametrize("design", ["p x i x h", "i x p x h", "p x (i:h)"])
def test_pieces_and_threads_change_nothing(design, monkeypatch):
    shape = [150 if name == "p" else 5 for name in re.findall("[pih]", design)]
    random = np.random.default_rng(0)
    table = random.gamma(2, size=shape) + sum(
        random.normal(size=np.where(np.arange(3) == k, shape, 1)) for k in range(3)
    )
    keys = {
        "methods": ["jackknife", "jackknife-root", "jackknife-log"],
        "object": "p",
        "facets": {"h": {"universe": 9}},
    }

    def ends():
        rows = genova_py.analyze(table, design, **keys).table("uncertainty")
        return np.array([[row[end] for end in ("se", "lower", "upper")] for row in rows], dtype=float)

    whole = ends()
    monkeypatch.setattr("genova_py.gstudy.score_effects.PIECE", 1)
    monkeypatch.setattr("genova_py.support.array_threads.LARGE", 1)
    np.testing.assert_allclose(ends(), whole, rtol=1e-8, atol=1e-12)
