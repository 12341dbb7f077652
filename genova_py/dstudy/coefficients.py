"""What a D study reports, as functions of four variances. All take arrays, real or complex."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from genova_py.model.design.expectation import Array
from genova_py.model.plan import Threshold

_SLACK = 1e-12  # a value this close to a threshold is on it, whatever rounding did


def ratio(above: Array, below: Array) -> Array:
    """Return the quotient, or NaN where the denominator is not positive."""
    positive = np.real(below) > 0
    return np.where(positive, above / np.where(positive, below, 1.0), np.nan)


def root(variance: Array) -> Array:
    """Return the square root, or NaN where the variance is negative."""
    possible = np.real(variance) >= 0
    return np.where(possible, np.sqrt(np.where(possible, variance, 0.0)), np.nan)


FORMULAS: dict[str, Callable[[Array], Array]] = {
    "universe_variance": lambda v: v[0],
    "relative_error_variance": lambda v: v[1],
    "absolute_error_variance": lambda v: v[2],
    "observed_variance": lambda v: v[0] + v[1],
    "mean_error_variance": lambda v: v[3],
    "estimation_error_variance": lambda v: v[0] * ratio(v[1], v[0] + v[1]),
    "relative_sem": lambda v: root(v[1]),
    "absolute_sem": lambda v: root(v[2]),
    "erho2": lambda v: ratio(v[0], v[0] + v[1]),
    "phi": lambda v: ratio(v[0], v[0] + v[2]),
    "relative_signal_noise": lambda v: ratio(v[0], v[1]),
    "absolute_signal_noise": lambda v: ratio(v[0], v[2]),
}
"""The first axis of the argument holds σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean."""


def phi_lambda(variances: Array, distance: Array) -> Array:
    """Return Φ(λ) for a cut at this distance from the observed mean."""
    signal = variances[0] + distance**2 - variances[3]
    return ratio(signal, signal + variances[2])


def meets(values: Array | float, threshold: Threshold) -> Array:
    """Return whether each value passes a test. An undefined value passes none."""
    margin = np.subtract(values, threshold.value) * (1 if ">" in threshold.operator else -1)
    slack = _SLACK * abs(threshold.value)
    return np.asarray(margin >= -slack if "=" in threshold.operator else margin > slack)
