"""The scale on which all the tests weigh their evidence, and the small statistics that they share.

A test gives the chance that sound scores would look so. These chances are rough, and err on the high side.
`make screening-study` measures the rates of misses and false alarms that result.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from genova_py.model.design.expectation import Array

STRONG = 1e-3
CONCLUSIVE = 1e-6

_UNITS = (1.0, 0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-5)


class Hit(NamedTuple):
    """A row or column of a matrix that shows a sign of being no score. `basis` holds the columns that it is
    computed from."""

    position: int
    sign: str
    chance: float
    basis: tuple[int, ...] = ()


def is_multiple(values: Array, unit: float) -> Array:
    """Return which values are whole multiples of a unit. A missing value is none."""
    steps = values / unit
    return np.asarray(np.abs(steps - np.rint(steps)) < 1e-4)


def rounding_unit(values: Array) -> float:
    """Return the unit to which values seem to be rounded, or the error of single precision if none."""
    present = values[~np.isnan(values)]
    finest = 1e-6 * float(np.abs(present).max(initial=0.0))
    return next((unit for unit in _UNITS if is_multiple(present, unit).all()), finest)


def upper_tail(z: float) -> float:
    """Return the chance that a standard normal variable exceeds z."""
    return 0.5 * math.erfc(z / math.sqrt(2))


def fisher_z(correlation: float, pairs: float) -> float:
    """Return a correlation as a standard normal deviate."""
    return math.atanh(max(-0.999, min(0.999, correlation))) * math.sqrt(max(pairs - 3, 0))


def mean_of_present(values: Array, axis: int) -> Array:
    """Return the means along an axis without the missing values, and NaN where all are missing."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan))


def spread(values: Array) -> Array:
    """Return each column's standard deviation, with the number of its values as the divisor."""
    return np.sqrt(mean_of_present((values - mean_of_present(values, 0)) ** 2, 0))


def quantiles(values: Array, *shares: float) -> list[Array]:
    """Return each column's quantiles without the missing values, interpolated as spreadsheets do."""
    ordered, columns = np.sort(values, axis=0), np.arange(values.shape[1])
    last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    found = []
    for share in shares:
        below = np.floor(share * last).astype(int)
        low, high = ordered[below, columns], ordered[np.minimum(below + 1, last), columns]
        found.append(low + (share * last - below) * (high - low))
    return found


def standardised(values: Array) -> Array:
    """Return each column as z scores, with 0 for a missing value and throughout a constant column."""
    deviations = spread(values)
    varies = deviations > 1e-9 * np.abs(mean_of_present(values, 0))
    scaled = (values - mean_of_present(values, 0)) / np.where(varies, deviations, np.nan)
    return np.where(np.isnan(scaled), 0.0, scaled)


def correlations(left: Array, right: Array) -> Array:
    """Return the correlation of each centred column with the same column of another matrix, or 0."""
    norms = np.sqrt((left**2).sum(axis=0) * (right**2).sum(axis=0))
    return np.asarray((left * right).sum(axis=0) / np.where(norms > 1e-9, norms, np.inf))


def evenly(count: int, most: int) -> Array:
    """Return up to `most` of the indices below `count`, in order and spread over all of them."""
    return np.arange(count) if count <= most else np.linspace(0, count - 1, most).astype(int)
