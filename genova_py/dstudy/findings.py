"""What a D study can have to tell the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from genova_py.model.design import Design, Effect
from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy, Threshold


class Change(NamedTuple):
    """A coefficient as reported, and as it would be on another assumption. `cut` is that of Φ(λ)."""

    study: DStudy
    scenario: int
    quantity: str
    reported: float
    other: float
    cut: float | None = None


class NothingRandom(Finding):
    """A scenario uses the whole universe of every facet."""

    study: DStudy


class FixedInRandom(Finding):
    """A fixed facet is nested in random ones, so fixing it changes nothing."""

    study: DStudy
    facet: str
    nests: Sequence[str]


class EffectiveSizes(Finding):
    """Facets that are evened out, and have no size of their own, took these harmonic means."""

    study: DStudy
    sizes: Mapping[str, float]


class AssumedCrossed(Finding):
    """A facet with many gaps was read as crossed. `change` draws it from a pool of its `levels` instead."""

    objects: str
    facet: str
    levels: int
    change: Change


class PlansEqualCounts(Finding):
    """A whole size plans equal counts, though it is also the harmonic mean of the data's unequal ones."""

    study: DStudy
    facet: str
    size: float


class Undetermined(Finding):
    """The results depend on how a component divides between `omitted` and `holder`, which are confounded."""

    design: Design
    omitted: Effect
    holder: Effect
    change: Change


class ZeroingMatters(Finding):
    """Keeping the negative estimates that this `rule` zeroed would change a coefficient materially."""

    rule: str
    change: Change


class CutsOutside(Finding):
    """These cuts lie outside the range of possible scores."""

    study: DStudy
    cuts: Sequence[float]
    lowest: float
    highest: float


class MeanErrorMatters(Finding):
    """Φ(λ) would change materially with the G study's error of the mean in place of the D study's."""

    change: Change


class FreeFacets(Finding):
    """The search varies facets that cost nothing."""

    study: DStudy
    facets: Sequence[str]


class NoiseInUniverse(Finding):
    """A finite universe counts part of the `residual` as universe score. `change` takes it all for noise."""

    residual: str
    change: Change


class RestsOnEstimate(Finding):
    """The cheapest design meets its target by an estimate. `safer` has sizes whose interval would, if any."""

    study: DStudy
    target: Threshold
    safer: Mapping[str, float]


class SecondOpinion(Finding):
    """REML gives other figures than the moment estimates, whose trouble is "zeroing" or "leakage".

    `changes` are those of Eρ², Φ, σ²(δ) and σ²(Δ), in the scenario where they differ most.
    """

    cause: str
    changes: Sequence[Change]


class NoSecondOpinion(Finding):
    """There are strong signs of that trouble, but the data are too large to ask REML in passing."""

    cause: str
