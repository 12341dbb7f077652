"""The scores of several variables, and which of their levels are the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genova_py.model.codes import combine, renumber
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations, observe


class JointCells(NamedTuple):
    """The cells of an effect, numbered through all the variables."""

    numbers: tuple[Array, ...]  # for each variable, the joint number of each of its own cells
    total: int


class Shared(NamedTuple):
    """The cells of the linked facets that some variables all have, and each variable's mean in them."""

    pattern: Observations  # in the design of the linked facets alone; its scores mean nothing
    means: Array  # (variables, cells), each row centred
    centres: Array  # (variables,) what was subtracted from each row
    cells: Array  # (cells,) the joint number of each


def renumbered(facets: FacetSet, kept: FacetSet) -> FacetSet:
    """Return those of some facets that are kept, numbered as in a design without the others."""
    return FacetSet(k for k, f in enumerate(kept) if f in facets)


@dataclass(frozen=True, eq=False)
class JointScores:
    """One set of observations for each variable, all in one design.

    Levels of a `linked` facet are the same level wherever their labels, and those of their nests, are the
    same. Each variable has its own levels of the other facets. `linked` holds whatever its members are nested
    in.
    """

    names: tuple[str, ...]
    each: tuple[Observations, ...]
    linked: FacetSet
    _cells: dict[Effect, JointCells] = field(default_factory=dict, repr=False)

    @property
    def design(self) -> Design:
        return self.each[0].design

    @property
    def unlinked(self) -> FacetSet:
        return self.design.residual - self.linked

    @cached_property
    def _labels(self) -> dict[int, tuple[list[Array], Sequence[str]]]:
        """For each facet: every variable's labels, as indices into one list of names; and that list."""
        found: dict[int, tuple[list[Array], Sequence[str]]] = {}
        for f in self.design.residual:
            first = self.each[0].names[f]
            if all(one.names[f] is first or one.names[f] == first for one in self.each):
                found[f] = [one.labels[f] for one in self.each], first
                continue
            index: dict[str, int] = {}
            codes = [[index.setdefault(name, len(index)) for name in one.names[f]] for one in self.each]
            labels = [np.array(own)[one.labels[f]] for own, one in zip(codes, self.each, strict=True)]
            found[f] = labels, list(index)
        return found

    def _label_codes(self, variable: int, effect: Effect, facet: int) -> Array:
        """Return the joint label of one facet in each of a variable's cells of an effect."""
        levels = self.each[variable].parents(effect, self.design.main(facet))
        return np.asarray(self._labels[facet][0][variable][levels])

    def _match(self, effect: Effect) -> JointCells:
        """Number an effect's cells by their labels, whether or not its facets are linked."""
        counts = [one.count(effect) for one in self.each]
        facets = [f for f in self.design.order if f in effect]
        codes = [
            np.concatenate([self._label_codes(v, effect, f) for v in range(len(counts))]) for f in facets
        ]
        numbers, keys = renumber(*combine(codes, [len(self._labels[f][1]) for f in facets], sum(counts)))
        return JointCells(tuple(np.split(numbers, np.cumsum(counts)[:-1])), len(keys))

    def by_label(self, effect: Effect) -> JointCells:
        """Return an effect's cells as they would be numbered if all its facets were linked."""
        if effect not in self._cells:
            if self._laid_out_alike(effect):
                count = self.each[0].count(effect)
                self._cells[effect] = JointCells((np.arange(count),) * len(self.each), count)
            else:
                self._cells[effect] = self._match(effect)
        return self._cells[effect]

    def cells(self, effect: Effect) -> JointCells:
        """Return an effect's cells. Variables share those of a linked effect, and no others."""
        if effect <= self.linked:
            return self.by_label(effect)
        ends = np.cumsum([one.count(effect) for one in self.each])
        return JointCells(tuple(np.split(np.arange(ends[-1]), ends[:-1])), int(ends[-1]))

    def _laid_out_alike(self, effect: Effect) -> bool:
        """Return whether the variables are balanced and have the same cells of an effect, in one order."""
        return all(one.balanced for one in self.each) and all(
            np.array_equal(own, self._labels[f][0][0]) for f in effect for own in self._labels[f][0]
        )

    @cached_property
    def alike(self) -> bool:
        """Whether every variable is balanced, and has the same levels of the linked facets in one order."""
        return self._laid_out_alike(self.linked)

    @cached_property
    def complete(self) -> bool:
        """Whether every variable has a score in each cell of the linked facets that any variable has."""
        cells = self.cells(self.linked)
        return all(len(numbers) == cells.total for numbers in cells.numbers)

    @property
    def weighed_alike(self) -> bool:
        """Whether each linked cell has the same share of an object's scores in every variable."""
        return self.complete and (not self.unlinked or all(one.balanced for one in self.each))

    @cached_property
    def linked_design(self) -> Design:
        return self.design.without(self.unlinked)

    def in_linked_design(self, effect: Effect) -> Effect:
        """Return a linked effect with its facets numbered as in `linked_design`."""
        return renumbered(effect, self.linked)

    def cell_means(self, variable: int) -> Array:
        """Return a variable's centred mean over its unlinked facets, in each of its cells of the rest."""
        data = self.each[variable]
        if not self.unlinked:
            return data.centred
        if data.balanced:
            order = self.design.order
            axes = tuple(axis for axis, f in enumerate(order) if f in self.unlinked)
            return np.asarray(data.centred.reshape([data.shape[f] for f in order]).mean(axis=axes).ravel())
        cells = data.cells(self.linked)
        return np.asarray(np.bincount(cells.of, data.centred) / cells.counts)

    def held(self, variable: int) -> Array:
        """Return, for each joint cell of the linked facets, whether a variable has a score in it."""
        cells = self.cells(self.linked)
        held = np.zeros(cells.total, dtype=bool)
        held[cells.numbers[variable]] = True
        return held

    def shared(self, variables: Sequence[int]) -> Shared | None:
        """Return the cells that all these variables have, or None if there are none."""
        first, cells = variables[0], self.cells(self.linked)
        centres = np.array([self.each[v].mean for v in variables])
        if self.alike and not self.unlinked:
            means = np.array([self.each[v].centred for v in variables])
            return Shared(self.each[first], means, centres, cells.numbers[first])
        kept = np.logical_and.reduce([self.held(v) for v in variables])[cells.numbers[first]]
        if not kept.any():
            return None
        # The cells' joint numbers stand in for scores, so that they come back in the pattern's own order.
        pattern = observe(
            self.linked_design,
            cells.numbers[first][kept].astype(float),
            [self._label_codes(first, self.linked, f)[kept] for f in self.linked],
            [self._labels[f][1] for f in self.linked],
        )
        order, means = pattern.scores.astype(np.intp), np.empty((len(variables), len(pattern.scores)))
        for row, v in enumerate(variables):
            everywhere = np.empty(cells.total)
            everywhere[cells.numbers[v]] = self.cell_means(v)
            means[row] = everywhere[order]
        shifts = means.mean(axis=1)
        return Shared(pattern, means - shifts[:, None], centres + shifts, order)
