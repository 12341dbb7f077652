"""Small operations on stacks of covariance matrices, whose last two axes are the variables."""

from __future__ import annotations

import numpy as np

from genova_py.model.design.expectation import Array

_ROUNDING = 1e-9  # an eigenvalue this far below zero, on a scale of 1, is rounding error


def variances(matrices: Array) -> Array:
    """Return the diagonals."""
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def with_variances(matrices: Array, diagonals: Array) -> Array:
    """Return a copy with other diagonals."""
    found, each = matrices.copy(), np.arange(matrices.shape[-1])
    found[..., each, each] = diagonals
    return found


def geometric_means(diagonals: Array) -> Array:
    """Return √(a·b) for each pair of values along the last axis, and NaN where one is not positive."""
    roots = np.sqrt(np.where(diagonals > 0, diagonals, np.nan))
    return np.asarray(roots[..., :, None] * roots[..., None, :])


def correlations(matrices: Array) -> Array:
    """Return the correlations, which are undefined where a variance is not positive, and may exceed 1."""
    return np.asarray(matrices / geometric_means(variances(matrices)))


def _scales(matrices: Array) -> Array:
    """Return the scale of each pair: the root of the product of the two variables' total variances."""
    return np.nan_to_num(geometric_means(np.maximum(variances(matrices), 0.0).sum(axis=0)), nan=1.0)


def impossible(matrices: Array) -> Array:
    """Return, for each effect's matrix, whether some weighted sum would have a negative variance."""
    return np.asarray(np.linalg.eigvalsh(matrices / _scales(matrices))[:, 0] < -_ROUNDING)


def nearest_possible(matrices: Array) -> Array:
    """Return the nearest positive semi-definite matrix for each effect, by setting negative eigenvalues to 0.

    Distance is measured on the scale of the variables' total variances, so that units do not matter.
    """
    scales = _scales(matrices)
    values, vectors = np.linalg.eigh(matrices / scales)
    nearest = (vectors * np.maximum(values, 0.0)[:, None, :]) @ vectors.swapaxes(1, 2) * scales
    return np.where(values[:, :1, None] < 0, (nearest + nearest.swapaxes(1, 2)) / 2, matrices)
