"""Read the main effects that a deck declares, and build the design that they make."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from genova_py.errors import GenovaError, at, listing, shorten
from genova_py.inputs.decks.cards import Card, Word
from genova_py.model.design import Design, Effect, FacetSet, parse_design
from genova_py.support import limits

_EFFECT = re.compile(r"[^\W_]+(:[^\W_]+)*")


@dataclass(frozen=True)
class Named:
    """A card that names an effect: its marks (* + $ #), the effect, and the parameters after it."""

    card: Card
    marks: str
    word: Word
    rest: Sequence[Word]

    @property
    def primary(self) -> str:
        """The letters before the first colon."""
        return self.word.text.partition(":")[0]

    @property
    def nests(self) -> str:
        """The letters after the first colon."""
        return self.word.text.partition(":")[2].replace(":", "")


def named(card: Card, marks: str = "") -> Named:
    """Split a card into its marks, its effect and the rest. `marks` are those that the card may have."""
    words = card.words
    count = next((k for k, word in enumerate(words) if word.text not in list(marks)), len(words))
    if count == len(words):
        raise card.error(f"this {card.keyword} card names no effect", "Name one, as in P or I:R.")
    word, rest = words[count], words[count + 1 :]
    if not _EFFECT.fullmatch(word.text):
        raise word.error(
            f'"{shorten(word.text)}" is not an effect',
            "Write one letter for each facet, with its nests after a colon and no blanks, as in I:R.",
        )
    if rest and rest[0].text.startswith(":"):
        raise rest[0].error("a blank stands before this colon", "Write the effect as one word, as in I:R.")
    return Named(card, "".join(mark.text for mark in words[:count]), word, rest)


def find(letters: Sequence[str], letter: str, word: Word) -> int:
    """Return the index of the facet with this letter. Case counts only where two differ in nothing else."""
    for candidates, wanted in ((letters, letter), ([one.casefold() for one in letters], letter.casefold())):
        if wanted in candidates:
            return candidates.index(wanted)
    raise word.error(
        f"no earlier card declares the facet {letter}",
        "Declare each facet before it is used as a nest or in a D study"
        + (f"; so far there are {listing(letters)}." if letters else "."),
    )


def facets_in(letters: Sequence[str], text: str, word: Word) -> Effect:
    """Return the facets whose letters are in `text`. An unknown letter is an error at `word`."""
    return FacetSet(find(letters, letter, word) for letter in text)


def check_main(effect: Named) -> None:
    """Refuse an interaction on a card that needs a main effect."""
    if len(effect.primary) > 1:
        raise effect.word.error(
            f'"{shorten(effect.word.text)}" is not a main effect',
            "Give each facet one letter and one card. Interactions follow from the main effects.",
        )


def declared(effects: Sequence[Named], cased: bool) -> Design:
    """Return the design that main effects declare, with its facets in the order of their cards.

    With `cased`, two facets may differ only in case, and the second gets a 2 after its letter.
    """
    letters: list[str] = []
    design = Design((), ())
    for effect in effects:
        check_main(effect)
        letter = effect.primary
        limits.FACETS.check(len(letters) + 1, effect.card.place)
        twin = letter.casefold() in map(str.casefold, letters)
        if letter in letters or (twin and not cased):
            raise effect.word.error(
                f"the facet {letter} is declared twice", "Give each facet its own letter."
            )
        nests = design.closure(facets_in(letters, effect.nests, effect.word))
        letters.append(letter)
        design = Design((*design.facets, f"{letter}2" if twin else letter), (*design.nests, nests))
    return design


def as_written(design: Design, card: Card) -> Design:
    """Return the design as a control file's notation gives it, which may reorder the facets."""
    if len(design.facets) < 2:
        raise card.error(
            "this run has fewer than two facets with two or more levels",
            "Declare at least two, such as persons and items, each on its own card.",
        )
    with at(card.place):
        return parse_design(design.notation())


def starred(effects: Sequence[Named]) -> int:
    """Return the index of the one effect marked *, whose levels are the records."""
    stars = [k for k, effect in enumerate(effects) if "*" in effect.marks]
    if len(stars) != 1:
        raise GenovaError(
            "a second effect has a *" if stars else "no effect has a *",
            "Put * before the one effect whose levels each start a new record, as in EFFECT * P 10.",
            effects[stars[1] if stars else 0].card.place,
        )
    return stars[0]


def default_object(design: Design, facet: str) -> str:
    """Return the object of measurement for a run that names none.

    It is `facet`, unless that is not in the design or its levels are the single scores. Then it is the first
    facet that is nested in nothing.
    """
    if facet in design.facets and design.main(design.facet(facet)) != design.residual:
        return facet
    return design.facets[design.outermost]


def study_sets(cards: Sequence[Card], keywords: Sequence[str]) -> Iterator[list[Card]]:
    """Yield the cards with these keywords in sets, each from a DSTUDY to its ENDDSTUDY."""
    group: list[Card] = []
    for card in cards:
        if card.keyword == "DSTUDY" and group:
            yield group
            group = []
        if card.keyword in keywords:
            group.append(card)
        if card.keyword == "ENDDSTUDY":
            yield group
            group = []
    if group:
        yield group


def by_facet(cards: Sequence[Card], design: Design, marks: str) -> dict[int, Named]:
    """Return a D study's DEFFECT cards by the facet that each names. `marks` are those that they may have."""
    found: dict[int, Named] = {}
    for effect in (named(card, marks) for card in cards if card.keyword == "DEFFECT"):
        check_main(effect)
        if (f := find(design.facets, effect.primary, effect.word)) in found:
            raise effect.word.error(
                f"this D study has a card for {effect.primary} already",
                "Keep one of them, or start another D study with DSTUDY.",
            )
        found[f] = effect
    return found


def nested_as_written(cards: Mapping[int, Named], g: Design) -> Design:
    """Return the G study's design with the nests that DEFFECT cards give, which may be impossible ones.

    Nests of nests are filled in, one layer in each pass.
    """
    written = {f: facets_in(g.facets, one.nests, one.word) for f, one in cards.items()}
    design = Design(g.facets, tuple(written.get(f, nests) for f, nests in enumerate(g.nests)))
    for _ in g.facets:
        design = Design(g.facets, tuple(map(design.closure, design.nests)))
    return design
