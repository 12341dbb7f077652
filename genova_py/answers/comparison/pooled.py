"""Errors from the components of the whole G study, for what a pair's own differences cannot show."""

from __future__ import annotations

from typing import Any

import numpy as np

from genova_py.answers.comparison.cells import CellMeans
from genova_py.answers.comparison.error import Components, Error, error_of
from genova_py.answers.comparison.roles import Roles
from genova_py.answers.comparison.sums import Pairs
from genova_py.gstudy import GStudy
from genova_py.gstudy.moments import pooling
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array


def pooled_error(g: GStudy, table: CellMeans, roles: Roles, pairs: Pairs) -> Error:
    """Return the error of the difference between two objects' means, each over all its own cells.

    A component counts as far as the two means weight its cells differently. So the severity of raters is
    error for objects that met different ones.
    """
    weights = [_weight(table, roles, effect, pairs) for effect in g.effects]
    return error_of(_components(g), np.column_stack(weights), roles)


def unseen_error(g: GStudy, table: CellMeans, roles: Roles, pairs: Pairs) -> Error | None:
    """Return the error from the objects' own facets that a study of their differences leaves out, if any.

    A school's pupils, or a model's training runs, shift every question alike. No spread over questions
    shows that.
    """
    weights = np.zeros((len(pairs.level), len(g.effects)))
    for k, effect in enumerate(g.effects):
        sampled = effect & roles.shared & roles.random
        unseen = sampled.product(roles.sizes) * roles.share_of_universe(sampled)
        if unseen and effect.meets(roles.own & roles.random):
            weights[:, k] = unseen * _weight(table, roles, effect, pairs)
    return error_of(_components(g), weights, roles) if weights.any() else None


def _components(g: GStudy) -> Components:
    df = np.maximum(pooling(g.anova, g.effects) @ g.anova.df, 1.0)
    return Components(g.effects, (g.to_random @ g.estimate)[None], g.equations.matrix[None], df[None])


def _shares(table: CellMeans, effect: Effect) -> tuple[Array, Array]:
    """Return the weight that each object's mean gives each of its cells of an effect, and that object."""
    data, both = table.data, effect | table.roles.object
    shares = np.bincount(data.parents(table.roles.design.residual, both), table.score_weights)
    return shares, data.parents(both, table.roles.object)


def _squared_weights(table: CellMeans, effect: Effect) -> Array:
    """Return each column's sum of squared weights on an effect's cells. The origin has none."""
    shares, owners = _shares(table, effect)
    return np.bincount(owners, shares**2, table.origin + 1)


def _cell_weights(table: CellMeans, effect: Effect) -> Any:
    """Return the sparse (objects + 1, cells) weights of an effect's cells in each mean."""
    from scipy.sparse import csr_array

    (shares, owners), data = _shares(table, effect), table.data
    cells = data.parents(effect | table.roles.object, effect)
    return csr_array((shares, (owners, cells)), shape=(table.origin + 1, data.count(effect)))


def _weight_in_a_mean(table: CellMeans, roles: Roles, effect: Effect) -> Array:
    """Return the weight of a component in the error variance of each column's mean."""
    outside = effect - roles.object
    if outside.meets(roles.random):
        squares = _squared_weights(table, effect)
        return np.asarray(np.maximum(squares - roles.share_of_universe(outside), 0.0))
    found = np.zeros(table.origin + 1)
    if outside and roles.design.closure(outside) == outside:
        # Fixed cells are error only as far as an object's weights differ from those of all objects.
        weights = _cell_weights(table, outside).toarray()[:-1]
        found[:-1] = ((weights - weights.mean(axis=0)) ** 2).sum(axis=1)
    return np.where(found > 1e-20, found, 0.0)


def _weight(table: CellMeans, roles: Roles, effect: Effect, pairs: Pairs) -> Array:
    """Return the weight of a component in the error variance of each pair's difference."""
    alone = _weight_in_a_mean(table, roles, effect)
    apart = np.asarray(alone[pairs.level] + alone[pairs.other])
    in_universe_score = effect.meets(roles.varying) and not effect.meets(roles.random)
    if roles.object <= effect or effect <= roles.object or in_universe_score:
        return apart
    if table.data.balanced and not effect.meets(roles.object):  # all objects weigh the cells alike
        return np.where(pairs.other == table.origin, apart, 0.0)
    weights, squares = _cell_weights(table, effect), _squared_weights(table, effect)
    others, index = np.unique(pairs.other, return_inverse=True)
    overlap = (weights @ weights[others].T).toarray()[pairs.level, index]
    both = squares[pairs.level] + squares[pairs.other]
    distance = np.where(both - 2 * overlap > 1e-11 * both, both - 2 * overlap, 0.0)
    return np.where(pairs.other == table.origin, apart, distance)
