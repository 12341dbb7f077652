"""The default method, `robust`, for one G study: normal theory's pivot, widened by the jackknife."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.uncertainty import robust
from genova_py.uncertainty.binary import Binary
from genova_py.uncertainty.jackknife.variance import Jackknife
from genova_py.uncertainty.normal.pivot import Pivot
from genova_py.uncertainty.targets import Targets
from genova_py.uncertainty.widening import widened


class Robust:
    """Joins a pivot and the plain jackknife, which is None without scores.

    `refitted` is the normal-theory covariance of Henderson's estimates, where the G study has others.
    """

    def __init__(self, pivot: Pivot, plain: Jackknife | None, refitted: Array | None) -> None:
        self.pivot, self.plain, self.refitted = pivot, plain, refitted
        self._evidence: dict[FacetSet, robust.Evidence | None] = {}

    def interval(self, targets: Targets, level: float) -> tuple[Array, Array]:
        """Return the jackknife's standard errors, or zeros without one, and the ends of the intervals."""
        ends, evidence = self.pivot.ends(targets, level), self.evidence(targets.scenario)
        if evidence is None:
            return np.zeros(len(targets.names)), widened(targets, ends)
        ends = widened(targets, ends, robust.margins(targets, evidence, level))
        if self._binary is not None:
            ends = self._binary.narrowed(targets, ends, self.pivot, evidence, level)
        return evidence.errors(targets.gradient), ends

    def evidence(self, scenario: Scenario | None = None) -> robust.Evidence | None:
        """Return what the jackknife says of the parameters in a scenario, or None if it cannot be done."""
        held = self.held(scenario)
        if held not in self._evidence:
            jackknife = self.jackknife(held)
            usable = jackknife is not None and jackknife.covariances
            self._evidence[held] = self._gather(jackknife) if jackknife and usable else None
        return self._evidence[held]

    def jackknife(self, held: FacetSet = NO_FACETS) -> Jackknife | None:
        """Return the jackknife that deletes no level of `held`.

        It takes in smaller facets than the plain one, unless that makes it fail.
        """
        if self.plain is None:
            return None
        fuller = self.plain.over(self.plain.facets_with(robust.FEWEST_DF) - held)
        return (
            fuller if fuller.covariances or not self.plain.used else self.plain.over(self.plain.used - held)
        )

    def held(self, scenario: Scenario | None) -> FacetSet:
        """Return the facets that a scenario fixes at the G study's levels, which are then no sample."""
        if scenario is None:
            return NO_FACETS
        lost = np.subtract(self.pivot.g.sizes, scenario.sizes)  # gaps take a little from a size
        return FacetSet(f for f in scenario.spec.fixed if -1e-9 < lost[f] < 1 or scenario.observed)

    def _gather(self, jackknife: Jackknife) -> robust.Evidence:
        normal = self.pivot.normal
        mean_squares = np.vstack([normal.to_components * normal.ms, np.zeros(len(normal.ms))])
        evidence = robust.Evidence(
            terms=np.array(jackknife.covariances),
            df=[[jackknife.df[f] for f in term.deleted] for term in jackknife.terms],
            normal=normal.covariance,
            mean_squares=mean_squares,
            refitted=self.refitted,
            own=None if normal.exact else (mean_squares * 2 / normal.df) @ mean_squares.T,
        )
        return evidence if self._binary is None else self._binary.adjusted(evidence)

    @cached_property
    def _binary(self) -> Binary | None:
        data = self.pivot.g.data
        return Binary.of(data) if data is not None and data.binary else None
