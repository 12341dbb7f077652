"""`detectable_difference` as a column of `d_study`."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

import genova_py
from genova_py.answers.comparison.planning import errors_needed

PILOT = {
    "design": "m x q x j",
    "facets": {"m": 5, "q": 60, "j": 3},
    "components": {"m": 0.01, "q": 0.05, "j": 0.01, "mq": 0.02, "mj": 0.0002, "qj": 0.01, "mqj": 0.04},
    "uncertainty": "none",
}


def test_the_multiplier_is_that_of_a_t_test():
    df = np.array([1, 1.5, 2, 3, 5, 20, 1000])
    assert errors_needed(df) == pytest.approx(stats.t.ppf(0.975, df) + stats.t.ppf(0.8, df), rel=0.01)


@pytest.mark.parametrize("questions", [6, 30, 1000])
def test_a_paired_t_test_finds_it_four_times_in_five(questions):
    control = {"design": "m x q", "facets": {"m": 4, "q": questions}, "components": {"m": 1, "q": 2, "mq": 3}}
    (row,) = genova_py.run(control).table("d_study")
    shift, df = row["detectable_difference"] / (2 * 3 / questions) ** 0.5, questions - 1
    # The customary sum of two t quantiles falls a little short of the noncentral t's 80% at few df.
    assert shift == pytest.approx(stats.t.ppf(0.975, df) + stats.t.ppf(0.8, df), rel=1e-4)
    assert 0.79 < stats.nct.sf(stats.t.ppf(0.975, df), df, shift) < 0.801


def test_groups_of_their_own_pupils_have_the_pooled_df():
    control = {"design": "p:s", "facets": {"s": 2, "p": 6}, "components": {"s": 1, "p:s": 3}}
    (row,) = genova_py.run(control).table("d_study")
    assert stats.nct.sf(stats.t.ppf(0.975, 10), 10, row["detectable_difference"]) == pytest.approx(
        0.8, abs=0.005
    )


def test_fixed_judges_cost_no_degrees_of_freedom():
    random, fixed = genova_py.run({**PILOT, "d_studies": [{}, {"fixed": "j"}]}).table("d_study")
    assert fixed["detectable_difference"] / fixed["relative_sem"] == pytest.approx(2.85 * 2**0.5, rel=0.01)
    assert random["detectable_difference"] / random["relative_sem"] > 3 * 2**0.5


@pytest.mark.parametrize("judges", [2, 3])
def test_a_plan_does_not_count_on_few_judges_adding_nothing(judges):
    known = {"m": 0, "q": 1, "j": 1, "qj": 1, "mq": 0.5, "mj": 0, "mqj": 1}
    control = {**PILOT, "facets": {"m": 5, "q": 40, "j": judges}, "components": known}
    size = genova_py.run(control).table("d_study")[0]["detectable_difference"]
    random = np.random.default_rng(0)
    table = random.normal(size=(80, 40, judges)) + random.normal(0, 0.5**0.5, (80, 40, 1))
    table[:40] += size
    rows = genova_py.analyze(table, "m x q x j", compare=True, uncertainty="none").table("comparisons")
    found = [row["p"] < 0.05 for row in rows if (int(row["level"]) <= 40) != (int(row["other"]) <= 40)]
    assert 0.6 < np.mean(found) < 0.95


def test_the_search_finds_what_trying_every_design_does():
    sizes = {"q": "1..60", "j": "1..6"}
    goal = {"target": "detectable_difference <= 0.12", "cost": {"q": 3, "q*j": 1, "j": 20}, "limits": sizes}
    results = genova_py.run({**PILOT, "d_studies": [{"name": "all", "sizes": sizes}, {"optimize": goal}]})
    every = {(r["n_q"], r["n_j"]): r["detectable_difference"] for r in results.table("d_study")[:-1]}
    assert all(every[q + 1, j] < every[q, j] > every[q, j + 1] for q, j in product(range(1, 60), range(1, 6)))
    cheapest = min(3 * q + q * j + 20 * j for (q, j), size in every.items() if size <= 0.12)
    assert [row["cost"] for row in results.table("optimum") if row["chosen"]] == [cheapest]


def test_it_has_an_interval_and_can_be_required():
    control = {**PILOT, "uncertainty": {}, "require": ["detectable_difference.upper <= 0.01"]}
    results = genova_py.run(control)
    (row,) = (row for row in results.table("uncertainty") if row["quantity"] == "detectable_difference")
    assert 0 < row["lower"] < row["estimate"] < row["upper"] == results.table("requirements")[0]["value"]
    assert not results.passed
