"""The ends of the intervals of composites, covariances and correlations, from their draws or errors."""

from __future__ import annotations

import numpy as np

from genova_py.model.design.expectation import Array
from genova_py.model.quantity import ratio
from genova_py.uncertainty import Targets
from genova_py.uncertainty.distributions import quantiles, student
from genova_py.uncertainty.joint.sampling import Sampling

_SIDES = np.array([[-1.0], [1.0]])


def of_pair(targets: Targets, errors: Array, level: float) -> Array:
    """Return the central intervals of a pair's covariances and correlations, from draws of their errors.

    Where a drawn variance is not positive, the data allow any correlation of the covariance's sign.
    """
    covariances, own, other = np.split(targets.centre[:, None] + errors, 3)
    scale = np.sqrt(np.maximum(own, 0.0) * np.maximum(other, 0.0))
    correlations = covariances / np.maximum(scale, np.abs(covariances) + np.finfo(float).tiny)
    return np.array(quantiles(np.vstack([covariances, correlations]), level))


def widened_pair(targets: Targets, ends: Array, margins: Array | float) -> Array:
    """Return ends that hold the estimate, with margins added as an independent error would be.

    Correlations stay on their own scale. The error of a disattenuated one does not shrink towards 1, as
    Fisher's z supposes, so on that scale a small margin at .96 would reach far below zero.
    """
    centre = np.clip(targets.estimates, *targets.bounds)
    return np.asarray(centre + _SIDES * np.hypot(np.maximum((ends - centre) * _SIDES, 0.0), margins))


def by_jackknife(targets: Targets, method: str, se: Array, pseudo_values: int, level: float) -> Array:
    """Return t intervals on the scale that the method names, to which the delta method carries the error.

    Covariances and correlations have no such scale.
    """
    centre, half = targets.estimates, student((1 + level) / 2, pseudo_values - 1) * se
    plain = centre + _SIDES * half
    if targets.scenario is None:
        return np.asarray(plain)
    if method == "jackknife-log":
        return np.asarray(centre * np.exp(np.minimum(_SIDES * ratio(half, centre), 600.0)))
    if method == "jackknife-root":
        size = np.abs(centre)
        return np.asarray(size * (np.sign(centre) + _SIDES * ratio(half, 5 * size)) ** 5)
    return np.asarray(plain)


def classical(targets: Targets, method: str, sampling: Sampling, level: float) -> Array:
    """Return Satterthwaite's or Ting et al.'s intervals, which only variances have."""
    from genova_py.uncertainty.normal.classical import satterthwaite, ting

    if method == "satterthwaite":
        estimates = np.where(targets.linear, targets.estimates, np.nan)
        return np.array(satterthwaite(estimates, targets.errors(sampling.covariance), level))
    found = np.full((2, len(targets.names)), np.nan)
    for k in np.flatnonzero(targets.linear & ~np.isnan(targets.estimates)) if sampling.exact else ():
        found[:, k] = ting(targets.gradient[k] @ sampling.mean_squares, sampling.df, level)
    return found
