"""Each pair's difference and its error: paired where the two share enough cells, and otherwise pooled."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from genova_py.answers.comparison import floor
from genova_py.answers.comparison.cells import CellMeans
from genova_py.answers.comparison.error import Error
from genova_py.answers.comparison.paired import difference_effects, paired
from genova_py.answers.comparison.pooled import pooled_error, unseen_error
from genova_py.answers.comparison.roles import Roles
from genova_py.answers.comparison.sums import Pairs
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array

ENOUGH_CELLS = 10
"""Fewer shared cells than this are too few if they are under half of an object's, or show no spread."""


@dataclass(frozen=True)
class Differences:
    """Estimates for some pairs. `se`, `df` and `p` are NaN where the data cannot give an error."""

    difference: Array
    se: Array
    df: Array
    p: Array
    least_reach: Array  # the least half-width of an interval that agrees with the floor under p
    shared: Array
    pooled: Array
    by_facet: Array  # (pairs, facets) the share of the error variance that each facet has a part in

    def select(self, rows: slice) -> Differences:
        return Differences(*(getattr(self, field.name)[rows] for field in fields(self)))


def from_origin(table: CellMeans) -> Pairs:
    """Return each object paired with the origin: these differences are the objects' centred means."""
    return Pairs(np.arange(table.origin), np.full(table.origin, table.origin))


class Estimator:
    """The differences of some pairs. Their components are estimated once, and serve any choice of fixed
    facets."""

    def __init__(self, g: GStudy, table: CellMeans, pairs: Pairs) -> None:
        self.g, self.table, self.pairs = g, table, pairs
        effects = difference_effects(table.roles, g.effects)
        self.paired = paired(table, effects, pairs) if effects else None

    def under(self, roles: Roles, level: float = floor.TUNED_LEVEL) -> Differences:
        """Return the differences, with the errors that they have when these facets are fixed. `level` is
        that of their intervals."""
        table, pairs, count = self.table, self.pairs, len(self.pairs.level)
        difference = table.means[pairs.level] - table.means[pairs.other]
        variance, df, p, reach, shared = np.zeros((5, count))
        by_facet, pooled = np.zeros((count, len(roles.sizes))), np.ones(count, dtype=bool)
        if self.paired:
            error = self.paired.error(roles)
            if unseen := unseen_error(self.g, table, roles, pairs):
                error += unseen
            variance, df, by_facet, shared = error.variance, error.df, error.by_facet, self.paired.sums.shared
            pooled = ~self.paired.estimable | self._too_few(shared, error)
            difference = np.where(pooled, difference, self.paired.sums.difference)
            tested = ~pooled & (pairs.other != table.origin)
            p = self._guarded_p(error, difference, roles, tested)
            if level > floor.TUNED_LEVEL:
                reach = self._guarded_reach(error, 1 - level, roles, tested)
        if pooled.any():
            error = pooled_error(self.g, table, roles, pairs.select(pooled))
            known = np.where(error.variance > 0, 1.0, np.nan)
            variance[pooled], df[pooled] = known * error.variance, known * error.df
            p[pooled], by_facet[pooled] = known * floor.floored_p(error, difference[pooled]), error.by_facet
            if level > floor.TUNED_LEVEL:
                reach[pooled] = floor.floored_reach(error, 1 - level)
        shares = by_facet / np.where(variance > 0, variance, np.nan)[:, None]
        return Differences(difference, np.sqrt(variance), df, p, reach, shared, pooled, shares)

    def _guarded_p(self, error: Error, difference: Array, roles: Roles, tested: Array) -> Array:
        """Return the paired p values, where a very small one needs a second witness.

        It is never far below both the p of the single facets' tests and that from the pooled components,
        which all objects help to estimate.
        """
        p, floored = error.p_value(difference), floor.floored_p(error, difference)
        if (raised := tested & (floored > p * (1 + 1e-6))).any():
            witness = pooled_error(self.g, self.table, roles, self.pairs.select(raised))
            pooled = np.where(witness.variance > 0, floor.floored_p(witness, difference[raised]), 1.0)
            p[raised] = np.clip(floor.as_floor(pooled), p[raised], floored[raised])
        return p

    def _guarded_reach(self, error: Error, p: float, roles: Roles, tested: Array) -> Array:
        """Return the size of difference at which the floor of `_guarded_p` falls to p."""
        unbent = floor.before_bending(p)
        reach = error.reach_by_single_facets(unbent)
        if tested.any():
            witness = pooled_error(self.g, self.table, roles, self.pairs.select(tested))
            pooled = np.where(witness.variance > 0, floor.floored_reach(witness, unbent), np.inf)
            reach[tested] = np.minimum(reach[tested], pooled)
        return reach

    def _too_few(self, shared: Array, error: Error) -> Array:
        """Return which pairs' shared cells are too few to stand for them. Two or three ratings often differ
        by the same amount, and that is no certainty."""
        table, pairs = self.table, self.pairs
        smaller = np.minimum(table.counts[pairs.level], table.counts[pairs.other])
        no_spread = (error.variance == 0) & (pairs.other != table.origin)
        return np.asarray((shared < ENOUGH_CELLS) & ((2 * shared < smaller) | no_spread))
