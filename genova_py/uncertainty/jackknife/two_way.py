"""The T terms of a large two-way table with gaps, and their expectations, after deleting groups of levels.

These are the tables of `downdating.py`, made a level of the short facet at a time so that no array is as
large as the data. A facet from which nothing is deleted is one group that stays.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import GridWithGaps
from genova_py.support.array_threads import in_threads


def tables(data: GridWithGaps, groups: Mapping[int, Array]) -> tuple[Array, Array, Array]:
    """Return the T terms, their expectations and the centred mean after each deletion.

    The first axes are the groups of each deleted facet. T(μ) comes before the effects' T terms.
    """
    long, short = FacetSet([data.long]), FacetSet([data.short])
    table = data.grid.T if data.long == 0 else data.grid
    of_long, of_short = groups.get(data.long), groups.get(data.short)
    counts, totals = data.cells(long).counts, data.totals(long)

    def left(*values: Array) -> Array:
        """Return sums over the long facet's levels, without each of its groups in turn."""
        if of_long is None:
            return np.array([[one.sum()] for one in values])
        sums = np.array([np.bincount(of_long, one) for one in values])
        return np.asarray(sums.sum(axis=1, keepdims=True) - sums)

    def of_group(levels: Array) -> tuple[Array, Array]:
        """Return the sums over these levels of the short facet, and over the long one's without them."""
        own_counts, own_totals, own = counts.copy(), totals.copy(), np.zeros(())
        for level in levels:
            present = ~np.isnan(table[level])
            centred = np.where(present, table[level].astype(float) - data.mean, 0.0)
            n, total, squares = left(present.astype(float), centred, np.square(centred))
            own = own + np.array([*_sums(n, total), n, total, squares])
            if of_short is not None:
                own_counts -= present
                own_totals -= centred
        return own, left(*_sums(own_counts, own_totals))

    every = np.arange(data.count(short))
    members = [every] if of_short is None else [every[of_short == k] for k in range(of_short.max() + 1)]
    by_short, by_long = (
        np.stack(one, axis=-1) for one in zip(*in_threads(of_group, members, data.size), strict=True)
    )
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


def _sums(counts: Array, totals: Array) -> tuple[Array, Array, Array]:
    """Return each level's part of its T term, of the number of levels, and of the sum of squared counts."""
    return np.square(totals) / np.maximum(counts, 1.0), np.minimum(counts, 1.0), np.square(counts)
