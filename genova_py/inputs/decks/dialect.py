"""Tell which program a deck was written for."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Card, leading_numbers
from genova_py.model.findings import Finding

GENOVA, URGENOVA, MGENOVA = "GENOVA", "urGENOVA", "mGENOVA"

_GENOVA_CARDS = ("DSTUDY", "DEFFECT", "MEANSQUARE", "VCOMPONENT", "GMEANSQUARES", "GCOMPONENTS")
_GENOVA_WORDS = {"RECO", "ALGO", "NEGA", "CORR", "DTAB", "ECOL", "DEFA"}
_URGENOVA_WORDS = {"NREC", "ET", "SECI", "SAT", "TIME", "NOBA", "DSUM", "SUMM"}


def detect(cards: Sequence[Card]) -> tuple[str, list[Finding]]:
    """Return the program that the cards are for, and a finding if that is a guess.

    GENOVA stands for jGENOVA too, whose FORMAT card is urGENOVA's.
    """
    if any(card.multivariate or card.keyword == "MULT" for card in cards):
        return MGENOVA, []
    if any(c.keyword in _GENOVA_CARDS or (c.keyword == "FORMAT" and c.text[:1] == "(") for c in cards):
        return GENOVA, []
    options = [word for card in cards if card.keyword in ("OPTIONS", "PROCESS") for word in card.words]
    if any(word.quoted or word.key in _URGENOVA_WORDS for word in options):
        return URGENOVA, []
    effects = [card for card in cards if card.keyword == "EFFECT" and card.words]
    if any(word.key in _GENOVA_WORDS for word in options) or any(c.words[0].text == "+" for c in effects):
        return GENOVA, []
    return _from_sizes(effects, finished=any(card.keyword == "FINISH" for card in cards))


def _from_sizes(effects: Sequence[Card], finished: bool) -> tuple[str, list[Finding]]:
    """Choose between jGENOVA and urGENOVA by how many numbers the EFFECT cards hold.

    A second number is a universe in jGENOVA, and a second nest's size in urGENOVA.
    """
    nested, crossed = [0], [0]
    for card in effects:
        words = card.words[card.words[0].text == "*" :]
        if words:
            (nested if ":" in words[0].text else crossed).append(len(leading_numbers(words[1:])[0]))
    if max(nested) > 2:
        return URGENOVA, []
    balanced = max(crossed) > 1 or 1 in nested or (finished and max(nested) < 2)
    program = GENOVA if balanced else URGENOVA
    return program, [findings.GuessedProgram(program)]


def how_to_settle(program: str) -> str:
    """Return the advice for a deck whose program was guessed. It ends errors, and is a note otherwise."""
    other, card = (URGENOVA, "NREC 0") if program == GENOVA else ("jGENOVA", "RECORDS NONE")
    return (
        "These cards could be urGENOVA's or jGENOVA's, which differ on negative estimates and on the second "
        f"number of an EFFECT card. They are read as {program}'s; if they were written for {other}, add the "
        f"card OPTIONS {card}."
    )
