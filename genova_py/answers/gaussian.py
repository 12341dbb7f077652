"""Normal probabilities for arrays, real or with a complex step, without the cost of importing scipy."""

from __future__ import annotations

import math

import numpy as np

from genova_py.model.design.expectation import Array


def _quadrature(count: int) -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights on (0, 1). numpy's own take longer to import than to use."""
    k = np.arange(1, count)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k**2 - 1), -1))
    return (nodes + 1) / 2, vectors[0] ** 2


_NODES, _WEIGHTS = _quadrature(12)


def density(x: Array) -> Array:
    """Return the standard normal density."""
    return np.asarray(np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi))


def upper_tail(x: Array) -> Array:
    """Return the chance that a standard normal variable exceeds x."""
    real = np.real(x)
    tail = np.fromiter(map(math.erfc, np.ravel(real / math.sqrt(2)).tolist()), float).reshape(real.shape) / 2
    return np.asarray(tail - 1j * np.imag(x) * density(real)) if np.iscomplexobj(x) else tail


def _narrow_wedge(height: Array, slope: Array) -> Array:
    """Return Owen's T for a slope of at most 1, where Gauss-Legendre quadrature is good to 1e-14."""
    total, exponent, square = np.zeros(()), -(height**2) / 2, slope**2
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        secant = 1 + square * node**2
        total = total + weight * np.exp(exponent * secant) / secant
    return np.asarray(total * slope / (2 * math.pi))


def wedge(height: Array, slope: Array) -> Array:
    """Return Owen's T: the chance that X > |height| and 0 < Y < slope X, for independent standard normals."""
    height = np.where(np.real(height) < 0, -height, height)
    wide = np.real(slope) > 1
    if not wide.any():
        return _narrow_wedge(height, slope)
    # A wide wedge is what remains of a quadrant's part when a narrow one, mirrored, is taken away.
    far = np.where(wide, height * slope, height)
    narrow = _narrow_wedge(far, np.where(wide, 1 / np.where(wide, slope, 1.0), slope))
    near_tail, far_tail = upper_tail(height), upper_tail(far)
    return np.where(wide, (near_tail + far_tail) / 2 - near_tail * far_tail - narrow, narrow)
