"""Read the variables of an mGENOVA run, its linked facets, and each variable's sizes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from genova_py.errors import at, listing
from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Card, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.mgenova.findings import RenamedVariable
from genova_py.model.design import Design, FacetSet
from genova_py.model.findings import Finding
from genova_py.model.observations import Size
from genova_py.model.sequences import count_scores
from genova_py.support import limits

_RESERVED = ("composite", "each")  # words that a control file could not tell from a variable's name


class Basis(NamedTuple):
    """What a run's cards declare. The design's facets are in the order of their cards, the object first."""

    names: Sequence[str]
    design: Design
    linked: FacetSet


def variable_names(card: Card, noticed: list[Finding]) -> list[str]:
    """Return the names on a MULT card. A variable without one is called V1, V2 and so on."""
    if not card.words:
        raise card.error("MULT gives no number of variables", "Write it as in MULT 2 Reading Writing.")
    count = card.words[0].size(least=1)
    limits.VARIABLES.check(count, card.words[0].place)
    written = card.text.split()[1:]
    if surplus := written[count:]:
        noticed.append(findings.UnreadWords(card.line, card.keyword, surplus))
    names: list[str] = []
    for number in range(1, count + 1):
        name = given = written[number - 1] if number <= len(written) else f"V{number}"
        while name.casefold() in (*_RESERVED, *map(str.casefold, names)):
            name += f"_{number}"
        if name != given:
            noticed.append(RenamedVariable(card.line, given, name))
        names.append(name)
    return names


def linked_facets(design: Design, mains: Mapping[int, Named]) -> FacetSet:
    """Return the facets whose cards are marked, and refuse one that is nested in a facet that is not."""
    linked = FacetSet(f for f, effect in mains.items() if effect.marks)
    for f in linked:
        if nests := listing(design.names(design.nests[f] - linked)):
            raise mains[f].card.error(
                f"{mains[f].word.text} is linked, but it is nested in {nests}, which is not",
                f"Put # before {nests} too, or remove it here.",
            )
    return linked


def sizes_by_variable(
    basis: Basis, mains: Mapping[int, Named], noticed: list[Finding]
) -> list[dict[int, Size]]:
    """Return each variable's sizes. A card has the first variable's, one for each nest, then the second's."""
    design, count = basis.design, len(basis.names)
    found: list[dict[int, Size]] = [{} for _ in basis.names]
    for f in design.order:
        effect, outer = mains[f], [g for g in design.order if g in design.nests[f]]
        numbers, rest = leading_numbers(effect.rest)
        noticed += effect.card.unread(rest)
        with at(effect.card.place):
            nests = [count_scores(design, outer, own) if outer else 1 for own in found]
        if len(numbers) == count:  # one size stands for all of a variable's nests
            nests = [1] * count
        if len(numbers) < sum(nests):
            raise effect.card.error(
                f"{effect.word.text} has {len(numbers):,} of its {sum(nests):,} sizes",
                "Give one for each variable; for a nested effect, one for each nest of each variable.",
            )
        if len(numbers) > sum(nests):
            noticed.append(
                findings.SurplusSizes(effect.card.line, effect.word.text, len(numbers), sum(nests))
            )
        words = iter(numbers)
        for own, length in zip(found, nests, strict=True):
            sizes = tuple(next(words).size(least=1) for _ in range(length))
            own[f] = sizes if len(set(sizes)) > 1 else sizes[0]
        if f in basis.linked and len({own[f] for own in found}) > 1:
            raise effect.card.error(
                f"{effect.word.text} is linked, but its sizes differ between the variables",
                "Give every variable the same sizes. If each has its own levels, remove the #.",
            )
    return found
