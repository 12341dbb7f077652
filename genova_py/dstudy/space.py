"""The designs that a search may choose, with formulas for their cost and merit so that none need be listed.

In a balanced design each variance is linear in 1/n of each facet, and the cost is always linear in n. So for
given sizes of the other facets, a measure moves one way with the size of the last. Pools, gaps and negative
components bend that line, and the sizes of the last facet are then cut into stretches.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from itertools import product as combinations
from typing import Any

import numpy as np

from genova_py.dstudy import uneven, weights
from genova_py.dstudy.collection import collection
from genova_py.dstudy.scenario import Scenario, restatable, scenario, settle, universes_for
from genova_py.dstudy.sizes import default_sizes, new_sizes
from genova_py.gstudy import GStudy
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy, Search
from genova_py.support import limits

Point = tuple[int, int]
"""A design: its row, and the size of the last facet."""

Sizes = Callable[[], Sequence[Any]]
"""Returns each facet's size, a number or an array. It is a function because most measures do not need it."""

Formula = Callable[[Array, Sizes], Array]
"""Returns the measure that a search aims at, for designs with these four variances and sizes."""


class Space:
    """All designs, as rows (the sizes of every searched facet but the widest) times the sizes of the widest.

    `ranges` has the least and the largest size of each of `facets`, the widest last.
    """

    def __init__(self, g: GStudy, study: DStudy, search: Search, formula: Formula) -> None:
        self.g, self.study, self.search, self.formula = g, study, search, formula
        self.facets = sorted(search.limits, key=lambda f: (search.limits[f][1] - search.limits[f][0], f))
        self.first = scenario(g, study, study.first_sizes)
        self.spec = spec = settle(g, study)
        ceilings = list(universes_for(g, study, spec, g.universes))
        for f, pool in study.pools.items():
            ceilings[f] = min(ceilings[f], pool.size or math.inf)
        self.ranges = [(search.limits[f][0], int(min(search.limits[f][1], ceilings[f]))) for f in self.facets]
        self.rows = math.prod(high - low + 1 for low, high in self.ranges[:-1])
        limits.SEARCH.check(self.rows)
        self.axes = [np.arange(low, high + 1.0) for low, high in self.ranges[:-1]]
        self.low, self.high = self.ranges[-1]
        self.size = self.rows * (self.high - self.low + 1)
        self.utmost_sizes = tuple(
            ceilings[f] if f in self.facets else n for f, n in enumerate(self.first.sizes)
        )

        self._observed = restatable(g, study, spec, default_sizes(g, spec))
        new = new_sizes(spec, {**study.sizes[0], **dict.fromkeys(self.facets, math.inf)}, self._observed)
        self.collected = collection(g.design, g.data, spec, FacetSet(new), study.pools)
        self.costs = self._tabulated(self._cost_at, (0.0, 1.0), self.axes)[:, 0]

    def _tabulated(
        self, function: Callable[[tuple[float, ...]], Any], ends: tuple[float, float], axes: Sequence[Array]
    ) -> Array:
        """Return the `_lines` of a multilinear function of the sizes, from its values at these two sizes."""
        found = []
        for corner in combinations(ends, repeat=len(self.facets)):
            chosen = dict(zip(self.facets, corner, strict=True))
            found.append(function(tuple(chosen.get(f, n) for f, n in enumerate(self.first.sizes))))
        return _lines(np.array(found).reshape([2] * len(self.facets) + [-1]), axes)

    def _cost_at(self, sizes: tuple[float, ...]) -> float:
        """Return a design's cost. Of the facets that are collected as they were, it counts what exists."""
        if (collected := self.collected) is None:
            return sum(price * facets.product(sizes) for facets, price in self.search.cost.items())
        set_by_study = collected.sized | self.spec.object
        return sum(
            price * (facets & set_by_study).product(sizes) * collected.filled(facets)
            for facets, price in self.search.cost.items()
        )

    def weights_at(self, sizes: tuple[float, ...]) -> Array:
        """Return the weights (4, effects) of the components at one size for each facet."""
        g, study, spec = self.g, self.study, self.spec
        if self.collected is None:
            return weights.at_sizes(spec, g.effects, sizes, universes_for(g, study, spec, sizes))
        return uneven.weights_at(g, study, self.collected, np.array(sizes)[:, None])[0][..., 0]

    @cached_property
    def _variance_lines(self) -> Array:
        random = self.g.to_random @ self.g.used
        per_level = [1 / axis for axis in self.axes]
        return self._tabulated(lambda sizes: self.weights_at(sizes) @ random, (math.inf, 1.0), per_level)

    @cached_property
    def _scale_lines(self) -> Array:
        return self._tabulated(self.spec.averaged.product, (0.0, 1.0), self.axes)[:, 0]

    @cached_property
    def _restating(self) -> dict[Point, Array]:
        """The variances of the designs that may only restate the data, and then keep the data's gaps."""
        whole_numbers = [
            {round(size) for size in self._observed.get(f, ()) if low <= round(size) <= high}
            for f, (low, high) in zip(self.facets, self.ranges, strict=True)
        ]
        designs = map(self.point, combinations(*whole_numbers))
        return {design: self.scenario(design).variances(self.g.used) for design in designs}

    @cached_property
    def stretches(self) -> list[tuple[int, int]]:
        """The ranges of the last facet's size, within each of which the measure moves one way.

        In an uneven design it can still turn once, at a size that depends on the other facets.
        """
        ends = {end for _, size in self._restating for end in (size - 1, size)}
        if self.collected is not None:
            ends |= {*map(int, uneven.bends(self.collected)), self.high - 1}
        if self.collected is not None or self.study.metric == "total" or self.g.used.min() < 0:
            ends |= {2**k for k in range(self.high.bit_length())}
        cuts = [self.low - 1, *sorted(end for end in ends if self.low <= end < self.high), self.high]
        return [(before + 1, end) for before, end in pairwise(cuts)]

    def cost(self, rows: Array | slice, last: Array | int) -> Array:
        """Return the cost of the designs in these rows, at these sizes of the last facet."""
        return np.asarray(self.costs[0, rows] + self.costs[1, rows] * last)

    def variances(self, rows: Array, last: Array | int) -> Array:
        """Return the four variances (4, designs) of the same designs, in the study's metric."""
        if self.collected is not None:
            found = uneven.variances_at(self.g, self.study, self.collected, self._size_table(rows, last))
        else:
            intercept, slope = self._variance_lines
            found = intercept.take(rows, axis=1) + slope.take(rows, axis=1) / last
            if self.study.metric == "total":
                found *= (self._scale_lines[0, rows] + self._scale_lines[1, rows] * last) ** 2
        for (row, size), observed in self._restating.items():
            found[:, (rows == row) & (last == size)] = observed[:, None]
        return found

    def value(self, rows: Array, last: Array | int) -> Array:
        """Return the measure that the search aims at, for the same designs."""
        return self.formula(self.variances(rows, last), lambda: self._sizes(rows, last))

    def cost_of(self, design: Point) -> float:
        """Return one design's cost."""
        return float(self.cost(np.array(design[0]), design[1]))

    def _sizes(self, rows: Array, last: Array | int) -> list[Any]:
        index = np.unravel_index(rows, [len(axis) for axis in self.axes] or [1])
        searched = [*(axis[k] for axis, k in zip(self.axes, index, strict=False)), last]
        chosen = dict(zip(self.facets, searched, strict=True))
        return [chosen.get(f, size) for f, size in enumerate(self.first.sizes)]

    def _size_table(self, rows: Array, last: Array | int) -> Array:
        """Return every facet's size in each design, as an array (facets, designs)."""
        return np.array([np.broadcast_to(size, rows.shape) for size in self._sizes(rows, last)], dtype=float)

    def merit(self, values: Array) -> Array:
        """Return the values so that larger is better, and undefined is worst."""
        return np.where(np.isnan(values), -np.inf, values if self.search.maximize else -values)

    def top(self, rows: Array | slice, budget: float) -> Array:
        """Return the largest size of the last facet within a budget; below `low` where there is none."""
        spare = budget * (1 + 1e-12) - self.costs[0, rows]
        room = np.where(spare >= 0, np.inf, 0.0)
        np.divide(spare, self.costs[1, rows], out=room, where=self.costs[1, rows] > 0)
        return np.minimum(np.floor(room), self.high)

    def designs(self, budget: float) -> tuple[Array, Array]:
        """Return the row and the last facet's size of every design within a budget."""
        counts = np.maximum(self.top(slice(None), budget) - self.low + 1, 0).astype(np.intp)
        limits.SEARCH.check(counts.sum())
        rows = np.repeat(np.arange(self.rows), counts)
        return rows, self.low + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]

    def front(self, designs: Sequence[Point] | Array, values: Array | None = None) -> list[Point]:
        """Return the designs that no other matches at no more cost, cheapest first."""
        rows, last = np.array(designs).T
        merit = self.merit(self.value(rows, last) if values is None else values)
        costs = self.cost(rows, last)
        order = np.lexsort((-merit, np.round(costs / (costs.max() or 1.0), 13)))
        record = np.maximum.accumulate(merit[order])
        better = np.r_[True, record[1:] > record[:-1] + 1e-13 * np.abs(np.nan_to_num(record[1:]))]
        return [(int(rows[k]), int(last[k])) for k in order[better]]

    def point(self, sizes: Sequence[float]) -> Point:
        """Return the design in which `facets` have these sizes."""
        row = 0
        for size, (low, high) in zip(sizes[:-1], self.ranges, strict=False):
            row = row * (high - low + 1) + int(size) - low
        return row, int(sizes[-1])

    def searched_sizes(self, design: Point) -> list[float]:
        """Return the sizes that `facets` have in a design."""
        sizes = self._sizes(np.array(design[0]), design[1])
        return [float(sizes[f]) for f in self.facets]

    def scenario(self, design: Point, weighed: tuple[Array, float] | None = None) -> Scenario:
        """Return a design as a scenario. `weighed` is as for the function `scenario`."""
        searched = dict(zip(self.facets, self.searched_sizes(design), strict=True))
        return scenario(self.g, self.study, {**self.study.sizes[0], **searched}, weighed=weighed)

    def scenarios(self, designs: Sequence[Point]) -> list[Scenario]:
        """Return designs as scenarios. Uneven ones are weighed all at once, which is much quicker."""
        if self.collected is None:
            return [self.scenario(design) for design in designs]
        sizes = self._size_table(*np.array(designs).T)
        found, added = uneven.weights_at(self.g, self.study, self.collected, sizes)
        return [
            self.scenario(design, None if design in self._restating else (found[..., k], float(added[k])))
            for k, design in enumerate(designs)
        ]


def _lines(corners: Array, points: Sequence[Array]) -> Array:
    """Return the intercept and slope, in its last variable, of a multilinear function known at 0 and 1.

    The result is (2, values, rows), with a row for each combination of `points` of the other variables.
    """
    table = np.moveaxis(corners, -1, 0)
    table = np.stack([table[..., 0], table[..., 1] - table[..., 0]])
    for x in points:
        table = table[:, :, 0, ..., None] + (table[:, :, 1] - table[:, :, 0])[..., None] * x
    return table.reshape(*table.shape[:2], -1)
