"""The T terms of a large two-way table with gaps, and their expectations, after deleting groups of levels.

These are the tables of `downdating.py`, made a few groups of the long facet at a time so that no array is
as large as the data. A facet from which nothing is deleted is one group that stays.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np

from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import GridWithGaps
from genova_py.support.array_threads import in_threads

_PIECE = 2**15  # cells that are worked on at a time


def tables(data: GridWithGaps, groups: Mapping[int, Array]) -> tuple[Array, Array, Array]:
    """Return the T terms, their expectations and the centred mean after each deletion.

    The first axes are the groups of each deleted facet. T(μ) comes before the effects' T terms.
    """
    long, short = FacetSet([data.long]), FacetSet([data.short])
    table, lowest = data.grid if data.long == 0 else data.grid.T, data.extremes[0]
    step = max(1, _PIECE // data.count(short))
    of_long, of_short = groups.get(data.long), groups.get(data.short)
    counts, totals = data.cells(long).counts, data.totals(long)

    members = _membership(of_short, data.count(short))
    order = None if of_long is None else np.argsort(of_long, kind="stable")
    sizes = np.array([len(counts)]) if of_long is None else np.bincount(of_long)
    starts = np.cumsum(sizes) - sizes

    def of_groups(batch: range) -> tuple[Array, Array]:
        """Return long groups' sums for each short level, and their levels' parts without each short group."""
        by_level, parts = np.zeros((3, len(batch), data.count(short))), np.zeros((3, 1, 1))
        first, end = starts[batch.start], starts[batch.start] + len(batch) * sizes[batch.start]
        for start in range(first, end, step):
            piece = slice(start, min(start + step, end))
            levels = piece if order is None else order[piece]
            scores = table[levels].reshape(len(batch), -1, table.shape[1])
            present = (scores == scores).astype(float)
            centred = np.fmax(scores.astype(float) - lowest, 0.0)
            centred -= present * (data.mean - lowest)
            ones = np.ones(scores.shape[1])
            by_level += [ones @ present, ones @ centred, np.einsum("gij,gij->gj", centred, centred)]
            left_counts, left_totals = (own[levels].reshape(len(batch), -1, 1) for own in (counts, totals))
            if of_short is not None:
                left_counts, left_totals = left_counts - members(present), left_totals - members(centred)
            parts = parts + [ones @ one for one in _sums(left_counts, left_totals)]
        return by_level, parts

    found = list(in_threads(of_groups, _batches(sizes, step), data.size))
    by_level, by_long = (np.concatenate(one, axis=1) for one in zip(*found, strict=True))
    if of_long is not None:
        by_level, by_long = (one.sum(axis=1, keepdims=True) - one for one in (by_level, by_long))
    by_short = members(np.array([*_sums(by_level[0], by_level[1]), *by_level]))
    if of_short is not None:
        by_short = by_short.sum(axis=-1, keepdims=True) - by_short
    n, total, squares = by_short[3:]
    (t_r, r, s_r), (t_c, c, s_c) = (by_long, by_short[:3]) if data.long == 0 else (by_short[:3], by_long)
    t_terms = np.array([total**2 / n, t_r, t_c, squares])
    expected = np.array([[s_r / n, s_c / n, np.ones_like(n)], [n, r, r], [c, n, c], [n, n, n]])

    def by_facet(values: Array) -> Array:
        """Put the axes of the deleted facets first, in the design's order."""
        values = np.moveaxis(values, (-2, -1), (data.long, data.short))
        return values.squeeze(axis=tuple(f for f in (0, 1) if f not in groups))

    return by_facet(t_terms), by_facet(expected), by_facet(total / n)


def _batches(sizes: Array, most: int) -> list[range]:
    """Return runs of groups of one size. Each is a single group, or has no more than `most` levels in all."""
    edges = [0, *(1 + np.flatnonzero(np.diff(sizes))).tolist(), len(sizes)]
    return [
        range(start, min(start + step, end))
        for first, end in pairwise(edges)
        for step in [max(1, most // int(sizes[first]))]
        for start in range(first, end, step)
    ]


def _membership(groups: Array | None, levels: int) -> Callable[[Array], Array]:
    """Return a function that adds up the entries of a last axis by their groups."""
    groups = np.zeros(levels, dtype=np.intp) if groups is None else groups
    if np.array_equal(groups, np.arange(levels)):
        return lambda values: values
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], np.arange(groups.max() + 1))
    return lambda values: np.add.reduceat(values[..., order], starts, axis=-1)


def _sums(counts: Array, totals: Array) -> tuple[Array, Array, Array]:
    """Return each level's part of its T term, of the number of levels, and of the sum of squared counts."""
    return np.square(totals) / np.maximum(counts, 1.0), np.minimum(counts, 1.0), np.square(counts)
