"""The score effects of a balanced table: its margins, each centred along its primary facets."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet
from genova_py.model.design.expectation import Array

PIECE = 2**16  # cells in a piece of a table, so that the work on it stays in the processor's cache


def sum_axis(table: Array, axis: int) -> Array:
    """Return the sum along an axis, keeping that axis with length 1.

    `einsum` is several times as fast as `sum` when the last axis is short.
    """
    axes = list(range(table.ndim))
    total = np.einsum(table, axes, axes[:axis] + axes[axis + 1 :])
    return np.asarray(total).reshape(*table.shape[:axis], 1, *table.shape[axis + 1 :])


def margins(design: Design, table: Array, holding: FacetSet = NO_FACETS) -> dict[Effect, Array]:
    """Return totals for the mean and every effect, each from the smallest margin that contains it.

    The last axes of `table` are the facets; any before them are carried along. With `holding`, only the
    effects that hold those facets are summed.
    """
    lead = table.ndim - len(design.facets)
    totals = {design.residual: table}
    for effect in reversed((NO_FACETS, *design.effects[:-1])):
        if holding <= effect:
            facet = min(design.above(effect), key=lambda f: table.shape[lead + f])
            totals[effect] = sum_axis(totals[effect.plus(facet)], lead + facet)
    return totals


def score_effect(design: Design, totals: Array, effect: Effect) -> Array:
    """Return an effect's margin, centred along each primary facet."""
    lead = totals.ndim - len(design.facets)
    centred = totals
    for f in design.primary(effect):
        mean = sum_axis(centred, lead + f) / centred.shape[lead + f]
        centred = np.subtract(centred, mean, out=None if centred is totals else centred)
    return centred


class ScoreEffects:
    """The score effects of a table of any size, in pieces along its largest facet.

    Only the effects without that facet are kept. The others are made again for each piece that is asked for,
    in float64 whatever the table's type, so that a large table is never copied. Their arrays have the facets
    in the order of `axes`: the largest is last, where numpy's loops are fastest.
    """

    def __init__(self, design: Design, table: Array) -> None:
        self.design, self.shape = design, table.shape
        self.axes = sorted(range(table.ndim), key=table.shape.__getitem__)
        self.largest = self.axes[-1]
        self._table, self._back = table.transpose(self.axes), np.argsort(self.axes).tolist()
        self._first = float(table[(0,) * table.ndim])
        levels = table.shape[self.largest]
        step = max(64, PIECE * levels // table.size)
        self.pieces = [slice(start, start + step) for start in range(0, levels, step)]

    def _scores(self, piece: slice) -> Array:
        """Return a piece less the first score, which is exact for scores with a large offset."""
        scores = self._table[..., piece].astype(float, order="C")
        if self._first:
            scores -= self._first
        return scores.transpose(self._back)

    @cached_property
    def _averages(self) -> dict[Effect, Array]:
        """Every margin of the table, averaged over the largest facet."""
        total = sum(sum_axis(self._scores(piece), self.largest) for piece in self.pieces)
        return margins(self.design, np.asarray(total) / self.shape[self.largest])

    @cached_property
    def common(self) -> dict[Effect, Array]:
        """The score effects that lack the largest facet. The grand mean's is 0."""
        found = {NO_FACETS: np.zeros([1] * len(self.shape))}
        for effect in self.design.effects:
            if self.largest not in effect:
                centred = score_effect(self.design, self._averages[effect], effect)
                found[effect] = self._as_means(centred * self.shape[self.largest], effect)
        return found

    def _as_means(self, totals: Array, effect: Effect) -> Array:
        if effect != self.design.residual:
            totals /= (self.design.residual - effect).product(self.shape)
        return np.ascontiguousarray(totals.transpose(self.axes))

    def of(self, piece: slice) -> dict[Effect, Array]:
        """Return every score effect, for these levels of the largest facet."""
        design, found = self.design, dict(self.common)
        for effect, totals in margins(design, self._scores(piece), FacetSet([self.largest])).items():
            for f in sorted(design.primary(effect), key=lambda f: f != self.largest):
                totals -= self._averages[effect] if f == self.largest else sum_axis(totals, f) / self.shape[f]
            found[effect] = self._as_means(totals, effect)
        return found

    def sums_of_squares(self) -> Array:
        """Return each effect's sum of squares."""
        effects, sums = self.design.effects, np.zeros(len(self.design.effects))
        for number, piece in enumerate(self.pieces):
            parts = self.of(piece)
            for k, effect in enumerate(effects):
                if number == 0 or self.largest in effect:
                    sums[k] += np.einsum("i,i->", parts[effect].ravel(), parts[effect].ravel())
        return np.asarray(sums * [math.prod(self.shape) // effect.product(self.shape) for effect in effects])
