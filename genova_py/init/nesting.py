"""Finds the nesting that the labels show, and guesses at the nesting that they cannot rule out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from genova_py.errors import listing
from genova_py.init.draft import Draft, Grid, Labels
from genova_py.init.vocabulary import holds
from genova_py.inputs.data.roles import are_numbered, role
from genova_py.inputs.data.screening.nesting import Recurrence, may_hold, recurrence
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.report.prose import guesses

_MOST_ALTERNATIVES = 6
_MOST_SCORES = 50_000  # of the sample that is tested
_HELD_BY = {"group": ("object", "rater", "condition", ""), "object": ("rater", "condition", "time", "")}


def find_design(
    grid: Grid, facets: Sequence[Labels], names: Sequence[str], scores: Array, draft: Draft
) -> Design:
    """Return the design that the labels show, with a guess for each facet whose labels might start again."""
    design = Design(tuple(names), (NO_FACETS,) * len(names))
    for f, inner in enumerate(facets):
        for g, outer in enumerate(facets):
            if grid.count([outer]) < grid.count([inner]) and grid.determine([inner], outer):
                design = design.nested(f, FacetSet([g]))
    draft.on_design += [
        f"Each {names[f]} occurs with only one {listing(design.names(nest), 'and one')}, so it is nested."
        for f, nest in enumerate(design.nests)
        if nest
    ]
    judge = _Judge(grid, facets, names, scores, draft)
    for f in reversed(range(len(facets))):
        free = FacetSet(g for g in range(len(facets)) if f not in design.main(g))
        if facets[f].role == "replicate":
            if not free <= design.nests[f]:
                draft.on_design.append(f"{names[f]} is named like replicates, so it is taken as nested.")
            design = design.nested(f, free)
        elif nest := _restarts_in(grid, facets, design, f, free):
            # The labels run to different lengths, as they also do where one rater stopped early.
            named = any(holds(facets[g].title, facets[f].title) for g in nest)
            if not judge.is_same(f, nest, likelier=not named and judge.evidence(f, nest).same_levels):
                design = design.nested(f, nest)
        elif not design.nests[f] and are_numbered(facets[f].names):
            design = design.nested(f, judge.nest_of(f, free))
    return design


class _Judge:
    """Weighs the names and the scores where the labels cannot tell crossed from nested."""

    def __init__(
        self, grid: Grid, facets: Sequence[Labels], names: Sequence[str], scores: Array, draft: Draft
    ) -> None:
        self.grid, self.facets, self.names, self.scores, self.draft = grid, facets, names, scores, draft
        self.longest_first = sorted(range(len(facets)), key=lambda f: -grid.count([facets[f]]))

    def evidence(self, f: int, nest: FacetSet) -> Recurrence:
        """Return what the scores say of a facet's labels, from a sample of the longest facet's levels."""
        longest = self.facets[self.longest_first[0]]
        step = min(1 + len(self.scores) // _MOST_SCORES, max(len(longest.names) // 50, 1))
        kept = longest.codes.astype(np.int64) % step == 0 if step > 1 else slice(None)
        third = next((self.facets[g].codes[kept] for g in self.longest_first if g not in nest.plus(f)), None)
        outer = self.grid.cells(self.facets[g] for g in nest)
        if not len(scores := self.scores[kept]):
            return Recurrence()
        return recurrence(scores, self.facets[f].codes[kept], outer[kept], third)

    def is_same(self, f: int, nest: FacetSet, likelier: bool) -> bool:
        """Return the answer to whether a label of f is one level throughout the would-be nest."""
        inner, g = self.facets[f], nest.members[-1]
        met = np.unique(self.facets[g].codes[inner.codes == inner.codes.min()])
        question = guesses.same_level(
            self.names[f],
            inner.names[int(inner.codes.min())],
            self.names[g],
            [self.facets[g].names[int(k)] for k in (met[0], met[min(1, len(met) - 1)])],
            inner.role == "rater",
        )
        if same := self.draft.decide(question, likelier):
            self.draft.crossed.add(self.names[f])
        return same

    def _could_restart(self, f: int, g: int) -> bool:
        """Return whether every level of g meets nearly all the labels of f, and f does not name whole rows
        of a wide table whose columns are g."""
        inner, outer, count = self.facets[f], self.facets[g], self.grid.count
        names_rows = inner.column is not None and outer.column is None and g > f
        return not names_rows and count([inner, outer]) >= 0.9 * count([outer]) * len(inner.names)

    def nest_of(self, f: int, free: FacetSet) -> FacetSet:
        """Return the facet that a crossed one is taken to be nested in, or no facet.

        The nearest facet to its left is tried first. Only one question is raised, and none if the scores
        show that a label is the same level throughout.
        """
        facets, unsettled = self.facets, []
        holds_others = len(free) < len(facets) - 1
        for g in sorted(free, key=lambda g: (g > f, abs(g - f))):
            if not may_hold(facets[g].title, facets[f].title, g < f) or facets[f].role == "time":
                continue
            nest = FacetSet([g])
            found, named = self.evidence(f, nest), holds(facets[g].title, facets[f].title)
            is_object = facets[g].role == "object" or (
                g == self.longest_first[0] and facets[f].role != "object"
            )
            if named or (found.new_levels and not is_object):
                sure = named and found.new_levels
                return nest if sure or not self.is_same(f, nest, likelier=False) else NO_FACETS
            if found.same_levels and not is_object:
                break  # the same raters on every task are the same for every person too
            each_own = facets[f].role == "rater" and found.main < 1 if is_object else not found.same_levels
            if each_own and not holds_others and self._could_restart(f, g):
                unsettled.append(nest)
        if unsettled and not self.is_same(f, unsettled[0], likelier=True):
            return unsettled[0]
        return NO_FACETS


def _restarts_in(grid: Grid, facets: Sequence[Labels], design: Design, f: int, free: Effect) -> Effect:
    """The smallest nest in whose cells a facet's labels run 1 to k, for several k. Missing scores would leave
    gaps, and would cut few of the runs short."""
    inner, rest = facets[f], [facets[g] for g in free]
    if not free or not are_numbered(inner.names) or inner.role in ("time", "group") or design.nests[f]:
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
    return [(f, g) for f, g in found if are_numbered(facets[f].names)][:_MOST_ALTERNATIVES]
