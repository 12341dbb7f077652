"""A search for sizes, aimed at any named quantity."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from genova_py.answers import catalogue
from genova_py.dstudy import Scenario
from genova_py.dstudy.coefficients import BASICS, FORMULAS
from genova_py.dstudy.scenario import settle
from genova_py.dstudy.search import Optimum, optimize
from genova_py.dstudy.space import Sizes
from genova_py.gstudy import GStudy
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy
from genova_py.model.quantity import value_of
from genova_py.pipeline.record import Estimates
from genova_py.uncertainty import Methods, scenario_targets


class Aim:
    """The quantity that one study's search aims at."""

    def __init__(self, g: GStudy, study: DStudy, methods: Methods) -> None:
        assert study.search is not None
        self.g, self.study, self.search, self.methods = g, study, study.search, methods
        self.measure = study.search.measure

    def values(self, variances: Array, sizes: Sizes) -> Array:
        """Return the quantity for many designs, from their four variances and their sizes."""
        g, study, name = self.g, self.study, self.measure.quantity
        if name in FORMULAS:
            return FORMULAS[name](variances)
        given: dict[str, Any] = dict(zip(BASICS, variances, strict=False))
        given |= {"g": g, "spec": settle(g, study), "sizes": sizes()}
        return np.asarray(value_of(name, catalogue.D_STUDY, given))

    def _with_interval(self, scenario: Scenario, end: str) -> float:
        if not self.methods.options.methods:
            return math.nan
        targets = scenario_targets(self.g, scenario, catalogue.D_STUDY)
        interval = self.methods.interval(targets, self.methods.options.methods[0])
        return Estimates(targets, [interval], []).value(self.measure.quantity, end)

    def optimum(self) -> Optimum:
        """Return the design that the search chooses, and the cost frontier."""
        return optimize(self.g, self.study, self.search, self.values, self._with_interval)
