"""What the observed scores of all variables say about each: regressions, subscores and profiles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from genova_py.dstudy.coefficients import ratio
from genova_py.gstudy.joint.matrices import geometric_means, variances
from genova_py.model.design.expectation import Array


def regression_weights(universe: Array, observed: Array) -> Array:
    """Return B = U O⁻¹, whose row v predicts variable v's universe score from all the observed scores.

    The matrices may be stacks. A variable that is constant, or that repeats the others, adds nothing.
    """
    scales = np.nan_to_num(geometric_means(variances(observed)), nan=np.inf)
    return np.asarray(universe @ (np.linalg.pinv(observed / scales, 1e-10, hermitian=True) / scales))


class Subscores(NamedTuple):
    """The share of each variable's universe-score variance that three predictors explain (Haberman, 2008)."""

    by_own: Array
    by_composite: Array
    by_all: Array


def subscores(universe: Array, observed: Array, weights: Array) -> Subscores:
    """Return the proportional reductions in mean squared error, for a composite with these weights."""
    true = variances(universe)
    return Subscores(
        ratio(true, variances(observed)),
        ratio(ratio((universe @ weights) ** 2, true), np.asarray(weights @ observed @ weights)),
        ratio(variances(regression_weights(universe, observed) @ universe), true),
    )


def within_profile(matrix: Array) -> float:
    """Return the expected variance among one object's scores on the variables, less that of their means."""
    return float(variances(matrix).mean() - matrix.mean())


def profile_variability(matrix: Array, means: Array, objects: float) -> float:
    """Return the mean variance of the objects' profiles of scores, as mGENOVA gives it.

    The mean profile counts too. That mean is itself taken from the objects, hence the factor (n - 1)/n.
    """
    return (1 - 1 / objects) * within_profile(matrix) + float(means.var())
