"""Finds columns whose numbers are unlike those of the items beside them: ids, flags, groups and times."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from genova_py.inputs.data import headers
from genova_py.inputs.data.roles import role
from genova_py.inputs.data.screening.evidence import (
    CONCLUSIVE,
    STRONG,
    Hit,
    correlations,
    fisher_z,
    is_multiple,
    quantiles,
    standardised,
)
from genova_py.model.design.expectation import Array

_FEWEST_ROWS = 8


def strange_columns(values: Array, names: Sequence[str], rows: int) -> list[Hit]:
    """Return the columns that look unlike the rest and do not go with them as an item would.

    A longer task looks unlike the rest too, and a weak item does not go with them, so neither sign is enough
    alone. A column that is named like the items, as Q7 is, needs more evidence than the others.
    `values` may be a sample of the table's `rows`.
    """
    if len(values) < _FEWEST_ROWS or values.shape[1] < 3:
        return []
    columns = _Columns(values, headers.in_numbered_family(names), rows)
    hits = (columns.judge(k, name) for k, name in enumerate(names) if columns.counts[k] >= _FEWEST_ROWS)
    found = [hit for hit in hits if hit]
    return found if len(found) <= len(names) - 2 else []


class _Columns:
    """The margins of each column, and those of a typical item."""

    def __init__(self, values: Array, in_family: Sequence[bool], rows: int) -> None:
        self.values, self.in_family, self.rows = values, in_family, rows
        present = ~np.isnan(values)
        self.counts = present.sum(axis=0)
        self.low, lower, self.middle, upper, self.high = quantiles(values, 0, 0.25, 0.5, 0.75, 1)
        self.distinct = (np.diff(np.sort(values, axis=0), axis=0) > 0).sum(axis=0) + 1
        self.whole = np.asarray((is_multiple(values, 1) | ~present).all(axis=0))
        self.width = np.maximum(upper - lower, self.whole)
        steps = np.diff(values, axis=0)
        self.in_order = np.asarray(~(steps < 0).any(axis=0) | ~(steps > 0).any(axis=0))
        # Scores far out, such as codes for a missing score, must not decide a correlation.
        scaled = standardised(np.clip(values, lower - self.width, upper + self.width))
        items = self._items(scaled)
        self.fit = correlations(scaled, scaled[:, items].sum(axis=1, keepdims=True) - scaled * items)
        self.usual_fit = _median(self.fit[items])
        self.usual_width, self.usual_distinct = _median(self.width[items]), _median(self.distinct[items])
        self.usual_low, self.usual_high = _median(self.low[items]), _median(self.high[items])
        self.usual_whole = _median(self.whole[items]) == 1

    def _items(self, scaled: Array) -> Array:
        """Return which columns set the standard: a numbered family, or else those that go together best."""
        varied = self.distinct > 1
        if (family := np.array(self.in_family) & varied).sum() > 2:
            return np.asarray(family)
        fit = correlations(scaled, scaled.sum(axis=1, keepdims=True) - scaled)
        cohesive = varied & (fit >= fit.max() / 2)
        return np.asarray(cohesive if cohesive.sum() > 2 else varied if varied.any() else ~varied)

    def judge(self, k: int, name: str) -> Hit | None:
        """Return the sign that a column shows of being no item, if any."""
        count = int(self.counts[k])
        if self.distinct[k] == 1:
            return self._constant(k)
        own, usual = fisher_z(max(self.fit[k], 0.0), count), fisher_z(self.usual_fit, count)
        if own > 3 or (own > 2 and own > usual / 2):
            return None
        # How far, in standard errors, the column falls short of going with the rest as the others do.
        shortfall = usual - own - 1.5 * self.in_family[k]
        identifier = headers.is_identifier(name)
        if self.whole[k] and self.distinct[k] == count and 2 * self.usual_distinct < 1.5 * count:
            span = self.high[k] - self.low[k] + 1
            chance = float(np.prod(1 - np.arange(count) / span))
            if self.in_order[k] or identifier or (chance < 20 * STRONG and shortfall > 1):
                sure = count >= 12 and (identifier or (self.in_order[k] and span == self.rows))
                return Hit(k, "identifier", CONCLUSIVE / 2 if sure else STRONG / 2)
        outside = max(self.usual_low - self.middle[k], self.middle[k] - self.usual_high)
        wider = self.width[k] / self.usual_width if self.usual_width > 0 else 1.0
        far = outside > 2 * (self.usual_high - self.usual_low) or wider > 8
        signs = [
            ("range", far, 1.0),
            ("runs", self.in_order[k] and self._chance_of_order(k) < STRONG / 10, 0.5),
            ("range", outside > 0 or wider > 3, 2.5),
            ("flag", self.distinct[k] == 2 and self.usual_distinct >= 4, 1.5),
            ("lattice", self.usual_whole and not self.whole[k] and self.distinct[k] > 0.7 * count, 2.0),
            ("named", role(name) in ("group", "time", "object", "rater") and not self.in_family[k], 2.0),
        ]
        return next(
            (Hit(k, sign, STRONG / 2) for sign, shown, least in signs if shown and shortfall > least), None
        )

    def _constant(self, k: int) -> Hit | None:
        """An item that all pass is constant too, but only where items have few values."""
        outside = not self.usual_low <= self.low[k] <= self.usual_high
        unlikely = self.usual_distinct > 2 and self.counts[k] >= 12 and not self.in_family[k]
        return Hit(k, "constant", STRONG / 2) if self.usual_distinct > 1 and (outside or unlikely) else None

    def _chance_of_order(self, k: int) -> float:
        """Return the chance that a column's values, shuffled, would stand in order."""
        own = self.values[:, k]
        ties = np.unique(own[~np.isnan(own)], return_counts=True)[1]
        return 2 * math.exp(sum(math.lgamma(n + 1) for n in ties.tolist()) - math.lgamma(ties.sum() + 1))


def _median(values: Array) -> float:
    return float(quantiles(values.astype(float)[:, None], 0.5)[0][0])
