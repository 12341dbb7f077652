"""JSON Lines and JSON records."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.inputs.data.clean import group, long_rows, refusal, save, scores, without

HOLED = without((2, 1))
RECORDS = [
    {"person": person, "item": item, "score": None if score == "nan" else float(score)}
    for person, item, score in long_rows(HOLED)[1:]
]


def lines(records):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


FORMS = {
    "lines": lambda: lines(RECORDS),
    "lines from Windows": lambda: lines(RECORDS).replace("\n", "\r\n\r\n").encode("utf-8-sig"),
    "lines from PowerShell": lambda: lines(RECORDS).encode("utf-16"),
    "absent keys": lambda: lines({k: v for k, v in one.items() if v is not None} for one in RECORDS),
    "numbers as texts": lambda: lines({**one, "score": str(one["score"] or "")} for one in RECORDS),
    "copied with a comment and a fence": lambda: f"```json\n// spring\n{json.dumps(RECORDS)}\n```\n",
    "a list": lambda: json.dumps(RECORDS),
    "an indented list": lambda: json.dumps(RECORDS, indent=2),
    "a list in a list": lambda: json.dumps([RECORDS]),
    "a list under a key": lambda: json.dumps({"version": 2, "tags": ["a"], "results": RECORDS}),
    "lists of columns": lambda: json.dumps(pd.DataFrame(RECORDS).to_dict("list")),
    "pandas' default": lambda: pd.DataFrame(RECORDS).to_json(),
    "pandas' split": lambda: pd.DataFrame(RECORDS).to_json(orient="split"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_scores(tmp_path, form):
    assert_array_equal(scores(save(tmp_path, FORMS[form](), "scores.json")), HOLED)


def test_dotted_paths_name_nested_fields_and_the_others_may_hold_anything(tmp_path):
    odd = [[1, {"a": []}], "text\u2028", None, {"deep": {"er": 1}}, 10**400, True]
    records = [
        {
            "who": {"id": one["person"]},
            "item": one["item"],
            "judge": {"raw": odd[k % 6], "grade": one["score"]},
        }
        for k, one in enumerate(RECORDS)
    ]
    path = save(tmp_path, lines(records), "scores.jsonl")
    assert_array_equal(scores(path, facets={"person": "who.id"}, score="judge.grade"), HOLED)


def test_an_object_with_other_keys_in_every_record_spoils_nothing(tmp_path):
    records = [{"p": k // 2, "i": k % 2, "score": k % 5, "by_id": {f"u{k}": 1}} for k in range(16_000)]
    assert scores(save(tmp_path, lines(records)), "p x i").shape == (8000, 2)


def test_long_whole_numbers_keep_their_digits(tmp_path):
    records = [{"p": 2**62 + k // 2, "i": k % 2, "score": k % 3} for k in range(6)]
    assert list(group(save(tmp_path, lines(records)), "p x i").data.names[0]) == [
        str(2**62 + k) for k in range(3)
    ]


def test_encoding_and_decimal_apply(tmp_path):
    path = save(tmp_path, lines(RECORDS).replace("é", "ж").encode("cp1251"))
    assert group(path, encoding="cp1251").data.names[0][-1] == "Pж8"
    assert_array_equal(scores(path, decimal=","), HOLED)


def test_several_lists_need_a_name(tmp_path):
    path = save(tmp_path, json.dumps({"raters": [{"id": 1}], "marks": RECORDS}))
    assert "raters or marks" in refusal(path)
    assert_array_equal(scores(path, sheet="marks"), HOLED)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lines(RECORDS)[:-9], "line 32: the JSON is damaged or cut short"),
        (json.dumps(RECORDS)[:-1], "cut short"),
        (json.dumps(RECORDS) * 2, "more follows"),
        (lines([*RECORDS[:3], [1, 2]]), "line 4: this JSON value is not a record"),
        (lines([*RECORDS[:4], {**RECORDS[4], "score": "good"}, *RECORDS[5:]]), 'line 5: "good" under score'),
        ('{"q1": {"Ann": 1, "Bo": 2}, "q2": {"Ann": 3, "Bo": 1}}', "which keys are rows"),
    ],
    ids=["cut line", "cut list", "two lists", "no record", "a word", "keys both ways"],
)
def test_faults_are_placed(tmp_path, content, words):
    assert words in refusal(save(tmp_path, content))
