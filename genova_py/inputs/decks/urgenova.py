"""A run of urGENOVA: unbalanced designs, random facets, and a G study only."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from genova_py.errors import Note, at, listing, shorten
from genova_py.inputs.decks import effects
from genova_py.inputs.decks.cards import Card, leading_numbers
from genova_py.inputs.decks.effects import Named
from genova_py.inputs.decks.process import Arrangement, Sources, only, read_scores, screened
from genova_py.inputs.decks.translation import Translation
from genova_py.model.design import Design, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations, Size, count_scores

_TAKE_A_NUMBER = ("NREC", "SECI", "DSUM")
_SWITCHES = ("ET", "EMS", "SAT", "TIME", "NOBA", "SUMM", "DEBU")
_LARGE_OFFSET = 40  # standard deviations; from here, single precision costs a variance its fourth digit


@dataclass
class _Options:
    given: dict[str, float] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def read(self, card: Card) -> None:
        words, unread = iter(card.words), []
        for word in words:
            if word.quoted:
                message = f'"{shorten(word.bare)}" is not written. To save the results, give --out DIR.'
                self.notes.append(card.note("deck_output", message))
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
        self.notes += card.unread(unread)

    def uncertainty(self, balanced: bool) -> dict[str, object]:
        if "SECI" not in self.given:
            return {}
        if not balanced:
            return {"level": self.given["SECI"]}
        methods = ["ting", *["satterthwaite"] * ("SAT" in self.given), "robust"]
        return {"level": self.given["SECI"], "methods": methods, "df_plus_2": True}


def _sizes(design: Design, mains: Sequence[Named], notes: list[Note]) -> list[Size]:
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
            raise numbers[nests].error(
                f"{effect.word.text} has {len(numbers):,} sizes for {nests:,} nests",
                "Give one size for each nest, in the order of the data.",
            )
        notes += effect.card.unread([*numbers[nests:], *rest])
        sizes = tuple(word.size(least=not design.nests[f]) for word in numbers[:nests])
        if not max(sizes):
            raise effect.card.error(f"{effect.word.text} has no levels", "Give sizes above 0.")
        found.append(sizes if len(set(sizes)) > 1 else sizes[0])
    return found


def _nests(design: Design, sizes: Sequence[Size], facet: int) -> int:
    """How many cells a facet's nests have."""
    outer = [f for f in range(facet) if f in design.nests[facet]]
    return count_scores(design, outer, dict(enumerate(sizes))) if outer else 1


def _delete(values: Array, counts: Array, total: float, card: Card) -> Note:
    """DSUM: mark as missing the scores of each record that has this sum."""
    record = np.repeat(np.arange(len(counts)), counts)
    sums, sizes = (np.bincount(record, one, len(counts)) for one in (values, np.abs(values)))
    deleted = (np.abs(sums - total) <= 1e-12 * sizes) & (counts > 0) & np.isfinite(sums)
    if deleted[record].all():
        raise card.error(f"every record sums to {total:g}, so DSUM leaves no scores", "Remove DSUM.")
    values[deleted[record]] = np.nan
    which = listing((np.flatnonzero(deleted) + 1).tolist()) or "none"
    return Note("deck_dsum", f"DSUM leaves out the records that sum to {total:g}: {which}.")


def _differences(data: Observations, options: _Options) -> list[Note]:
    """Where urGENOVA's listing is known to say something else."""
    design, found = data.design, []
    replicated = any(design.main(f) == design.residual for f in design.order)
    if replicated and data.empty_cells:
        found.append(
            "urGENOVA counts an empty cell as filled when other cells hold replicates. Here it is empty, so "
            "the degrees of freedom and the components differ from urGENOVA's."
        )
    if abs(data.mean) > _LARGE_OFFSET * data.centred.std() > 0:
        found.append(
            "The scores lie far from 0 for their spread. urGENOVA works in single precision and loses digits "
            "on such scores, so its components may differ from these."
        )
    if data.mean < -5e-6:
        found.append("The grand mean is negative. urGENOVA prints it without its sign.")
    if "SECI" in options.given and not data.balanced:
        found.append("urGENOVA gives no standard errors or intervals for unbalanced data; these are robust.")
    return [Note("deck_differs", message) for message in found]


def translate(cards: Sequence[Card], sources: Sources) -> Translation:
    options = _Options()
    for card in cards:
        if card.keyword == "OPTIONS":
            options.read(card)
        elif card.keyword not in ("GSTUDY", "EFFECT", "FORMAT", "PROCESS"):
            options.notes.append(card.note("deck_unread", f"urGENOVA has no {card.keyword} card; skipped."))
    notes = options.notes
    mains = [effects.named(card, "*") for card in cards if card.keyword == "EFFECT"]
    if not mains:
        only(cards, "EFFECT", "EFFECT * p 10")
    declared = effects.declared(mains, cased=True)
    for effect, name in zip(mains, declared.facets, strict=True):
        if name != effect.primary:
            message = f"{effect.primary} is called {name} here, since facets must differ in more than case."
            notes.append(effect.card.note("deck_renamed", message))
    arrangement = Arrangement(declared, _sizes(declared, mains, notes), effects.starred(mains))
    single = FacetSet(f for f, size in enumerate(arrangement.sizes) if np.max(size) == 1)
    design = effects.as_written(declared.without(single), cards[0])
    if single:
        message = (
            "Left out of the design, as in urGENOVA, for having no more than one level in any nest: "
            f"{listing(declared.names(single))}."
        )
        notes.append(Note("deck_dropped", message))
    scores, counts = read_scores(cards, sources, arrangement, genova=False)
    notes += scores.notes
    if "DSUM" in options.given:
        notes.append(_delete(scores.values, counts, options.given["DSUM"], cards[0]))
    notes += screened(scores)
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
    reading = Note(
        "deck",
        "Read as a urGENOVA deck, so negative estimates are kept. urGENOVA has no D study: the one shown has "
        f"the observed design, with {target} as the object of measurement.",
    )
    return Translation(keys, data, (reading, *notes, *_differences(data, options)), cards[0].place)
