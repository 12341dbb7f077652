"""REML and ML: a bounded Newton iteration, and the likelihood of balanced data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from genova_py.errors import GenovaError, Note, listing
from genova_py.gstudy.anova import Anova
from genova_py.gstudy.moments import henderson
from genova_py.model.design import NO_FACETS, Design, Effect
from genova_py.model.design.expectation import Array, contains
from genova_py.model.observations import Observations

MAX_ITERATIONS = 200
_TOLERANCE = 1e-9  # the fall in -2 log likelihood that one more step promises
_SMALL = 100  # scores; a likelihood from fewer often has more than one peak, so more starts are tried


class Point(NamedTuple):
    """-2 log likelihood at `components`, its gradient, and an approximation to its Hessian."""

    components: Array
    criterion: float
    gradient: Array
    curvature: Array

    @property
    def residual_at_zero(self) -> bool:
        """Whether the residual is far below its error and still falling. The likelihood cannot be computed at
        zero itself, where it peaks for some data so sparse that the other effects can fit every score."""
        value = self.components[-1]
        return bool(0 < self.gradient[-1] * value < 1e-3 and self.curvature[-1, -1] * value**2 < 1e-8)

    @property
    def reach(self) -> Array:
        """How far each component may fall in one step."""
        return np.append(self.components[:-1], 0.0 if self.residual_at_zero else 0.9 * self.components[-1])


class Likelihood(Protocol):
    least_residual: float
    """The smallest share of the total variance that can be told from zero."""

    def at(self, components: Array) -> Point:
        """The point with these ratios of components; their common scale may be profiled out."""

    def information(self, components: Array) -> Array:
        """The expected information matrix."""


@dataclass(frozen=True)
class Fit:
    likelihood: Likelihood
    point: Point
    iterations: int
    converged: bool

    @property
    def components(self) -> Array:
        values = self.point.components
        return np.r_[values[:-1], 0.0] if self.point.residual_at_zero else values

    @property
    def criterion(self) -> float:
        return self.point.criterion

    @cached_property
    def covariance(self) -> Array:
        values = self.point.components
        if self.point.residual_at_zero:
            # The information changes little this near zero, and nearer it is lost to rounding.
            values = np.r_[values[:-1], 1e-4 * values.sum()]
        return _inverse(self.likelihood.information(values))

    def notes(self, design: Design, effects: Sequence[Effect], estimator: str) -> list[Note]:
        notes = []
        if not self.converged:
            notes.append(
                Note(
                    "not_converged",
                    f"The {estimator.upper()} fit did NOT converge in {self.iterations} iterations. The "
                    "components are those of the last step: do not publish them. Omit small effects, or use "
                    "estimator: anova.",
                )
            )
        if zeros := [design.name(e) for e, value in zip(effects, self.components, strict=True) if value == 0]:
            notes.append(
                Note(
                    "boundary",
                    f"{estimator.upper()} puts the variance of {listing(zeros)} at zero: the scores differ "
                    "there no more than the other effects explain. That does not show that the true "
                    "variance is zero.",
                )
            )
        return notes


class Balanced:
    """The covariance of balanced data has the expected mean squares as its eigenvalues."""

    least_residual = 0.0

    def __init__(self, anova: Anova, effects: Sequence[Effect], restricted: bool) -> None:
        slopes = contains((NO_FACETS, *anova.design.effects), effects) * anova.expected[0]
        rows = slice(1 if restricted else 0, None)
        self.slopes, self.df, self.ss = slopes[rows], np.r_[1.0, anova.df][rows], np.r_[0.0, anova.ss][rows]
        self.constant = self.df.sum() * math.log(2 * math.pi) + restricted * math.log(anova.scores)

    def at(self, components: Array) -> Point:
        components = components * (self.ss / (self.slopes @ components)).sum() / self.df.sum()
        ems = self.slopes @ components
        criterion = self.df @ np.log(ems) + self.df.sum() + self.constant
        gradient = (self.df / ems - self.ss / ems**2) @ self.slopes
        return Point(components, float(criterion), gradient, 2 * self.information(components))

    def information(self, components: Array) -> Array:
        return np.asarray((self.slopes.T * (self.df / (self.slopes @ components) ** 2)) @ self.slopes / 2)


def fit_likelihood(
    anova: Anova, data: Observations | None, effects: Sequence[Effect], moments: Array, restricted: bool
) -> Fit:
    total = anova.ss.sum() / (anova.scores - 1)
    if moments[-1] == 0 and henderson(anova, effects).matrix[-1, -1] > 1e-9:
        raise _no_maximum()
    likelihood: Likelihood
    if data is None or data.balanced:
        likelihood = Balanced(anova, effects, restricted)
    else:
        from genova_py.gstudy.likelihood.unbalanced import Mixed

        likelihood = Mixed(data, effects, restricted)
    start = np.maximum(moments, 0.0)
    if start[-1] <= likelihood.least_residual * start.sum():
        start[-1] = total / len(effects)
    starts = [start]
    if anova.scores < _SMALL and not anova.balanced:
        starts += [np.full(len(effects), total), np.r_[np.zeros(len(effects) - 1), total]]
    tolerance = _TOLERANCE * max(1.0, anova.scores / 30)
    return min((_maximise(likelihood, s, tolerance) for s in starts), key=lambda fit: round(fit.criterion, 6))


def _no_maximum() -> GenovaError:
    return GenovaError(
        "the scores have no residual variation, so the likelihood has no maximum", "Use estimator: anova."
    )


def _inverse(matrix: Array) -> Array:
    scale = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), np.inf))
    return np.asarray(
        np.linalg.pinv(matrix / scale / scale[:, None], 1e-13, hermitian=True) / scale / scale[:, None]
    )


def _step(point: Point) -> Array:
    """The Newton step, with components that it would take past their bounds held there."""
    reach, gradient, curvature = point.reach, point.gradient, point.curvature
    held = (reach == 0) & (gradient > 0)
    for _ in reach:
        step = np.where(held, -reach, 0.0)
        free = ~held
        step[free] = -_inverse(curvature[np.ix_(free, free)]) @ (gradient + curvature @ step)[free]
        crossing = (step < -reach) & ((reach == 0) | (gradient > 0))
        if not crossing.any():
            break
        held |= crossing
    return step


def _maximise(likelihood: Likelihood, start: Array, tolerance: float) -> Fit:
    point = likelihood.at(start)
    for iteration in range(MAX_ITERATIONS):
        if point.components[-1] < likelihood.least_residual * point.components.sum():
            raise _no_maximum()
        # The scaled gradient always points downhill, and so backs up a Newton step that does not.
        diagonal = np.diag(point.curvature)
        downhill = np.divide(-point.gradient, diagonal, out=-point.reach, where=diagonal > 0)
        steps = [_step(point), np.maximum(downhill, -point.reach)]
        promised = max(-point.gradient @ step for step in steps)
        if promised < tolerance:
            return Fit(likelihood, point, iteration, True)
        better = next(filter(None, (_descend(likelihood, point, step) for step in steps)), None)
        if better is None:
            return Fit(likelihood, point, iteration, bool(promised < 1e-5))
        point = better
    return Fit(likelihood, point, MAX_ITERATIONS, False)


def _descend(likelihood: Likelihood, point: Point, step: Array) -> Point | None:
    """The first of ever shorter steps that gains a fair part of what it promises."""
    for halvings in range(30 if point.gradient @ step < 0 else 0):
        trial = point.components + np.maximum(step / 2**halvings, -point.reach)
        try:
            found = likelihood.at(trial)
        except np.linalg.LinAlgError:
            continue
        if found.criterion < point.criterion + 0.2 * min(0.0, point.gradient @ (trial - point.components)):
            return found
    return None
