"""Reading records: Fortran formats, fixed widths, free format, and their faults."""

import numpy as np
import pytest
from fortranformat import FortranRecordReader
from hypothesis import given, settings
from hypothesis import strategies as st

from genova_py import GenovaError
from genova_py.inputs.decks.records import fields
from genova_py.inputs.load import load
from genova_py.report.prose.notes import word_all
from tests.inputs.decks.support import (
    RECORDS,
    SCORES,
    genova_deck,
    note_codes,
    scores,
    translated,
    urgenova_deck,
)


def written(template):
    return "".join(template.format(*SCORES[k : k + 4]) + "\n" for k in (0, 4, 8))


@pytest.mark.parametrize(
    ("form", "template", "scale"),
    [
        ("(4F1.0)", "{}{}{}{}", 1),
        ("(4f2.1) a remark (with brackets)", " {} {} {} {}", 0.1),
        ("(4F3.2)", " {}. {}. {}. {}.", 1),
        ("(3F2.0)", " {} {} {}\n {}", 1),
        ("(2X,F1.0,2(1X,F1.0))", "id{} {} {}\n {}", 1),
        ("(2X,2(F1.0),1X,F1.0)", "id{}{} {}\n{}", 1),
        ("((F1.0)1X,F1.0)", "{} {}\n{} {}", 1),
        ("(T4,F1.0,T1,2F1.0,TR2,F1.0)", "{1}{2}x{0}{3}", 1),
        ("(2X,2F1.0,TL4,2F1.0)", "{2}{3}{0}{1}", 1),
        ("(2F2.0//2F2.0)", " {} {}\nskipped 1\n {} {}", 1),
        ("(4F2.0/)", " {} {} {} {}\nskipped 1", 1),
        ("(4F2.0/)", " {} {} {} {}\n", 1),
        ("(/4F2.0)", "STUDENT 1\n {} {} {} {}", 1),
        ("(4(F2.0:/))", " {}\n {}\n {}\n {}", 1),
        ("(2F2.0,\n            2F3.0)", " {} {}  {}  {}", 1),
        ("(4E6.0)", " {}.0E1 {}.0D1 {}.0+1  {}e+1", 10),
        ("(1P,4F2.0)", " {} {} {} {}", 0.1),
        ("(BZ,4F2.0)", "{} {} {} {} ", 10),
        ("(4F3.0)", "{}  {}  {}  {}", 1),
        ("(4F2.0)", "-{}−{}-{}-{}", -1),
        ("(99F2.0)", " {} {} {} {} end", 1),
        ("(4X,4F2.0)", "Zoë  {} {} {} {}", 1),
        ("2 0", "id {} {}\nid {} {}", 1),
        ("2 3", "id  {}  {}  {}  {}", 1),
    ],
)
def test_formats(form, template, scale):
    deck = genova_deck(form, written(template), options="RECORDS 2")
    assert scores(deck) == pytest.approx([score * scale for score in SCORES], rel=1e-15)
    assert note_codes(deck) == set()


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(1, 6), st.integers(0, 3)), min_size=4, max_size=4),
    st.data(),
)
def test_agrees_with_the_public_fortran_reader(layout, data):
    form = "(" + ",".join(f"{gap}X," * bool(gap) + f"F{width}.{d}" for gap, width, d in layout) + ")"
    texts = st.builds(lambda n, point: str(n / 10 if point else n), st.integers(-999, 999), st.booleans())
    lines = ["".join("x" * gap + data.draw(texts)[-w:].rjust(w) for gap, w, _ in layout) for _ in range(3)]
    expected = [value for line in lines for value in FortranRecordReader(form).read(line)]
    assert scores(genova_deck(form, "\n".join(lines))) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("deck", "expected", "code"),
    [
        (genova_deck(records=RECORDS.replace(" 4", "  ")), [5, 6, 0, *SCORES[3:]], "deck_blank"),
        (genova_deck(records=RECORDS.replace(" 9 7", "")), [*SCORES[:10], 0, 0], "deck_blank"),
        (genova_deck("(4F5.0)", written("{},{},{},{}")), SCORES, "deck_comma"),
        (genova_deck("(2F3.0,T7,2F1.0)", written("{},{},  {}{}")), SCORES, "deck_comma"),
        (genova_deck("(4I2)"), SCORES, "deck_differs"),
        (genova_deck(records=written("{}\t{}\t{}\t{}")), SCORES, "deck_tabs"),
        (genova_deck(records=RECORDS.replace("\n", "\n\n")), SCORES, "deck_skipped"),
        (genova_deck(after="end of data\nFINISH"), SCORES, "deck_skipped"),
        (genova_deck(records=written(" {} {} {} {} 3")), SCORES, "deck_surplus"),
        (genova_deck(records=RECORDS.replace("4 7", "10 ")), [5, 6, 1, 0, *SCORES[4:]], "deck_split"),
        (urgenova_deck(records=written("{} {} {} {} 3")), SCORES, "deck_surplus"),
        (urgenova_deck("1 0", written("1{} {} {} {}")), SCORES, "deck_cut"),
        (urgenova_deck(records=RECORDS.replace("9", "99")), [*SCORES[:10], 99, 7], "outlier"),
    ],
)
def test_what_is_doubtful_gets_a_note(deck, expected, code):
    assert (scores(deck), note_codes(deck)) == (expected, {code})


@pytest.mark.parametrize(
    ("form", "template"),
    [
        ("0 0", "{} {}\t{}   {} a remark, 12"),
        ("3 0", "id1{} {}\n{}\n\n{}"),
        ("3 0", "\nid1{} {} {} {}"),
        ("0 0", "{}.0 +{} {}e0 {}."),
        ("3 1", "id1{}{}{}{} end"),
    ],
)
def test_urgenova_formats(form, template):
    assert scores(urgenova_deck(form, written(template).rstrip())) == SCORES


@pytest.mark.parametrize("form", ["0 0", "0 2"])
@pytest.mark.parametrize("empty", ["", "no scores"])
def test_an_empty_record_takes_a_line(form, empty):
    effects = ("p 2", "* h 3", "r:ph 2 0 1 1 2 0")
    data = translated(urgenova_deck(form, f" 1 2\n{empty}\n 3\n 4\n 5 6\n{empty}", effects)).data
    assert data.scores.tolist() == [1, 2, 3, 4, 5, 6]
    assert data.level_codes(data.design.facet("h")).tolist() == [0, 0, 2, 0, 1, 1]


@pytest.mark.parametrize(
    ("deck", "line", "words"),
    [
        (genova_deck(records=RECORDS[:18], after="\nFINISH"), 8, "after 2 of the 3 records"),
        (genova_deck("(40X,4F2.0)", RECORDS[:18], "DSTUDY      D"), 8, "after 2 of the 3 records"),
        (genova_deck("(2F2.0)"), 9, "a record takes 2 lines"),
        (genova_deck("(2F2.0)", RECORDS + RECORDS[:18]), 11, "after 2 of the 3 records"),
        (genova_deck(after=" 1 1 1 1\nFINISH"), 10, "go on after the last of the 3"),
        (genova_deck(after="STUDENT 1 1 1 1"), 10, "go on after"),
        (genova_deck(records=RECORDS.replace(" 4", "NA")), 7, '"NA" is not a score'),
        (genova_deck(records=RECORDS.replace("1", ".")), 8, '"." is not a score'),
        (genova_deck("(4F4.0)"), 7, "A field holds one number"),
        (genova_deck(records=written("{}\t\t{}\t{}")), 7, "a tab leaves"),
        (genova_deck().replace("I 4", "I 4000000"), 7, "far more than the data hold"),
        (genova_deck().replace("I 4", "I 400000000"), 6, "past the limit"),
        (genova_deck(records=""), 6, "no records follow"),
        (genova_deck("(4F2.0"), 5, "never closed"),
        (genova_deck("(*)"), 5, "not a Fortran format"),
        (genova_deck("(4A2)"), 5, "does not read a score"),
        (genova_deck("(4F0.0)"), 5, "width"),
        (genova_deck("(0F2.0,4F2.0)"), 5, "count"),
        (genova_deck("(F2.0,(3X))"), 5, "finds 1 of the 4"),
        (genova_deck("(999(999(999(F2.0))))"), 5, "repeat too often"),
        (genova_deck("(99999999999X,4F2.0)"), 5, "finds 0 of the 4"),
        (urgenova_deck("*"), 5, "two numbers"),
        (urgenova_deck("0 999"), 5, "too large"),
        (urgenova_deck(records=RECORDS.replace("9", "NA")), 9, "no code for a missing score"),
        (urgenova_deck(records=RECORDS.replace("9", "nan")), 9, "not a score"),
        (urgenova_deck(records=RECORDS.replace("9", "9,5")), 9, "decimals with a point"),
        (urgenova_deck(records=RECORDS.replace("9", "1e999")), 9, "too large"),
        (urgenova_deck(records=RECORDS.replace(" 4", "")), 9, "line 7 runs on into the next"),
        (urgenova_deck(records=RECORDS * 2), 10, "go on after"),
        (urgenova_deck("0 2", RECORDS.replace("4", " ")), 7, "a score is blank"),
        (urgenova_deck("0 2", RECORDS.replace(" 1", "")), 8, "ends before its last score"),
    ],
)
def test_faults_give_the_line(deck, line, words):
    with pytest.raises(GenovaError) as caught:
        translated(deck)
    assert caught.value.place.line == line
    assert words in str(caught.value)


def outcome(deck):
    try:
        found = translated(deck)
    except GenovaError as error:
        return str(error)
    return found.data.scores.tolist(), sorted(note.message for note in word_all(found.findings))


@settings(max_examples=200)
@given(
    st.sampled_from(
        [genova_deck("(1X,2F4.1,1X,F3.0,F4.2)", ""), urgenova_deck("1 4", ""), urgenova_deck("1 0", "")]
    ),
    st.lists(st.tuples(st.integers(0, 59), st.sampled_from(" \t,.-+e7xé")), max_size=3),
)
def test_the_bulk_path_reads_as_the_plain_one_does(cards, edits):
    text = list("a  12 1.5  -3  40 x\nb   7  .5  11  -2  \nc 999  -1   0 2.5 4\n")
    for index, character in edits:
        text[index] = character
    plain = outcome(cards + "".join(text))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fields, "BULK", 0)
        assert outcome(cards + "".join(text)) == plain


@pytest.mark.parametrize("form", ["0 0", "0 6", "(200F6.0)"])
def test_large_inline_data_pass_the_limit_on_control_files(form, tmp_path):
    table = np.random.default_rng(0).integers(-999, 999, size=(1000, 200)) / 10
    records = "\n".join("".join(f"{score:6.1f}" for score in row) for row in table.tolist())
    (tmp_path / "deck.crd").write_text(urgenova_deck(form, records, ("* p 1000", "i 200")))
    assert np.array_equal(load(str(tmp_path / "deck.crd"), "deck")[0].data.source.scores, table.ravel())
