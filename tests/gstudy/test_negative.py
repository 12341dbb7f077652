"""The three rules for negative estimates."""

from math import prod

import numpy as np
import pytest

import genova_py
from genova_py.gstudy.moments import apply_negative_rule
from tests.oracles import dense
from tests.oracles.designs import P_I_O, P_IH, draw, random_table, sizes_of
from tests.oracles.product import analyze, by_effect, note, variances

# Brennan's (2001) Synthetic Data Set No. 3 read as p x (i:o), Table 3.5.
BRENNAN = {
    "design": "p x (i:o)",
    "facets": {"p": 10, "i": 4, "o": 2},
    "mean_squares": {"p": 6.9111, "o": 3.2, "po": 1.3389, "i:o": 7.4917, "pi:o": 1.5102},
}
SOLVED = {"p": 0.6965, "o": -0.1030, "op": -0.0428, "io": 0.5981, "iop": 1.5102}


@pytest.mark.parametrize(
    ("rule", "changed", "words"),
    [
        ("keep", {}, "kept"),
        ("zero", {"o": 0, "op": 0}, "No other component changes"),
        ("ems", {"o": 0, "op": 0, "p": (6.9111 - 1.5102) / 8}, "carried"),
    ],
)
def test_raw_and_used_values_are_both_shown_and_the_d_study_takes_the_used(rule, changed, words):
    results, used = genova_py.run({**BRENNAN, "negative": rule}), SOLVED | changed
    assert by_effect(results) == pytest.approx(SOLVED, abs=5.1e-5)
    assert by_effect(results, "used") == pytest.approx(used, abs=5.1e-5)
    assert variances(results)[:2] == pytest.approx([used["p"], used["op"] / 2 + used["iop"] / 8], abs=5.1e-5)
    assert sum(by_effect(results, "percent").values()) == pytest.approx(100)
    assert words in note(results, "negative")
    assert "o (-0.103) and po (-0.0428)" in note(results, "negative")


@pytest.mark.parametrize("seed", range(20))
def test_ems_solves_from_the_top_and_carries_each_zero_forward(seed):
    """Brennan (1977), p. 25, with the expected mean squares of equation 29. Odd seeds fix a facet."""
    table = random_table(seed, facets=(3, 4))
    design, sizes = table.model, sizes_of(table)
    fixed = design.outermost[1:2] * (seed % 2)
    noise = table.scored(np.random.default_rng(seed).normal(size=len(table.y)))
    results = analyze(noise, negative="ems", facets={f: {"universe": "fixed"} for f in fixed})
    ms, wanted = by_effect(results, "ms", "anova"), {}
    for effect in reversed(design.effects):
        above = [
            e
            for e in wanted
            if set(effect) < set(e) and not set(design.primary(e)) - set(effect) & set(fixed)
        ]
        left = ms[effect] - sum(wanted[e] * prod(sizes[f] for f in sizes if f not in e) for e in above)
        wanted[effect] = max(left, 0) / prod(sizes[f] for f in sizes if f not in effect)
    assert by_effect(results, "used") == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize("design", [P_I_O, P_IH])
@pytest.mark.parametrize("seed", range(4))
def test_ems_on_unbalanced_data_leaves_nothing_negative_and_meets_the_other_equations(design, seed):
    sizes, zeros = dict(zip(design.facets, (6, 4, 3), strict=True)), dict.fromkeys(design.effects[:-1], 0)
    table = draw(np.random.default_rng(seed), design, sizes, 0.2, zeros)
    used = by_effect(analyze(table, negative="ems"), "used")
    assert min(used.values()) >= 0
    squares = {}
    for effect in design.effects:
        lower = sum(form for e, form in squares.items() if set(e) < set(effect))
        squares[effect] = form = dense.averaging(table, effect) - dense.averaging(table, "") - lower
        if used[effect]:
            assert np.vdot(form, dense.covariance(table, used)) == pytest.approx(table.y @ form @ table.y)


def test_ems_uses_least_squares_where_the_remaining_equations_are_singular():
    matrix = np.array([[1.0, 2, 0], [2, 4, 1], [0, 1, 1]])
    used = apply_negative_rule("ems", np.array([3, 2, -0.5]), matrix)
    assert used[2] == 0
    assert matrix[:, :2].T @ matrix @ (used - [3, 2, -0.5]) == pytest.approx([0, 0], abs=1e-10)
