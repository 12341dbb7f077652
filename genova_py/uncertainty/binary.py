"""What the robust interval makes of binary scores, whose total variance is μ(1 - μ)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array, product
from genova_py.model.observations import Observations
from genova_py.uncertainty import distributions
from genova_py.uncertainty.normal.pivot import Pivot
from genova_py.uncertainty.robust import Evidence, variances
from genova_py.uncertainty.targets import Targets

_RELATIVE, _ABSOLUTE = "relative_error_variance", "absolute_error_variance"


@dataclass(frozen=True)
class Binary:
    """Two values, each `reach` from their middle. With the mean `offset` from it, the variance is the
    difference of those two squared."""

    reach: float
    offset: float

    @classmethod
    def of(cls, data: Observations) -> Binary:
        low, high = (end - data.mean for end in data.extremes)
        return cls((high - low) / 2, abs(high + low) / 2)

    def adjusted(self, evidence: Evidence) -> Evidence:
        """Return the evidence with two allowances.

        The components move with the mean, so any error of the mean that the jackknife does not see is carried
        over by the slopes that it does. And where one value is rare, a sample with too few of it understates
        both a variance and its error, so upper ends get more room.
        """
        skew = 1 / math.sqrt(1 - (self.offset / self.reach) ** 2)
        with_mean, whole = evidence.terms.sum(axis=0)[-1], evidence.normal[-1, -1]
        seen = with_mean[-1]
        if seen <= 1e-12 * whole:
            return replace(evidence, skew=skew)
        slopes = np.append(with_mean[:-1] / seen, 0.0)
        return replace(evidence, skew=skew, unseen=np.outer(slopes, slopes) * max(whole - seen, 0.0))

    def narrowed(
        self, targets: Targets, ends: Array, pivot: Pivot, evidence: Evidence, level: float
    ) -> Array:
        """Return the ends, with those of σ²(Δ) taken through the total variance where that is shorter.

        The components add up to μ(1 - μ), so the residual falls as the others rise. The pivot draws them as
        if independent, which is far too wide when the mean is near the middle.
        """
        if not {_RELATIVE, _ABSOLUTE} <= set(targets.names):
            return ends
        relative, absolute = map(targets.names.index, (_RELATIVE, _ABSOLUTE))
        form, estimate = targets.gradient[absolute], targets.estimates[absolute]
        below, above = self._sides(form, targets, pivot, evidence, level)
        unbiased = min(form[:-1] @ pivot.g.estimate, estimate)
        other = np.maximum([unbiased - below, estimate + above], ends[:, relative])
        if np.ptp(other) < np.ptp(ends[:, absolute]):
            ends[:, absolute] = min(other[0], estimate), other[1]
        return ends

    def _sides(self, form: Array, targets: Targets, pivot: Pivot, evidence: Evidence, level: float) -> Array:
        """Return the sides of a form's interval, with the residual written as the total less the rest."""
        total = _total_variance(pivot.g)
        weight = form[-2] / total[-2]
        rest = (form - weight * total)[None]
        drawn = pivot.draws(np.vstack([targets.forms, rest]), targets.scenario)[-1:]
        drawn -= rest @ evidence.mean_squares.sum(axis=1)
        of_rest = np.concatenate(distributions.quantiles(drawn, level))

        mean_variance = evidence.normal[-1, -1]
        margin = evidence.spread(np.eye(len(form))[-1:], level)[1][0] * math.sqrt(mean_variance)
        # The total falls as the mean's squared offset rises, and the observed one is too large by its error.
        offsets = np.array([self.offset + margin, max(self.offset - margin, 0.0)])
        of_total = weight * np.maximum((offsets**2 - self.offset**2 + mean_variance) * [1, -1], 0.0)

        total_variance = 4 * self.offset**2 * mean_variance + 2 * mean_variance**2
        variance, t = evidence.spread(form[None], level)
        excess = variance - variances(rest, evidence.normal) - weight**2 * total_variance
        return np.asarray(np.sqrt(of_rest**2 + of_total**2 + t**2 * np.maximum(excess, 0.0)))


def _total_variance(g: GStudy) -> Array:
    """Return the variance of a single score in the universe, as a linear form in the parameters."""
    return np.append((1 - product(g.effects, 1 / np.array(g.universes))) @ g.to_random, 0.0)
