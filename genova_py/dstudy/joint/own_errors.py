"""Each object's own errors of measurement on several variables.

An object's components come from its scores alone, negative ones kept, and take the weights of a scenario.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from genova_py.dstudy.joint.scenario import JointScenario
from genova_py.dstudy.objects import WithinObjects
from genova_py.gstudy.anova import cell_totals
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores


@dataclass(frozen=True)
class ObjectProfiles:
    """The objects' figures on every variable, in the scenario's metric. What is not known is NaN."""

    levels: list[str]
    means: Array  # (objects, variables)
    counts: Array  # (objects, variables)
    absolute_errors: Array  # (objects, variables, variables)

    def weighted(self, weights: Array) -> tuple[Array, Array]:
        """Return each object's weighted sum of the variables, and its absolute error variance."""
        used = np.flatnonzero(weights)
        own = weights[used]
        return self.means[:, used] @ own, self.absolute_errors[:, used][:, :, used] @ own @ own


def object_profiles(g: JointGStudy, scores: JointScores, joint: JointScenario) -> ObjectProfiles:
    """Return every object's means, and its matrix of absolute errors."""
    target, count = joint.each[0].spec.object, len(g.names)
    objects, scales = scores.cells(target), np.array([one.scale for one in joint.each])
    levels, means = np.empty(objects.total, dtype=object), np.full((objects.total, count), np.nan)
    errors = np.full((objects.total, count, count), np.nan)
    counts = np.zeros(means.shape, dtype=int)
    for v, (data, own) in enumerate(zip(scores.each, objects.numbers, strict=True)):
        levels[own] = data.cell_labels(target, target)
        means[own, v] = cell_totals(data, target) / data.cells(target).counts + data.mean
        counts[own, v] = data.cells(target).counts
        within = WithinObjects(data, target)
        wanted = _wanted(g, joint, (v, v), within, within.effects)
        errors[own, v, v] = within.combination(wanted, data.centred, data.centred)
    for pair in combinations(range(count), 2):
        errors[:, pair[0], pair[1]] = errors[:, pair[1], pair[0]] = _covariances(g, scores, joint, pair)
    return ObjectProfiles(levels.tolist(), means * scales, counts, errors * np.outer(scales, scales))


def _covariances(g: JointGStudy, scores: JointScores, joint: JointScenario, pair: tuple[int, int]) -> Array:
    """Return each object's covariance of absolute errors, from the cells that it has on both variables."""
    target = joint.each[0].spec.object
    objects = scores.cells(target)
    if not joint.weights[2][:, pair[0], pair[1]].any():
        return np.zeros(objects.total)
    found = np.full(objects.total, np.nan)
    if shared := scores.shared(pair):
        first = scores.each[pair[0]]
        both = scores.held(pair[1])[scores.cells(scores.linked).numbers[pair[0]]]
        present = np.unique(objects.numbers[pair[0]][first.parents(scores.linked, target)[both]])
        within = WithinObjects(shared.pattern, scores.in_linked_design(target))
        effects = [effect for effect in g.design.effects if target < effect <= scores.linked]
        found[present] = within.combination(_wanted(g, joint, pair, within, effects), *shared.means)
    return found


def _wanted(
    g: JointGStudy, joint: JointScenario, pair: tuple[int, int], within: WithinObjects, effects: list[Effect]
) -> Array:
    """Return (objects, effects): the weight of each component within an object in that object's error.

    It is the scenario's weight, unless the objects have their own numbers of levels, as observed or planned.
    """
    scenario = joint.each[pair[0]]
    target = scenario.spec.object
    by_effect = dict(zip((effect | target for effect in g.effects), joint.weights[2][:, *pair], strict=True))
    weights = np.array([by_effect.get(effect, 0.0) for effect in effects])
    shares = within.in_mean
    if scenario.observed:
        return np.asarray(np.where(weights > 0, np.maximum(weights + shares - shares.mean(axis=0), 0.0), 0.0))
    wanted = np.tile(weights, (len(shares), 1))
    for f, sizes in joint.planned(pair[0], g.names).items():
        if isinstance(sizes, tuple) and scenario.spec.design.nests[f] == target and len(sizes) == len(wanted):
            own = 1 / np.array(sizes)
            wanted[:, [f in effect for effect in effects]] *= (own / own.mean())[:, None]
    return wanted


def smoothed(means: Array, variances: Array) -> Array:
    """Return the error variances as a quadratic in the means, fitted where both are known."""
    known = np.isfinite(means) & np.isfinite(variances)
    if not known.any():
        return variances
    standard = (means - means[known].mean()) / (means[known].std() or 1.0)
    powers = standard[:, None] ** np.arange(3)
    return np.asarray(powers @ np.linalg.lstsq(powers[known], variances[known], rcond=1e-10)[0])
