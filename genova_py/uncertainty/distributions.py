"""Quantiles and random streams for the default method, without scipy.

They come from quadrature, since scipy.special takes longer to import than a small run takes in all. They are
good to about 1e-5; methods with closed formulas use scipy's.
"""

from __future__ import annotations

import math
import zlib
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from genova_py.model.design.expectation import Array

DRAWS = 8192
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53)
_MIDPOINTS = (np.arange(DRAWS) + 0.5) / DRAWS


def _invert(grid: Array, log_density: Array, probabilities: Array | float) -> Array:
    density = np.exp(log_density - log_density.max())
    cumulative = np.concatenate([[0.0], np.cumsum(density[1:] + density[:-1])])
    return np.asarray(np.interp(probabilities, cumulative / cumulative[-1], grid))


@lru_cache(maxsize=256)
def chi_square_ratios(df: float) -> Array:
    """Return df / χ²(df) at equally spaced probabilities."""
    shape = df / 2
    reach = 7 / math.sqrt(shape)
    logs = np.linspace(-reach - 12 / shape, math.log1p(reach + 12 / shape), 6000)
    return np.exp(-_invert(logs, shape * (logs - np.expm1(logs)), _MIDPOINTS))


@lru_cache(maxsize=256)
def student(probability: float, df: float) -> float:
    """Return a quantile of t, which is √df · sinh(u) for u with density proportional to cosh(u)^-df."""
    reach = 8 / math.sqrt(df) + 20 / df
    grid = np.linspace(-reach, reach, 20_001)
    return math.sqrt(df) * math.sinh(_invert(grid, -df * np.log1p(2 * np.sinh(grid / 2) ** 2), probability))


def normal(probability: float) -> float:
    """Return a quantile of the standard normal distribution."""
    return NormalDist().inv_cdf(probability)


@cache
def normal_draws() -> Array:
    """Return the standard normal's quantiles at equally spaced probabilities."""
    return np.array(list(map(NormalDist().inv_cdf, _MIDPOINTS.tolist())))


@cache
def shuffle(dimension: int) -> Array:
    """Return an order for one dimension's quantiles.

    Together the first dimensions fill space evenly (a Kronecker sequence), which makes the draws far more
    exact than random ones, and the same in every run.
    """
    if dimension == 0:
        return np.arange(DRAWS)
    if dimension > len(_PRIMES):
        return np.random.default_rng(dimension).permutation(DRAWS)
    return np.argsort(np.argsort(np.arange(1, DRAWS + 1) * math.sqrt(_PRIMES[dimension - 1]) % 1))


def quantiles(draws: Array, level: float) -> tuple[Array, Array]:
    """Return the central interval of each row, leaving out undefined draws."""
    ordered = np.sort(draws, axis=1)
    count = np.count_nonzero(~np.isnan(ordered), axis=1)[:, None]
    last = np.maximum(count - 1, 0)
    position = np.clip(count * np.array([1 - level, 1 + level]) / 2 - 0.5, 0, last)
    below = position.astype(np.intp)
    left, right = (np.take_along_axis(ordered, k, axis=1) for k in (below, np.minimum(below + 1, last)))
    ends = left + (right - left) * (position - below)
    return ends[:, 0], ends[:, 1]


def stream(seed: int, *names: str) -> np.random.Generator:
    """Return a random stream of its own for each purpose and facet, so that none depends on what else is
    drawn.
    """
    return np.random.default_rng(
        [seed, *(zlib.crc32(name.casefold().encode("utf-8", "replace")) for name in names)]
    )
