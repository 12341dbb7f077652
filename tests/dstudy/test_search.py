"""`optimize` against exhaustive search."""

from itertools import product

import numpy as np
import pytest

import genova_py
from tests.helpers import ROOT, codes, genova

EFFECTS = ("p", "t", "r", "pt", "pr", "tr", "ptr")


def control(components, study, **more):
    facets = {"p": 50, "t": 6, "r": 4}
    return {"design": "p x t x r", "facets": facets, "components": components, "d_studies": [study], **more}


def by_hand(v, t, r):
    relative = v["pt"] / t + v["pr"] / r + v["ptr"] / (t * r)
    absolute = relative + v["t"] / t + v["r"] / r + v["tr"] / (t * r)
    return {
        "erho2": v["p"] / (v["p"] + relative),
        "phi": v["p"] / (v["p"] + absolute),
        "absolute_sem": absolute**0.5,
    }


def case(seed, most=(14, 9)):
    random = np.random.default_rng(seed)
    v = dict(zip(EFFECTS, random.gamma(1.0, [4, 1, 1, 2, 1, 0.3, 3]).tolist(), strict=True))
    a, b, c = random.integers(0, 12, 3).tolist()
    grid = product(*(range(1, n + 1) for n in most))
    designs = [{"t": t, "r": r, "cost": a * t + b * r + (c + 1) * t * r, **by_hand(v, t, r)} for t, r in grid]
    search = {"cost": {"t": a, "r": b, "r*t": c + 1}, "limits": {"t": f"1..{most[0]}", "r": f"1..{most[1]}"}}
    return v, designs, search, designs[random.integers(len(designs))]


def chosen(results):
    (row,) = (row for row in results.table("optimum") if row["chosen"])
    return row


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("quantity", "sign"), [("phi", 1), ("erho2", 1), ("absolute_sem", -1)])
def test_cheapest_design_that_meets_a_target(seed, quantity, sign):
    v, designs, search, some = case(seed)
    value = some[quantity] * (1 - sign * 1e-3)
    target = f"{quantity} {'>=' if sign > 0 else '<='} {value!r}"
    results = genova_py.run(control(v, {"optimize": {"target": target, **search}}, uncertainty="none"))
    best = min(
        (d for d in designs if sign * d[quantity] >= sign * value),
        key=lambda d: (d["cost"], -sign * d[quantity]),
    )
    row = chosen(results)
    assert (row["n_t"], row["n_r"], row["cost"]) == (best["t"], best["r"], best["cost"])
    assert results.table("d_study")[0][quantity] == pytest.approx(best[quantity])


@pytest.mark.parametrize("seed", range(12))
def test_best_design_within_a_budget_and_the_frontier(seed):
    v, designs, search, some = case(seed)
    study = {"optimize": {"budget": some["cost"], "maximize": "phi", **search}}
    results = genova_py.run(control(v, study, uncertainty="none"))
    assert chosen(results)["phi"] == pytest.approx(
        max(d["phi"] for d in designs if d["cost"] <= some["cost"])
    )
    unbeaten = [
        d for d in designs if not any(o["cost"] <= d["cost"] and o["phi"] > d["phi"] for o in designs)
    ]
    assert {(r["n_t"], r["n_r"]) for r in results.table("optimum")} == {(d["t"], d["r"]) for d in unbeaten}


@pytest.mark.parametrize("seed", range(2))
def test_four_facets_to_a_hundred_levels_each(seed):
    """Of the 100 million designs, only those that cost no more than the answer could beat it."""
    random = np.random.default_rng(seed)
    facets = "abcd"
    sets = [
        "".join(f for f, k in zip("pabcd", pick, strict=True) if k) for pick in product((0, 1), repeat=5)
    ][1:]
    v = {name: 5.0 if name == "p" else float(random.gamma(1.0, 0.4)) for name in sets}
    search = {
        "target": "phi >= 0.9",
        "cost": {"a": 7, "b": 3, "cd": 2, "abcd": 0.1},
        "limits": dict.fromkeys(facets, "1..100"),
    }
    sizes = dict.fromkeys("pabcd", 5)
    row = chosen(
        genova_py.run(
            {
                "design": "p x a x b x c x d",
                "facets": sizes,
                "components": v,
                "d_studies": [{"optimize": search}],
            }
        )
    )
    b, c, d = np.meshgrid(*[np.arange(1.0, 101)] * 3, indexing="ij", sparse=True)
    least = np.inf
    for a in range(1, 101):
        cost = 7 * a + 3 * b + 2 * c * d + 0.1 * a * b * c * d
        within = cost <= row["cost"] + 1e-9
        n = dict(zip(facets, (np.broadcast_to(x, cost.shape)[within] for x in (a, b, c, d)), strict=True))
        error = sum(
            v[name] / np.prod([n[f] for f in name if f != "p"], axis=0) for name in sets if name != "p"
        )
        least = min(least, cost[within][5 / (5 + error) >= 0.9].min(initial=np.inf))
    assert row["cost"] == pytest.approx(least)


@pytest.mark.parametrize("everything", [1500, 0], ids=["every interval", "pruned"])
@pytest.mark.parametrize("goal", [{"target": "phi.lower >= 0.78"}, {"budget": 75, "maximize": "phi.lower"}])
def test_the_end_of_an_interval(goal, everything, monkeypatch):
    monkeypatch.setattr("genova_py.dstudy.interval_search.ALL_INTERVALS", everything)
    search = {**goal, "cost": {"task": 10, "rater*task": 2}, "limits": {"task": "1..8", "rater": "1..5"}}
    studies = [{"sizes": {"task": "1..8", "rater": "1..5"}}, {"optimize": search}]
    results = genova_py.analyze(ROOT / "sample_data/writing.csv", "person x (rater:task)", d_studies=studies)
    lower = [r["lower"] for r in results.table("uncertainty") if (r["study"], r["quantity"]) == ("1", "phi")]
    grid = [
        (10 * r["n_task"] + 2 * r["n_task"] * r["n_rater"], end)
        for r, end in zip(results.table("d_study"), lower, strict=False)
    ]
    if "target" in goal:
        assert chosen(results)["cost"] == min(cost for cost, end in grid if end >= 0.78)
    else:
        assert chosen(results)["value"] == max(end for cost, end in grid if cost <= 75)


@pytest.mark.parametrize(
    "keys", [{"fixed": "t"}, {"universe": {"t": 6}}, {"design": "p x (R:T)"}, {"metric": "total"}]
)
def test_other_kinds_of_study_agree_with_their_grids(keys):
    v, _, search, _ = case(1, (6, 9))
    grid = genova_py.run(control(v, {**keys, "sizes": search["limits"]}, uncertainty="none")).table("d_study")
    value = float(np.median([row["phi"] for row in grid]))
    cost = search["cost"]
    costs = [
        cost["t"] * r["n_t"] + cost["r"] * r["n_r"] + cost["r*t"] * r["n_t"] * r["n_r"]
        for r in grid
        if r["phi"] >= value
    ]
    results = genova_py.run(control(v, {**keys, "optimize": {"target": f"phi >= {value!r}", **search}}))
    assert chosen(results)["cost"] == min(costs)


def test_a_target_out_of_reach_gives_the_ceiling_and_its_cause():
    v = {"p": 4, "t": 30, "r": 0.2, "pt": 1, "pr": 0.8, "tr": 0, "ptr": 2}
    results = genova_py.run(
        control(v, {"sizes": {"r": 1}, "optimize": {"target": "phi >= 0.9", "limits": {"t": "1..5"}}})
    )
    assert not any(row["chosen"] for row in results.table("optimum"))
    (message,) = (note.message for note in results.runs[0].notes if note.code == "unreachable")
    assert "would approach 0.8." in message
    assert "sets the ceiling is pr." in message


def test_a_finite_universe_bounds_the_ceiling():
    v = {"p": 4, "t": 1, "r": 0, "pt": 2, "pr": 1, "tr": 0, "ptr": 0}
    study = {
        "sizes": {"r": 1},
        "universe": {"t": 2},
        "optimize": {"target": "phi >= 0.9", "limits": {"t": "1..50"}},
    }
    results = genova_py.run(control(v, study))
    assert max(row["n_t"] for row in results.table("optimum")) == 2
    assert f"would approach {5 / 6:.4g}." in " ".join(results.runs[0].summary)


def test_a_budget_that_buys_nothing():
    v, _, search, _ = case(0)
    assert "unreachable" in codes(genova_py.run(control(v, {"optimize": {"budget": 0.5, **search}})))


def test_the_short_answer_is_spearman_and_browns():
    arguments = (
        "analyze",
        ROOT / "sample_data/quiz.csv",
        "--design",
        "person x item",
        "--target",
        "erho2 >= 0.9",
    )
    alpha = float(genova(*arguments, "--table", "d_study").rows[0]["erho2"])
    needed = int(np.ceil(20 * 0.9 * (1 - alpha) / (alpha * 0.1)))
    assert f"has n(item) = {needed}." in " ".join(genova(*arguments).out.split())
