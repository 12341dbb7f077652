"""Scores with their levels coded as integers: what every reader makes and every estimator takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError
from genova_py.model.codes import blocks, combine, numbered, rank_within, renumber, sort_keys
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet
from genova_py.model.design.expectation import Array

Size = int | tuple[int, ...]
"""A facet's number of levels, or that number in each of its nests."""


class Cells:
    """The cells of an effect that hold a score."""

    def __init__(self, of: Array, counts: Array, sample: Array) -> None:
        self.of = of  # (scores,) the cell of each score
        self.counts = counts  # (cells,) scores in each cell
        self.sample = sample  # (cells,) the index of one score in each cell


class RepeatedCell(GenovaError):
    """Two scores share a cell. `rows` are their indices in the input."""

    rows: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Observations:
    """Scores in one canonical order: by level, with the facets slowest first in `design.order`.

    A level's position counts from 0 within its nest, and `shape` bounds the positions. Balanced data store
    no positions, since the order implies them. Cells of an effect are numbered in the same order, and
    `labels[f]` names each cell of f's main effect by an index into `names[f]`.
    """

    design: Design
    scores: Array
    shape: tuple[int, ...]
    stored: tuple[Array, ...] | None
    labels: tuple[Array, ...]
    names: tuple[Sequence[str], ...]
    _cells: dict[Effect, Cells] = field(default_factory=dict, repr=False)

    @property
    def balanced(self) -> bool:
        return self.stored is None

    @cached_property
    def mean(self) -> float:
        return self._centring[0]

    @property
    def centred(self) -> Array:
        """The scores less their mean."""
        return self._centring[1]

    @cached_property
    def _centring(self) -> tuple[float, Array]:
        # Subtracting a score first is exact for scores with a large offset, and for constant ones.
        centred = self.scores - self.scores[0]
        shift = centred.mean()
        centred -= shift
        return float(self.scores[0] + shift), centred

    @property
    def values(self) -> Array:
        """The scores as they are held: in any order, in any type, and perhaps with NaN among them."""
        return self.scores

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The lowest and the highest score."""
        return float(self.scores.min()), float(self.scores.max())

    @cached_property
    def sum_of_squares(self) -> float:
        """The sum of the squared centred scores."""
        return float((self.centred**2).sum())

    @cached_property
    def binary(self) -> bool:
        """Whether the scores take exactly two values."""
        low, high = self.extremes
        return bool(
            low < high and all(((s == low) | (s == high)).all() for s in (self.scores[:99], self.scores))
        )

    @property
    def size(self) -> int:
        """The number of scores."""
        return len(self.scores)

    @property
    def grid(self) -> Array:
        """Balanced scores as they are, with one axis for each facet, in the design's order."""
        order = self.design.order
        return self.scores.reshape([self.shape[f] for f in order]).transpose(np.argsort(order))

    def table(self) -> Array:
        """Return balanced, centred scores with one axis for each facet, in the design's order."""
        order = self.design.order
        return self.centred.reshape([self.shape[f] for f in order]).transpose(np.argsort(order))

    def positions(self, facet: int) -> Array:
        """Return, for each score, the position of its level of a facet within its nest."""
        if self.stored is not None:
            return self.stored[facet]
        order = self.design.order
        axis = np.arange(self.shape[facet]).reshape([-1 if f == facet else 1 for f in order])
        return np.broadcast_to(axis, [self.shape[f] for f in order]).ravel()

    def cells(self, effect: Effect) -> Cells:
        """Return which cell of an effect each score is in, and how many scores each cell holds."""
        if effect not in self._cells:
            self._cells[effect] = self._find_cells(effect)
        return self._cells[effect]

    def _find_cells(self, effect: Effect) -> Cells:
        size = len(self.scores)
        if not effect:
            return Cells(np.zeros(size, dtype=np.intp), np.array([float(size)]), np.zeros(1, dtype=np.intp))
        if effect == self.design.residual:
            each = np.arange(size)
            return Cells(each, np.ones(size), each)
        last = next(f for f in reversed(self.design.order) if f in effect)
        outer, width = self.cells(effect.minus(last)), self.shape[last]
        codes = renumber(outer.of * width + self.positions(last), len(outer.counts) * width)[0]
        counts = np.bincount(codes).astype(float)
        sample = np.empty(len(counts), dtype=np.intp)
        sample[codes] = self.cells(self.design.residual).of
        return Cells(codes, counts, sample)

    def count(self, effect: Effect) -> int:
        """Return how many cells of an effect hold a score."""
        if self.balanced:
            return effect.product(self.shape)
        return len(self.cells(effect).counts)

    def parents(self, inner: Effect, outer: Effect) -> Array:
        """Return, for each cell of `inner`, the cell of `outer` that it lies in."""
        if self.balanced and outer <= inner:
            axes = [f for f in self.design.order if f in inner]
            sizes = [self.shape[f] if f in outer else 1 for f in axes]
            cells = np.arange(self.count(outer)).reshape(sizes)
            return np.broadcast_to(cells, [self.shape[f] for f in axes]).flatten()
        of = self.cells(outer).of
        return of if inner == self.design.residual else np.asarray(of[self.cells(inner).sample])

    def totals(self, effect: Effect) -> Array:
        """Return the total of the centred scores in each cell of an effect."""
        return np.bincount(self.cells(effect).of, self.centred)

    def carried(self, values: Array, source: Effect, target: Effect) -> Array:
        """Give each score the value of its cell of `source`, and return the total in each cell of `target`.

        `values` is (cells,), or (cells, k) for several at once.
        """
        if values.ndim > 1:
            return np.column_stack([self.carried(column, source, target) for column in values.T])
        return np.bincount(self.cells(target).of, values[self.cells(source).of])

    def levels_within(self, facet: int, context: FacetSet = NO_FACETS) -> Array:
        """Return how many levels of a facet each cell of its nests and of the context holds."""
        outer = self.design.nests[facet] | context
        if self.balanced:
            return np.array([self.shape[facet]])
        return np.bincount(self.parents(outer.plus(facet), outer))

    @cached_property
    def empty_cells(self) -> int:
        """Cells of the design that hold no score, given the levels that occur."""
        design, size = self.design, self.size
        if self.balanced:
            return 0
        # A facet nested in all the others counts replicates: only the cells that hold them can be empty.
        facets = [f for f in design.order if design.main(f) != design.residual]
        filled = size if len(facets) == len(design.facets) else self.count(FacetSet(facets))
        nests = design.nesting(FacetSet(facets))
        if nests.product(self.shape) > 20 * size + 10**6:
            mean_sizes = (self.count(design.main(f)) / self.count(design.nests[f]) for f in facets)
            return max(0, round(math.prod(mean_sizes)) - filled)
        # Lay the nests out in full; each other facet then multiplies the cells by its levels there.
        possible = np.ones([self.shape[f] if f in nests else 1 for f in range(len(design.facets))])
        for f in facets:
            effect = design.main(f) & nests
            factor = np.zeros([n if g in effect else 1 for g, n in enumerate(self.shape)])
            sample = self.cells(design.main(f)).sample
            index = [self.positions(g)[sample] * (g in effect) for g in range(factor.ndim)]
            np.add.at(factor, tuple(index), 1)
            possible *= factor
        return int(possible.sum()) - filled

    def level_codes(self, facet: int) -> Array:
        """Return, for each score, the index of its label in `names[facet]`."""
        return np.asarray(self.labels[facet][self.cells(self.design.main(facet)).of])

    def cell_labels(self, effect: Effect, facets: Effect) -> list[str]:
        """Return, for each cell of an effect, the labels of some of its facets, outermost first."""
        columns = [
            [self.names[f][k] for k in self.labels[f][self.parents(effect, self.design.main(f))].tolist()]
            for f in self.design.order
            if f in facets
        ]
        return ["/".join(row) for row in zip(*columns, strict=True)] if columns else [""] * self.count(effect)

    def select(self, keep: Array | slice = slice(None), dropped: FacetSet = NO_FACETS) -> Observations:
        """Return some of the scores, perhaps without facets that tell none of them apart."""
        kept = self.design.residual - dropped
        codes = [self.level_codes(f)[keep] for f in kept]
        return observe(self.design.without(dropped), self.scores[keep], codes, [self.names[f] for f in kept])

    def of_levels(self, facet: int, chosen: Array) -> Observations:
        """Return the scores of some levels of a facet. `chosen` marks the cells of its main effect."""
        return self.select(np.flatnonzero(chosen[self.cells(self.design.main(facet)).of]))

    def with_scores(self, scores: Array) -> Observations:
        """Return other scores in the same cells."""
        return Observations(
            self.design, scores, self.shape, self.stored, self.labels, self.names, self._cells
        )


class Levels(NamedTuple):
    """Some facets' levels, in the terms of `Observations`. `positions` has an entry for each score."""

    positions: dict[int, Array]
    shape: dict[int, int]
    labels: dict[int, Array]
    names: Sequence[Sequence[str]]


def find_levels(
    design: Design,
    facets: Effect,
    scores: Array,
    codes: Sequence[Array | None],
    names: Sequence[Sequence[str]],
) -> Levels:
    """Return the levels that label codes stand for. A facet without codes counts the scores in a cell."""
    size = len(scores)
    positions: dict[int, Array] = {}
    shape: dict[int, int] = {}
    labels: dict[int, Array] = {}
    names = list(names)
    for f in (f for f in design.order if f in facets):
        outer = [g for g in design.order if g in design.nests[f]]
        code, width = codes[f], len(names[f])
        if code is not None and not outer:
            positions[f], labels[f] = renumber(code, width)
            shape[f] = len(labels[f])
            continue
        nest = renumber(*combine([positions[g] for g in outer], [shape[g] for g in outer], size))[0]
        if code is None:
            order = np.lexsort((scores, nest))
            code = np.empty(size, dtype=np.intp)
            code[order] = rank_within(nest[order])
            names[f] = numbered(width := int(code.max()) + 1)
        level, keys = renumber(nest * width + code, (int(nest.max()) + 1) * width)
        within = rank_within(keys // width)
        positions[f], labels[f], shape[f] = within[level], keys % width, int(within.max()) + 1
    return Levels(positions, shape, labels, names)


def observe(
    design: Design, scores: Array, codes: Sequence[Array | None], names: Sequence[Sequence[str]]
) -> Observations:
    """Return observations from each score's label codes, or raise `RepeatedCell`.

    A facet without codes counts the scores in a cell.
    """
    size = len(scores)
    positions, shape, labels, names = find_levels(design, design.residual, scores, codes, names)
    facets = range(len(design.facets))
    keys, bound = combine(
        [positions[f] for f in design.order], [shape[f] for f in design.order], size, narrow=True
    )
    coded = tuple(shape[f] for f in facets), tuple(labels[f] for f in facets), tuple(names)
    if bound == size == math.prod(coded[0]):
        table = np.full(size, np.nan)
        for block in blocks(size):
            table[keys[block]] = scores[block]
        if not np.isnan(table).any():
            return Observations(design, table, coded[0], None, *coded[1:])
    order, ordered = sort_keys(keys, bound)
    if (repeats := np.flatnonzero(ordered[1:] == ordered[:-1])).size:
        repeated = np.flatnonzero(np.isin(keys, keys[order[repeats]]))
        first, second = np.flatnonzero(keys == keys[repeated[0]])[:2].tolist()
        error = RepeatedCell(f"{len(repeats):,} of the scores repeat a cell")
        error.rows = first, second
        raise error
    stored = tuple(positions[f][order] for f in facets)
    return Observations(design, scores[order], coded[0], stored, *coded[1:])
