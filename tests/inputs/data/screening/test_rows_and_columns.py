"""Rows and columns that hold no scores are found by their values, whatever they are called."""

import numpy as np
import pytest

from tests.inputs.data.screening.messy import (
    ITEMS,
    Said,
    assert_settles,
    assert_warns,
    long,
    ratings,
    wide,
    with_row,
)

MARKS = ratings(low=0, high=20)
SOUND = wide(MARKS)
RIGHT = Said(SOUND)
RNG = np.random.default_rng(8)


@pytest.mark.parametrize("place", [0, 17, 40])
@pytest.mark.parametrize(
    "values", [MARKS.mean(axis=0).round(1), MARKS.sum(axis=0), MARKS.std(axis=0, ddof=1).round(2), [40] * 6]
)
def test_a_statistic_of_the_rows_is_left_out(values, place):
    assert_settles(Said(with_row(SOUND, "Rata-rata", values, place)), "summary_rows", "Rata-rata", RIGHT)


def test_a_summary_among_the_persons_of_a_long_table():
    table = long(with_row(SOUND, "Klasse", MARKS.mean(axis=0).round(2)))
    assert_settles(Said(table), "summary_rows", "Klasse", RIGHT)


def test_a_summary_without_a_label_is_named_by_its_place():
    said = Said(with_row(SOUND, "", MARKS.mean(axis=0).round(2)))
    assert said.figures == RIGHT.figures and '"row 41" is the mean' in said.notes["summary_rows"].message


def test_the_means_of_groups_of_rows():
    table = with_row(SOUND, "Gruppe B", MARKS[20:].mean(axis=0).round(2))
    said = Said(with_row(table, "Gruppe A", MARKS[:20].mean(axis=0).round(2), 20))
    assert (said.figures, said.warnings) == (RIGHT.figures, [])


def test_rows_that_could_be_persons_earn_a_warning():
    scores = ratings(15, 4)
    table = with_row(with_row(wide(scores), "Tertinggi", scores.max(axis=0)), "Terendah", scores.min(axis=0))
    assert_warns(Said(table), "summary_rows", Said(wide(scores)))


def test_the_points_possible():
    assert_warns(Said(with_row(SOUND, "Barème", [30, 30, 30, 25, 30, 30], 0)), "summary_rows", RIGHT)


def test_a_total_beside_a_row_of_deviations():
    scores = np.column_stack([MARKS, MARKS.sum(axis=1)])
    said = Said(with_row(wide(scores, [*ITEMS, "Jumlah"]), "Streuung", scores.std(axis=0).round(2)))
    assert (said.figures, said.warnings) == (RIGHT.figures, [])


COMPUTED = {
    "sum": MARKS.sum(axis=1),
    "mean": MARKS.mean(axis=1).round(),
    "percentage": (MARKS.sum(axis=1) / 1.2).round(1),
    "block": MARKS[:, 1:4].sum(axis=1),
    "weighted": (MARKS @ [0.3, 0.1, 0.1, 0.2, 0.1, 0.2]).round(1),
    "median": np.median(MARKS, axis=1),
}


@pytest.mark.parametrize("layout", [dict, long])
@pytest.mark.parametrize("kind", COMPUTED)
def test_a_computed_column_is_left_out(kind, layout):
    assert_settles(Said(layout(wide(MARKS, nilai=COMPUTED[kind]))), "not_scores", "nilai", RIGHT)


def test_a_grade_that_falls_as_the_total_rises():
    marks = ratings(150, low=0, high=20)
    grades = 6 - np.searchsorted([35, 50, 62, 75, 90], marks.sum(axis=1))
    assert_settles(Said(wide(marks, zensur=grades)), "not_scores", "zensur", Said(wide(marks)))


def test_a_total_in_an_array_earns_only_a_warning():
    said = Said(np.column_stack([MARKS, MARKS.sum(axis=1)]))
    assert (said.warnings, said.fit["scores"]) == (["not_scores"], 280)
    assert "{:.3f} and {:.3f}.".format(*RIGHT.figures) in said.notes["not_scores"].message


STRANGERS = {
    "seats": RNG.permutation(40) + 1,
    "constant": [1] * 40,
    "classes": np.repeat([1, 2, 3, 4], 10),
    "seconds": RNG.lognormal(3.2, 0.9, 40).round() * 2,
    "flag": RNG.integers(0, 2, 40),
}


@pytest.mark.parametrize("kind", STRANGERS)
def test_a_column_unlike_the_items_earns_a_warning(kind):
    assert_warns(Said(wide(MARKS, kolom=STRANGERS[kind])), "not_scores", RIGHT)


def test_columns_of_words_and_dates_are_left_out():
    said = Said(wide(MARKS, datum=[f"2025-03-{k % 28 + 1:02}" for k in range(40)], bem=["gut", ""] * 20))
    assert said.figures == RIGHT.figures and '"datum" and "bem"' in said.notes["not_scores"].message


def test_listing_the_scores_ends_the_doubts_about_columns():
    said = Said(wide(MARKS, nilai=COMPUTED["sum"]), scores=[*ITEMS, "nilai"])
    assert said.fit["scores"] == 280 and "not_scores" not in said.notes


def test_a_large_table_is_screened_by_a_sample():
    marks = ratings(6000, low=0, high=20)
    table = with_row(wide(marks, nilai=list(marks.sum(axis=1))), "Ø", [*marks.mean(axis=0).round(2), np.nan])
    said = Said(table)
    assert said.figures == Said(wide(marks)).figures and {"summary_rows", "not_scores"} <= set(said.notes)


def test_what_only_looks_suspect_is_read_quietly():
    longer = (MARKS.mean(axis=1) * 2.5 + RNG.normal(0, 4, 40)).round().clip(0, 50)
    table = with_row(
        with_row(wide(MARKS, aufsatz=list(longer)), "S41", [20] * 6 + [50]), "S42", [10] * 6 + [25]
    )
    assert not {"summary_rows", "not_scores", "outlier"} & set(Said(table).notes)
