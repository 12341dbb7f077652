"""Maximising any likelihood of variance components by Newton steps, with bounds at zero."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from genova_py.errors import GenovaError
from genova_py.model.design.expectation import Array

MAX_ITERATIONS = 200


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
    """What `maximise` needs of a likelihood."""

    least_residual: float
    """The smallest share of the total variance that can be told from zero."""

    def at(self, components: Array) -> Point:
        """Return the point with these ratios of components; their common scale may be profiled out."""

    def information(self, components: Array) -> Array:
        """Return the expected information matrix."""


@dataclass(frozen=True)
class Fit:
    """Where the search for the maximum ended."""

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
        """The covariance of the estimates: the inverse of the expected information."""
        values = self.point.components
        if self.point.residual_at_zero:
            # The information changes little this near zero, and nearer it is lost to rounding.
            values = np.r_[values[:-1], 1e-4 * values.sum()]
        return scaled_inverse(self.likelihood.information(values))


def no_maximum() -> GenovaError:
    """Return the error for scores that the effects fit exactly."""
    return GenovaError(
        "the scores have no residual variation, so the likelihood has no maximum", "Use estimator: anova."
    )


def scaled_inverse(matrix: Array) -> Array:
    """Return the pseudo-inverse of an information matrix, whatever the units of its parameters."""
    scale = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), np.inf))
    return np.asarray(
        np.linalg.pinv(matrix / scale / scale[:, None], 1e-13, hermitian=True) / scale / scale[:, None]
    )


def _step(point: Point) -> Array:
    """Return the Newton step, with components that it would take past their bounds held there."""
    reach, gradient, curvature = point.reach, point.gradient, point.curvature
    held = (reach == 0) & (gradient > 0)
    for _ in reach:
        step = np.where(held, -reach, 0.0)
        free = ~held
        step[free] = -scaled_inverse(curvature[np.ix_(free, free)]) @ (gradient + curvature @ step)[free]
        crossing = (step < -reach) & ((reach == 0) | (gradient > 0))
        if not crossing.any():
            break
        held |= crossing
    return step


def maximise(likelihood: Likelihood, start: Array, tolerance: float) -> Fit:
    """Step from `start` until one more step promises less than `tolerance` in -2 log likelihood."""
    point = likelihood.at(start)
    for iteration in range(MAX_ITERATIONS):
        if point.components[-1] < likelihood.least_residual * point.components.sum():
            raise no_maximum()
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
    """Return the first of ever shorter steps that gains a fair part of what it promises."""
    for halvings in range(30 if point.gradient @ step < 0 else 0):
        trial = point.components + np.maximum(step / 2**halvings, -point.reach)
        try:
            found = likelihood.at(trial)
        except np.linalg.LinAlgError:
            continue
        if found.criterion < point.criterion + 0.2 * min(0.0, point.gradient @ (trial - point.components)):
            return found
    return None
