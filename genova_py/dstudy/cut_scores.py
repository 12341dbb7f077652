"""The error variance of the mean that Φ(λ) allows for."""

from __future__ import annotations

import numpy as np

from genova_py.dstudy.scenario import Scenario
from genova_py.gstudy import Setup
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array, product


def error_of_mean(g: Setup, scenario: Scenario, source: str = "") -> Array:
    """Return that variance as a linear form in the G study's components, in the scenario's metric.

    The squared distance from the cut is too large by the error variance of the mean that was observed. That
    mean is the G study's, at any D-study size. `source` overrides the study's `mean_error`.
    """
    if (source or scenario.study.mean_error) == "d_study" or not g.sized:
        return np.asarray(scenario.forms[3])
    # The mean was taken over the G study's levels, so no universe of that mean is smaller.
    universes = np.maximum(scenario.universes, g.sizes)
    whole = FacetSet(f for f in g.design.residual if universes[f] == g.sizes[f])
    weights = g.anova.expected[0] / g.anova.scores - product(g.effects, 1 / universes)
    sampled = [not effect <= whole for effect in g.effects]
    return np.asarray(np.maximum(weights, 0.0) * sampled @ g.to_random * scenario.scale**2)
