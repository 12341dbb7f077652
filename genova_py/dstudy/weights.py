"""The weight of each all-random component in σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from genova_py.model.design import Effect, FacetSet, Spec
from genova_py.model.design.expectation import Array, product
from genova_py.model.observations import Observations


def _own_facets(spec: Spec) -> Effect:
    """Return the facets over which objects vary, and those nested in them."""
    return FacetSet(f for f in spec.design.residual if spec.design.main(f).meets(spec.varying))


def at_sizes(
    spec: Spec, effects: Sequence[Effect], sizes: Sequence[float], universes: Sequence[float]
) -> Array:
    """Return each component's weight in the four variances of a balanced D study.

    The rows are σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean; the columns are `effects` (Brennan,
    1977, equations 13-34).

    A fixed facet has a universe equal to its size. Closing each effect under the D study's nesting adds up
    the components that the design confounds. In a finite population, equation 27 adds a share of each
    interaction with the object to the effect that all objects have in common, and so to σ²(Δ).
    """
    closed = [spec.design.closure(e) for e in effects]
    per_level, per_universe = 1 / np.array(sizes, dtype=float), 1 / np.array(universes, dtype=float)

    def error(facets: Sequence[FacetSet]) -> Array:
        return np.asarray(product(facets, per_level) - product(facets, per_universe))

    averaged, own = spec.averaged, _own_facets(spec)
    outside = [effect & averaged for effect in closed]
    varies = np.array([effect.meets(spec.varying) for effect in closed])
    common = error([facets - own for facets in outside]) * product([e & own for e in closed], per_universe)
    return np.array(
        [
            product(outside, per_universe) * varies,
            error(outside) * varies,
            error(outside) + common * varies,
            error([effect & (averaged | spec.varying) for effect in closed]),
        ]
    )


class Overlap(NamedTuple):
    """The chance that a score of object o and a score of object o' lie in the same cell of an effect.

    With w(o, c) the share of o's scores in cell c, that is Σ_c w(o, c) w(o', c).
    """

    own: Array  # (objects,) for o' = o
    pairs: float  # its mean over the pairs o ≠ o' that are compared
    mean: float  # the weight of the effect in the variance of the mean of the objects compared


def overlap(
    data: Observations,
    spec: Spec,
    effect: Effect,
    score_weights: Array | None = None,
    object_weights: Array | None = None,
) -> Overlap:
    """Return how far the scores of objects share the cells of an effect.

    Scores weigh equally in their object's mean, and objects in the mean of all, unless weights are given.
    """
    context, both = spec.object - spec.varying, effect | spec.object
    if both == data.design.residual and score_weights is None and object_weights is None:
        return _overlap_of_single_scores(data, spec, effect)
    owner, cell = data.parents(both, spec.object), data.parents(both, effect | context)
    if score_weights is None:
        shares = data.cells(both).counts / data.cells(spec.object).counts[owner]
    else:
        in_cells = np.bincount(data.cells(both).of, score_weights)
        shares = in_cells / np.bincount(owner, in_cells)[owner]
    own = np.bincount(owner, shares**2)
    objects = np.bincount(data.parents(spec.object, context)).astype(float)
    totals = np.bincount(cell, shares)
    pairs = (totals @ totals - shares @ shares) / max(objects @ (objects - 1), 1.0)
    if object_weights is not None:
        objects = np.bincount(data.parents(spec.object, context), object_weights)
        totals = np.bincount(cell, shares * object_weights[owner])
    together = np.bincount(data.parents(effect | context, context), totals**2)
    return Overlap(own, float(pairs), float(np.mean(together / objects**2)))


def _overlap_of_single_scores(data: Observations, spec: Spec, effect: Effect) -> Overlap:
    """Return the same where an object has at most one score in a cell, with no array the scores' length."""
    context = spec.object - spec.varying
    own, owners = 1 / data.cells(spec.object).counts, data.parents(spec.object, context)
    objects = np.bincount(owners).astype(float)
    if effect | context == data.design.residual:
        together = np.bincount(owners, own)
    else:
        totals = data.carried(own, spec.object, effect | context)
        together = np.bincount(data.parents(effect | context, context), totals**2)
    pairs = (together.sum() - np.bincount(owners, own).sum()) / max(objects @ (objects - 1), 1.0)
    return Overlap(own, float(pairs), float(np.mean(together / objects**2)))


class Chances(NamedTuple):
    """The chances that two scores lie in the same cell of an effect. Each is an array (designs,)."""

    own: Array  # two scores of one object
    pairs: Array  # those of two objects that are compared
    mean: Array  # those of any objects
    even: Array  # what all three would be if every object had equally many scores in every cell


def from_chances(
    spec: Spec,
    effects: Sequence[Effect],
    universes: Sequence[float | Array],
    chances_of: Callable[[Effect], Chances],
) -> Array:
    """Return the same weights as `at_sizes` does, (4, effects, designs), for any pattern of scores.

    An effect is relative error as far as two objects meet different cells of it. Of an effect that averages
    over fixed facets only, what two objects have in common is no error.
    """
    design, own, chances = spec.design, _own_facets(spec), cache(chances_of)

    def per_universe(facets: FacetSet) -> float | Array:
        return 1 / math.prod([universes[f] for f in facets])

    def split(effect: Effect) -> tuple[Array, Array]:
        """Return an effect's weight in the universe score, and in the error."""
        whole, outside = chances(effect).own, effect & spec.averaged
        fixed = outside & spec.fixed
        if design.closure(fixed) <= spec.fixed:
            # Weights that all objects share have a sum of squares no smaller than that of equal ones.
            of_fixed = chances(design.closure(fixed))
            common = np.maximum(of_fixed.pairs, of_fixed.even) if fixed else 1.0
            kept = np.minimum(whole, common * per_universe(outside - fixed))
        else:
            kept = whole if fixed == outside else np.minimum(whole, per_universe(outside))
        return kept, _tidy(whole - kept, whole)

    columns = []
    for effect in map(design.closure, effects):
        (kept, error), varies = split(effect), effect.meets(spec.varying)
        whole, pairs, mean, _ = chances(effect)
        relative, absolute = np.minimum(error, _tidy(whole - pairs, whole)), error
        if varies and np.any(share := per_universe(effect & own)):
            absolute = error + share * split(effect - own)[1]
        of_mean = _tidy(mean - kept * per_universe(effect & spec.varying), whole)
        columns.append([kept * varies, relative * effect.meets(spec.averaged), absolute, of_mean])
    return np.array(columns).swapaxes(0, 1)


def _tidy(difference: Array, scale: Array) -> Array:
    return np.where(difference > 1e-11 * scale, difference, 0.0)
