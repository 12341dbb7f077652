"""A G study of each pair's differences, by Henderson's Method 1, and the error variance of their mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.answers.comparison.cells import CellMeans
from genova_py.answers.comparison.error import Components, Error, error_of
from genova_py.answers.comparison.roles import Roles
from genova_py.answers.comparison.sums import Pairs, Sums, pair_sums
from genova_py.model.design import Effect, FacetSet
from genova_py.model.design.expectation import Array, differences, from_t_terms

_SINGULAR = 1e-9


@dataclass(frozen=True)
class Paired:
    """The studies of the pairs' differences. Where a pair is not `estimable`, its components mean nothing."""

    sums: Sums
    components: Components
    estimable: Array

    def error(self, roles: Roles) -> Error:
        """Return the error variance of each mean difference.

        An effect of fixed facets alone is error only as far as gaps have shifted the weights of its cells.
        """
        sums, columns = self.sums, []
        squared_weights = sums.expected[:, 0] / np.maximum(sums.shared, 1.0)[:, None]
        for k, effect in enumerate(sums.effects):
            if effect.meets(roles.random):
                columns.append(np.maximum(squared_weights[:, k] - roles.share_of_universe(effect), 0.0))
            else:
                columns.append(np.broadcast_to(sums.imbalance[:, k], sums.shared.shape))
        return error_of(self.components, np.column_stack(columns), roles)


def difference_effects(roles: Roles, modelled: Sequence[Effect]) -> list[FacetSet]:
    """Return the effects of the shared facets that a difference has: those that interact with the object."""
    found = {effect & roles.shared for effect in modelled if effect.meets(roles.varying)}
    return sorted(filter(None, found), key=FacetSet.sort_key)


def paired(table: CellMeans, effects: Sequence[FacetSet], pairs: Pairs) -> Paired:
    """Return the components of each pair's differences on the cells that both objects have."""
    sums = pair_sums(table, effects, pairs)
    to_sums_of_squares = differences(effects)
    df = (sums.filled - 1) @ to_sums_of_squares.T
    matrix = from_t_terms(effects) @ sums.expected
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=2, keepdims=True), _SINGULAR)
    scaled /= np.maximum(np.abs(scaled).max(axis=1, keepdims=True), _SINGULAR)
    estimable = (df.min(axis=1) >= 1) & (np.abs(np.linalg.det(scaled)) ** (1 / len(effects)) > 1e-4)
    matrix[~estimable] = np.eye(len(effects))
    squares = sums.t_terms @ to_sums_of_squares.T
    estimates = (np.linalg.inv(matrix) @ squares[:, :, None])[:, :, 0]
    components = Components(sums.effects, estimates, matrix, np.maximum(df, 1.0))
    return Paired(sums, components, np.broadcast_to(estimable, sums.shared.shape))
