"""Observations from scores that carry no labels: an array, or values listed in a known order."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError
from genova_py.model import gridding
from genova_py.model.codes import combine, numbered, renumber
from genova_py.model.design import Design
from genova_py.model.design.expectation import Array
from genova_py.model.grids import Grid
from genova_py.model.observations import Observations, Size, observe
from genova_py.support import limits


def from_array(design: Design, table: Array) -> Observations:
    """Return observations from a complete table with one axis for each facet, in the design's order."""
    scores = np.ascontiguousarray(table.transpose(design.order), dtype=float).ravel()
    return Observations(design, scores, table.shape, None, *_numbered_levels(design, table.shape))


def _numbered_levels(
    design: Design, shape: Sequence[int]
) -> tuple[tuple[Array, ...], tuple[Sequence[str], ...]]:
    """Return the labels and names of a complete table's levels, which count from 1 in each nest."""
    labels = tuple(np.tile(np.arange(n), design.nests[f].product(shape)) for f, n in enumerate(shape))
    return labels, tuple(map(numbered, shape))


def lay_out(design: Design, order: Sequence[int], sizes: Mapping[int, Size]) -> dict[int, Array]:
    """Return each facet's position for every score of a file that lists them in `order`, slowest first.

    A list of sizes gives one for each cell of the facet's nests, in the order of their first appearance.
    """
    positions: dict[int, Array] = {}
    rows = 1
    for f in order:
        size = sizes[f]
        if isinstance(size, int):
            limits.GENERATED.check(rows * size)
            counts = np.full(rows, size)
        else:
            outer = [g for g in positions if g in design.nests[f]]
            bounds = [int(positions[g].max(initial=0)) + 1 for g in outer]
            nest, keys = renumber(*combine([positions[g] for g in outer], bounds, rows))
            if len(keys) != len(size):
                raise GenovaError(
                    f"{design.facets[f]} has {len(size)} sizes for {len(keys)} nests",
                    f"Give one size for each level of {design.name(design.nests[f]) or 'its nest'}.",
                )
            counts = np.array(size)[nest]
        rows = int(counts.sum())
        limits.GENERATED.check(rows)
        positions = {g: np.repeat(p, counts) for g, p in positions.items()}
        positions[f] = (np.arange(rows) - np.repeat(np.cumsum(counts) - counts, counts)).astype(np.int32)
    return positions


def from_sequence(
    design: Design, order: Sequence[int], sizes: Mapping[int, Size], values: Array
) -> Observations:
    """Return observations from values listed in `order`, slowest first, with NaN for a missing score."""
    distinct = [{size} if isinstance(size, int) else set(size) for size in map(sizes.__getitem__, order)]
    if all(len(d) == 1 for d in distinct) and not np.isnan(values).any():
        table = values.reshape([min(d) for d in distinct]).transpose(np.argsort(order))
        if table.size >= gridding.LARGE:
            return Grid(design, table, *_numbered_levels(design, table.shape))
        return from_array(design, table)
    positions = lay_out(design, order, sizes)
    return from_positions(design, [positions[f] for f in range(len(design.facets))], values)


def from_positions(design: Design, positions: Sequence[Array], values: Array) -> Observations:
    """Return observations from values and each facet's positions, with NaN for a missing score."""
    present = ~np.isnan(values)
    codes = [own[present] for own in positions]
    return observe(design, values[present], codes, [numbered(int(code.max()) + 1) for code in codes])


def count_scores(design: Design, order: Sequence[int], sizes: Mapping[int, Size]) -> int:
    """Return how many scores the sizes call for."""
    listed = [k for k, f in enumerate(order) if not isinstance(sizes[f], int)]
    split = listed[-1] + 1 if listed else 0
    rows = len(lay_out(design, order[:split], sizes)[order[0]]) if split else 1
    return rows * math.prod(size for f in order[split:] if isinstance(size := sizes[f], int))
