"""Workbooks: which sheets are read, and what in the others, or in unused columns, must not matter."""

import io
import zipfile
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import genova_py
from tests.helpers import genova
from tests.inputs.data.clean import ITEMS, PERSONS, SCORES, group, notes, refusal, save, scores
from tests.inputs.data.sources.books import FAR, WRITERS, write_xlsx

pytest.importorskip("python_calamine")

DESIGN = "person x item x rater"
CUBE = np.stack([SCORES, SCORES[::-1] + 1, SCORES[:, ::-1] - 1], axis=2).round(2)


def sheet(table=SCORES):
    return [["person", *ITEMS], *([name, *row] for name, row in zip(PERSONS, table.tolist(), strict=True))]


RATERS = {
    "Read me": [["Marks for spring"]],
    **{f"Rater {k + 1}": sheet(CUBE[..., k]) for k in range(3)},
    "Rubric": [["level", "means"], [1, "weak"], [2, "fair"], [3, "good"]],
    "Sums": [[9, 8], [7, 9], [8, 8]],
}


@pytest.fixture(params=WRITERS)
def book(request, tmp_path):
    return lambda sheets: save(tmp_path, WRITERS[request.param](sheets), f"book.{request.param}")


def test_a_sheet_for_each_rater(book):
    path = book(RATERS)
    assert_array_equal(scores(path), CUBE[..., 0])
    assert_array_equal(scores(path, DESIGN, sheet="all", source="rater"), CUBE)
    assert '"Read me", "Rubric" and "Sums"' in notes(path, DESIGN, sheet="all", source="rater")["sheet"]
    assert_array_equal(scores(path, DESIGN, sheet=["rater 1", 4], source="rater"), CUBE[..., ::2])


def test_a_far_cell_in_another_sheet_spoils_nothing(book):
    assert_array_equal(scores(book({"Notes": FAR, "Marks": sheet(), "More": FAR})), SCORES)


def test_a_sheet_that_is_mostly_empty_is_read(book):
    assert_array_equal(scores(book({"Marks": [*[[]] * 5000, *sheet()]})), SCORES)


def test_a_number_cell_is_a_number_whatever_the_decimal_mark(book):
    rows = sheet(np.round(SCORES / 3, 3))
    rows[1][1] = "0,5"
    expected = np.round(SCORES / 3, 3)
    expected[0, 0] = 0.5
    assert_array_equal(scores(book({"Marks": rows}), decimal=","), expected)


def test_a_workbook_cut_short_is_refused_or_read_whole(book, tmp_path):
    raw = book({"Marks": sheet()}).read_bytes()
    for end in range(8, len(raw), len(raw) // 25):
        try:
            assert_array_equal(scores(save(tmp_path, raw[:end], "cut.xlsx")), SCORES)
        except genova_py.GenovaError as error:
            assert "cut short" in str(error)


def test_init_makes_a_facet_of_sheets_with_the_same_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written = genova("init", save(tmp_path, write_xlsx(RATERS), "a.xlsx").name).out
    assert "sheet: all" in written and "source: rater" in written
    found, expected = genova_py.run(save(tmp_path, written, "c.yaml")), genova_py.analyze(CUBE, DESIGN)
    assert found.table("d_study")[0]["phi"] == pytest.approx(expected.table("d_study")[0]["phi"])


def test_files_and_their_sheets_make_two_facets(tmp_path):
    paths = [save(tmp_path, write_xlsx(RATERS), f"day{k}.xlsx") for k in (1, 2)]
    found = scores(paths, f"{DESIGN} x day", sheet="all", source=["day", "rater"])
    assert_array_equal(found, np.stack([CUBE, CUBE], axis=3))


def test_a_fault_names_its_sheet(tmp_path):
    rows = sheet()
    rows[2][1] = "ill"
    path = save(tmp_path, write_xlsx({"Ann": sheet(), "Bo": rows}), "a.xlsx")
    assert 'a.xlsx, sheet "Bo", line 3: "ill"' in refusal(path, DESIGN, sheet="all", source="rater")


def test_hidden_sheets_and_charts_are_passed_over_unless_named(tmp_path):
    from openpyxl.chart import BarChart

    def hide(book):
        book["Old"].sheet_state = "hidden"
        book.create_chartsheet("Chart", 0).add_chart(BarChart())

    path = save(tmp_path, write_xlsx({"Old": sheet(SCORES[::-1]), "All": sheet()}, hide), "a.xlsx")
    assert_array_equal(scores(path), SCORES)
    assert_array_equal(scores(path, sheet="all"), SCORES)
    assert_array_equal(scores(path, sheet="old"), SCORES[::-1])


def test_a_duration_out_of_range_spoils_nothing_and_splits_no_level(tmp_path):
    rows = [[PERSONS[p], date(2025, 3, i + 1), score, 1.5] for (p, i), score in np.ndenumerate(SCORES)]
    rows[5][3] = 1.7e9

    def as_durations(book):
        for cell in book["Marks"]["D"][1:]:
            cell.number_format = "[h]:mm:ss"

    path = save(tmp_path, write_xlsx({"Marks": [["person", "item", "score", "took"], *rows]}, as_durations))
    assert_array_equal(scores(path), SCORES)
    assert group(path).data.names[1][0] == "2025-03-01"


def test_formulas_without_results_are_warned_of_only_where_they_matter(tmp_path):
    rows = [[*row, "=1+1" if k else "check"] for k, row in enumerate(sheet())]
    assert not notes(save(tmp_path, write_xlsx({"Marks": rows})), ignore="check")
    rows[2][1] = "=1+2"
    raw = write_xlsx({"Marks": rows})
    assert "read as empty: B3." in notes(save(tmp_path, raw), ignore="check")["formulas"]
    # XlsxWriter stores a 0 for each formula, which is no result either.
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(tmp_path / "zeros.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v />", b"<v>0</v>").replace(b"<v></v>", b"<v>0</v>"))
    assert np.isnan(scores(tmp_path / "zeros.xlsx", ignore="check")[1, 0])
