"""The designs that a search may choose, with formulas for their cost and merit so that none need be listed.

Each variance is linear in 1/n of each facet, and the cost in n. So for given sizes of the other facets, any
measure moves one way with the size of the last, and that size needs no enumeration.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product as combinations
from typing import Any

import numpy as np

from genova_py.dstudy import weights
from genova_py.dstudy.coefficients import meets
from genova_py.dstudy.scenario import Scenario, scenario, settle, universes_for
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy, Search
from genova_py.support import limits

_BLOCK = 2**14

Point = tuple[int, int]
"""A design: its row, and the size of the last facet."""

Sizes = Callable[[], Sequence[Any]]
"""Returns each facet's size, a number or an array. It is a function because most measures do not need it."""

Formula = Callable[[Array, Sizes], Array]
"""Returns the measure that a search aims at, for designs with these four variances and sizes."""


class Space:
    """All designs, as rows (the sizes of every searched facet but the widest) times the sizes of the
    widest."""

    def __init__(self, g: GStudy, study: DStudy, search: Search, formula: Formula) -> None:
        self.g, self.study, self.search, self.formula = g, study, search, formula
        self.facets = sorted(search.limits, key=lambda f: (search.limits[f][1] - search.limits[f][0], f))
        self.first = scenario(g, study, study.first_sizes)
        spec = settle(g, study)
        ceilings = universes_for(g, study, spec, g.universes)
        ranges = [(low, int(min(high, ceilings[f]))) for f in self.facets for low, high in [search.limits[f]]]
        limits.SEARCH.check(math.prod(high - low + 1 for low, high in ranges[:-1]))
        self.axes = [np.arange(low, high + 1.0) for low, high in ranges[:-1]]
        self.low, self.high = ranges[-1]

        def corners(function: Callable[[tuple[float, ...]], Array], ends: tuple[float, float]) -> Array:
            found = []
            for corner in combinations(ends, repeat=len(self.facets)):
                chosen = dict(zip(self.facets, corner, strict=True))
                found.append(function(tuple(chosen.get(f, n) for f, n in enumerate(self.first.sizes))))
            return np.array(found).reshape([2] * len(self.facets) + [-1])

        def variances(sizes: tuple[float, ...]) -> Array:
            found = weights.at_sizes(spec, g.effects, sizes, universes_for(g, study, spec, sizes))
            return np.asarray(found @ (g.to_random @ g.used))

        def cost(sizes: tuple[float, ...]) -> Array:
            return np.array([sum(c * e.product(sizes) for e, c in search.cost.items())])

        def scale(sizes: tuple[float, ...]) -> Array:
            return np.array([spec.averaged.product(sizes)])

        utmost = tuple(ceilings[f] if f in self.facets else n for f, n in enumerate(self.first.sizes))
        self.utmost_sizes = utmost
        self.utmost = weights.at_sizes(spec, g.effects, utmost, universes_for(g, study, spec, utmost))
        self.variances = _lines(corners(variances, (math.inf, 1.0)), [1 / axis for axis in self.axes])
        self.costs = _lines(corners(cost, (0.0, 1.0)), self.axes)[:, 0]
        self.scales = _lines(corners(scale, (0.0, 1.0)), self.axes)[:, 0] if study.metric == "total" else None
        self.rows = self.costs.shape[1]
        self.size = self.rows * (self.high - self.low + 1)

    def cost(self, rows: Array | slice, last: Array | int) -> Array:
        """Return the cost of the designs in these rows, at these sizes of the last facet."""
        return np.asarray(self.costs[0, rows] + self.costs[1, rows] * last)

    def value(self, rows: Array | slice, last: Array | int) -> Array:
        """Return the measure that the search aims at, for the same designs."""
        variances = self.variances[0][:, rows] + self.variances[1][:, rows] / last
        if self.scales is not None:
            variances *= (self.scales[0, rows] + self.scales[1, rows] * last) ** 2
        return self.formula(variances, lambda: self._sizes(rows, last))

    def _sizes(self, rows: Array | slice, last: Array | int) -> list[Any]:
        numbers = np.arange(*rows.indices(self.rows)) if isinstance(rows, slice) else rows
        index = np.unravel_index(numbers, [len(axis) for axis in self.axes] or [1])
        searched = [*(axis[k] for axis, k in zip(self.axes, index, strict=False)), last]
        chosen = dict(zip(self.facets, searched, strict=True))
        return [chosen.get(f, size) for f, size in enumerate(self.first.sizes)]

    def merit(self, values: Array) -> Array:
        """Return the values so that larger is better, and undefined is worst."""
        return np.where(np.isnan(values), -np.inf, values if self.search.maximize else -values)

    def blocks(self) -> list[slice]:
        """Return the rows in blocks that are small enough to compute at once."""
        return [slice(start, start + _BLOCK) for start in range(0, self.rows, _BLOCK)]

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

    def best_within(self, budget: float) -> Point | None:
        """Return the best design within a budget, if any is within it."""
        found = []
        for block in self.blocks():
            top = self.top(block, budget)
            if (top >= self.low).any():
                for last in (np.full(len(top), self.low), np.maximum(top, self.low)):
                    merit = np.where(
                        top >= self.low, np.maximum(self.merit(self.value(block, last)), -1e308), -np.inf
                    )
                    k = int(np.where(merit == merit.max(), self.cost(block, last), np.inf).argmin())
                    found.append((block.start + k, int(last[k])))
        return self.front(found)[-1] if found else None

    def cheapest(self) -> Point | None:
        """Return the cheapest design that meets the target, if any does.

        It bisects on the last facet, in the rows that could still beat the best so far.
        """
        target, best, bound = self.search.target, [], math.inf
        assert target is not None
        for block in self.blocks():
            top = self.top(block, bound)
            easy = meets(self.value(block, self.low), target)
            live = np.flatnonzero(
                (top >= self.low) & (easy | meets(self.value(block, np.maximum(top, 1)), target))
            )
            if not live.size:
                continue
            rows, low, high = (
                block.start + live,
                np.full(len(live), self.low),
                np.where(easy, self.low, top)[live],
            )
            while (low < high).any():
                middle = (low + high) // 2
                enough = meets(self.value(rows, middle), target)
                low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
            costs = self.cost(rows, high)
            bound = min(bound, float(costs.min()))
            tied = np.flatnonzero(costs <= costs.min() * (1 + 1e-12))
            k = tied[self.merit(self.value(rows[tied], high[tied])).argmax()]
            best.append((int(rows[k]), int(high[k])))
        return self.front(best)[0] if best else None

    def front(self, designs: Sequence[Point] | Array, values: Array | None = None) -> list[Point]:
        """Return the designs that no other matches at no more cost, cheapest first."""
        rows, last = np.array(designs).T
        merit = self.merit(self.value(rows, last) if values is None else values)
        costs = self.cost(rows, last)
        order = np.lexsort((-merit, np.round(costs / (costs.max() or 1.0), 13)))
        record = np.maximum.accumulate(merit[order])
        better = np.r_[True, record[1:] > record[:-1] + 1e-13 * np.abs(np.nan_to_num(record[1:]))]
        return [(int(rows[k]), int(last[k])) for k in order[better]]

    def scenario(self, design: Point) -> Scenario:
        """Return a design as a scenario."""
        index = np.unravel_index(design[0], [len(axis) for axis in self.axes] or [1])
        sizes = [*(float(axis[k]) for axis, k in zip(self.axes, index, strict=False)), float(design[1])]
        return scenario(
            self.g, self.study, {**self.study.sizes[0], **dict(zip(self.facets, sizes, strict=True))}
        )


def _lines(corners: Array, points: Sequence[Array]) -> Array:
    """Return the intercept and slope, in its last variable, of a multilinear function known at 0 and 1.

    The result is (2, values, rows), with a row for each combination of `points` of the other variables.
    """
    table = np.moveaxis(corners, -1, 0)
    table = np.stack([table[..., 0], table[..., 1] - table[..., 0]])
    for x in points:
        table = table[:, :, 0, ..., None] + (table[:, :, 1] - table[:, :, 0])[..., None] * x
    return table.reshape(*table.shape[:2], -1)
