"""GENOVA's sets of D-study cards as a control file's D studies. Set 2's third study is 002, scenario 3."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from genova_py.errors import Note, listing
from genova_py.inputs.decks import effects
from genova_py.inputs.decks.cards import Card, Word, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.translation import Placed
from genova_py.model.design import Design

_STANDARD_CUTS = [k / 10 for k in range(11)]


@dataclass(frozen=True)
class Basis:
    """The G study, with its facets in the order of their cards."""

    design: Design
    sizes: Sequence[int]
    universes: Sequence[float]
    mean: float | None


class _Impossible(Exception):
    """A set that is well written, but asks for what the G study cannot give."""


def translate(cards: Sequence[Card], g: Basis, target: str, default: bool, notes: list[Note]) -> list[Placed]:
    """`target` is the object of the default study, which also stands in where a deck has no other."""
    found = []
    for number, group in enumerate(_sets(cards), 1):
        name, own = f"{number:03}", list[Note]()
        try:
            found.append(Placed(_study(name, group, g, own), group[0].place))
            notes += own
        except _Impossible as reason:
            notes.append(group[0].note("deck_skipped_study", f"D study {name} is skipped: {reason}."))
    if default or not found:
        found.insert(0, Placed({"name": "000", "object": target}, cards[0].place))
    if default:
        notes += _differences("000", g.design, g.design.facet(target))
    elif found[0].value["name"] == "000":
        message = f"D study 000 is added, with the G study's sizes and {target} as the object of measurement."
        notes.append(Note("deck_default", message))
    return found


def _sets(cards: Sequence[Card]) -> Iterator[list[Card]]:
    group: list[Card] = []
    for card in cards:
        if card.keyword == "DSTUDY" and group:
            yield group
            group = []
        if card.keyword in ("DSTUDY", "DEFFECT", "DCUT", "ENDDSTUDY"):
            group.append(card)
        if card.keyword == "ENDDSTUDY":
            yield group
            group = []
    if group:
        yield group


def _around_slash(card: Card, words: Sequence[Word], notes: list[Note]) -> tuple[Sequence[Word], Word | None]:
    """The numbers before a slash, and the one after it."""
    before, rest = leading_numbers(words)
    after = None
    if rest and rest[0].text == "/":
        if len(rest) < 2 or not rest[1].numeric:
            raise rest[0].error("no number follows this slash", "Give one, or remove the slash.")
        after, rest = rest[1], rest[2:]
    notes += card.unread(rest)
    return before, after


def _by_facet(group: Sequence[Card], g: Basis) -> dict[int, Named]:
    found: dict[int, Named] = {}
    for effect in (effects.named(card, "$") for card in group if card.keyword == "DEFFECT"):
        effects.check_main(effect)
        if (f := effects.find(g.design.facets, effect.primary, effect.word)) in found:
            raise effect.word.error(
                f"this D study has a card for {effect.primary} already",
                "Keep one of them, or start another D study with DSTUDY.",
            )
        found[f] = effect
    return found


def _design(named: dict[int, Named], g: Design) -> Design:
    written = {f: effects.facets_in(g.facets, one.nests, one.word) for f, one in named.items()}
    design = Design(g.facets, tuple(written.get(f, nests) for f, nests in enumerate(g.nests)))
    for _ in g.facets:
        design = Design(g.facets, tuple(map(design.closure, design.nests)))
    for f, name in enumerate(g.facets):
        if f in design.nests[f]:
            raise _Impossible(f"{name} is nested in itself")
        if lost := g.nests[f] - design.nests[f]:
            raise _Impossible(f"{name} is nested in {listing(g.names(lost))}, and cannot become crossed")
    return design


def _study(name: str, group: Sequence[Card], g: Basis, notes: list[Note]) -> dict[str, Any]:
    named, names = _by_facet(group, g), g.design.facets
    lists, universes = [[size] for size in g.sizes], list(g.universes)
    for f, effect in named.items():
        sizes, universe = _around_slash(effect.card, effect.rest, notes)
        lists[f] = [word.size(least=1) for word in sizes] or lists[f]
        universes[f] = (universe.size() or math.inf) if universe else universes[f]
    cuts = _cuts(name, group, g, notes)
    design = _design(named, g.design)
    objects = [f for f, effect in named.items() if "$" in effect.marks]
    if len(objects) != 1:
        raise _Impossible("one DEFFECT card, and no more, must mark the object of measurement with $")
    if design.main(objects[0]) == design.residual:
        raise _Impossible("its object of measurement is the single score, so nothing is averaged over")
    for f in (f for f, universe in enumerate(universes) if universe > g.universes[f]):
        raise _Impossible(f"the universe of {names[f]} cannot grow beyond the G study's {g.universes[f]:g}")
    if absent := [names[f] for f in range(len(names)) if f not in named]:
        message = f"D study {name} has no DEFFECT card for {listing(absent)}, and takes the G study's."
        notes.append(group[0].note("deck_default", message))
    columns = _scenarios(name, lists, universes, notes)
    notes += _differences(name, design, objects[0])
    return {
        "name": name,
        "title": group[0].text if group[0].keyword == "DSTUDY" else "",
        "object": names[objects[0]],
        "design": design.notation() if design != g.design else None,
        "sizes": {n: sizes if len(sizes) > 1 else sizes[0] for n, sizes in zip(names, columns, strict=True)},
        "paired": len(columns[0]) > 1 or None,
        "universe": {names[f]: size for f, size in enumerate(universes) if size != g.universes[f]},
        **cuts,
    }


def _scenarios(
    name: str, lists: Sequence[list[int]], universes: Sequence[float], notes: list[Note]
) -> list[list[int]]:
    """Each facet's sizes. The lists are read side by side, and a short one repeats its last size."""
    rows = [[sizes[min(k, len(sizes) - 1)] for sizes in lists] for k in range(max(map(len, lists)))]
    fits = [all(n <= universe for n, universe in zip(row, universes, strict=True)) for row in rows]
    if not any(fits):
        raise _Impossible("a sample size is larger than its universe")
    if skipped := [f"{name}-{k:03}" for k, fit in enumerate(fits, 1) if not fit]:
        message = (
            f"Skipped, as in GENOVA, for a sample larger than its universe: {listing(skipped)}. The other "
            "scenarios of the set are numbered without gaps."
        )
        notes.append(Note("deck_skipped_study", message))
    return [[row[f] for row, fit in zip(rows, fits, strict=True) if fit] for f in range(len(lists))]


def _cuts(name: str, group: Sequence[Card], g: Basis, notes: list[Note]) -> dict[str, Any]:
    """As in GENOVA's listing, the first cut is the mean."""
    cuts: list[float] = []
    means: list[float] = []
    for card in group:
        if card.keyword == "DCUT":
            standard = bool(card.words) and card.words[0].key == "STAN"
            numbers, word = _around_slash(card, card.words[standard:], notes)
            cuts += _STANDARD_CUTS * (standard or not numbers) + [one.number() for one in numbers]
            means += [word.number()] if word else []
            if word and "." not in word.text:
                message = f"the mean {word.text} is used. GENOVA ignores one that has no decimal point."
                notes.append(card.note("deck_differs", message))
        elif card.keyword == "ENDDSTUDY":
            numbers, rest = leading_numbers([word for word in card.words if word.text != "/"])
            means += [word.number() for word in numbers[:1]]
            notes += card.unread([*numbers[1:], *rest])
    mean = means[-1] if means else g.mean
    if cuts and len(set(means)) > 1:
        notes.append(group[0].note("deck_unread", f"D study {name} takes the last of its means, {mean:g}."))
    if cuts and mean is None:
        message = (
            f"D study {name} has no Φ(λ), because no grand mean is given; GENOVA would take it to be 0. Give "
            "it after the cuts, as in DCUT 4 / 4.75."
        )
        notes.append(group[0].note("deck_differs", message))
    if not cuts or mean is None:
        return {}
    cuts = [mean] * all(not math.isclose(mean, cut, rel_tol=1e-12) for cut in cuts) + cuts
    return {"cut_scores": list(dict.fromkeys(cuts)), "mean": mean if means else None}


def _differences(name: str, design: Design, target: int) -> list[Note]:
    """Where GENOVA's listing is known to say something else."""
    if design.nests[target]:
        message = (
            "GENOVA does not support a nested object of measurement, so disregard what it prints for D "
            f"study {name}. The results here hold for the spec that the report shows."
        )
        return [Note("deck_differs", message)]
    # GENOVA lists the main effects first, and mixes up rows unless that order also rises in total indices.
    mains = [design.main(f) for f in design.residual]
    indices = [len(effect) for effect in (*mains, *(e for e in design.effects if e not in mains))]
    message = (
        f"With nesting like that of D study {name}, GENOVA 3.1 can put components or their standard errors "
        "in each other's rows, so its listing may differ."
    )
    return [Note("deck_differs", message)] * (indices != sorted(indices))
