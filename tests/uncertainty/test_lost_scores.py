"""Losing scores must not make an interval explode."""

import numpy as np
import pytest

import genova_py

# The design, its sizes, and further options.
STUDIES = {
    "two raters": ("p x r", (100, 2), {}),
    "two raters by REML": ("p x r", (100, 2), {"estimator": "reml"}),
    "three raters": ("p x r", (100, 3), {}),
    "six raters": ("p x r", (50, 6), {}),
    "two random modes": ("p x i x m", (25, 6, 2), {}),
    "modes fixed in the G study": ("p x i x m", (25, 6, 2), {"facets": {"m": {"universe": "fixed"}}}),
    "modes fixed in the D study": ("p x i x m", (25, 4, 3), {"fixed": ["m"]}),
    "three nests": ("p x (i:h)", (40, 4, 3), {}),
}


def normal_scores(random, shape, main):
    """Scores with unit variance for persons, `main` for the other main effects, and 0.5 for the residual."""
    table = random.normal(0, 0.5**0.5, shape)
    for axes in np.ndindex(*[2] * len(shape)):
        if 0 < sum(axes) < len(shape):
            variance = 0.2 if sum(axes) > 1 else 1.0 if axes[0] else main
            table += random.normal(0, variance**0.5, np.where(axes, shape, 1))
    return table


def without(random, table, share):
    lost = table.copy()
    lost.flat[random.choice(table.size, round(share * table.size), replace=False)] = np.nan
    return lost


def intervals(table, design, **options):
    rows = genova_py.analyze(table, design, **options).table("uncertainty")
    return {row["quantity"]: np.array([row["lower"], row["upper"]]) for row in rows}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("study", STUDIES)
def test_losing_2_percent_of_the_scores_moves_no_coefficients_end_by_much(study, seed):
    """By 0.05 at most, or by a third of a wide interval: with few levels, an end is itself a rough figure."""
    design, shape, options = STUDIES[study]
    random = np.random.default_rng(seed)
    table = normal_scores(random, shape, main=0.5)
    whole, cut = (
        intervals(one, design, cut_scores=[0.5], **options) for one in (table, without(random, table, 0.02))
    )
    for name in ("erho2", "phi", "phi_lambda"):
        assert cut[name] == pytest.approx(whole[name], abs=max(0.05, np.ptp(whole[name]) / 3)), name


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["robust", "normal"])
def test_no_small_interactions_upper_end_exceeds_the_total_variance(method, seed):
    random = np.random.default_rng(seed)
    table = normal_scores(random, (15, 6, 5), main=0.3)
    dominant = [(15, 1, 1), (6, 1), (5,)][seed % 3]
    table = without(random, table + random.normal(0, 10, dominant), 0.2)
    found = intervals(table, "p x i x r", methods=[method])
    assert all(found[effect][1] < np.nanvar(table) / 3 for effect in ("pi", "pr", "ir", "pir"))
