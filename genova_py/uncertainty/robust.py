"""The robust interval: the generalized pivot's, widened by the variance that normal theory misses.

The rule is this project's own. docs/methods.md gives its reasons, and docs/validation.md its coverage.
"""

from __future__ import annotations

import math

import numpy as np

from genova_py.dstudy.coefficients import ratio
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array, product
from genova_py.uncertainty.distributions import student
from genova_py.uncertainty.jackknife.variance import Jackknife
from genova_py.uncertainty.normal.theory import Normal
from genova_py.uncertainty.targets import Targets, component_targets


def finite_df(g: GStudy, normal: Normal) -> Array:
    """Return the mean squares' degrees of freedom, raised for finite universes.

    A mean square varies less as the sample takes in more of a finite universe. Only half of that is credited,
    since the universe may have heavier tails than a normal one.
    """
    share = product(g.effects, np.array(g.sizes) / g.universes) * component_targets(g).sampled
    own = np.maximum(g.estimate, 0.0) / np.diag(normal.to_components)
    signal = np.minimum(np.nan_to_num(ratio(own, normal.ms)), 1.0)
    return np.asarray(normal.df / (1 - share * signal**2 / 2))


def _through_the_mean(jackknife: Jackknife, normal: Normal, targets: Targets) -> Array | float:
    """Return the variance that binary scores' components take from the error of their mean.

    The components of binary scores move with their mean. A facet too small to jackknife still moves the mean,
    so its share of the mean's error is carried over by the slope that the other facets show.
    """
    covariance = np.sum(jackknife.covariances, axis=0)
    seen = covariance[-1, -1]
    if not jackknife.data.binary or seen <= 1e-12 * normal.covariance[-1, -1]:
        return 0.0
    slopes = targets.gradient[:, :-1] @ covariance[:-1, -1] / seen
    return np.asarray(slopes**2 * max(normal.covariance[-1, -1] - seen, 0.0))


def margin(jackknife: Jackknife, parts: Array, normal: Normal, targets: Targets, level: float) -> Array:
    """Return the half-width that the jackknife's excess variance calls for; `parts` are its (terms,
    quantities).

    Each term has its own degrees of freedom, so t is their weighted mean, as in Cochran and Cox's test.
    """
    variance = np.maximum(parts.sum(axis=0), 0.0) + _through_the_mean(jackknife, normal, targets)
    excess = np.maximum(variance - targets.variances(normal.covariance), 0.0)
    df = (math.prod(jackknife.df[f] for f in term.deleted) for term in jackknife.terms)
    weights = np.maximum(parts, 0.0)
    t = ratio(np.array([student((1 + level) / 2, own) for own in df]) @ weights, weights.sum(axis=0))
    return np.asarray(np.nan_to_num(t * np.sqrt(excess)))
