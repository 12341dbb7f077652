"""`genova compare`: its exit statuses and its reports."""

import json

import numpy as np
import pytest

import genova_py
from sample_data import make_evals
from tests.helpers import ROOT, genova
from tests.made_logs import inspect_json, samples

LOGS = ROOT / "sample_data" / "logs"
JUDGED = (ROOT / "sample_data" / "judged.csv", "--design", "model x question x judge")
GATE = ("--require", "difference.lower >= -0.01")


@pytest.mark.parametrize(("baseline", "status"), [("old", 0), ("new", 1), ("absent", 2)])
def test_the_gate_sets_the_exit_status(baseline, status):
    done = genova("compare", *sorted(LOGS.iterdir()), "--baseline", baseline, *GATE, "--format", "markdown")
    assert done.status == status
    assert ("### Comparisons" in done.out) == (status < 2)
    assert ("failed for simulated/old against simulated/new" in done.err) == (status == 1)


def test_a_strict_gate_passes_equal_models_and_stops_at_unlike_logs(tmp_path):
    grades = np.random.default_rng(0).choice(["C", "I"], 40).tolist()
    inspect_json(tmp_path / "a.json", "a", samples(grades))
    inspect_json(tmp_path / "b.json", "b", samples(grades[::-1]))
    arguments = ("compare", tmp_path, "--baseline", "a", "--require", "difference.lower >= -0.5", "--strict")
    assert (genova(*arguments).status, genova(*arguments).err) == (0, "")
    inspect_json(tmp_path / "b.json", "b", samples(grades[::-1]), task_version=2)
    assert genova(*arguments).status == 2


@pytest.mark.parametrize("options", [("--score", "a"), ("--set", "variables=[a, b]")])
@pytest.mark.parametrize("form", ["text", "markdown", "html"])
def test_a_doubt_is_a_warning_even_if_equal_models_have_no_coefficients_to_change(tmp_path, options, form):
    random = np.random.default_rng(1)
    first = random.integers(1, 6, 30)
    scores = np.array([first, random.permutation(first)])
    rows = [f"m{m},q{q},{score},{score}" for (m, q), score in np.ndenumerate(scores)]
    path = tmp_path / "scores.csv"
    arguments = (path, "--design", "m x q", *options, "--format", form, "--strict")
    path.write_text("\n".join(["m,q,a,b", *rows]))
    assert genova("compare", *arguments).status == 0
    path.write_text("\n".join(["m,q,a,b", *rows[:3], "m0,q3,9,3", *rows[4:]]))
    done = genova("compare", *arguments)
    assert done.status == 2
    assert "Warnings" in done.out
    assert "9 may stand for a missing score" in done.out


@pytest.mark.parametrize("models", [1, 2])
def test_an_unconfirmed_guess_fails_a_strict_comparison(tmp_path, models):
    rows = [f"m{m},q{q},{(q + m) % 3}" for m in range(models) for q in range(12)]
    (tmp_path / "scores.csv").write_text("\n".join(["m,q,score", *rows]))
    guess = ("--set", "unconfirmed=[q is random]")
    done = genova("compare", tmp_path / "scores.csv", "--design", "m x q", *guess, "--strict")
    assert done.status == 2
    assert "not yet confirmed: q is random" in done.out


def test_the_report_is_brief_unless_more_is_asked_for():
    brief, full = (genova("compare", *JUDGED, *more).out for more in ([], ["--set", "brief=false"]))
    assert "Eρ²" not in brief
    assert {"Ranking", "Comparisons", "Variance components"} <= set(full.splitlines())
    assert max(map(len, brief.splitlines())) <= 100
    planned = genova("compare", *JUDGED, "--size", "judge=4,8").out
    assert "detectable difference" in planned


def test_what_is_said_of_fixed_judges_is_what_fixing_them_gives():
    rows = genova("compare", *JUDGED, "--fixed", "judge", "--format", "csv").rows
    (run,) = json.loads(genova("compare", *JUDGED, "--format", "json").out)["runs"]
    typical = np.median([float(row["se"]) for row in rows])
    assert f"standard error would be {typical:.3g} in place of" in " ".join(run["summary"])


@pytest.mark.parametrize(("axis", "facet"), [(1, "question"), (2, "judge")])
def test_the_limiting_facet_is_named(axis, facet):
    random, shape = np.random.default_rng(0), (6, 20, 5)
    table = random.normal(size=shape) + random.normal(
        0, 2, [n if k in (0, axis) else 1 for k, n in enumerate(shape)]
    )
    summary = genova_py.analyze(table, "model x question x judge", compare=True).runs[0].summary
    assert f"What limits the comparison most is {facet}" in " ".join(summary)


@pytest.mark.parametrize("keys", [{}, {"baseline": "$x$"}])
def test_the_page_draws_the_ranking_with_its_labels_as_text(keys):
    pytest.importorskip("matplotlib")
    names, random = ["<script>a</script>", "$x$", "c"], np.random.default_rng(0)
    data = {
        "m": np.repeat(names, 20),
        "q": [*range(20)] * 3,
        "score": random.normal(np.repeat([3, 0, 0], 20)),
    }
    page = genova_py.analyze(data, "m x q", brief=True, **keys).report("html")
    (figure,) = (part.partition("</svg>")[0] for part in page.split("<svg")[1:])
    assert "<script" not in page
    assert all(text in figure for text in ("1. &lt;script&gt;a", "$x$", "better", "undecided"))


def test_the_sample_evaluations_have_the_shapes_that_their_script_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(make_evals, "HERE", tmp_path)
    make_evals.judged(np.random.default_rng(0))
    make_evals.logs(np.random.default_rng(0))
    for name in ("judged.csv", "logs/old.json", "logs/new.json"):
        made, kept = ((folder / name).read_text().splitlines() for folder in (tmp_path, LOGS.parent))
        assert (made[0], len(made)) == (kept[0], len(kept))


def test_judges_who_agree_on_the_difference_leave_its_error_as_it_is():
    random = np.random.default_rng(0)
    noise = random.normal(0, 0.1, (2, 20, 3))
    table = random.normal(size=(2, 20, 1)) + noise - noise.mean(axis=1, keepdims=True)
    results = genova_py.analyze(table, "model x question x judge", compare=True)
    se = (table[0] - table[1]).mean(axis=1).std(ddof=1) / 20**0.5
    assert f"the standard error would stay {se:.3g}," in " ".join(results.runs[0].summary)
