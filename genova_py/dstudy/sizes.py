"""The sizes that the data had, and whether a D study's sizes are new or only restate them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

from genova_py.dstudy.pools import levels_for_each, pooled_facets
from genova_py.gstudy import Setup
from genova_py.gstudy.setup import harmonic_mean
from genova_py.model.design import Effect, FacetSet, Spec
from genova_py.model.observations import Observations

_AS_PRINTED = 5e-4  # sizes that differ by less than this share are one size, written to four digits


class _Counts(NamedTuple):
    """A facet's numbers of levels in the cells of an effect."""

    harmonic_mean: float
    equal: bool


_COUNTS: WeakKeyDictionary[Observations, dict[tuple[int, Effect], _Counts]] = WeakKeyDictionary()


def _counts(data: Observations, facet: int, within: Effect) -> _Counts:
    known = _COUNTS.setdefault(data, {})
    if (facet, within) not in known:
        counts = levels_for_each(data, facet, within)
        known[facet, within] = _Counts(harmonic_mean(counts), bool(counts.min() == counts.max()))
    return known[facet, within]


def _met(data: Observations, target: Effect, facet: int) -> _Counts:
    """Return the levels that an object meets, or for a pooled facet those that a response gets."""
    pooled = pooled_facets(data, target)
    return _counts(
        data, facet, pooled[facet].responses if facet in pooled else target | data.design.nests[facet]
    )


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

    def size(f: int) -> float:
        if f in spec.object:
            return data.count(design.main(f)) / data.count(design.nests[f])
        return min(_met(data, target, f).harmonic_mean, g.universes[f])

    return tuple(map(size, design.residual))


def observed_sizes(g: Setup, spec: Spec, defaults: tuple[float, ...]) -> dict[int, set[float]]:
    """Return, for each facet of unbalanced data, the sizes that describe them.

    These are its default and, unless it is pooled, its number of levels. A whole number that is the harmonic
    mean of unequal counts is a coincidence: whoever gives that size is planning equal ones.
    """
    if (data := g.data) is None:
        return {}
    target, found = object_in_data(g, spec), {f: {size, g.sizes[f]} for f, size in enumerate(defaults)}
    for f in spec.averaged:
        counts = [_met(data, target, f)._replace(harmonic_mean=defaults[f])]
        if f not in pooled_facets(data, target):
            counts.append(_counts(data, f, data.design.nests[f]))
        found[f] = {size for size, equal in counts if equal or not float(size).is_integer()}
    return found


def new_sizes(spec: Spec, given: Mapping[int, float], observed: Mapping[int, set[float]]) -> dict[int, float]:
    """Return the given sizes, without those that only restate the `observed` ones and so change nothing.

    A whole number also plans a design without gaps, so it restates only if all the others do. The sizes of
    the object's facets are judged apart from the rest.
    """
    same = FacetSet(f for f, size in given.items() if any(_is_same(size, one) for one in observed.get(f, ())))
    restated = FacetSet(f for f in same if not float(given[f]).is_integer())
    for facets in (spec.object, spec.averaged):
        if facets & FacetSet(given) <= same:
            restated |= facets & same
    return {f: size for f, size in given.items() if f not in restated}


def _is_same(given: float, observed: float) -> bool:
    return (
        given == observed if float(given).is_integer() else math.isclose(given, observed, rel_tol=_AS_PRINTED)
    )
