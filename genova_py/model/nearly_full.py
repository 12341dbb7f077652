"""A large table of any design that lacks only a handful of scores."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import Grid
from genova_py.model.observations import Observations, observe

_PIECE = 2**17  # cells that are turned into float64 at one time


class NearlyFull(Grid):
    """The scores of a balanced grid, less those in a few cells.

    `filled` is that grid, with one and the same score standing in every gap, and `gaps` has each facet's
    positions of the gaps. Counts and totals are the grid's less the gaps', so they are exact.
    """

    filled: Grid
    gaps: tuple[Array, ...]

    def __init__(self, filled: Grid, gaps: Sequence[Array]) -> None:
        super().__init__(filled.design, filled.grid, filled.labels, filled.names)
        vars(self).update(filled=filled, gaps=tuple(gaps))

    @property
    def balanced(self) -> bool:
        return False

    @property
    def empty_cells(self) -> int:
        return len(self.gaps[0])

    @property
    def size(self) -> int:
        return self.filled.size - self.empty_cells

    @property
    def leaves_every_cell_a_score(self) -> bool:
        """Whether every cell of every effect but the residual still holds a score, as the counts assume."""
        return all(
            np.unique(self._cells_of_gaps(effect), return_counts=True)[1].max()
            < self.filled.size // self.count(effect)
            for effect in self.design.effects[:-1]
        )

    @cached_property
    def _stand_in(self) -> float:
        return float(self._table[tuple(own[0] for own in self.gaps)])

    @cached_property
    def mean(self) -> float:
        return self.filled.mean + (self.filled.mean - self._stand_in) * self.empty_cells / self.size

    @cached_property
    def sum_of_squares(self) -> float:
        whole = sum(float(np.square(piece.astype(float) - self.mean).sum()) for piece in self._flat())
        return whole - self.empty_cells * (self._stand_in - self.mean) ** 2

    def _present(self) -> Array:
        """Return which cells hold a score, with the facets in the order of the list of scores."""
        present = np.ones([self.shape[f] for f in self.design.order], dtype=bool)
        present[tuple(self.gaps[f] for f in self.design.order)] = False
        return present

    @cached_property
    def scores(self) -> Array:
        return np.asarray(self._table.transpose(self.design.order)[self._present()].astype(float))

    @cached_property
    def stored(self) -> tuple[Array, ...] | None:
        positions = dict(zip(self.design.order, np.nonzero(self._present()), strict=True))
        return tuple(positions[f].astype(np.int32) for f in self.design.residual)

    def part(self, kept: Sequence[Array]) -> Array:
        table = super().part(kept)
        inside = np.logical_and.reduce(
            [np.isin(own, some) for own, some in zip(self.gaps, kept, strict=True)]
        )
        table[
            tuple(np.searchsorted(some, own[inside]) for own, some in zip(self.gaps, kept, strict=True))
        ] = np.nan
        return table

    def of_levels(self, facet: int, chosen: Array) -> Observations:
        design = self.design
        if design.nests[facet]:
            return super().of_levels(facet, chosen)
        kept = [np.flatnonzero(chosen) if f == facet else np.arange(n) for f, n in enumerate(self.shape)]
        table = self.part(kept)
        index = np.nonzero(~np.isnan(table))
        positions = [some[own] for some, own in zip(kept, index, strict=True)]
        codes = [self.labels[f][self._cell_numbers(positions, design.main(f))] for f in design.residual]
        return observe(design, table[index], codes, self.names)

    def _cell_numbers(self, positions: Sequence[Array], effect: Effect) -> Array:
        cells = np.zeros(len(positions[0]), dtype=np.intp)
        for f in (f for f in self.design.order if f in effect):
            cells = cells * self.shape[f] + positions[f]
        return cells

    def _cells_of_gaps(self, effect: Effect) -> Array:
        return self._cell_numbers(self.gaps, effect)

    def count(self, effect: Effect) -> int:
        return self.size if effect == self.design.residual else self.filled.count(effect)

    def _counts(self, effect: Effect) -> Array:
        if effect == self.design.residual:
            return super()._counts(effect)
        counts = np.full(self.count(effect), self.filled.size / self.count(effect))
        np.subtract.at(counts, self._cells_of_gaps(effect), 1.0)
        return counts

    def totals(self, effect: Effect) -> Array:
        if effect == self.design.residual:
            return super().totals(effect)
        longest, axes = int(np.argmax(self.shape)), list(self.design.residual)
        totals = np.zeros([self.shape[f] for f in effect])
        step = max(1, _PIECE * self.shape[longest] // self.filled.size)
        for start in range(0, self.shape[longest], step):
            index = [slice(start, start + step) if f == longest else slice(None) for f in axes]
            piece = self._table[tuple(index)].astype(float)
            piece -= self.mean
            totals[tuple(index[f] for f in effect)] += np.einsum(piece, axes, list(effect))
        totals = totals.transpose([effect.members.index(f) for f in self.design.order if f in effect]).ravel()
        np.subtract.at(totals, self._cells_of_gaps(effect), self._stand_in - self.mean)
        # With a large offset the mean is rounded, and what that leaves is taken away here.
        return np.asarray(totals - self.cells(effect).counts * (totals.sum() / self.size))

    def parents(self, inner: Effect, outer: Effect) -> Array:
        if inner != self.design.residual and outer <= inner:
            return self.filled.parents(inner, outer)
        return super().parents(inner, outer)

    def levels_within(self, facet: int, context: FacetSet = NO_FACETS) -> Array:
        outer = self.design.nests[facet] | context
        if outer.plus(facet) == self.design.residual:
            return self.cells(outer).counts.astype(np.intp)
        return np.full(self.count(outer), self.shape[facet])

    def carried(self, values: Array, source: Effect, target: Effect) -> Array:
        order, residual = self.design.order, self.design.residual
        if values.ndim > 1 or residual in (source, target):
            return super().carried(values, source, target)
        table = values.reshape([self.shape[f] if f in source else 1 for f in order])
        table = table.sum(axis=tuple(k for k, f in enumerate(order) if f not in target), keepdims=True)
        table = table * (residual - source - target).product(self.shape)
        totals = np.broadcast_to(table, [self.shape[f] if f in target else 1 for f in order]).flatten()
        np.subtract.at(totals, self._cells_of_gaps(target), values[self._cells_of_gaps(source)])
        return totals
