"""The part of a plan that asks for objects to be compared."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from genova_py.errors import Place

if TYPE_CHECKING:
    from genova_py.model.plan import Threshold

PAIR_QUANTITIES = ("difference", "p", "p_adjusted", "detectable_difference")
"""The columns of `comparisons` that a requirement can test. Only `difference` has an interval."""


@dataclass(frozen=True)
class PairTest:
    """A requirement on one pair, named as (level, other), or else on every object against the baseline."""

    threshold: Threshold
    pair: tuple[str, str] | None = None
    place: Place | None = None


@dataclass(frozen=True)
class Compare:
    """How objects are compared. `margin` is the largest difference that does not matter. A `brief`
    report leaves out the G study, and the D studies unless they were given sizes or a search."""

    baseline: str | None = None
    adjust: str = "holm"
    better: str = "higher"
    margin: float | None = None
    brief: bool = False
    tests: tuple[PairTest, ...] = ()
    place: Place | None = None
