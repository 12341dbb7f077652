"""The chance that two scores share a level of each facet, for each way in which they can be related.

The facets are taken in turn. Two scores' *relation* is the set of earlier facets on which they agree. Each
chance is held three times: for two scores of one object, of two objects, and of any objects (`OWN`, `PAIRS`
and `MEAN`). A new size for a facet changes that facet's chances, and leaves all others as they were measured.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from genova_py.dstudy.pools import levels_for_each
from genova_py.dstudy.weights import overlap
from genova_py.model.design import Design, Effect, FacetSet, Spec
from genova_py.model.design.expectation import Array, contains, differences
from genova_py.model.observations import Observations

OWN, PAIRS, MEAN = range(3)


class Draw(NamedTuple):
    """How a D study gets one facet's levels."""

    facet: int
    sized: bool  # whether the study sets their number; if not, they are collected as in the data
    per: FacetSet  # scores that agree on these facets have the same levels; for a crossed facet, its nests
    pool: float | None = None  # they are drawn at random from so many; None keeps the data's chances


@dataclass(frozen=True)
class Step:
    """One facet's chances: `scale` × min(`limit`, 1/n') at the size n', or `scale` where not `sized`.

    `scale` and `limit` are (relations, 3), and `sized` is (3,). For a sized facet, `scale` is 1 unless its
    levels hold unequal numbers of scores, and `limit` is 1 unless they come from a pool.
    """

    facet: int
    relations: Sequence[Effect]
    sized: Array
    scale: Array
    limit: Array

    def chances(self, size: Array) -> Array:
        """Return the chances (relations, 3, designs) at these sizes (designs,)."""
        at_size = np.where(self.sized[:, None], np.minimum(self.limit[..., None], 1 / size), 1.0)
        return np.asarray(self.scale[..., None] * at_size)


def extended(design: Design, relations: Sequence[Effect], facet: int) -> tuple[list[Effect], list[int]]:
    """Return the relations once a further facet is taken, and which of the old ones the new ones extend."""
    possible = [k for k, relation in enumerate(relations) if design.nests[facet] <= relation]
    return [*relations, *(relations[k].plus(facet) for k in possible)], possible


def steps(design: Design, data: Observations | None, spec: Spec, draws: Sequence[Draw]) -> list[Step]:
    """Return a step for each draw. `design` is the G study's, and `data` is None if that was balanced."""
    measured = _Measured(data, spec, draws) if data else None
    sized = FacetSet(draw.facet for draw in draws if draw.sized)
    relations, found = [spec.object - spec.varying], []
    for k, draw in enumerate(draws):
        f = draw.facet
        together = np.array([[draw.per <= relation] * 3 for relation in relations])
        rows = np.array([draw.sized and (f in spec.averaged or row == MEAN) for row in (OWN, PAIRS, MEAN)])
        limit = np.where(together, 1.0, 1 / (draw.pool or 1.0))
        if measured is None:
            # Objects that are compared differ in every facet over which they vary.
            scale = np.ones(together.shape) * [1, f in spec.averaged, 1]
        else:
            unseen = measured.plain(f, relations[-1], together)
            scale = measured.chances(f, relations, sized, unseen)
            if draw.sized:
                later = FacetSet(other.facet for other in draws[k:])
                even = measured.chances(f, relations, sized | later, unseen)
                unevenness = np.divide(scale, even, out=np.ones(even.shape), where=even > 1e-12)
                scale = np.where(rows, unevenness, scale)
                limit = limit if draw.pool else np.where(together, 1.0, even)
        scale = scale * [[spec.design.nests[f] <= relation] for relation in relations]
        found.append(Step(f, relations, rows, scale, limit))
        relations = extended(design, relations, f)[0]
    return found


def agreement(design: Design, found: Sequence[Step], sizes: Sequence[Array]) -> dict[Effect, Array]:
    """Return, for each effect, the chances (3, designs) that two scores lie in the same cell of it.

    `sizes` has an array (designs,) for each facet.
    """
    exactly, above_one = np.ones((1, 3, len(sizes[0]))), False
    for step in found:
        chances = step.chances(sizes[step.facet])
        above_one = above_one or bool((chances > 1 + 1e-12).any())
        relations, possible = extended(design, step.relations, step.facet)
        agreeing = exactly * chances
        exactly = np.concatenate([exactly - agreeing, agreeing[possible]])
    at_least = dict(zip(relations, np.tensordot(contains(relations) * 1.0, exactly, 1), strict=True))
    if above_one:
        # Very few levels cannot be as unequal as many were. No cell holds more than those it lies in.
        for relation in relations:
            outer = [at_least[relation.minus(f)] for f in relation if relation.minus(f) in at_least]
            at_least[relation] = np.maximum(np.minimum.reduce([at_least[relation], *outer]), 0.0)
    return at_least


class _Measured:
    """The chances in a pattern of scores, weighted as if some facets had equally many levels everywhere."""

    def __init__(self, data: Observations, spec: Spec, draws: Sequence[Draw]) -> None:
        self.data, self.spec = data, spec
        self.evening: dict[int, Array] = {}  # for each facet of unequal counts, a weight for each score
        earlier = spec.object - spec.varying
        for draw in draws:
            counts = levels_for_each(data, draw.facet, earlier)
            if counts.min() < counts.max():
                self.evening[draw.facet] = 1 / counts[data.cells(earlier).of]
            earlier = earlier.plus(draw.facet)
        self._known: dict[tuple[FacetSet, Effect], list[float]] = {}

    def plain(self, facet: int, earlier: Effect, together: Array) -> Array:
        """Return the chances to assume for relations that do not occur in the data."""
        own = 1 / levels_for_each(self.data, facet, earlier).mean()
        return np.asarray(np.where(together, own, 1 / self.data.levels_within(facet).mean()))

    def chances(self, facet: int, relations: Sequence[Effect], evened: FacetSet, unseen: Array) -> Array:
        """Return the chances (relations, 3) of sharing a level of the facet, or `unseen` where unknown."""
        evened &= FacetSet(self.evening)
        main, to_exact = self.data.design.main(facet), differences(relations).T
        at_least = np.array([self._sharing(evened, relation) for relation in relations])
        related = to_exact @ at_least
        sharing = to_exact @ [self._sharing(evened, relation | main) for relation in relations]
        found = np.divide(sharing, related, out=unseen.copy(), where=related > 1e-9 * at_least + 1e-15)
        return np.asarray(np.clip(found, 0.0, 1.0))

    def _sharing(self, evened: FacetSet, effect: Effect) -> list[float]:
        if (evened, effect) not in self._known:
            of_scores, of_objects = (
                np.prod([self.evening[f] for f in facets], axis=0) if facets else None
                for facets in (evened & self.spec.averaged, evened & self.spec.varying)
            )
            if of_objects is not None:
                of_objects = of_objects[self.data.cells(self.spec.object).sample]
            found = overlap(self.data, self.spec, effect, of_scores, of_objects)
            self._known[evened, effect] = [float(found.own.mean()), found.pairs, found.mean]
        return self._known[evened, effect]
