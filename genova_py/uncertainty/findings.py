"""What the standard errors and intervals can have to tell the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.findings import Finding

Obstacle = Literal["few_levels", "too_large", "confounded"]
"""Why there can be no jackknife."""


class FewLevels(Finding):
    """These random facets have so few levels that intervals are wide."""

    levels: Mapping[str, int]


class NotSampled(Finding):
    """These effects hold fixed facets only, so their components have no error."""

    effects: Sequence[str]


class NoScoresToJackknife(Finding):
    """The run has mean squares or components only."""


class JackknifeFailed(Finding):
    """The jackknife cannot be done on these scores. `robust` says that it is the robust method's."""

    reason: Obstacle
    robust: bool


class JackknifeLeftOut(Finding):
    """These facets have too few levels for the jackknife to delete one. `robust` is as above."""

    facets: Sequence[str]
    robust: bool


class JackknifeInGroups(Finding):
    """The jackknife deleted these facets' levels in random groups."""

    facets: Sequence[str]


class NegativeJackknifeVariance(Finding):
    """The jackknife's variance of these quantities was negative."""

    method: str
    quantities: Sequence[str]


class NoLogarithm(Finding):
    """A method on logarithms met estimates that are not positive."""

    method: str
    quantities: Sequence[str]


class BelowItsError(Finding):
    """Satterthwaite's interval is withheld for estimates below their standard errors."""

    method: str
    quantities: Sequence[str]


class TingNeedsBalance(Finding):
    """Ting et al.'s interval was asked of unbalanced data."""


class NotHenderson(Finding):
    """The estimates are a likelihood's or Verhelst's, which the jackknife does not refit."""

    likelihood: bool


class RandomProbes(Finding):
    """Normal-theory errors were approximated with random probes."""


class DivisorUnused(Finding):
    """The divisor df + 2 was asked for where it does not apply."""


class JointLevel(Finding):
    """The components' intervals hold together at `level`, so that each has the level `each`."""

    level: float
    each: float


class PlansChosen(Finding):
    """The bootstrap plan that `auto` chose for each effect, under the rule that chose it."""

    design: Design
    by_rule: Mapping[str, Mapping[Effect, FacetSet]]

    @property
    def plans(self) -> dict[Effect, FacetSet]:
        return {effect: plan for plans in self.by_rule.values() for effect, plan in plans.items()}


class ReplicatesByAnova(Finding):
    """The estimator is a likelihood, but bootstrap replicates are not refitted with it."""

    estimator: str


class NoFiniteCorrection(Finding):
    """These facets have finite universes, which resampling with replacement ignores."""

    facets: Sequence[str]
