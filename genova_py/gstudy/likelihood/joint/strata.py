"""The joint likelihood of balanced data, from the sums of squares and products alone.

Each effect of the design is a stratum. Its sums S have the expectation df × E, where E is linear in the
components, and the criterion is the sum of df log|E| + tr(E⁻¹ S). An unlinked stratum is diagonal, and each
variable has its own df there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from genova_py.gstudy.anova import dense_anova
from genova_py.gstudy.likelihood.joint.newton import Point
from genova_py.gstudy.likelihood.joint.parameters import Parameters
from genova_py.gstudy.products import sums_of_products
from genova_py.model.design import Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores


class Balanced:
    """The likelihood where every variable is balanced, and all have the same cells of the linked facets."""

    def __init__(
        self,
        scores: JointScores,
        effects: Sequence[Effect],
        scale: Array,
        parameters: Parameters,
        restricted: bool,
    ) -> None:
        """Each variable's scores are divided by its `scale`."""
        self.parameters = parameters
        strata, count = list(scores.design.effects), len(scores.each)
        self.df, self.sums = _strata(scores)
        self.sums /= np.outer(scale, scale)
        if not restricted:  # the means are a stratum too, which their estimates fit exactly
            strata.append(FacetSet())
            self.df = np.vstack([self.df, np.ones(count)])
            self.sums = np.concatenate([self.sums, np.zeros((1, count, count))])

        sizes = np.array([len(one.scores) for one in scores.each])
        per_cell = sizes / np.array([[one.count(effect) for one in scores.each] for effect in effects])
        weights = parameters.vector(np.sqrt(per_cell[:, :, None] * per_cell[:, None, :]))
        enters = np.array([[stratum <= effect for effect in effects] for stratum in strata])
        self.slopes = enters[:, parameters.effect] * weights  # (strata, parameters) the coefficients in E
        self.constant = self.df.sum() * math.log(2 * math.pi) + restricted * np.log(sizes).sum()

    def _expected(self, values: Array) -> Array:
        """Return each stratum's E."""
        return np.array([self.parameters.matrices(slopes * values).sum(axis=0) for slopes in self.slopes])

    def _over_strata(self, first: Array, second: Array) -> Array:
        """Return the sum over strata of tr(F E_i S E_j), where E_i is the derivative of E in parameter i."""
        total = np.zeros((self.parameters.count,) * 2)
        for slopes, one, other in zip(self.slopes, first, second, strict=True):
            total += np.outer(slopes, slopes) * self.parameters.double_traces(one, other)
        return total

    def at(self, values: Array) -> Point:
        expected, parameters = self._expected(values), self.parameters
        inverse = np.linalg.inv(expected)
        pivots = np.einsum("sii->si", np.linalg.cholesky(expected))
        criterion = 2 * np.vdot(self.df, np.log(pivots)) + np.vdot(inverse, self.sums) + self.constant
        weighted = inverse @ self.sums @ inverse
        slack = (self.df[:, :, None] * inverse - weighted)[:, parameters.row, parameters.column]
        gradient = (self.slopes * slack).sum(axis=0) * parameters.places
        return Point(values, float(criterion), gradient, self._over_strata(inverse, weighted))

    def information(self, values: Array) -> Array:
        inverse = np.linalg.inv(self._expected(values))
        return self._over_strata(inverse, self.df[:, :, None] * inverse) / 2

    def means(self, values: Array) -> Array:
        return np.zeros(self.df.shape[1])


def _strata(scores: JointScores) -> tuple[Array, Array]:
    """Return the (strata, variables) df and the (strata, variables, variables) sums of products."""
    design, count = scores.design, len(scores.each)
    anovas = [dense_anova(one, design.effects) for one in scores.each]
    sums = np.array([anova.ss for anova in anovas]).T[:, :, None] * np.eye(count)

    shared = scores.shared(range(count))
    assert shared is not None
    # Weighted so, a linked cell's mean has the sums of squares of all the scores in it.
    weights = np.sqrt([len(one.scores) / shared.means.shape[1] for one in scores.each])
    products = sums_of_products(shared) * np.outer(weights, weights)
    sums[[stratum <= scores.linked for stratum in design.effects]] = products
    return np.array([anova.df for anova in anovas]).T, sums
