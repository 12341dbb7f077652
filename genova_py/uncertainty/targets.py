"""The quantities that get an error and an interval, in the one form that every method takes.

The parameters are the G study's components, then the mean. Linear `forms` of them are the *basics*, and each
quantity is a function of the basics: a basic itself, or a ratio.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import FORMULAS, phi_lambda, ratio, root
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array

_NAMES = tuple(FORMULAS)
_LINEAR = _NAMES[:5]
_COEFFICIENTS = ("erho2", "phi", "phi_lambda")
_ROOTS = {"relative_sem": "relative_error_variance", "absolute_sem": "absolute_error_variance"}
_ODDS = {"relative_signal_noise": "erho2", "absolute_signal_noise": "phi"}


@dataclass(frozen=True)
class Targets:
    """A G study's components, or one scenario's quantities. `centre` holds the basics as reported."""

    names: tuple[str, ...]
    forms: Array
    centre: Array
    keep_negative: bool
    sampled: Array  # (quantities,) false where nothing was sampled, so that there is no error to give
    scenario: Scenario | None = None

    @property
    def cuts(self) -> tuple[float, ...]:
        return self.scenario.study.cut_scores if self.scenario else ()

    def values(self, basics: Array) -> Array:
        """Return the quantities, (quantities, ...), for these values of the basics, (basics, ...)."""
        if self.scenario is None:
            return basics
        at_cuts = [phi_lambda(basics, basics[4] - cut) for cut in self.cuts]
        return np.array([*(formula(basics) for formula in FORMULAS.values()), *at_cuts])

    @cached_property
    def estimates(self) -> Array:
        return self.values(self.centre)

    @cached_property
    def gradient(self) -> Array:
        """Each quantity's derivatives by the parameters, from complex steps, which are exact to rounding
        error.
        """
        if self.scenario is None:
            return self.forms
        size = np.abs(self.centre[:4]).max() or 1.0
        steps = 1e-20 * np.array([size, size, size, size, size**0.5])
        moved = self.values(np.nan_to_num(self.centre)[:, None] + 1j * np.diag(steps))
        return np.where(np.isnan(self.estimates)[:, None], np.nan, moved.imag / steps @ self.forms)

    def variances(self, covariance: Array) -> Array:
        """Return each quantity's variance by the delta method, given the parameters' covariance."""
        return np.asarray(((self.gradient @ covariance) * self.gradient).sum(axis=1))

    def errors(self, covariance: Array) -> Array:
        """Return the standard errors for the same."""
        return np.sqrt(np.maximum(self.variances(covariance), 0.0))

    @cached_property
    def linear(self) -> Array:
        """Which quantities are linear in the components."""
        return np.array([self.scenario is None or name in _LINEAR for name in self.names])

    @cached_property
    def coefficient(self) -> Array:
        """Which quantities lie between 0 and 1."""
        return np.array([self.scenario is not None and name in _COEFFICIENTS for name in self.names])

    def possible(self, basics: Array) -> Array:
        """Return drawn basics with a scenario's variances no lower than zero."""
        if self.scenario is None or self.keep_negative:
            return basics
        return np.concatenate([np.maximum(basics[:4], 0.0), basics[4:]])

    def interval(self, method: str, level: float, se: Array, lower: Array, upper: Array) -> Interval:
        """Bring the ends within what is possible. A SEM's and a signal-noise ratio's ends follow from
        others."""
        least = np.where(self.coefficient | (not self.keep_negative), 0.0, -np.inf)
        ends = np.clip([lower, upper], least, np.where(self.coefficient, 1.0, np.inf))
        if self.scenario is not None:
            for name, source in _ROOTS.items():
                ends[..., _NAMES.index(name)] = root(np.maximum(ends[..., _NAMES.index(source)], 0.0))
            for name, source in _ODDS.items():
                ends[..., _NAMES.index(name)] = ratio(
                    ends[..., _NAMES.index(source)], 1 - ends[..., _NAMES.index(source)]
                )
        known = np.where(self.sampled & ~np.isnan(self.estimates), 1.0, np.nan)
        return Interval(self, method, level, se * known, ends[0] * known + 0.0, ends[1] * known + 0.0)


@dataclass(frozen=True)
class Interval:
    """One method's results for each of the targets; NaN where it gives none."""

    targets: Targets
    method: str
    level: float
    se: Array
    lower: Array
    upper: Array


def component_targets(g: GStudy) -> Targets:
    """Return a G study's components as targets."""
    count, names = len(g.effects), tuple(map(g.design.name, g.effects))
    sampled = np.array([not effect <= g.fixed for effect in g.effects])
    return Targets(names, np.eye(count, count + 1), g.estimate, g.negative == "keep", sampled)


def scenario_targets(g: GStudy, scenario: Scenario) -> Targets:
    """Return a scenario's variances and coefficients as targets."""
    names = (*_NAMES, *["phi_lambda"] * len(scenario.study.cut_scores))
    forms = np.zeros((5, len(g.effects) + 1))
    forms[:4, :-1], forms[4, -1] = scenario.forms, scenario.scale
    centre = np.append(scenario.variances(g.used), scenario.mean(g))
    return Targets(names, forms, centre, g.negative == "keep", np.ones(len(names), dtype=bool), scenario)
