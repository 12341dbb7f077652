"""Solving a G study: from its equations to estimated variance components."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from genova_py.gstudy import findings
from genova_py.gstudy.moments import apply_negative_rule, henderson
from genova_py.gstudy.setup import Setup, set_up
from genova_py.model.design import Spec
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.nearly_full import NearlyFull
from genova_py.model.observations import Observations
from genova_py.model.plan import Estimation, Given, Model

if TYPE_CHECKING:
    from genova_py.gstudy.likelihood.newton import Fit

_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class GStudy(Setup):
    """A solved G study.

    `estimate` has the components as solved, and `used` the same after the rule for negative ones. Both follow
    `effects`, and are for the G study's own universes. `fit` is None unless the estimator is a likelihood.
    """

    fit: Fit | None
    estimate: Array
    used: Array

    @property
    def estimator(self) -> str:
        return self.estimation.estimator

    @property
    def negative(self) -> str:
        return self.estimation.negative

    @property
    def exact_mean_squares(self) -> bool:
        """Whether the estimates are plain combinations of independent mean squares."""
        return self.anova.balanced and self.fit is None and self.effects == self.design.effects

    @cached_property
    def by_henderson(self) -> GStudy:
        """The same study with Henderson's estimates, which the jackknife can downdate."""
        if self.fit is None and (self.estimator != "verhelst" or self.anova.balanced):
            return self
        equations = henderson(self.anova, self.effects)
        estimate = self.to_model @ equations.solve()
        estimation = replace(self.estimation, estimator="anova")
        study = replace(self, estimation=estimation, equations=equations, fit=None, estimate=estimate)
        return replace(study, used=study.use(estimate))

    @cached_property
    def as_if_complete(self) -> Observations | None:
        """The table with its few gaps filled, where they are too few to change an error by 1 in 1,000.

        A gap lets the other components into the residual, so the larger they are, the fewer gaps will do.
        """
        if not isinstance(self.data, NearlyFull):
            return None
        random = np.abs(self.to_random @ self.estimate)
        share = self.data.empty_cells / self.data.size
        return self.data.filled if share * random.sum() ** 2 < _NEGLIGIBLE * random[-1] ** 2 else None

    def use(self, estimate: Array) -> Array:
        """Return other estimates of these components after this study's rule for negative ones."""
        return apply_negative_rule(self.negative, estimate, self.equations.matrix @ self.to_random)


def g_study(
    model: Model, estimation: Estimation, source: Observations | Given, specs: Sequence[Spec] = ()
) -> GStudy:
    """Set a G study up and solve it."""
    return solve(set_up(model, estimation, source, specs))


def solve(setup: Setup) -> GStudy:
    """Return the variance components by the estimator that the setup names."""
    estimator, equations = setup.estimation.estimator, setup.equations
    random, fit = equations.solve(), None
    if estimator in ("reml", "ml") and setup.anova.ss.any():
        from genova_py.gstudy.likelihood.fitting import fit_likelihood

        fit = fit_likelihood(setup.anova, setup.data, setup.effects, random, restricted=estimator == "reml")
        random = fit.components
    estimate = setup.to_model @ random
    if setup.given.components is not None and fit is None:
        estimate = np.array([setup.given.components[e] for e in setup.effects])
    matrix = np.linalg.solve(setup.to_model.T, equations.matrix.T).T
    used = apply_negative_rule(setup.estimation.negative, estimate, matrix)
    known = {field.name: getattr(setup, field.name) for field in fields(Setup)}
    known["findings"] = (*_on_estimates(setup, fit, estimate, used), *setup.findings)
    return GStudy(**known, fit=fit, estimate=estimate, used=used)


def _on_estimates(setup: Setup, fit: Fit | None, estimate: Array, used: Array) -> Iterator[Finding]:
    design, effects, estimation = setup.design, setup.effects, setup.estimation
    if fit is not None and not fit.converged:
        yield findings.NotConverged(estimation.estimator, fit.iterations)
    if fit is not None and (zeros := np.flatnonzero(fit.components == 0)).size:
        yield findings.AtBoundary(estimation.estimator, design, [effects[k] for k in zeros])
    if (changed := np.flatnonzero((estimate < 0) | (used == 0) & (estimate != 0))).size:
        estimates = {effects[k]: float(estimate[k]) for k in changed}
        yield findings.NegativeEstimates(design, estimates, estimation.negative)
    if not setup.anova.ss.any():
        yield findings.ConstantScores()
    if estimate[-1] < 0:
        yield findings.NegativeResidual()
