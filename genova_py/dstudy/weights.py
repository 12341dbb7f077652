"""The weight of each all-random component in σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genova_py.design import Effect, Spec, members
from genova_py.design.expectation import Array, product
from genova_py.observations import Observations


def population(spec: Spec, universes: Sequence[float]) -> float:
    """The number of objects there could be. Objects that vary over several facets count as infinitely
    many."""
    return universes[members(spec.varying)[0]] if spec.varying.bit_count() == 1 else np.inf


def at_sizes(
    spec: Spec, effects: Sequence[Effect], sizes: Sequence[float], universes: Sequence[float]
) -> Array:
    """(4, effects) for a balanced D study. One formula for Brennan's (1977) equations 13-34.

    A fixed facet has a universe equal to its size. Closing each effect under the D study's nesting adds up
    the components that the design confounds.
    """
    closed = np.array([spec.design.closure(e) for e in effects])
    per_level, per_universe = 1 / np.array(sizes, dtype=float), 1 / np.array(universes, dtype=float)
    kept = product(closed & spec.averaged, per_universe)
    error = product(closed & spec.averaged, per_level) - kept
    varies = closed & spec.varying != 0
    sampled = closed & (spec.averaged | spec.varying)
    of_mean = product(sampled, per_level) - product(sampled, per_universe)
    return np.array(
        [kept * varies, error * varies, error + error * varies / population(spec, universes), of_mean]
    )


class Overlap(NamedTuple):
    """With w(o, c) the share of object o's scores in cell c of an effect: Σ_c w(o, c) w(o', c)."""

    own: Array  # (objects,) for o' = o
    pairs: float  # its mean over the pairs o ≠ o' that are compared
    mean: float  # the weight of the effect in the variance of the mean of the objects compared


def overlap(data: Observations, spec: Spec, effect: Effect) -> Overlap:
    context, both = spec.object & ~spec.varying, effect | spec.object
    owner = data.parents(both, spec.object)
    shares = data.cells(both).counts / data.cells(spec.object).counts[owner]
    own = np.bincount(owner, shares**2)
    objects = np.bincount(data.parents(spec.object, context)).astype(float)
    totals = np.bincount(data.parents(both, effect | context), shares)
    together = np.bincount(data.parents(effect | context, context), totals**2)
    pairs = (totals @ totals - shares @ shares) / max(objects @ (objects - 1), 1.0)
    return Overlap(own, float(pairs), float(np.mean(together / objects**2)))


def observed(data: Observations, spec: Spec, effects: Sequence[Effect], universes: Sequence[float]) -> Array:
    """(4, effects) for the pattern of scores that was observed.

    An effect is relative error as far as two objects meet different cells of it. Of an effect that averages
    over fixed facets only, what two objects have in common is no error.
    """
    design, per_universe = data.design, 1 / np.array(universes, dtype=float)
    columns = []
    for effect in effects:
        own, pairs, of_mean = overlap(data, spec, effect)
        whole, outside = float(own.mean()), effect & spec.averaged
        fixed = outside & spec.fixed
        if not design.closure(fixed) & ~spec.fixed:
            common = overlap(data, spec, design.closure(fixed)).pairs if fixed else 1.0
            kept = min(whole, common * float(product(outside & ~fixed, per_universe)))
        else:
            kept = whole if fixed == outside else min(whole, float(product(outside, per_universe)))
        error = _tidy(whole - kept, whole)
        varies = bool(effect & spec.varying)
        relative = min(error, _tidy(whole - pairs, whole)) if outside else 0.0
        absolute = error + error * varies / population(spec, universes)
        of_mean -= kept * float(product(effect & spec.varying, per_universe))
        columns.append([kept * varies, relative, absolute, _tidy(of_mean, whole)])
    return np.array(columns).T


def _tidy(difference: float, scale: float) -> float:
    return difference if difference > 1e-11 * scale else 0.0
