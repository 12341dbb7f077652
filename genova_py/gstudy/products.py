"""Sums of squares and products of several variables that have the same cells."""

from __future__ import annotations

import numpy as np

from genova_py.gstudy.score_effects import margins, score_effect
from genova_py.model.design.expectation import Array, differences
from genova_py.model.joint_scores import Shared


def sums_of_products(shared: Shared) -> Array:
    """Return the sums of squares and products, (effects of the design, variables, variables)."""
    pattern, count = shared.pattern, len(shared.means)
    design = pattern.design
    if pattern.balanced:
        table = shared.means.reshape(count, *(pattern.shape[f] for f in design.order))
        totals = margins(design, table.transpose(0, *(1 + np.argsort(design.order))))
        parts = (score_effect(design, totals[effect], effect).reshape(count, -1) for effect in design.effects)
        return np.array([part @ part.T * (part.size / table.size) for part in parts])
    t_terms = []
    for effect in design.effects:
        cells = pattern.cells(effect)
        cell_totals = np.array([np.bincount(cells.of, row) for row in shared.means])
        t_terms.append(cell_totals / cells.counts @ cell_totals.T)
    return np.tensordot(differences(design.effects), t_terms, 1)
