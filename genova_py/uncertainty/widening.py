"""From the quantiles of a pivot's draws to the ends that are reported."""

from __future__ import annotations

import numpy as np

from genova_py.model.design.expectation import Array
from genova_py.uncertainty.targets import Targets

_ERRORS = ("relative_error_variance", "absolute_error_variance")
_COEFFICIENTS = ("erho2", "phi")


def widened(targets: Targets, ends: Array, margins: Array | float = 0.0) -> Array:
    """Return ends that hold the estimate, with a margin added to each side as an independent error would be.

    `ends`, `margins` and the result are (lower and upper, quantities). An end that keeps clear of its bound
    is moved on a scale where it cannot reach it: a variance's lower end as a logarithm, a coefficient's as a
    logit, and a coefficient's upper end as log(1 - ρ).
    """
    share = targets.coefficient
    centre = np.where(share, np.clip(targets.estimates, 0.0, 1.0), targets.estimates)
    lower, upper = np.minimum(ends[0], centre), np.maximum(ends[1], centre)
    below, above = np.broadcast_to(margins, (2, len(centre)))
    found = np.array([centre - np.hypot(centre - lower, below), centre + np.hypot(upper - centre, above)])

    clear = (lower > 0) & (share * centre < 1)
    odds, least = (x[clear] / (1 - share[clear] * x[clear]) for x in (centre, lower))
    step = below[clear] / (centre[clear] * (1 - share[clear] * centre[clear]))
    least = odds * np.exp(-np.hypot(np.log(odds / least), step))
    found[0, clear] = least / (1 + share[clear] * least)

    clear = share & (upper < 1)
    room = 1 - centre[clear]
    found[1, clear] = 1 - room * np.exp(-np.hypot(np.log(room / (1 - upper[clear])), above[clear] / room))
    return _ordered(targets, np.array([np.minimum(found[0], centre), np.maximum(found[1], centre)]))


def _ordered(targets: Targets, ends: Array) -> Array:
    """Keep the ends of σ²(Δ) no lower than those of σ²(δ), which it holds, and Φ's no higher than Eρ²'s."""
    if targets.keep_negative or not {*_ERRORS, *_COEFFICIENTS} <= set(targets.names):
        return ends
    relative, absolute, erho2, phi = map(targets.names.index, (*_ERRORS, *_COEFFICIENTS))
    if targets.estimates[absolute] >= targets.estimates[relative]:
        ends[:, absolute] = np.maximum(ends[:, absolute], ends[:, relative])
        ends[:, phi] = np.fmin(ends[:, phi], ends[:, erho2])  # Eρ² may be undefined
    return ends
