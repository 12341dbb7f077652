"""The objects in order of their means, each with its error and the ranks that it could hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from genova_py.answers.comparison.cells import CellMeans, cell_means
from genova_py.answers.comparison.error import t_quantile
from genova_py.answers.comparison.estimates import from_origin
from genova_py.answers.comparison.paired import difference_effects, paired
from genova_py.answers.comparison.roles import roles_of
from genova_py.answers.comparison.verdicts import BETTER, Judged
from genova_py.gstudy.setup import harmonic_mean
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.model.plan import DStudy, Model


@dataclass(frozen=True)
class Ranking:
    """Each object's mean with its interval, its rank, and the best and worst rank that it could hold.

    `order` lists the objects from best to worst within each of the fixed nests that they are ranked in.
    `rank_range` is None where there are too many pairs to compare them all.
    """

    labels: list[str]
    order: Array
    rank: Array
    mean: Array
    se: Array
    lower: Array
    upper: Array
    rank_range: tuple[Array, Array] | None
    scores: Array


@dataclass(frozen=True)
class Standings:
    """The objects' ranks within their `groups`, and their `order` from best to worst, group by group."""

    groups: Array
    rank: Array
    order: Array


def standings(table: CellMeans, better: str) -> Standings:
    """Return each object's rank: 1, plus the number in its group whose means are better.

    `better` is "higher" or "lower". Means that differ only by rounding error share a rank.
    """
    roles, means = table.roles, table.means[:-1]
    groups = table.data.parents(roles.object, roles.object - roles.varying)
    scale = np.abs(table.values[:, 0]).max() + np.ptp(means) or 1
    badness = (-means if better == "higher" else means) / scale
    _, places = np.unique(badness.round(12), return_inverse=True)
    starts = groups * len(means)  # a range of numbers for each group, so that one sort serves all
    ordered = np.sort(starts + places)
    rank = 1 + np.searchsorted(ordered, starts + places) - np.searchsorted(ordered, starts)
    return Standings(groups, rank, np.lexsort((rank, groups)))


def rank_ranges(every: Judged, groups: Array) -> tuple[Array, Array]:
    """Return the best and worst rank that each object could hold: it lies behind all that are better than it,
    and ahead of all that are worse."""
    (level, other), wins = every.pairs.select(every.differ), every.verdict[every.differ] == BETTER
    winners, losers = np.where(wins, level, other), np.where(wins, other, level)
    best = 1 + np.bincount(losers, minlength=len(groups))
    worst = np.bincount(groups)[groups] - np.bincount(winners, minlength=len(groups))
    return best, worst


def ranking(
    table: CellMeans,
    places: Standings,
    se: Array,
    df: Array,
    ranges: tuple[Array, Array] | None,
    level: float,
) -> Ranking:
    """Return the ranking, given each mean's standard error and its df. `level` is the intervals'."""
    data, target = table.data, table.roles.object
    mean, reach = data.mean + table.means[:-1], t_quantile((1 + level) / 2, df) * se
    scores = np.bincount(data.parents(data.design.residual, target))
    labels = data.cell_labels(target, target)
    return Ranking(labels, places.order, places.rank, mean, se, mean - reach, mean + reach, ranges, scores)


def rank_alone(data: Observations, model: Model, study: DStudy, level: float) -> Ranking:
    """Return the ranking of a lone object. It has no G study, but its own cells give its mean an error."""
    design = data.design
    sizes = [harmonic_mean(data.levels_within(f)) for f in design.residual]
    roles = roles_of(design, study.spec, sizes, [facet.universe for facet in model.facets], study)
    table = cell_means(data, roles)
    se, df, sampled = np.full(1, np.nan), np.full(1, np.nan), roles.shared & roles.random
    # Only a spread over cells is to be seen, so whatever is nested in the object must vary from cell to cell.
    if sampled and all(design.main(f).meets(sampled) for f in roles.own & roles.random):
        found = paired(table, difference_effects(roles, model.effects), from_origin(table))
        if found.estimable[0]:
            error = found.error(roles)
            se, df = np.sqrt(error.variance), error.df
    places = standings(table, "higher")
    return ranking(table, places, se, df, (places.rank, places.rank), level)
