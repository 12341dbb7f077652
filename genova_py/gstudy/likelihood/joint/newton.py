"""Newton's method for the joint likelihood, with every step kept among semi-definite matrices."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from genova_py.gstudy.likelihood.joint.cone import bounded_step
from genova_py.gstudy.likelihood.joint.parameters import Parameters
from genova_py.model.design.expectation import Array

MAX_ITERATIONS = 100


class Point(NamedTuple):
    """-2 log likelihood at `values`, its gradient, and the average information in place of its Hessian."""

    values: Array
    criterion: float
    gradient: Array
    curvature: Array


class Likelihood(Protocol):
    def at(self, values: Array) -> Point:
        """Return the criterion and its derivatives at these parameters."""

    def information(self, values: Array) -> Array:
        """Return the expected information matrix at these parameters."""

    def means(self, values: Array) -> Array:
        """Return the means of the centred variables, as estimated at these parameters."""


class Climb(NamedTuple):
    """Where the iteration ended."""

    point: Point
    iterations: int
    converged: bool


def maximise(
    likelihood: Likelihood, parameters: Parameters, start: Array, floor: Array, tolerance: float
) -> Climb:
    """Climb from the matrices `start` until a step promises to lower the criterion by less than `tolerance`.

    The matrices stay above those of `floor`, which keeps the residual's invertible.
    """
    point = likelihood.at(parameters.vector(start))
    residual = parameters.effect == parameters.effect[-1]
    for iteration in range(MAX_ITERATIONS):
        # The likelihood is steep near a singular residual, so one step may take only nine tenths of it.
        room = (point.values - parameters.vector(floor)) * np.where(residual, 0.9, 1.0)
        # A much finer gap would take eigenvalues down to rounding error, and make the step less exact.
        step = bounded_step(parameters, room, point.gradient, point.curvature, tolerance)
        promised = -point.gradient @ step
        if promised < tolerance:
            return Climb(point, iteration, True)
        better = _descend(likelihood, point, step)
        if better is None:
            return Climb(point, iteration, bool(promised < 1e-4))
        point = better
    return Climb(point, MAX_ITERATIONS, False)


def _descend(likelihood: Likelihood, point: Point, step: Array) -> Point | None:
    """Return the first of ever shorter steps that gains a fair part of what it promises."""
    for _ in range(20):
        with suppress(np.linalg.LinAlgError):
            found = likelihood.at(point.values + step)
            if found.criterion < point.criterion + 0.1 * point.gradient @ step:
                return found
        step = step / 2
    return None
