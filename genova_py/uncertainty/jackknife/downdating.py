"""Henderson's estimates from any data with one group of levels deleted from each of some facets.

Every count and total is tabled by cell and by the groups of the deleted facets. What remains after a deletion
is a margin less one entry, so all deletions come from a few passes over the scores and one small solve each.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.gstudy.moments import Equations
from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.grids import GridWithGaps
from genova_py.model.observations import Observations
from genova_py.uncertainty.jackknife import two_way


def work(data: Observations, effects: Sequence[Effect], groups: Mapping[int, int]) -> float:
    """Return roughly how many numbers the tables for these numbers of groups hold."""
    tables = sum(
        data.count(e) * math.prod(n for f, n in groups.items() if f not in e) * 2 ** len(e)
        for e in (NO_FACETS, *data.design.effects[:-1])
    )
    return tables + math.prod(groups.values()) * 3 * (len(effects) + 3) ** 2


def estimates(
    data: Observations, effects: Sequence[Effect], equations: Equations, groups: Mapping[int, Array]
) -> Array:
    """Return the components and the centred mean with each combination of groups deleted.

    The result is (components + 1, groups of each facet), and NaN where a deletion leaves effects confounded.
    `groups[f]` gives the group of each level of f.
    """
    if isinstance(data, GridWithGaps) and len(effects) == 3:
        t_terms, expected, mean = two_way.tables(data, groups)
        return np.concatenate([_solved(equations, t_terms[None], expected)[0], mean[None]])
    widths, itself = {f: int(own.max()) + 1 for f, own in groups.items()}, np.zeros(1, dtype=np.intp)
    components, mean = products(data, effects, equations, groups, widths, [data.centred], (itself, itself))
    return np.concatenate([components[0], mean])


def products(
    data: Observations,
    effects: Sequence[Effect],
    equations: Equations,
    groups: Mapping[int, Array],
    widths: Mapping[int, int],
    scores: Sequence[Array],
    pairs: tuple[Array, Array],
) -> tuple[Array, Array]:
    """Return the same for several centred scores in the cells of `data`, with `widths` groups of each facet.

    The covariance components of some `pairs` of them are (pairs, components, groups of each facet), and the
    means (scores, groups of each facet).
    """
    t_terms, expected, means = _tables(data, effects, groups, widths, scores, pairs)
    return _solved(equations, t_terms, expected), means


def _solved(equations: Equations, t_terms: Array, expected: Array) -> Array:
    """Return (sets, components, deletions...) from sets of T terms, (sets, deletions..., effects + 1)."""
    # Scaled by the whole data's solution, each matrix is near the identity unless the deletion ruins it.
    scaled = equations.inverse() @ equations.weights
    matrices = scaled @ expected
    singular = np.linalg.slogdet(matrices)[0] == 0
    matrices[singular] = np.eye(len(scaled))
    inverses = np.linalg.inv(matrices)
    solved = np.einsum("...ab,s...b->sa...", inverses, t_terms @ scaled.T)
    solved[:, :, singular | (np.abs(inverses).max(axis=(-2, -1)) > 1e8)] = np.nan
    return np.asarray(solved)


def _tables(
    data: Observations,
    effects: Sequence[Effect],
    groups: Mapping[int, Array],
    widths: Mapping[int, int],
    columns: Sequence[Array],
    pairs: tuple[Array, Array],
) -> tuple[Array, Array, Array]:
    """Return each pair's T terms, their expectations and each column's centred mean after each deletion."""
    design, residual = data.design, data.design.residual
    facets = sorted(groups)
    deleted = FacetSet(facets)
    indices: dict[tuple[Effect, Effect], Array] = {}

    def remaining(table: Array, inner: Effect, outer: Effect) -> Array:
        """Sum (cells of inner, groups of the facets it lacks) into the cells of outer, less each group in
        turn."""
        if inner == outer:
            return table
        shape = [data.count(outer), *(1 if f in outer else widths[f] for f in facets)]
        if (inner, outer) not in indices:
            index = data.parents(inner, outer).reshape(-1, *[1] * len(facets))
            for axis, f in enumerate(facets, 1):
                if f not in inner:
                    own = np.arange(widths[f]).reshape([-1 if k == axis else 1 for k in range(len(shape))])
                    index = index * widths[f] + own
                elif f not in outer:
                    own = groups[f][data.parents(inner, design.main(f))].reshape(-1, *[1] * len(facets))
                    index = index * widths[f] + own
            indices[inner, outer] = index.ravel()
        found = np.bincount(indices[inner, outer], table.ravel(), math.prod(shape)).reshape(shape)
        for f in deleted & inner - outer:
            np.subtract(found.sum(axis=1 + facets.index(f), keepdims=True), found, out=found)
        return found

    model = (NO_FACETS, *effects)
    ones = data.cells(residual).counts.reshape(-1, *[1] * len(facets))
    counts = {e: remaining(ones, residual, e) for e in {a | b for a in model for b in model}}
    scores = remaining(ones, residual, NO_FACETS)[0]
    t_terms = np.empty((len(pairs[0]), *scores.shape, len(model)))
    expected = np.empty((*scores.shape, len(model), len(effects)))
    for row, outer in enumerate(model):
        per_score = np.maximum(counts[outer], 1.0)
        np.reciprocal(per_score, out=per_score)
        totals = [remaining(column.reshape(ones.shape), residual, outer) for column in columns]
        for k, (first, second) in enumerate(zip(*pairs, strict=True)):
            t_terms[k, ..., row] = remaining(totals[first] * totals[second] * per_score, outer, NO_FACETS)[0]
        if not outer:
            means = np.array([(own * per_score)[0] for own in totals])
        del totals  # these tables set the peak of a large sparse run's memory
        sums = {outer: scores}
        for union in {outer | e for e in effects} - {outer}:
            squares = counts[outer] if union == residual else remaining(counts[union] ** 2, union, outer)
            sums[union] = remaining(squares * per_score, outer, NO_FACETS)[0]
            del squares
        for column, effect in enumerate(effects):
            expected[..., row, column] = sums[outer | effect]
        for key in [key for key in indices if outer and key[1] == outer]:
            del indices[key]
    return t_terms, expected, means
