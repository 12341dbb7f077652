"""The T terms of every pair's differences, and their expectations, from products of the objects' columns.

For objects a and b with scores x and indicators m, the differences are m_a m_b (x_a - x_b). Their total over
any set of cells is Σ x_a m_b - Σ m_a x_b, so no table of differences is ever formed.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from genova_py.answers.comparison.cells import CellMeans
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.design.expectation import Array

_BLOCK = 2**20  # the most numbers in one product of tables with gaps, unless one object needs more
_ROUNDING = 1e-13  # a result this far below the sums that it is the difference of is rounding error


class Pairs(NamedTuple):
    """Pairs of columns of `CellMeans`. A difference is the level's score minus the other's."""

    level: Array
    other: Array

    def select(self, chosen: Array) -> Pairs:
        return Pairs(self.level[chosen], self.other[chosen])


@dataclass(frozen=True)
class Sums:
    """What a G study of each pair's differences needs, on the cells that both objects have.

    The first axis is the pairs; in `filled`, `expected` and `imbalance` it has length 1 where all objects
    have the same cells. `expected[:, a, b]` is the coefficient of σ²(b) in E T(a), with the mean as row 0.
    """

    effects: tuple[FacetSet, ...]
    shared: Array  # (pairs,) cells that both have
    difference: Array  # (pairs,) the mean difference on them
    t_terms: Array  # (pairs, effects), less T(μ)
    filled: Array  # (pairs, effects) cells of the effect that hold a difference
    expected: Array  # (pairs, 1 + effects, effects)
    imbalance: Array  # (pairs, effects) Σ (a cell's weight in the mean - its weight with no gaps)²


def _products(left: Array, right: Array, pairs: Pairs) -> Array:
    """Return Σ left[:, level] · right[:, other] for each pair, from one matrix product."""
    others, index = np.unique(pairs.other, return_inverse=True)
    if 2 * len(others) > right.shape[1]:
        return np.asarray((left.T @ right)[pairs.level, pairs.other])
    return np.asarray((left.T @ right[:, others])[pairs.level, index])


def _less(first: Array, second: Array, scale: Array) -> Array:
    """Return first - second, as exactly 0 where that is rounding error in sums as large as `scale`."""
    difference = first - second
    return np.where(np.abs(difference) > _ROUNDING * scale, difference, 0.0)


def _adder(parents: Array, weights: Array | None = None) -> Any:
    """Return the sparse matrix that adds rows up by their parents, once for each column of `weights`."""
    from scipy.sparse import csr_array

    weights = np.ones((len(parents), 1)) if weights is None else weights
    rows, columns = np.nonzero(weights)
    count = int(parents.max()) + 1
    shape = count * weights.shape[1], len(parents)
    return csr_array((weights[rows, columns], (columns * count + parents[rows], rows)), shape=shape)


def _divide(above: Array, counts: Array) -> Array:
    """Divide by counts of cells. Where a count is 0, so is what it divides."""
    return np.asarray(above / np.maximum(counts, 1.0))


class _Margins:
    """Totals and counts over the cells of each set of shared facets between the mean and the single cell."""

    def __init__(self, table: CellMeans, effects: Sequence[FacetSet]) -> None:
        self.effects, self.finest = effects, table.roles.shared
        self.middle = list(dict.fromkeys(a | b for a in effects for b in effects if a | b != self.finest))
        self.adders = {
            (inner, outer): _adder(table.parents(inner, outer))
            for outer in self.middle
            for inner in (*self.middle, self.finest)
            if outer < inner
        }
        self.parents = {e: table.parents(self.finest, e) for e in self.middle}
        self.whole = {e: np.bincount(parents)[:, None] * 1.0 for e, parents in self.parents.items()}

    def pattern(self, counts: Mapping[FacetSet, Array], shared: Array) -> tuple[Array, Array, Array]:
        """Return `filled`, `expected` and `imbalance` from each middle margin's (cells, pairs) counts."""
        filled = {e: np.count_nonzero(n, axis=0) for e, n in counts.items()}
        filled |= {NO_FACETS: np.ones(len(shared)), self.finest: shared}

        def coefficient(outer: FacetSet, inner: FacetSet) -> Array:
            if inner == outer:
                return shared
            if inner == self.finest:
                return np.asarray(filled[outer])
            if not outer:
                return _divide((counts[inner] ** 2).sum(axis=0), shared)
            return np.asarray(_divide(self.adders[inner, outer] @ counts[inner] ** 2, counts[outer]).sum(0))

        def imbalance(effect: FacetSet) -> Array:
            if effect == self.finest:
                return np.zeros(len(shared))
            whole = self.whole[effect] * (counts[effect] > 0)
            return np.asarray(((_divide(counts[effect], shared) - _divide(whole, whole.sum(0))) ** 2).sum(0))

        expected = [[coefficient(a, a | b) for b in self.effects] for a in (NO_FACETS, *self.effects)]
        return (
            np.array([filled[e] for e in self.effects], dtype=float).T,
            np.array(expected, dtype=float).transpose(2, 0, 1),
            np.array([imbalance(e) for e in self.effects]).T,
        )

    def with_gaps(self, values: Array, present: Array, pairs: Pairs) -> Iterator[tuple[Array, Any, Any]]:
        """Yield the indices of some pairs, and their totals and counts in each margin, until all are done."""
        values, present = np.ascontiguousarray(values), np.ascontiguousarray(present)
        others, index = np.unique(pairs.other, return_inverse=True)
        order = np.argsort(index, kind="stable")
        step = max(1, _BLOCK // values.size)
        starts = range(0, len(others), step)
        for start, chosen in zip(
            starts, np.split(order, np.searchsorted(index[order], starts[1:])), strict=True
        ):
            block, places = (
                others[start : start + step],
                (index[chosen] - start, slice(None), pairs.level[chosen]),
            )
            totals, counts = {}, {}
            for effect in self.middle:
                has, scores = (_adder(self.parents[effect], one[:, block]) for one in (present, values))
                shape = len(block), -1, values.shape[1]
                totals[effect] = (has @ values - scores @ present).reshape(shape)[places].T
                counts[effect] = (has @ present).reshape(shape)[places].T
            yield chosen, totals, counts


def pair_sums(table: CellMeans, effects: Sequence[FacetSet], pairs: Pairs) -> Sums:
    """Return the sums for these effects of the shared facets, of which the last holds them all."""
    # Taking out each object's mean changes no sum of squares, and keeps the products small.
    values = table.values - table.means
    margins = _Margins(table, effects)
    if table.counts.min() == len(values):
        return _complete(table, values, margins, pairs)
    return _incomplete(table, values * table.present, margins, pairs)


def _complete(table: CellMeans, values: Array, margins: _Margins, pairs: Pairs) -> Sums:
    """Return the sums where every object has every cell: each T term is a distance in one Gram matrix."""

    def t_term(scaled: Array) -> Array:
        lengths = np.einsum("co,co->o", scaled, scaled)
        both = lengths[pairs.level] + lengths[pairs.other]
        return _less(both, 2 * _products(scaled, scaled, pairs), scale)

    squares = np.einsum("co,co->o", values, values) + _ROUNDING * len(values) * table.means**2
    scale = squares[pairs.level] + squares[pairs.other]
    t_terms = [
        t_term(margins.adders[margins.finest, e] @ values / np.sqrt(margins.whole[e]))
        for e in margins.effects[:-1]
    ]
    cells = float(len(values))
    return Sums(
        tuple(margins.effects),
        np.full(len(pairs.level), cells),
        _less(table.means[pairs.level], table.means[pairs.other], np.sqrt(scale / cells)),
        np.column_stack([*t_terms, t_term(values)]),
        *margins.pattern(margins.whole, np.array([cells])),
    )


def _incomplete(table: CellMeans, values: Array, margins: _Margins, pairs: Pairs) -> Sums:
    """Return the sums where each pair has its own cells."""
    present, squared, effects = table.present, values**2, margins.effects
    shared = _products(present, present, pairs)
    total = _products(values, present, pairs) - _products(present, values, pairs)
    squares = _products(squared, present, pairs) + _products(present, squared, pairs)
    scale = squares + _ROUNDING * shared * (table.means[pairs.level] ** 2 + table.means[pairs.other] ** 2)
    t_terms = np.empty((len(shared), len(effects)))
    t_terms[:, -1] = squares - 2 * _products(values, values, pairs)
    if not margins.middle:
        filled, expected, imbalance = margins.pattern({}, shared)
    else:
        filled, imbalance = np.empty_like(t_terms), np.empty_like(t_terms)
        expected = np.empty((len(shared), len(effects) + 1, len(effects)))
        for chosen, totals, counts in margins.with_gaps(values, present, pairs):
            for k, effect in enumerate(effects[:-1]):
                t_terms[chosen, k] = _divide(totals[effect] ** 2, counts[effect]).sum(axis=0)
            filled[chosen], expected[chosen], imbalance[chosen] = margins.pattern(counts, shared[chosen])
    offset = table.means[pairs.other] - table.means[pairs.level]
    return Sums(
        tuple(effects),
        shared,
        _less(_divide(total, shared), offset, np.sqrt(_divide(scale, shared))),
        _less(t_terms, _divide(total**2, shared)[:, None], scale[:, None]),
        filled,
        expected,
        imbalance,
    )
