"""All that the stages found for a run with several variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from genova_py.dstudy.joint.composites import Weighted
from genova_py.dstudy.joint.scenario import JointScenario
from genova_py.dstudy.joint.search import JointOptimum
from genova_py.gstudy.joint.covariances import Pair
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy, Plan, Search, Threshold
from genova_py.pipeline.record import Analysis, Check, Estimates

if TYPE_CHECKING:
    from genova_py.answers.comparison.study import Comparison


@dataclass(frozen=True)
class JointEstimates:
    """One scenario's figures. `scores` has those of each variable and then of each composite, by name."""

    joint: JointScenario
    composites: Sequence[Weighted]
    scores: dict[str, Estimates]

    def tested(self, name: str | None) -> list[str]:
        """Return the scores that a test is about: the one it names, or else the first composite, or else
        every variable."""
        if name is not None:
            return [name] if name in self.scores else []
        return [self.composites[0].name] if self.composites else list(self.scores)


@dataclass(frozen=True)
class Searched:
    """A D study as it was asked for, and what its search found."""

    study: DStudy
    optimum: JointOptimum

    @property
    def search(self) -> Search:
        assert self.study.search is not None
        return self.study.search


@dataclass(frozen=True)
class JointAnalysis:
    """`each` is every variable's own analysis, made by its own plan. `findings` concern them together.

    `pairs` have the intervals of covariances and correlations, and `tests` are the run's requirements.
    """

    origin: str
    g: JointGStudy
    plans: Sequence[Plan]
    each: Sequence[Analysis]
    scenarios: Sequence[JointEstimates]
    pairs: Mapping[Pair, Estimates]
    searches: Mapping[str, Searched]
    tests: Sequence[Threshold]
    findings: tuple[Finding, ...]
    comparisons: Mapping[str, Comparison] = field(default_factory=dict)

    @property
    def studies(self) -> list[DStudy]:
        """The D studies, in order."""
        return list({one.joint.study.name: one.joint.study for one in self.scenarios}.values())

    def of_study(self, study: DStudy) -> list[JointEstimates]:
        """Return the scenarios of one D study."""
        return [one for one in self.scenarios if one.joint.study.name == study.name]


@dataclass(frozen=True)
class JointCheck:
    """What checking a run with several variables found."""

    origin: str
    setup: JointSetup
    each: Sequence[Check]
    findings: tuple[Finding, ...]
