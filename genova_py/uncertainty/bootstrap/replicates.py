"""The T terms of bootstrap replicates, from counts: no resampled table is built.

A replicate is a vector of multinomial counts for each resampled facet, a nested facet having one in each
nest. T(α) is linear in the counts of α's facets and quadratic in the others, so a batch of replicates is a
few matrix products on margins, or on their Gram matrices, formed once.

Every table here has a first axis for the replicates (of length 1 until counts are applied), one axis for each
facet (of length 1 once summed over), one for the data sets, and a last axis that is carried along. A
simulation gives several data sets of one shape at once, since a small table alone is mostly overhead.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import compress
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from genova_py.gstudy.score_effects import margins
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_ELEMENTWISE = 16  # how many times slower a number goes through a numpy loop than through a matrix product
_MOST_GRAM = 2**24

Counts = Mapping[int, Array]
"""For each resampled facet, (replicates, *facets): its counts along its own axis, for each of its nests."""


Steps = tuple[tuple[int, bool], ...]
"""Sums in order. Each names a facet, and whether its counts weigh the sum over it."""


class _Route(NamedTuple):
    """How to get one T term. Routes and layouts depend on shapes alone, and are worked out once: on a small
    table, working them out takes longer than the arithmetic."""

    margin: Effect
    outside: Effect  # the margin's facets that are not the effect's
    inner: Steps  # sums before squaring, unless `gram`
    gram: bool
    kept: Effect  # the axes of the table of squares or cross-products that are still to be weighed
    outer: Steps  # sums over those axes
    nests: Effect  # with `gram`, the kept axes along which the counts of `outside` vary
    last: Steps  # sums over those, after the counts of `outside` are applied
    width: int  # numbers held for each replicate


def _steps(design: Design, shape: tuple[int, ...], facets: Effect, plan: Effect) -> Steps:
    """Sum over a nested facet before its nests, and otherwise over the largest first."""
    steps = []
    while facets:
        f = max(design.primary(facets), key=shape.__getitem__)
        steps.append((f, f in plan))
        facets = facets.minus(f)
    return tuple(steps)


def _route(design: Design, shape: tuple[int, ...], effect: Effect, plan: Effect) -> _Route:
    def cells(facets: Effect) -> int:
        return facets.product(shape)

    def steps(facets: Effect) -> Steps:
        return _steps(design, shape, facets, plan)

    margin, weighed = design.closure(effect | plan), design.closure(plan & effect)
    outside = margin - effect
    inner, nests = steps(outside), design.nesting(outside) & effect
    kept = weighed | nests
    outer = steps(kept - nests)
    if not outside:
        width = cells(kept) // max(shape[f] for f in kept) if kept else 1
        return _Route(margin, outside, inner, True, kept, outer, nests, (), width)
    direct = cells(margin) // shape[inner[0][0]]
    gram = cells(kept) * cells(outside) ** 2
    after = gram // (shape[outer[0][0]] if outer else 1)
    if gram <= _MOST_GRAM and gram + _ELEMENTWISE * after < cells(margin) + 2 * _ELEMENTWISE * direct:
        return _Route(margin, outside, inner, True, kept, outer, nests, steps(nests), after)
    return _Route(margin, outside, inner, False, weighed, steps(weighed), NO_FACETS, (), direct)


@lru_cache(maxsize=256)
def _routes(
    design: Design, shape: tuple[int, ...], effects: tuple[Effect, ...], plan: Effect
) -> tuple[_Route, ...]:
    """Return the route for the mean, then for each effect."""
    return tuple(_route(design, shape, effect, plan) for effect in (NO_FACETS, *effects))


def width(design: Design, shape: tuple[int, ...], effects: tuple[Effect, ...], plan: Effect) -> int:
    """Return the most numbers that one replicate of one data set holds at a time."""
    counts = [design.main(f).product(shape) for f in plan]
    return max(counts + [route.width for route in _routes(design, shape, effects, plan)])


class Replicates:
    """The margins of one or more data sets of one shape, from which any replicate's T terms follow."""

    def __init__(self, data: Observations, *others: Observations) -> None:
        self.design, self.shape = data.design, data.shape
        tables = np.array([one.table() for one in (data, *others)]) if others else data.table()[None]
        order = (*range(1, tables.ndim), 0)
        self.margins = {
            e: m.transpose(order)[None, ..., None] for e, m in margins(self.design, tables).items()
        }
        # The axis of the data sets counts as a facet that all the others are nested in.
        self._sets = FacetSet([len(self.shape)])
        self._prepared: dict[object, Array] = {}

    def width(self, effects: Sequence[Effect], plan: Effect) -> int:
        return width(self.design, self.shape, tuple(effects), plan)

    def t_terms(
        self, effects: Sequence[Effect], plans: Sequence[Effect], counts: Counts
    ) -> dict[Effect, Array]:
        """Return T(μ), the T terms and the centred mean, (effects + 2, replicates), for each plan."""
        return dict(zip(plans, self.t_terms_of_each(effects, plans, [counts])[0], strict=True))

    def t_terms_of_each(
        self, effects: Sequence[Effect], plans: Sequence[Effect], each: Sequence[Counts]
    ) -> Array:
        """Return the same from each data set's own counts: (data sets, plans, effects + 2, replicates)."""
        size, known = math.prod(self.shape), dict[object, Array]()
        counts = {
            f: np.moveaxis(np.array([one[f] for one in each]) if len(each) > 1 else first[None], 0, -1)
            for f, first in each[0].items()
        }
        found = np.empty((len(each), len(plans), len(effects) + 2, len(next(iter(counts.values())))))
        for k, plan in enumerate(plans):
            mean, *routes = _routes(self.design, self.shape, tuple(effects), plan)
            sums = [self._squares(route, counts, known) for route in routes]
            sums.append(self._sum(mean.margin, self.margins[mean.margin], mean.inner, counts, known))
            for row, values in enumerate(sums, 1):
                found[:, k, row] = values.reshape(-1, len(each)).T
        found[:, :, 1:] *= (
            np.array([*(self.margins[e].size // len(each) for e in effects), 1])[:, None] / size
        )
        found[:, :, 0] = found[:, :, -1] ** 2 * size
        return found

    def _squares(self, route: _Route, counts: Counts, known: dict[object, Array]) -> Array:
        if not route.gram:
            if (key := (route.margin, route.inner, route.kept)) not in known:
                totals = self._sum(route.margin, self.margins[route.margin], route.inner, counts, known)
                known[key] = _reduce(totals, totals, route.margin - route.outside - route.kept)
            return self._sum(key, known[key], route.outer, counts, known)
        name = ("gram", route.margin, route.outside, route.kept)
        if name not in self._prepared:
            self._prepared[name] = self._gram(route.margin, route.outside, route.kept)
        table = self._sum(name, self._prepared[name], route.outer, counts, known)
        if route.outside:
            vectors = self._weights(route, counts, known)
            square = table.reshape(*table.shape[:-1], vectors.shape[-1], -1)
            if len(square) == 1:
                # One matrix serves every replicate, so the replicates can be the rows of one product.
                rows = vectors[..., None, :].swapaxes(0, -2)
                table = np.vecdot(rows @ square, rows).swapaxes(0, -1)
            else:
                table = np.einsum("...ij,...j->...i", vectors[..., None, :] @ square, vectors)
        return self._sum(None, table, route.last, counts, {}) if route.last else table

    def _weights(self, route: _Route, counts: Counts, known: dict[object, Array]) -> Array:
        """Return how often each cell of `outside` is drawn, along the last axis."""
        if (key := ("weights", route.inner, route.nests)) not in known:
            weights = math.prod(
                (counts[f] for f, weighed in route.inner if weighed),
                start=np.ones(self.margins[route.outside | route.nests].shape[:-1]),
            )
            known[key] = _gather(weights[..., None], route.outside)
        return known[key]

    def _gram(self, margin: Effect, outside: Effect, kept: Effect) -> Array:
        """Return, for each cell of `kept`, the margin's cross-products between the cells of `outside`."""
        table = self.margins[margin]
        if not outside:
            return _reduce(table, table, margin - kept)
        columns = outside.product(self.shape)
        rows = _gather(_gather(table, outside), margin - outside - kept)
        rows = rows.reshape(*rows.shape[:-1], columns, -1)
        return np.asarray((rows @ rows.swapaxes(-1, -2)).reshape(*rows.shape[:-2], -1))

    def _sum(
        self, name: object, table: Array, steps: Steps, counts: Counts, known: dict[object, Array]
    ) -> Array:
        """Apply the steps. What a batch has computed is shared between T terms and plans."""
        for k, (f, weighed) in enumerate(steps, 1):
            key = (name, steps[:k])
            if key not in known:
                if not weighed:
                    known[key] = table.sum(axis=1 + f, keepdims=True)
                elif len(table) > 1 or len(counts[f]) == 1:
                    known[key] = _reduce(table, counts[f][..., None], FacetSet([f]))
                else:
                    known[key] = self._multiply(key, table, f, counts[f])
            table = known[key]
        return table

    def _multiply(self, key: object, table: Array, facet: int, counts: Array) -> Array:
        """Return the first weighted sum: one matrix product for each nest of the facet."""
        order, back, nests, rest = _product_layout(table.shape, facet, self.design.nests[facet] | self._sets)
        if key not in self._prepared:
            self._prepared[key] = table.transpose(order).reshape(*nests, self.shape[facet], -1)
        left = counts.transpose(order[:-1]).reshape(*nests, len(counts), -1)
        found: Array = (left @ self._prepared[key]).reshape(*nests, len(counts), 1, *rest)
        return found.transpose(back)


Axes = tuple[int, ...]


@lru_cache(maxsize=4096)
def _product_layout(shape: Axes, facet: int, nests: Effect) -> tuple[Axes, Axes, Axes, Axes]:
    """Return the order of axes that puts the nests first, then the replicates and the facet; the order that
    undoes it; and the lengths of the nests' axes and of the remaining ones.
    """
    first = [1 + f for f in nests]
    rest = [k for k in range(1, len(shape)) if k not in first and k != 1 + facet]
    order = (*first, 0, 1 + facet, *rest)
    back = tuple(map(order.index, range(len(shape))))
    return order, back, tuple(shape[k] for k in first), tuple(shape[k] for k in rest)


@lru_cache(maxsize=4096)
def _gather_layout(shape: Axes, facets: Effect) -> tuple[Axes, Axes]:
    moved = [1 + f for f in facets]
    order = (*(k for k in range(len(shape)) if k not in moved), *moved)
    return order, (*(1 if k in moved else n for k, n in enumerate(shape[:-1])), -1)


def _gather(table: Array, facets: Effect) -> Array:
    """Move some facets' axes into the last axis."""
    order, shape = _gather_layout(table.shape, facets)
    return table.transpose(order).reshape(shape)


@lru_cache(maxsize=4096)
def _reduce_layout(dimensions: int, facets: Effect) -> tuple[str, tuple[slice | None, ...]]:
    axes = ascii_lowercase[:dimensions]
    kept = [k == 0 or k - 1 not in facets for k in range(dimensions)]
    return f"{axes},{axes}->{''.join(compress(axes, kept))}", tuple(slice(None) if k else None for k in kept)


def _reduce(left: Array, right: Array, facets: Effect) -> Array:
    """Return the product of two tables, summed over some facets."""
    if not facets:
        return np.asarray(left * right)
    subscripts, restore = _reduce_layout(left.ndim, facets)
    return np.asarray(np.einsum(subscripts, left, right)[restore])
