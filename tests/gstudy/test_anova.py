"""ANOVA and Henderson's Method 1: against dense matrices, and what must not change them."""

import numpy as np
import pytest

import genova_py
from genova_py.gstudy import score_effects
from genova_py.gstudy.anova import dense_anova, dense_sums_of_squares, general_anova
from tests.helpers import codes
from tests.oracles import dense, product
from tests.oracles.designs import (
    P_I,
    P_I_O,
    P_IH,
    R_PI,
    Model,
    Table,
    draw,
    random_model,
    random_table,
    sizes_of,
)
from tests.oracles.product import analyze, by_effect


def tables(count):
    """Random designs: balanced for even seeds, and with a fifth of the scores missing for odd ones."""
    return pytest.mark.parametrize(
        "table",
        [random_table(seed, sizes=(3, 4), missing=0.2 * (seed % 2)) for seed in range(count)],
        ids=lambda table: table.model.notation,
    )


def outcome(table, **keys):
    """Every quantity, error and interval, whatever the order of the facets."""
    results = analyze(table, methods=["robust", "jackknife"], **keys)
    rows = {
        (product.key(row["quantity"]) if not row["study"] else row["quantity"], row["method"]): row
        for row in results.table("uncertainty")
    }
    return {
        (*name, part): np.float64(row[part])
        for name, row in rows.items()
        for part in ("estimate", "se", "lower", "upper")
    }


@tables(30)
def test_estimates_are_the_unbiased_combinations_of_the_t_terms(table):
    results = analyze(table)
    assert by_effect(results) == pytest.approx(dense.henderson(table), abs=1e-10)
    t_terms = {e: table.y @ dense.averaging(table, e) @ table.y for e in table.model.effects}
    assert by_effect(results, "t_term", "anova") == pytest.approx(t_terms, rel=1e-12)
    assert sum(by_effect(results, "df", "anova").values()) == len(table.y) - 1
    assert sum(by_effect(results, "ss", "anova").values()) == pytest.approx(len(table.y) * table.y.var())


@pytest.mark.parametrize("seed", range(25))
def test_the_dense_and_general_paths_agree(seed):
    data = product.observations(random_table(seed, facets=(2, 6), sizes=(2, 3)))
    fast, general = (path(data, data.design.effects) for path in (dense_anova, general_anova))
    for part in ("df", "ss", "expected"):
        np.testing.assert_allclose(getattr(fast, part), getattr(general, part), rtol=1e-10, atol=1e-10)


@tables(12)
def test_row_order_labels_and_the_order_of_facets_change_nothing(table):
    random, design = np.random.default_rng(0), table.model
    shuffled = table.take(random.permutation(len(table.y)))
    labels = {}
    for f in design.facets:  # unique to each nest, where before they restarted
        cells = shuffled.cells(design.closure(f))
        labels[f] = np.array([f"level {k}" for k in random.permutation(cells.max() + 1)])[cells]
    other = Model(design.mirror, design.nests)
    target = design.outermost[0]
    assert outcome(Table(other, labels, shuffled.y), object=target) == pytest.approx(
        outcome(table, object=target), rel=1e-8, abs=1e-10, nan_ok=True
    )


@pytest.mark.parametrize("estimator", ["anova", "verhelst", "reml", "ml"])
@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_an_offset_changes_nothing_and_a_factor_only_the_scale(estimator, missing):
    table = draw(np.random.default_rng(1), P_I_O, {"p": 8, "i": 5, "o": 4}, missing)
    table = table.scored(np.round(table.y * 64) / 64)  # so that adding the offset rounds nothing

    def numbers(y, unit):
        results = analyze(table.scored(y), estimator=estimator, methods=["robust"])
        (row,), parts = results.table("d_study"), ("estimate", "se", "lower", "upper")
        return [
            row["erho2"],
            row["phi"],
            *(r[part] / unit for r in results.table("components") for part in parts),
        ]

    plain = numbers(table.y, 1.0)
    for y, unit in [(table.y + 1e6, 1), (table.y + 1e12, 1), (table.y * 1e-6, 1e-12), (table.y * 1e9, 1e18)]:
        assert numbers(y, unit) == pytest.approx(plain, rel=1e-7, abs=1e-9)


def test_mean_squares_or_components_give_what_the_scores_give():
    table = draw(np.random.default_rng(2), P_IH, {"p": 9, "i": 3, "h": 4})
    options = {"uncertainty": {"methods": ["normal", "satterthwaite", "ting"]}}
    whole = analyze(table, **options["uncertainty"])
    for source, values in [
        ("mean_squares", by_effect(whole, "ms", "anova")),
        ("components", by_effect(whole)),
    ]:
        control = {"design": P_IH.notation, "facets": sizes_of(table), source: values, "mean": table.y.mean()}
        summarised = genova_py.run(control | options)
        for name in ("anova", "components", "covariance", "d_study", "uncertainty"):
            for row, wanted in zip(summarised.table(name), whole.table(name), strict=True):
                assert row == pytest.approx(wanted | {"run": row["run"]})


def test_replicates_need_no_column():
    table = draw(np.random.default_rng(3), R_PI, {"r": 3, "p": 5, "i": 4}, missing=0.3)
    columns = {name: column for name, column in table.columns.items() if name != "r"}
    assert by_effect(genova_py.analyze(columns, R_PI.notation)) == pytest.approx(dense.henderson(table))


def test_ten_facets_are_analysed():
    scores = np.random.default_rng(4).normal(size=[2] * 10)
    results = genova_py.analyze(scores, " x ".join("abcdefghij"), uncertainty="none")
    signs = (-1.0) ** np.indices(scores.shape).sum(axis=0)
    assert len(by_effect(results)) == 1023
    assert by_effect(results)["abcdefghij"] == pytest.approx(np.vdot(signs, scores) ** 2 / 1024)


@pytest.mark.parametrize("estimator", ["anova", "verhelst", "reml"])
@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_constant_scores_give_undefined_coefficients_and_a_note(estimator, missing):
    table = draw(np.random.default_rng(5), P_I, {"p": 6, "i": 5}, missing)
    results = analyze(table.scored(np.full(len(table.y), 0.1)), estimator=estimator, methods=["robust"])
    assert set(by_effect(results).values()) == {0}
    assert [results.table("d_study")[0][name] for name in ("erho2", "phi")] == [None, None]
    assert "constant" in codes(results)


@pytest.mark.parametrize("seed", range(12))
def test_a_table_taken_in_pieces_gives_the_same_sums_of_squares(seed, monkeypatch):
    random = np.random.default_rng(seed)
    design = random_model(random, 3)
    sizes = dict(zip(design.facets, random.permutation([150, 3, 2]).tolist(), strict=True))
    table = draw(random, design, sizes)
    data = product.observations(table.scored(table.y + 1e9))
    whole = dense_sums_of_squares(data.design, data.table())
    monkeypatch.setattr(score_effects, "PIECE", 1)
    pieces = score_effects.ScoreEffects(data.design, data.grid)
    assert len(pieces.pieces) == 3
    assert pieces.sums_of_squares() == pytest.approx(whole, rel=1e-11)
