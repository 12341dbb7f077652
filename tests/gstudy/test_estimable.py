"""Data that cannot tell a design's effects apart get an explanation, and a remedy that works."""

import re

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from tests.helpers import codes
from tests.oracles import dense
from tests.oracles.designs import P_I, P_I_O, P_IH, Table, draw, random_table
from tests.oracles.product import analyze, by_effect, note


def refusal(table, **keys):
    with pytest.raises(GenovaError) as raised:
        analyze(table, **keys)
    return raised.value


def advised_omit(error):
    return re.search(r"omit: \[(.*?)\]", error.remedy)[1].split(", ")


def advised_design(text):
    return re.search(r"the design (.*?)(?:\.|: )", text)[1]


def raters_in_tasks():
    """Written as crossed, though each level of i belongs to one level of o."""
    table = draw(np.random.default_rng(0), P_IH, {"p": 6, "i": 2, "h": 3})
    return table, Table(
        P_I_O, {"p": table.levels["p"], "i": table.cells("hi"), "o": table.levels["h"]}, table.y
    )


@pytest.mark.parametrize("estimator", ["anova", "verhelst", "reml"])
def test_a_nesting_that_the_design_does_not_state_is_found(estimator):
    error = refusal(raters_in_tasks()[1], estimator=estimator)
    assert "i and io are confounded" in error.cause
    assert "each level of i occurs with only one level of o" in error.remedy


def test_both_remedies_give_the_nested_designs_estimates():
    nested, crossed = raters_in_tasks()
    error, wanted = refusal(crossed), pytest.approx(sorted(dense.henderson(nested).values()))
    assert advised_design(error.remedy) == "p x (i:o)"
    assert sorted(by_effect(genova_py.analyze(crossed.columns, "p x (i:o)")).values()) == wanted
    pooled = analyze(crossed, omit=advised_omit(error))
    assert sorted(by_effect(pooled).values()) == wanted
    assert advised_design(note(pooled, "unstated_nesting")) == "p x (i:o)"


def test_raters_of_their_own_for_each_person_are_nested():
    levels = {"p": np.repeat(np.arange(5), 3), "i": np.arange(15)}
    error = refusal(Table(P_I, levels, np.random.default_rng(1).normal(size=15)))
    assert "i and pi are confounded" in error.cause
    assert advised_design(error.remedy) == "i:p"


@pytest.mark.parametrize(
    ("design", "sizes", "cause", "remedy"),
    [
        (P_I_O, (5, 4, 1), "o has only one level", "use the design p x i."),
        (P_IH, (5, 1, 4), "i has only one level in each level of h", "use the design p x h."),
        (P_I, (5, 1), "i has only one level", "two or more levels of i"),
    ],
)
def test_a_facet_with_one_level_is_named(design, sizes, cause, remedy):
    error = refusal(draw(np.random.default_rng(2), design, dict(zip(design.facets, sizes, strict=True))))
    assert cause in error.cause
    assert remedy in error.remedy


def test_a_latin_square_has_main_effects_only():
    table = draw(np.random.default_rng(3), P_I_O, dict.fromkeys("pio", 4))
    square = table.take((table.levels["p"] + table.levels["i"]) % 4 == table.levels["o"])
    omit = advised_omit(refusal(square))
    assert omit == ["pi", "po", "io"]
    wanted = dense.henderson(square, ["p", "i", "o", "iop"])
    assert by_effect(analyze(square, omit=omit)) == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(60))
def test_very_sparse_data_are_refused_exactly_when_the_dense_equations_are_singular(seed):
    table = random_table(seed, facets=(2, 3), sizes=(3, 3), missing=0.6)
    effects = table.model.effects
    forms = [dense.averaging(table, e) - dense.averaging(table, "") for e in effects]
    expected = [[np.vdot(form, dense.together(table, e)) for e in effects] for form in forms]
    if np.linalg.matrix_rank(expected, 1e-9) < len(effects):
        error = refusal(table)
        assert re.search("confounded|only one level", error.cause)
        assert error.remedy
    else:
        assert by_effect(analyze(table)) == pytest.approx(dense.henderson(table), abs=1e-8)


def test_reml_is_suggested_on_sparse_data_only_and_not_to_those_who_use_it():
    sparse, full = (draw(np.random.default_rng(4), P_I, {"p": 20, "i": 15}, share) for share in (0.7, 0.1))
    assert "reml" in note(analyze(sparse), "sparse")
    assert "sparse" not in codes(analyze(full)) | codes(analyze(sparse, estimator="reml"))


def test_the_advice_depends_on_which_facet_is_measured():
    levels = {"p": np.repeat(np.arange(5), 3), "i": np.arange(15)}
    error = refusal(Table(P_I, levels, np.random.default_rng(1).normal(size=15)), object="i")
    assert "two or more scores for at least some levels of i" in error.remedy
