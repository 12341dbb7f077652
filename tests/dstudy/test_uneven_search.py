"""`optimize` where the measure is not monotone or multilinear in the sizes, against the grid of all sizes."""

import numpy as np
import pytest

import genova_py
from genova_py.dstudy.coefficients import FORMULAS
from genova_py.dstudy.search import optimize
from genova_py.gstudy import g_study
from genova_py.inputs.load import from_mapping
from tests.oracles.designs import P_IH, draw, model
from tests.oracles.panels import sparse
from tests.oracles.product import analyze, note

P_T_R = model("p x t x r")
LIMITS = {"t": "1..6", "r": "1..9"}


def unequal_nests():
    table = draw(np.random.default_rng(0), model("p x r x (i:t)", i="t"), {"p": 12, "r": 3, "i": 9, "t": 3})
    return table.take(table.levels["i"] < np.array([2, 2, 9])[table.levels["t"]])


STUDIES = {
    "pool": (lambda: sparse(0, P_T_R, {"p": 40, "t": 4, "r": 6}, r=(2, "pt")), {}),
    "pool, fixed": (lambda: sparse(0, P_T_R, {"p": 40, "t": 4, "r": 6}, r=(2, "p")), {"fixed": "t"}),
    "pool, total": (
        lambda: sparse(0, P_T_R, {"p": 40, "t": 4, "r": 6}, r=([1, 2], "pt")),
        {"metric": "total"},
    ),
    "planned pool": (lambda: sparse(0, P_T_R, {"p": 20, "t": 4, "r": 4}), {"pool": {"r": 9}}),
    "gaps": (lambda: sparse(0, P_T_R, {"p": 20, "t": 4, "r": 5}, 0.3), {}),
    "unequal nests, finite": (unequal_nests, {"universe": {"t": 6}}),
}


def chosen(results, study="2"):
    (row,) = (row for row in results.table("optimum") if row["chosen"] and row["study"] == study)
    return row


@pytest.mark.parametrize("listed", [250_000, 0], ids=["listed", "bisected"])
@pytest.mark.parametrize("name", STUDIES)
def test_the_search_chooses_what_the_grid_of_sizes_shows(name, listed, monkeypatch):
    monkeypatch.setattr("genova_py.dstudy.search._WHOLE_FRONTIER", listed)
    table, study = STUDIES[name][0](), STUDIES[name][1]
    grid = analyze(table, d_studies=[{**study, "sizes": LIMITS}]).table("d_study")
    costs = np.array([3 * row["n_t"] + row["n_t"] * row["n_r"] for row in grid])
    values = np.array([row["erho2"] for row in grid])
    restating = next(row["erho2"] for row in grid if (row["n_t"], row["n_r"]) == (4, 5))
    targets, budgets = [*np.quantile(values, [0.2, 0.6, 1]).tolist(), restating + 1e-6], [9, 32]
    goals = [{"target": f"erho2 >= {v!r}"} for v in targets] + [
        {"budget": b, "maximize": "erho2"} for b in budgets
    ]
    search = {"cost": {"t": 3, "t*r": 1}, "limits": LIMITS}
    results = analyze(table, d_studies=[{**study, "optimize": {**search, **goal}} for goal in goals])
    found = [chosen(results, str(k)) for k in range(1, 7)]
    assert [row["cost"] for row in found[:4]] == [costs[values >= v * (1 - 1e-12)].min() for v in targets]
    assert [row["erho2"] for row in found[4:]] == pytest.approx([values[costs <= b].max() for b in budgets])
    assert all(row["value"] == pytest.approx(row["erho2"]) for row in results.table("optimum"))


def test_a_measure_that_peaks_where_the_pool_is_used_up(monkeypatch):
    """Nearly everyone has other raters for each fixed task. Further tasks only shrink σ²(τ) in the end."""
    monkeypatch.setattr("genova_py.dstudy.search._WHOLE_FRONTIER", 0)
    components = {"p": 0.2, "pt": 1, "pr": 1, "r": 0, "rt": 0, "prt": 0}
    table = draw(np.random.default_rng(0), P_T_R, {"p": 450, "t": 2, "r": 9}, components=components)
    p, t, r = (table.levels[f] for f in "ptr")
    table = table.take((r - p - 2 * t * (p >= 45)) % 9 < 2)
    grid = analyze(table, d_studies=[{"fixed": "t", "sizes": {"t": "5..12"}}]).table("d_study")
    best = max(grid, key=lambda row: row["erho2"])
    assert 5 < best["n_t"] < 8
    goals = [{"target": f"erho2 >= {best['erho2']!r}"}, {"budget": 99, "maximize": "erho2"}]
    studies = [{"fixed": "t", "optimize": {**goal, "limits": {"t": "5..12"}}} for goal in goals]
    results = analyze(table, d_studies=studies)
    assert [chosen(results, study)["n_t"] for study in "12"] == [best["n_t"]] * 2


def test_costs_count_the_scores_that_exist():
    table = draw(np.random.default_rng(0), P_IH, {"p": 12, "i": 12, "h": 4})
    table = table.take(table.levels["i"] < np.array([2, 3, 7, 12])[table.levels["h"]])
    search = {"budget": 999, "limits": {"h": "8..8"}}
    studies = [{"optimize": search}, {"optimize": {**search, "cost": {"h": 10, "p*i*h": 0.5}}}]
    assert [row["cost"] for row in analyze(table, d_studies=studies).table("optimum")] == [48, 80 + 12 * 24]


def test_a_pool_bounds_the_search():
    study = {"pool": {"r": 5}, "sizes": {"t": 2}, "optimize": {"target": "phi >= 0.99"}}
    results = analyze(sparse(0, P_T_R, {"p": 20, "t": 4, "r": 4}), d_studies=[study])
    assert max(row["n_r"] for row in results.table("optimum")) == 5
    assert "With the whole pool of r" in note(results, "unreachable")


def control(components, search, **keys):
    v = {"p": 1, "t": 0, "r": 0, "pt": 1, "pr": 0, "tr": 0, "ptr": 0, **components}
    facets = {"p": 30, "t": 6, "r": 3}
    return {
        "design": "p x t x r",
        "facets": facets,
        "components": v,
        "d_studies": [{"optimize": search}],
        **keys,
    }


@pytest.mark.parametrize("listed", [250_000, 0], ids=["listed", "bisected"])
def test_a_target_that_is_met_only_next_to_undefined_values(listed, monkeypatch):
    """With the negative σ²(pr) kept, the signal-noise ratio is 1 / (1.5/n(t) - .07), up to n(t) = 21."""
    monkeypatch.setattr("genova_py.dstudy.search._WHOLE_FRONTIER", listed)
    search = {"target": "relative_signal_noise >= 100", "limits": {"t": "1..1000", "r": "1..1"}}
    results = genova_py.run(control({"pr": -0.07, "ptr": 0.5}, search, negative="keep", uncertainty="none"))
    assert chosen(results, "1")["n_t"] == 19


def by_interval(target, peak, width):
    """Search a million designs whose lower end is near its estimate only around the sizes in `peak`."""
    search = {"target": f"phi.lower >= {target}", "limits": {"t": "1..1000", "r": "1..1000"}}
    plan = from_mapping(control({"ptr": 1}, search), "test")
    g, (study,) = g_study(plan.model, plan.estimation, plan.given), plan.d_studies

    def lower(t, r):
        return 1 / (1 + 1 / t + 1 / (t * r)) - (np.log(t / peak[0]) ** 2 + np.log(r / peak[1]) ** 2) / width

    found = optimize(
        g, study, study.search, lambda v, _: FORMULAS["phi"](v), lambda one, _: lower(*one.sizes[1:])
    )
    t, r = np.indices((1000, 1000)) + 1.0
    return found, (t * r)[lower(t, r) >= target].min(initial=np.inf)


@pytest.mark.parametrize(("target", "width"), [(0.9, 5), (0.9447, 0.2)], ids=["wide", "one design or two"])
def test_an_interval_that_meets_the_target_far_from_the_best_estimate_is_found(target, width):
    found, least = by_interval(target, (19, 11), width)
    assert (found.chosen is not None, found.cost) == (True, least)


def test_a_target_that_no_interval_meets_gives_the_best_and_does_not_claim_a_proof():
    found, least = by_interval(0.96, (19, 11), 0.2)
    assert (least, found.chosen, found.proven, found.best.sizes[1:]) == (np.inf, None, False, (19, 11))


def test_the_report_says_when_not_every_design_was_tried(monkeypatch):
    monkeypatch.setattr("genova_py.dstudy.interval_search.ALL_INTERVALS", 0)
    monkeypatch.setattr("genova_py.dstudy.interval_search._GRID", 4)
    search = {"target": "phi.lower >= 0.88", "limits": {"t": "9..10", "r": "7..8"}}
    results = genova_py.run(control({"ptr": 1}, search))
    assert "No design that was tried" in note(results, "unreachable")
