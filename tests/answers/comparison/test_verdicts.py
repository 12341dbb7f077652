"""Verdicts, ranks and gates."""

import numpy as np
import pytest
from scipy import stats

import genova_py
from genova_py import GenovaError
from genova_py.answers.comparison.verdicts import holm
from genova_py.support import limits

MEANS = {"lab/old": 0.0, "lab/new": 0.001, "strong": 1.0, "weak": -1.0, "noisy": 0.05}
NOISE = {"lab/old": 0.01, "lab/new": 0.01, "strong": 0.5, "weak": 0.5, "noisy": 1.0}


def data():
    """Scores whose means are exactly `MEANS`, on questions of very different difficulty."""
    random, columns = np.random.default_rng(0), {"model": [], "question": [], "score": []}
    difficulty = np.linspace(-3, 3, 50)
    for name, mean in MEANS.items():
        noise = random.normal(0, NOISE[name], 50)
        columns["model"] += [name] * 50
        columns["question"] += range(50)
        columns["score"] += list(difficulty + mean + noise - noise.mean())
    return columns


def compared(**keys):
    return genova_py.analyze(data(), "model x question", **{"compare": True, **keys})


def verdicts(results):
    return {row["level"]: row["verdict"] for row in results.table("comparisons")}


def ranks(results):
    return {
        row["level"]: (row["rank"], row["rank_lower"], row["rank_upper"]) for row in results.table("ranking")
    }


def test_holm_steps_down_and_passes_over_what_is_undefined():
    adjusted = holm(np.array([0.01, 0.04, np.nan, 0.03, 0.005, 0.9]))
    assert adjusted == pytest.approx([0.04, 0.09, np.nan, 0.09, 0.025, 0.9], nan_ok=True)


def test_ranks_range_over_what_the_verdicts_leave_open():
    middle = {"noisy": (2, 2, 4), "lab/new": (3, 2, 4), "lab/old": (4, 2, 4)}
    assert (
        ranks(compared())
        == ranks(compared(baseline="old"))
        == {"strong": (1, 1, 1), **middle, "weak": (5, 5, 5)}
    )


def test_a_baseline_is_the_other_of_every_pair():
    results = compared(baseline="lab/old", margin=0.01)
    assert {row["other"] for row in results.table("comparisons")} == {"lab/old"}
    assert verdicts(results) == {
        "strong": "better",
        "noisy": "undecided",
        "lab/new": "equivalent",
        "weak": "worse",
    }
    least = min(results.table("comparisons"), key=lambda row: row["p"])
    assert least["p_adjusted"] == pytest.approx(4 * least["p"], rel=1e-12, abs=0)


def test_lower_can_be_better():
    results = compared(baseline="old", better="lower", adjust="none")
    assert (verdicts(results)["weak"], verdicts(results)["strong"]) == ("better", "worse")
    assert ranks(results)["weak"] == (1, 1, 1)
    first = results.table("comparisons")[0]
    assert (first["difference"], first["p_adjusted"]) == (pytest.approx(-1), first["p"])


def test_equal_means_share_a_rank():
    table = np.array([[0.1, 0.2, 0.7, 0.3], [0.3, 0.7, 0.1, 0.2], [0.0, 0.1, 0.2, 0.1]])
    assert [row["rank"] for row in genova_py.analyze(table, "m x q", compare=True).table("ranking")] == [
        1,
        1,
        3,
    ]


def test_objects_in_a_fixed_nest_are_ranked_within_it():
    table = np.random.default_rng(0).normal(size=(3, 2, 12))
    across, within = (
        genova_py.analyze(table, "(p:c) x i", object="p", compare=True, fixed=f) for f in (None, "c")
    )
    assert (len(across.table("comparisons")), len(within.table("comparisons"))) == (15, 6)
    assert [(row["level"][0], row["rank"]) for row in within.table("ranking")] == [
        (nest, rank) for nest in "12" for rank in (1, 2, 3)
    ]


def test_a_gate_tests_each_object_against_the_baseline():
    results = compared(baseline="old", require=["difference.lower >= -0.01", "phi >= 0"])
    rows = results.table("requirements")
    assert {row["level"]: row["passed"] for row in rows} == {
        **{"strong": True, "noisy": False, "lab/new": True, "weak": False},
        None: True,
    }
    assert not results.passed


@pytest.mark.parametrize("keys", [{}, {"baseline": "noisy"}, {"compare": None}])
def test_a_named_pair_is_tested_the_way_round_that_it_is_written(keys):
    tests = [
        {"compare": ["strong", "weak"], "test": "difference.lower > 0"},
        {"compare": ["weak", "strong"], "test": "difference.upper > 0"},
    ]
    ahead, behind = compared(require=tests, **keys).table("requirements")
    assert 1.5 < ahead["value"] < 2
    assert behind["value"] == -ahead["value"]
    assert (ahead["passed"], behind["passed"], behind["level"]) == (True, False, "weak")


def test_too_many_pairs_need_a_baseline(monkeypatch):
    monkeypatch.setattr(limits, "PAIRS", limits.Limit("pairs", 9, "Name a baseline."))
    with pytest.raises(GenovaError, match="Name a baseline"):
        compared()
    results = compared(baseline="old", require=[{"compare": ["weak", "strong"], "test": "p < 0.01"}])
    assert (ranks(results)["weak"], results.passed) == ((5, None, None), True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"baseline": "stronk"}, 'no model is called "stronk"\nDid you mean "strong"'),
        ({"require": "difference.lower >= 0"}, "does not say which pair"),
        ({"baseline": "old", "require": "difference.low >= 0"}, 'Did you mean "difference.lower"'),
        ({"require": {"compare": ["old"], "test": "p < 0.05"}}, "this is not a pair"),
        ({"require": {"compare": ["old", "lab/old"], "test": "p < 0.05"}}, "compared with itself"),
        ({"require": {"compare": ["old", "new"], "test": "phi > 0.5"}}, 'a pair has no quantity "phi"'),
        ({"compare": False, "require": {"compare": ["old", "new"], "test": "p < 1"}}, "compare is false"),
        ({"margin": -1}, "margin"),
    ],
)
def test_mistakes_are_refused(keys, message):
    with pytest.raises(GenovaError, match=message):
        compared(**keys)


def test_components_alone_cannot_be_compared():
    control = {"design": "p x i", "facets": {"p": 9, "i": 4}, "components": {"p": 1, "i": 1, "pi": 1}}
    with pytest.raises(GenovaError, match="compare needs scores"):
        genova_py.run({**control, "compare": True})


def test_a_lone_object_has_a_mean_but_passes_no_gate():
    alone = {name: column[:50] for name, column in data().items()}
    (row,) = genova_py.analyze(alone, "model x question", compare=True).table("ranking")
    assert row["se"] == pytest.approx(np.std(alone["score"], ddof=1) / 50**0.5)
    with pytest.raises(GenovaError, match="nothing to test"):
        genova_py.analyze(alone, "model x question", baseline="old", require="difference.lower >= -1")


def two_scores():
    columns = data()
    columns["style"] = list(np.random.default_rng(1).normal(size=250))
    columns["total"] = [2 * a + b for a, b in zip(columns["score"], columns["style"], strict=True)]
    return columns


def test_each_variable_and_composite_is_compared_as_it_would_be_alone():
    keys = {"variables": {"scores": ["score", "style"]}, "composites": {"total": {"score": 2, "style": 1}}}
    results = genova_py.analyze(two_scores(), "model x question", compare=True, **keys)
    for name in ("total", "score", "style"):
        alone = genova_py.analyze(two_scores(), "model x question", compare=True, score=name)
        for table in ("ranking", "comparisons"):
            own = [row for row in results.table(table) if row.pop("variable") == name]
            assert own == [pytest.approx(row) for row in alone.table(table)]
    assert "Ranking on total" in results.report()


@pytest.mark.parametrize(
    ("keys", "named", "tested"),
    [
        ({}, {}, {"score", "style"}),
        ({}, {"variable": "style"}, {"style"}),
        ({"composites": {"total": {"score": 2, "style": 1}}}, {}, {"total"}),
    ],
)
def test_a_gate_is_for_the_named_score_or_the_first_composite_or_all(keys, named, tested):
    keys = {**keys, "baseline": "old", "require": [{"test": "difference.lower > 0", **named}]}
    results = genova_py.analyze(
        two_scores(), "model x question", variables={"scores": ["score", "style"]}, **keys
    )
    assert {row["variable"] for row in results.table("requirements")} == tested
    assert "FAILED" in results.runs[0].summary[-1]


@pytest.mark.parametrize("level", [0.951, 0.99, 0.999])
def test_the_end_of_an_interval_is_where_the_floored_p_reaches_the_level(level):
    random = np.random.default_rng(0)
    table = random.normal(size=(8, 20, 3)) + random.normal(size=(8, 20, 1))

    def rows(scores):
        keys = {"baseline": "1", "uncertainty": {"level": level, "methods": "normal"}}
        return genova_py.analyze(scores, "m x q x j", **keys).table("comparisons")

    found = rows(table)
    plain = [stats.t.ppf((1 + level) / 2, row["df"]) * row["se"] for row in found]
    wider = [(row["upper"] - row["difference"]) / one for row, one in zip(found, plain, strict=True)]
    assert min(wider) > 1 - 1e-9
    assert max(wider) > 1.01 or level < 0.999
    for row in found:
        table[int(row["level"]) - 1] -= row["lower"]
    assert [row["p"] for row in rows(table)] == pytest.approx([1 - level] * 7, rel=1e-6)
