"""The methods by name, each built once for any targets."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from genova_py.design import members
from genova_py.design.expectation import Array, product
from genova_py.errors import Note, listing
from genova_py.gstudy import GStudy
from genova_py.plan import Uncertainty
from genova_py.uncertainty import distributions
from genova_py.uncertainty.jackknife import Jackknife
from genova_py.uncertainty.normal import Normal, normal_theory
from genova_py.uncertainty.pivot import Pivot, stretch
from genova_py.uncertainty.targets import Interval, Targets, component_targets

_FEW_DF = 4


class Methods:
    """Errors and intervals for one G study. What the methods share is computed once, when first needed."""

    def __init__(self, g: GStudy, options: Uncertainty, seed: int) -> None:
        self.g, self.options, self.seed = g, options, seed
        self._withheld: dict[tuple[str, str], dict[str, None]] = {}

    @cached_property
    def normal(self) -> Normal:
        return normal_theory(self.g, self.seed)

    @cached_property
    def covariance(self) -> Array:
        """The normal-theory covariance of the parameters as reported, perhaps with GENOVA's divisor."""
        plus_2 = self.options.df_plus_2 and self.g.anova.balanced
        return (normal_theory(self.g, self.seed, True) if plus_2 else self.normal).covariance

    @cached_property
    def jackknife(self) -> Jackknife | None:
        return None if self.g.data is None else Jackknife(self.g.by_henderson, self.g.data, self.seed)

    @cached_property
    def _pivot(self) -> Pivot:
        return Pivot(self.g, self.normal, self.normal.df)

    @cached_property
    def _finite_pivot(self) -> Pivot:
        """A mean square varies less as the sample takes in more of a finite universe."""
        g, normal = self.g, self.normal
        share = product(g.effects, np.array(g.sizes) / g.universes) * component_targets(g).sampled
        if not share.any():
            return self._pivot
        own = np.maximum(g.estimate, 0.0) / np.diag(normal.to_components)
        signal = np.minimum(np.divide(own, normal.ms, out=np.zeros_like(own), where=normal.ms > 0), 1.0)
        return Pivot(g, normal, normal.df / (1 - np.minimum(share, 0.99) * signal**2))

    @cached_property
    def _henderson_covariance(self) -> Array:
        moments = self.g.by_henderson
        return (self.normal if moments is self.g else normal_theory(moments, self.seed)).covariance

    def level(self, targets: Targets) -> float:
        """Joint intervals each have a higher level (Brennan, Harris and Hanson, 1987, footnote 2)."""
        joint = self.options.joint and targets.scenario is None
        return float(
            self.options.level ** (1 / max(targets.sampled.sum(), 1)) if joint else self.options.level
        )

    def interval(self, targets: Targets, method: str) -> Interval:
        level = self.level(targets)
        if method.startswith("jackknife"):
            se, ends = self._by_jackknife(targets, method, level)
        elif method == "robust":
            se, ends = self._robust(targets, level)
        elif method == "normal":
            se, ends = (
                targets.errors(self.covariance),
                self._stretched(targets, self._pivot, level, np.ones(1)),
            )
        else:
            se, ends = targets.errors(self.covariance), self._classical(targets, method, level)
        return targets.interval(method, level, se, *ends)

    def _stretched(self, targets: Targets, pivot: Pivot, level: float, factor: Array) -> tuple[Array, Array]:
        if not self.normal.exact:
            factor = factor * np.sqrt(
                _quotient(
                    targets.variances(self.normal.covariance),
                    targets.variances(self.normal.working_covariance()),
                )
            )
        return stretch(targets, pivot.ends(targets, level), factor)

    def _jackknife_terms(self, targets: Targets) -> Array | None:
        """(terms, quantities): the parts of the jackknife variance. Another estimator's is taken to exceed
        its normal-theory variance as Henderson's does."""
        if self.jackknife is None or not self.jackknife.covariances:
            return None
        parts = np.array([targets.variances(covariance) for covariance in self.jackknife.covariances])
        if self.g.by_henderson is not self.g:
            parts *= _quotient(
                targets.variances(self.normal.covariance), targets.variances(self._henderson_covariance)
            )
        return parts

    def _robust(self, targets: Targets, level: float) -> tuple[Array, tuple[Array, Array]]:
        se, factor = targets.errors(self.covariance), np.ones(1)
        if (parts := self._jackknife_terms(targets)) is not None and self.jackknife is not None:
            jackknife = np.maximum(parts.sum(axis=0), 0.0)
            se = np.maximum(se, np.sqrt(jackknife))
            factor = np.sqrt(np.maximum(_quotient(jackknife, targets.variances(self.normal.covariance)), 1.0))
        return se, self._stretched(targets, self._finite_pivot, level, factor)

    def _by_jackknife(self, targets: Targets, method: str, level: float) -> tuple[Array, tuple[Array, Array]]:
        """Equation B4, on the scale that the method names."""
        parts, jackknife = self._jackknife_terms(targets), self.jackknife
        if parts is None or jackknife is None:
            nothing = np.full(len(targets.names), np.nan)
            return nothing, (nothing, nothing)
        self._withhold("negative", "jackknife", targets, parts.sum(axis=0) < 0)
        se = np.sqrt(np.maximum(parts.sum(axis=0), 0.0))
        t = distributions.student((1 + level) / 2, jackknife.pseudo_values - 1)
        if method == "jackknife":
            return se, (targets.estimates - t * se, targets.estimates + t * se)
        forward, back = (_log, _exp) if method == "jackknife-log" else (_fifth_root, _fifth_power)
        if jackknife.g is self.g:
            whole = np.append(self.g.estimate, 0.0)

            def transformed(parameters: Array) -> Array:
                moved = np.tensordot(targets.forms, (parameters.T - whole).T, 1)
                return forward(targets.values((moved.T + targets.centre).T))

            centre, variance = jackknife.of_function(transformed)
            spread = np.sqrt(np.maximum(variance, 0.0))
        else:
            centre = forward(targets.estimates)
            spread = (
                se
                * (forward(targets.estimates * (1 + 1e-7)) - centre)
                * _quotient(np.ones(1), 1e-7 * np.abs(targets.estimates))
            )
        self._withhold("not_positive", method, targets, np.isnan(spread) & ~np.isnan(se))
        return se, (back(centre - t * np.abs(spread)), back(centre + t * np.abs(spread)))

    def _classical(self, targets: Targets, method: str, level: float) -> tuple[Array, Array]:
        from genova_py.uncertainty import classical

        if method == "satterthwaite":
            estimates = np.where(targets.linear, targets.estimates, np.nan)
            lower, upper = classical.satterthwaite(estimates, targets.errors(self.normal.covariance), level)
            self._withhold("below_error", method, targets, targets.linear & np.isnan(lower))
            return lower, upper
        ends = np.full((2, len(targets.names)), np.nan)
        if self.g.anova.balanced:
            for k in np.flatnonzero(targets.linear):
                terms = targets.gradient[k, :-1] @ self.normal.to_components * self.normal.ms
                ends[:, k] = classical.ting(terms, self.normal.df, level)
        return ends[0], ends[1]

    def _withhold(self, reason: str, method: str, targets: Targets, which: Array) -> None:
        if names := [targets.names[k] for k in np.flatnonzero(which & targets.sampled)]:
            self._withheld.setdefault((reason, method), {}).update(dict.fromkeys(names))

    def notes(self) -> list[Note]:
        """What the intervals computed so far rest on, and which are missing."""
        g, methods, design = self.g, self.options.methods, self.g.design
        notes = []
        count = g.data.count if g.data else lambda effect: round(float(product(effect, g.sizes)))
        few = [
            f"{design.facets[f]} ({count(design.main(f))} levels)"
            for f in members(design.residual & ~g.fixed)
            if count(design.main(f)) - count(design.nests[f]) <= _FEW_DF
        ]
        if few:
            message = (
                f"So few levels of {listing(few)} say little about how much levels differ. Intervals that "
                "depend on "
                "that variance are therefore very wide; only more levels can narrow them."
            )
            notes.append(Note("few_levels", message))
        if fixed := [design.name(e) for e in g.effects if not e & ~g.fixed]:
            message = (
                f"No standard error is given for {listing(fixed)}: all the levels are in the study, so the "
                "component describes them and is not a sampled variance."
            )
            notes.append(Note("fixed_effect", message))
        if any(method == "robust" or method.startswith("jackknife") for method in methods):
            message = (
                "Without scores there is no jackknife. Errors and intervals are those of normal theory, "
                "and assume normal scores."
            )
            notes += self.jackknife.notes() if self.jackknife else [Note("no_jackknife", message)]
        if g.by_henderson is not g:
            source = "the expected information matrix" if g.fit else "Verhelst's quadratic forms"
            message = (
                f"Normal-theory errors come from {source}, and intervals from the mean squares that the "
                "estimates "
                "imply. The jackknife does not refit this estimator: it widens them as much as it widens "
                "those of Henderson's Method 1 on the same scores."
            )
            notes.append(Note("interval_basis", message))
        if self.normal.sketched:
            message = (
                "For speed, normal-theory errors are computed with random probes, so they vary with the "
                "seed by about 1%."
            )
            notes.append(Note("random_probes", message))
        if "ting" in methods and not g.anova.balanced:
            notes.append(
                Note("no_interval", "Ting et al.'s interval needs balanced data. Use the method robust.")
            )
        if self.options.df_plus_2 and (g.fit or not g.anova.balanced):
            notes.append(Note("df_plus_2", "The divisor df + 2 is for a balanced ANOVA, and was not used."))
        if self.options.joint:
            each = self.level(component_targets(g))
            message = (
                f"The components' intervals are simultaneous at {100 * self.options.level:g}%: each has "
                f"the level {100 * each:.4g}%."
            )
            notes.append(Note("joint", message))
        reasons = {
            "negative": "The {} variance was negative, and counts as zero, for {}.",
            "not_positive": "There is no {} interval for {}: "
            "an estimate is not positive. Try jackknife-root.",
            "below_error": "There is no {} interval for {}: the estimate is below its standard error.",
        }
        for (reason, method), names in self._withheld.items():
            code = "jackknife_negative" if reason == "negative" else "no_interval"
            notes.append(Note(code, reasons[reason].format(method, listing(names))))
        return notes


def _quotient(above: Array, below: Array) -> Array:
    """1 where the denominator is not positive."""
    return np.where(below > 0, above / np.where(below > 0, below, 1.0), 1.0)


def _log(values: Array) -> Array:
    return np.log(np.where(values > 0, values, np.nan))


def _exp(values: Array) -> Array:
    return np.asarray(np.exp(np.minimum(values, math.log(1e300))))


def _fifth_root(values: Array) -> Array:
    return np.asarray(np.sign(values) * np.abs(values) ** 0.2)


def _fifth_power(values: Array) -> Array:
    return values**5
