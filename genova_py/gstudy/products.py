"""Sums of squares and products of several variables that have the same cells."""

from __future__ import annotations

import numpy as np

from genova_py.gstudy.score_effects import ScoreEffects
from genova_py.model.design.expectation import Array, differences
from genova_py.model.joint_scores import Shared


def sums_of_products(shared: Shared) -> Array:
    """Return the sums of squares and products, (effects of the design, variables, variables)."""
    pattern = shared.pattern
    design = pattern.design
    if pattern.balanced:
        return _by_score_effects(shared)
    t_terms = []
    for effect in design.effects:
        cells = pattern.cells(effect)
        cell_totals = np.array([np.bincount(cells.of, row) for row in shared.means])
        t_terms.append(cell_totals / cells.counts @ cell_totals.T)
    return np.tensordot(differences(design.effects), t_terms, 1)


def _by_score_effects(shared: Shared) -> Array:
    """Return the same for balanced cells, in pieces that stay in the processor's cache."""
    pattern, count = shared.pattern, len(shared.means)
    design = pattern.design
    each = [ScoreEffects(design, pattern.with_scores(own).grid) for own in shared.means]
    sums = np.zeros((len(design.effects), count, count))
    for number, piece in enumerate(each[0].pieces):
        parts = [one.of(piece) for one in each]
        for k, effect in enumerate(design.effects):
            if number == 0 or each[0].largest in effect:
                rows = np.array([own[effect].ravel() for own in parts])
                sums[k] += rows @ rows.T * (pattern.size / pattern.count(effect))
    return sums
