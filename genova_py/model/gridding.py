"""Puts a large table's scores into a grid, without listing each score's levels."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.model.design import Design, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import Grid, GridWithGaps
from genova_py.model.observations import Levels, find_levels

LARGE = 2**19  # scores; fewer are quick to list
_BLOCK = 2**16
_EMPTIEST = 4  # cells for each score; emptier tables take less memory as a list


def to_grid(
    design: Design,
    scores: Array,
    down: Mapping[int, Array],
    across: Mapping[int, Array],
    names: Sequence[Sequence[str]],
) -> Grid | None:
    """Return (rows, columns) of scores as a grid, or None if they are few or do not make one.

    `down` has label codes for the rows and `across` for the columns. They make a grid if no cell is repeated,
    and either none is empty or there are just two crossed facets. Levels without a score are left out.
    """
    sides = FacetSet(down), FacetSet(across)
    if (
        scores.size < LARGE
        or sides[0] | sides[1] != design.residual
        or any(design.closure(s) != s for s in sides)
    ):
        return None
    codes = [{**down, **across}[f] for f in design.residual]
    rows, columns = (
        find_levels(design, sides[0], scores, codes, names),
        find_levels(design, sides[1], scores.T, codes, names),
    )
    order = [f for side in reversed(sides) for f in design.order if f in side]
    shape, labels = {**rows.shape, **columns.shape}, {**rows.labels, **columns.labels}
    cells, kind = math.prod(shape.values()), _narrowest(scores)
    two_way = len(order) == 2 and not design.nesting(design.residual)
    if cells > scores.size * (_EMPTIEST if two_way else 1):
        return None
    complete = kind == np.int8 and cells == scores.size
    table = _scatter(
        scores, rows, columns, kind if complete else scores.dtype, cells, by_row=two_way and not complete
    )
    if table is None:
        return None
    table = table.reshape([shape[f] for f in order]).transpose(np.argsort(order))
    if complete or not np.isnan(table.min()):
        return Grid(design, table, [labels[f] for f in design.residual], names)
    if not two_way:
        return None
    for f in (0, 1):
        scored = ~np.isnan(np.fmin.reduce(table, axis=1 - f))
        if not scored.all():
            table, labels[f] = np.compress(scored, table, axis=f), labels[f][scored]
    if not table.size:
        return None
    found = GridWithGaps if np.isnan(table.min()) else Grid
    grid = found(design, table, [labels[0], labels[1]], names)
    return grid if table.size <= _EMPTIEST * grid.size else None


def _narrowest(scores: Array) -> np.dtype:
    """Return int8 if every score is a whole number that fits it, and else the scores' own type."""
    step = max(1, _BLOCK // scores.shape[1])
    with np.errstate(invalid="ignore"):
        blocks = (scores[start : start + step] for start in range(0, len(scores), step))
        whole = all(np.array_equal(block.astype(np.int8), block) for block in blocks)
    return np.dtype(np.int8) if whole else scores.dtype


def _keys(levels: Levels, block: slice, size: int) -> Array:
    """Return the number of the cell that each of some rows, or columns, stands for."""
    keys = np.zeros(len(range(size)[block]), dtype=np.intp)
    for f, positions in levels.positions.items():
        keys *= levels.shape[f]
        keys += positions[block]
    return keys


def _scatter(
    scores: Array, rows: Levels, columns: Levels, kind: np.dtype, cells: int, by_row: bool
) -> Array | None:
    """Return the scores as (cells of the columns, cells of the rows), or None if a cell is repeated.

    With `by_row`, each row's scores stay together in memory.
    """
    height, width = scores.shape
    places = _keys(columns, slice(None), width)
    if len(np.unique(places)) < width:
        return None
    table = np.empty(
        (math.prod(columns.shape.values()), math.prod(rows.shape.values())), kind, "F" if by_row else "C"
    )
    if cells > scores.size:
        table[:] = np.nan
    seen, step = np.zeros(table.shape[1], dtype=bool), max(1, _BLOCK // width)
    for start in range(0, height, step):
        block = slice(start, start + step)
        keys = _keys(rows, block, height)
        seen[keys] = True
        if width == 1:
            table[0][keys] = scores[block, 0].astype(kind, copy=False)
        elif (np.diff(keys) == 1).all():
            table[places, keys[0] : keys[-1] + 1] = scores[block].T
        else:
            table[places[:, None], keys] = scores[block].T
    return table if np.count_nonzero(seen) == height else None
