"""Small decks for the tests, and the scores that a deck is read as."""

from pathlib import Path

import genova_py
from genova_py.inputs.decks.runs import read_deck
from genova_py.report.prose.notes import word_all
from tests.helpers import genova

RECORDS = " 5 6 4 7\n 2 3 3 1\n 8 6 9 7\n"
SCORES = [5, 6, 4, 7, 2, 3, 3, 1, 8, 6, 9, 7]


def genova_deck(form="(4F2.0)", records=RECORDS, after="", process="", options=""):
    """3 persons by 4 items. The records start on line 7."""
    return (
        f"GSTUDY      TEST\nOPTIONS     {options}\nEFFECT      * P 3 0\nEFFECT      I 4 0\n"
        f"FORMAT      {form}\nPROCESS     {process}\n{records}{after}"
    )


def urgenova_deck(form="0 0", records=RECORDS, effects=("* p 3", "i 4"), process="", options=""):
    """With two effects, the records start on line 7."""
    cards = "".join(f"EFFECT   {effect}\n" for effect in effects)
    return f"GSTUDY   test\nOPTIONS  NREC 0 {options}\n{cards}FORMAT   {form}\nPROCESS  {process}\n{records}"


def translated(text):
    return read_deck(text, "deck.crd", Path()).checked()[0]


def scores(text):
    return translated(text).data.scores.tolist()


def note_codes(text):
    return {note.code for note in word_all(translated(text).findings)} - {"deck", "deck_default"}


def run(text, folder, **options):
    (folder / "deck.crd").write_text(text, encoding="utf-8")
    return genova_py.run(folder / "deck.crd", **options)


def tables(results):
    """All that a run gives but its name and its notes."""
    return [(one.title, one.design, dict(one.tables)) for one in results.runs]


def converted(deck, folder, *options):
    """The tables that a deck's control files give."""
    done = genova("convert", deck, "--out", folder, *options)
    assert done.status == 0, done.err
    paths = [line for line in done.out.splitlines() if line.endswith(".yaml")]
    return [one for path in paths for one in tables(genova_py.run(path))]
