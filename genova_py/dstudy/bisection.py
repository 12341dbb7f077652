"""The best of very many designs, found without listing the sizes of the last facet.

Within one of a space's stretches the measure moves one way with that size, so its two ends tell enough. Where
an uneven design lets it rise and then fall, the stretch is first cut off at the peak.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from genova_py.dstudy.coefficients import meets
from genova_py.dstudy.space import Point, Space
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Threshold

_BLOCK = 2**14


def _blocks(space: Space) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, space.rows, _BLOCK))


def _affordable(space: Space, block: slice, stretch: tuple[int, int], budget: float) -> tuple[Array, Array]:
    """Return the rows of a block that can afford some of the stretch, and the largest size that each can."""
    top = np.minimum(space.top(block, budget), stretch[1])
    live = np.flatnonzero(top >= stretch[0])
    return block.start + live, top[live]


def _up_to_peak(space: Space, rows: Array, least: int, top: Array) -> Array:
    """Return `top`, or for rows whose measure peaks between `least` and `top`, the size at which it does.

    With fixed tasks and no rater twice for one person, more tasks help only until the pool is used up.
    """

    def falls(some: Array, size: Array) -> Array:
        """Return whether these of the rows are worse at the next size."""
        if not some.size:
            return np.zeros(0, dtype=bool)
        both = space.merit(space.value(np.tile(rows[some], 2), np.r_[size, size + 1]))
        return np.asarray(both[len(some) :] < both[: len(some)])

    if space.collected is None:
        return top
    turning = np.flatnonzero(top > least + 1)
    turning = turning[falls(turning, top[turning] - 1)]
    turning = turning[~falls(turning, np.full(len(turning), least))]
    low, high = np.full(len(turning), least), top[turning] - 1
    while (low < high).any():
        middle = (low + high) // 2
        past = falls(turning, middle)
        low, high = np.where(past, low, middle + 1), np.where(past, middle, high)
    found = top.copy()
    found[turning] = high
    return found


def best_within(space: Space, budget: float, stretches: Sequence[tuple[int, int]] = ()) -> Point | None:
    """Return the best design within a budget, if any is within it. Fewer `stretches` give a quicker guess."""
    found = []
    for block in _blocks(space):
        for stretch in stretches or space.stretches:
            rows, top = _affordable(space, block, stretch, budget)
            if not stretches:
                top = _up_to_peak(space, rows, stretch[0], top)
            for last in (np.full(len(top), stretch[0]), top) if rows.size else ():
                merit = space.merit(space.value(rows, last))
                k = int(np.where(merit == merit.max(), space.cost(rows, last), np.inf).argmin())
                found.append((int(rows[k]), int(last[k])))
    return space.front(found)[-1] if found else None


def cheapest(space: Space, target: Threshold) -> Point | None:
    """Return the cheapest design that meets the target, if any does."""
    best, bound = [], math.inf
    for block in _blocks(space):
        for stretch in space.stretches:
            rows, top = _affordable(space, block, stretch, bound)
            if rows.size:
                top = _up_to_peak(space, rows, stretch[0], top)
                rows, last = _least_sizes(space, target, rows, stretch[0], top)
            if rows.size:
                costs = space.cost(rows, last)
                bound = min(bound, float(costs.min()))
                tied = np.flatnonzero(costs <= costs.min() * (1 + 1e-12))
                k = tied[space.merit(space.value(rows[tied], last[tied])).argmax()]
                best.append((int(rows[k]), int(last[k])))
    return space.front(best)[0] if best else None


def _least_sizes(space: Space, target: Threshold, rows: Array, least: int, top: Array) -> tuple[Array, Array]:
    """Return the rows that meet the target at some size from `least` to `top`, and the least such size.

    With negative components a ratio can be undefined at one end, and meet the target only next to that part.
    """
    first, last = space.value(rows, least), space.value(rows, top)
    easy, at_top = meets(first, target), meets(last, target)
    broken = ~easy & ~at_top & (np.isnan(first) != np.isnan(last))
    live = np.flatnonzero(easy | at_top | broken)
    rows, broken, undefined = rows[live], broken[live], np.isnan(first[live])
    low, high = np.full(len(live), least), np.where(easy, least, top)[live]
    while (low < high).any():
        middle = (low + high) // 2
        values = space.value(rows, middle)
        enough = meets(values, target) | broken & (np.isnan(values) != undefined)
        low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
    found = meets(space.value(rows, high), target) if broken.any() else slice(None)
    return rows[found], high[found]
