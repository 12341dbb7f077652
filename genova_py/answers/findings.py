"""What the figures of other fields, and the latent scale, can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.model.design import Design, Effect
from genova_py.model.findings import Finding


class NotNormal(Finding):
    """At this mean score, the share of objects above it is far from what a normal distribution gives."""

    score: float
    observed: float
    normal: float


class CutOnScore(Finding):
    """This `share` of the objects score exactly the cut, and the next score down is `below`."""

    cut: float
    share: float
    below: float


class PeerWouldPool(Finding):
    """An interaction is kept though its F test is not significant. `percent_study` is %GRR without it."""

    design: Design
    effect: Effect
    p: float
    percent_study: float


class LatentRare(Finding):
    """Only this `share` of the scores, `count` in all, lie outside the commonest category."""

    share: float
    count: int


class LatentSteep(Finding):
    """The residual is only this `share` of the latent variance."""

    share: float


class LatentThinCategories(Finding):
    """These categories hold so few scores that their thresholds are rough."""

    categories: Sequence[float]


class TooManyDecisions(Finding):
    """There are this many pairs of a scenario and a cut score, too many for each to get intervals."""

    count: int
