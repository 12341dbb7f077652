"""What the G study can have to tell the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from genova_py.model.design import Design, Effect
from genova_py.model.findings import Finding


class NotConverged(Finding):
    """The likelihood was still rising when the iterations ended."""

    estimator: str
    iterations: int


class AtBoundary(Finding):
    """The likelihood peaks where these effects' components are zero."""

    estimator: str
    design: Design
    effects: Sequence[Effect]


class NegativeEstimates(Finding):
    """These estimates were negative, or were zeroed along with one that was, by this `rule`."""

    design: Design
    estimates: Mapping[Effect, float]
    rule: str


class ConstantScores(Finding):
    """Every score is the same."""


class NegativeResidual(Finding):
    """The residual variance is estimated below zero."""


class Omitted(Finding):
    """These effects are left out of the model."""

    design: Design
    effects: Sequence[Effect]


class UnstatedNesting(Finding):
    """The design crosses each pair of facets, yet the labels nest the first in the second, as in `nested`."""

    pairs: Sequence[tuple[int, int]]
    nested: Design


class MostlyEmpty(Finding):
    """Moment estimates were asked for, although this share of the cells is empty."""

    share: float


class RoundRobin(Finding):
    """Two crossed facets have the same labels, and no level meets itself."""

    facet: str
    other: str
