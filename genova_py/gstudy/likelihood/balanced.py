"""The likelihood of balanced data, from their mean squares alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from genova_py.gstudy.anova import Anova
from genova_py.gstudy.likelihood.newton import Point
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array, contains


class Balanced:
    """The likelihood of balanced data.

    The covariance of balanced data has the expected mean squares as its eigenvalues.
    """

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
