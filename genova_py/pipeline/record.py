"""All that the stages found for one run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from genova_py.dstudy import Scenario
from genova_py.gstudy import GStudy, Setup
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy
from genova_py.uncertainty import Interval, Targets

if TYPE_CHECKING:
    from genova_py.answers.comparison.ranking import Ranking
    from genova_py.answers.comparison.study import Comparison
    from genova_py.answers.field import Answer
    from genova_py.answers.latent.study import Latent
    from genova_py.dstudy.search import Optimum
    from genova_py.uncertainty.bootstrap.resamples import Resamples


@dataclass(frozen=True)
class Estimates:
    """The components, or one scenario's quantities, with the intervals of each method and bootstrap plan."""

    targets: Targets
    by_method: Sequence[Interval]
    by_bootstrap: Sequence[Interval]
    decisions: Sequence[Estimates] = ()  # a scenario's pass-fail figures at each of its cut scores

    @property
    def scenario(self) -> Scenario:
        assert self.targets.scenario is not None
        return self.targets.scenario

    def part(self, end: str) -> Array:
        """Return the estimates for "", or else the first method's "se", "lower" or "upper"."""
        if not end:
            return self.targets.estimates
        found: Array = (
            getattr(self.by_method[0], end) if self.by_method else self.targets.estimates * float("nan")
        )
        return found

    def value(self, quantity: str, end: str = "") -> float:
        """Return one quantity's estimate, or its "se", "lower" or "upper"."""
        return float(self.part(end)[self.targets.names.index(quantity)])


@dataclass(frozen=True)
class Analysis:
    """What the stages found for one analysis.

    `origin` says where the scores came from. `covariance` is normal theory's for the components, and None
    when the run asks for no uncertainty.
    """

    origin: str
    g: GStudy
    components: Estimates
    scenarios: Sequence[Estimates]
    covariance: Array | None
    resamples: Resamples | None
    optima: Mapping[str, Optimum]
    findings: tuple[Finding, ...]
    aimed: Mapping[str, Estimates] = field(default_factory=dict)  # by study: what its search aimed at
    answers: Sequence[Answer] = ()
    latent: Latent | None = None  # with it, `g` and all that follows are on the latent scale
    comparison: Comparison | None = None

    @property
    def decisions(self) -> list[Estimates]:
        """The pass-fail figures of every scenario and cut score, in order."""
        return [at_cut for one in self.scenarios for at_cut in one.decisions]

    @property
    def studies(self) -> list[DStudy]:
        """The D studies, in order."""
        return list({one.scenario.study.name: one.scenario.study for one in self.scenarios}.values())


@dataclass(frozen=True)
class LoneObject:
    """What a comparison found where there is only one object, and so no G study."""

    origin: str
    ranking: Ranking
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Check:
    """What checking a run found: its G study, set up but not solved, and how many scenarios it has."""

    origin: str
    setup: Setup
    studies: int
    scenarios: int
    findings: tuple[Finding, ...]
