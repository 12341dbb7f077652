"""The quantities that get an error and an interval, in the one form that every method takes.

Linear forms in some parameters are the *basics*, and each quantity is a function of the basics. For one G
study the parameters are its components and then its mean, but any vector of parameters will do.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from genova_py.dstudy import Scenario, coefficients
from genova_py.dstudy.cut_scores import error_of_mean
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array
from genova_py.model.quantity import Kind, Quantity, evaluate, same

_BOUNDS = {Kind.SHARE: (0.0, 1.0), Kind.CORRELATION: (-1.0, 1.0), Kind.REAL: (-np.inf, np.inf)}


class Basic(NamedTuple):
    """A linear form in the parameters, and its value as reported. A mean or a covariance is `signed`."""

    form: Array
    value: float
    signed: bool = False


@dataclass(frozen=True)
class Targets:
    """Some declared quantities, with the basics and constants that their formulas take.

    `cuts` are those of the last quantities, which are Φ(λ) at each.
    """

    quantities: tuple[Quantity, ...]
    basics: tuple[str, ...]
    forms: Array  # (basics, parameters)
    centre: Array  # (basics,) as reported
    signed: Array  # (basics,)
    keep_negative: bool
    sampled: Array  # (quantities,) false where there is no error to give: nothing was sampled, or is shown
    constants: Mapping[str, Any] = field(default_factory=dict)
    scenario: Scenario | None = None
    cuts: tuple[float, ...] = ()
    are_components: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(quantity.name for quantity in self.quantities)

    def values(self, basics: Array) -> Array:
        """Return (quantities, ...) from (basics, ...)."""
        if self.are_components:
            return basics
        given = {**self.constants, **dict(zip(self.basics, basics, strict=True))}
        return np.array(evaluate(self.quantities, given))

    @cached_property
    def estimates(self) -> Array:
        return self.values(self.centre)

    @cached_property
    def jacobian(self) -> Array:
        """(quantities, basics): the slopes, by complex steps, which are exact to rounding error."""
        if self.are_components:
            return np.eye(len(self.basics))
        size = np.abs(np.nan_to_num(self.centre[~self.signed])).max(initial=0.0) or 1.0
        steps = 1e-20 * np.where(self.signed, size**0.5, size)
        with np.errstate(invalid="ignore"):  # unlike a real NaN, a complex one warns when it divides
            moved = self.values(np.nan_to_num(self.centre)[:, None] + 1j * np.diag(steps))
        return np.where(np.isnan(self.estimates)[:, None], np.nan, moved.imag / steps)

    @cached_property
    def gradient(self) -> Array:
        """(quantities, parameters): the same slopes in the parameters."""
        return self.forms if self.are_components else self.jacobian @ self.forms

    def variances(self, covariance: Array) -> Array:
        """Return each quantity's variance by the delta method, which is exact for linear quantities."""
        return np.asarray(((self.gradient @ covariance) * self.gradient).sum(axis=1))

    def errors(self, covariance: Array) -> Array:
        """Return the standard errors for the same."""
        return np.sqrt(np.maximum(self.variances(covariance), 0.0))

    @cached_property
    def needs_mean(self) -> bool:
        """Whether a quantity takes the basic `mean`, apart from Φ(λ), which has a rule of its own."""
        others = self.quantities[: len(self.quantities) - len(self.cuts)]
        return bool(self.signed.any()) and any("mean" in quantity.of for quantity in others)

    def of_kind(self, kind: Kind) -> Array:
        """Return which of the quantities are of a kind."""
        return np.array([quantity.kind is kind for quantity in self.quantities])

    @cached_property
    def linear(self) -> Array:
        return self.of_kind(Kind.LINEAR)

    @cached_property
    def coefficient(self) -> Array:
        return self.of_kind(Kind.SHARE)

    @cached_property
    def bounds(self) -> Array:
        """Return (2, quantities): the least and the most that each can be."""
        variance = (-np.inf if self.keep_negative else 0.0, np.inf)
        return np.array([_BOUNDS.get(quantity.kind, variance) for quantity in self.quantities]).T

    def possible(self, basics: Array) -> Array:
        """Return drawn basics, with the variances among them no lower than zero."""
        if self.are_components or self.keep_negative:
            return basics
        least = np.where(self.signed, -np.inf, 0.0)
        return np.maximum(basics, least.reshape(-1, *[1] * (basics.ndim - 1)))

    def interval(self, method: str, level: float, se: Array, lower: Array, upper: Array) -> Interval:
        """Return one method's results, with the ends brought within what is possible.

        The ends of a quantity that follows another are taken from that one's.
        """
        ends = np.clip([lower, upper], *self.bounds)
        for k, quantity in enumerate(self.quantities):
            if quantity.kind is Kind.FOLLOWS:
                source, *others = quantity.of
                j = self.names.index(source)
                given = np.maximum(ends[..., j], 0.0) if self.linear[j] else ends[..., j]
                ends[..., k] = quantity.formula(given, *(self.constants[name] for name in others))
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


def targets_of(
    quantities: Sequence[Quantity],
    basics: Mapping[str, Basic],
    constants: Mapping[str, Any] | None = None,
    *,
    keep_negative: bool = False,
    scenario: Scenario | None = None,
    cuts: tuple[float, ...] = (),
) -> Targets:
    """Return the targets for any declared quantities, given the basics and constants that they name."""
    forms, centre, signed = map(np.array, zip(*basics.values(), strict=True))
    sampled = np.array([bool(quantity.meaning) for quantity in quantities])
    return Targets(
        tuple(quantities),
        tuple(basics),
        forms,
        centre,
        signed,
        keep_negative,
        sampled,
        constants or {},
        scenario,
        cuts,
    )


def component_targets(g: GStudy) -> Targets:
    """Return the targets that are the G study's components themselves."""
    count, names = len(g.effects), tuple(map(g.design.name, g.effects))
    return Targets(
        quantities=tuple(
            Quantity(name, "A variance component", same, (name,), Kind.LINEAR) for name in names
        ),
        basics=names,
        forms=np.eye(count, count + 1),
        centre=g.estimate,
        signed=np.zeros(count, dtype=bool),
        keep_negative=g.negative == "keep",
        sampled=np.array([not effect <= g.fixed for effect in g.effects]),
        are_components=True,
    )


def scenario_basics(g: GStudy, scenario: Scenario) -> dict[str, Basic]:
    """Return a scenario's four variances and its mean, as forms in the components and the mean."""
    forms = np.zeros((5, len(g.effects) + 1))
    forms[:4, :-1], forms[4, -1] = scenario.forms, scenario.scale
    variances = zip(coefficients.BASICS, forms, scenario.variances(g.used), strict=False)
    basics = {name: Basic(form, value) for name, form, value in variances}
    return {**basics, "mean": Basic(forms[4], scenario.mean(g), signed=True)}


def scenario_targets(
    g: GStudy, scenario: Scenario, quantities: Sequence[Quantity] = coefficients.QUANTITIES
) -> Targets:
    """Return the targets for one scenario: the `quantities`, and then Φ(λ) at each cut score."""
    cuts, basics = scenario.study.cut_scores, scenario_basics(g, scenario)
    if cuts:
        form = error_of_mean(g, scenario)
        error = float(form @ g.used)
        basics["error_of_mean"] = Basic(
            np.append(form, 0.0), error if scenario.keep_negative else max(error, 0.0)
        )
    for quantity in quantities:
        if quantity.own_form is not None:
            form = quantity.own_form(g, scenario)
            basics[quantity.of[0]] = Basic(np.append(form, 0.0), float(form @ g.used))
    return targets_of(
        [*quantities, *map(coefficients.at_cut, cuts)],
        basics,
        {"g": g, "spec": scenario.spec, "sizes": scenario.sizes},
        keep_negative=g.negative == "keep",
        scenario=scenario,
        cuts=cuts,
    )
