"""Generated decks: any design is laid out as its cards say, and damage never ends in a traceback."""

from itertools import product
from pathlib import Path

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from genova_py import GenovaError
from genova_py.inputs.decks.cards import is_deck
from genova_py.inputs.decks.runs import read_deck
from genova_py.pipeline import batch
from genova_py.pipeline.analysis import analyse
from genova_py.report.assembly import analysis_run
from genova_py.results import Failure
from genova_py.support.workers import Workers
from tests.inputs.decks.support import genova_deck, translated, urgenova_deck


@st.composite
def layouts(draw):
    """EFFECT cards, and the levels of each score in the order of the data, found by plain enumeration."""
    letters = draw(st.permutations("pixr1"))[: draw(st.integers(2, 4))]
    star, nests, cards, cells = draw(st.sampled_from(letters)), {}, [], [{}]
    for letter in letters:
        direct = draw(st.sets(st.sampled_from(list(nests)))) if nests else set()
        outer = [one for one in nests if one in direct or any(one in nests[other] for other in direct)]
        keys = sorted({tuple(cell[one] for one in outer) for cell in cells})
        sizes = {key: draw(st.integers(1, 3)) for key in keys}
        cells = [
            {**cell, letter: k} for cell in cells for k in range(sizes[tuple(cell[one] for one in outer)])
        ]
        nests[letter] = outer
        effect = ":".join(filter(None, [letter, "".join(outer)]))
        cards.append(f"{'* ' * (letter == star)}{effect} {' '.join(map(str, sizes.values()))}")
    return cards, cells, letters[: letters.index(star) + 1]


@settings(max_examples=100)
@given(layouts(), st.sampled_from(["0 0", "0 3"]))
def test_every_score_lands_in_its_cell(layout, form):
    cards, cells, recorded = layout
    varying = {letter for letter, cell in product(cells[0], cells) if cell[letter]}
    assume(len(varying) > 1)
    records = {}
    for score, cell in enumerate(cells):
        records.setdefault(tuple(cell[letter] for letter in recorded), []).append(f"{score:3}")
    data = translated(urgenova_deck(form, "\n".join(map("".join, records.values())), cards)).data
    assert set(data.design.facets) == varying
    assert sorted(data.scores) == list(range(len(cells)))
    for f, letter in enumerate(data.design.facets):
        assert data.level_codes(f).tolist() == [cells[int(score)][letter] for score in data.scores]


D_SETS = "DSTUDY D\nDCUT 3 / 4.5\nDEFFECT $ P 5 / 9\nDEFFECT I:P 2 3 / 4\nENDDSTUDY 4\nFINISH\n"
SOUND = [
    genova_deck("(1X,F1.0,3(F2.1))", process="DEFAULT", options="RECORDS 2 ALGORITHM", after=D_SETS),
    "GMEANSQUARES T\nMEANSQUARE P 9 5\nMEANSQUARE I 4 3 6\nMEANSQUARE PI 2\nENDMEAN DEFAULT / 3.\n" + D_SETS,
    "GCOMPONENTS T\nVCOMPONENT P 9 5\nVCOMPONENT I:P 4 3\nENDCOMP\n" + D_SETS,
    urgenova_deck("0 2", effects=("* p 3", "h 2", "i:h 1 3"), options="SECI .8 SAT DSUM 9 ET EMS"),
    urgenova_deck(effects=("* p 3", "h 2", "r:ph 2 2 4 0 1 3")),
]
PIECES = [
    *'0129 \t\n,.:*+$/()-#"PIhXT²é',
    "",
    "1e99",
    "99999999",
    "NA",
    "\nGSTUDY\n",
    "\nPROCESS\n",
    "\nEFFECT ",
]


def damaged(text, edits):
    for kind, where, piece in edits:
        lines, k = text.split("\n"), where % len(text)
        row = where % len(lines)
        text = {
            "insert": text[:k] + piece + text[k:],
            "replace": text[:k] + piece + text[k + 1 :],
            "drop": "\n".join(lines[:row] + lines[row + 1 :]),
            "repeat": "\n".join(lines[: row + 1] + lines[row:]),
        }[kind]
    return text


KINDS = st.sampled_from(["insert", "replace", "replace", "drop", "repeat"])


@settings(max_examples=250)
@given(
    st.sampled_from(SOUND),
    st.lists(st.tuples(KINDS, st.integers(0, 400), st.sampled_from(PIECES)), min_size=1, max_size=3),
)
def test_a_damaged_deck_gives_a_result_or_a_clear_error(deck, edits):
    text = damaged(deck, edits)
    assume(is_deck(text))
    try:
        plans = read_deck(text, "deck.crd", Path("absent")).plans("deck")
    except GenovaError as error:
        assert error.remedy
        return
    for one in batch.run_all(plans, Workers(1), analyse, analysis_run):
        if isinstance(one, Failure):
            assert (one.status, "deck.crd" in one.message) == (2, True), one.message
        else:
            assert one.tables["components"]
