"""What a D study of several variables can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy


class Correlation(NamedTuple):
    variable: str
    other: str
    value: float


class CorrelationsBeyondOne(Finding):
    """The universe scores of these pairs of variables are estimated to correlate beyond 1."""

    pairs: Sequence[Correlation]


class NegativeCompositeVariance(Finding):
    """These of a composite's variances are estimated below zero."""

    study: DStudy
    composite: str
    variances: Sequence[str]


class FittedWeights(Finding):
    """A composite's weights were chosen to suit these very scores."""

    composite: str


class MismatchedWeights(Finding):
    """A composite's observed score has other weights than its universe score."""

    study: DStudy
    composite: str


class LopsidedComposite(Finding):
    """Nobody gave weights, and one variable's scale is so large that it makes up this share of the default
    composite's universe-score variance."""

    variable: str
    weight: float
    share: float


class HeldWeights(Finding):
    """A search kept a composite's weights, which its `rule` would have changed with the sizes."""

    study: DStudy
    composite: str
    rule: str


class SearchedInPart(Finding):
    """A search for the end of an interval did not compute that of every design."""

    study: DStudy
