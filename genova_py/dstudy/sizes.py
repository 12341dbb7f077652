"""The sizes that the data had, and whether a D study's sizes are new or only restate them."""

from __future__ import annotations

import math
from collections.abc import Mapping

from genova_py.dstudy.pools import levels_for_each, pooled_facets
from genova_py.gstudy import Setup
from genova_py.gstudy.setup import harmonic_mean
from genova_py.model.design import Effect, FacetSet, Spec

_AS_PRINTED = 5e-4  # sizes that differ by less than this share are one size, written to four digits


def object_in_data(g: Setup, spec: Spec) -> Effect:
    """Return the object's effect in the G study's design, without any nests that the D study adds."""
    return g.design.closure(spec.design.primary(spec.object))


def default_sizes(g: Setup, spec: Spec) -> tuple[float, ...]:
    """Return the sizes that a D study takes where it gives none.

    They are the G study's. With unbalanced data they are harmonic means: of the levels that an object meets,
    or for a pooled facet of those that a response gets.
    """
    data, design = g.data, g.design
    if data is None or data.balanced:
        return g.sizes
    target = object_in_data(g, spec)
    pooled = pooled_facets(data, target)

    def size(f: int) -> float:
        if f in spec.object:
            return data.count(design.main(f)) / data.count(design.nests[f])
        responses = pooled[f].responses if f in pooled else target | design.nests[f]
        return min(harmonic_mean(levels_for_each(data, f, responses)), g.universes[f])

    return tuple(map(size, design.residual))


def observed_sizes(g: Setup, spec: Spec, defaults: tuple[float, ...]) -> dict[int, set[float]]:
    """Return, for each facet, the sizes that describe the data: its default, and its number of levels.

    A pooled facet has only the first, since its size counts the levels of one response.
    """
    pooled = pooled_facets(g.data, object_in_data(g, spec))
    return {f: {size} if f in pooled else {size, g.sizes[f]} for f, size in enumerate(defaults)}


def new_sizes(spec: Spec, given: Mapping[int, float], observed: Mapping[int, set[float]]) -> dict[int, float]:
    """Return the given sizes, without those that only restate the `observed` ones and so change nothing.

    A whole number also plans a design without gaps, so it restates only if all the others do. The sizes of
    the object's facets are judged apart from the rest.
    """
    same = FacetSet(
        f
        for f, size in given.items()
        if any(math.isclose(size, one, rel_tol=_AS_PRINTED) for one in observed.get(f, ()))
    )
    restated = FacetSet(f for f in same if not float(given[f]).is_integer())
    for facets in (spec.object, spec.averaged):
        if facets & FacetSet(given) <= same:
            restated |= facets & same
    return {f: size for f, size in given.items() if f not in restated}
