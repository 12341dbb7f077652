"""Moment estimators: equate quadratic forms to their expectations, and deal with negative solutions."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from genova_py.gstudy.anova import Anova
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array, contains, differences, from_t_terms

Form = tuple[Effect, Effect]
"""The sum over all scores of (the mean of its cell of one effect) × (that of another). T(α) is (α, α)."""


@dataclass(frozen=True)
class Equations:
    """The equations of a moment estimator.

    One sum of squares for each effect: `weights` @ forms, with expectation `matrix` @ components.
    """

    forms: tuple[Form, ...]
    weights: Array
    matrix: Array
    sums: Array

    def solve(self) -> Array:
        """Return the components, with those that are only rounding error as exactly 0."""
        solution = self.inverse() @ self.sums
        noise = 4e-15 * (np.abs(self.inverse()) @ np.abs(self.sums))
        return np.where(np.abs(solution) <= noise, 0.0, solution)

    def inverse(self) -> Array:
        """Return the matrix that turns the sums of squares into components."""
        scale = np.abs(self.matrix).max(axis=1)
        return np.asarray(np.linalg.inv(self.matrix / scale[:, None]) / scale)


def pooling(anova: Anova, effects: Sequence[Effect]) -> Array:
    """Return the matrix that turns the design's sums of squares into those of the model's effects."""
    every = anova.design.effects
    return np.asarray(differences(effects) @ contains(every).T[[every.index(e) for e in effects]])


def henderson(anova: Anova, effects: Sequence[Effect]) -> Equations:
    """Return the equations of Henderson's Method 1, which on balanced data are the ANOVA's.

    Leaving out an effect's T term pools its sum of squares with those above it.
    """
    weights = from_t_terms(effects)
    return Equations(
        tuple((e, e) for e in (NO_FACETS, *effects)),
        weights,
        weights @ anova.expected,
        pooling(anova, effects) @ anova.ss,
    )


def apply_negative_rule(rule: str, estimate: Array, matrix: Array) -> Array:
    """Return the components to use, after the rule for negative estimates: zero, ems or keep.

    `matrix` has one expected sum of squares for each component.
    """
    if rule != "ems":
        return estimate if rule == "keep" else np.maximum(estimate, 0.0)
    # Zero the highest negative, drop its equation and solve again. With balanced data this is solving
    # from the highest effect down, carrying each zero forward (Brennan, 1977, p. 25).
    sums, used = matrix @ estimate, estimate
    free = np.ones(len(estimate), dtype=bool)
    while (negative := np.flatnonzero(used < 0)).size:
        free[negative[-1]] = False
        used = np.zeros(len(estimate))
        used[free] = _solve_rest(matrix[:, free], sums, free, np.abs(estimate).max())
    return used


def _solve_rest(matrix: Array, sums: Array, kept: Array, scale: float) -> Array:
    """Solve the equations that are kept.

    On very sparse data the equations that are kept can be singular. Then all are met as nearly as can be.
    """
    with suppress(np.linalg.LinAlgError):
        solution = np.linalg.solve(matrix[kept], sums[kept])
        if np.abs(solution).max(initial=0.0) < 1e8 * scale:
            return solution
    return np.asarray(np.linalg.lstsq(matrix, sums)[0])
