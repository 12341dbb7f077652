"""What could be read in two ways is refused with the key that settles it; what could not is let through."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.inputs.data.clean import (
    SCORES,
    group,
    long_rows,
    notes,
    refusal,
    save,
    scores,
    text,
    wide_rows,
    without,
)

RATINGS = np.random.default_rng(1).integers(1, 6, (8, 4))


def with_cell(rows, row, column, cell):
    rows[row][column] = cell
    return rows


def test_a_comma_before_three_digits(tmp_path, reader):
    path = save(tmp_path, text(with_cell(long_rows(RATINGS), 1, 2, "1,234"), "\t"))
    assert 'line 2: "1,234" could hold a decimal mark' in refusal(path)
    assert "data.decimal" in refusal(path)
    assert scores(path, decimal=",")[0, 0] == 1.234
    assert scores(path, decimal=".")[0, 0] == 1234


@pytest.mark.parametrize(("other", "value"), [("2,5", 1.234), ("2,000.5", 1234)])
def test_another_number_settles_the_comma(tmp_path, other, value):
    rows = with_cell(with_cell(long_rows(RATINGS), 1, 2, "1,234"), 2, 2, other)
    assert scores(save(tmp_path, text(rows, ";")))[0, 0] == value


def test_points_and_commas_together(tmp_path, reader):
    path = save(tmp_path, text(with_cell(wide_rows(), 3, 2, "2,5"), "\t"))
    assert "both decimal points" in refusal(path)
    assert "decimal mark is not that of the other scores" in refusal(path, decimal=".")


@pytest.mark.parametrize("word", ["45%", "(1.6)", "1 200"])
def test_a_dressed_number_is_not_called_missing(tmp_path, word):
    assert "Write plain numbers" in refusal(save(tmp_path, with_cell(long_rows(), 4, 2, word)))


@pytest.mark.parametrize(("label", "twin"), [("P1", "p1"), ("7", "007"), ("7", "7.0"), ("A B", "A  B")])
def test_labels_that_might_be_one(tmp_path, label, twin):
    path = save(tmp_path, text(with_cell(long_rows(), 2, 0, twin)).replace("P1,", f"{label},"))
    assert "line 3" in refusal(path)
    assert "data.labels: merge" in refusal(path)
    assert group(path, labels="merge").data.shape == (8, 4)
    assert twin in notes(path, labels="merge")["merged_labels"]
    assert group(path, labels="exact").data.shape == (9, 4)


def test_composed_and_decomposed_accents_are_one_label(tmp_path):
    assert_array_equal(scores(save(tmp_path, with_cell(long_rows(), 32, 0, "Pe\u03018"))), SCORES)


def test_a_person_called_na(tmp_path):
    path = save(tmp_path, text(long_rows()).replace("P1,", "NA,"))
    assert 'its label is "NA"' in refusal(path)
    assert "data.unlabelled" in refusal(path)
    assert_array_equal(scores(path, unlabelled="keep"), SCORES)
    assert_array_equal(scores(path, unlabelled="drop"), SCORES[1:])
    assert "4 of the rows" in notes(path, unlabelled="drop")["unlabelled"]


def test_merged_cells(tmp_path):
    path = save(tmp_path, [[row[0] * (row[1] in ("item", "q1")), *row[1:]] for row in long_rows()])
    assert "line 3: this score has no person" in refusal(path)
    assert_array_equal(scores(path, unlabelled="fill"), SCORES)
    assert "filled_labels" in notes(path, unlabelled="fill")


def test_a_mistyped_label_earns_a_note(tmp_path):
    assert '"P11"' in notes(save(tmp_path, with_cell(long_rows(), 2, 0, "P11")))["stray_labels"]


@pytest.mark.parametrize("label", ["Total", "Mean", "Gesamt", "All pupils"])
@pytest.mark.parametrize("summary", [np.sum, np.mean])
def test_a_summary_row(tmp_path, label, summary):
    path = save(tmp_path, [*wide_rows(), [label, *summary(SCORES, axis=0)]])
    assert_array_equal(scores(path), SCORES)
    assert f'"{label}" is the {summary.__name__} of the others' in notes(path)["summary_rows"]
    assert len(scores(path, keep=label)) == 9
    assert_array_equal(scores(path, ignore=label), SCORES)
    assert label in notes(path, ignore=label)["ignored"]
    assert len(scores(path, labels="exact")) == 9


def test_a_summary_row_without_labels(tmp_path):
    rows = [row[1:] for row in [*wide_rows(), ["", *SCORES.mean(axis=0)]]]
    assert "line 10: this row is the mean" in refusal(save(tmp_path, rows))


@pytest.mark.parametrize(
    ("header", "values", "cause"),
    [
        ("Total", RATINGS[:, 0], "summary"),
        ("q1-4 mean", RATINGS[:, 0], "summary"),
        ("age", RATINGS[:, 0], "a fact about the row"),
        ("arm", RATINGS[:, 0], "named unlike q1"),
        ("student id", RATINGS[:, 0], "identifiers"),
        ("y2k", RATINGS[:, 0] + 2000, "runs from 200"),
    ],
)
def test_a_column_that_is_not_a_score(tmp_path, header, values, cause):
    path = save(tmp_path, [[*row, cell] for row, cell in zip(wide_rows(), [header, *values], strict=True)])
    assert cause in refusal(path)
    assert f"data.ignore: [{header}]" in refusal(path)
    assert_array_equal(scores(path, ignore=header), SCORES)
    assert_array_equal(scores(path, scores=["q1", "q2", "q3", "q4"]), SCORES)
    assert scores(path, scores=["q1", "q2", header]).shape == (8, 3)


def test_an_unnamed_numeric_id_column(tmp_path):
    ids = ["", 14, 3, 5, 9, 2, 6, 11, 7]
    path = save(tmp_path, [[label, *row[1:]] for label, row in zip(ids, wide_rows(), strict=True)])
    assert "facets: {person: column 1}" in refusal(path)
    assert_array_equal(scores(path, facets={"person": "column 1"}), SCORES[np.argsort(ids[1:])])


@pytest.mark.parametrize("code", [99, -9, 999, -99])
def test_a_code_far_outside_the_scores(tmp_path, reader, code):
    path = save(tmp_path, with_cell(long_rows(RATINGS), 10, 2, code))
    assert f"line 11: the score {code} lies far from the others" in refusal(path)
    assert np.isnan(scores(path, missing=code)[2, 1])
    assert scores(path, range=[-1000, 1000])[2, 1] == code
    assert "outside data.range" in refusal(path, range=[1, 5])


@pytest.mark.parametrize("cells", [[44], [9], [8, 9]])
def test_other_far_scores_earn_a_note(tmp_path, cells):
    table = RATINGS.copy()
    table[3, : len(cells)] = cells
    assert f"data.missing: [{cells[-1]}]" in notes(save(tmp_path, wide_rows(table)))["outlier"]


def test_a_level_with_no_scores_earns_a_note(tmp_path):
    path = save(tmp_path, wide_rows(without(2)))
    assert "P3" in notes(path)["empty_levels"]
    assert_array_equal(scores(path), np.delete(SCORES, 2, axis=0))


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, size: rng.integers(0, 2, size),
        lambda rng, size: rng.integers(1, 6, size),
        lambda rng, size: rng.integers(0, 101, size),
        lambda rng, size: rng.integers(-10, 11, size),
        lambda rng, size: rng.normal(500, 100, size).round(3),
        lambda rng, size: (rng.integers(2, 10, size) + rng.integers(0, 9, (size[0], 1))) / 2,
    ],
)
def test_clean_tables_raise_no_false_alarm(draw):
    rng = np.random.default_rng(2)
    for _ in range(100):
        table = draw(rng, (rng.integers(8, 30), rng.integers(2, 7)))
        columns = {"person": range(len(table)), **dict(zip("abcdef", table.T, strict=False))}
        assert_array_equal(scores(columns), table)
