"""The jackknife of all the variables' parameters at once.

A level of a linked facet is taken out of every variable together. A level of an unlinked facet is one
variable's, so each variable has terms of its own for those. The terms and their weights are the usual ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genova_py.gstudy.joint.covariances import Products
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.uncertainty.distributions import stream
from genova_py.uncertainty.jackknife import downdating
from genova_py.uncertainty.jackknife.slices import Slices
from genova_py.uncertainty.jackknife.variance import Jackknife
from genova_py.uncertainty.joint import blocks
from genova_py.uncertainty.joint.deletions import Block, by_downdating, by_slices
from genova_py.uncertainty.joint.targets import Linear, Parameters

_MOST_ROWS = 2e6  # parameters times deletions in one term; past it, levels are sampled or grouped
_TABLE_WORK = 3e7  # numbers tabled for the downdating of one term
_FEWEST_SAMPLED, _FEWEST_GROUPS = 2000, 30


class Term(NamedTuple):
    """One term's covariance of some linear forms, and the degrees of freedom of each deleted facet."""

    covariance: Array
    df: list[int]
    pseudo_values: int


class _Rows(NamedTuple):
    """The deleted facets' interaction in some parameters, scaled so that its squares sum to a variance."""

    row_of: Array  # (all parameters,) each one's row, or -1 where no deletion moves it
    values: Array  # (rows, deletions)
    df: list[int]
    pseudo_values: int

    def term(self, linear: Linear, weight: float) -> Term:
        rows = self.row_of[linear.places]
        moved = linear.forms[:, rows >= 0] @ self.values[rows[rows >= 0]]
        return Term(weight * moved @ moved.T, self.df, self.pseudo_values)


class JointJackknife:
    """Computes deletions when first needed. `thinned` says that some were sampled or grouped."""

    def __init__(self, g: JointGStudy, scores: JointScores, seed: int) -> None:
        self.g, self.scores, self.seed, self.numbers = g, scores, seed, Parameters(g)
        self.thinned = False
        self._rows: dict[tuple[FacetSet, int | None], _Rows] = {}
        self._slices: dict[int, list[Slices]] = {}

    def terms(self, linear: Linear, each: Sequence[Jackknife], variables: Sequence[int]) -> list[Term] | None:
        """Return the terms for forms in these variables' parameters, or None if a deletion confounds effects.

        `each` are those variables' own jackknives, which say what is deleted.
        """
        found, linked = [], self.g.linked
        everywhere = set.intersection(*({term.deleted for term in one.terms} for one in each))
        for term in each[0].terms:
            if term.deleted <= linked and term.deleted in everywhere:
                found.append(self._rows_of(term.deleted, None).term(linear, term.weight))
        unlinked: dict[FacetSet, list[Term]] = {}
        for variable, one in zip(variables, each, strict=True):
            for term in (term for term in one.terms if not term.deleted <= linked):
                own = self._rows_of(term.deleted, variable).term(linear, term.weight)
                unlinked.setdefault(term.deleted, []).append(own)
        found += [_pooled(terms, [f not in linked for f in deleted]) for deleted, terms in unlinked.items()]
        return None if not found or any(np.isnan(term.covariance).any() for term in found) else found

    @cached_property
    def _linked_blocks(self) -> list[tuple[Block, int | Products]]:
        """The blocks that hold every parameter once, each with the variable or the pairs that it is of."""
        g, whole = self.g, self.scores.complete and not self.scores.unlinked
        own = [(blocks.of_variable(g, self.numbers, v), v) for v in range(0 if whole else len(g.names))]
        return [*own, *((blocks.of_pairs(g, self.numbers, group, whole), group) for group in g.products)]

    def _rows_of(self, deleted: FacetSet, variable: int | None) -> _Rows:
        if (deleted, variable) not in self._rows:
            nests = {f: blocks.nests_of_levels(self.scores, f, variable) for f in deleted}
            sliced = variable is None and self.scores.alike and not self.g.design.nesting(deleted)
            tables = self._sliced(deleted, nests) if sliced else self._downdated(deleted, nests, variable)
            places, table = (np.concatenate(part) for part in zip(*tables, strict=True))
            for axis, f in enumerate(deleted, 1):
                _centre(table, axis, nests[f], sampled=sliced)
            row_of = np.full(self.numbers.count, -1)
            row_of[places] = np.arange(len(places))
            df = [len(own) - len(np.unique(own)) for own in nests.values()]
            count = math.prod(map(len, nests.values()))
            self._rows[deleted, variable] = _Rows(row_of, table.reshape(len(table), -1), df, count)
        return self._rows[deleted, variable]

    def _own_facets(self, deleted: FacetSet, source: int | Products) -> list[int]:
        """Return the deleted facets as a block's pattern numbers them."""
        return list(deleted if isinstance(source, int) else self.scores.in_linked_design(deleted))

    def _sliced(self, deleted: FacetSet, nests: Mapping[int, Array]) -> Iterator[tuple[Array, Array]]:
        """Yield each block's rows for balanced data. Of very many levels of a facet, a sample is deleted."""
        levels, most = [len(own) for own in nests.values()], max(map(len, nests.values()))
        # Only a pattern's largest facet can be sampled, and all patterns must agree on it.
        largest = all(sorted(one.shape)[-2] < most == max(one.shape) for one in self.scores.each)
        step = math.ceil(self.numbers.count * math.prod(levels) / _MOST_ROWS) if largest else 1
        step = max(1, min(step, math.prod(levels) // _FEWEST_SAMPLED, most // _FEWEST_GROUPS))
        self.thinned |= step > 1
        for k, (block, source) in enumerate(self._linked_blocks):
            if k not in self._slices:
                self._slices[k] = [
                    Slices(block.pattern.with_scores(own), block.effects) for own in block.scores
                ]
            yield by_slices(block, self._slices[k], FacetSet(self._own_facets(deleted, source)), step)

    def _downdated(
        self, deleted: FacetSet, nests: Mapping[int, Array], variable: int | None
    ) -> Iterator[tuple[Array, Array]]:
        """Yield each block's rows for any data. Very many levels of a facet are deleted in groups."""
        if variable is None:
            parts = self._linked_blocks
        else:
            parts = [(blocks.with_the_others(self.g, self.scores, self.numbers, variable), variable)]
        widths = self._widths(deleted, {f: len(own) for f, own in nests.items()}, parts)
        groups = {f: self._groups(f, nests[f], widths[f]) for f in deleted}
        for block, source in parts:
            facets = dict(zip(deleted, self._own_facets(deleted, source), strict=True))
            own = {
                facets[f]: groups[f]
                if variable is not None
                else groups[f][blocks.joint_levels(self.scores, f, source)]
                for f in deleted
            }
            yield by_downdating(block, own, {facets[f]: widths[f] for f in deleted})

    def _widths(
        self, deleted: FacetSet, levels: dict[int, int], parts: Sequence[tuple[Block, int | Products]]
    ) -> dict[int, int]:
        """Return into how many groups each facet's levels are dealt: one for each, if the work allows."""

        def too_much(widths: Mapping[int, int]) -> bool:
            work = rows = 0.0
            for block, source in parts:
                own = dict(zip(self._own_facets(deleted, source), widths.values(), strict=True))
                work += downdating.work(block.pattern, block.effects, own) * (1 + len(block.pairs[0]) / 10)
                rows += block.places.size * math.prod(widths.values())
            return work > _TABLE_WORK or rows > _MOST_ROWS

        widths = levels
        while max(widths.values()) > _FEWEST_GROUPS and too_much(widths):
            most = max(_FEWEST_GROUPS, int(0.8 * max(widths.values())))
            widths = {f: min(count, most) for f, count in widths.items()}
        self.thinned |= widths != levels
        return widths

    def _groups(self, facet: int, nests: Array, width: int) -> Array:
        """Return each level's group. Every group is a fair part of every nest."""
        if width == len(nests):
            return np.arange(width)
        shuffled = stream(self.seed, "groups", self.g.design.facets[facet]).random(len(nests))
        return np.argsort(np.lexsort((shuffled, nests))) % width


def _centre(table: Array, axis: int, nests: Array, sampled: bool) -> None:
    """Centre a table along a deleted facet, within its nests, and scale it as the jackknife does.

    The axis holds every level, or else groups of them or a sample.
    """
    along = np.moveaxis(table, axis, -1)
    width = along.shape[-1]
    count = len(nests) if sampled else width
    sizes = np.bincount(nests) if width == len(nests) else np.array([width])
    means = np.add.reduceat(along, np.cumsum(sizes) - sizes, axis=-1) / sizes
    along -= means if len(sizes) == 1 else np.repeat(means, sizes, axis=-1)
    along *= (count - 1) / math.sqrt(count * (width - len(sizes)))


def _pooled(terms: Sequence[Term], unlinked: Sequence[bool]) -> Term:
    """Return the sum of the variables' own terms for one set of facets.

    The degrees of freedom of an unlinked facet add up as far as the terms are equally large (Satterthwaite).
    """
    variances = np.abs([np.diag(term.covariance) for term in terms])
    shares = (variances / np.maximum(variances.sum(axis=0), np.finfo(float).tiny)).sum(axis=1) + 1e-12
    shares, each = shares / shares.sum(), np.array([term.df for term in terms])
    df = np.where(unlinked, 1 / (shares**2 @ (1 / each)), each.min(axis=0))
    covariance = np.sum([term.covariance for term in terms], axis=0)
    return Term(covariance, [round(one) for one in df], sum(term.pseudo_values for term in terms))
