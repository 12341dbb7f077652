"""The keys `recode`, `where` and `fractions`, and scores written as 85% or 7/10."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.inputs.data.clean import long_rows, notes, refusal, save, scores, text, wide_rows

RATINGS = np.random.default_rng(1).integers(1, 5, (8, 4))
WORDS = np.array(["", "nie", "selten", "oft", "Sehr oft"])
NUMBERS = {"Nie": 1, "selten": 2, "oft": 3, "sehr  oft": 4}


def dressed(form):
    return np.vectorize(form.format)(RATINGS)


@pytest.mark.parametrize("rows", [long_rows, wide_rows])
def test_words_become_numbers(tmp_path, reader, rows):
    path = save(tmp_path, rows(WORDS[RATINGS]))
    assert "data.recode" in refusal(path)
    assert_array_equal(scores(path, recode=NUMBERS), RATINGS)
    assert '"nie" as 1' in notes(path, recode=NUMBERS)["recoded"]
    assert '"oft" under' in refusal(path, recode={"nie": 1, "selten": 2, "sehr oft": 4})


def test_numbers_are_recoded_all_at_once_and_after_the_missing_codes():
    columns = {"person": range(8), **dict(zip("abcd", RATINGS.T * 1.0, strict=True))}
    expected = np.array([0, 2, 1, 3, np.nan])[RATINGS]
    assert_array_equal(scores(columns, recode={1: 2, "2.0": 1, 4: 0}, missing=4), expected)


@pytest.mark.parametrize(("form", "extra"), [("{}%", 0), ("{},5 %", 0.5), ("{}/10", 0), ("{}.5 / 10", 0.5)])
def test_percentages_and_fractions(tmp_path, reader, form, extra):
    path = save(tmp_path, text(wide_rows(dressed(form)), ";"))
    assert_array_equal(scores(path), RATINGS + extra)
    assert "were read as numbers" in notes(path)["recoded"]


def test_marks_out_of_different_totals_need_a_key(tmp_path):
    cells = dressed("{}/10")
    cells[:, 3] = dressed("{}/20")[:, 3]
    path = save(tmp_path, wide_rows(cells))
    assert "different totals" in refusal(path)
    assert_array_equal(scores(path, fractions="points"), RATINGS)
    assert_array_equal(scores(path, fractions="shares"), RATINGS / [10, 10, 10, 20])


def test_a_fraction_among_plain_numbers_is_refused(tmp_path):
    cells = RATINGS.astype(str)
    cells[2, 1] = "1/2"
    path = save(tmp_path, wide_rows(cells))
    assert "data.fractions" in refusal(path)
    assert scores(path, fractions="shares")[2, 1] == 0.5


@pytest.fixture
def waves(tmp_path):
    """Three waves, of which the last holds a word."""
    header, *rows = wide_rows(RATINGS)
    later = [[wave, *row] for wave, more in (("2", 1), ("3", 2)) for row in wide_rows(RATINGS + more)[1:]]
    later[-1][-1] = "ill"
    return save(tmp_path, [["wave", *header], *(["1.0", *row] for row in rows), *later])


def test_where_keeps_some_rows(waves, reader):
    assert_array_equal(scores(waves, where={"wave": 1}), RATINGS)
    assert_array_equal(scores(waves, where={"Wave": 2, "person": ["p2", "P3"]}), RATINGS[1:3] + 1)
    assert "8 of the 24 rows" in notes(waves, where={"wave": 1})["where"]
    assert 'line 25: "ill"' in refusal(waves, where={"wave": 3})


def test_what_where_refuses(waves):
    assert 'Did you mean "wave"' in refusal(waves, where={"wav": 1})
    assert "The values are 1.0, 2 and 3" in refusal(waves, where={"wave": 4})
    assert "need columns of labels" in refusal(RATINGS, where={"wave": 1})
