"""Incomplete designs that users of other programs have asked about, run with the defaults."""

from statistics import harmonic_mean

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from tests.helpers import codes, column
from tests.oracles import dense, replication
from tests.oracles.designs import P_I, P_IH, Table, draw, model
from tests.oracles.product import note, variances


def run(table, names, design, **keys):
    columns = {name: table.levels[f] for f, name in names.items()} | {"score": table.y}
    return genova_py.analyze(columns, design, **keys)


def named(results, names, part="estimate"):
    """A column of the components, by the effects' letters."""
    letters = {name: f for f, name in names.items()}
    return {
        "".join(sorted(letters[name] for name in effect.replace(":", "*").split("*"))): value
        for effect, value in column(results, "components", part).items()
    }


def check(results, table, names, fixed=""):
    """Estimates and variances are those of dense matrices, and the coefficients have intervals."""
    assert named(results, names) == pytest.approx(dense.henderson(table), abs=1e-9)
    assert variances(results) == pytest.approx(
        replication.variances(table, named(results, names, "used"), "p", fixed)
    )
    rows = [row for row in results.table("uncertainty") if row["quantity"] in ("erho2", "phi")]
    assert [0 <= row["lower"] < row["estimate"] < row["upper"] <= 1 for row in rows] == [True, True]


def words(results):
    return " ".join(results.report().split())


def test_each_of_130_raters_sees_10_of_69_videos():
    random, names = np.random.default_rng(0), {"p": "video", "i": "rater"}
    table = draw(random, P_I, {"p": 69, "i": 130})
    seen = np.array([random.permutation(69) < 10 for _ in range(130)])
    table = table.take(seen.T.ravel())
    results = run(table, names, "video x rater")
    check(results, table, names)
    assert results.table("fit")[0]["missing"] == 69 * 130 - 1300
    assert "reml" in note(results, "sparse")
    assert "no_jackknife" not in codes(results)
    assert run(table, names, "video x rater", estimator="reml").table("fit")[0]["converged"]


def test_everyone_rates_everyone_else():
    table, names = draw(np.random.default_rng(1), P_I, {"p": 12, "i": 12}), {"p": "target", "i": "rater"}
    table = table.take(table.levels["p"] != table.levels["i"])
    people = np.array([f"person {k}" for k in range(12)])
    results = run(
        Table(P_I, {f: people[level] for f, level in table.levels.items()}, table.y), names, "target x rater"
    )
    check(results, table, names)
    assert results.table("d_study")[0]["n_rater"] == 11
    assert "reciprocity" in note(results, "round_robin")


def test_each_target_has_4_raters_and_each_rater_2_targets_with_two_more_facets():
    design, names = model("p x r x i x o"), {"p": "target", "r": "rater", "i": "item", "o": "occasion"}
    table = draw(np.random.default_rng(2), design, {"p": 10, "r": 20, "i": 3, "o": 2})
    table = table.take((table.levels["r"] - 2 * table.levels["p"]) % 20 < 4)
    results = run(table, names, "target x rater x item x occasion")
    check(results, table, names)
    assert results.table("d_study")[0]["n_rater"] == 4


def test_unequal_numbers_of_ratings_print_the_effective_number():
    design, names = model("r:p", r="p"), {"p": "target", "r": "rating"}
    counts = np.array([2, 3, 3, 5, 8, 1, 4, 6, 2, 7, 3, 4])
    table = draw(np.random.default_rng(3), design, {"r": 8, "p": 12})
    table = table.take(table.levels["r"] < counts[table.levels["p"]])
    results = run(table, {"p": "target"}, "rating:target")
    check(results, table, names)
    assert results.table("d_study")[0]["n_rating"] == pytest.approx(harmonic_mean(counts.tolist()))
    assert f"{harmonic_mean(counts.tolist()):.2f}" in words(results)
    assert "effective" in words(results)


@pytest.mark.parametrize("design", ["subject x rater", "rater:subject"])
@pytest.mark.parametrize("raters", [1, 4, 20])
def test_one_rating_for_each_subject_is_refused_with_the_reason(design, raters):
    columns = {"subject": np.arange(20), "rater": np.arange(20) % raters, "score": np.arange(20.0) ** 2}
    with pytest.raises(GenovaError, match=r"one score for each.*error cannot be told from true differences"):
        genova_py.analyze(columns, design)


def test_trials_in_sessions_in_subjects_by_fixed_raters():
    design = model("t:s:(p x r)", t="spr", s="pr")
    names = {"t": "trial", "s": "session", "p": "subject", "r": "rater"}
    table = draw(np.random.default_rng(4), design, {"t": 3, "s": 2, "p": 12, "r": 2})
    results = run(table, names, "trial:session:(subject x rater)", fixed="rater")
    check(results, table, names, "r")
    assert results.table("d_study")[0]["spec"] == "D(subject|subject|RATER|TRIAL,SESSION)"


def test_fixed_stations_with_8_or_12_items():
    names = {"p": "candidate", "i": "item", "h": "station"}
    table = draw(np.random.default_rng(5), P_IH, {"p": 15, "i": 12, "h": 4})
    table = table.take(table.levels["i"] < np.array([8, 12, 8, 12])[table.levels["h"]])
    results = run(table, names, "candidate x (item:station)", fixed="station")
    check(results, table, names, "h")
    used = named(results, names, "used")
    assert variances(results)[:2] == pytest.approx([used["p"] + used["hp"] * 0.26, used["hip"] / 40])
