"""Sums of products with levels deleted: the jackknife's tables for several scores on the same cells."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from genova_py.gstudy.moments import Equations
from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.uncertainty.jackknife import downdating
from genova_py.uncertainty.jackknife.slices import Slices


class Block(NamedTuple):
    """Some scores on one pattern of cells, and the parameters that their products estimate."""

    pattern: Observations
    effects: Sequence[Effect]
    equations: Equations  # Henderson's, for the pattern
    scores: Sequence[Array]  # each centred
    pairs: tuple[Array, Array]  # the indices in `scores` of the two factors of each product
    to_parameters: Array  # (pairs, rows, effects): from a product's all-random components to parameters
    places: Array  # (pairs, rows): which parameters those are, or -1 for none
    means: Array  # (scores,): the parameter that each score's mean is, or -1

    def rows(self, components: Array, means: Array) -> tuple[Array, Array]:
        """Return the parameters' places, and their values after each deletion.

        `components` is (pairs, effects, deletions...), and `means` is (scores, deletions...).
        """
        values = self.to_parameters @ components.reshape(*components.shape[:2], -1)
        places = np.concatenate([self.places.ravel(), self.means])
        table = np.concatenate([values.reshape(-1, *means.shape[1:]), means])
        return places[places >= 0], table[places >= 0] if places.min() < 0 else table


def by_downdating(
    block: Block, groups: Mapping[int, Array], widths: Mapping[int, int]
) -> tuple[Array, Array]:
    """Return a block's rows for any data, with one of so many groups of levels deleted from each facet."""
    return block.rows(
        *downdating.products(
            block.pattern, block.effects, block.equations, groups, widths, block.scores, block.pairs
        )
    )


def by_slices(block: Block, each: Sequence[Slices], deleted: FacetSet, step: int) -> tuple[Array, Array]:
    """Return a block's rows for balanced data, but for terms that do not depend on all the deleted levels.

    `each` has the scores' slices. Of the largest facet, only one level in every `step` is deleted.
    """
    first = each[0]
    if first.largest in deleted:
        pieces = [slice(cut.start * step, cut.stop * step, step) for cut in first.cuts()]
        pieces = [piece for piece in pieces if piece.start < first.shape[first.largest]]
        terms = [_terms(each, block.pairs, deleted, piece) for piece in pieces]
        products, means = (np.concatenate(part, axis=-1) for part in zip(*terms, strict=True))
    else:
        products, means = _terms(each, block.pairs, deleted, first.cuts()[0])
        growing = np.array([first.largest in effect for effect in first.design.effects])
        for piece in first.cuts()[1:]:
            products[:, growing] += _terms(each, block.pairs, deleted, piece)[0][:, growing]
    matrix = first.matrix(deleted) * first.factors(deleted)
    components = matrix[:-1, :-1] @ products.reshape(*products.shape[:2], -1)
    places, table = block.rows(components, means * matrix[-1, -1])
    order = np.argsort([f for f in first.axes if f in deleted])
    return places, table.transpose(0, *(1 + order))


def _terms(
    each: Sequence[Slices], pairs: tuple[Array, Array], deleted: FacetSet, piece: slice
) -> tuple[Array, Array]:
    """Return one piece's products of score effects after each deletion, and its means.

    They are (pairs, effects, deleted levels...) and (scores, deleted levels...).
    """
    first, own = each[0], [one.scores.of(piece) for one in each]
    parts = {effect: np.array([one[effect] for one in own]) for effect in own[0]}
    kept = [axis for axis, f in enumerate(first.axes, 1) if f in deleted]
    rest = [axis for axis, f in enumerate(first.axes, 1) if f not in deleted]
    shape = [parts[first.design.residual].shape[axis] for axis in kept]
    found = np.empty((len(pairs[0]), len(first.design.effects), math.prod(shape)))
    known: dict[tuple[Effect, FacetSet], Array] = {}
    for k, effect in enumerate(first.design.effects):
        moved = first.moved_effect(effect, deleted - effect, parts, known)
        if effect <= deleted:
            flat = moved.reshape(len(each), -1)
            np.multiply(flat[pairs[0]], flat[pairs[1]], out=found[:, k])
        else:
            stack = np.ascontiguousarray(moved.transpose(*kept, 0, *rest)).reshape(
                math.prod(shape), len(each), -1
            )
            found[:, k] = (stack @ stack.swapaxes(1, 2))[:, pairs[0], pairs[1]].T
    means = first.moved_effect(NO_FACETS, deleted, parts, known).reshape(len(each), *shape)
    return found.reshape(*found.shape[:2], *shape), means
