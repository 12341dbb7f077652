"""A REML or ML fit: which likelihood serves the data, and where the search starts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from genova_py.gstudy.anova import Anova
from genova_py.gstudy.likelihood.balanced import Balanced
from genova_py.gstudy.likelihood.newton import Fit, Likelihood, maximise, no_maximum
from genova_py.gstudy.moments import henderson
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_TOLERANCE = 1e-9  # the fall in -2 log likelihood that one more step promises
_SMALL = 100  # scores; a likelihood from fewer often has more than one peak, so more starts are tried


def fit_likelihood(
    anova: Anova, data: Observations | None, effects: Sequence[Effect], moments: Array, restricted: bool
) -> Fit:
    """Return the REML fit if `restricted`, or else the ML fit, starting from the moment estimates."""
    total = anova.ss.sum() / (anova.scores - 1)
    if moments[-1] == 0 and henderson(anova, effects).matrix[-1, -1] > 1e-9:
        raise no_maximum()
    likelihood: Likelihood
    if data is None or data.balanced:
        likelihood = Balanced(anova, effects, restricted)
    else:
        from genova_py.gstudy.likelihood.unbalanced import Unbalanced

        likelihood = Unbalanced(data, effects, restricted)
    start = np.maximum(moments, 0.0)
    if start[-1] <= likelihood.least_residual * start.sum():
        start[-1] = total / len(effects)
    starts = [start]
    if anova.scores < _SMALL and not anova.balanced:
        starts += [np.full(len(effects), total), np.r_[np.zeros(len(effects) - 1), total]]
    tolerance = _TOLERANCE * max(1.0, anova.scores / 30)
    return min((maximise(likelihood, s, tolerance) for s in starts), key=lambda fit: round(fit.criterion, 6))
