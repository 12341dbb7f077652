"""The jackknife of Brennan, Harris and Hanson (1987, Appendix B), for any design.

The error variance of the mean of the pseudo-values (equation B3) is a signed sum with one term for each set S
of facets: the squared interaction of S in the estimates with one level of each deleted. A nested facet counts
only as far as its nests are not sampled, since deleting a nest takes what it holds along.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import GridWithGaps
from genova_py.model.observations import Observations
from genova_py.support.progress import track
from genova_py.uncertainty.distributions import stream
from genova_py.uncertainty.findings import Obstacle
from genova_py.uncertainty.jackknife import downdating
from genova_py.uncertainty.jackknife.slices import Slices

_FEWEST_DF = 3
_FEWEST_GROUPS = 10
_TABLE_WORK = 1.5e7  # numbers tabled for all downdating; past it, levels are deleted in groups
_MOST_WORK = 6e9
_VERY_LARGE, _ENOUGH_GROUPS = 2_000_000, 2_000  # scores; that many groups give an error to about 2%


@dataclass(frozen=True)
class Term:
    """A set of deleted facets, and its weight with the finite corrections."""

    deleted: Effect
    weight: float


class Jackknife:
    """The jackknife of one G study's components and mean.

    `g` must have Henderson's equations. It deletes levels of the facets `used`: by default the random ones
    with four levels or more. `terms` is empty when the jackknife cannot be done.
    """

    def __init__(self, g: GStudy, data: Observations, seed: int, used: FacetSet | None = None) -> None:
        self.g, self.data, self.seed, design = g, data, seed, g.design
        self.df = [data.count(design.main(f)) - data.count(design.nests[f]) for f in range(len(g.sizes))]
        self.used = self.facets_with(_FEWEST_DF) if used is None else used
        share = [
            n / size if f in self.used else 1.0
            for f, (n, size) in enumerate(zip(g.sizes, g.universes, strict=True))
        ]
        self.terms = [
            Term(deleted, -weight * math.prod(share[f] - 1 for f in deleted))
            for deleted in self.used.subsets()
            if deleted and not deleted & design.nesting(deleted)
            if (weight := design.nesting(deleted).product(share)) > 0
        ]
        self.grouped = NO_FACETS
        self.failure: Obstacle = "confounded" if self.terms else "few_levels"  # read if there is no result
        if sum(map(self._work, self.terms)) > _MOST_WORK:
            self.terms, self.failure = [], "too_large"
        self._tables: dict[Effect, Array] = {}
        self._others: dict[FacetSet, Jackknife] = {}
        self._first: Jackknife | None = None  # the one whose slices this one shares

    def facets_with(self, df: int) -> FacetSet:
        """Return the random facets with at least this many degrees of freedom."""
        return FacetSet(f for f, own in enumerate(self.df) if own >= df) - self.g.fixed

    def over(self, used: FacetSet) -> Jackknife:
        """Return the jackknife of the same scores that deletes levels of these facets."""
        if used == self.used:
            return self
        if used not in self._others:
            self._others[used] = Jackknife(self.g, self.data, self.seed, used)
            self._others[used]._first = self
        return self._others[used]

    def sliced(self, deleted: Effect) -> bool:
        """Return whether the data stay balanced after this deletion, so that `Slices` can serve it."""
        return self.data.balanced and not self.g.design.nesting(deleted)

    def _work(self, term: Term) -> float:
        design, data = self.g.design, self.data
        if self.sliced(term.deleted):
            return sum(data.count(e | term.deleted) + 2000 for e in design.effects)
        if isinstance(data, GridWithGaps):
            return 20 * data.size
        fewest = {f: min(self._levels(f), _FEWEST_GROUPS) for f in term.deleted}
        passes = 2 * data.size * len(design.effects) + 1000 * len(design.effects) ** 2
        return 8 * (passes + downdating.work(data, self.g.effects, fewest))

    def _levels(self, facet: int) -> int:
        return self.data.count(self.g.design.main(facet))

    @cached_property
    def slices(self) -> Slices:
        return Slices(self.data, self.g.effects) if self._first is None else self._first.slices

    def _groups(self, deleted: Effect) -> dict[int, Array]:
        counts = {f: self._levels(f) for f in deleted}
        budget = max(_TABLE_WORK, 10 * self.data.size) / len(self.terms)
        if self.data.size > _VERY_LARGE:
            counts = {f: min(count, _ENOUGH_GROUPS) for f, count in counts.items()}
        while (
            downdating.work(self.data, self.g.effects, counts) > budget
            and max(counts.values()) > _FEWEST_GROUPS
        ):
            cap = max(_FEWEST_GROUPS, int(max(counts.values()) * 0.8))
            counts = {f: min(n, cap) for f, n in counts.items()}
        groups = {}
        for f, count in counts.items():
            groups[f] = order = np.arange(self._levels(f))
            if count < len(order):
                # Deal each nest's levels out at random, so that every group is a fair part of every nest.
                self.grouped = self.grouped.plus(f)
                shuffled = stream(self.seed, "groups", self.g.design.facets[f]).random(len(order))
                groups[f] = np.argsort(np.lexsort((shuffled, self._nests(f)))) % count
        return groups

    def _nests(self, facet: int) -> Array:
        design = self.g.design
        if not design.nests[facet]:
            return np.zeros(self._levels(facet), dtype=np.intp)
        return self.data.parents(design.main(facet), design.nests[facet])

    def estimates(self, deleted: Effect, piece: slice | None = None) -> Array:
        """Return the components and the centred mean after each deletion.

        The result is (parameters, levels or groups of each deleted facet). Whole tables are kept for reuse.
        """
        if piece is not None:
            return np.tensordot(self._to_model, self.slices.estimates(deleted, piece), 1)
        if deleted not in self._tables:
            if self.sliced(deleted):
                table = self.slices.estimates(deleted)
            else:
                table = downdating.estimates(
                    self.data, self.g.effects, self.g.equations, self._groups(deleted)
                )
            self._tables[deleted] = np.tensordot(self._to_model, table, 1)
        return self._tables[deleted]

    @cached_property
    def _to_model(self) -> Array:
        matrix = np.eye(len(self.g.effects) + 1)
        matrix[:-1, :-1] = self.g.to_model
        return matrix

    def interaction(self, table: Array, deleted: Effect) -> Array:
        """Return the interaction of the deleted facets in a table, scaled so that its squares sum to a
        variance.
        """
        for axis, f in enumerate(deleted, 1):
            count = table.shape[axis]
            nests = self._nests(f) if count == self._levels(f) else np.zeros(count, dtype=np.intp)
            sizes = np.bincount(nests)
            shape = [-1 if k == axis else 1 for k in range(table.ndim)]
            means = np.add.reduceat(table, np.cumsum(sizes) - sizes, axis=axis) / sizes.reshape(shape)
            table = table - (means if len(sizes) == 1 else means.take(nests, axis=axis))
            table *= (count - 1) / math.sqrt(count * (count - len(sizes)))
        return table.reshape(len(table), -1)

    @cached_property
    def _grams(self) -> dict[FacetSet, Array]:
        deletions = [term.deleted for term in self.terms if self.sliced(term.deleted)]
        return dict(zip(deletions, self.slices.interaction_grams(deletions), strict=True))

    def _covariance(self, term: Term) -> Array:
        if not self.sliced(term.deleted):
            rows = self.interaction(self.estimates(term.deleted), term.deleted)
            return np.asarray(term.weight * rows @ rows.T)
        matrix = self._to_model @ self.slices.matrix(term.deleted)
        scale = term.weight * math.prod(1 - 1 / self._levels(f) for f in term.deleted)
        return np.asarray(scale * matrix @ self._grams[term.deleted] @ matrix.T)

    @cached_property
    def covariances(self) -> list[Array]:
        """Each term's part of the covariance of the parameters; none if a deletion leaves effects
        confounded."""
        found = [self._covariance(term) for term in track(self.terms, len(self.terms), "Jackknife")]
        if any(np.isnan(part).any() for part in found):
            return []
        return found

    @property
    def pseudo_values(self) -> int:
        """The number of pseudo-values, which gives the degrees of freedom of equation B4."""
        deleted = max((t.deleted for t in self.terms), key=lambda d: self._cells(d))
        return self._cells(deleted)

    def _cells(self, deleted: Effect) -> int:
        return math.prod(map(self._levels, deleted))
