"""Exports of survey programs and gradebooks, simulated with the programs' own headers."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import genova_py
from tests.helpers import genova
from tests.inputs.data.clean import notes, refusal, save, scores

RNG = np.random.default_rng(5)
MARKS = np.clip(RNG.integers(1, 5, (12, 1)) + RNG.integers(0, 2, (12, 4)), 1, 5)
PEOPLE = list(enumerate(MARKS.tolist(), 10))


def qualtrics(header_rows=3):
    own = "StartDate,Status,Progress,Duration (in seconds),Finished,ResponseId,LocationLatitude,UserLanguage"
    names = [*own.split(","), "Q1_1", "Q1_2", "Q1_3", "Q1_4", "Q2_5_TEXT", "SC0"]
    words = [
        "Start Date",
        "Response Type",
        *names[2:5],
        "Response ID",
        *names[6:8],
        *["How far, if at all?"] * 6,
    ]
    ids = [f'{{"ImportId":"{name}"}}' for name in names]
    rows = [
        ["2025-03-01 10:00:00", 0, 100, 7 * k, 1, f"R_{k}", 51.5, "EN", *row, "", sum(row)]
        for k, row in PEOPLE
    ]
    return [*[names, words, ids][:header_rows], *rows]


def canvas():
    tasks = ["Essay (501)", "Lab 1 (502)", "Lab 2 (507)", "Talk (510)"]
    return [
        [
            "Student",
            "ID",
            "SIS User ID",
            "Section",
            *tasks,
            "Labs Current Score",
            "Final Score",
            "Final Grade",
        ],
        ["", "", "", "", "Manual Posting", "", "", "", "", "", ""],
        ["    Points Possible", "", "", "", 5, 5, 5, 5, *["(read only)"] * 3],
        *(
            [f"Doe, J{k}", 900 + k, 7000 + k, "AB"[k % 2], *row, 10 * row[1], 5 * sum(row), "B"]
            for k, row in PEOPLE
        ),
        ["Student, Test", 999, "", "A", 0, 0, 0, 0, 0, 0, "F"],
    ]


def moodle_grades():
    items = [
        f"{name} ({form})"
        for name in ("Quiz: A", "Quiz: B", "Quiz: C", "Quiz: D")
        for form in ("Real", "Percentage")
    ]
    header = ["First name", "Last name", "ID number", "Email address", *items, "Course total (Real)"]
    rows = [
        [
            "Jo",
            "Doe",
            "",
            f"s{k}@example.org",
            *(c for x in row for c in (f"{x}.00", f"{20 * x}.00 %")),
            sum(row),
            17e8,
        ]
        for k, row in PEOPLE
    ]
    return [[*header, "Last downloaded from this course"], *rows]


def moodle_quiz():
    header = ["Last name", "First name", "Email address", "State", "Time taken", "Grade/20.00"]
    return [
        [*header, *(f"Q. {k} /5.00" for k in range(1, 5))],
        *(["Doe", "Jo", f"s{k}@example.org", "Finished", "9 mins", sum(row), *row] for k, row in PEOPLE),
        ["Overall average", "", "", "", "", 12.1, *MARKS.mean(axis=0).round(2)],
    ]


def redcap():
    header = [
        "record_id",
        "redcap_survey_identifier",
        "mood_timestamp",
        "a_sleep",
        "b_food",
        "c_joy",
        "d_rest",
    ]
    return [[*header, "mood_complete"], *([k, "", "2025-03-01 10:00", *row, 2] for k, row in PEOPLE)]


def form():
    header = ["Timestamp", "A: I sleep well", "B: I eat well", "C: I feel calm", "D: I rest"]
    return [header, *(["2025/03/01 9:15:02 AM GMT+1", *row] for _, row in PEOPLE)]


def form_quiz():
    questions = [f"{name}?{part}" for name in "ABCD" for part in ("", " [Score]", " [Feedback]")]
    rows = [
        ["2025/03/01 9:15:02 AM GMT+1", f"s{k}@example.org", f"{sum(row)}.00 / 20"]
        + [cell for x in row for cell in (k, f"{x}.00 / 5", "")]
        for k, row in PEOPLE
    ]
    return [["Timestamp", "Username", "Total score", *questions], *rows]


def written(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue()


EXPORTS = [qualtrics, canvas, moodle_grades, moodle_quiz, redcap, form, form_quiz]


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_scores_as_it_comes(tmp_path, reader, export):
    path = save(tmp_path, written(export()))
    assert_array_equal(scores(path), MARKS)
    assert "This looks like an export of" in notes(path)["export"]


@pytest.mark.parametrize("export", EXPORTS)
def test_init_finds_persons_by_items(tmp_path, monkeypatch, export):
    monkeypatch.chdir(tmp_path)
    done = genova("init", save(tmp_path, written(export())).name)
    assert done.status == 0, done.err
    found, expected = genova_py.run(save(tmp_path, done.out, "c.yaml")), genova_py.analyze(MARKS, "p x i")
    assert found.table("d_study")[0]["phi"] == pytest.approx(expected.table("d_study")[0]["phi"])


def test_an_export_with_two_header_rows_or_read_by_pandas():
    assert_array_equal(scores(pd.read_csv(io.StringIO(written(qualtrics(2))))), MARKS)


def test_columns_set_aside_can_be_named(tmp_path):
    path = save(tmp_path, written(canvas()))
    assert "Points Possible" in notes(path)["export"] and "Final Score" in notes(path)["export"]
    assert_array_equal(scores(path, "student x task"), MARKS)
    assert_array_equal(scores(path, facets={"person": "SIS User ID"}), MARKS)
    assert scores(path, scores=["Labs Current Score", "Final Score"]).shape == (12, 2)
    assert [run.name[-1] for run in genova_py.analyze(path, "person x item", by="Section").runs] == ["A", "B"]


def test_what_a_user_left_out_before_is_still_left_out_quietly(tmp_path):
    path = save(tmp_path, written(redcap()))
    assert "ignored" not in notes(path, ignore=["mood_complete", "mood_timestamp"])


@pytest.mark.parametrize(
    ("export", "row", "column", "mark"), [(canvas, 3, 4, "EX"), (moodle_quiz, 1, 6, "-")]
)
def test_a_programs_mark_for_no_score(tmp_path, export, row, column, mark):
    rows = export()
    rows[row][column] = mark
    path = save(tmp_path, written(rows))
    assert np.argwhere(np.isnan(scores(path))).tolist() == [[0, 0]]
    assert f'"{mark}" were read as missing' in notes(path)["export"]


def test_a_second_attempt_is_not_taken_for_another_student(tmp_path):
    rows = moodle_quiz()
    assert "a second score for person s10@example.org" in refusal(
        save(tmp_path, written([*rows[:2], *rows[1:]]))
    )


def test_previews_of_a_survey_are_warned_of(tmp_path):
    rows = qualtrics()
    rows[3][1] = 1
    assert "1 of the responses" in notes(save(tmp_path, written(rows)))["previews"]


def test_a_long_table_with_a_time_is_no_export(tmp_path):
    rows = [["3/1/2025 9:15:02", f"P{p}", f"I{i}", x] for (p, i), x in np.ndenumerate(MARKS)]
    assert not notes(save(tmp_path, [["Timestamp", "person", "item", "score"], *rows]))


def test_a_form_in_which_raters_name_themselves_and_the_student(tmp_path):
    header, *rows = form()
    rows = [
        [when, f"r{k % 2}@example.org", f"S{k // 2}", "AB"[k % 2], *marks]
        for k, (when, *marks) in enumerate(rows)
    ]
    path = save(tmp_path, written([["Timestamp", "Username", "Student", "Rater", *header[1:]], *rows]))
    assert_array_equal(scores(path, "student x rater x item"), MARKS.reshape(6, 2, 4))
