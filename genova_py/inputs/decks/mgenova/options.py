"""Read mGENOVA's OPTIONS and DOPTIONS cards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice

from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Card, Word
from genova_py.model.findings import Finding

# Each option, with an example of the numbers that it takes.
_OF_D_STUDY = {"NEGATIVE": "", "DCUT": "4.5", "PROFILES": "", "RSE": "", "CSEM": "", "NO_COMPOSITE": ""}
_OF_G_STUDY = {
    "VALID": "0 9",
    "DSUM": "0",
    "MIN_V": "2",
    "MIN_C": "2",
    "NREC": "5",
    **dict.fromkeys(["DEFAULT_DSTUDY", "VC_C", "CC_C", "VC_T", "CC_T"], ""),
    **dict.fromkeys(
        ["NOBANNER", "TIME", "COVINFO", "SUMMARY", "MEAN_MATRIX", "DEBUG", "COEF_C", "CPTERMS"], ""
    ),
}

Options = Mapping[str, Sequence[Word]]
"""The options that are given, by their full names, each with its numbers."""


def read_options(cards: Sequence[Card], keyword: str, noticed: list[Finding]) -> Options:
    """Return the options on the cards with this keyword. OPTIONS takes those of a D study too."""
    known = _OF_D_STUDY | _OF_G_STUDY if keyword == "OPTIONS" else _OF_D_STUDY
    given = {}
    for card in (card for card in cards if card.keyword == keyword):
        words, unread = iter(card.words), []
        for word in words:
            name = _name(word, list(known))
            if word.quoted:
                noticed.append(findings.OutputFile(card.line, word.bare))
            elif name is None:
                unread.append(word)
            else:
                wanted = len(known[name].split())
                given[name] = list(islice(words, wanted))
                if sum(one.numeric for one in given[name]) < wanted:
                    raise word.error(
                        f"{name} needs {'a number' if wanted == 1 else 'two numbers'}",
                        f"Write it as in {name} {known[name]}.",
                    )
        noticed += card.unread(unread)
    return given


def _name(word: Word, names: Sequence[str]) -> str | None:
    """Return the option that a word stands for: its first four letters count, if those settle it."""
    if word.text.upper() in names:
        return word.text.upper()
    matches = [name for name in names if name[:4] == word.key]
    return matches[0] if len(matches) == 1 else None
