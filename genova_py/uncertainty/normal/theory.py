"""Normal theory: the covariance of the estimates, and the mean squares behind them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array, contains

_MOST_DF = 1e12


@dataclass(frozen=True)
class Normal:
    """What normal theory says of a G study's estimates.

    `covariance` is that of the parameters: the components, then the mean.

    `to_components` @ `ms` gives the components, and each mean square is taken as an independent multiple of
    χ²(`df`). That is `exact` for a balanced ANOVA. Otherwise they are the mean squares that the estimates
    imply at the effective sizes, with Satterthwaite's degrees of freedom for the components that each holds.
    Noise that leaks in from other components is in `covariance` only.
    """

    covariance: Array
    ms: Array
    df: Array
    to_components: Array
    exact: bool
    sketched: bool


def with_mean(covariance: Array, variance: float) -> Array:
    """Return the components' covariance with a last row and column for the mean, which has this variance."""
    whole = np.zeros((len(covariance) + 1,) * 2)
    whole[:-1, :-1], whole[-1, -1] = covariance, variance
    return whole


def normal_theory(g: GStudy, seed: int, df_plus_2: bool = False) -> Normal:
    """Return the covariance of a G study's estimates if the scores are normal, and its mean squares."""
    anova, every = g.anova, g.design.effects
    solved = g.to_random @ g.estimate
    possible = np.maximum(solved, 0.0)
    per_cell = np.array([anova.scores / g.data.count(e) for e in g.effects]) if g.data else anova.expected[0]
    sketched, parts = False, None
    if g.fit is not None:
        random = g.fit.covariance
    elif anova.balanced or g.data is None or (g.estimator == "anova" and g.as_if_complete):
        # Brennan, Harris and Hanson (1987), equation A1.
        inside = contains(every)[:, [every.index(e) for e in g.effects]]
        implied = (inside * per_cell) @ (solved if anova.balanced else possible)
        ms = anova.ms if g.exact_mean_squares else implied
        slopes = g.equations.inverse() @ g.equations.weights[:, 1:] @ inside.T * anova.df
        divisors = anova.df
        if df_plus_2:
            # Mean squares with the same expectation are pooled into one, which gets the 2 once.
            pool = np.unique(inside, axis=0, return_inverse=True)[1].ravel()
            divisors = anova.df * (1 + 2 / np.maximum(np.bincount(pool, anova.df), 1.0)[pool])
        random = (slopes * (2 * ms**2 / np.maximum(divisors, 1.0))) @ slopes.T
    else:
        from genova_py.uncertainty.normal.quadratic import covariance_of_estimates

        parts, sketched = covariance_of_estimates(g.data, g.effects, g.equations, possible, seed)
        random = sum(parts.values(), np.zeros((len(g.effects),) * 2))
    covariance = with_mean(
        g.to_model @ random @ g.to_model.T,
        max(float(g.mean_weights(g.universes) @ np.maximum(g.estimate, 0)), 0.0),
    )
    to_ms = contains(g.effects) * per_cell
    to_components = g.to_model @ np.linalg.inv(to_ms)
    if g.exact_mean_squares:
        return Normal(covariance, anova.ms, anova.df, to_components, True, False)
    basis = to_ms @ (solved if anova.balanced else possible)
    spread = ((to_ms @ random) * to_ms).sum(axis=1) if parts is None else _own_spread(g, to_ms, parts)
    df = np.divide(2 * basis**2, spread, out=np.full(len(basis), _MOST_DF), where=spread > 0)
    ms = np.maximum(to_ms @ solved, to_ms @ possible / 100)
    return Normal(covariance, ms, np.clip(df, 1.0, _MOST_DF).round(9), to_components, False, sketched)


def _own_spread(g: GStudy, to_ms: Array, parts: dict[Effect, Array]) -> Array:
    """Return the variance that each implied mean square has from the components in its own expectation."""
    spread = np.zeros(len(g.effects))
    for shared, covariance in parts.items():
        own = [effect <= shared for effect in g.effects]
        spread += own * ((to_ms @ covariance) * to_ms).sum(axis=1)
    return spread
