"""What `genova explain --boot` prints, against the papers and against all resamples of small tables."""

import numpy as np
import pytest

from tests.oracles import corrections, resampling
from tests.oracles.corrections import SIZES
from tests.oracles.designs import P_IH, R_PI, draw, key, model, subsets
from tests.oracles.formulas import coefficients, explain, linear_forms, value


def under(plan, heading, design, sizes, *options):
    printed = explain(design.notation, "--boot", ",".join(plan), *options)
    named = ",".join(f for f in design.facets if f in plan)
    return linear_forms(printed[f"{heading} under boot-{named}"], sizes)


def read(published):
    return {key(effect): coefficients(text, SIZES) for effect, text in published.items()}


@pytest.mark.parametrize("options", [(), ("--size", "i=5"), ("--size", "p=7,i=5")])
@pytest.mark.parametrize(("design", "plan", "published"), corrections.PUBLISHED)
def test_corrections_are_the_published_ones(design, plan, published, options):
    assert under(plan, "Bias corrections", design, SIZES, *options) == published


def test_the_factors_are_those_of_brennan_2007_equations_42_and_45():
    lines = explain("p x i", "--boot", "i")["Factors under boot-i"]
    factors = {left: float(value(right, {"i": 5})) for left, right in (line.split(" = ") for line in lines)}
    assert factors == {"s_i": 1.8, "t_i": 0.8}


def test_expected_t_terms_are_those_of_brennan_2007_equation_18():
    published = {
        "p": "n_p n_i μ² + n_p s_i σ²(pi) + n_p s_i σ²(i) + n_p n_i σ²(p)",
        "i": "n_p n_i μ² + n_i σ²(pi) + n_p n_i σ²(i) + n_i σ²(p)",
        "pi": "n_p n_i [μ² + σ²(pi) + σ²(i) + σ²(p)]",
        "": "n_p n_i μ² + s_i σ²(pi) + n_p s_i σ²(i) + n_i σ²(p)",
    }
    assert under("i", "Expected T terms", model("p x i"), SIZES) == read(published)


def test_expected_mean_squares_are_those_of_brennan_2007_equation_34():
    published = {
        "p": "s_h σ²(pih) + s_h n_i σ²(ph) + n_i n_h σ²(p)",
        "h": "t_h [σ²(pih) + n_i σ²(ph) + n_p σ²(ih) + n_p n_i σ²(h)]",
        "i:h": "σ²(pih) + n_p σ²(ih)",
        "ph": "t_h σ²(pih) + t_h n_i σ²(ph)",
        "pi:h": "σ²(pih)",
    }
    assert under("h", "Expected mean squares", P_IH, SIZES) == read(published)


@pytest.mark.parametrize(
    ("design", "sizes", "plan"),
    [
        (design, sizes, plan)
        for design, sizes in [
            (P_IH, {"p": 3, "i": 2, "h": 2}),
            (R_PI, {"r": 2, "p": 2, "i": 2}),
            (model("i:s:t", i="st", s="t"), {"i": 2, "s": 2, "t": 2}),
            (model("(p x i):r", p="r", i="r"), {"p": 2, "i": 2, "r": 2}),
        ]
        for plan in subsets(design.facets)[1:]
        if len(plan) < 3 or design is P_IH
    ],
)
def test_corrections_of_nested_designs_remove_the_bias_over_all_resamples(design, sizes, plan):
    table = draw(np.random.default_rng(0), design, sizes)
    tables = np.array([resampling.resample(table, one) for one in resampling.every_draw(table, plan)])
    raw = resampling.anova_estimates(design, tables)
    corrected = {
        effect: sum(float(c) * raw[e].mean() for e, c in terms.items())
        for effect, terms in under(plan, "Bias corrections", design, sizes).items()
    }
    assert corrected == pytest.approx(
        resampling.anova_estimates(design, resampling.as_array(table)), abs=1e-12
    )


def test_terms_that_cancel_at_the_given_sizes_are_left_out():
    lines = explain("p x (i:h)", "--boot", "i,h", "--size", "h=2")["Bias corrections under boot-i,h"]
    assert "σ²(h) = 2 σ²(h|i,h) - σ²(i:h|i,h)/(n_i·(n_i - 1))" in lines
