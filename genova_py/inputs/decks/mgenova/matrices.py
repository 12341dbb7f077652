"""Read mGENOVA's VCMAT and MEAN cards: a G study that is given as matrices of components."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from genova_py.errors import listing
from genova_py.inputs.decks import effects
from genova_py.inputs.decks.cards import Card, Word, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.mgenova import findings
from genova_py.inputs.decks.mgenova.effects import Basis
from genova_py.inputs.decks.records.process import only
from genova_py.inputs.decks.translation import Placed
from genova_py.model.design import Design, Effect
from genova_py.model.findings import Finding


def one_for_each(
    card: Card, words: Sequence[Word], count: int, remedy: str, noticed: list[Finding]
) -> list[float]:
    """Return the numbers among a card's words, and refuse any other `count` of them."""
    numbers, rest = leading_numbers(words)
    if len(numbers) != count:
        raise card.error(f"this {card.keyword} card has {len(numbers):,} numbers, not {count:,}", remedy)
    noticed += card.unread(rest)
    return [word.number() for word in numbers]


def given_keys(
    cards: Sequence[Card], named: Sequence[Named], basis: Basis, design: Design, noticed: list[Finding]
) -> dict[str, Any]:
    """Return the control keys `components` and `mean`. `design` is the basis's, as a control file has it."""
    declared, count = basis.design, len(basis.names)
    found: dict[Effect, Placed] = {}
    for one in named:
        effect = declared.closure(effects.facets_in(declared.facets, one.primary + one.nests, one.word))
        if effect in found:
            raise one.word.error(
                f"{one.word.text} has a matrix already, on line {found[effect].place.line}",
                "Keep one of them.",
            )
        if count > 1 and bool(one.marks) != (effect <= basis.linked):
            raise one.card.error(
                f"{one.word.text} must {'not ' if one.marks else ''}have a #",
                f"An effect is linked when all its facets are. The linked ones are "
                f"{listing(declared.names(basis.linked))}.",
            )
        found[effect] = Placed(_matrix(one, count, noticed), one.card.place)
    mains = [declared.main(f) for f in declared.residual]
    if list(found) != [*mains, *(e for e in declared.effects if e not in mains and e in found)]:
        noticed.append(findings.MatricesOutOfOrder(named[0].card.line))
    components = {
        design.name(design.effect(" ".join(declared.names(e)))): value for e, value in found.items()
    }
    keys: dict[str, Any] = {"components": Placed(components, named[0].card.place)}
    if any(card.keyword == "MEAN" for card in cards):
        card = only(cards, "MEAN", "")
        means = one_for_each(card, card.words, count, "Give one mean for each variable.", noticed)
        keys["mean"] = Placed(means if count > 1 else means[0], card.place)
        if card.lines[0].text.split()[0].upper() != "MEAN":
            noticed.append(findings.MeansMisspelt(card.line))
    return keys


def _matrix(one: Named, count: int, noticed: list[Finding]) -> object:
    """Return a card's lower triangle if it is linked, or else its variances. One variable has a number."""
    remedy = "Give the whole square matrix after a #, and otherwise one variance for each variable."
    values = one_for_each(one.card, one.rest, count**2 if one.marks else count, remedy, noticed)
    if count == 1:
        return values[0]
    return [values[v * count : v * count + v + 1] for v in range(count)] if one.marks else values
