"""Tells which statistic of some rows another row is, and how likely a real row would be to look so."""

from __future__ import annotations

import math

import numpy as np

from genova_py.inputs.data.screening.evidence import (
    STRONG,
    evenly,
    is_multiple,
    mean_of_present,
    quantiles,
    rounding_unit,
    spread,
)
from genova_py.model.design.expectation import Array

_MOST_ROWS = 1000  # of the sample that gives the spread within rows


class Statistics:
    """The statistics of the rows that are taken for scores."""

    def __init__(self, values: Array) -> None:
        counts = (~np.isnan(values)).sum(axis=0).astype(float)
        mean, self.deviation = mean_of_present(values, 0), spread(values)
        self.low, lower, median, upper, self.high = quantiles(values, 0, 0.25, 0.5, 0.75, 1)
        sample_deviation = self.deviation * np.sqrt(counts / np.maximum(counts - 1, 1))
        self.statistics = [
            ("mean", mean),
            ("sum", np.nansum(values, axis=0)),
            ("median", median),
            ("least", self.low),
            ("greatest", self.high),
            ("count", counts),
            ("deviation", sample_deviation),
            ("deviation", self.deviation),
            ("variance", sample_deviation**2),
            ("lower quartile", lower),
            ("upper quartile", upper),
            ("percentage", 100 * mean / np.where(self.high > 0, self.high, np.nan)),
        ]
        self.sample = values[evenly(len(values), _MOST_ROWS)]

    def match(self, own: Array, first: bool) -> tuple[str, float] | None:
        """Return the statistic that a row equals to its own rounding, and the chance that a score would."""
        telling = ~np.isnan(own) & (self.deviation > 0)
        size = int(telling.sum())
        if size < 2:
            return None
        unit = rounding_unit(own[telling])
        for sign, statistic in self.statistics:
            close = telling & (np.abs(own - statistic) <= 0.5001 * unit)
            if close.sum() >= 0.85 * size:
                chance = self._chance(own, close, unit) * math.comb(size, int(close.sum()))
                if sign == "greatest" and np.ptp(own[close]) == 0:
                    return self._ceiling(own, telling, first)
                at_floor = sign == "least" and np.ptp(own[close]) == 0
                return sign, 1.0 if at_floor else min(chance, 1.0)
        return self._ceiling(own, telling, first) if (own >= self.high)[telling].all() else None

    def _chance(self, own: Array, close: Array, unit: float) -> float:
        """A score hits a given value with a chance of about its unit over its spread. Once the first has
        done so, only the spread within rows stands in the way of the others."""
        values = self.sample[:, close]
        centred = values - mean_of_present(values, 0)
        within = spread(centred - quantiles(centred.T, 0.5)[0][:, None])
        within[0] = self.deviation[close][0]
        chances = unit / np.maximum(np.nan_to_num(within), unit)
        width = (self.high - self.low)[close]
        outside = (own[close] > self.high[close] + width / 2) | (own[close] < self.low[close] - width / 2)
        return float(np.where(outside, np.minimum(chances, 0.02), chances).prod())

    def _ceiling(self, own: Array, telling: Array, first: bool) -> tuple[str, float]:
        """Full marks may be an able person's. They seldom are if they come first and far above the rest."""
        means = mean_of_present(self.sample[:, telling], 1)
        means = means[~np.isnan(means)]
        apart = own[telling].mean() - means.max() > means.std()
        round_numbers = np.ptp(own[telling]) == 0 or is_multiple(own[telling], 5).all()
        return "ceiling", STRONG / 2 if first and apart and round_numbers else 0.1
