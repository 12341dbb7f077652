"""A search for sizes, aimed at one variable or a composite."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from genova_py.answers.catalogue import D_STUDY
from genova_py.dstudy.findings import FreeFacets
from genova_py.dstudy.joint import findings
from genova_py.dstudy.joint.composites import Weighted, weigh
from genova_py.dstudy.joint.scenario import joint_scenario
from genova_py.dstudy.joint.search import JointOptimum, optimize_jointly
from genova_py.dstudy.joint.space import JointSpace
from genova_py.errors import GenovaError, at
from genova_py.model.findings import Finding
from genova_py.model.plan import Answers, DStudy
from genova_py.model.variables import EQUAL, Name, Sizes
from genova_py.pipeline.aims import Aim
from genova_py.pipeline.answering import decisions
from genova_py.pipeline.record import Estimates
from genova_py.uncertainty import scenario_targets
from genova_py.uncertainty.joint.methods import JointMethods
from genova_py.uncertainty.joint.targets import composite_targets


class JointAim:
    """The score that one study's search aims at. A composite keeps the weights that it has before the search.

    Weights that followed the sizes would let the search change what is measured.
    """

    def __init__(self, methods: JointMethods, study: DStudy, options: Answers) -> None:
        assert study.search is not None and study.variables is not None
        self.methods, self.g, self.study, self.search = methods, methods.g, study, study.search
        self.variables, self.options = study.variables, options
        self.name = aimed_at(study)
        composite = next((one for one in study.variables.composites if one.name.text == self.name), None)
        self.composite: Weighted | None = None
        if composite is None:
            self.weights = np.eye(len(self.g.names))[self.g.names.index(self.name)]
        else:
            before = joint_scenario(self.g, study, study.variables.sizes[0])
            self.composite = weigh(self.g, before, composite, self.g.used)
            self.weights = self.composite.weights

    def _with_interval(self, sizes: Sizes) -> float:
        g, joint = self.g, joint_scenario(self.g, self.study, sizes)
        each = [scenario_targets(own, one, D_STUDY) for own, one in zip(g.each, joint.each, strict=True)]
        measure, first = self.search.measure, self.methods.options.methods[:1]
        if self.composite is None:
            v = g.names.index(self.name)
            found = [Aim(g.each[v], self.study, self.methods.each[v], self.options).estimates(joint.each[v])]
        else:
            composite = replace(self.composite, joint=joint)
            targets = composite_targets(g, composite, each)
            wanted = decisions(targets) if measure.table == "cut_scores" else [targets]
            found = [Estimates(*self.methods.of_composite(composite, one, first)) for one in wanted]
        values = [one.value(measure.quantity, measure.end) for one in found]
        return min(values) if self.search.maximize else max(values)

    def optimum(self) -> JointOptimum:
        """Return the design that the search chooses, and the cost frontier."""
        means = np.array([np.nan if own.mean is None else own.mean for own in self.g.each])
        alone = replace(self.g.each[0], mean=float(self.weights @ means))
        formula = Aim(alone, self.study, self.methods.each[0], self.options).values
        with at(self.study.place):
            space = JointSpace(self.g, self.study, self.search, self.weights, formula)
            return optimize_jointly(self.name, space, self.search, self._with_interval)

    def settled(self, best: JointOptimum) -> DStudy:
        """Return the study with the chosen design as its one scenario, and nothing left to search."""
        held = {Name(name): float(weight) for name, weight in zip(self.g.names, self.weights, strict=True)}
        composites = tuple(
            one._replace(weights=held) if one.name.text == self.name else one
            for one in self.variables.composites
        )
        return replace(
            self.study,
            search=None,
            variables=self.variables._replace(sizes=(best.sizes,), composites=composites),
        )

    def findings(self, best: JointOptimum) -> Iterator[Finding]:
        """Yield what the reader should know of the search."""
        if self.composite and self.composite.rule not in ("", EQUAL):
            joint = joint_scenario(self.g, self.study, best.sizes)
            [asked] = [one for one in self.variables.composites if one.name.text == self.name]
            if not np.allclose(weigh(self.g, joint, asked, self.g.used).weights, self.weights):
                yield findings.HeldWeights(self.study, self.name, self.composite.rule)
        priced = {f for facets, price in self.search.cost.items() if price for f in facets}
        if free := [self.g.design.facets[f] for f in self.search.limits if f not in priced]:
            yield FreeFacets(self.study, free)
        if not best.proven:
            yield findings.SearchedInPart(self.study)


def aimed_at(study: DStudy) -> str:
    """Return the name of the score that a study's search aims at, or refuse a search that has none."""
    assert study.search is not None and study.variables is not None
    composites, named = study.variables.composites, study.search.variable
    measure = study.search.measure
    if any(one.name == measure.quantity and "sizes" in one.of for one in D_STUDY):
        raise GenovaError(
            f"with several variables, optimize cannot aim at {measure}",
            "Aim at a variance, a SEM or a coefficient. Or analyse the one variable alone.",
            study.place,
        )
    if named is None and not composites:
        raise GenovaError(
            "optimize has no composite to aim at", "Name a variable, under optimize.", study.place
        )
    name = named.text if named else composites[0].name.text
    if any(one.name.text == name and one.observed for one in composites):
        raise GenovaError(
            f"optimize cannot aim at {name}, which has observed_weights",
            "Remove them, or list sizes to try.",
            study.place,
        )
    return name
