"""Each object's universe scores, predicted from its observed scores on all the variables."""

from __future__ import annotations

import numpy as np

from genova_py.dstudy.joint.prediction import regression_weights
from genova_py.dstudy.joint.scenario import JointScenario
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores


def by_scenario(g: JointGStudy, joint: JointScenario, means: Array) -> Array:
    """Return the predictions from (objects, variables) means, as if each had the scenario's errors."""
    universe, relative = joint.matrices(g.used)[:2]
    return _predicted(means, joint.means(g), universe, relative)


def by_own_errors(g: JointGStudy, scores: JointScores, joint: JointScenario, means: Array) -> Array:
    """Return the predictions with each object's errors as large as its own pattern of scores makes them.

    `joint` has the observed design. As for one variable, an object is regressed to the mean of those that it
    is compared with.
    """
    spec, diagonal = joint.each[0].spec, np.eye(len(g.names), dtype=bool)
    own = np.array([one.to_random @ one.used for one in g.each]).T[:, :, None]
    random = np.where(diagonal, own, np.tensordot(g.to_random, g.used, 1))
    relative = np.zeros((len(means), *diagonal.shape))
    for effect, part in zip(g.effects, joint.weights[1] * random, strict=True):
        if part.any():
            overlaps = _overlaps(scores, spec.object, effect)
            usual = overlaps.sum(axis=0) / np.maximum(np.isfinite(means).T * 1.0 @ np.isfinite(means), 1)
            relative += part * overlaps / np.where(usual > 0, usual, 1.0)

    context = _enclosing(scores, spec.object, spec.object - spec.varying)
    totals, counts = np.zeros((2, context.max() + 1, len(g.names)))
    np.add.at(totals, context, np.nan_to_num(means))
    np.add.at(counts, context, np.isfinite(means))
    centres = totals / np.where(counts > 0, counts, np.nan)
    return _predicted(means, centres[context], joint.matrices(g.used)[0], relative)


def _predicted(means: Array, centre: Array, universe: Array, relative: Array) -> Array:
    """Return the regressed scores. A variable that an object lacks is predicted from those that it has."""
    present = np.isfinite(means)
    observed = universe + relative
    if not present.all():
        observed = observed * present[:, :, None] * present[:, None, :]
    deviations = np.where(present, means - centre, 0.0)
    return np.asarray(centre + (regression_weights(universe, observed) @ deviations[:, :, None])[:, :, 0])


def _enclosing(scores: JointScores, inner: Effect, outer: Effect) -> Array:
    """Return the joint cell of `outer` that each joint cell of `inner` lies in."""
    cells, found = scores.cells(inner), np.zeros(scores.cells(inner).total, dtype=np.intp)
    for one, own, around in zip(scores.each, cells.numbers, scores.cells(outer).numbers, strict=True):
        found[own] = around[one.parents(inner, outer)]
    return found


def _overlaps(scores: JointScores, target: Effect, effect: Effect) -> Array:
    """Return (objects, V, V): the sum over an effect's cells of the product of two variables' shares."""
    both = effect | target
    cells, objects = scores.cells(both), _enclosing(scores, both, target)
    shares = np.zeros((len(scores.each), cells.total))
    for row, one, own in zip(shares, scores.each, cells.numbers, strict=True):
        row[own] = one.cells(both).counts / one.cells(target).counts[one.parents(both, target)]
    return np.array([[np.bincount(objects, first * second) for first in shares] for second in shares]).T
