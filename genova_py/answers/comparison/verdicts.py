"""From differences and their errors to intervals, adjusted p values and verdicts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from genova_py.answers.comparison.error import t_quantile
from genova_py.answers.comparison.estimates import Differences
from genova_py.answers.comparison.planning import POWER
from genova_py.answers.comparison.sums import Pairs
from genova_py.model.comparing import Compare
from genova_py.model.design.expectation import Array

VERDICTS = ("undecided", "better", "worse", "equivalent")
UNDECIDED, BETTER, WORSE, EQUIVALENT = range(4)


@dataclass(frozen=True)
class Judged:
    """One family of comparisons. The intervals are for one pair at a time; the verdicts, which index
    `VERDICTS`, follow the adjusted p values."""

    pairs: Pairs
    found: Differences
    lower: Array
    upper: Array
    p: Array
    p_adjusted: Array
    verdict: Array
    detectable: Array

    @property
    def differ(self) -> Array:
        """Which pairs have a better and a worse object."""
        return np.asarray((self.verdict == BETTER) | (self.verdict == WORSE))


def holm(p: Array) -> Array:
    """Return Holm's step-down adjustment. An undefined p value stays so, and is not counted."""
    count = np.count_nonzero(~np.isnan(p))
    order = np.argsort(p, kind="stable")[:count]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(count, 0, -1)), 1.0)
    return adjusted


def judge(pairs: Pairs, found: Differences, options: Compare, level: float) -> Judged:
    """Return the verdicts on a family of pairs. A difference that is real but within the margin does not
    matter, so `equivalent` goes before `better`."""
    reach = np.maximum(t_quantile((1 + level) / 2, found.df) * found.se, found.least_reach)
    lower, upper = found.difference - reach, found.difference + reach
    p = found.p
    adjusted = holm(p) if options.adjust == "holm" else p
    gain = found.difference if options.better == "higher" else -found.difference
    verdict = np.where(adjusted < 1 - level, np.where(gain > 0, BETTER, WORSE), UNDECIDED)
    if options.margin is not None:
        verdict[(lower >= -options.margin) & (upper <= options.margin)] = EQUIVALENT
    detectable = reach + t_quantile(POWER, found.df) * found.se
    return Judged(pairs, found, lower, upper, p, adjusted, verdict, detectable)
