"""Standard errors and intervals by each method that a control file can name, for any targets."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import Uncertainty
from genova_py.uncertainty import distributions, findings
from genova_py.uncertainty.default import Robust
from genova_py.uncertainty.jackknife.transformed import of_function
from genova_py.uncertainty.jackknife.variance import Jackknife
from genova_py.uncertainty.normal.pivot import Pivot, finite_df
from genova_py.uncertainty.normal.theory import Normal, normal_theory
from genova_py.uncertainty.targets import Interval, Targets
from genova_py.uncertainty.widening import widened

_Withheld = Callable[[str, list[str]], Finding]
"""Makes the finding for a method and the quantities for which it gave no result."""


class Methods:
    """Errors and intervals for one G study. What the methods share is computed once, when first needed."""

    def __init__(self, g: GStudy, options: Uncertainty, seed: int) -> None:
        self.g, self.options, self.seed = g, options, seed
        self.withheld: dict[tuple[_Withheld, str], dict[str, None]] = {}

    @cached_property
    def normal(self) -> Normal:
        """Normal theory for this G study."""
        return normal_theory(self.g, self.seed)

    @cached_property
    def covariance(self) -> Array:
        """The normal-theory covariance of the parameters as reported, perhaps with GENOVA's divisor."""
        plus_2 = self.options.df_plus_2 and self.g.anova.balanced
        return (normal_theory(self.g, self.seed, True) if plus_2 else self.normal).covariance

    @cached_property
    def jackknife(self) -> Jackknife | None:
        """The jackknife, or None without scores."""
        if self.g.data is None:
            return None
        # Pseudo-values on another scale multiply any difference from the estimate by the number of levels.
        transformed = any(name.startswith("jackknife-") for name in self.options.methods)
        complete = None if transformed else self.g.by_henderson.as_if_complete
        return Jackknife(self.g.by_henderson, complete or self.g.data, self.seed)

    @cached_property
    def _pivot(self) -> Pivot:
        return Pivot(self.g, self.normal, self.normal.df)

    @cached_property
    def robust(self) -> Robust:
        """The default method. Its pivot allows for finite universes."""
        df = finite_df(self.g, self.normal)
        pivot = self._pivot if (df == self.normal.df).all() else Pivot(self.g, self.normal, df)
        refits_another = self.jackknife is not None and self.g.by_henderson is not self.g
        return Robust(pivot, self.jackknife, self._henderson_covariance if refits_another else None)

    @cached_property
    def _henderson_covariance(self) -> Array:
        moments = self.g.by_henderson
        return (self.normal if moments is self.g else normal_theory(moments, self.seed)).covariance

    def level(self, targets: Targets) -> float:
        """Return the level of each of these targets' intervals.

        It is higher where they are to hold jointly (Brennan, Harris and Hanson, 1987, footnote 2).
        """
        joint = self.options.joint and targets.are_components
        return float(
            self.options.level ** (1 / max(targets.sampled.sum(), 1)) if joint else self.options.level
        )

    def interval(self, targets: Targets, method: str) -> Interval:
        """Return the targets' standard errors and intervals by the method of this name."""
        level = self.level(targets)
        if method.startswith("jackknife"):
            se, ends = self._by_jackknife(targets, method, level)
        elif method == "robust":
            by_jackknife, (lower, upper) = self.robust.interval(targets, level)
            se, ends = np.maximum(targets.errors(self.covariance), by_jackknife), (lower, upper)
        elif method == "normal":
            lower, upper = widened(targets, self._pivot.ends(targets, level))
            se, ends = targets.errors(self.covariance), (lower, upper)
        else:
            se, ends = targets.errors(self.covariance), self._classical(targets, method, level)
        return targets.interval(method, level, se, *ends)

    def _jackknife_terms(self, targets: Targets) -> Array | None:
        """Return the parts of the jackknife variance, (terms, quantities), or None if there is no jackknife.

        Another estimator's is taken to exceed its normal-theory variance as Henderson's does.
        """
        if self.jackknife is None or not self.jackknife.covariances:
            return None
        parts = np.array([targets.variances(covariance) for covariance in self.jackknife.covariances])
        if self.g.by_henderson is not self.g:
            parts *= _quotient(
                targets.variances(self.normal.covariance), targets.variances(self._henderson_covariance)
            )
        return parts

    def _by_jackknife(self, targets: Targets, method: str, level: float) -> tuple[Array, tuple[Array, Array]]:
        """Return the errors and the intervals of equation B4, on the scale that the method names."""
        parts, jackknife = self._jackknife_terms(targets), self.jackknife
        if parts is None or jackknife is None:
            nothing = np.full(len(targets.names), np.nan)
            return nothing, (nothing, nothing)
        self._withhold(findings.NegativeJackknifeVariance, "jackknife", targets, parts.sum(axis=0) < 0)
        se = np.sqrt(np.maximum(parts.sum(axis=0), 0.0))
        t = distributions.student((1 + level) / 2, jackknife.pseudo_values - 1)
        if method == "jackknife":
            return se, (targets.estimates - t * se, targets.estimates + t * se)
        forward, back = (_log, _exp) if method == "jackknife-log" else (_fifth_root, _fifth_power)
        if jackknife.g is self.g:
            whole = np.append(self.g.estimate, 0.0)

            def transformed(parameters: Array) -> Array:
                column = (-1, *[1] * (parameters.ndim - 1))
                moved = np.tensordot(targets.forms, parameters - whole.reshape(column), 1)
                return forward(targets.values(moved + targets.centre.reshape(column)))

            centre, variance = of_function(jackknife, transformed)
            spread = np.sqrt(np.maximum(variance, 0.0))
        else:
            centre = forward(targets.estimates)
            spread = (
                se
                * (forward(targets.estimates * (1 + 1e-7)) - centre)
                * _quotient(np.ones(1), 1e-7 * np.abs(targets.estimates))
            )
        self._withhold(findings.NoLogarithm, method, targets, np.isnan(spread) & ~np.isnan(se))
        return se, (back(centre - t * np.abs(spread)), back(centre + t * np.abs(spread)))

    def _classical(self, targets: Targets, method: str, level: float) -> tuple[Array, Array]:
        from genova_py.uncertainty.normal import classical

        if method == "satterthwaite":
            estimates = np.where(targets.linear, targets.estimates, np.nan)
            lower, upper = classical.satterthwaite(estimates, targets.errors(self.normal.covariance), level)
            self._withhold(findings.BelowItsError, method, targets, targets.linear & np.isnan(lower))
            return lower, upper
        ends = np.full((2, len(targets.names)), np.nan)
        if self.g.anova.balanced:
            for k in np.flatnonzero(targets.linear):
                terms = targets.gradient[k, :-1] @ self.normal.to_components * self.normal.ms
                ends[:, k] = classical.ting(terms, self.normal.df, level)
        return ends[0], ends[1]

    def _withhold(self, reason: _Withheld, method: str, targets: Targets, which: Array) -> None:
        if names := [targets.names[k] for k in np.flatnonzero(which & targets.sampled)]:
            self.withheld.setdefault((reason, method), {}).update(dict.fromkeys(names))


def _quotient(above: Array, below: Array) -> Array:
    """Return the quotient, or 1 where the denominator is not positive."""
    return np.where(below > 0, above / np.where(below > 0, below, 1.0), 1.0)


def _log(values: Array) -> Array:
    return np.log(np.where(values > 0, values, np.nan))


def _exp(values: Array) -> Array:
    return np.asarray(np.exp(np.minimum(values, math.log(1e300))))


def _fifth_root(values: Array) -> Array:
    return np.asarray(np.sign(values) * np.abs(values) ** 0.2)


def _fifth_power(values: Array) -> Array:
    return values**5
