"""The weight of each all-random component in σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean."""

from __future__ import annotations

from collections.abc import Sequence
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


def overlap(data: Observations, spec: Spec, effect: Effect) -> Overlap:
    """Return how far the scores of objects share the cells of an effect."""
    context, both = spec.object - spec.varying, effect | spec.object
    owner = data.parents(both, spec.object)
    shares = data.cells(both).counts / data.cells(spec.object).counts[owner]
    own = np.bincount(owner, shares**2)
    objects = np.bincount(data.parents(spec.object, context)).astype(float)
    totals = np.bincount(data.parents(both, effect | context), shares)
    together = np.bincount(data.parents(effect | context, context), totals**2)
    pairs = (totals @ totals - shares @ shares) / max(objects @ (objects - 1), 1.0)
    return Overlap(own, float(pairs), float(np.mean(together / objects**2)))


def observed(data: Observations, spec: Spec, effects: Sequence[Effect], universes: Sequence[float]) -> Array:
    """Return the same weights as `at_sizes` does, for the pattern of scores that was observed.

    An effect is relative error as far as two objects meet different cells of it. Of an effect that averages
    over fixed facets only, what two objects have in common is no error.
    """
    design, per_universe = data.design, [1 / size for size in universes]
    own, context = _own_facets(spec), spec.object - spec.varying

    @cache
    def shares(effect: Effect) -> Overlap:
        return overlap(data, spec, effect)

    def split(effect: Effect) -> tuple[float, float]:
        """An effect's weight in the universe score, and in the error."""
        whole, outside = float(shares(effect).own.mean()), effect & spec.averaged
        fixed = outside & spec.fixed
        if design.closure(fixed) <= spec.fixed:
            # Weights that all objects share have a sum of squares no smaller than that of equal ones.
            equal = data.count(context) / data.count(design.closure(fixed) | context)
            common = max(shares(design.closure(fixed)).pairs, equal) if fixed else 1.0
            kept = min(whole, common * (outside - fixed).product(per_universe))
        else:
            kept = whole if fixed == outside else min(whole, outside.product(per_universe))
        return kept, _tidy(whole - kept, whole)

    columns = []
    for effect in effects:
        (kept, error), varies = split(effect), effect.meets(spec.varying)
        whole, absolute = float(shares(effect).own.mean()), error
        relative = min(error, _tidy(whole - shares(effect).pairs, whole)) if effect & spec.averaged else 0.0
        if varies and (share := (effect & own).product(per_universe)):
            absolute += share * split(effect - own)[1]
        of_mean = shares(effect).mean - kept * (effect & spec.varying).product(per_universe)
        columns.append([kept * varies, relative, absolute, _tidy(of_mean, whole)])
    return np.array(columns).T


def _tidy(difference: float, scale: float) -> float:
    return difference if difference > 1e-11 * scale else 0.0
