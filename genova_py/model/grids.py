"""Large tables of scores, kept as they were read: an axis for each facet, in a narrow type."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Cells, Observations, observe

_PIECE = 2**17  # cells that are turned into float64 at one time


class _CellsOnDemand(Cells):
    """Cells whose counts are known. Which cell each score is in is worked out only if it is asked for."""

    def __init__(self, data: Grid, effect: Effect, counts: Array) -> None:
        self._data, self._effect, self.counts = data, effect, counts

    @cached_property
    def of(self) -> Array:  # type: ignore[override]
        return self._data.listed.cells(self._effect).of

    @cached_property
    def sample(self) -> Array:  # type: ignore[override]
        return self._data.listed.cells(self._effect).sample


class Grid(Observations):
    """Balanced scores that stay in a table with an axis for each facet.

    The default analysis works on the table piece by piece. The list of scores in float64, and each score's
    cells, take many times the memory, and are made only for an analysis that asks for them.
    """

    _table: Array

    def __init__(
        self, design: Design, table: Array, labels: Sequence[Array], names: Sequence[Sequence[str]]
    ) -> None:
        fields = {"design": design, "shape": table.shape, "labels": tuple(labels), "names": tuple(names)}
        vars(self).update(fields, _table=table, _cells={})

    @property
    def grid(self) -> Array:
        return self._table

    @property
    def balanced(self) -> bool:
        return True

    @property
    def size(self) -> int:
        return self._table.size

    @cached_property
    def scores(self) -> Array:
        return self._table.transpose(self.design.order).astype(float, order="C", copy=False).ravel()

    @cached_property
    def stored(self) -> tuple[Array, ...] | None:
        return None

    @cached_property
    def listed(self) -> Observations:
        """The same scores as a list."""
        return Observations(self.design, self.scores, self.shape, self.stored, self.labels, self.names)

    @property
    def values(self) -> Array:
        return self._table.ravel(order="K")

    def part(self, kept: Sequence[Array]) -> Array:
        """Return the cells at these positions of each facet, in float64, with NaN where there is no score."""
        return self._table[np.ix_(*kept)].astype(float)

    def _flat(self) -> Iterator[Array]:
        """Yield the table's cells in pieces, in the order in which they lie in memory."""
        flat = self.values
        for start in range(0, len(flat), _PIECE):
            yield flat[start : start + _PIECE]

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self._table, axis=None)), float(np.fmax.reduce(self._table, axis=None))

    @cached_property
    def binary(self) -> bool:
        low, high = self.extremes
        return low < high and not any(((low < piece) & (piece < high)).any() for piece in self._flat())

    @cached_property
    def mean(self) -> float:
        low = self.extremes[0]
        return low + sum(float((piece.astype(float) - low).sum()) for piece in self._flat()) / self.size

    def _counts(self, effect: Effect) -> Array:
        cells = self.count(effect)
        return np.broadcast_to(self.size / cells, cells)

    def _find_cells(self, effect: Effect) -> Cells:
        return _CellsOnDemand(self, effect, self._counts(effect))


class GridWithGaps(Grid):
    """Scores of two crossed facets in a table with NaN for the missing ones. Every level has a score.

    `long` is the facet with more levels, along which the table is taken in pieces, and `short` the other.
    """

    @property
    def long(self) -> int:
        return int(self.shape[1] > self.shape[0])

    @property
    def short(self) -> int:
        return 1 - self.long

    @property
    def balanced(self) -> bool:
        return False

    @cached_property
    def size(self) -> int:
        return int(self._margins[self.short][0].sum())

    @cached_property
    def scores(self) -> Array:
        return self._table[~np.isnan(self._table)].astype(float)

    @cached_property
    def stored(self) -> tuple[Array, ...] | None:
        return tuple(index.astype(np.int32) for index in np.nonzero(~np.isnan(self._table)))

    def pieces(self) -> Iterator[tuple[slice, Array]]:
        """Yield ranges of the long facet's levels, each with its cells as (short, long)."""
        table = self._table.T if self.long == 0 else self._table
        step = max(16, _PIECE // len(table))
        for start in range(0, table.shape[1], step):
            yield slice(start, start + step), table[:, start : start + step]

    @cached_property
    def _margins(self) -> dict[int, Array]:
        """For each facet, its levels' counts, and their sums and sums of squares about the lowest score."""
        long, short = np.empty((3, self.shape[self.long])), np.zeros((3, self.shape[self.short]))
        for levels, piece in self.pieces():
            values = np.fmax(piece.astype(float) - self.extremes[0], 0.0)  # which makes a gap 0
            for k, part in enumerate(((~np.isnan(piece)).astype(float), values, np.square(values))):
                long[k, levels] = np.einsum("ij->j", part)
                short[k] += np.einsum("ij->i", part)
        return {self.long: long, self.short: short}

    @cached_property
    def _mean_above_lowest(self) -> float:
        return float(self._margins[self.short][1].sum()) / self.size

    @cached_property
    def mean(self) -> float:
        return self.extremes[0] + self._mean_above_lowest

    @cached_property
    def empty_cells(self) -> int:
        return self._table.size - self.size

    def count(self, effect: Effect) -> int:
        return self.size if effect == self.design.residual else effect.product(self.shape)

    def _counts(self, effect: Effect) -> Array:
        return self._margins[min(effect)][0] if len(effect) == 1 else super()._counts(effect)

    def totals(self, effect: Effect) -> Array:
        if len(effect) != 1:
            return super().totals(effect) if effect else np.zeros(1)
        counts, sums, _ = self._margins[min(effect)]
        return np.asarray(sums - counts * self._mean_above_lowest)

    @cached_property
    def sum_of_squares(self) -> float:
        return float(self._margins[self.short][2].sum()) - self.size * self._mean_above_lowest**2

    def parents(self, inner: Effect, outer: Effect) -> Array:
        if inner != self.design.residual and outer in (inner, NO_FACETS):
            return np.arange(self.count(inner)) if outer else np.zeros(self.count(inner), dtype=np.intp)
        return super().parents(inner, outer)

    def levels_within(self, facet: int, context: FacetSet = NO_FACETS) -> Array:
        if context == FacetSet([1 - facet]):
            return self._counts(context).astype(np.intp)
        return super().levels_within(facet, context)

    def of_levels(self, facet: int, chosen: Array) -> Observations:
        table = np.compress(chosen, self._table, axis=facet)
        positions = np.nonzero(~np.isnan(table))
        labels = [own[chosen] if f == facet else own for f, own in enumerate(self.labels)]
        codes = [own[index] for own, index in zip(labels, positions, strict=True)]
        return observe(self.design, table[positions].astype(float), codes, self.names)

    def carried(self, values: Array, source: Effect, target: Effect) -> Array:
        if len(source) != 1 or len(target) != 1 or source == target:
            return super().carried(values, source, target)
        found = np.zeros((self.count(target), *values.shape[1:]))
        for levels, piece in self.pieces():
            filled = (~np.isnan(piece)).astype(float)
            if self.long in source:
                found += filled @ values[levels]
            else:
                found[levels] = filled.T @ values
        return found
