"""What `genova explain` prints, read back and compared with Brennan (1977) and with dense matrices."""

from fractions import Fraction
from math import prod

import numpy as np
import pytest

from tests.oracles import brennan1977, dense
from tests.oracles.brennan1977 import SIZES
from tests.oracles.designs import key, random_table, sizes_of
from tests.oracles.formulas import cells, coefficients, explain, linear_forms, value


def size_options(sizes, given):
    return [part for f in given for part in ("--size", f"{f}={sizes[f]}")]


def signed(text, divisor=1):
    return {key(term[1:]): Fraction(int(term[0] + "1"), divisor) for term in text.split()}


@pytest.mark.parametrize("given", [0, 1, 5], ids=["symbols", "one size", "numbers"])
@pytest.mark.parametrize("number", brennan1977.G_STUDIES)
def test_df_and_estimators_are_those_of_tables_1_to_5(number, given):
    design, rows = brennan1977.G_STUDIES[number]
    printed = explain(design.notation, *size_options(SIZES, design.facets[:given]))
    free = {f: SIZES[f] for f in design.facets[given:]}
    assert {row[0]: value(row[1], free) for row in cells(printed["Effects"])} == {
        name: prod(SIZES[f] - 1 for f in less) * prod(SIZES[f] for f in whole)
        for name, (less, whole, _, _) in rows.items()
    }
    assert linear_forms(printed["Estimators"], free) == {
        key(name): signed(squares, prod(SIZES[f] for f in divisor))
        for name, (_, _, squares, divisor) in rows.items()
    }


def test_score_effects_are_those_of_table_6():
    published = {
        "p:c": "+p:c -c",
        "c": "+c -",
        "i": "+i -",
        "ci": "+ci -c -i +",
        "pi:c": "+pi:c -p:c -ci +c",
    }
    printed = linear_forms(explain("(p:c) x i")["Score effects in terms of means"], {})
    assert printed == {key(name): signed(terms) for name, terms in published.items()}


def test_a_nested_effect_confounds_its_interactions_with_its_nests():
    confounds = {row[0]: row[2] for row in cells(explain("(p:c) x (i:s:t)")["Effects"])}
    assert confounds["ct"] == "ct"
    assert confounds["pt:c"] == "pt, pct"
    assert confounds["i:s:t"] == "i, is, it, ist"


def test_expected_mean_squares_are_those_of_equation_11():
    published = {
        "p": "σ²(pis) + n_i σ²(ps) + n_i n_s σ²(p)",
        "s": "σ²(pis) + n_i σ²(ps) + n_p σ²(is) + n_p n_i σ²(s)",
        "is": "σ²(pis) + n_p σ²(is)",
        "ps": "σ²(pis) + n_i σ²(ps)",
        "ips": "σ²(pis)",
    }
    printed = linear_forms(explain("p x (i:s)")["Expected mean squares"], SIZES)
    assert printed == {effect: coefficients(text, SIZES) for effect, text in published.items()}


@pytest.mark.parametrize(("design", "spec", "columns"), [(d, s, c) for d, s, *c in brennan1977.D_STUDIES])
def test_d_studies_are_those_of_tables_8_to_14(design, spec, columns):
    printed = explain(design.notation, "--d-study", spec)
    rows = {row[0][3:-1]: row for row in cells(printed[f"D study {spec}"])}
    entered = brennan1977.entering(columns, ["τ", "δ, Δ", "Δ", ""])
    assert {name: "".join(row[3:]) for name, row in rows.items()} == entered
    for name, row in rows.items():
        assert value(row[2].replace("'", ""), SIZES) == prod(SIZES[f.lower()] for f in name if f.isupper())
    sums = dict(line.split(" = ") for line in printed["Universe-score and error variances"])
    for letter in "τδΔ":
        assert set(sums[f"σ²({letter})"].split(" + ")) == {
            f"σ²({e})" for e in entered if letter in entered[e]
        }


@pytest.mark.parametrize("seed", range(12))
def test_the_algebra_of_a_random_design_is_that_of_its_dense_matrices(seed):
    table = random_table(seed, sizes=(2, 3))
    sizes, effects = sizes_of(table), table.model.effects
    printed = explain(table.model.notation, *size_options(sizes, table.model.facets[: seed % 3]))

    def expectation(form):
        found = {e: np.vdot(form, dense.together(table, e)) for e in ["", *effects]}
        return pytest.approx({e: one for e, one in found.items() if abs(one) > 1e-9}, rel=1e-12)

    for effect, terms in linear_forms(printed["Expected T terms"], sizes).items():
        assert terms == expectation(dense.averaging(table, effect))
    projections = {
        effect: sum(float(c) * dense.averaging(table, e) for e, c in terms.items())
        for effect, terms in linear_forms(printed["Score effects in terms of means"], sizes).items()
    }
    np.testing.assert_allclose(sum(projections.values()), np.eye(len(table.y)) - 1 / len(table.y), atol=1e-12)
    df = {key(row[0]): int(value(row[1], sizes)) for row in cells(printed["Effects"])}
    assert df == {e: np.linalg.matrix_rank(one, 1e-9) for e, one in projections.items()}
    for effect, terms in linear_forms(printed["Expected mean squares"], sizes).items():
        assert terms == expectation(projections[effect] / df[effect])
    for effect, terms in linear_forms(printed["Estimators"], sizes).items():
        assert {effect: 1} == expectation(sum(float(c) * projections[e] / df[e] for e, c in terms.items()))
