"""Satterthwaite's and Ting et al.'s intervals for linear combinations of mean squares."""

from __future__ import annotations

from itertools import combinations

import numpy as np
from scipy.special import chdtri, fdtri

from genova_py.model.design.expectation import Array


def satterthwaite(estimates: Array, errors: Array, level: float) -> tuple[Array, Array]:
    """Return Satterthwaite's lower and upper ends, or NaN where the estimate is below its error.

    These are equations A2-A3 of Brennan, Harris and Hanson (1987).
    """
    usable = (estimates >= errors) & (errors > 0)
    df = 2 * (np.where(usable, estimates, np.nan) / np.where(usable, errors, 1.0)) ** 2
    lower, upper = (df * estimates / chdtri(df, tail) for tail in ((1 - level) / 2, (1 + level) / 2))
    return lower, upper


def ting(terms: Array, df: Array, level: float) -> tuple[float, float]:
    """Return the modified large-sample interval (Ting et al., 1990) for a sum of signed multiples of mean
    squares.
    """
    tail = (1 - level) / 2
    size = np.abs(terms)
    plus, minus = terms > 1e-13 * size.max(), terms < -1e-13 * size.max()
    x, y, x_df, y_df = size[plus], size[minus], df[plus], df[minus]

    def g(df: Array) -> Array:
        return np.asarray(1 - df / chdtri(df, tail))

    def h(df: Array) -> Array:
        return np.asarray(df / chdtri(df, 1 - tail) - 1)

    def same_sign(z: Array, df: Array) -> float:
        if len(z) < 2:
            return 0.0
        first, second = np.array(list(combinations(range(len(z)), 2))).T
        d, e = df[first], df[second]
        factors = g(d + e) ** 2 * (d + e) ** 2 / (d * e) - g(d) ** 2 * d / e - g(e) ** 2 * e / d
        return float((z[first] * z[second]) @ factors / (len(z) - 1))

    def spread(on_x: Array, on_y: Array, probability: float) -> float:
        f = fdtri(x_df[:, None], y_df, probability)
        across = ((f - 1) ** 2 - (on_x[:, None] * f) ** 2 - on_y**2) / f
        return float(((on_x * x) ** 2).sum() + ((on_y * y) ** 2).sum() + x @ across @ y)

    below = spread(g(x_df), h(y_df), 1 - tail) + same_sign(x, x_df)
    above = spread(h(x_df), g(y_df), tail) + same_sign(y, y_df)
    estimate = float(terms.sum())
    return max(estimate - max(below, 0.0) ** 0.5, 0.0), max(estimate + max(above, 0.0) ** 0.5, 0.0)
