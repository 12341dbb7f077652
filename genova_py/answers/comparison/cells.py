"""The objects' scores side by side: a column for each object, a row for each cell that objects can share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genova_py.answers.comparison.roles import Roles
from genova_py.model.design import Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.support import limits


@dataclass(frozen=True)
class CellMeans:
    """Each object's centred scores, averaged over the facets nested in it.

    `values` and `present` are (cells, objects + 1), with 0 where there is no score. The last column is the
    *origin*, an object that scores the grand mean in every cell. An object's difference from it is its mean,
    so one method gives the errors of means and of differences.
    """

    data: Observations
    roles: Roles
    values: Array
    present: Array

    @property
    def origin(self) -> int:
        """The origin's column, which is also the number of objects."""
        return int(self.values.shape[1]) - 1

    @cached_property
    def counts(self) -> Array:
        """How many cells each column has."""
        return np.asarray(self.present.sum(axis=0))

    @cached_property
    def means(self) -> Array:
        """Each column's mean over its cells."""
        return np.asarray(self.values.sum(axis=0) / self.counts)

    def parents(self, inner: FacetSet, outer: FacetSet) -> Array:
        """Return, for each cell of some shared facets, the cell of fewer of them that it lies in."""
        return self.data.parents(self.roles.design.closure(inner), self.roles.design.closure(outer))

    @cached_property
    def score_weights(self) -> Array:
        """The weight of each score in its object's mean."""
        data, residual = self.data, self.roles.design.residual
        weights = 1 / self.counts[data.parents(residual, self.roles.object)]
        for outer, parents in _averaging_steps(data, self.roles):
            weights /= np.bincount(parents)[data.parents(residual, outer)]
        return np.asarray(weights)


def _averaging_steps(data: Observations, roles: Roles) -> Iterator[tuple[Effect, Array]]:
    """Take the object's own facets away one by one, innermost first. Yield each effect that is left, and the
    cell of it that each cell of the effect before lies in."""
    inner = roles.design.residual
    for facet in reversed(roles.design.order):
        if facet in roles.own:
            outer = inner.minus(facet)
            yield outer, data.parents(inner, outer)
            inner = outer


def cell_means(data: Observations, roles: Roles) -> CellMeans:
    """Return the table of the objects' scores in the cells of the shared facets."""
    cell, both = roles.design.closure(roles.shared), roles.object | roles.shared
    shape = data.count(cell), data.count(roles.object) + 1
    limits.COMPARED_CELLS.check(shape[0] * shape[1])
    # Column-major, since scores are mostly stored object by object.
    values = np.zeros(shape, order="F")
    if data.balanced and not cell.meets(roles.object):
        values[:, :-1] = _from_grid(data, roles)
        return CellMeans(data, roles, values, np.broadcast_to(1.0, shape))
    means, present = data.centred, np.zeros(shape, order="F")
    for _, parents in _averaging_steps(data, roles):
        means = np.bincount(parents, means) / np.bincount(parents)
    places = data.parents(both, cell), data.parents(both, roles.object)
    values[places], present[places] = means, 1.0
    present[:, -1] = 1.0
    return CellMeans(data, roles, values, present)


def _from_grid(data: Observations, roles: Roles) -> Array:
    """Return the centred means as (cells, objects), from balanced scores, which need not be listed."""
    axes = [f for part in (roles.object, roles.shared, roles.own) for f in roles.design.order if f in part]
    table = data.grid.transpose(axes).astype(float, order="C")
    table -= table.flat[0]  # which is exact for scores with a large offset
    table -= table.mean()
    table = table.reshape(data.count(roles.object), -1, roles.own.product(data.shape))
    return np.asarray(table.mean(axis=2) if roles.own else table[:, :, 0]).T
