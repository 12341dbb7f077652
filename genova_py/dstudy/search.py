"""The cheapest design that meets a target, the best within a budget, and the cost frontier."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genova_py.dstudy.coefficients import meets
from genova_py.dstudy.scenario import Scenario
from genova_py.dstudy.space import Formula, Point, Space
from genova_py.errors import GenovaError, at
from genova_py.gstudy import GStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy, Search
from genova_py.support import limits
from genova_py.support.progress import track

_WHOLE_FRONTIER = 250_000  # designs; of more, the frontier is given at a ladder of budgets
_RUNGS = 10
_ALL_INTERVALS = 1_500  # designs; of more, intervals are computed only where they can matter

Judge = Callable[[Scenario], float]
"""The end of an interval for a scenario."""


@dataclass(frozen=True)
class Optimum:
    """What a search found.

    `frontier` is in order of cost. `chosen` indexes it, and is None when nothing meets the target or budget.

    `best` is the chosen design, or else the nearest miss, and has `cost` and `value`. `limit` is the measure
    when all searched facets grow without bound, and `culprit` the effect that holds it back.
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


def _by_estimate(space: Space) -> tuple[list[Point], Point | None]:
    """Return the cost frontier and the chosen design, for a search that aims at an estimate."""
    budget = space.search.budget
    chosen = space.cheapest() if budget is None else space.best_within(budget)
    if space.size <= _WHOLE_FRONTIER:
        designs: Sequence[Point] | Array = np.column_stack(space.designs(math.inf))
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


def _by_interval(space: Space, judge: Judge) -> tuple[dict[Point, float], Point | None]:
    """Return the interval's end for each design tried, and the chosen design.

    An interval holds its estimate, so only designs whose estimate would do need their interval computed.
    """
    target, budget, known = space.search.target, space.search.budget or 0.0, dict[Point, float]()

    def judge_all(designs: Sequence[Point], enough: Callable[[Point], bool] = lambda _: False) -> None:
        limits.INTERVAL_SEARCH.check(len(designs))
        for design in track(designs, len(designs), "Searching designs"):
            if enough(design):
                return
            if design not in known:
                known[design] = judge(space.scenario(design))
                if cost(design) <= budget * (1 + 1e-12) if target is None else meets(known[design], target):
                    good.append(design)

    def cost(design: Point) -> float:
        return float(space.cost(np.array(design[0]), design[1]))

    def best() -> Point | None:
        return space.front(good, np.array([known[d] for d in good]))[0 if target else -1] if good else None

    good: list[Point] = []
    small = space.size <= _ALL_INTERVALS
    judge_all(_points(*space.designs(math.inf)) if small else _by_estimate(space)[0][:200])
    judge_all([found for limit in (budget, math.inf) if (found := space.best_within(limit))])
    if small or (leader := best()) is None:
        return known, best()
    rows, last = space.designs(cost(leader) if target else budget)
    values = space.value(rows, last)
    if target:
        hopeful = np.flatnonzero(meets(values, target))
        order = hopeful[np.argsort(space.cost(rows, last)[hopeful], kind="stable")]
        judge_all(_points(rows[order], last[order]), lambda d: cost(d) > min(map(cost, good)) * (1 + 1e-12))
    else:
        hopeful = np.flatnonzero(space.merit(values) >= space.merit(np.array(known[leader])))
        judge_all(_points(rows[hopeful], last[hopeful]))
    return known, best()


def _points(rows: Array, last: Array) -> list[Point]:
    return list(zip(rows.tolist(), last.tolist(), strict=True))


def _ceiling(space: Space, best: Scenario) -> tuple[float, Effect | None]:
    """Return the measure as the searched facets grow without bound, and the effect that holds it back: there
    if even that would not do, or else within the limits.
    """
    g, quantity, target = space.g, space.search.measure.quantity, space.search.target
    random = g.to_random @ g.used
    unscaled = space.scales is None or quantity in ("erho2", "phi") or quantity.endswith("noise")
    limit = float(space.formula(space.utmost @ random, lambda: space.utmost_sizes)) if unscaled else math.nan
    row = 1 if quantity == "erho2" or quantity.startswith("relative") else 2
    errors = space.utmost[row] * random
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
    k = index if index is not None else -1 if search.target else 0
    costs = space.cost(rows, last).tolist()
    return Optimum(
        found,
        costs,
        values,
        index,
        replace(found[k], number=1),
        costs[k],
        values[k],
        *_ceiling(space, found[k]),
    )
