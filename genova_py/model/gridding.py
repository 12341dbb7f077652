"""Puts a large table's scores into a grid, without listing each score's levels."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.model.design import Design, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import Grid, GridWithGaps
from genova_py.model.nearly_full import NearlyFull
from genova_py.model.observations import Levels, find_levels

LARGE = 2**19  # scores; fewer are quick to list
_BLOCK = 2**16
_NO_BYTE = -128  # marks a gap in a table of bytes
_HANDFUL = 1e-4  # the share of the cells that may be empty in a table that is nearly full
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
    and either hardly any is empty or there are just two crossed facets. Levels without a score are left out.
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
    cells = math.prod(shape.values())
    two_way = len(order) == 2 and not design.nesting(design.residual)
    if cells > scores.size * (_EMPTIEST if two_way else 1 + _HANDFUL):
        return None
    table = _scatter(scores, rows, columns, _fits_bytes(scores))
    if table is None:
        return None
    axes = [shape[f] for f in order]
    by_facet, back = [labels[f] for f in design.residual], np.argsort(order)
    gaps = _gaps(table, most=int(_HANDFUL * cells))
    if gaps is not None:
        filled = Grid(design, table.reshape(axes).transpose(back), by_facet, names)
        if not gaps.size:
            return filled
        positions = np.unravel_index(gaps, axes)
        data = NearlyFull(filled, [positions[k] for k in back])
        # A facet nested in all the others numbers the scores in a cell, which a gap would renumber.
        if design.residual not in map(design.main, design.residual) and data.leaves_every_cell_a_score:
            flat = table.ravel()
            flat[gaps] = _middle_score(flat)
            return data
    return _with_gaps(design, table.reshape(axes).transpose(back), by_facet, names) if two_way else None


def _with_gaps(
    design: Design, table: Array, labels: list[Array], names: Sequence[Sequence[str]]
) -> Grid | None:
    """Return a two-way table without its empty levels, or None if it is mostly empty."""
    for f in (0, 1):
        scored = ~_is_gap(np.fmax.reduce(table, axis=1 - f))
        if not scored.all():
            table, labels[f] = np.compress(scored, table, axis=f), labels[f][scored]
    if not table.size:
        return None
    if _gaps(table, most=0) is not None:
        return Grid(design, table, labels, names)
    if table.dtype == np.int8:
        # The work goes along the longer facet, so each of its levels keeps its scores together.
        small, table = table, np.empty(table.shape, np.float32, "C" if len(table) >= table.shape[1] else "F")
        source, target = (small, table) if table.flags.c_contiguous else (small.T, table.T)
        step = max(1, _BLOCK // source.shape[1])
        for block in (slice(start, start + step) for start in range(0, len(source), step)):
            target[block] = np.where(source[block] == _NO_BYTE, np.float32(np.nan), source[block])
    grid = GridWithGaps(design, table, labels, names)
    return grid if table.size <= _EMPTIEST * grid.size else None


def _is_gap(cells: Array) -> Array:
    return np.asarray(cells == _NO_BYTE if cells.dtype == np.int8 else np.isnan(cells))


def _gaps(table: Array, most: int) -> Array | None:
    """Return where in memory a table's gaps are, or None if there are more than `most`."""
    flat, found, count = table.ravel(order="K"), [], 0
    for start in range(0, len(flat), 16 * _BLOCK):
        found.append(start + np.flatnonzero(_is_gap(flat[start : start + 16 * _BLOCK])))
        if (count := count + len(found[-1])) > most:
            return None
    return np.concatenate(found)


def _middle_score(flat: Array) -> float:
    """Return a score that occurs, and lies in the middle of a sample of them."""
    sample = flat[:: max(1, len(flat) // 10_007)]
    sample = np.sort(sample[~_is_gap(sample)])
    return float(sample[len(sample) // 2])


def _fits_bytes(scores: Array) -> bool:
    """Return whether every score is a whole number that int8 holds, with its lowest value to spare."""
    step = max(1, _BLOCK // scores.shape[1])
    for start in range(0, len(scores), step):
        block = scores[start : start + step]
        if (np.abs(np.rint(block).clip(-127, 127) - block) > 0).any():
            return False
    return True


def _keys(levels: Levels, block: slice, size: int) -> Array:
    """Return the number of the cell that each of some rows, or columns, stands for."""
    keys = np.zeros(len(range(size)[block]), dtype=np.intp)
    for f, positions in levels.positions.items():
        keys *= levels.shape[f]
        keys += positions[block]
    return keys


def _scatter(scores: Array, rows: Levels, columns: Levels, as_bytes: bool) -> Array | None:
    """Return the scores as (cells of the columns, cells of the rows), or None if a cell is repeated."""
    height, width = scores.shape
    places = _keys(columns, slice(None), width)
    if len(np.unique(places)) < width:
        return None
    shape = math.prod(columns.shape.values()), math.prod(rows.shape.values())
    table = np.full(shape, _NO_BYTE, np.int8) if as_bytes else np.full(shape, np.nan, scores.dtype)
    seen, step = np.zeros(shape[1], dtype=bool), max(1, _BLOCK // width)
    for start in range(0, height, step):
        block = slice(start, start + step)
        keys = _keys(rows, block, height)
        values = np.fmax(scores[block], _NO_BYTE).astype(np.int8) if as_bytes else scores[block]
        seen[keys] = True
        if width == 1:
            table[0][keys] = values[:, 0]
        elif (np.diff(keys) == 1).all():
            table[places, keys[0] : keys[-1] + 1] = values.T
        else:
            table[places[:, None], keys] = values.T
    return table if np.count_nonzero(seen) == height else None
