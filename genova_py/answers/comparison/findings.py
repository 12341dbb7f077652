"""What a comparison can have to tell the user."""

from __future__ import annotations

from genova_py.model.findings import Finding


class PooledPairs(Finding):
    """So many of the pairs share too few cells, and are compared through the G study's components."""

    count: int
    pairs: int


class UnequalCells(Finding):
    """The objects have different cells, so a paired difference is not the difference of two means."""


class NoSpread(Finding):
    """`count` pairs differ by the same amount in every cell. The first of them is named."""

    level: str
    other: str
    count: int


class NoError(Finding):
    """The data give no error for `count` pairs. The first of them is named."""

    level: str
    other: str
    count: int


class TooFewToAgree(Finding):
    """A gate or a verdict rests on a standard error of 0 from `shared` cells, which leave room for a true
    difference that is `hidden` away from the one seen."""

    level: str
    other: str
    shared: int
    hidden: float


class UnguardedSide(Finding):
    """The tests against the baseline, of which this is one, would all pass an object that is far worse."""

    test: str
    better: str
