"""Each object's own absolute SEM, and its regressed universe score."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from genova_py.dstudy.coefficients import ratio, root
from genova_py.dstudy.scenario import Scenario
from genova_py.dstudy.weights import overlap
from genova_py.gstudy import GStudy
from genova_py.gstudy.anova import cell_totals, squared_counts
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array, product
from genova_py.model.observations import Observations


@dataclass(frozen=True)
class ObjectScores:
    """Each object's number of scores, mean, absolute SEM and regressed universe score."""

    counts: Array
    means: Array
    absolute_sems: Array
    universe_scores: Array


def object_scores(g: GStudy, data: Observations, scenario: Scenario) -> ObjectScores:
    """Return each object's mean, its own error, and its regressed universe score.

    `scenario` is at the G study's own sizes, since those are what the observed means rest on.
    """
    spec = scenario.spec
    counts = data.cells(spec.object).counts
    means = cell_totals(data, spec.object) / counts
    # Kelley's estimate. An object with fewer scores than others has more error, and is regressed further.
    own = np.array([overlap(data, spec, e).own for e in g.effects])
    random = g.to_random @ g.used
    tau = scenario.weights[0] @ random
    reliability = ratio(tau, tau + (scenario.weights[1] * random / own.mean(axis=1)) @ own)
    context = data.parents(spec.object, spec.object - spec.varying)
    centre = (np.bincount(context, means) / np.bincount(context))[context]
    regressed = centre + reliability * (means - centre)
    sems = root(np.maximum(_own_error_variances(data, scenario), 0.0))
    return ObjectScores(counts, means + data.mean, sems, regressed + data.mean)


def _own_error_variances(data: Observations, scenario: Scenario) -> Array:
    """Return the error variance of each object's mean, from its scores alone."""
    spec, within = scenario.spec, WithinObjects(data, scenario.spec.object)
    kept = product([e & spec.averaged for e in within.effects], 1 / np.array(scenario.universes))
    random = [e.meets(spec.random) for e in within.effects]
    wanted = np.where(random, np.maximum(within.in_mean - kept, 0.0), 0.0)
    return within.combination(wanted, data.centred, data.centred)


class WithinObjects:
    """Henderson's Method 1 on each object's scores alone.

    `effects` are those within an object, and `in_mean` is (objects, effects): each component's weight in the
    variance of that object's mean.
    """

    def __init__(self, data: Observations, target: Effect) -> None:
        self.data, self.target = data, target
        self.effects = [e for e in data.design.effects if target < e]
        expected = np.array(
            [
                [self._by_object(a, squared_counts(data, a, a | b)) for b in self.effects]
                for a in (target, *self.effects)
            ]
        )
        self._matrices = (expected[1:] - expected[0]).transpose(2, 0, 1)
        self.in_mean = (expected[0] / data.cells(target).counts).T

    def _by_object(self, effect: Effect, values: Array) -> Array:
        return np.bincount(self.data.parents(effect, self.target), values / self.data.cells(effect).counts)

    def _cell_totals(self, scores: Array) -> list[Array]:
        """Return, for each effect, the cell totals of the scores less their object's mean."""
        objects = self.data.cells(self.target)
        deviations = scores - (np.bincount(objects.of, scores) / objects.counts)[objects.of]
        return [np.bincount(self.data.cells(effect).of, deviations) for effect in self.effects]

    def combination(self, wanted: Array, scores: Array, others: Array) -> Array:
        """Return each object's sum of its covariance components, with (objects, effects) weights.

        The same scores twice give variance components. The sum is NaN where it cannot be estimated.
        """
        totals = self._cell_totals(scores)
        pairs = zip(
            self.effects, totals, totals if others is scores else self._cell_totals(others), strict=True
        )
        sums = np.array([self._by_object(effect, first * second) for effect, first, second in pairs]).T
        # Too few scores may leave an object's components confounded; the sum may still be estimable.
        weights = np.einsum("ob,oba->oa", wanted, np.linalg.pinv(self._matrices, 1e-10))
        missed = np.abs(np.einsum("oa,oab->ob", weights, self._matrices) - wanted).sum(axis=1)
        return np.where(missed <= 1e-8 * wanted.sum(axis=1), (weights * sums).sum(axis=1), np.nan)
