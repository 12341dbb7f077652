"""The floor under a small p, and the width that it gives an interval above the level of 95%.

The df suit a test at 5%. Further out they fail: three judges who agree by chance give p < .0005 up to fifty
times too often, and Holm's method relies on such values.
"""

from __future__ import annotations

import numpy as np

from genova_py.answers.comparison.error import Error, t_quantile
from genova_py.model.design.expectation import Array

TUNED_LEVEL = 0.95
_TUNED_AT = 0.05


def as_floor(p: Array) -> Array:
    """Return p values bent to stay under 5%, so that as floors they change no test at that level."""
    return np.asarray(p / (1 + p / _TUNED_AT))


def before_bending(floor: float) -> float:
    """Return the p that `as_floor` takes to this value, or 1 if it takes every p below it."""
    return 1.0 if floor >= as_floor(np.array(1.0)) else floor / (1 - floor / _TUNED_AT)


def floored_p(error: Error, difference: Array) -> Array:
    """Return the t test's p, but never far below that of a test on any one facet's means."""
    floor = as_floor(error.p_by_single_facets(difference))
    return np.asarray(np.maximum(error.p_value(difference), floor))


def floored_reach(error: Error, p: float) -> Array:
    """Return the size of difference at which `floored_p` falls to p."""
    plain = t_quantile(1 - p / 2, error.df) * np.sqrt(error.variance)
    return np.asarray(np.maximum(plain, error.reach_by_single_facets(before_bending(p))))
