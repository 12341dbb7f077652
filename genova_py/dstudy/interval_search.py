"""The search for a design by the end of an interval, which has to be computed for one design at a time.

An interval holds its estimate, so only designs whose estimate would do need their interval computed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from genova_py.dstudy.bisection import best_within
from genova_py.dstudy.coefficients import meets
from genova_py.dstudy.scenario import Scenario
from genova_py.dstudy.space import Point, Space
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Threshold
from genova_py.support import limits
from genova_py.support.progress import track

ALL_INTERVALS = 1_500  # designs; of more, intervals are computed only where they can matter
_LISTED = 2_000_000  # designs whose estimates are all looked at before a target is given up
_GRID = 300  # designs that span the limits


class IntervalSearch:
    """One search. `known` has the interval's end for each design tried.

    `proven` is false if it found no design for the target, but left some untried whose estimates meet it.
    """

    def __init__(self, space: Space, judge: Callable[[Scenario], float]) -> None:
        self.space, self.judge, self.target = space, judge, space.search.target
        self.known: dict[Point, float] = {}
        self.proven = True
        self._good: list[Point] = []

    def run(self, promising: Callable[[], Sequence[Point]]) -> Point | None:
        """Return the chosen design. In a large space, the `promising` ones are tried first."""
        space, budget = self.space, self.space.search.budget or 0.0
        if space.size <= ALL_INTERVALS:
            self._try(_points(*space.designs(math.inf)))
            return self._leader()
        self._try(promising())
        self._try([found for limit in (budget, math.inf) if (found := best_within(space, limit))])
        if self.target and not self._good:
            self._explore(self.target)
        if (leader := self._leader()) is None:
            return None
        if self.target:
            self._try_cheapest(self._hopeful(self.target, *space.designs(space.cost_of(leader))))
        else:
            rows, last = space.designs(budget)
            hopeful = space.merit(space.value(rows, last)) >= space.merit(np.array(self.known[leader]))
            self._try(_points(rows[hopeful], last[hopeful]))
        return self._leader()

    def _explore(self, target: Threshold) -> None:
        """Look all over the limits for any design that meets the target.

        The best estimate need not have the best interval. Where a component is estimated at zero, more levels
        of its facet narrow the interval and leave the estimate as it is.
        """
        space = self.space
        if not self._hopeful(target, *np.array(list(self.known)).T)[0].size:
            return
        points = max(2, int(_GRID ** (1 / len(space.ranges))))
        axes = [np.unique(np.rint(np.geomspace(low, high, points))) for low, high in space.ranges]
        grid = [space.point(sizes) for sizes in product(*axes)]
        self._try_cheapest(self._hopeful(target, *np.array(grid).T))
        self._climb()
        if self._good:
            return
        hopeful = self._hopeful(target, *space.designs(math.inf)) if space.size <= _LISTED else None
        if hopeful is not None and len(hopeful[0]) <= 2 * ALL_INTERVALS:
            self._try_cheapest(hopeful)
        else:
            self.proven = False

    def _climb(self) -> None:
        """Move from the best design so far to better ones, a facet at a time, until one is good enough."""
        space, start = self.space, None
        while not self._good:
            best = max(self.known, key=lambda design: float(space.merit(np.array(self.known[design]))))
            if best == start:
                return
            start, sizes = best, space.searched_sizes(best)
            for k, (low, high) in enumerate(space.ranges):
                jumps = 2 ** np.arange((high - low).bit_length() + 1)
                others = np.unique(np.clip(sizes[k] + np.r_[-jumps, jumps], low, high))
                self._try([space.point([*sizes[:k], size, *sizes[k + 1 :]]) for size in others])

    def _hopeful(self, target: Threshold, rows: Array, last: Array) -> tuple[Array, Array]:
        """Return those of the designs whose estimates meet the target."""
        found = meets(self.space.value(rows, last), target)
        return rows[found], last[found]

    def _try_cheapest(self, designs: tuple[Array, Array]) -> None:
        """Try the designs in order of cost, until the rest cost more than one that is good."""
        rows, last = designs
        limits.INTERVAL_SEARCH.check(len(rows))
        order = np.argsort(self.space.cost(rows, last), kind="stable")
        for design in track(_points(rows[order], last[order]), len(rows), "Searching designs"):
            least = min(map(self.space.cost_of, self._good), default=math.inf)
            if self.space.cost_of(design) > least * (1 + 1e-12):
                return
            self._try_one(design)

    def _try(self, designs: Sequence[Point]) -> None:
        limits.INTERVAL_SEARCH.check(len(designs))
        for design in track(designs, len(designs), "Searching designs"):
            self._try_one(design)

    def _try_one(self, design: Point) -> None:
        if design in self.known:
            return
        self.known[design] = end = self.judge(self.space.scenario(design))
        budget = (self.space.search.budget or 0.0) * (1 + 1e-12)
        if meets(end, self.target) if self.target else self.space.cost_of(design) <= budget:
            self._good.append(design)

    def _leader(self) -> Point | None:
        """Return the cheapest design so far that meets the target, or the best that is within the budget."""
        if not self._good:
            return None
        front = self.space.front(self._good, np.array([self.known[design] for design in self._good]))
        return front[0 if self.target else -1]


def _points(rows: Array, last: Array) -> list[Point]:
    return list(zip(rows.tolist(), last.tolist(), strict=True))
