"""The tables about single levels, against plain calculations."""

import numpy as np
import pandas as pd
import pytest

import genova_py
from tests.helpers import codes


def scores(seed, shape, missing=0.0):
    random = np.random.default_rng(seed)
    table = random.normal(size=shape) + sum(
        random.normal(size=[n if k == axis else 1 for k, n in enumerate(shape)]) for axis in range(len(shape))
    )
    frame = pd.DataFrame(np.indices(shape).reshape(len(shape), -1).T + 1, columns=list("ptr"[: len(shape)]))
    return frame.assign(score=table.ravel() + 50)[random.random(table.size) >= missing]


@pytest.mark.parametrize("missing", [0, 0.2])
def test_means_of_each_level(missing):
    frame = scores(1, (9, 4, 3), missing)
    results = genova_py.analyze(frame, "p x (r:t)", diagnostics="means", show="cell_means")
    found = {(r["facet"], r["nest"], r["level"]): (r["scores"], r["mean"]) for r in results.table("means")}
    wanted = {(f, None, str(k)): (len(s), s.mean()) for f in "pt" for k, s in frame.groupby(f).score}
    wanted |= {("r", str(t), str(r)): (len(s), s.mean()) for (t, r), s in frame.groupby(["t", "r"]).score}
    assert found == {key: pytest.approx(value) for key, value in wanted.items()}
    cells = {row["cell"]: row["mean"] for row in results.table("cell_means") if row["effect"] == "r:t"}
    assert cells == pytest.approx({f"{t}/{r}": s.mean() for (t, r), s in frame.groupby(["t", "r"]).score})
    assert ("raw_means" in codes(results)) == bool(missing)


@pytest.mark.parametrize("missing", [0, 0.2])
def test_one_facet_sem_is_the_error_of_each_mean(missing):
    frame = scores(2, (12, 8), missing)
    rows = genova_py.analyze(frame, "p x t", diagnostics="conditional_sem").table("conditional_sem")
    assert [row["absolute_sem"] for row in rows] == pytest.approx(frame.groupby("p").score.sem().tolist())


def test_binary_sem_is_lords():
    table = np.random.default_rng(3).random((15, 10)) < np.linspace(0.1, 0.9, 15)[:, None]
    rows = genova_py.analyze(table, "p x i", diagnostics="conditional_sem").table("conditional_sem")
    right = table.mean(axis=1)
    assert [row["absolute_sem"] for row in rows] == pytest.approx(np.sqrt(right * (1 - right) / 9), abs=1e-7)


def test_two_facet_sems_average_to_the_absolute_error_and_scores_are_kelleys():
    frame = scores(4, (10, 6, 5))
    results = genova_py.analyze(frame, "p x t x r", diagnostics="conditional_sem", negative="keep")
    rows, (study,) = results.table("conditional_sem"), results.table("d_study")
    assert min(row["absolute_sem"] for row in rows) > 0
    assert np.mean([row["absolute_sem"] ** 2 for row in rows]) == pytest.approx(
        study["absolute_error_variance"]
    )
    means = frame.groupby("p").score.mean()
    kelley = study["erho2"] * means + (1 - study["erho2"]) * means.mean()
    assert [row["universe_score"] for row in rows] == pytest.approx(kelley.tolist())


def test_an_object_with_one_score_has_no_sem():
    frame = scores(5, (6, 4))
    rows = genova_py.analyze(
        frame[(frame.p > 1) | (frame.t == 1)], "p x t", diagnostics="conditional_sem"
    ).table("conditional_sem")
    assert [row["absolute_sem"] is None for row in rows] == [True] + [False] * 5


@pytest.mark.parametrize("design", ["p x t x r", "p x (r:t)"])
@pytest.mark.parametrize("negative", ["zero", "ems"])
def test_influence_is_what_deleting_and_refitting_gives(design, negative):
    frame = scores(6, (6, 4, 3))
    results = genova_py.analyze(frame, design, diagnostics="influence", negative=negative)
    (whole,) = results.table("d_study")
    assert len(results.table("influence")) == (22 if ":" in design else 13)
    for row in results.table("influence"):
        gone = (frame[row["facet"]] == int(row["level"])) & (
            row["nest"] is None or frame.t == int(row["nest"])
        )
        keys = {"sizes": {"t": 4, "r": 3}, "negative": negative, "uncertainty": "none"}
        (refit,) = genova_py.analyze(frame[~gone], design, **keys).table("d_study")
        for name in ("erho2", "phi"):
            assert row[name] == pytest.approx(refit[name])
            assert row[f"{name}_change"] == pytest.approx(refit[name] - whole[name], abs=1e-10)


def test_influence_finds_the_careless_rater_among_missing_scores():
    frame = scores(7, (40, 6), 0.15)
    noise = np.random.default_rng(8).normal(50, 3, len(frame))
    frame = frame.assign(score=np.where(frame.t == 4, noise, frame.score))
    rows = genova_py.analyze(frame, "p x t", diagnostics="influence").table("influence")
    worst = max(rows, key=lambda row: row["erho2_change"])
    assert (worst["facet"], worst["level"]) == ("t", "4")


def test_two_levels_leave_nothing_to_estimate():
    rows = genova_py.analyze(scores(9, (8, 2)), "p x t", diagnostics="influence").table("influence")
    assert [row["phi"] is None for row in rows] == [False] * 8 + [True] * 2
