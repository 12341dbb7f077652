import numpy as np
import pytest

from genova_py import GenovaError
from genova_py.model.design import parse_design, parse_spec
from tests.oracles.designs import key, random_model


def nests(design):
    return {f: key("".join(design.names(n))) for f, n in zip(design.facets, design.nests, strict=True)}


def names(notation):
    design = parse_design(notation)
    return [design.name(effect) for effect in design.effects]


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("p x i", "p x i"),
        ("pxi", "p x i"),
        ("p × i", "p x i"),
        ("p*i X o", "p x i x o"),
        ("i:p", "i:p"),
        ("p x i:h", "p x (i:h)"),
        ("px(i:h)", "p x (i:h)"),
        ("(p:c)xi", "(p:c) x i"),
        ("p:c x i:s:t", "(p:c) x (i:s:t)"),
        ("(i:s):t", "i:s:t"),
        ("r:(p x t)", "r:(p x t)"),
        ("(p x i):r", "(p x i):r"),
        ("(p:r) x (i:r)", "(p x i):r"),
        ("(p:c) x [i:(s x o)]", "(p:c) x (i:(s x o))"),
        ("(p:a) x (i:(a x b))", "(p:a) x (i:(a x b))"),
        ("examinee x (text:box)", "examinee x (text:box)"),
        ("Schüler × (題:組)", "Schüler x (題:組)"),
    ],
)
def test_a_design_is_echoed_in_full_brackets(text, echo):
    assert parse_design(text).notation() == echo


@pytest.mark.parametrize("seed", range(40))
def test_random_designs_have_the_nesting_and_effects_that_were_written(seed):
    random = np.random.default_rng(seed)
    model = random_model(random, 2 + seed % 9)
    design = parse_design(model.notation)
    assert nests(design) == model.nests
    assert nests(parse_design(design.notation())) == model.nests
    assert sorted(key(design.name(e)) for e in design.effects) == sorted(model.effects)
    assert all(design.effect(design.name(e)) == e for e in design.effects)


def test_an_effect_is_named_by_its_primary_facets_and_then_each_layer_of_nesting():
    assert names("(p:c) x (i:s:t)")[-1] == "pi:cs:t"
    assert "i:so" in names("(p:c) x [i:(s x o)]")
    assert names("person x (rater:task)")[-1] == "person*rater:task"


def test_an_effect_is_read_in_any_order_and_case():
    design = parse_design("(p:c) x (i:s:t)")
    assert {design.effect(text) for text in ("pi:cs:t", "IP:sc:T", "t*s*c*i*p", "residual")} == {
        design.residual
    }


@pytest.mark.parametrize(
    ("text", "cause", "column"),
    [
        ("p", "at least two facets", 0),
        ("p x", "found the end of the design", 3),
        ("p x (i:h", "never closed", 4),
        ("p x i)", "closes nothing", 5),
        ("p x (i:h]", 'expected x, : or ")"', 8),
        ("p + i", "expected x or :", 2),
        ("p x i x P", "appears twice", 8),
        ("p x (i:p)", "appears twice", 7),
        ("i:h:h", "nested in itself", 4),
        (" x ".join("abcdefghijk"), "limit on facets", 40),
    ],
)
def test_a_fault_in_a_design_is_marked(text, cause, column):
    with pytest.raises(GenovaError) as refusal:
        parse_design(text)
    assert cause in refusal.value.cause
    assert refusal.value.place.column == column


@pytest.mark.parametrize(
    ("text", "echo"),
    [
        ("D(p:c|p|c|I,O)", "D(p:c|p|c|I,O)"),
        ("d( p:c | c,p | – | o,i )", "D(p:c|p,c|-|I,O)"),
        ("D(c|c|P,O|I)", "D(c|c|P,O|I)"),
        ("D(io|i,o|-|P,C)", "D(io|i,o|-|P,C)"),
    ],
)
def test_a_d_study_is_echoed_as_brennan_writes_it(text, echo):
    assert str(parse_spec(parse_design("(p:c) x i x o"), text)) == echo


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("D(p:c|p|I)", "four parts"),
        ("D(-|p|c|I)", "no object"),
        ("D(p:c|p,c|c|I)", "c is in both V and F"),
        ("D(p:c|p|-|I)", "c is part of the object but in neither V nor F"),
        ("D(p:c|p|-|C,I)", "c is part of the object, so it cannot be in R"),
        ("D(c|c,i|-|P)", "i is in V but is no part of the object"),
        ("D(c|c|I|P,I)", "i is in both F and R"),
        ("D(c|c|-|I)", "p is in none of V, F and R"),
        ("D(c|c|P,I|-)", "no facet random"),
        ("D(p:c|c|p|I)", "cannot be fixed"),
        ("D(c|c|-|P,Q)", 'no facet "Q"'),
    ],
)
def test_brennans_restrictions_on_a_d_study_are_checked(text, cause):
    with pytest.raises(GenovaError, match=cause):
        parse_spec(parse_design("(p:c) x i"), text)
