"""What each card becomes, how loosely it may be typed, and what is refused."""

import pytest

import genova_py
from genova_py import GenovaError
from genova_py.inputs.decks.cards import is_deck
from tests.helpers import codes, column
from tests.inputs.decks.support import (
    RECORDS,
    SCORES,
    genova_deck,
    note_codes,
    run,
    tables,
    translated,
    urgenova_deck,
)

D_SET = "DSTUDY      MORE\nDEFFECT     $ P\nDEFFECT       I 2 8\nENDDSTUDY\n"
DECK = genova_deck(after=D_SET + "FINISH\n")
SUMMARY = """\
GMEANSQUARESFROM A PAPER
MEANSQUARE  P 9.5 10
MEANSQUARE  R 20 3 6
MEANSQUARE  I:R 8 4
MEANSQUARE  RP 4.5
MEANSQUARE  IP:R 2.5
ENDMEAN     {}
"""


def keys(deck):
    return translated(deck).plain()


def studies(cards, mean="/ 4.5"):
    return keys(SUMMARY.format(mean) + "DSTUDY\n" + cards.replace(";", "\n") + "\nENDDSTUDY")["d_studies"]


def test_a_genova_deck_as_keys():
    assert keys(DECK.replace("FORMAT", 'NAME        I "Test items"\nFORMAT')) == {
        "title": "TEST",
        "design": "P x I",
        "facets": {"P": {"size": 3}, "I": {"size": 4, "label": "Test items"}},
        "negative": "ems",
        "uncertainty": {"methods": ["normal", "robust"], "df_plus_2": True},
        "d_studies": [
            {
                "name": "001",
                "title": "MORE",
                "object": "P",
                "sizes": {"P": [3, 3], "I": [2, 8]},
                "paired": True,
            }
        ],
        "show": ["f_ratios", "ems", "covariance", "d_components", "d_covariance"],
    }


def test_a_urgenova_deck_as_keys():
    deck = urgenova_deck(options='ET "*.out" SECI .8 SAT EMS TIME')
    assert keys(deck) == {
        "title": "test",
        "design": "p x i",
        "object": "p",
        "negative": "keep",
        "uncertainty": {"level": 0.8, "methods": ["ting", "satterthwaite", "robust"], "df_plus_2": True},
        "diagnostics": ["means"],
        "show": ["expected_t", "ems"],
    }
    assert note_codes(deck) == {"deck_output"}


def indent_cards(text):
    return "".join("   " * line[0].isalpha() + line for line in text.splitlines(keepends=True))


@pytest.mark.parametrize(
    "loose",
    [
        DECK.rstrip(),
        DECK.replace("      ", "\t"),
        DECK.replace("      ", " "),
        DECK.replace("EFFECT ", "effect ").replace("$ P", "$ p").replace("FINISH", "Finish"),
        DECK.replace("GSTUDY", "STUDY").replace("PROCESS", "PROC").replace("DSTUDY  ", "DSTU  "),
        DECK.replace("* P 3 0", "*P,3,0").replace("$ P", "$P").replace("2 8", "02 08"),
        DECK.replace("I 4 0", "I 4 0 # 4 items").replace("2 8", "2 8 ! or 16"),
        DECK.replace("2 8", "2\n            8"),
        DECK.replace("2 8", "2\n- 8"),
        DECK.replace("I 4 0", "I 4".ljust(70) + "00040"),
        DECK.replace(
            "OPTIONS", "\nCOMMENT*    a note\n            EFFECT of order 2\nSUBHEADING  X\nOPTIONS"
        ),
        DECK.replace("OPTIONS", "OPTIONS RECORDS 5 NEGATIVE CORRELATION DEBUG ON"),
        DECK.replace("FORMAT      (4F2.0)\n", "").replace("OPTIONS", "FORMAT (4F2.0)\nOPTIONS"),
        DECK.replace("ENDDSTUDY\nFINISH\n", ""),
        "COMMENT     first\nOPTIONS     EMS\n" + DECK,
        indent_cards(DECK),
    ],
)
def test_loose_typing_means_the_same(loose):
    assert is_deck(loose)
    assert (keys(loose), translated(loose).data.scores.tolist(), note_codes(loose)) == (
        keys(DECK),
        SCORES,
        set(),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_files(encoding, tmp_path):
    deck = DECK.replace("TEST", "PRÜFUNG")
    (tmp_path / "saved.txt").write_bytes(deck.replace("\n", "\r\n").encode(encoding))
    assert tables(genova_py.run(tmp_path / "saved.txt")) == tables(run(deck, tmp_path))


@pytest.mark.parametrize(
    "deck",
    [
        DECK.replace("I 4 0", "I 4 0 items"),
        DECK.replace("2 8", "2 8 or 16"),
        DECK.replace("OPTIONS", "OPTIONS SIDEWAYS"),
        DECK.replace("OPTIONS", "//JOB 1\nCOMENT here\nOPTIONS"),
        DECK.replace("DSTUDY      MORE", "OPTIONS ALGORITHM\nDSTUDY      MORE"),
        DECK + "GSTUDY      NEVER RUN\n",
    ],
)
def test_what_is_not_read_gets_a_note(deck):
    assert (keys(deck), note_codes(deck)) == (keys(DECK), {"deck_unread"})


@pytest.mark.parametrize(
    "text",
    ["", "design: p x i\ntitle: |\n  effect p 3\n", "study,effect,score\n1,2,3\n", "comment: a\nmean: 3"],
)
def test_other_files_are_not_decks(text):
    assert not is_deck(text)


@pytest.mark.parametrize(
    ("effects", "options", "rule", "doubt"),
    [
        (("* p 3", "h 2", "i:h 1 3"), "", "keep", True),
        (("* p 3", "h 2", "i:h 1 3"), "ET", "keep", False),
        (("* p 3 0", "h 2 0", "i:h 2 6"), "", "ems", True),
        (("* p 3", "+ h 2", "i:h 2 6"), "", "ems", False),
        (("* p 3", "h 2", "i:h 2 6"), "ALGORITHM", "zero", False),
        (("h 3", "* p:h 1 1 1", "i 4"), "", "keep", False),
    ],
)
def test_telling_jgenova_from_urgenova(effects, options, rule, doubt):
    deck = urgenova_deck(effects=effects).replace("NREC 0", options)
    assert (keys(deck)["negative"], "deck_dialect" in note_codes(deck)) == (rule, doubt)


def test_options_hold_until_reset(tmp_path):
    deck = "".join(genova_deck(options=options) for options in ("ALGORITHM", "", "RESET"))
    found = run(deck, tmp_path)
    assert [one.name for one in found.runs] == ["deck-1", "deck-2", "deck-3"]
    assert ["EMS rule" in one.notes[0].message for one in found.runs] == [False, False, True]


def test_means_are_those_asked_for(tmp_path):
    found = run(genova_deck().replace("      I 4", "      + I 4"), tmp_path)
    assert [row["mean"] for row in found.table("cell_means")] == pytest.approx([5, 5, 16 / 3, 5])
    assert "means" not in found.runs[0].tables
    other = genova_deck(after=D_SET.replace("$ P", "P").replace("  I", "$ I")).replace("      I 4", " + I 4")
    for deck in (other, genova_deck(options="RECORDS ALL")):
        means = [row["mean"] for row in run(deck, tmp_path).table("means")]
        assert means == pytest.approx([5.5, 2.25, 7.5, 5, 5, 16 / 3, 5])


def test_mean_squares_and_components(tmp_path):
    found = run(SUMMARY.format("DEFAULT / 4.5"), tmp_path)
    assert (found.runs[0].title, found.table("fit")[0]["mean"]) == ("FROM A PAPER", 4.5)
    # With 3 of 6 levels of R, a sixth of the component PR joins that of P.
    assert column(found, "components", "used")["P"] == pytest.approx((9.5 - 4.5) / 12 + (4.5 - 2.5) / 4 / 6)
    deck = SUMMARY.format("").replace("GMEANSQUARES", "GCOMPONENTS ").replace("MEANSQUARE", "VCOMPONENT")
    given = run(deck.replace("ENDMEAN", "ENDCOMP").replace("RP 4.5", "RP -.1"), tmp_path)
    assert column(given, "components", "used") == {"P": 9.5, "R": 20, "I:R": 8, "PR": 0, "PI:R": 2.5}


def test_a_quasi_f_moves_negative_terms_up(tmp_path):
    values = {"P": "9 5", "R": "7 3", "I": "6 4", "PR": 1, "PI": 1.5, "RI": 5, "PRI": 3}
    cards = "".join(f"MEANSQUARE {effect} {value}\n" for effect, value in values.items())
    rows = {row["effect"]: row for row in run(f"GMEANSQUARES\n{cards}ENDMEAN", tmp_path).table("f_ratios")}
    assert [rows["P"][key] for key in ("f", "df", "error_df")] == pytest.approx(
        [12 / 2.5, 12**2 / (81 / 4 + 9 / 24), 2.5**2 / (1 / 8 + 2.25 / 12)]
    )
    assert rows["P"]["error_term"] == "MS(PR) + MS(PI), under MS(P) + MS(PRI)"
    assert (rows["R"]["f"], rows["R"]["df"]) == pytest.approx((7 / 3, 2))


def test_d_study_cards():
    [study] = studies("DEFFECT I:R:P 1 2 3/8;DEFFECT R:P 2 4;DEFFECT $ P;DCUT 3 5 / 4.")
    assert study == {
        "mean_error": "d_study",
        "name": "001",
        "object": "P",
        "design": "I:R:P",
        "sizes": {"P": [10, 10, 10], "R": [2, 4, 4], "I": [1, 2, 3]},
        "paired": True,
        "universe": {"I": 8},
        "cut_scores": [4, 3, 5],
        "mean": 4,
    }
    assert studies("DEFFECT $ P;DCUT")[0]["cut_scores"] == [4.5] + [k / 10 for k in range(11)]
    assert studies("DEFFECT $ P;DCUT 3;ENDDSTUDY 5.5", mean="")[0]["mean"] == 5.5
    assert "cut_scores" not in studies("DEFFECT $ P;DCUT 3", mean="")[0]
    assert studies("DEFFECT $ P;DEFFECT R 2 7 5")[0]["sizes"]["R"] == [2, 5]


@pytest.mark.parametrize(
    ("cards", "reason"),
    [
        ("DEFFECT P", "mark the object"),
        ("DEFFECT $ P;DEFFECT $ R", "mark the object"),
        ("DEFFECT $ P;DEFFECT I 2", "cannot become crossed"),
        ("DEFFECT $ P;DEFFECT R:I", "nested in itself"),
        ("DEFFECT $ P:I", "single score"),
        ("DEFFECT $ P;DEFFECT R 3 / 0", "cannot grow"),
        ("DEFFECT $ P;DEFFECT R 7", "larger than its universe"),
    ],
)
def test_an_impossible_d_study_is_skipped(cards, reason, tmp_path):
    deck = SUMMARY.format("") + f"DSTUDY;{cards};ENDDSTUDY;DSTUDY;DEFFECT $ P".replace(";", "\n")
    found = run(deck, tmp_path)
    assert [row["study"] for row in found.table("d_study")] == ["002"]
    assert any(reason in note.message for note in found.runs[0].notes if note.code == "deck_skipped_study")


def test_dsum_leaves_records_out(tmp_path):
    records = ".1 .2 0 0\n" + RECORDS
    found = run(urgenova_deck(records=records, effects=("* p 4", "i 4"), options="DSUM .3"), tmp_path)
    assert found.table("anova") == run(urgenova_deck(), tmp_path).table("anova")
    assert any(note.message.endswith("sum to 0.3: 1.") for note in found.runs[0].notes)


def test_facets_that_differ_only_in_case():
    deck = urgenova_deck(effects=("* p 3", "P 2", "i:P 2 2"))
    assert (keys(deck)["design"], note_codes(deck)) == ("p x (i:P2)", {"deck_renamed"})


def test_known_differences_from_urgenova_get_notes(tmp_path):
    for deck in (
        urgenova_deck(records=RECORDS.replace(" ", " 10000")),
        urgenova_deck(records=RECORDS.replace(" ", " -")),
        urgenova_deck(effects=("* p 3", "h 2", "i:h 1 3"), options="SECI .9"),
        urgenova_deck(effects=("* p 3", "h 2", "r:ph 2 2 4 0 1 3")),
    ):
        assert "deck_differs" in codes(run(deck, tmp_path))
    assert "deck_differs" not in codes(run(urgenova_deck(), tmp_path))


@pytest.mark.parametrize(
    ("deck", "line", "words"),
    [
        (DECK.replace("EFFECT      I", "EFECT       I"), 4, "Did you mean EFFECT?"),
        (DECK.replace("OPTIONS", "READ 9"), 2, "another unit"),
        (DECK.replace("OPTIONS", "1 2 3"), 2, "numbers stand where a card should"),
        (DECK.replace("* P", "P"), 3, "no effect has a *"),
        (DECK.replace("I 4", "* I 4"), 4, "a second effect has a *"),
        (DECK.replace("I 4", "p 4"), 4, "declared twice"),
        (DECK.replace("I 4", "ITEM 4"), 4, "not a main effect"),
        (DECK.replace("I 4", "I:H 4"), 4, "no earlier card declares the facet H"),
        (DECK.replace("I 4", "I :P 4"), 4, "a blank stands before"),
        (DECK.replace("I 4", "I: P 4"), 4, "not an effect"),
        (DECK.replace("I 4 0", ""), 4, "names no effect"),
        (DECK.replace("I 4 0", "I"), 4, "no sample size"),
        (DECK.replace("I 4 0", "I 1"), 4, "not a size"),
        (DECK.replace("I 4 0", "I 4O"), 4, "not a usable number"),
        (DECK.replace("I 4 0", "I 4 3"), 4, "smaller than the sample"),
        (DECK.replace("I 4 0", "I 4 4").replace("3 0", "3 3"), 4, "every facet is fixed"),
        (DECK.replace("EFFECT      I 4 0\n", ""), 1, "fewer than two facets"),
        (DECK.replace("FORMAT      (4F2.0)\n", ""), 1, "no FORMAT card"),
        (DECK.replace("OPTIONS", "FORMAT (F1.0)"), 5, "FORMAT card already"),
        (DECK.replace("DSTUDY      MORE", "EFFECT R 2"), 10, "comes after PROCESS"),
        (DECK.replace("2 8", "2 8 /"), 12, "no number follows"),
        (DECK.replace("I 2 8", "Q 2"), 12, "declares the facet Q"),
        (DECK.replace("I 2 8", "P 2"), 12, "has a card for P already"),
        (DECK.replace("OPTIONS", "MEANSQUARE P 1 3"), 3, "cannot follow MEANSQUARE"),
        (SUMMARY.format("").replace("MEANSQUARE  RP 4.5\n", ""), 6, "no value for PR"),
        (SUMMARY.format("").replace("IP:R", "PR"), 6, "has a value already"),
        (SUMMARY.format("").replace(" 4.5", ""), 5, "has no value"),
        (SUMMARY.format("").replace("4.5", "-4.5"), 5, "0 or more"),
        (urgenova_deck(effects=("* p 3", "h 3", "i:h 2 2")), 5, "2 sizes for 3 nests"),
        (urgenova_deck(effects=("* p 3", "h 2", "i:h 0 0")), 5, "has no levels"),
        (urgenova_deck(effects=()), 1, "no EFFECT card"),
        (urgenova_deck(options="SECI 80"), 2, "Give a fraction"),
        (urgenova_deck(options="DSUM"), 2, "needs a number"),
        (urgenova_deck(records="1 1 1 1\n" * 3, options="DSUM 4"), 1, "leaves no scores"),
    ],
)
def test_faults_point_at_the_card(deck, line, words):
    with pytest.raises(GenovaError) as caught:
        translated(deck)
    assert caught.value.place.line == line
    assert words in str(caught.value)
