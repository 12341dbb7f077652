"""Gates that would pass for the wrong reason."""

import numpy as np
import pytest

import genova_py
from genova_py import GenovaError
from tests.made_logs import inspect_json, samples

GATE = "difference.lower >= -0.01"


def table(**scores):
    size = len(scores["old"])
    return {
        "model": np.repeat(list(scores), size),
        "question": [*range(size)] * len(scores),
        "score": np.concatenate(list(scores.values())),
    }


def gated(data, **keys):
    return genova_py.analyze(data, "model x question", baseline="old", brief=True, **keys)


def warnings(results):
    return {note.code: note.message for note in results.runs[0].notes if note.severity == "warning"}


@pytest.mark.parametrize("keys", [{"score": "score"}, {"variables": ["score", "second"]}])
def test_a_model_with_no_scores_in_a_table_stops_a_gate(keys):
    data = table(old=[0, 0, 0, 1] * 5, good=[1, 1, 0, 1] * 5, new=[np.nan] * 20)
    data["second"] = np.nan_to_num(data["score"])
    with pytest.raises(GenovaError, match="no scores for new"):
        gated(data, require=GATE, **keys)


def test_a_model_with_no_scores_in_its_log_stops_only_a_gate_that_is_for_it(tmp_path):
    inspect_json(tmp_path / "old.json", "old", samples("IIIC" * 5))
    inspect_json(tmp_path / "good.json", "good", samples("CCIC" * 5))
    inspect_json(tmp_path / "new.json", "new", [{"id": 1, "epoch": 1, "error": {"message": "refused"}}])
    with pytest.raises(GenovaError, match="no scores for new"):
        genova_py.analyze(tmp_path, baseline="old", require=GATE)
    assert genova_py.analyze(tmp_path, require=[{"compare": ["good", "old"], "test": GATE}]).passed


@pytest.mark.parametrize(
    ("better", "tests", "warned"),
    [
        ("higher", [GATE], False),
        ("lower", [GATE], True),
        ("lower", ["difference.upper <= 0.01"], False),
        ("higher", ["difference.upper <= 0.01"], True),
        ("lower", [GATE, "difference.upper <= 0.01"], False),
        ("higher", ["p_adjusted < 0.05"], True),
        ("higher", ["p_adjusted < 0.05", "difference > 0"], False),
        ("higher", ["p > 0.05"], False),
        ("higher", ["difference.se <= 0.1"], False),
    ],
)
def test_a_gate_that_stops_no_worse_model_is_a_warning(better, tests, warned):
    results = gated(table(old=[0, 0, 0, 1] * 5, new=[1, 1, 0, 1] * 5), better=better, require=tests)
    assert ("unguarded_side" in warnings(results)) == warned


@pytest.mark.parametrize("keys", [{"require": GATE}, {"margin": 0.01}])
def test_a_few_equal_answers_prove_no_narrow_margin(keys):
    few, many = (gated(table(old=[0, 1] * n, new=[0, 1] * n), **keys) for n in (6, 150))
    # A model that differs on 22% of all questions agrees on twelve of them 5% of the time.
    assert "a further difference of 0.22" in warnings(few)["too_few_to_agree"]
    assert not warnings(many)
