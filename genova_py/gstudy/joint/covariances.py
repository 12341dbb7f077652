"""Covariance components by moments: Henderson's equations with products in place of squares.

Each variable is averaged over its unlinked facets, and a pair of variables is analysed on the cells that both
have. Pairs that share the same cells are solved together.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from genova_py.gstudy.anova import Anova, analyse
from genova_py.gstudy.estimable import dependent_effects
from genova_py.gstudy.moments import Equations, henderson, pooling
from genova_py.gstudy.products import sums_of_products
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores, Shared, renumbered

Pair = tuple[int, int]


@dataclass(frozen=True)
class Products:
    """The analysis of some pairs of variables on the cells that they share, in the linked design.

    `sums` is (effects of that design, variables, variables), the variables being those in `variables`.
    `effects` is the model, and `equations` are Henderson's for it; of them only the coefficients matter.
    """

    variables: tuple[int, ...]
    pairs: tuple[Pair, ...]
    shared: Shared
    effects: tuple[Effect, ...]
    anova: Anova
    equations: Equations
    sums: Array

    @property
    def places(self) -> tuple[Array, Array]:
        """Return the rows and columns at which the pairs stand in `sums`."""
        rows, columns = np.array([[self.variables.index(v) for v in pair] for pair in self.pairs]).T
        return rows, columns

    def components(self) -> Array:
        """Return the all-random covariance components, (model effects, variables, variables)."""
        return np.tensordot(self.equations.inverse() @ pooling(self.anova, self.effects), self.sums, 1)


def linked_model(whole: Design, linked: FacetSet, effects: Sequence[Effect]) -> tuple[Effect, ...]:
    """Return the model's linked effects in the linked design, whose residual is there even if omitted."""
    kept = {renumbered(effect, linked) for effect in effects if effect <= linked}
    design = whole.without(whole.residual - linked)
    return tuple(effect for effect in design.effects if effect in kept or effect == design.residual)


def _pairs_by_cells(scores: JointScores) -> list[list[Pair]]:
    """Return every pair of variables, grouped by the cells that the two share."""
    pairs = list(combinations(range(len(scores.names)), 2))
    if scores.complete:
        return [pairs]
    held = [np.packbits(scores.held(v)) for v in range(len(scores.names))]
    groups: dict[bytes, list[Pair]] = {}
    for v, u in pairs:
        groups.setdefault((held[v] & held[u]).tobytes(), []).append((v, u))
    return list(groups.values())


def analyse_pairs(scores: JointScores, effects: Sequence[Effect]) -> tuple[list[Products], list[Pair]]:
    """Return the analyses of the pairs of variables, and the pairs that share too few cells for one."""
    model, found, unsolved = linked_model(scores.design, scores.linked, effects), [], []
    for pairs in _pairs_by_cells(scores):
        variables = tuple(sorted({v for pair in pairs for v in pair}))
        shared = scores.shared(variables)
        if shared is not None:
            anova = analyse(shared.pattern.with_scores(shared.means[0]), model)
            equations = henderson(anova, model)
            if np.abs(equations.matrix).max() > 1e-9 and not dependent_effects(equations.matrix, model):
                sums = sums_of_products(shared)
                found.append(Products(variables, tuple(pairs), shared, model, anova, equations, sums))
                continue
        unsolved += pairs
    return found, unsolved
