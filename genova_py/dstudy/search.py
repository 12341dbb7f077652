"""The cheapest design that meets a target, the best within a budget, and the cost frontier."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from genova_py.dstudy.bisection import best_within, cheapest
from genova_py.dstudy.coefficients import meets
from genova_py.dstudy.interval_search import IntervalSearch
from genova_py.dstudy.scenario import Scenario
from genova_py.dstudy.space import Formula, Point, Space
from genova_py.errors import GenovaError, at
from genova_py.gstudy import GStudy
from genova_py.model.design import Effect
from genova_py.model.plan import DStudy, Search, Threshold

_WHOLE_FRONTIER = 250_000  # designs; of more, the frontier is given at a ladder of budgets
_RUNGS = 10

Judge = Callable[[Scenario, str], float]
"""Returns the "lower" or "upper" end of the measure's interval for a scenario; NaN if there is none."""


@dataclass(frozen=True)
class Optimum:
    """What a search found.

    `frontier` is in order of cost. `chosen` indexes it, and is None when nothing meets the target or budget.

    `best` is the chosen design, or else the nearest miss, and has `cost` and `value`. `limit` is the measure
    when all searched facets grow without bound, and `culprit` the effect that holds it back.

    `proven` is false if a target was missed, but not every design that could meet it was tried. For a target
    on an estimate, `safer` is the first design of the frontier whose whole interval meets it, if any does.
    """

    frontier: list[Scenario]
    costs: list[float]
    values: list[float]
    chosen: int | None
    best: Scenario
    cost: float
    value: float
    limit: float
    culprit: Effect | None
    proven: bool = True
    safer: Scenario | None = None


def _by_estimate(space: Space) -> tuple[list[Point], Point | None]:
    """Return the cost frontier and the chosen design, for a search that aims at an estimate."""
    target, budget = space.search.target, space.search.budget or 0.0
    if space.size <= _WHOLE_FRONTIER:
        frontier = space.front(np.column_stack(space.designs(math.inf)))
        rows, last = np.array(frontier).T
        good = meets(space.value(rows, last), target) if target else last <= space.top(rows, budget)
        return frontier, frontier[np.flatnonzero(good)[0 if target else -1]] if good.any() else None
    chosen = cheapest(space, target) if target else best_within(space, budget)
    least, centre = space.cost_of((0, space.low)), space.cost_of(chosen or (space.rows - 1, space.high))
    rungs = np.geomspace(max(least, centre / 8, 1e-9), max(centre * (2 if chosen else 1), 1e-9), _RUNGS)
    found = [chosen, *(best_within(space, rung, [(space.low, space.high)]) for rung in [least, *rungs])]
    return space.front([design for design in found if design]), chosen


def _safer(frontier: list[Scenario], chosen: int, target: Threshold, judge: Judge) -> Scenario | None:
    """Return the first design from the chosen one on whose interval meets the target, by bisection."""
    end = "lower" if ">" in target.operator else "upper"
    k = bisect_left(frontier, True, lo=chosen, key=lambda one: bool(meets(judge(one, end), target)))
    return frontier[k] if k < len(frontier) else None


def _ceiling(space: Space, best: Scenario) -> tuple[float, Effect | None]:
    """Return the measure as the searched facets grow without bound, and the effect that holds it back.

    That is the largest source of error in the limit, if even the limit misses the target, or else in `best`.
    """
    g, quantity, target = space.g, space.search.measure.quantity, space.search.target
    random, utmost = g.to_random @ g.used, space.weights_at(space.utmost_sizes)
    unscaled = space.study.metric == "mean" or quantity in ("erho2", "phi") or quantity.endswith("noise")
    limit = float(space.formula(utmost @ random, lambda: space.utmost_sizes)) if unscaled else math.nan
    row = 1 if quantity == "erho2" or quantity.startswith("relative") else 2
    errors = utmost[row] * random
    if errors.max() <= 0 or target is None or meets(limit, target):
        errors = best.weights[row] * random
    return limit, g.effects[int(errors.argmax())] if errors.max() > 0 else None


def optimize(g: GStudy, study: DStudy, search: Search, formula: Formula, judge: Judge) -> Optimum:
    """Search for the cheapest design that meets its target, or the best within its budget."""
    with at(study.place):
        space = Space(g, study, search, formula)
        if not np.isfinite(space.costs).all():
            raise GenovaError("the costs are too large to compute", "State them in a larger unit.")
        if search.measure.end:
            by_interval = IntervalSearch(space, lambda one: judge(one, search.measure.end))
            chosen = by_interval.run(lambda: _by_estimate(space)[0][:200])
            known, proven = by_interval.known, by_interval.proven
            designs = [chosen, *known] if chosen else list(known)
            frontier = space.front(designs, np.array([known[d] for d in designs]))
        else:
            (frontier, chosen), proven = _by_estimate(space), True
    if chosen and chosen not in frontier:  # its equal, to rounding error, stands there
        frontier = sorted([*frontier, chosen], key=space.cost_of)
    rows, last = np.array(frontier).T
    values = [known[d] for d in frontier] if search.measure.end else space.value(rows, last).tolist()
    found = space.scenarios(frontier)
    index = frontier.index(chosen) if chosen else None
    k = index if index is not None else -1 if search.target else 0
    costs = space.cost(rows, last).tolist()
    on_estimate = search.target if not search.measure.end else None
    return Optimum(
        found,
        costs,
        values,
        index,
        replace(found[k], number=1),
        costs[k],
        values[k],
        *_ceiling(space, found[k]),
        proven,
        _safer(found, index, on_estimate, judge) if on_estimate and index is not None else None,
    )
