"""What a file does not settle, `genova init` lists under `unconfirmed`, or asks about."""

import io
import re

import numpy as np
import pytest
import yaml

import genova_py
from tests.helpers import genova
from tests.inputs.data.clean import save
from tests.inputs.data.screening.messy import Said, long, ratings, wide

SCORES = ratings()
RIGHT = Said(wide(SCORES))
RNG = np.random.default_rng(9)


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    class Started:
        def __init__(self, columns, *options, answers=""):
            save(tmp_path, [list(columns), *zip(*columns.values(), strict=True)])
            monkeypatch.setattr("sys.stdin", io.StringIO(answers))
            self.done = genova("init", "scores.csv", *options)
            self.keys = yaml.safe_load(self.done.out) or {}
            self.guesses = " ".join(self.keys.get("unconfirmed", []))

        @property
        def figures(self):
            row = genova_py.run(save(tmp_path, self.done.out, "study.yaml")).table("d_study")[0]
            return pytest.approx((row["erho2"], row["phi"]))

    return Started


def crossed(names, scores):
    return {
        **dict(zip(names, np.indices(scores.shape).reshape(len(names), -1) + 1, strict=True)),
        "score": scores.ravel(),
    }


def judged(severity):
    """Persons by three tasks by two raters."""
    rng = np.random.default_rng(1)
    scores = rng.normal(size=(20, 1, 1)) + np.array(severity) + rng.normal(0, 0.8, (20, 3, 2))
    return crossed(["person", "task", "rater"], scores.round(2))


UNCLEAR = judged([[0.3, -0.2], [0.0, 0.1], [0.4, -0.1]])


def test_a_guess_warns_until_its_line_is_deleted(init, tmp_path):
    started = init(UNCLEAR)
    assert "rater 1 is the same rater for every task" in started.guesses
    assert "warning: A guess: rater 1" in started.done.err
    assert re.search(r"unconfirmed:\n  # If instead each task has its own", started.done.out)
    nested = Said(UNCLEAR, "person x (rater:task)").figures
    assert "set design: person x (rater:task)" in started.done.err
    assert "otherwise, {:.3f} and {:.3f}.".format(*nested) in started.done.err
    for command in ("run", "check"):
        done = genova(command, save(tmp_path, started.done.out, "a.yaml"), "--strict", "--quiet")
        assert done.status == 2 and "warning: A guess is not yet confirmed: rater 1" in done.err
    confirmed = save(tmp_path, re.sub(r'(?m)^  - "?rater 1.*\n', "", started.done.out), "b.yaml")
    assert genova("run", confirmed, "--strict").status == 0
    assert init(UNCLEAR, "--strict").done.status == 2


@pytest.mark.parametrize(
    ("answers", "design", "is_open"),
    [
        ("y\n", "person x task x rater", False),
        ("perhaps\nNo\n", "person x (rater:task)", False),
        ("", "person x task x rater", True),
    ],
)
def test_ask_puts_the_question(init, answers, design, is_open):
    started = init(UNCLEAR, "--ask", answers=answers)
    assert "Is rater 1 on task 1 the same person as rater 1 on task 2?" in started.done.err
    assert (started.keys["design"], "unconfirmed" in started.keys) == (design, is_open)


def test_the_scores_decide_the_likelier_nesting(init, tmp_path):
    same = init(judged([[1.5, -1.5]]))
    assert (same.keys["design"], same.guesses, same.done.err) == ("person x task x rater", "", "")
    own = judged([[1.5, -1.5], [-1.6, 1.2], [0.5, -0.3]])
    assert init(own).keys["design"] == "person x (rater:task)"
    told = init(own, "--ask", answers="y\n")
    assert "may not be the same" not in genova("run", save(tmp_path, told.done.out, "a.yaml")).err


def test_a_rater_who_stopped_early_is_still_crossed(init):
    scores = ratings(24, 4, 0, 20) + np.array([0, 3, -3, 2])
    table = crossed(["person", "rater"], scores)
    kept = (table["rater"] < 4) | (table["person"] < 13)
    assert init({name: own[kept] for name, own in table.items()}).keys["design"] == "person x rater"


def test_persons_who_are_numbered_afresh_in_each_group(init):
    table = crossed(["zaal", "deelnemer", "item"], ratings(48, 5, 0, 20).reshape(4, 12, 5))
    assert "(deelnemer:zaal)" in init(table).keys["design"]


def test_the_object_is_a_guess_unless_names_and_counts_agree(init):
    person, item, score = long(wide(SCORES)).values()
    assert init({"opstel": person, "docent": item, "score": score}).guesses == ""
    assert "is docent, not opstel" in init({"docent": item, "opstel": person, "score": score}).guesses
    started = init({"judge": item, "essay": person, "score": score})
    assert started.figures == RIGHT.figures and "is essay, not judge" in started.guesses


def test_columns_of_systems_are_the_objects(init):
    started = init({f"model{k}": own for k, own in enumerate(SCORES.T)})
    assert started.figures == Said(SCORES.T, "model x item", object="model").figures


def test_dates_are_occasions_or_attributes(init):
    days = [f"0{k}.03.2025" for k in range(1, 7)]
    assert init(wide(SCORES, days)).keys["design"] == "person x occasion"
    person, item, score = long(wide(SCORES)).values()
    started = init({"tag": np.repeat(days[:4], 60), "heft": person, "item": item, "score": score})
    assert started.figures == RIGHT.figures


def test_the_severity_of_a_single_rater_counts_as_error(init):
    severity = np.repeat([-6, -2, 2, 6], 10)
    table = long(wide(ratings(low=0, high=20) + severity[:, None]))
    started = init({"examiner": np.repeat([f"E{k + 6}" for k in severity], 6), **table})
    assert "only one examiner" in started.guesses
    assert started.figures.expected[1] < 0.6 < Said(table).figures[1]


def test_a_verdict_is_preferred_to_a_duration(init):
    table = crossed(["model", "prompt"], (ratings(8, 30) > 3) * 1)
    words = np.array(["mislukt", "gelukt"])[table["score"]]
    started = init(
        {
            "model": table["model"],
            "prompt": table["prompt"],
            "uitslag": words,
            "duur": RNG.lognormal(7, 0.7, 240).round(),
        }
    )
    assert started.figures == Said(table, "model x prompt").figures and "uitslag" in started.guesses


def test_criteria_that_are_named_like_facets_and_scores(init):
    started = init(wide(SCORES, ["topic", "method", "value", "style", "logic", "form"]))
    assert started.figures == RIGHT.figures


def test_the_doubts_of_a_run_become_guesses(init, tmp_path):
    scores = SCORES.copy()
    scores[[3, 8, 20], [1, 2, 4]] = [66, 67, 66]
    started = init(wide(scores, nilai=RNG.permutation(40)))
    assert (started.keys["data"]["missing"], started.keys["data"]["ignore"]) == ([66, 67], ["nilai"])
    assert "66 or 67 means no score" in started.guesses and "nilai holds no scores" in started.guesses
    confirmed = save(tmp_path, re.sub(r"(?m)^  - .*\n", "", started.done.out), "a.yaml")
    assert genova("run", confirmed, "--strict").status == 0


def test_scores_are_reversed_only_on_request(init):
    scores = SCORES.copy()
    scores[:, 2] = 6 - scores[:, 2]
    assert "set data.reverse: [stil]" in init(wide(scores)).done.err
    assert init(wide(scores), "--ask", answers="y\n").figures == RIGHT.figures


def test_what_is_conclusive_is_no_guess(init):
    started = init(wide(SCORES, nilai=SCORES.sum(axis=1)))
    assert (started.keys["data"]["ignore"], started.guesses, started.done.err) == (["nilai"], "", "")


@pytest.mark.parametrize("layout", [dict, long])
@pytest.mark.parametrize(
    "words",
    [
        ["Never", "Rarely", "Sometimes", "Often", "Always"],
        ["Nie", "Selten", "Manchmal", "Oft", "Immer"],
        ["1 - lite", "2", "3 = sådär", "4", "mycket (5)"],
    ],
)
def test_known_scales_are_recoded_as_a_guess(init, words, layout):
    started = init(layout(wide(np.array(words)[SCORES.astype(int) - 1])))
    assert started.figures == RIGHT.figures and f"{words[-1]} is 5" in started.guesses


def test_unknown_words_are_refused_until_they_have_numbers(init):
    table = wide(np.array(list("vwxyz"))[SCORES.astype(int) - 1])
    assert "data.recode" in init(table).done.err
    assert init(table, "--set", "recode={v: 1, w: 2, x: 3, y: 4, z: 5}").figures == RIGHT.figures


def test_where_is_obeyed(init):
    table = wide(np.vstack([SCORES, SCORES[::-1] + 1]), wave=[1] * 40 + [2] * 40)
    assert init(table, "--set", "where={wave: 1}").figures == RIGHT.figures
