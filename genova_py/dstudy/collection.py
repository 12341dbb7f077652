"""How a D study collects its scores, where that is not a complete, balanced table.

A size changes only what it names. A facet without one is collected as it was in the data, a pooled facet
stays pooled at any size, and the study's `pool` overrides what the data show.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from genova_py.dstudy.pools import pooled_facets
from genova_py.dstudy.steps import PAIRS, Draw, Step, agreement, steps
from genova_py.dstudy.weights import Chances, overlap
from genova_py.errors import GenovaError
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet, Spec
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.model.plan import Pool

_STEPS: WeakKeyDictionary[Observations, dict[object, list[Step]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Collection:
    """The draws of a D study's facets, outermost first.

    `design` and `data` are the G study's. `data` is None if that was balanced, or if the D study nests the
    objects anew. A *context* is a cell within which objects are compared, such as a class that is held fixed.
    """

    design: Design
    data: Observations | None
    spec: Spec
    draws: tuple[Draw, ...]

    @cached_property
    def sized(self) -> FacetSet:
        """The facets whose numbers of levels the study sets."""
        return FacetSet(draw.facet for draw in self.draws if draw.sized)

    @cached_property
    def pooled(self) -> Mapping[int, Draw]:
        """The draws from pools, by facet: those that are made anew for more than the facet's own nests."""
        return {draw.facet: draw for draw in self.draws if draw.per != self.spec.design.nests[draw.facet]}

    @cached_property
    def steps(self) -> list[Step]:
        """The chances of each draw. Those of a data set are measured once for all scenarios."""
        known = _STEPS.setdefault(self.data, {}) if self.data else {}
        key = self.spec.design, self.spec.object, self.spec.varying, self.draws
        if key not in known:
            known[key] = steps(self.design, self.data, self.spec, self.draws)
        return known[key]

    def responses(self, facet: int) -> Effect:
        """Return the effect in each of whose cells a pooled facet's size is counted."""
        order = [draw.facet for draw in self.draws]
        return self.spec.object | FacetSet(order[: order.index(facet)])

    def levels(self, facet: int) -> float:
        """Return a facet's levels in each nest: those of the study's pool, or else those in the data."""
        if facet in self.pooled and (pool := self.pooled[facet].pool):
            return pool
        return self._count(self.design.main(facet)) / self._count(self.design.nests[facet])

    def chances(self, sizes: Sequence[Array]) -> Callable[[Effect], Chances]:
        """Return a function that gives an effect's chances. Each facet's size is an array (designs,)."""
        context = self.spec.object - self.spec.varying
        found = agreement(self.design, self.steps, sizes) if self.sized else {}

        def of_effect(effect: Effect) -> Chances:
            closed = self.spec.design.closure(effect) | context
            if self.data and not self.sized:
                seen = overlap(self.data, self.spec, closed)
                own, pairs, mean = np.outer([seen.own.mean(), seen.pairs, seen.mean], np.ones(len(sizes[0])))
            else:
                own, pairs, mean = found[closed]
                if closed.meets(FacetSet(self.pooled)):
                    own = np.maximum(own, self._least_own(closed, found))
            return Chances(own, pairs, mean, self._count(context) / self._cells(closed, sizes))

        return of_effect

    def _least_own(self, effect: Effect, found: Mapping[Effect, Array]) -> Array:
        """Return the least chance that two scores of one object share a cell of an effect with a pool in it.

        An object that has used up the pool meets the same levels again. Its scores then share them as often
        as those of two objects do that draw from the same pool. `found` has every effect's chances.
        """
        spec = self.spec
        levels = spec.design.closure(effect & spec.averaged) | (spec.object - spec.varying)
        same_level, same_pool = found[levels][PAIRS], found[levels & spec.object][PAIRS]
        return np.asarray(np.divide(same_level, same_pool, out=np.zeros(len(same_pool)), where=same_pool > 0))

    def _cells(self, effect: Effect, sizes: Sequence[Array]) -> Array:
        """Return how many cells of an effect the whole study has, times the data's cells of the context."""
        context = self.spec.object - self.spec.varying
        as_observed = self.design.closure(effect - self.sized) | context
        cells = np.full(len(sizes[0]), self._count(as_observed))
        for f in effect & self.sized:
            cells *= np.maximum(sizes[f], self.levels(f)) if f in self.pooled else sizes[f]
            if f in as_observed:
                cells /= self._count(self.design.main(f)) / self._count(self.design.nests[f])
        return cells

    def _count(self, effect: Effect) -> float:
        """Return the cells of an effect in the data; 1 without data, where the study sets every size."""
        return float(self.data.count(effect)) if self.data else 1.0

    def filled(self, facets: FacetSet) -> float:
        """Return how many combinations of these facets an object has for each one of the sized among them.

        This counts what exists, so it rests on arithmetic means, where the sizes shown are harmonic ones.
        """
        found, earlier = 1.0, self.spec.object
        for f in (draw.facet for draw in self.draws if draw.facet in facets - self.spec.object):
            outer = self.responses(f) if f in self.pooled else earlier | self.design.nests[f]
            if f not in self.sized:
                found *= self._count(outer.plus(f)) / self._count(outer)
            earlier |= self.design.main(f)
        return found


def collection(
    design: Design, data: Observations | None, spec: Spec, sized: FacetSet, pools: Mapping[int, Pool]
) -> Collection | None:
    """Return how a D study collects its scores, or None if they form a balanced table.

    `sized` are the facets with new sizes, and `pools` what the study says of pools.
    """
    drawn = {f: pool for f, pool in pools.items() if pool.size is not None}
    if data is not None and data.balanced:
        data = None
    if data is not None and spec.object != design.closure(spec.design.primary(spec.object)):
        # Objects that are nested anew have no pattern in the data. Only the pools carry over.
        drawn |= {f: pool for f, pool in _pools_in_data(data, spec).items() if f not in pools}
        data = None
    if not drawn and (data is None or spec.averaged <= FacetSet(pools)):
        return None
    read = pooled_facets(data, spec.object)
    nested_anew = FacetSet(f for f in spec.averaged if spec.design.nests[f] != design.nests[f])
    sized |= FacetSet(pools) | nested_anew | (spec.design.nesting(nested_anew) & FacetSet(read))
    if data is None:
        sized = spec.averaged | spec.varying
    draws, earlier = [], spec.object - spec.varying
    for f in _order(spec, sized, read, drawn):
        per = spec.design.nests[f]
        if f in drawn:
            stated = drawn[f].per
            per |= stated if stated is not None else read[f].per & earlier if f in read else earlier
            _check_pool(spec, f, per, earlier)
        elif f in read and f not in pools and f not in nested_anew:
            per = read[f].per & earlier
        draws.append(Draw(f, f in sized, per, drawn[f].size if f in drawn else None))
        earlier = earlier.plus(f)
    found = Collection(design, data, spec, tuple(draws))
    complete = spec.averaged <= sized and not found.pooled and len(spec.object) == 1
    return None if complete else found


def _pools_in_data(data: Observations, spec: Spec) -> dict[int, Pool]:
    """Return the data's pools as a study would state them, but for facets that `spec` nests anew."""
    design, found = data.design, {}
    for f, read in pooled_facets(data, design.closure(spec.design.primary(spec.object))).items():
        if f in spec.averaged and spec.design.nests[f] == design.nests[f]:
            levels = round(float(data.levels_within(f).mean()))
            found[f] = Pool(levels, spec.design.closure(read.per))
    return found


def _order(spec: Spec, sized: FacetSet, read: Iterable[int], drawn: Mapping[int, Pool]) -> list[int]:
    """Return the facets in the order of their draws: the objects', the crossed ones, and then the pools.

    Crossed facets with a size come first, so that the gaps in the data stay with those that have none.
    """
    design, order = spec.design, []
    pooled = [*(f for f in drawn if f not in read), *read]
    by_name = sorted(spec.averaged, key=design.facets.__getitem__)
    crossed = [f for f in by_name if not design.main(f).meets(FacetSet(pooled))]
    waiting = spec.varying | spec.averaged

    def add(facet: int) -> None:
        nonlocal waiting
        if facet in waiting:
            waiting = waiting.minus(facet)
            stated = drawn[facet].per if facet in drawn else None
            for f in design.nests[facet] | (stated or NO_FACETS):
                add(f)
            order.append(facet)

    for f in [*spec.varying, *sorted(crossed, key=lambda f: f not in sized)]:
        add(f)
    for f in pooled:
        add(f)
        for inner in (g for g in by_name if f in design.nests[g] and g not in pooled):
            add(inner)
    return order


def _check_pool(spec: Spec, facet: int, per: FacetSet, earlier: FacetSet) -> None:
    name = spec.design.facets[facet]
    if later := spec.design.names(per - earlier):
        raise GenovaError(
            f"{name} cannot be drawn for each {later[0]}, whose own levels depend on {name}",
            f"Remove {later[0]} from per.",
        )
    if per == spec.design.nests[facet]:
        raise GenovaError(
            f"each {spec.design.name(per)} has its own levels of {name}, so no pool of them is shared",
            f"Remove {name} from pool.",
        )
