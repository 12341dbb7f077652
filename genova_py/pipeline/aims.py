"""A search for sizes, aimed at any named quantity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from genova_py.answers import catalogue
from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import BASICS, FORMULAS
from genova_py.dstudy.scenario import settle
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array
from genova_py.model.plan import FIELD_TABLES, Answers, DStudy
from genova_py.model.quantity import value_of
from genova_py.pipeline.answering import decisions
from genova_py.pipeline.record import Estimates
from genova_py.uncertainty import Methods, Targets, scenario_targets

if TYPE_CHECKING:
    from genova_py.dstudy.search import Optimum
    from genova_py.dstudy.space import Sizes


class Aim:
    """The quantity that one study's search aims at. With several cut scores, it is the worst of them."""

    def __init__(self, g: GStudy, study: DStudy, methods: Methods, options: Answers) -> None:
        assert study.search is not None
        self.g, self.study, self.search, self.methods = g, study, study.search, methods
        self.measure, self.field = study.search.measure, None
        if self.measure.table in FIELD_TABLES:
            from genova_py.answers.fields import field_for

            self.field = field_for(self.measure.table, g.design, study.spec, options)

    def values(self, variances: Array, sizes: Sizes) -> Array:
        """Return the quantity for many designs, from their four variances and their sizes."""
        g, study, name = self.g, self.study, self.measure.quantity
        if name in FORMULAS:
            return FORMULAS[name](variances)
        if self.field is not None:
            return self.field.value(name, g, sizes()) * np.ones(variances.shape[1:])
        given: dict[str, Any] = dict(zip(BASICS, variances, strict=False))
        if self.measure.table == "cut_scores":
            given["mean"] = g.mean if study.mean is None else study.mean
            at_cuts = [value_of(name, catalogue.at_cuts(), {**given, "cut": cut}) for cut in study.cut_scores]
            return np.asarray(np.min(at_cuts, axis=0) if self.search.maximize else np.max(at_cuts, axis=0))
        given |= {"g": g, "spec": settle(g, study), "sizes": sizes()}
        return np.asarray(value_of(name, catalogue.D_STUDY, given))

    def _targets(self, scenario: Scenario) -> list[Targets]:
        if self.field is not None:
            return [self.field.targets(self.g, scenario.sizes)]
        targets = scenario_targets(self.g, scenario, catalogue.D_STUDY)
        return decisions(targets) if self.measure.table == "cut_scores" else [targets]

    def estimates(self, scenario: Scenario) -> Estimates:
        """Return the estimates that hold the quantity for one design, with the first method's intervals."""
        first = self.methods.options.methods[:1]
        found = [
            Estimates(targets, [self.methods.interval(targets, name) for name in first], [])
            for targets in self._targets(scenario)
        ]
        return min(found, key=self._value) if self.search.maximize else max(found, key=self._value)

    def _value(self, estimates: Estimates) -> float:
        return estimates.value(self.measure.quantity, self.measure.end)

    def _with_interval(self, scenario: Scenario, end: str) -> float:
        return self.estimates(scenario).value(self.measure.quantity, end)

    def optimum(self) -> Optimum:
        """Return the design that the search chooses, and the cost frontier."""
        from genova_py.dstudy.search import optimize

        return optimize(self.g, self.study, self.search, self.values, self._with_interval)
