"""The best design for a variable or a composite, with an unlinked facet's levels split among the variables.

The variables are added one at a time. A partial design is dropped when another costs no more and does at
least as well, since errors add up: what the other variables bring cannot change the order of the two. So the
result is that of an exhaustive search. Where the variables lack different cells, errors add up only roughly,
and the designs that are left are then computed one by one.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from genova_py.dstudy.coefficients import meets
from genova_py.dstudy.joint.space import Designs, JointSpace, together
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Search
from genova_py.model.variables import Sizes
from genova_py.support import limits
from genova_py.support.progress import track

_CHUNK = 2**16
_ALL_KEPT = 20_000  # designs; of more, an interval's end is sought among the frontier's only
_MOST_JUDGED = 400
_PAST_THE_CHOSEN = 1.5  # the frontier of a split, or a rough one, goes on to this many times the chosen cost

Judge = Callable[[Sizes], float]
"""Returns the end of the interval that the search aims at, for a design with these sizes."""


@dataclass(frozen=True)
class JointOptimum:
    """What a search found. `frontier` is in order of cost, with the measure's `values`.

    `best` indexes the chosen design, or the nearest miss unless `met`. `proven` is false if designs that
    might do better were left untried.
    """

    variable: str
    space: JointSpace
    frontier: Designs
    values: Array
    best: int
    met: bool
    proven: bool

    @property
    def sizes(self) -> Sizes:
        """The sizes of the chosen design, or of the nearest miss."""
        return self.space.sizes_of(self.frontier.sizes[:, self.best])


class _Search:
    def __init__(self, space: JointSpace, search: Search) -> None:
        self.space, self.search = space, search
        rows = math.prod(high - low + 1 for low, high in space.linked_ranges)
        limits.SEARCH.check(rows * space.options.shape[1])
        most = _MOST_JUDGED if space.rough else _ALL_KEPT if search.measure.end else 0
        self.keeps_all = rows * space.options.shape[1] ** len(space.variables) <= most

    def merit(self, values: Array) -> Array:
        """Return the values so that larger is better, and undefined is worst."""
        return np.where(np.isnan(values), -np.inf, values if self.search.maximize else -values)

    def front(self, costs: Array, values: Array) -> Array:
        """Return which designs no other matches at no more cost, cheapest first."""
        merit = self.merit(values)
        order = np.lexsort((-merit, np.round(costs / (costs.max() or 1.0), 13)))
        record = np.maximum.accumulate(merit[order])
        return np.asarray(
            order[np.r_[True, record[1:] > record[:-1] + 1e-13 * np.abs(np.nan_to_num(record[1:]))]]
        )

    def _kept(self, designs: Designs) -> Designs:
        """Return the designs worth going on with."""
        if self.keeps_all:
            return designs
        return designs.take(self.front(designs.costs, self.space.values(designs.variances)))

    def _even(self, shared: Designs, linked: Array, unlinked: Array) -> Designs:
        """Return the designs that give every variable the same sizes."""
        own = [self.space.own(v, linked, unlinked) for v in self.space.variables]
        return Designs(
            np.vstack([linked, *(one.sizes for one in own)]),
            shared.costs + sum(one.costs for one in own),
            shared.variances + sum(one.variances for one in own),
        )

    def _splits(self, shared: Designs, cap: float) -> Designs | None:
        """Return the designs within a cost, for one set of the linked facets' sizes."""
        space = self.space
        own = [space.own(v, shared.sizes, space.options) for v in space.variables]
        # A fixed or finite facet's size moves the universe score too, and then errors alone cannot decide.
        adds_up = all(np.ptp(one.variances[0]) <= 1e-13 * np.abs(one.variances[0]).max() for one in own)
        found = shared
        for k, one in enumerate(own):
            later = sum(float(other.costs.min()) for other in own[k + 1 :])
            counts = np.searchsorted(
                np.sort(one.costs), cap * (1 + 1e-12) - later - found.costs, side="right"
            )
            limits.SEARCH.check(counts.sum())
            if not counts.any():
                return None
            old = np.repeat(np.arange(len(counts)), counts)
            new = np.argsort(one.costs)[np.arange(len(old)) - (np.cumsum(counts) - counts)[old]]
            costs, variances = (
                found.costs[old] + one.costs[new],
                found.variances[:, old] + one.variances[:, new],
            )
            if adds_up and not self.keeps_all:
                rest = sum(other.variances[:, :1] for other in own[k + 1 :])
                kept = self.front(costs, space.values(variances + rest))
                old, new, costs, variances = old[kept], new[kept], costs[kept], variances[:, kept]
            found = Designs(np.vstack([found.sizes[:, old], one.sizes[:, new]]), costs, variances)
        return self._kept(found)

    def made_exact(self, designs: Designs, cap: float) -> tuple[Designs, bool]:
        """Return the designs within a cost, or else the first and the last, with the variances of their own
        scenarios; and whether they had those already."""
        within = np.flatnonzero(designs.costs <= cap)
        designs = designs.take(within if within.size else np.unique([0, len(designs.costs) - 1]))
        each = track(designs.sizes.T, len(designs.costs), "Searching")
        exact = np.array([self.space.exact(design) for design in each]).T
        return designs._replace(variances=exact), np.allclose(exact[:3], designs.variances[:3], 1e-9, 0)

    def designs(self, enough: Callable[[Designs], float]) -> Designs:
        """Return the designs to choose from. `enough` gives a cost past which none can be wanted, from those
        that treat all variables alike."""
        space, count = self.space, self.space.options.shape[1]
        shared, even = space.shared(space.linked_sizes()), []
        for start in range(0, len(shared.costs) * count, _CHUNK):
            rows, options = np.divmod(np.arange(start, min(start + _CHUNK, len(shared.costs) * count)), count)
            some = shared.take(rows)
            even.append(self._kept(self._even(some, some.sizes, space.options[:, options])))
        found = [self._kept(together(even))]
        if not space.unlinked or len(space.variables) == 1:
            return found[0]
        cap = math.inf if self.keeps_all else enough(found[0])
        cheapest = self._even(shared, shared.sizes, space.options[:, :1]).costs
        within = np.flatnonzero(cheapest <= cap)
        splits = [
            self._splits(shared.take(within[k : k + 1]), cap)
            for k in track(range(len(within)), len(within), "Searching")
        ]
        found += [one for one in splits if one is not None]
        every = together(found)
        if self.keeps_all:
            return every.take(np.unique(every.sizes, axis=1, return_index=True)[1])
        return self._kept(every.take(np.flatnonzero(every.costs <= cap)) if len(found) > 1 else every)


def optimize_jointly(variable: str, space: JointSpace, search: Search, judge: Judge) -> JointOptimum:
    """Search for the cheapest design that meets the target, or the best within the budget."""
    run, target, budget = _Search(space, search), search.target, (search.budget or 0.0) * (1 + 1e-12)
    known: dict[bytes, float] = {}

    def value(designs: Designs, k: int) -> float:
        if not search.measure.end:
            return float(
                space.values(space.exact(designs.sizes[:, k]) if space.rough else designs.variances[:, k])
            )
        if (key := designs.sizes[:, k].tobytes()) not in known:
            known[key] = judge(space.sizes_of(designs.sizes[:, k]))
        return known[key]

    def first_to_meet(designs: Designs) -> int | None:
        """Return the cheapest design of a frontier that meets the target, by bisection."""
        assert target is not None
        k = bisect_left(range(len(designs.costs)), True, key=lambda k: bool(meets(value(designs, k), target)))
        return k if k < len(designs.costs) else None

    def enough(even: Designs) -> float:
        if target is None:
            return _PAST_THE_CHOSEN * budget
        k = first_to_meet(even)
        return -1.0 if k is None else _PAST_THE_CHOSEN * float(even.costs[k])

    designs, proven = run.designs(enough), True
    if space.rough:
        designs, unchanged = run.made_exact(designs, math.inf if run.keeps_all else enough(designs))
        proven = unchanged or run.keeps_all
    estimates = space.values(designs.variances)
    front = run.front(designs.costs, estimates)
    if search.measure.end:
        if target:
            k = first_to_meet(designs.take(front))
            bound = math.inf if k is None else designs.costs[front[k]]
            hopeful = np.flatnonzero(meets(estimates, target) & (designs.costs <= bound))
            hopeful = hopeful[np.argsort(designs.costs[hopeful], kind="stable")]
        else:
            leader = front[max(int(np.count_nonzero(designs.costs[front] <= budget)) - 1, 0)]
            bar = run.merit(np.array(value(designs, leader)))
            hopeful = np.flatnonzero((run.merit(estimates) >= bar) & (designs.costs <= budget))
            hopeful = hopeful[np.argsort(-run.merit(estimates[hopeful]), kind="stable")]
        # An interval holds its estimate, so no other design can do better than these.
        for k in track(hopeful[:_MOST_JUDGED].tolist(), min(len(hopeful), _MOST_JUDGED), "Searching"):
            value(designs, k)
        proven = run.keeps_all and len(hopeful) <= _MOST_JUDGED
        judged = np.array([k for k in range(len(designs.costs)) if designs.sizes[:, k].tobytes() in known])
        designs = designs.take(judged)
        estimates = np.array([value(designs, k) for k in range(len(judged))])
        front = run.front(designs.costs, estimates)
    frontier, values = designs.take(front), estimates[front]
    good = np.flatnonzero(meets(values, target) if target else frontier.costs <= budget)
    best = good[0 if target else -1] if good.size else len(values) - 1 if target else 0
    return JointOptimum(variable, space, frontier, values, int(best), bool(good.size), proven)
