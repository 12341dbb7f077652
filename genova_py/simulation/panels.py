"""Simulating a sparse design: each response gets a few levels of a facet, drawn at random from a pool.

A trial makes the table in which every level of the pool scores everything, and keeps the cells that it draws.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy, Model, Pool


class Panel(NamedTuple):
    """Each cell of `per` gets `size` levels of the facet, out of the `pool`."""

    facet: int
    size: int
    pool: int
    per: FacetSet


def panels(model: Model, pools: Mapping[int, Pool]) -> tuple[Panel, ...]:
    """Return a panel for each pool, of the facet's size. By default each response has its own."""
    design, found = model.design, []
    waiting = FacetSet(f for f, pool in pools.items() if pool.size is not None)
    for f, pool in pools.items():
        if pool.size is None:
            continue
        name, count = design.facets[f], model.facets[f].size
        if not isinstance(count, int) or count > pool.size:
            raise GenovaError(
                f"{name} needs one size, no larger than its pool of {pool.size:,}",
                f"Under facets, give the number of levels that each response gets, as in {name}: 2.",
            )
        responses = FacetSet(g for g in design.residual if not design.main(g).meets(waiting))
        per = design.nests[f] | (responses if pool.per is None else pool.per)
        if per == design.nests[f]:
            raise GenovaError(f"nothing is left to draw {name} for", f"Remove {name} from pool.")
        found.append(Panel(f, count, pool.size, per))
        waiting = waiting.minus(f)
    return tuple(found)


def with_whole_pools(model: Model, drawn: Sequence[Panel]) -> Model:
    """Return the model of the table in which each pooled facet has all the levels of its pool."""
    sizes = {panel.facet: panel.pool for panel in drawn}
    facets = tuple(replace(facet, size=sizes.get(f, facet.size)) for f, facet in enumerate(model.facets))
    return replace(model, facets=facets)


def as_planned(study: DStudy, drawn: Sequence[Panel]) -> DStudy:
    """Return the D study with the simulation's counts and pools, where it gives none of its own."""
    design, pools, counts = study.spec.design, {}, {}
    for panel in drawn:
        if panel.facet in study.spec.object:
            raise GenovaError(
                f"{design.facets[panel.facet]} is part of the object of measurement in {study}, so it "
                "cannot be drawn from a pool",
                "Give pools only to facets that scores are averaged over.",
                study.place,
            )
        counts[panel.facet] = float(panel.size)
        if design.nests[panel.facet] < panel.per:
            pools[panel.facet] = Pool(panel.pool, panel.per)
    return replace(
        study, sizes=tuple({**counts, **sizes} for sizes in study.sizes), pools={**pools, **study.pools}
    )


def drawn_cells(sizes: Sequence[int], drawn: Sequence[Panel], random: np.random.Generator) -> Array:
    """Return which cells of the complete table hold a score."""
    present = np.ones(sizes, dtype=bool)
    for panel in drawn:
        shape = [n if f in panel.per.plus(panel.facet) else 1 for f, n in enumerate(sizes)]
        present &= random.random(shape).argsort(axis=panel.facet) < panel.size
    return present
