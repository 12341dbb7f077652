"""A quick measure of how far main effects have leaked into the moment estimates of the interactions.

On unbalanced data, Henderson's Method 1 takes out of each sum of squares what the other effects add to it on
average. What they add in fact is far from that when severe raters get weak candidates, or when one component
dwarfs the rest. Scores that are just a sum of main effects show it: their interactions should be zero.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from genova_py.errors import GenovaError
from genova_py.gstudy.anova import analyse, cell_totals
from genova_py.gstudy.estimable import check_equations
from genova_py.gstudy.moments import Equations, henderson
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_SWEEPS = 8
_MOST_SCORES = 100_000  # of more, a sample is taken


def leakage(data: Observations, effects: Sequence[Effect], equations: Equations) -> float:
    """Return what leaked into the interactions and the residual, as a share of their variance.

    `equations` are Henderson's for these data.
    """
    design = data.design
    is_main = np.array([len(design.primary(e)) == 1 and e != design.residual for e in effects])
    if data.size > _MOST_SCORES:
        data = _sample(data)
        equations = henderson(analyse(data, effects), effects)
        try:
            check_equations(design, equations.matrix, effects)
        except GenovaError:
            return 0.0
    estimates = equations.solve()
    noise = max(estimates[~is_main].sum(), 0.0)
    # Full shrinkage makes the fitted effects' errors covary one way, and none the other way.
    ridges = {
        e: noise / (2 * v) for e, v, main in zip(effects, estimates, is_main, strict=True) if main and v > 0
    }
    if len(ridges) < 2:
        return 0.0
    additive = data.with_scores(_sum_of_effects(data, ridges))
    t_terms = [(cell_totals(additive, e) ** 2 / data.cells(e).counts).sum() for e in effects]
    leaked = equations.inverse() @ equations.weights[:, 1:] @ t_terms
    clean = np.maximum(estimates - leaked, 0.0)[~is_main].sum()
    return float(np.abs(leaked[~is_main]).sum() / max(clean, 1e-9 * np.abs(estimates).sum()))


def _sample(data: Observations) -> Observations:
    """Return the scores of evenly spaced levels of the facet that has most."""
    main = max(
        map(data.design.main, data.design.residual), key=lambda e: (e != data.design.residual, data.count(e))
    )
    chosen = np.arange(data.count(main)) % math.ceil(2 * data.size / _MOST_SCORES) == 0
    return data.select(np.flatnonzero(chosen[data.cells(main).of]))


def _sum_of_effects(data: Observations, ridges: dict[Effect, float]) -> Array:
    """Return the scores that an additive model fits, taking each effect in turn from what the rest leave."""
    left = data.centred.copy()
    fitted = {effect: np.zeros(data.count(effect)) for effect in ridges}
    for _ in range(_SWEEPS):
        for effect, ridge in ridges.items():
            cells = data.cells(effect)
            step = (np.bincount(cells.of, left) - ridge * fitted[effect]) / (cells.counts + ridge)
            fitted[effect] += step
            left -= step[cells.of]
    return data.centred - left
