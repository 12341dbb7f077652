"""Estimates from balanced data with one level deleted from each of some facets, without refitting.

Deleting level l of facet f changes each score effect e(α) in a simple way. If α lacks f, it becomes e(α) -
e(α, f)[l] / (n - 1). If α holds f, its sum of squares loses that of slice l, times n / (n - 1) where f is
primary. These facets are nested in nothing, so the data stay balanced and one matrix serves all deletions.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from genova_py.gstudy.anova import from_sums_of_squares
from genova_py.gstudy.moments import henderson
from genova_py.gstudy.score_effects import ScoreEffects, sum_axis
from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.expectation import Array, contains, product
from genova_py.model.observations import Observations
from genova_py.support.array_threads import in_threads
from genova_py.support.progress import track

_Moved = dict[tuple[Effect, FacetSet], Array]
"""The results of `Slices.moved_effect` for one piece."""


class Slices:
    """The score effects of balanced data, from which the estimates after any deletion follow."""

    def __init__(self, data: Observations, effects: Sequence[Effect]) -> None:
        self.design, self.effects, self.shape = data.design, effects, data.shape
        self.scores = ScoreEffects(data.design, data.grid)
        self.axes, self.largest = self.scores.axes, self.scores.largest
        self._whole, self._matrices = dict[FacetSet, Array](), dict[FacetSet, Array]()
        self._last: tuple[slice | None, dict[Effect, Array]] = None, {}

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

    def _parts(self, piece: slice) -> dict[Effect, Array]:
        """Return the score effects of a piece, which are kept until another piece is asked for."""
        if self._last[0] != piece:
            self._last = piece, self.scores.of(piece)
        return self._last[1]

    def moved_effect(
        self, effect: Effect, lacking: FacetSet, parts: Mapping[Effect, Array], known: _Moved
    ) -> Array:
        """Return a score effect after deleting a level of each facet in `lacking`, times Π (1 - n) of those.

        Leaving that factor in saves a pass over the larger of the two arrays that are added.
        """
        if not lacking:
            return parts[effect]
        if (effect, lacking) not in known:
            f = min(lacking, key=lambda f: -self.shape[f])
            without, within = (
                self.moved_effect(e, lacking.minus(f), parts, known) for e in (effect, effect.plus(f))
            )
            known[effect, lacking] = within + without * (1 - self.shape[f])
        return known[effect, lacking]

    def _terms(self, deleted: FacetSet, parts: Mapping[Effect, Array], known: _Moved) -> Array:
        """Return the part of each sum of squares, and of the mean, that depends on all the deleted levels.

        The result is (effects + 1, levels of each deleted facet, smallest first), for the piece whose score
        effects are `parts`. Each row is still to be multiplied by its entry of `factors`.
        """
        labels, kept = list(range(len(self.axes))), [k for k, f in enumerate(self.axes) if f in deleted]
        shape = [parts[self.design.residual].shape[k] for k in kept]
        found = np.empty((len(self.design.effects) + 1, *shape))
        for row, effect in enumerate(self.design.effects):
            moved = self.moved_effect(effect, deleted - effect, parts, known)
            if effect <= deleted:
                np.square(moved.reshape(shape), out=found[row, ...])
            else:
                np.einsum(moved, labels, moved, labels, kept, out=found[row, ...])
        found[-1] = self.moved_effect(NO_FACETS, deleted, parts, known).reshape(shape)
        return found

    def factors(self, deleted: FacetSet) -> Array:
        """Return the factor that each row of `_terms` still lacks."""
        per_level, factors = [1 / (1 - n) if n > 1 else 0.0 for n in self.shape], []
        for effect in self.design.effects:
            primary = self.design.primary(effect)
            lost = math.prod(per_level[f] * (f in primary) - 1 for f in deleted & effect)
            factors.append(lost * (deleted - effect).product(per_level) ** 2)
        return np.array([*factors, deleted.product(per_level)])

    def _add(self, total: Array, terms: Array) -> Array:
        """Add another piece's terms of a deletion that spares the largest facet.

        An effect without that facet has the same terms in every piece, and counts once.
        """
        for row, effect in enumerate(self.design.effects):
            if self.largest in effect:
                total[row] += terms[row]
        return total

    def _spared(self, deleted: FacetSet) -> Array:
        """Return the terms of a deletion that spares the largest facet."""
        if deleted not in self._whole:
            each = (self._terms(deleted, self._parts(piece), {}) for piece in self.cuts())
            self._whole[deleted] = reduce(self._add, each)
        return self._whole[deleted]

    def cuts(self) -> list[slice]:
        """Return the largest facet's levels in pieces."""
        return self.scores.pieces

    def interaction_grams(self, deletions: Sequence[FacetSet]) -> list[Array]:
        """Return, for each deletion, the cross-products of its terms once they are centred along every axis.

        One pass over the scores serves them all.
        """
        cuts, shifts = self.cuts(), dict[FacetSet, Array]()
        steady = [row for row, e in enumerate((*self.design.effects, NO_FACETS)) if self.largest not in e]

        def of_piece(piece: slice) -> list[tuple[Array, Array]]:
            """Return each deletion's cross-products within a piece, and its terms summed over the piece."""
            parts, known, found = self.scores.of(piece), _Moved(), []
            for deleted in deletions:
                terms = self._terms(deleted, parts, known)
                if self.largest not in deleted:
                    found.append((np.zeros(()), terms))
                    continue
                # An effect without the largest facet has nearly the same term at all of its levels. Taking
                # the first piece's mean away keeps the digits that centring at the end would lose.
                if deleted not in shifts:
                    shifts[deleted] = terms.mean(axis=-1, keepdims=True)
                for row in steady:
                    terms[row] -= shifts[deleted][row]
                found.append((_centred_gram(terms, terms.ndim - 2), sum_axis(terms, terms.ndim - 1)))
            return found

        grams, totals = map(list, zip(*of_piece(cuts[0]), strict=True))
        for found in track(in_threads(of_piece, cuts[1:], math.prod(self.shape)), len(cuts) - 1, "Jackknife"):
            for k, (gram, total) in enumerate(found):
                grams[k] = grams[k] + gram
                totals[k] = totals[k] + total if self.largest in deletions[k] else self._add(totals[k], total)
        for k, deleted in enumerate(deletions):
            across = len(deleted.minus(self.largest))
            for axis in range(1, across + 1):
                totals[k] -= totals[k].mean(axis=axis, keepdims=True)
            between = _centred_gram(totals[k], 0)
            gram = grams[k] - between / self.shape[self.largest] if self.largest in deleted else between
            factors = self.factors(deleted)
            grams[k] = gram * np.outer(factors, factors)
        return grams

    def estimates(self, deleted: Effect, piece: slice = slice(None)) -> Array:
        """Return the components and the centred mean with each combination of levels deleted.

        The result is (components + 1, levels of each deleted facet, in the design's order). `piece` selects
        levels of the largest facet.
        """
        order, largest = [f for f in self.axes if f in deleted], self.axes[-1]
        sizes = {f: len(range(self.shape[f])[piece if f == largest else slice(None)]) for f in order}
        total = np.zeros((len(self.design.effects) + 1, *sizes.values()))
        for some in deleted.subsets():
            terms = self._terms(some, self._parts(piece), {}) if largest in some else self._spared(some)
            factors = self.factors(some)
            for row, holder in enumerate((*self.design.effects, NO_FACETS)):
                # A facet that an effect holds may count or not; one that it lacks always does.
                if deleted - some <= holder:
                    total[row] += factors[row] * terms[row].reshape(
                        [sizes[f] if f in some else 1 for f in order]
                    )
        return np.tensordot(self.matrix(deleted), total, 1).transpose(0, *(1 + np.argsort(order)))


def _centred_gram(table: Array, axes: int) -> Array:
    """Return the cross-products of a table's rows as if it were centred along its next `axes` axes.

    Centring along an axis takes away the cross-products of the sums over it, so only sums are formed.
    """
    if not axes:
        rows = table.reshape(len(table), -1)
        return np.asarray(rows @ rows.T)
    sums = sum_axis(table, axes)
    return np.asarray(_centred_gram(table, axes - 1) - _centred_gram(sums, axes - 1) / table.shape[axes])
