"""What the finished tables can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy
from genova_py.pipeline.record import Analysis


class NegativePhiLambda(Finding):
    """A Φ(λ) is below zero."""


class NoFRatios(Finding):
    """F ratios were asked for, but the sums of squares are not independent."""


class RawMeans(Finding):
    """The means of levels are from unbalanced data, and are not adjusted."""


class InfluenceByHenderson(Finding):
    """Influence counts its changes from these coefficients of Henderson's, not from the estimator's own."""

    erho2: float
    phi: float


class CollapsedIntervals(Finding):
    """These components' intervals are 0 to 0."""

    effects: Sequence[str]


class Unreachable(Finding):
    """No design of this D study meets its target or its budget."""

    analysis: Analysis
    study: DStudy


class UndefinedEstimates(Finding):
    """Some trials of a simulation gave no estimate of these quantities."""

    quantities: Sequence[str]
    methods: Sequence[str]


class WithheldIntervals(Finding):
    """Some trials of a simulation gave no interval for these quantities."""

    quantities: Sequence[str]
    methods: Sequence[str]
