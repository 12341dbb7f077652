"""Finds the nesting that the labels show, the nesting that they cannot rule out, and the object."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np

from genova_py.errors import listing
from genova_py.init.draft import Grid, Labels
from genova_py.init.vocabulary import holds, role
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet

_MOST_ALTERNATIVES = 6
_HELD_BY = {"group": ("object", "condition", ""), "object": ("condition", "time", "")}


def find_design(grid: Grid, facets: Sequence[Labels], names: Sequence[str]) -> tuple[Design, list[str]]:
    """The design, and remarks on how it was found."""
    design = Design(tuple(names), (NO_FACETS,) * len(names))
    for f, inner in enumerate(facets):
        for g, outer in enumerate(facets):
            if grid.count([outer]) < grid.count([inner]) and grid.determine([inner], outer):
                design = design.nested(f, FacetSet([g]))
    remarks = [
        f"Each {names[f]} occurs with only one {listing(design.names(nest), 'and one')}, so it is nested."
        for f, nest in enumerate(design.nests)
        if nest
    ]
    for f in reversed(range(len(facets))):
        free = FacetSet(g for g in range(len(facets)) if f not in design.main(g))
        if role(facets[f].title) == "replicate":
            nest, why = free, "is named like replicates"
        else:
            nest = _restarts_in(grid, facets, design, f, free)
            why = "counts from the start again, to different lengths,"
        if not nest <= design.nests[f]:
            remarks.append(
                f"{names[f]} {why} in each {listing(design.names(nest))}, so it is taken as nested. If the "
                f"same label is the same {names[f]} throughout, cross it instead."
            )
            design = design.nested(f, nest)
    for f, g in permutations(range(len(facets)), 2):
        crossed = not (g in design.main(f) or f in design.main(g))
        if crossed and holds(facets[g].title, facets[f].title) and _is_numbered(facets[f]):
            remarks.append(
                f"The labels cannot tell crossed from nested: those of {names[f]} recur in each {names[g]}. "
                f"Going by the names, each {names[g]} has its own. If they are the same ones, use "
                f"{design.notation()}."
            )
            design = design.nested(f, FacetSet([g]))
    return design, remarks


def _is_numbered(labels: Labels) -> bool:
    return all(len(name) <= 1 or any(map(str.isdigit, name)) for name in labels.names)


def _restarts_in(grid: Grid, facets: Sequence[Labels], design: Design, f: int, free: Effect) -> Effect:
    """The smallest nest in whose cells a facet's labels run 1 to k, for several k. Missing scores would leave
    gaps, and would cut few of the runs short."""
    inner, rest = facets[f], [facets[g] for g in free]
    if not free or not _is_numbered(inner) or role(inner.title) in ("time", "group") or design.nests[f]:
        return NO_FACETS
    if grid.count([*rest, inner]) == grid.count(rest) * len(inner.names):
        return NO_FACETS
    small = (FacetSet(some) for size in (1, 2) for some in combinations(free, size))
    for nest in dict.fromkeys(map(design.closure, (*small, free))):
        outer = [facets[g] for g in nest]
        cells = grid.cells(outer)
        lengths = np.zeros(grid.count(outer), dtype=np.int64)
        np.maximum.at(lengths, cells, inner.codes.astype(np.int64) + 1)
        short = int((lengths < lengths.max()).sum())
        if (
            lengths.sum() != grid.count([*outer, inner])
            or 4 * short < len(lengths)
            or (nest == free and short < 2)
        ):
            continue
        sample = np.unique(grid.cells(rest), return_index=True)[1]
        if grid.count([*rest, inner]) >= 0.8 * lengths[cells[sample]].sum():
            return nest
    return NO_FACETS


def alternatives(design: Design, facets: Sequence[Labels]) -> list[tuple[int, int]]:
    """Pairs (f, g) of crossed facets where f's labels might only restart in each level of g, likeliest
    first."""

    found = []
    for g, f in sorted(combinations(range(len(facets)), 2), key=lambda pair: (pair[1] - pair[0], -pair[1])):
        if not (g in design.main(f) or f in design.main(g)):
            # A nest's column usually comes first, but names may show that it does not.
            first, second = role(facets[g].title), role(facets[f].title)
            found.append((g, f) if first in _HELD_BY.get(second, ()) else (f, g))
    return [(f, g) for f, g in found if _is_numbered(facets[f])][:_MOST_ALTERNATIVES]


def choose_object(design: Design, facets: Sequence[Labels]) -> int:
    """The first facet that is named like what people measure, or else like nothing that they measure with."""
    ranks = {"object": 0, "": 1, "group": 2}
    possible = [f for f in range(len(facets)) if design.main(f) != design.residual] or [0]
    return min(possible, key=lambda f: ranks.get(role(facets[f].title), 3))
