"""Read the records of an mGENOVA run into each variable's observations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.errors import Place
from genova_py.inputs.decks.cards import Block, Card, leading_numbers
from genova_py.inputs.decks.mgenova import findings
from genova_py.inputs.decks.mgenova.options import Options
from genova_py.inputs.decks.records.layouts import Scores
from genova_py.inputs.decks.records.process import (
    Arrangement,
    Sources,
    delete_by_sum,
    only,
    read_scores,
    screened,
)
from genova_py.model.design import Design
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations, Size


@dataclass
class _Records:
    """How a record is divided among the variables. Without ORDER, each has its scores in turn."""

    each: Sequence[Arrangement]
    order: Card | None

    def counts(self, block: Block) -> Array:
        """Return the number of values in each record, and note which of them are each variable's scores."""
        own = np.array([one.counts(block) for one in self.each])  # (variables, records)
        counts, variable = (
            own.sum(axis=0),
            np.repeat(np.tile(np.arange(len(own)), own.shape[1]), own.T.ravel()),
        )
        index = np.arange(len(variable))
        if self.order:
            positions = _positions(self.order, own)
            counts = np.maximum(counts, positions.max())
            index = (np.arange(len(counts))[:, None] * counts[0] + positions - 1).ravel()
        self.indices = [index[variable == v] for v in range(len(own))]
        return np.asarray(counts)


def _positions(card: Card, counts: Array) -> Array:
    """Return the positions on an ORDER card, which count from 1."""
    if (counts != counts[:, :1]).any():
        raise card.error(
            "ORDER cannot describe records of unequal lengths", "Remove it, and reorder the records."
        )
    numbers, rest = leading_numbers(card.words)
    if rest or len(numbers) != counts[:, 0].sum():
        raise card.error(
            f"ORDER has {len(numbers):,} positions for the {counts[:, 0].sum():,} scores of a record",
            "Give the positions of the first variable's scores, then of the second's, and nothing else.",
        )
    seen: dict[int, None] = {}
    for word in numbers:
        if (position := word.size(least=1)) in seen:
            raise word.error(f"position {position} is given twice", "Give each score its own position.")
        seen[position] = None
    return np.array(list(seen))


def read_variables(
    cards: Sequence[Card],
    sources: Sources,
    design: Design,
    arrangements: Sequence[Arrangement],
    options: Options,
    noticed: list[Finding],
) -> list[Observations]:
    """Return each variable's observations in `design`, without the records that VALID and DSUM delete."""
    ordered = any(card.keyword == "ORDER" for card in cards)
    records = _Records(arrangements, only(cards, "ORDER", "") if ordered else None)
    scores, counts = read_scores(cards, sources, records.counts, genova=False)
    noticed += scores.findings
    if "VALID" in options:
        nested = any(0 in nests for nests in arrangements[0].design.nests)  # i:p and (p:c) x i
        noticed.append(_delete_invalid(scores.values, counts, options, ignored_there=nested))
    if "DSUM" in options:
        noticed.append(delete_by_sum(scores.values, counts, options["DSUM"][0].number(), cards[0]))
    found = []
    for arrangement, index in zip(arrangements, records.indices, strict=True):

        def place(k: int, index: Array = index) -> Place:
            return scores.place(int(index[k]))

        noticed += screened(Scores(scores.values[index], place, []))
        found.append(arrangement.observe(design, scores.values[index]))
    return found


def _delete_invalid(values: Array, counts: Array, options: Options, ignored_there: bool) -> Finding:
    """Mark as missing the scores of each record that has a value outside the range of VALID."""
    low, high = (word.number() for word in options["VALID"])
    record = np.repeat(np.arange(len(counts)), counts)
    deleted = np.unique(record[(values < low) | (values > high)])
    if len(deleted) == len(counts):
        raise options["VALID"][0].error(
            f"every record has a value outside {low:g} to {high:g}, so VALID leaves no scores",
            "Give the lowest valid score and then the highest.",
        )
    values[np.isin(record, deleted)] = np.nan
    return findings.InvalidRecords(low, high, (deleted + 1).tolist(), ignored_there)


def sizes_left(design: Design, data: Observations) -> Mapping[int, Size]:
    """Return the sizes of a variable's observations, for the facets as `design` numbers them."""
    found: dict[int, Size] = {}
    for f, name in enumerate(design.facets):
        counts = tuple(data.levels_within(data.design.facet(name)).tolist())
        found[f] = counts if len(set(counts)) > 1 else counts[0]
    return found
