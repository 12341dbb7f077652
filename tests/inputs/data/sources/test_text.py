"""Text files as people save them give the clean file's scores, by either reader."""

import gzip
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from genova_py.support.compression import _ZSTANDARD
from tests.helpers import genova_process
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

pytestmark = pytest.mark.usefixtures("reader")


def commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def numbered(rows, header, start):
    return [[*header, *rows[0]], *([k, *row] for k, row in enumerate(rows[1:], start))]


FORMS = {
    "clean": (text, ""),
    "bom": (lambda rows: text(rows).encode("utf-8-sig"), ""),
    "utf-16": (lambda rows: text(rows, "\t").encode("utf-16"), "encoded as utf-16"),
    "utf-16 unmarked": (lambda rows: text(rows).encode("utf-16-be"), "encoded as utf-16-be"),
    "utf-32": (lambda rows: text(rows).encode("utf-32"), "encoded as utf-32"),
    "code page": (lambda rows: text(rows).encode("cp1252"), "encoded as cp1252"),
    "gzip": (lambda rows: gzip.compress(text(rows).encode()), ""),
    "semicolons": (lambda rows: text(rows, ";"), "separated by semicolons"),
    "tabs": (lambda rows: text(rows, "\t"), "separated by tabs"),
    "bars": (lambda rows: text(rows, "|"), "separated by bars"),
    "one space": (lambda rows: text(rows, " "), "separated by spaces"),
    "aligned": (lambda rows: text([[c.rjust(9) for c in row] for row in rows], ""), "separated by spaces"),
    "sep line": (lambda rows: "sep=;\n" + text(rows, ";"), "separated by semicolons"),
    "decimal commas": (lambda rows: text(commas(rows), ";"), "decimal commas"),
    "decimal commas and tabs": (lambda rows: text(commas(rows), "\t"), "decimal commas"),
    "quoted decimal commas": (lambda rows: text(quoted(commas(rows))), "decimal commas"),
    "quoted": (lambda rows: text(quoted(rows)), ""),
    "quoted after spaces": (lambda rows: text(quoted(rows), ", "), ""),
    "windows": (lambda rows: text(rows).replace("\n", "\r\n") + "\x1a", ""),
    "old mac": (lambda rows: text(rows).replace("\n", "\r"), ""),
    "doubled returns": (lambda rows: text(rows).replace("\n", "\r\r\n"), ""),
    "no last line end": (lambda rows: text(rows).rstrip(), ""),
    "title": (lambda rows: "Spring marks\n\n\n" + text(rows), "the header is on line 4"),
    "title with a comma": (lambda rows: "Marks, spring\n" + text(rows), "the header is on line 2"),
    "padded title": (lambda rows: "Marks" + "," * (len(rows[0]) - 1) + "\n" + text(rows), "below a title"),
    "empty rows": (lambda rows: text([[], *rows[:3], [], [""] * len(rows[0]), *rows[3:], []]), ""),
    "empty columns": (lambda rows: text([["", row[0], "", *row[1:], ""] for row in rows]), ""),
    "pandas index": (lambda rows: text(numbered(rows, [""], 0)), "row numbers"),
    "pandas index read back": (lambda rows: text(numbered(rows, ["Unnamed: 0"], 0)), "row numbers"),
    "write.csv": (lambda rows: text(quoted(numbered(rows, [""], 1))), "row numbers"),
    "write.table": (lambda rows: text(quoted(numbered(rows, [], 1)), " "), "row numbers"),
    "stray spaces": (lambda rows: text([[f" {cell}\u00a0" for cell in row] for row in rows]), ""),
    "capitals": (lambda rows: text([[cell.upper() for cell in rows[0]], *rows[1:]]), ""),
    "unicode minus": (lambda rows: text(rows).replace("-", "\u2212"), ""),
    "full-width digits": (
        lambda rows: re.sub(r"(?<=\.)\d", lambda m: chr(ord(m[0]) + 0xFEE0), text(rows)),
        "",
    ),
    "exponents": (lambda rows: re.sub(r"(\d\.\d+)", r"\1E+00", text(rows)), ""),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rows", [long_rows, wide_rows])
def test_an_ordinary_file_gives_the_clean_scores_and_says_what_was_detected(tmp_path, rows, form):
    write, detected = FORMS[form]
    path = save(tmp_path, write(rows()))
    assert SCORES.min() < 0
    assert_array_equal(scores(path), SCORES)
    assert detected in group(path).origin
    assert not notes(path)


@pytest.mark.parametrize("code", ["", " ", "NA", "n/a", "NaN", ".", "NULL", "#N/A"])
@pytest.mark.parametrize("rows", [long_rows, wide_rows])
def test_the_usual_spellings_of_missing(tmp_path, rows, code):
    path = save(tmp_path, text(rows(without((2, 1)))).replace("nan", code))
    assert_array_equal(scores(path), without((2, 1)))
    assert "1" in notes(path)["missing_scores"]


@pytest.mark.parametrize(
    ("written", "code"), [("99", 99), ("99.0", 99), ("-9", "-9.0"), ("Absent", "absent")]
)
def test_declared_codes_for_missing(tmp_path, written, code):
    path = save(tmp_path, text(long_rows(without((2, 1)))).replace("nan", written))
    assert_array_equal(scores(path, missing=code), without((2, 1)))


def test_true_and_false_are_scores(tmp_path):
    path = save(tmp_path, text(wide_rows(SCORES > 2)).replace("True", "TRUE"))
    assert_array_equal(scores(path), SCORES > 2)
    assert "TRUE and FALSE" in group(path).origin


def test_a_column_of_whole_numbers_survives_beside_decimal_commas(tmp_path):
    table = SCORES.copy()
    table[:, 0] = np.arange(8) % 3
    path = save(tmp_path, text(commas(wide_rows(table)), "\t").replace(",0\t", "\t"))
    assert_array_equal(scores(path), table)


def test_keys_override_what_is_detected(tmp_path):
    rows = [["a", "b", "c"], *long_rows()]
    path = save(tmp_path, text(commas(rows), "~").replace("é", "ж").encode("cp1251"))
    keys = {"delimiter": "~", "decimal": ",", "encoding": "cp1251", "header_row": 2}
    assert_array_equal(scores(path, **keys), SCORES)
    assert group(path, **keys).data.names[0][-1] == "Pж8"
    assert "not valid utf-8" in refusal(path, **{**keys, "encoding": "utf-8"})


def test_a_comment_may_run_over_lines(tmp_path):
    rows = [[*row, "comment" if k == 0 else '"good, but\nshort"'] for k, row in enumerate(long_rows())]
    assert_array_equal(scores(save(tmp_path, rows)), SCORES)
    rows[3][2] = "abs"
    assert "line 6:" in refusal(save(tmp_path, rows))


@pytest.mark.parametrize("closing", [8, 12])
def test_stray_quotes_do_not_swallow_rows(tmp_path, closing):
    rows = [[*row, "note"] for row in long_rows()]
    rows[7][3] = '"fine'
    rows[closing][3] = 'weak"'
    assert "line 8: a quote is not closed" in refusal(save(tmp_path, rows))


def commented(place, comment, lines):
    rows = enumerate(long_rows(), 1)
    return [[*row[:place], comment if line in lines else "note", *row[place:]] for line, row in rows]


@pytest.mark.parametrize("place", [0, 2, 3])
@pytest.mark.parametrize("comment", ['"fine', "good, but late, again", '"he said ""no""'])
def test_stray_marks_in_an_unused_column_are_text(tmp_path, place, comment):
    path = save(tmp_path, commented(place, comment, [8, 9, 20]))
    assert_array_equal(scores(path), SCORES)
    assert "line 8, 9 and 20" in notes(path)["stray_marks"]
    assert "line 8: " in refusal(path, where={"note": "note"})


@pytest.mark.parametrize(
    "line",
    [
        "P2,q3,3,5,note",  # a decimal comma
        "P2,q3,3, 5,note",
        "P2,q3,3,good,late",
        "Doe, Jo,q3,3,note",
        '"P2,q3,3,note',
        'P2,q3,"3,note',
        'P2,"said\n"no" to it",3',
    ],
)
def test_stray_marks_never_decide_a_label_or_a_score(tmp_path, line):
    rows = commented(3, "", [])
    rows[7] = [line]
    assert "line 8: " in refusal(save(tmp_path, rows))


def test_an_open_quote_on_the_last_line_may_be_a_cut(tmp_path):
    assert "cut short" in refusal(save(tmp_path, commented(3, '"fine', [len(long_rows())])))


def test_a_word_among_the_scores_is_marked(tmp_path):
    rows = long_rows()
    rows[20][2] = "absent"
    lines = refusal(save(tmp_path, "Marks\n\n" + text(rows))).splitlines()
    assert lines[0].endswith('scores.csv, line 23: "absent" under score is not a number')
    assert lines[1:3] == ["    P5,q4,absent", "          ^^^^^^"]
    assert 'data.missing: ["absent"]' in lines[3]
    assert "--set missing=" in lines[4]


def test_a_repeated_cell_gives_both_lines(tmp_path):
    message = refusal(save(tmp_path, [*long_rows(), [], ["P2", "q1", "3"]]))
    assert "line 35: a second score for person P2, item q1; the first is on line 6" in message
    assert "rep:(person x item)" in message


def test_a_missing_column_gives_the_nearest(tmp_path):
    message = refusal(save(tmp_path, long_rows()), "person x itme")
    assert 'line 1: there is no column "itme"' in message
    assert 'Did you mean "item"?' in message


def test_ragged_rows(tmp_path):
    rows = wide_rows()
    rows[7].pop()
    assert_array_equal(scores(save(tmp_path, rows)), without((6, 3)))
    assert "line 8" in notes(save(tmp_path, rows))["short_rows"]
    assert "line 8: this row has 4 fields" in refusal(save(tmp_path, text(rows, " ")))
    rows[7] += ["1", "2"]
    assert "line 8: this row has 6 fields" in refusal(save(tmp_path, rows))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no data"),
        (b"person,item,score\n", "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "not a text file"),
        (gzip.compress(text(long_rows()).encode())[:-20], "damaged or cut short"),
        (text(long_rows() * 2), "header is repeated"),
        (text(long_rows(SCORES * np.nan)), "there are no scores"),
        (text(long_rows(SCORES * 1e200)), "too large"),
        (text(long_rows()[1:]), "data.header_row"),
    ],
    ids=["empty", "header only", "picture", "cut gzip", "two files", "all missing", "huge", "no header"],
)
def test_files_that_hold_no_usable_scores(tmp_path, content, cause):
    assert cause in refusal(save(tmp_path, content))


def test_a_missing_file_gives_the_nearest(tmp_path):
    save(tmp_path, long_rows())
    assert 'Did you mean "scores.csv"?' in refusal(tmp_path / "score.csv")
    assert "is a folder" in refusal(tmp_path)


def test_standard_input_and_a_real_large_file(tmp_path, reader):
    """The careful case is small and piped. The fast one is past the size at which the readers change."""
    persons = 8 if reader == "careful" else 20_000
    rows = [["person", "item", "score"], *([p, i, (p * i) % 5] for p in range(persons) for i in range(3))]
    options = ["--design", "person x item", "--table", "fit", "--set", "uncertainty=none"]
    (fit,) = genova_process("analyze", "-", *options, input=text(rows).encode()).rows
    assert int(fit["scores"]) == 3 * persons
    assert float(fit["mean"]) == pytest.approx(np.mean([row[2] for row in rows[1:]]))


COMMENTS = {
    "semicolons": "a; b; c; d; e",
    "bars": "1|2|3|4|5|6",
    "tabs": "a\tb\tc\td\te\tf",
    "long": "word " * 40_000,
    "a stray NUL": "a\0b",
    "inches": 'a 5" disk',
    "prose as wide as a row": '"Good.\nMind verbs, nouns, commas, and 2 dates"',
    "a list as wide as a row": '"Themes:\nwar,peace,love,loss"',
}


@pytest.mark.parametrize("title", ["", "Marks; spring | autumn\n"])
@pytest.mark.parametrize("kind", COMMENTS)
def test_an_unused_column_may_hold_anything(tmp_path, kind, title):
    rows = [[*row, COMMENTS[kind] if k else "comment"] for k, row in enumerate(long_rows())]
    if kind == "long":
        rows = [row if k in (0, 3, 20) else [*row[:3], "short"] for k, row in enumerate(rows)]
    assert_array_equal(scores(save(tmp_path, title + text(rows))), SCORES)


def test_semicolons_win_over_the_commas_of_names_titles_and_decimals(tmp_path):
    rows = [[f"Doe, {person}", *rest] for person, *rest in commas(long_rows()[1:])]
    content = "Marks, spring\nYear 9, set 2\n" + text([long_rows()[0], *rows], ";")
    assert_array_equal(scores(save(tmp_path, content)), SCORES)


def test_columns_lined_up_with_tabs_and_spaces(tmp_path):
    lines = [
        "\t".join(row) if k % 3 == 0 else "   ".join(row[:2]) + "\t" + row[2]
        for k, row in enumerate(long_rows())
    ]
    assert_array_equal(scores(save(tmp_path, "\n".join(lines))), SCORES)


@pytest.mark.parametrize("ending", ["P9,q", 'P9,q1,"2.', 'P9,"q1\nand'])
def test_a_text_that_ends_within_a_row_is_refused(tmp_path, ending):
    message = refusal(save(tmp_path, text(long_rows()) + ending))
    assert "line 34" in message and "cut short" in message


def test_a_web_page_is_named_whatever_its_ending(tmp_path):
    assert "web page" in refusal(save(tmp_path, "<html><table><tr><td>1</td></tr></table>", "marks.xls"))


@pytest.mark.parametrize("module", ["bz2", "lzma", _ZSTANDARD])
def test_other_compressions(tmp_path, module):
    packed = pytest.importorskip(module).compress(text(long_rows()).encode())
    assert_array_equal(scores(save(tmp_path, packed)), SCORES)
    assert "cut short" in refusal(save(tmp_path, packed[:-9]))
