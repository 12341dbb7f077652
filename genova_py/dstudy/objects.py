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
    sems = root(np.maximum(_own_error_variances(data, scenario, means), 0.0))
    return ObjectScores(counts, means + data.mean, sems, regressed + data.mean)


def _own_error_variances(data: Observations, scenario: Scenario, means: Array) -> Array:
    """Return the error variance of each object's mean, by Henderson's Method 1 on its scores alone."""
    spec, target = scenario.spec, scenario.spec.object
    inner = [e for e in data.design.effects if target < e]
    within = data.with_scores(data.centred - means[data.cells(target).of])

    def by_object(effect: Effect, values: Array) -> Array:
        return np.bincount(data.parents(effect, target), values / data.cells(effect).counts)

    expected = np.array(
        [[by_object(a, squared_counts(data, a, a | b)) for b in inner] for a in (target, *inner)]
    )
    matrices = (expected[1:] - expected[0]).transpose(2, 0, 1)
    sums = np.array([by_object(e, cell_totals(within, e) ** 2) for e in inner]).T
    whole = (expected[0] / data.cells(target).counts).T
    kept = product([e & spec.averaged for e in inner], 1 / np.array(scenario.universes))
    wanted = np.where([e.meets(spec.random) for e in inner], np.maximum(whole - kept, 0.0), 0.0)
    # Too few scores may leave an object's components confounded; its error may still be estimable.
    weights = np.einsum("ob,oba->oa", wanted, np.linalg.pinv(matrices, 1e-10))
    missed = np.abs(np.einsum("oa,oab->ob", weights, matrices) - wanted).sum(axis=1)
    return np.where(missed <= 1e-8 * wanted.sum(axis=1), (weights * sums).sum(axis=1), np.nan)
