"""Estimates from balanced data with one level deleted from each of some facets, without refitting.

Deleting level l of facet f changes each score effect e(α) in a simple way. If α lacks f, it becomes e(α) -
e(α, f)[l] / (n - 1). If α holds f, its sum of squares loses that of slice l, times n / (n - 1) where f is
primary. These facets are nested in nothing, so the data stay balanced and one matrix serves all deletions.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.gstudy.anova import from_sums_of_squares, margins, score_effect
from genova_py.gstudy.moments import henderson
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array, contains, product
from genova_py.model.observations import Observations

_PIECE = 2**15  # cells in a piece of the table, so that the work stays in the processor's cache


class Slices:
    """The score effects of balanced data, from which the estimates after any deletion follow."""

    def __init__(self, data: Observations, effects: Sequence[Effect]) -> None:
        self.design, self.effects, self.shape = data.design, effects, data.shape
        # The largest facet goes last, where numpy's loops are fastest.
        self.axes = sorted(range(len(self.shape)), key=self.shape.__getitem__)
        back = np.argsort(self.axes)
        table = data.table().transpose(self.axes).copy().transpose(back)
        self.parts, self._whole, self._matrices = {}, dict[Effect, Array](), dict[Effect, Array]()
        for effect, totals in margins(self.design, table).items():
            part = score_effect(self.design, totals, effect, overwrite=True).transpose(self.axes)
            self.parts[effect] = np.ascontiguousarray(
                part if part.size == table.size else part * (part.size / table.size)
            )

    def matrix(self, deleted: Effect) -> Array:
        """Return the matrix from the squared score effects and the mean to the components and the mean, at
        the sizes that are left when one level of each `deleted` facet is gone.
        """
        if deleted in self._matrices:
            return self._matrices[deleted]
        every = self.design.effects
        sizes = [n - (f in deleted) for f, n in enumerate(self.shape)]
        anova = from_sums_of_squares(self.design, self.effects, sizes, np.zeros(len(every)))
        equations = henderson(anova, self.effects)
        inside = contains(every, self.effects).T
        matrix = np.zeros((len(self.effects) + 1, len(every) + 1))
        matrix[:-1, :-1] = equations.inverse() @ equations.weights[:, 1:] @ inside
        matrix[:-1, :-1] *= product([self.design.residual - effect for effect in every], sizes)
        matrix[-1, -1] = 1.0
        return self._matrices.setdefault(deleted, matrix)

    def terms(self, deleted: Effect, piece: slice = slice(None)) -> Array:
        """Return the part of each sum of squares, and of the mean, that depends on all the deleted levels.

        The result is (effects + 1, levels of each deleted facet, smallest first). `piece` selects levels of
        the largest facet.
        """
        kept = [k for k, f in enumerate(self.axes) if f in deleted]
        shape = [
            len(range(self.shape[self.axes[k]])[piece if k == len(self.axes) - 1 else slice(None)])
            for k in kept
        ]
        found = np.empty((len(self.design.effects) + 1, *shape))
        known: dict[tuple[Effect, Effect], Array] = {}

        def without(effect: Effect, lacking: Effect) -> Array:
            if not lacking:
                part = self.parts[effect]
                return part[..., piece] if part.shape[-1] > 1 else part
            if (effect, lacking) not in known:
                f = min(lacking)
                rest = lacking.minus(f)
                known[effect, lacking] = moved = without(effect.plus(f), rest) * (-1 / (self.shape[f] - 1))
                moved += without(effect, rest)
            return known[effect, lacking]

        labels = list(range(len(self.axes)))
        for row, effect in enumerate(self.design.effects):
            moved = without(effect, deleted - effect)
            np.einsum(moved, labels, moved, labels, kept, out=found[row, ...])
            primary = self.design.primary(effect)
            found[row] *= math.prod(-(1 + (f in primary) / (self.shape[f] - 1)) for f in deleted & effect)
        found[-1] = without(NO_FACETS, deleted).reshape(shape)
        return found

    def cuts(self) -> list[slice]:
        """Return the largest facet's levels in pieces."""
        levels = self.shape[self.axes[-1]]
        step = max(64, _PIECE * levels // math.prod(self.shape))
        return [slice(start, start + step) for start in range(0, levels, step)]

    def pieces(self, deleted: Effect) -> Iterator[Array]:
        """Yield `terms` in pieces along its last axis."""
        for piece in self.cuts() if self.axes[-1] in deleted else [slice(None)]:
            yield self.terms(deleted, piece)

    def estimates(self, deleted: Effect, piece: slice = slice(None)) -> Array:
        """Return the components and the centred mean with each combination of levels deleted.

        The result is (components + 1, levels of each deleted facet, in the design's order). `piece` selects
        levels of the largest facet.
        """
        order, largest = [f for f in self.axes if f in deleted], self.axes[-1]
        sizes = {f: len(range(self.shape[f])[piece if f == largest else slice(None)]) for f in order}
        total = np.zeros((len(self.design.effects) + 1, *sizes.values()))
        for some in deleted.subsets():
            if largest not in some and some not in self._whole:
                self._whole[some] = self.terms(some)
            terms = self._whole[some] if some in self._whole else self.terms(some, piece)
            for row, holder in enumerate((*self.design.effects, NO_FACETS)):
                # A facet that an effect holds may count or not; one that it lacks always does.
                if deleted - some <= holder:
                    total[row] += terms[row].reshape([sizes[f] if f in some else 1 for f in order])
        return np.tensordot(self.matrix(deleted), total, 1).transpose(0, *(1 + np.argsort(order)))
