"""How far two variables' scores fall in the same cells, which is how far their errors can covary."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.gstudy.joint.matrices import correlations, variances
from genova_py.model.design import Effect, Spec
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.model.variables import PlannedSize

_CHANCES: WeakKeyDictionary[JointScores, dict[tuple[Spec, Effect], Chances]] = WeakKeyDictionary()


class Chances(NamedTuple):
    """The chances, each (V, V), that scores on two variables share an effect's cell."""

    own: Array  # for scores of one object
    pairs: Array  # for those of two objects that are compared
    mean: Array  # for those of any objects, up to a factor for each variable


def observed_weights(scores: JointScores, each: Sequence[Scenario], effect: Effect) -> Array:
    """Return (4, V, V): a linked effect's weights in the covariances, where cells agree as in the data.

    A weight has three parts, which a new size changes in different ways: the cells that any two objects would
    share, those that are an object's own, and the universe's share, which is no error. In a covariance each
    part is its geometric mean in the two variances, times the agreement that the data show for that part.
    """
    spec = each[0].spec
    levels = spec.design.closure(effect & spec.averaged)
    seen, common = _chances(scores, spec, effect), _chances(scores, spec, levels).pairs
    rest = np.array([seen.own - seen.pairs, seen.own])
    of_own = _agreement(seen.own - common, seen.own)
    rest -= of_own * _mean(_tidy(variances(seen.own - common), variances(seen.own)))

    weights = np.array([one.weights_of([effect])[:, 0] for one in each]).T
    whole, of_levels = np.array([_unbounded(one).weights_of([effect, levels]) for one in each]).T
    own = of_levels[1] if levels.meets(spec.averaged) else np.zeros(len(each))
    errors = of_own * _mean(own) + _agreement(rest, seen.own) * _mean(_tidy(whole[1:3] - own, whole[2]))
    found = np.array([np.zeros_like(of_own), *errors, _agreement(seen.mean, seen.mean) * _mean(whole[3])])

    fixed = _chances(scores, spec, spec.design.closure(levels & spec.fixed & spec.averaged))
    of_universe = _agreement(fixed.pairs if fixed.pairs.any() else fixed.own, fixed.own)
    found += of_universe * _mean(_tidy(weights - whole * [[0], [1], [1], [1]], whole))
    bound = np.abs(_mean(weights))
    return np.asarray(np.clip(found, -bound, bound))


def _unbounded(one: Scenario) -> Scenario:
    """Return a scenario with the same scores, drawn from infinite universes."""
    spec = replace(one.spec, fixed=one.spec.fixed - one.spec.averaged)
    return replace(one, spec=spec, universes=(math.inf,) * len(one.universes))


def _tidy(values: Array, scale: Array) -> Array:
    return np.where(np.abs(values) > 1e-11 * np.abs(scale), values, 0.0)


def _mean(values: Array) -> Array:
    """Return the geometric mean of each pair of values along the last axis, with the sign of their sum."""
    first, second = values[..., :, None], values[..., None, :]
    return np.asarray(np.sqrt(np.abs(first * second)) * np.sign(first + second))


def _agreement(chances: Array, scale: Array) -> Array:
    """Return chances over the geometric mean of the two variables' own. It is 1 where one has none."""
    return np.nan_to_num(correlations(_tidy(chances, scale)), nan=1.0)


def _chances(scores: JointScores, spec: Spec, effect: Effect) -> Chances:
    known = _CHANCES.setdefault(scores, {})
    if (spec, effect) not in known:
        known[spec, effect] = _measured(scores, spec, effect)
    return known[spec, effect]


def _measured(scores: JointScores, spec: Spec, effect: Effect) -> Chances:
    """Return an effect's chances in the data.

    With w_v(o, c) the share of object o's scores on variable v that lie in cell c, they are means of
    Σ_c w_v(o, c) w_u(o', c).
    """
    context, both = spec.object - spec.varying, effect | spec.object

    def table(cells: Effect, values: Sequence[Array]) -> Array:
        """Return (variables, joint cells) from each variable's values in its own cells."""
        joint = scores.cells(cells)
        found = np.zeros((len(values), joint.total))
        for row, numbers, own in zip(found, joint.numbers, values, strict=True):
            row[numbers] = own
        return found

    def summed(cells: Effect, inner: Effect, values: Sequence[Array]) -> Array:
        pairs = zip(scores.each, values, strict=True)
        return table(cells, [np.bincount(one.parents(inner, cells), own) for one, own in pairs])

    shares = [
        one.cells(both).counts / one.cells(spec.object).counts[one.parents(both, spec.object)]
        for one in scores.each
    ]
    present = [np.ones(one.count(spec.object)) for one in scores.each]
    own, together = _gram(table(both, shares)), _gram(summed(effect | context, both, shares))
    objects, compared = _gram(table(spec.object, present)), _gram(summed(context, spec.object, present))
    pairs = _tidy(together - own, own) / np.maximum(compared - objects, 1.0)
    return Chances(own / np.maximum(objects, 1.0), pairs, together)


def _gram(rows: Array) -> Array:
    return np.asarray(rows @ rows.T)


def planned_agreement(spec: Spec, sizes: Sequence[Mapping[int, PlannedSize]], effect: Effect) -> Array:
    """Return (V, V): the agreement of unequal nests that a D study plans, with `sizes` for each variable.

    Nests with n and m levels give the weight Σnm / (Σn Σm).
    """
    found = np.ones((len(sizes), len(sizes)))
    for f in spec.averaged - effect:
        lists = [size if isinstance(size := own.get(f), tuple) else None for own in sizes]
        if any(lists) and spec.design.nests[f].meets(effect & spec.averaged):
            nests = max(len(counts or ()) for counts in lists)
            found *= correlations(_gram(np.array([counts or (1.0,) * nests for counts in lists])))
    return found
