"""Translate GENOVA's sets of D-study cards into a control file's D studies.

The third study of set 2, GENOVA's 002-003, becomes scenario 3 of the study called 002.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from genova_py.inputs.decks import effects, findings
from genova_py.inputs.decks.cards import Card, Word, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.translation import Placed
from genova_py.model.design import Design
from genova_py.model.findings import Finding

_KEYWORDS = ("DSTUDY", "DEFFECT", "DCUT", "ENDDSTUDY")
_STANDARD_CUTS = [k / 10 for k in range(11)]


@dataclass(frozen=True)
class Basis:
    """What a D study needs of the G study, with the facets in the order of their cards."""

    design: Design
    sizes: Sequence[int]
    universes: Sequence[float]
    mean: float | None


class _Impossible(Exception):
    """A set that is well written, but asks for what the G study cannot give."""

    def __init__(self, reason: str, **facts: Any) -> None:
        """The arguments are fields of `findings.SkippedStudy`."""
        self.reason, self.facts = reason, facts


def translate(
    cards: Sequence[Card], g: Basis, target: str, default: bool, noticed: list[Finding]
) -> list[Placed]:
    """Return the control keys of each D study, and add findings to the list given.

    The default study is put first if `default` asks for it, or if the deck has no other. `target` is its
    object of measurement.
    """
    found = []
    for number, group in enumerate(effects.study_sets(cards, _KEYWORDS), 1):
        name, own = f"{number:03}", list[Finding]()
        try:
            found.append(Placed(_study(name, group, g, own), group[0].place))
            noticed += own
        except _Impossible as why:
            noticed.append(findings.SkippedStudy(group[0].line, name, why.reason, **why.facts))
    if default or not found:
        found.insert(0, Placed({"name": "000", "object": target}, cards[0].place))
    if default:
        noticed += _differences("000", g.design, g.design.facet(target))
    elif found[0].value["name"] == "000":
        noticed.append(findings.DefaultStudyAdded(target))
    return found


def _around_slash(
    card: Card, words: Sequence[Word], noticed: list[Finding]
) -> tuple[Sequence[Word], Word | None]:
    """Return the numbers before a slash, and the one after it."""
    before, rest = leading_numbers(words)
    after = None
    if rest and rest[0].text == "/":
        if len(rest) < 2 or not rest[1].numeric:
            raise rest[0].error("no number follows this slash", "Give one, or remove the slash.")
        after, rest = rest[1], rest[2:]
    noticed += card.unread(rest)
    return before, after


def _design(named: dict[int, Named], g: Design) -> Design:
    """Return the D study's design: the G study's, with any nesting that the cards add."""
    design = effects.nested_as_written(named, g)
    for f, name in enumerate(g.facets):
        if f in design.nests[f]:
            raise _Impossible("nested_in_itself", facet=name)
        if lost := g.nests[f] - design.nests[f]:
            raise _Impossible("uncrossed", facet=name, nests=g.names(lost))
    return design


def _study(name: str, group: Sequence[Card], g: Basis, noticed: list[Finding]) -> dict[str, Any]:
    """Return the control keys for one set of cards."""
    named, names = effects.by_facet(group, g.design, "$"), g.design.facets
    lists, universes = [[size] for size in g.sizes], list(g.universes)
    for f, effect in named.items():
        sizes, universe = _around_slash(effect.card, effect.rest, noticed)
        lists[f] = [word.size(least=1) for word in sizes] or lists[f]
        universes[f] = (universe.size() or math.inf) if universe else universes[f]
    cuts = _cuts(name, group, g, noticed)
    design = _design(named, g.design)
    objects = [f for f, effect in named.items() if "$" in effect.marks]
    if len(objects) != 1:
        raise _Impossible("no_object")
    if design.main(objects[0]) == design.residual:
        raise _Impossible("single_score")
    for f in (f for f, universe in enumerate(universes) if universe > g.universes[f]):
        raise _Impossible("universe_grows", facet=names[f], universe=g.universes[f])
    if absent := [names[f] for f in range(len(names)) if f not in named]:
        noticed.append(findings.FacetsWithoutCard(group[0].line, name, absent))
    columns = _scenarios(name, lists, universes, noticed)
    noticed += _differences(name, design, objects[0])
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
    name: str, lists: Sequence[list[int]], universes: Sequence[float], noticed: list[Finding]
) -> list[list[int]]:
    """Return each facet's size in every scenario that fits its universe.

    The lists are read side by side, and a short one repeats its last size.
    """
    rows = [[sizes[min(k, len(sizes) - 1)] for sizes in lists] for k in range(max(map(len, lists)))]
    fits = [all(n <= universe for n, universe in zip(row, universes, strict=True)) for row in rows]
    if not any(fits):
        raise _Impossible("sample_too_large")
    if skipped := [k for k, fit in enumerate(fits, 1) if not fit]:
        noticed.append(findings.SkippedScenarios(name, skipped))
    return [[row[f] for row, fit in zip(rows, fits, strict=True) if fit] for f in range(len(lists))]


def _cuts(name: str, group: Sequence[Card], g: Basis, noticed: list[Finding]) -> dict[str, Any]:
    """Return a set's keys for Φ(λ). As in GENOVA's listing, the first cut is the mean."""
    cuts: list[float] = []
    means: list[float] = []
    for card in group:
        if card.keyword == "DCUT":
            standard = bool(card.words) and card.words[0].key == "STAN"
            numbers, word = _around_slash(card, card.words[standard:], noticed)
            if standard or not numbers:
                cuts += _STANDARD_CUTS
            cuts += [one.number() for one in numbers]
            means += [word.number()] if word else []
            if word and "." not in word.text:
                noticed.append(findings.MeanWithoutPoint(card.line, word.text))
        elif card.keyword == "ENDDSTUDY":
            numbers, rest = leading_numbers([word for word in card.words if word.text != "/"])
            means += [word.number() for word in numbers[:1]]
            noticed += card.unread([*numbers[1:], *rest])
    mean = means[-1] if means else g.mean
    if cuts and len(set(means)) > 1:
        noticed.append(findings.SeveralMeans(group[0].line, name, means[-1]))
    if cuts and mean is None:
        noticed.append(findings.CutsWithoutMean(group[0].line, name))
    if not cuts or mean is None:
        return {}
    if not any(math.isclose(mean, cut, rel_tol=1e-12) for cut in cuts):
        cuts.insert(0, mean)
    return {"cut_scores": list(dict.fromkeys(cuts)), "mean": mean if means else None, "mean_error": "d_study"}


def _differences(name: str, design: Design, target: int) -> list[Finding]:
    """Return findings where GENOVA's listing of this D study is known to differ from ours."""
    if design.nests[target]:
        return [findings.NestedObject(name)]
    # GENOVA lists the main effects first, and mixes up rows unless that order also rises in total indices.
    mains = [design.main(f) for f in design.residual]
    indices = [len(effect) for effect in (*mains, *(e for e in design.effects if e not in mains))]
    return [] if indices == sorted(indices) else [findings.RowsMixedUp(name)]
