"""A sample of the observations that keeps whole levels, and its layout as a matrix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.inputs.data.screening.evidence import evenly
from genova_py.model.codes import combine, renumber
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import Grid
from genova_py.model.observations import Observations

MOST_COMPARED = 300  # levels of a facet that are compared with each other

_MOST_SCORES = 20_000
_FEWEST_LEVELS = 100  # a facet is never thinned to fewer
_SPARSEST = 8  # cells of a matrix for each score

Cell = Mapping[int, str]
"""The scores that have these labels, each under its facet's index."""


class Sample:
    """The scores of some levels of the longest facets, with all of their levels of the others.

    `levels[f]` gives each score's level of f, as a cell of its main effect. `thinned` holds the facets of
    which levels were left out.
    """

    def __init__(self, data: Observations, target: FacetSet) -> None:
        self.data, design = data, data.design
        kept = _kept_positions(data, target)
        short = FacetSet(f for f in design.order if len(kept[f]) < data.shape[f])
        self.thinned = FacetSet(f for f in design.order if design.main(f).meets(short))
        if data.balanced or isinstance(data, Grid):
            table = data.part(kept) if isinstance(data, Grid) else data.grid[np.ix_(*kept)]
            table = table.transpose(design.order)
            grid = dict(zip(design.order, np.ix_(*(kept[f] for f in design.order)), strict=True))
            filled = ~np.isnan(table)
            self.levels = [
                np.broadcast_to(self._cells(grid, design.main(f)), table.shape)[filled]
                for f in design.residual
            ]
            self.scores = table[filled].astype(float)
            return
        chosen = np.ones(data.size, dtype=bool)
        for f in short:
            chosen &= np.isin(np.arange(data.shape[f]), kept[f])[data.positions(f)]
        index = np.flatnonzero(chosen) if chosen.any() else evenly(len(chosen), _MOST_SCORES)
        self.levels = [
            (data.cells(design.main(f)).of if design.nests[f] else data.positions(f))[index].astype(np.intp)
            for f in design.residual
        ]
        self.scores = data.scores[index].astype(float)

    def _cells(self, grid: Mapping[int, Array], effect: FacetSet) -> Array:
        cells = np.zeros((), dtype=np.intp)
        for f in (f for f in self.data.design.order if f in effect):
            cells = cells * self.data.shape[f] + grid[f]
        return cells

    def count(self, facet: int) -> int:
        """Return how many levels a facet has in all its nests, in the whole of the data."""
        return len(self.data.labels[facet])

    def label(self, facet: int, level: int) -> str:
        return self.data.names[facet][int(self.data.labels[facet][level])]

    def blank(self, cells: Sequence[Cell]) -> None:
        """Take the scores in these cells out of the sample."""
        data = self.data
        for cell in cells:
            inside = [data.labels[f][self.levels[f]] == data.names[f].index(cell[f]) for f in cell]
            self.scores[np.logical_and.reduce(inside)] = np.nan

    def cells(self, facets: FacetSet) -> tuple[Array, int]:
        """Return each score's cell of some facets, numbered from 0, and the number of cells."""
        keys = combine([self.levels[f] for f in facets], [self.count(f) for f in facets], len(self.scores))
        codes, distinct = renumber(*keys)
        return codes, len(distinct)

    def matrix(self, rows: FacetSet, facet: int) -> Array | None:
        """Return the mean score for each cell of `rows` and level of a facet, if they can be compared.

        They cannot if the two share a nest, if levels of the facet are left out, or if most cells are empty.
        """
        design = self.data.design
        if not rows or design.main(facet).meets(design.closure(rows)) or facet in self.thinned:
            return None
        (row, height), width = self.cells(rows), self.count(facet)
        if height * width > _SPARSEST * len(self.scores):
            return None
        cell, present = row * width + self.levels[facet], ~np.isnan(self.scores)
        counts = np.bincount(cell[present], minlength=height * width)
        sums = np.bincount(cell[present], self.scores[present], height * width)
        return np.asarray(sums / np.where(counts > 0, counts, np.nan)).reshape(height, width)


def _kept_positions(data: Observations, target: FacetSet) -> list[Array]:
    """Return the positions to keep of each facet. The object is thinned first, and then the longest."""
    sizes, scores = list(data.shape), float(data.size)
    for f in sorted(range(len(sizes)), key=lambda f: (f not in target, -sizes[f])):
        enough = _MOST_SCORES if f in target else 3 * _MOST_SCORES
        fewer = min(sizes[f], max(_FEWEST_LEVELS, int(sizes[f] * enough / scores)))
        scores, sizes[f] = scores * fewer / sizes[f], fewer
    # Many short facets can make a large table too.
    while scores > 10 * _MOST_SCORES and max(sizes) > 3:
        f = sizes.index(max(sizes))
        scores, sizes[f] = scores * (sizes[f] // 2) / sizes[f], sizes[f] // 2
    return [evenly(whole, size) for whole, size in zip(data.shape, sizes, strict=True)]


def in_cells(data: Observations, cells: Sequence[Cell]) -> Array:
    """Return which scores lie in any of these cells."""
    codes = {f: data.level_codes(f) for f in {f for cell in cells for f in cell}}
    found = np.zeros(data.size, dtype=bool)
    for cell in cells:
        if all(label in data.names[f] for f, label in cell.items()):
            found |= np.logical_and.reduce([codes[f] == data.names[f].index(cell[f]) for f in cell])
    return found


def level_cell(data: Observations, facet: int, level: int) -> Cell:
    """Return a level as the labels of its facet and of its nests, outermost first."""
    design, main = data.design, data.design.main(facet)
    return {
        f: data.names[f][data.labels[f][data.parents(main, design.main(f))[level] if f != facet else level]]
        for f in design.order
        if f in main
    }
