"""Translate a run of urGENOVA: unbalanced designs, random facets, and a G study only."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from genova_py.errors import at
from genova_py.inputs.decks import effects, findings
from genova_py.inputs.decks.cards import Card, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.records.process import (
    Arrangement,
    Sources,
    delete_by_sum,
    only,
    read_scores,
    screened,
)
from genova_py.inputs.decks.translation import Translation
from genova_py.model.design import Design, FacetSet
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, Size
from genova_py.model.sequences import count_scores

_TAKE_A_NUMBER = ("NREC", "SECI", "DSUM")
_SWITCHES = ("ET", "EMS", "SAT", "TIME", "NOBA", "SUMM", "DEBU")
_LARGE_OFFSET = 40  # standard deviations; from here, single precision costs a variance its fourth digit


@dataclass
class _Options:
    """The settings of a run's OPTIONS cards. `given` has each one's number, or 1 for a switch."""

    given: dict[str, float] = field(default_factory=dict)
    noticed: list[Finding] = field(default_factory=list)

    def read(self, card: Card) -> None:
        words, unread = iter(card.words), []
        for word in words:
            if word.quoted:
                self.noticed.append(findings.OutputFile(card.line, word.bare))
            elif word.key in _TAKE_A_NUMBER:
                if (value := next(words, None)) is None:
                    raise word.error(
                        f"{word.key} needs a number", "Write it as in NREC 5, SECI .8 or DSUM 0."
                    )
                self.given[word.key] = value.number()
                if word.key == "SECI" and not 0 < value.number() < 1:
                    raise value.error("this is not an interval's level", "Give a fraction, as in SECI .8.")
            elif word.key in _SWITCHES:
                self.given[word.key] = 1
            else:
                unread.append(word)
        self.noticed += card.unread(unread)

    def uncertainty(self, balanced: bool) -> dict[str, object]:
        """Return the control key `uncertainty` that SECI and SAT ask for."""
        if "SECI" not in self.given:
            return {}
        if not balanced:
            return {"level": self.given["SECI"]}
        methods = ["ting", "satterthwaite", "robust"] if "SAT" in self.given else ["ting", "robust"]
        return {"level": self.given["SECI"], "methods": methods, "df_plus_2": True}


def _sizes(design: Design, mains: Sequence[Named], noticed: list[Finding]) -> list[Size]:
    """Return each facet's number of levels, or that number in each of its nests."""
    found: list[Size] = []
    for f, effect in enumerate(mains):
        numbers, rest = leading_numbers(effect.rest)
        with at(effect.card.place):
            nests = _nests(design, found, f)
        if len(numbers) < nests and len(numbers) != 1:
            raise effect.card.error(
                f"{effect.word.text} has {len(numbers):,} sizes for {nests:,} nests"
                if design.nests[f]
                else f"{effect.word.text} has no size",
                "Give the number of levels; for a nested effect, one for each nest, in the order of the "
                "data.",
            )
        if len(numbers) > nests and design.nests[f]:
            noticed.append(findings.SurplusSizes(effect.card.line, effect.word.text, len(numbers), nests))
            numbers = numbers[:nests]
        noticed += effect.card.unread([*numbers[nests:], *rest])
        sizes = tuple(word.size(least=not design.nests[f]) for word in numbers[:nests])
        if not max(sizes):
            raise effect.card.error(f"{effect.word.text} has no levels", "Give sizes above 0.")
        found.append(sizes if len(set(sizes)) > 1 else sizes[0])
    return found


def _nests(design: Design, sizes: Sequence[Size], facet: int) -> int:
    """Return how many cells a facet's nests have."""
    outer = [f for f in range(facet) if f in design.nests[facet]]
    return count_scores(design, outer, dict(enumerate(sizes))) if outer else 1


def _differences(data: Observations, options: _Options) -> list[Finding]:
    """Return findings where urGENOVA's listing is known to differ from ours."""
    design, found = data.design, list[Finding]()
    replicated = any(design.main(f) == design.residual for f in design.order)
    if replicated and data.empty_cells:
        found.append(findings.EmptyAmongReplicates())
    if abs(data.mean) > _LARGE_OFFSET * data.centred.std() > 0:
        found.append(findings.LargeOffset())
    if data.mean < -5e-6:
        found.append(findings.NegativeMean())
    if "SECI" in options.given and not data.balanced:
        found.append(findings.UnbalancedIntervals())
    return found


def translate(cards: Sequence[Card], sources: Sources) -> Translation:
    """Return one run's cards as control keys and scores."""
    options = _Options()
    for card in cards:
        if card.keyword == "OPTIONS":
            options.read(card)
        elif card.keyword not in ("GSTUDY", "EFFECT", "FORMAT", "PROCESS"):
            options.noticed.append(findings.ForeignCard(card.line, card.keyword, "urGENOVA"))
    noticed = options.noticed
    mains = [effects.named(card, "*") for card in cards if card.keyword == "EFFECT"]
    if not mains:
        only(cards, "EFFECT", "EFFECT * p 10")
    declared = effects.declared(mains, cased=True)
    for effect, name in zip(mains, declared.facets, strict=True):
        if name != effect.primary:
            noticed.append(findings.RenamedFacet(effect.card.line, effect.primary, name))
    arrangement = Arrangement(declared, _sizes(declared, mains, noticed), effects.starred(mains))
    single = FacetSet(f for f, size in enumerate(arrangement.sizes) if np.max(size) == 1)
    design = effects.as_written(declared.without(single), cards[0])
    if single:
        noticed.append(findings.DroppedFacets(declared.names(single)))
    scores, counts = read_scores(cards, sources, arrangement.counts, genova=False)
    noticed += scores.findings
    if "DSUM" in options.given:
        noticed.append(delete_by_sum(scores.values, counts, options.given["DSUM"], cards[0]))
    noticed += screened(scores)
    data = arrangement.observe(design, scores.values)
    target = effects.default_object(design, declared.facets[arrangement.star])
    keys = {
        "title": cards[0].text if cards[0].keyword == "GSTUDY" else "",
        "design": design.notation(),
        "object": target,
        "negative": "keep",
        "uncertainty": options.uncertainty(data.balanced),
        "diagnostics": ["means"],
        "show": [table for key, table in (("ET", "expected_t"), ("EMS", "ems")) if key in options.given],
    }
    reading = findings.ReadAsUrgenova(target)
    return Translation(keys, data, (reading, *noticed, *_differences(data, options)), cards[0].place)
