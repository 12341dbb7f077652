"""An error variance as a weighted sum of components, and the degrees of freedom that it has."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr, stdtrit

from genova_py.answers.comparison.roles import Roles
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array

# Satterthwaite's formula, adjusted by simulation. docs/methods.md gives the reasons.
_POWER_AT_ONE_DF = 0.5
_POWER_AT_TWO_DF = 1.5
_ZEROED_AT_ONE_DF = 0.5
_INFLATION_POWER = 3
_ROUNDING = 1e-12  # a share of a variance this small is rounding error


def t_quantile(probability: float, df: Array) -> Array:
    """Return a quantile of t for each df. Many pairs have the same df, and each is solved for once."""
    distinct, index = np.unique(df, return_inverse=True)
    return np.asarray(stdtrit(distinct, probability)[index].reshape(np.shape(df)))


@dataclass(frozen=True)
class Components:
    """Estimated all-random components, and the equations that they solve.

    The first axis is the pairs, or has length 1 for what all pairs have in common. `matrix` takes components
    to expected sums of squares, whose degrees of freedom are `df`.
    """

    effects: tuple[FacetSet, ...]
    estimates: Array  # (pairs, effects)
    matrix: Array  # (pairs, effects, effects)
    df: Array  # (pairs, effects)


@dataclass(frozen=True)
class Error:
    """The error variance of each pair's difference, and what is needed to judge how well it is known."""

    variance: Array  # (pairs,) with a negative component as zero; see `_kept_share` for several
    unbiased: Array  # (pairs,) with negative components kept
    by_facet: Array  # (pairs, facets) the part from the effects in which the facet is primary
    terms: Array  # (pairs, sums) `variance` as a sum of multiples of sums of squares
    raw_terms: Array  # (pairs, sums) the same for `unbiased`
    term_df: Array  # (pairs, sums) infinite for a sum that is not sampled
    fewest: Array  # (pairs,) the least df of a component that has weight

    def __add__(self, other: Error) -> Error:
        return Error(
            self.variance + other.variance,
            self.unbiased + other.unbiased,
            self.by_facet + other.by_facet,
            np.hstack([self.terms, other.terms]),
            np.hstack([self.raw_terms, other.raw_terms]),
            np.hstack([self.term_df, other.term_df]),
            np.minimum(self.fewest, other.fewest),
        )

    @cached_property
    def df(self) -> Array:
        """The df of a t test on each variance. One that is a single mean square has exactly its df."""
        variance = np.where(self.variance > 0, self.variance, np.nan)[:, None]
        shares = np.abs(self.terms) / variance
        shares[shares < _ROUNDING] = 0.0
        # A mean square on one or two df is often far too small, so a small share of one is taken as larger.
        power = np.select([self.term_df <= 1, self.term_df <= 2], [_POWER_AT_ONE_DF, _POWER_AT_TWO_DF], 2.0)
        # Zeroing has already made the variance too large, which is caution enough.
        discount = np.clip(self.unbiased[:, None] / variance, 0.0, 1.0) ** _INFLATION_POWER
        inverse = (shares**power / self.term_df * np.where(self.term_df > 2, discount, 1.0)).sum(axis=1)
        most = np.where(np.isfinite(self.term_df), self.term_df, 0.0).sum(axis=1)
        found = np.minimum(1 / np.maximum(inverse, 1e-12), most)
        return np.asarray(np.fmax(found, np.clip(self.fewest, 1.0, np.maximum(most, 1.0))).round(9))

    def p_value(self, difference: Array) -> Array:
        """Return the two-sided p of a t test. With no error, it is 1 for no difference, and else 0."""
        size, se = np.abs(difference), np.sqrt(self.variance)
        t = np.divide(size, se, out=np.where(size > 0, np.inf, 0.0), where=se > 0)
        return np.asarray(2 * stdtr(self.df, -t))

    @cached_property
    def _single_errors(self) -> Array:
        """The standard errors that each take one facet's mean square as the whole error, and else 0."""
        counts = np.isfinite(self.term_df) & (self.raw_terms > _ROUNDING * self.variance[:, None])
        return np.asarray(np.sqrt(np.where(counts, np.minimum(self.raw_terms, self.variance[:, None]), 0.0)))

    def p_by_single_facets(self, difference: Array) -> Array:
        """Return the largest p of the t tests that each take one facet's mean square as the whole error."""
        counts = self._single_errors > 0
        t = np.abs(difference)[:, None] / np.where(counts, self._single_errors, 1.0)
        return np.asarray(np.where(counts, 2 * stdtr(self.term_df, -t), 0.0).max(axis=1))

    def reach_by_single_facets(self, p: float) -> Array:
        """Return the size of difference at which `p_by_single_facets` falls to p."""
        df = np.where(self._single_errors > 0, self.term_df, 1.0)
        return np.asarray((t_quantile(1 - p / 2, df) * self._single_errors).max(axis=1))


def _kept_share(sampled: list[FacetSet], weights: Array, parts: Array, used: Array) -> Array:
    """Return the share of each zeroed variance that is kept: 1 unless several components are negative.

    Each zeroing adds to the variance, and several together make a test far too cautious. So only the largest
    addition stands. The true variance is at least the highest effect's part, and so is what is kept.
    `parts` has, for each effect, the weighted estimate of the component that it belongs to.
    """
    added = np.maximum(-parts[:, [sampled.index(one) for one in dict.fromkeys(sampled)]], 0.0)
    contains = np.array([[b <= a and a != b for b in sampled] for a in sampled], dtype=float)
    is_lower = (weights > 0) @ contains > 0
    lower = (weights * used * is_lower).sum(axis=1)
    removed = np.clip(added.sum(axis=1) - added.max(axis=1), 0.0, np.maximum(lower, 0.0))
    variance = (weights * used).sum(axis=1)
    return np.asarray(1 - removed / np.where(variance > 0, variance, 1.0))


def error_of(components: Components, weights: Array, roles: Roles) -> Error:
    """Return the error that has these (pairs, effects) weights on the components.

    Effects that have the same random facets make one component of the mixed model (Brennan, 1977, equation
    27), and it is that sum which is set to zero when it is negative.
    """
    effects, design = components.effects, roles.design
    sampled = [effect & roles.random for effect in effects]
    together = np.array([[a == b for a in sampled] for b in sampled], dtype=float)
    parts = (weights * components.estimates) @ together
    zeroed = parts < 0
    used = np.where(zeroed | (weights == 0) & (components.estimates < 0), 0.0, components.estimates)
    used *= _kept_share(sampled, weights, parts, used)[:, None]
    df = np.broadcast_to(np.where([bool(one) for one in sampled], components.df, np.inf), weights.shape)
    # A zeroed component adds nothing to the variance, but on one df a zero is too weak to be relied on.
    counted = weights * np.where(zeroed, np.where(df <= 1, _ZEROED_AT_ONE_DF, 0.0), 1.0)
    inverse = np.linalg.inv(components.matrix)

    def by_sums(weights: Array, values: Array) -> Array:
        return np.asarray(
            (weights[:, None, :] @ inverse)[:, 0] * (components.matrix @ values[:, :, None])[:, :, 0]
        )

    primary = [design.primary(effect) & roles.random for effect in effects]
    is_primary = np.array([[f in one for f in design.residual] for one in primary], dtype=float)
    return Error(
        variance=np.maximum((weights * used).sum(axis=1), 0.0),
        unbiased=(weights * components.estimates).sum(axis=1),
        by_facet=(weights * used) @ is_primary,
        terms=by_sums(counted, used),
        raw_terms=by_sums(weights, components.estimates),
        term_df=df,
        fewest=np.where(weights > 0, df, np.inf).min(axis=1),
    )
