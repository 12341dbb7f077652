"""The true difference between two objects that a planned design would find 80% of the time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from genova_py.gstudy import GStudy
from genova_py.model.design import Effect, FacetSet, Spec
from genova_py.model.design.expectation import Array

POWER = 0.8
_UPPER_TAIL = 0.975  # of a two-sided test at 5%
_UNLIMITED = 1e15  # stands for an infinite size, whose logarithm would spoil the products


@cache
def _series(probability: float) -> Array:
    """Return the coefficients of a quantile of t as a polynomial in 1/df, highest first.

    The first five are the Cornish-Fisher expansion's. A sixth makes it exact at one df, and then it is within
    0.3% everywhere. Every run needs this, and scipy takes longer to import than a small run takes in all.
    """
    z = NormalDist().inv_cdf(probability)
    terms = [
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    ]
    return np.array([math.tan(math.pi * (probability - 0.5)) - sum(terms), *reversed(terms)])


def errors_needed(df: Array) -> Array:
    """Return how many standard errors a difference must be for a t test to find it: 2.8 at many df."""
    return np.asarray(np.polyval(_series(_UPPER_TAIL) + _series(POWER), 1 / df))


class _Parts(NamedTuple):
    """The effects that enter relative error, and (effects, facets) indicators of their facets."""

    chosen: list[int]
    averaged: Array  # those whose sizes divide the component
    primary: Array  # those that give it n - 1 degrees of freedom
    nests: Array  # those that give it n
    inside: Array  # (effects, effects) whether the second's mean square holds the first's component


@lru_cache(maxsize=32)
def _parts(spec: Spec, effects: tuple[Effect, ...]) -> _Parts:
    design = spec.design
    own = FacetSet(f for f in spec.averaged if spec.object <= design.main(f))
    closed = {k: design.closure(effect) for k, effect in enumerate(effects)}
    closed = {k: e for k, e in closed.items() if e.meets(spec.varying) and e.meets(spec.random)}
    # A pair's differences show what varies over shared facets. The rest is pooled over all objects.
    sampled = [
        design.closure(shared) - spec.object if (shared := e & spec.random - own) else e
        for e in closed.values()
    ]

    def indicators(sets: Sequence[FacetSet]) -> Array:
        found = [[f in one for f in design.residual] for one in sets]
        return np.array(found, dtype=float).reshape(len(sets), len(design.facets))

    return _Parts(
        list(closed),
        indicators([e & spec.averaged for e in closed.values()]),
        indicators([design.primary(e) for e in sampled]),
        indicators([e - design.primary(e) for e in sampled]),
        np.array([[b <= a for b in closed.values()] for a in closed.values()]).reshape(
            len(closed), len(closed)
        ),
    )


def detectable_difference(sem: Array, g: GStudy, spec: Spec, sizes: Sequence[float | Array]) -> Array:
    """Return the difference that a 5% test finds 80% of the time, from the relative SEM at these sizes.

    With many levels that is 2.8 √2 SEMs. With three judges a test has two df for what judges add, and would
    find such a difference less than half the time. So each component has the multiplier of its own df.
    Even if judges add nothing, a test cannot know that, and meets the residual in their mean square too. So
    half of each component has the fewest df of any mean square that holds it.
    """
    parts = _parts(spec, g.effects)
    levels = np.minimum(np.stack(np.broadcast_arrays(*sizes), axis=-1), _UNLIMITED)
    components = np.maximum(g.to_random @ g.used, 0.0)[parts.chosen]
    errors = components * np.exp(-np.log(levels) @ parts.averaged.T)
    df = np.exp(np.log(np.maximum(levels - 1, 1.0)) @ parts.primary.T + np.log(levels) @ parts.nests.T)
    total, least = errors.sum(axis=-1), errors_needed(np.array(math.inf))
    own = errors_needed(df) ** 2
    worst = (
        np.stack([own[..., holds].max(axis=-1) for holds in parts.inside], axis=-1) if parts.chosen else own
    )
    surplus = (errors * ((own + worst) / 2 - least**2)).sum(axis=-1) / np.where(total > 0, total, 1.0)
    return np.asarray(np.sqrt(2 * (least**2 + surplus)) * sem)
