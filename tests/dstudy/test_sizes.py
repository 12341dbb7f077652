"""A size changes only what it names: against the planned design itself, and by restating the data."""

from itertools import combinations

import numpy as np
import pytest

from tests.helpers import codes
from tests.oracles.designs import P_IH, PC_I, Table, draw, model, random_table
from tests.oracles.panels import error_variances, sparse
from tests.oracles.product import analyze, assert_parts_add_up, by_effect, note, universes, variances

P_R, P_T_R = model("p x r"), model("p x t x r")
FIGURES = ("universe_variance", "relative_error_variance", "absolute_error_variance", "mean_error_variance")
PATTERNS = {
    "2 of 12": (P_R, {"r": 12}, {"r": (2, "p")}),
    "1 to 4 of 12": (P_R, {"r": 12}, {"r": ([1, 2, 4], "p")}),
    "for each response": (P_T_R, {"t": 4, "r": 10}, {"r": (2, "pt")}),
    "2 of 3": (P_T_R, {"t": 4, "r": 3}, {"r": (2, "pt")}),
    "some marked twice": (P_T_R, {"t": 4, "r": 10}, {"r": ([1, 1, 2], "pt")}),
    "for each person": (P_T_R, {"t": 4, "r": 10}, {"r": (2, "p")}),
    "two pools": (P_T_R, {"t": 9, "r": 8}, {"t": (3, "p"), "r": (2, "pt")}),
    "within tasks": (model("p x (r:t)", r="t"), {"t": 4, "r": 6}, {"r": (2, "pt")}),
    "whole subtests": (P_IH, {"i": 3, "h": 8}, {"h": (2, "p")}),
}


def collected(seed, name, persons, **changes):
    """Scores in one of the patterns, perhaps with other sizes. A pooled facet's size is its count."""
    design, sizes, panels = PATTERNS[name]
    sizes = {"p": persons, **sizes, **{f: n for f, n in changes.items() if f not in panels}}
    return sparse(seed, design, sizes, **{f: (changes.get(f, n), per) for f, (n, per) in panels.items()})


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("2 of 12", {"r": 5}),
        ("1 to 4 of 12", {"r": 1}),
        ("for each response", {"t": 7}),
        ("for each response", {"r": 4}),
        ("for each response", {"t": 2, "r": 1}),
        ("2 of 3", {"t": 8, "r": 1}),
        ("some marked twice", {"t": 8}),
        ("some marked twice", {"r": 2}),
        ("for each person", {"t": 6, "r": 1}),
        ("for each person", {"r": 4}),
        ("two pools", {"t": 5}),
        ("two pools", {"t": 2, "r": 3}),
        ("within tasks", {"t": 6, "r": 3}),
        ("whole subtests", {"h": 4}),
        ("whole subtests", {"i": 6}),
    ],
    ids=str,
)
def test_new_sizes_give_the_errors_of_the_design_that_they_plan(name, sizes):
    results = analyze(collected(0, name, 500), sizes=sizes)
    wanted = error_variances(collected(1, name, 1500, **sizes), by_effect(results, "used"))
    assert variances(results)[1:3] == pytest.approx(wanted, rel=0.02)
    assert_parts_add_up(results)


def test_the_planned_coefficients_are_those_of_exams_that_are_simulated():
    """Eρ² is the squared correlation of observed with universe scores, and σ²(Δ) their squared distance."""
    results = analyze(collected(0, "for each response", 300), sizes={"t": 3, "r": 3})
    components, random = by_effect(results, "used"), np.random.default_rng(1)
    table = collected(2, "for each response", 200, t=3, r=3)
    persons, cells = table.cells("p"), {effect: table.cells(effect) for effect in components if effect != "p"}
    errors = 0
    for effect, cell in cells.items():
        values = random.normal(0, components[effect] ** 0.5, (cell.max() + 1, 1500))
        errors = errors + values[cell[np.argsort(persons, kind="stable")]].reshape(200, 9, -1).mean(axis=1)
    spread = [errors.var(axis=0, ddof=1), (errors**2).mean(axis=0)]
    for found, trials in zip(variances(results)[1:3], spread, strict=True):
        assert found == pytest.approx(trials.mean(), abs=4 * trials.std() / 1500**0.5 + 0.01 * found)


def assert_restating_changes_nothing(table, study=None, **keys):
    study = study or {}
    results = analyze(table, d_studies=[study], **keys)
    (observed,) = results.table("d_study")
    shown = {f: observed[f"n_{f}"] for f in table.model.facets}
    choices = [some for k in range(1, len(shown) + 1) for some in combinations(shown, k)]
    studies = [{**study, "sizes": {f: shown[f] for f in some}} for some in choices]
    studies.append({**study, "sizes": {f: float(f"{size:.4g}") for f, size in shown.items()}})
    for row in analyze(table, d_studies=studies, **keys).table("d_study"):
        assert [row[name] for name in FIGURES] == pytest.approx(variances(results), rel=1e-9)


@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("study", [{}, {"metric": "total"}], ids=str)
def test_restating_a_sparse_design_changes_no_figure(name, study):
    assert_restating_changes_nothing(collected(0, name, 40), study)


@pytest.mark.parametrize("seed", range(20))
def test_restating_any_design_with_gaps_changes_no_figure(seed):
    table = random_table(seed, facets=(2, 3), sizes=(4, 5), missing=(0.1, 0.3)[seed % 2])
    assert_restating_changes_nothing(table, object=table.model.outermost[0])


def test_restating_with_fixed_and_finite_facets_changes_no_figure():
    table = collected(0, "for each response", 40)
    assert_restating_changes_nothing(table, {"fixed": "t", "universe": {"r": 15}})
    assert_restating_changes_nothing(table, facets=universes(r="fixed", p=100))


def test_the_number_of_levels_restates_data_with_gaps_unless_the_study_calls_them_crossed():
    table = draw(np.random.default_rng(0), P_R, {"p": 30, "r": 6}, missing=0.15)
    studies = [{}, {"sizes": {"r": 6}}, {"sizes": {"r": 6}, "pool": {"r": "crossed"}}]
    results = analyze(table, d_studies=studies)
    assert variances(results, 1) == variances(results, 0)
    assert variances(results, 2)[1] == pytest.approx(by_effect(results, "used")["pr"] / 6)


@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("keys", [{}, {"facets": universes(p=90)}], ids=["infinite", "finite"])
def test_the_number_of_objects_changes_only_the_error_of_the_mean(name, keys):
    results = analyze(collected(0, name, 40), d_studies=[{}, {"sizes": {"p": 80}}], **keys)
    assert variances(results, 1)[:3] == pytest.approx(variances(results, 0)[:3], rel=1e-9)
    assert variances(results, 1)[3] < variances(results, 0)[3]


@pytest.mark.parametrize("name", ["2 of 12", "for each response", "2 of 3", "two pools", "within tasks"])
@pytest.mark.parametrize("keys", [{}, {"facets": universes(r="fixed")}], ids=["random", "fixed"])
def test_a_size_next_to_the_observed_one_gives_figures_next_to_them(name, keys):
    """Restating is no special case where every response has the same count."""
    design, _, _ = PATTERNS[name]
    if keys and design is P_R:
        keys = {"facets": universes(r=15)}
    results = analyze(collected(0, name, 40), sizes={"r": [2, 2.002]}, **keys)
    assert variances(results, 1) == pytest.approx(variances(results, 0), rel=3e-3)


def unequal_nests(counts, persons=12):
    table = draw(np.random.default_rng(0), P_IH, {"p": persons, "i": max(counts), "h": len(counts)})
    return table.take(table.levels["i"] < np.array(counts)[table.levels["h"]])


def test_unequal_nests_keep_their_proportions_until_the_nested_facet_gets_a_size():
    studies = [{"sizes": sizes} for sizes in ({"h": 6}, {"i": 5}, {"h": 1})]
    results = analyze(unequal_nests([2, 3, 9]), d_studies=studies)
    planned = [unequal_nests(counts) for counts in ([2, 3, 9] * 2, [5, 5, 5])]
    components = by_effect(results, "used")
    for k, table in enumerate(planned):
        assert variances(results, k)[1:3] == pytest.approx(error_variances(table, components))
    assert variances(results, 2)[1] == pytest.approx(components["hp"] + components["hip"] / (14 / 3))


def test_a_whole_number_plans_equal_nests_even_where_it_is_their_harmonic_mean():
    results = analyze(unequal_nests([2, 6]), sizes={"h": 2, "i": 3})
    wanted = error_variances(unequal_nests([3, 3]), by_effect(results, "used"))
    assert variances(results)[1:3] == pytest.approx(wanted)
    assert "n(i) = 3 plans exactly so many" in note(results, "equal_counts")
    assert "equal_counts" not in codes(analyze(unequal_nests([2, 6]), sizes={"i": 4}))


def test_unequal_classes_stay_unequal_when_the_items_change():
    def classes(items):
        table = draw(np.random.default_rng(0), PC_I, {"p": 9, "c": 3, "i": items})
        return table.take(table.levels["p"] < np.array([2, 4, 9])[table.levels["c"]])

    for target in ("c", "cp"):
        results = analyze(classes(4), object=target[-1], sizes={"i": 7})
        wanted = error_variances(classes(7), by_effect(results, "used"), target)
        assert variances(results)[1:3] == pytest.approx(wanted)


def test_the_gaps_of_a_facet_without_a_size_stay():
    """Twice the tasks, collected as before, are the observed tasks taken twice."""
    table = draw(np.random.default_rng(0), P_T_R, {"p": 300, "t": 5, "r": 4}, missing=0.2)
    results = analyze(table, sizes={"t": 10})
    planned = draw(np.random.default_rng(1), P_T_R, {"p": 300, "t": 10, "r": 4}, missing=0.2)
    assert variances(results)[1:3] == pytest.approx(
        error_variances(planned, by_effect(results, "used")), rel=0.01
    )


def test_a_more_nested_design_keeps_the_pool_of_another_facet():
    results = analyze(collected(0, "for each response", 500), d_studies=[{"design": "(T:p) x R"}])
    planned = collected(1, "for each response", 1500)
    own_tasks = {**planned.levels, "t": planned.cells("pt")}
    wanted = error_variances(Table(P_T_R, own_tasks, planned.y), by_effect(results, "used"))
    assert variances(results)[1:3] == pytest.approx(wanted, rel=0.02)
    assert_parts_add_up(results)


@pytest.mark.parametrize("nested", [False, True], ids=["one pool", "a pool at each site"])
def test_no_object_meets_more_raters_than_the_pool_has(nested):
    """Few persons met a rater twice. With 18 tasks, each meets all nine raters equally often."""
    design = model("((p x r):c) x t", p="c", r="c") if nested else P_T_R
    table = draw(np.random.default_rng(0), design, {"p": 180, "t": 2, "r": 9, "c": 2})
    p, t, r = (table.levels[f] for f in "ptr")
    table = table.take((r - p - 2 * t * (p >= 18)) % 9 < 2)
    results = analyze(table, object="p", sizes={"t": 18})
    divisors = by_effect(results, "divisor", "d_components")
    assert divisors["cpr" if nested else "pr"] == pytest.approx(9, rel=0.01)


def test_the_order_in_which_facets_are_written_changes_nothing():
    table = sparse(0, model("p x t x r x o"), {"p": 30, "t": 3, "r": 8, "o": 2}, 0.1, r=(3, "pt"))
    mirror = Table(model("p x o x r x t"), table.levels, table.y)
    first, second = (analyze(one, sizes={"t": 5, "o": 3}) for one in (table, mirror))
    assert variances(first) == pytest.approx(variances(second), rel=1e-9)
