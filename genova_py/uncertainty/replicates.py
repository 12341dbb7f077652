"""The T terms of bootstrap replicates, from counts: no resampled table is built.

A replicate is a vector of multinomial counts for each resampled facet, a nested facet having one in each
nest. T(α) is linear in the counts of α's facets and quadratic in the others, so a batch of replicates is a
few matrix products on margins, or on their Gram matrices, formed once.

Every table here has a first axis for the replicates (of length 1 until counts are applied), one axis for each
facet (of length 1 once summed over), and a last axis that is carried along.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from genova_py.design import Design, Effect, members
from genova_py.design.expectation import Array
from genova_py.gstudy.anova import margins
from genova_py.observations import Observations

_ELEMENTWISE = 16  # how many times slower a number goes through a numpy loop than through a matrix product
_MOST_GRAM = 2**24

Counts = Mapping[int, Array]
"""For each resampled facet, (replicates, *facets): its counts along its own axis, for each of its nests."""


class _Route(NamedTuple):
    """How to get one T term. Each step names a facet, and whether its counts weigh the sum over it."""

    margin: Effect
    inner: tuple[tuple[int, bool], ...]  # sums before squaring, unless `gram`
    gram: bool
    kept: Effect  # the axes of the table of squares or cross-products that are still to be weighed
    width: int  # numbers held for each replicate


@lru_cache(maxsize=4096)
def _steps(
    design: Design, shape: tuple[int, ...], facets: Effect, plan: Effect
) -> tuple[tuple[int, bool], ...]:
    """Sum over a nested facet before its nests, and otherwise over the largest first."""
    steps = []
    while facets:
        f = max(members(design.primary(facets)), key=shape.__getitem__)
        steps.append((f, bool(plan >> f & 1)))
        facets &= ~(1 << f)
    return tuple(steps)


@lru_cache(maxsize=4096)
def _route(design: Design, shape: tuple[int, ...], effect: Effect, plan: Effect) -> _Route:
    def cells(facets: Effect) -> int:
        return math.prod(shape[f] for f in members(facets))

    margin = design.closure(effect | plan)
    outside = margin & ~effect
    inner = _steps(design, shape, outside, plan)
    kept = design.closure(plan & effect) | design.nesting(outside) & effect
    if not outside:
        return _Route(
            margin, inner, True, kept, cells(kept) // max(shape[f] for f in members(kept)) if kept else 1
        )
    direct = cells(margin) // shape[inner[0][0]]
    first = _steps(design, shape, kept & ~design.nesting(outside), plan)[:1]
    gram = cells(kept) * cells(outside) ** 2
    after = gram // (shape[first[0][0]] if first else 1)
    use_gram = gram <= _MOST_GRAM and gram + _ELEMENTWISE * after < cells(margin) + 2 * _ELEMENTWISE * direct
    return _Route(margin, inner, use_gram, kept, after if use_gram else direct)


class Replicates:
    def __init__(self, data: Observations) -> None:
        self.design, self.shape = data.design, data.shape
        self.margins = {e: m[None, ..., None] for e, m in margins(self.design, data.table()).items()}
        self._prepared: dict[object, Array] = {}

    def width(self, effects: Sequence[Effect], plan: Effect) -> int:
        """The most numbers that one replicate holds at a time."""
        counts = (self.margins[self.design.main(f)].size for f in members(plan))
        return max(*counts, *(_route(self.design, self.shape, e, plan).width for e in (0, *effects)))

    def t_terms(
        self, effects: Sequence[Effect], plans: Sequence[Effect], counts: Counts
    ) -> dict[Effect, Array]:
        """For each plan, (effects + 2, replicates): T(μ), the effects' T terms, and the centred mean."""
        size, known = math.prod(self.shape), dict[object, Array]()
        found = {}
        for plan in plans:
            rows = np.empty((len(effects) + 2, len(counts[members(plan)[0]])))
            for row, effect in enumerate(effects, 1):
                rows[row] = self._squares(effect, plan, counts, known).ravel() * (
                    self.margins[effect].size / size
                )
            route = _route(self.design, self.shape, 0, plan)
            rows[-1] = (
                self._sum(route.margin, self.margins[route.margin], route.inner, counts, known).ravel() / size
            )
            rows[0] = rows[-1] ** 2 * size
            found[plan] = rows
        return found

    def _squares(self, effect: Effect, plan: Effect, counts: Counts, known: dict[object, Array]) -> Array:
        design, route = self.design, _route(self.design, self.shape, effect, plan)
        outside = route.margin & ~effect
        if not route.gram:
            totals = self._sum(route.margin, self.margins[route.margin], route.inner, counts, known)
            kept = design.closure(plan & effect)
            if (key := (route.margin, route.inner, kept)) not in known:
                known[key] = _reduce(totals, totals, effect & ~kept)
            return self._sum(key, known[key], _steps(design, self.shape, kept, plan), counts, known)
        nests = design.nesting(outside) & effect
        name = ("gram", route.margin, outside, route.kept)
        if name not in self._prepared:
            self._prepared[name] = self._gram(route.margin, outside, route.kept)
        table = self._sum(
            name, self._prepared[name], _steps(design, self.shape, route.kept & ~nests, plan), counts, known
        )
        if outside:
            weights = math.prod(
                (counts[f] for f in members(outside & plan)),
                start=np.ones(self.margins[outside | nests].shape[:-1]),
            )
            vectors = self._gather(weights[..., None], outside)[..., None, :]
            square = table.reshape(*table.shape[:-1], vectors.shape[-1], -1)
            table = np.einsum("...ij,...ij->...i", vectors @ square, vectors)
        return self._sum(None, table, _steps(design, self.shape, nests, plan), counts, {})

    def _gather(self, table: Array, facets: Effect) -> Array:
        """Move some facets' axes into the last axis."""
        axes = [1 + f for f in members(facets)]
        shape = [1 if k in axes else n for k, n in enumerate(table.shape[:-1])]
        return np.moveaxis(table, axes, range(-len(axes), 0)).reshape(*shape, -1)

    def _gram(self, margin: Effect, outside: Effect, kept: Effect) -> Array:
        """For each cell of `kept`, the cross-products of the margin between the cells of `outside`."""
        table = self.margins[margin]
        if not outside:
            return _reduce(table, table, margin & ~kept)
        columns = math.prod(self.shape[f] for f in members(outside))
        rows = self._gather(self._gather(table, outside), margin & ~outside & ~kept)
        rows = rows.reshape(*rows.shape[:-1], columns, -1)
        return np.asarray((rows @ rows.swapaxes(-1, -2)).reshape(*rows.shape[:-2], -1))

    def _sum(
        self,
        name: object,
        table: Array,
        steps: Sequence[tuple[int, bool]],
        counts: Counts,
        known: dict[object, Array],
    ) -> Array:
        """Apply the steps. What a batch has computed is shared between T terms and plans."""
        for k, (f, weighed) in enumerate(steps):
            key = (name, *steps[: k + 1])
            if key not in known:
                if not weighed:
                    known[key] = table.sum(axis=1 + f, keepdims=True)
                elif len(table) > 1 or len(counts[f]) == 1:
                    known[key] = _reduce(table, counts[f][..., None], 1 << f)
                else:
                    known[key] = self._multiply(key, table, f, counts[f])
            table = known[key]
        return table

    def _multiply(self, key: object, table: Array, facet: int, counts: Array) -> Array:
        """The first weighted sum: one matrix product for each nest of the facet."""
        nests = [1 + f for f in members(self.design.nests[facet])]
        rest = [k for k in range(1, table.ndim) if k not in nests and k != 1 + facet]
        shape = [table.shape[k] for k in nests]
        if key not in self._prepared:
            self._prepared[key] = table.transpose(0, *nests, 1 + facet, *rest).reshape(
                *shape, self.shape[facet], -1
            )
        left = counts.transpose(*nests, 0, 1 + facet, *rest[:-1]).reshape(*shape, len(counts), -1)
        found = (left @ self._prepared[key]).reshape(*shape, len(counts), 1, *(table.shape[k] for k in rest))
        return np.asarray(found.transpose(np.argsort([*nests, 0, 1 + facet, *rest])))


def _reduce(left: Array, right: Array, facets: Effect) -> Array:
    """The product of two tables, summed over some facets."""
    if not facets:
        return np.asarray(left * right)
    axes = list(range(left.ndim))
    kept = [k for k in axes if k == 0 or not facets >> (k - 1) & 1]
    found = np.einsum(left, axes, right, axes, kept)
    return np.asarray(found[tuple(slice(None) if k in kept else None for k in axes)])
