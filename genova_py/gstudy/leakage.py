"""A quick look at how far main effects have leaked into the moment estimates of the interactions.

On unbalanced data, Henderson's Method 1 takes out of each sum of squares what the other effects add to it on
average. What they add in fact is far from that when severe raters get weak candidates, or when one component
dwarfs the rest. Scores that are just a sum of main effects show it: their interactions should be zero.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError
from genova_py.gstudy.anova import analyse, cell_totals
from genova_py.gstudy.estimable import check_equations
from genova_py.gstudy.moments import Equations, henderson
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_MOST_SCORES = 30_000  # of more, a sample is taken
_SWEEPS = 8
_NEGLIGIBLE = 0.06  # a leak's share of the interactions' variance
_DWARFING = 10  # times the interactions' variance
_SHUFFLES = 30
_BEYOND_CHANCE = 2.3  # standard deviations


def leakage(data: Observations, effects: Sequence[Effect], equations: Equations) -> float:
    """Return what leaked into the interactions and the residual, as a share of their variance.

    It is 0 for a leak that is negligible, or that chance gives to any data with such gaps and no dwarfing
    component. `equations` are Henderson's for these data.
    """
    design = data.design
    is_main = np.array([len(design.primary(e)) == 1 and e != design.residual for e in effects])
    if all(len(design.primary(e)) == 1 for e in design.effects):
        return 0.0  # nothing is crossed, so nothing leaks
    if data.size > _MOST_SCORES:
        try:
            data, equations = _sample(data, effects)
        except GenovaError:
            return 0.0
    estimates = equations.solve()
    mains = {e: v for e, v, main in zip(effects, estimates, is_main, strict=True) if main and v > 0}
    if not mains:
        return 0.0
    fitted = _main_effects(data, mains, max(estimates[~is_main].sum(), 0.0))
    from_t_terms = (equations.inverse() @ equations.weights[:, 1:])[~is_main]

    def leak(values: Mapping[Effect, Array]) -> Array:
        additive = data.with_scores(np.sum([own[data.cells(e).of] for e, own in values.items()], axis=0))
        t_terms = [(cell_totals(additive, e) ** 2 / data.cells(e).counts).sum() for e in effects]
        return np.asarray(from_t_terms @ t_terms)

    leaked = leak(fitted)
    rest = max(np.maximum(estimates[~is_main] - leaked, 0.0).sum(), 1e-9 * np.abs(estimates).sum())
    share = float(np.abs(leaked).sum() / rest)
    if share < _NEGLIGIBLE:
        return 0.0
    if max(mains.values()) > _DWARFING * rest:
        return share
    # Shuffled among their levels, the effects leak as they would had the levels been allocated at random.
    random = np.random.default_rng(0)
    by_chance = [leak({e: random.permutation(own) for e, own in fitted.items()}) for _ in range(_SHUFFLES)]
    return share if leaked @ leaked > _BEYOND_CHANCE**2 * np.square(by_chance).sum(axis=1).mean() else 0.0


def _sample(data: Observations, effects: Sequence[Effect]) -> tuple[Observations, Equations]:
    """Return the scores of evenly spaced levels of the facet that has most, and their equations."""
    design = data.design
    mains = {f: design.main(f) for f in design.residual if design.main(f) != design.residual}
    facet = max(mains, key=lambda f: data.count(mains[f]))
    chosen = np.arange(data.count(mains[facet])) % math.ceil(2 * data.size / _MOST_SCORES) == 0
    sample = data.of_levels(facet, chosen)
    equations = henderson(analyse(sample, effects), effects)
    check_equations(design, equations.matrix, effects)
    return sample, equations


def _main_effects(data: Observations, variances: Mapping[Effect, float], noise: float) -> dict[Effect, Array]:
    """Return each level's effect in an additive model, taking each facet in turn from what the rest leave."""
    left = data.centred.copy()
    fitted = {effect: np.zeros(data.count(effect)) for effect in variances}
    for _ in range(_SWEEPS):
        for effect, variance in variances.items():
            # Full shrinkage would make the errors of two facets' effects covary one way, and none the other.
            cells, ridge = data.cells(effect), noise / (2 * variance)
            step = (np.bincount(cells.of, left) - ridge * fitted[effect]) / (cells.counts + ridge)
            fitted[effect] += step
            left -= step[cells.of]
    return fitted
