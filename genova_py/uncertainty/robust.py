"""The robust interval's margins: what the jackknife finds that normal theory misses.

The rule is this project's own. docs/methods.md gives its reasons, and docs/validation.md its coverage. It
needs only covariances, so it serves any vector of parameters whose last entry is the mean.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.model.design.expectation import Array
from genova_py.model.quantity import Kind, ratio
from genova_py.uncertainty.distributions import student
from genova_py.uncertainty.targets import Targets

FEWEST_DF = 2
"""The robust interval deletes the levels of every random facet with this many degrees of freedom."""

_SKEW = 3.0  # the exponent by which an upper margin grows, for each unit of its size relative to the variance
_MOST_SKEW = 2.0
_DOUBT_BELOW = 0.5  # a variance is seldom far below its estimate, so its lower end needs less caution


@dataclass(frozen=True)
class Evidence:
    """What the jackknife and normal theory say of the sampling of the parameters.

    Each covariance is (parameters, parameters). Where the jackknife refits another estimator than the one
    reported, its terms are scaled by the ratio of the two estimators' normal-theory variances.
    """

    terms: Array  # (terms, ...) the jackknife's signed covariances
    df: Sequence[Sequence[int]]  # for each term, the degrees of freedom of each facet that it deletes
    normal: Array  # the normal-theory covariance
    mean_squares: Array  # (parameters, mean squares) what each mean square adds to each estimate
    refitted: Array | None = None  # the normal-theory covariance of that other estimator
    unseen: Array | None = None  # a covariance that the jackknife is known to miss
    own: Array | None = None  # the part of `normal` that is the χ² sampling of mean squares, if not all
    skew: float = 1.0  # a factor on the jackknife's variance, for upper ends

    def parts(self, forms: Array) -> Array:
        """Return the terms of the jackknife variance of some linear forms, as (terms, forms)."""
        parts = variances(forms, self.terms)
        if self.refitted is None:
            return parts
        scale = ratio(variances(forms, self.normal), variances(forms, self.refitted))
        return np.asarray(parts * np.nan_to_num(scale, nan=1.0))

    def errors(self, forms: Array) -> Array:
        """Return the jackknife's standard errors of some linear forms."""
        return np.asarray(np.sqrt(np.maximum(self.parts(forms).sum(axis=0), 0.0)))

    def spread(self, forms: Array, level: float, doubt: float = 1.0) -> tuple[Array, Array]:
        """Return the variance that an interval for each form must allow for, and the t quantile for it.

        A term of several facets takes out noise that the single facets' terms count twice. With few levels
        it can cancel their signal by chance, so it gets less credit the more `doubt`. Each term has its
        own degrees of freedom, so t² is their weighted mean.
        """
        credit = [math.prod(1 - doubt / df for df in term) if len(term) > 1 else 1.0 for term in self.df]
        parts = self.parts(forms) * np.array(credit)[:, None]
        variance = np.maximum(parts.sum(axis=0), 0.0)
        if self.unseen is not None:
            variance += variances(forms, self.unseen)
        quantiles = np.array([student((1 + level) / 2, math.prod(term)) for term in self.df])
        weights = np.maximum(parts, 0.0)
        return variance, np.sqrt(np.nan_to_num(ratio(quantiles**2 @ weights, weights.sum(axis=0))))


def variances(forms: Array, covariance: Array) -> Array:
    """Return the variance of each linear form, under one covariance or each of a stack."""
    return np.asarray(((forms @ covariance) * forms).sum(axis=-1))


def margins(targets: Targets, evidence: Evidence, level: float) -> Array:
    """Return what to add to each side of the pivot's intervals, as (lower and upper, quantities)."""
    own = _of_forms(targets.gradient, evidence, level)
    # A coefficient is no surer than its error variance, whose upper end makes the coefficient's lower one.
    of_error = _of_forms(_error_forms(targets), evidence, level)[::-1]
    skewed = targets.linear | targets.of_kind(Kind.POSITIVE)
    own[0, skewed] = _of_forms(targets.gradient[skewed], evidence, level, _DOUBT_BELOW)[0]
    own[1, skewed] = _lengthened(own[1, skewed], targets.gradient[skewed], evidence)
    return np.where(targets.coefficient, np.maximum(own, of_error), own)


def _of_forms(forms: Array, evidence: Evidence, level: float, doubt: float = 1.0) -> Array:
    """Return t times the root of the variance in excess of normal theory's, for each side of each form."""
    variance, t = evidence.spread(forms, level, doubt)
    excess = np.outer([1.0, evidence.skew], variance) - variances(forms, evidence.normal)
    return np.asarray(np.nan_to_num(t * np.sqrt(np.maximum(excess, 0.0))))


def _error_forms(targets: Targets) -> Array:
    """Return the part of each quantity's gradient that comes from the variances which lower it."""
    falling = np.minimum(targets.jacobian, 0.0) * ~targets.signed
    return np.asarray(falling @ targets.forms)


def _lengthened(margin: Array, forms: Array, evidence: Evidence) -> Array:
    """Return upper margins lengthened for skew: a low estimate of a variance has a low error too.

    The mean squares that add to a form set its scale. Noise that leaks in from others has no such skew.
    """
    relative = np.nan_to_num(ratio(margin, np.maximum(forms @ evidence.mean_squares, 0.0).sum(axis=1)))
    if evidence.own is not None:
        relative *= np.fmin(ratio(variances(forms, evidence.own), variances(forms, evidence.normal)), 1.0)
    exponent = np.minimum(_SKEW * relative, _MOST_SKEW)
    return np.asarray(margin * np.nan_to_num(ratio(np.expm1(exponent), exponent), nan=1.0))
