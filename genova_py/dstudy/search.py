"""The cheapest design that meets a target, the best within a budget, and the cost frontier.

Each variance is linear in 1/n of each facet, and the cost in n. So for given sizes of the other facets, any
measure moves one way with the size of the last, and that size needs no enumeration.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product as combinations

import numpy as np

from genova_py import limits
from genova_py.design import members
from genova_py.design.expectation import Array
from genova_py.dstudy import weights
from genova_py.dstudy.coefficients import FORMULAS, meets
from genova_py.dstudy.scenario import Scenario, scenario, settle, universes_for
from genova_py.errors import GenovaError, at
from genova_py.gstudy import GStudy
from genova_py.plan import DStudy, Search
from genova_py.progress import track

_WHOLE_FRONTIER = 250_000  # designs; of more, the frontier is given at a ladder of budgets
_RUNGS = 10
_ALL_INTERVALS = 1_500  # designs; of more, intervals are computed only where they can matter
_BLOCK = 2**14

Judge = Callable[[Scenario], float]
"""The end of an interval for a scenario."""


@dataclass(frozen=True)
class Optimum:
    """`frontier` is in order of cost. `chosen` indexes it, and is None when nothing meets the target or
    budget.

    `best` is the chosen design, or else the nearest miss. `limit` is the measure when all searched facets
    grow without bound, and `culprit` the effect that contributes most error to `best`.
    """

    frontier: list[Scenario]
    costs: list[float]
    values: list[float]
    chosen: int | None
    best: Scenario
    limit: float
    culprit: int | None


class _Space:
    """All designs, as rows (the sizes of every searched facet but the widest) times the sizes of the
    widest."""

    def __init__(self, g: GStudy, study: DStudy, search: Search) -> None:
        self.g, self.study, self.search = g, study, search
        self.facets = sorted(search.limits, key=lambda f: (search.limits[f][1] - search.limits[f][0], f))
        self.first = scenario(g, study, {**study.sizes[0], **{f: search.limits[f][0] for f in self.facets}})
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
            return np.array(
                [sum(c * math.prod(sizes[f] for f in members(e)) for e, c in search.cost.items())]
            )

        def scale(sizes: tuple[float, ...]) -> Array:
            return np.array([math.prod(sizes[f] for f in members(spec.averaged))])

        utmost = tuple(ceilings[f] if f in self.facets else n for f, n in enumerate(self.first.sizes))
        self.utmost = weights.at_sizes(spec, g.effects, utmost, universes_for(g, study, spec, utmost))
        self.variances = _lines(corners(variances, (math.inf, 1.0)), [1 / axis for axis in self.axes])
        self.costs = _lines(corners(cost, (0.0, 1.0)), self.axes)[:, 0]
        self.scales = _lines(corners(scale, (0.0, 1.0)), self.axes)[:, 0] if study.metric == "total" else None
        self.rows = self.costs.shape[1]
        self.size = self.rows * (self.high - self.low + 1)

    def cost(self, rows: Array | slice, last: Array | int) -> Array:
        return np.asarray(self.costs[0, rows] + self.costs[1, rows] * last)

    def value(self, rows: Array | slice, last: Array | int) -> Array:
        variances = self.variances[0][:, rows] + self.variances[1][:, rows] / last
        if self.scales is not None:
            variances *= (self.scales[0, rows] + self.scales[1, rows] * last) ** 2
        return FORMULAS[self.search.measure.quantity](variances)

    def merit(self, values: Array) -> Array:
        """Larger is better, and undefined is worst."""
        return np.where(np.isnan(values), -np.inf, values if self.search.maximize else -values)

    def blocks(self) -> list[slice]:
        return [slice(start, start + _BLOCK) for start in range(0, self.rows, _BLOCK)]

    def top(self, rows: Array | slice, budget: float) -> Array:
        """The largest size of the last facet within a budget; below `low` where there is none."""
        spare = budget * (1 + 1e-12) - self.costs[0, rows]
        room = np.where(spare >= 0, np.inf, 0.0)
        np.divide(spare, self.costs[1, rows], out=room, where=self.costs[1, rows] > 0)
        return np.minimum(np.floor(room), self.high)

    def designs(self, budget: float) -> tuple[Array, Array]:
        counts = np.maximum(self.top(slice(None), budget) - self.low + 1, 0).astype(np.intp)
        limits.SEARCH.check(counts.sum())
        rows = np.repeat(np.arange(self.rows), counts)
        return rows, self.low + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]

    def best_within(self, budget: float) -> tuple[int, int] | None:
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

    def cheapest(self) -> tuple[int, int] | None:
        """By bisection on the last facet, in the rows that could still beat the best so far."""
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

    def front(
        self, designs: Sequence[tuple[int, int]] | Array, values: Array | None = None
    ) -> list[tuple[int, int]]:
        """The designs that no other matches at no more cost, cheapest first."""
        rows, last = np.array(designs).T
        merit = self.merit(self.value(rows, last) if values is None else values)
        costs = self.cost(rows, last)
        order = np.lexsort((-merit, np.round(costs / (costs.max() or 1.0), 13)))
        record = np.maximum.accumulate(merit[order])
        better = np.r_[True, record[1:] > record[:-1] + 1e-13 * np.abs(np.nan_to_num(record[1:]))]
        return [(int(rows[k]), int(last[k])) for k in order[better]]

    def scenario(self, design: tuple[int, int]) -> Scenario:
        index = np.unravel_index(design[0], [len(axis) for axis in self.axes] or [1])
        sizes = [*(float(axis[k]) for axis, k in zip(self.axes, index, strict=False)), float(design[1])]
        return scenario(
            self.g, self.study, {**self.study.sizes[0], **dict(zip(self.facets, sizes, strict=True))}
        )


def _lines(corners: Array, points: Sequence[Array]) -> Array:
    """(2, values, rows): intercept and slope in the last variable of a multilinear function known at 0 and
    1."""
    table = np.moveaxis(corners, -1, 0)
    table = np.stack([table[..., 0], table[..., 1] - table[..., 0]])
    for x in points:
        table = table[:, :, 0, ..., None] + (table[:, :, 1] - table[:, :, 0])[..., None] * x
    return table.reshape(*table.shape[:2], -1)


def _by_estimate(space: _Space) -> tuple[list[tuple[int, int]], tuple[int, int] | None]:
    budget = space.search.budget
    chosen = space.cheapest() if budget is None else space.best_within(budget)
    if space.size <= _WHOLE_FRONTIER:
        designs: Sequence[tuple[int, int]] | Array = np.column_stack(space.designs(math.inf))
    else:
        least = float(space.cost(slice(0, 1), space.low)[0])
        centre = float(
            space.cost(np.array([chosen[0]]), chosen[1])[0]
            if chosen
            else space.cost(slice(-1, None), space.high)[0]
        )
        rungs = np.geomspace(max(least, centre / 8, 1e-9), max(centre * (2 if chosen else 1), 1e-9), _RUNGS)
        designs = [found for rung in [least, *rungs] if (found := space.best_within(rung))]
    frontier = space.front(np.vstack([[chosen], designs]) if chosen else designs)
    return frontier, chosen


def _by_interval(space: _Space, judge: Judge) -> tuple[dict[tuple[int, int], float], tuple[int, int] | None]:
    """An interval holds its estimate, so only designs whose estimate would do need their interval
    computed."""
    search, known = space.search, dict[tuple[int, int], float]()

    def end(design: tuple[int, int]) -> float:
        if design not in known:
            limits.INTERVAL_SEARCH.check(len(known) + 1)
            known[design] = judge(space.scenario(design))
        return known[design]

    everything = (
        list(zip(*(a.tolist() for a in space.designs(math.inf)), strict=True))
        if space.size <= _ALL_INTERVALS
        else None
    )
    for design in track(first := everything or _by_estimate(space)[0][:200], len(first), "Searching designs"):
        end(design)
    end(space.best_within(math.inf) or first[0])
    if search.target is not None:
        good = [design for design, value in known.items() if meets(value, search.target)]
        if not good:
            return known, None
        bound = float(space.cost(*np.array(good).T).min())
        rows, last = space.designs(bound)
        costs, values = space.cost(rows, last), space.value(rows, last)
        order = [k for k in np.argsort(costs, kind="stable") if meets(values[k], search.target)]
        for k in track(order, len(order), "Searching designs"):
            if costs[k] > bound * (1 + 1e-12):
                break
            if meets(end((int(rows[k]), int(last[k]))), search.target):
                bound = float(costs[k])
        good = [design for design, value in known.items() if meets(value, search.target)]
        return known, space.front(good, np.array([known[d] for d in good]))[0]
    rows, last = space.designs(search.budget or 0.0)
    hopes, record, within = space.merit(space.value(rows, last)), -math.inf, []
    for k in track(np.argsort(-hopes, kind="stable"), len(rows), "Searching designs"):
        if hopes[k] < record:
            break
        within.append((int(rows[k]), int(last[k])))
        record = max(record, float(space.merit(np.array(end(within[-1])))))
    return known, space.front(within, np.array([known[d] for d in within]))[-1] if within else None


def _ceiling(space: _Space, best: Scenario) -> tuple[float, int | None]:
    """The measure as the searched facets grow without bound, and the effect that holds it back: there if even
    that would not do, or else within the limits."""
    g, quantity, target = space.g, space.search.measure.quantity, space.search.target
    random = g.to_random @ g.used
    unscaled = space.scales is None or quantity in ("erho2", "phi") or quantity.endswith("noise")
    limit = float(FORMULAS[quantity](space.utmost @ random)) if unscaled else math.nan
    row = 1 if quantity == "erho2" or quantity.startswith("relative") else 2
    errors = space.utmost[row] * random
    if errors.max() <= 0 or target is None or meets(limit, target):
        errors = best.weights[row] * random
    return limit, g.effects[int(errors.argmax())] if errors.max() > 0 else None


def optimize(g: GStudy, study: DStudy, search: Search, judge: Judge) -> Optimum:
    with at(study.place):
        space = _Space(g, study, search)
        if not np.isfinite(space.costs).all():
            raise GenovaError("the costs are too large to compute", "State them in a larger unit.")
        if search.measure.end:
            known, chosen = _by_interval(space, judge)
            designs = [chosen, *known] if chosen else list(known)
            frontier = space.front(designs, np.array([known[d] for d in designs]))
        else:
            frontier, chosen = _by_estimate(space)
    if chosen and chosen not in frontier:  # its equal, to rounding error, stands there
        frontier = sorted([*frontier, chosen], key=lambda d: float(space.cost(np.array(d[0]), d[1])))
    rows, last = np.array(frontier).T
    values = [known[d] for d in frontier] if search.measure.end else space.value(rows, last).tolist()
    found = [space.scenario(design) for design in frontier]
    index = frontier.index(chosen) if chosen else None
    best = found[index if index is not None else -1 if search.target else 0]
    costs = space.cost(rows, last).tolist()
    return Optimum(found, costs, values, index, replace(best, number=1), *_ceiling(space, best))
