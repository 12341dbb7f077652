"""A simulated study of several variables: its scores, its true values, and how a trial is analysed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from genova_py.dstudy.joint.composites import Weighted, weigh
from genova_py.dstudy.joint.scenario import JointScenario, joint_scenario
from genova_py.errors import GenovaError
from genova_py.gstudy.joint.setup import set_up_jointly
from genova_py.gstudy.joint.study import JointGStudy, solve_jointly
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.joint_scores import JointScores
from genova_py.model.plan import DStudy, Estimation, Model, Procedure, Simulation
from genova_py.model.sequences import from_array
from genova_py.model.variables import Variables
from genova_py.simulation.findings import MatricesAdjusted, PlannedSizes, TruthOfCutScores
from genova_py.simulation.joint_sources import JointScoreModel, joint_score_model, of_cut_scores
from genova_py.simulation.panels import Panel, drawn_cells
from genova_py.simulation.sources import THRESHOLDS
from genova_py.simulation.study import Line, Lines, estimations, with_pools
from genova_py.uncertainty import Interval, Methods, Targets, component_targets, scenario_targets
from genova_py.uncertainty.bootstrap.resamples import bootstrap
from genova_py.uncertainty.joint.methods import JointMethods
from genova_py.uncertainty.joint.targets import composite_targets, pair_targets


class Subject(NamedTuple):
    """The targets of one variable, of a `pair` of variables, or of a `composite`, with their names."""

    targets: Targets
    name: str
    other: str | None = None
    pair: tuple[int, int] | None = None
    composite: Weighted | None = None


@dataclass(frozen=True)
class JointExperiment:
    """All that a trial needs. `truth` is the G study that knows the true matrices."""

    model: Model
    procedure: Procedure
    options: Simulation
    seed: int
    source: JointScoreModel
    truth: JointGStudy
    panels: tuple[Panel, ...]
    adjusted: bool  # whether the given matrices had to be changed

    @property
    def findings(self) -> list[Finding]:
        """What the reader should know of the true values."""
        conditions = (
            (MatricesAdjusted, self.adjusted),
            (PlannedSizes, self.options.missing),
            (TruthOfCutScores, self.options.scores in THRESHOLDS),
        )
        return [kind() for kind, holds in conditions if holds]

    @property
    def held(self) -> int:
        """Roughly how many numbers one trial holds."""
        return sum(math.prod(own.sizes) for own in self.source.each)

    @cached_property
    def scenarios(self) -> list[JointScenario]:
        """The scenarios at the planned sizes, so that the true values are the same in every trial."""
        return [
            joint_scenario(self.truth, study, sizes, number)
            for study in self.procedure.d_studies
            if study.variables and study.search is None
            for number, sizes in enumerate(study.variables.sizes, 1)
        ]

    def subjects(self, g: JointGStudy) -> list[Subject]:
        """Return the components, covariances and D-study quantities, as a trial's G study estimates them."""
        found = [
            Subject(replace(component_targets(own), sampled=component_targets(true).sampled), name)
            for name, own, true in zip(g.names, g.each, self.truth.each, strict=True)
        ]
        for v, u in combinations(range(len(g.names)), 2):
            found.append(Subject(pair_targets(g, (v, u)), g.names[v], g.names[u], pair=(v, u)))
        for joint in self.scenarios:
            each = list(map(scenario_targets, g.each, joint.each))
            found += map(Subject, each, g.names)
            for one in joint.study.variables.composites if joint.study.variables else ():
                composite = weigh(g, joint, one, g.used)
                found.append(
                    Subject(composite_targets(g, composite, each), composite.name, composite=composite)
                )
        return found

    def true_targets(self) -> list[Targets]:
        return [one.targets for one in self.subjects(self.truth)]

    def data(self, trial: int) -> tuple[JointScores, int]:
        """Return a trial's scores, and the seed for its resampling. Each score goes missing on its own."""
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(trial,)))
        tables, design, each = self.source.draw(random), self.truth.design, []
        seeds = [int(random.integers(2**62)) for _ in self.panels]
        for table in tables:
            present = random.random(table.shape) >= self.options.missing
            for panel, seed in zip(self.panels, seeds, strict=True):
                linked = FacetSet([panel.facet]) | panel.per <= self.truth.linked
                present &= drawn_cells(
                    table.shape, [panel], np.random.default_rng(seed) if linked else random
                )
            if not present.any():
                raise GenovaError("every score of a variable is missing", "Lower simulation.missing.")
            data = from_array(design, table)
            each.append(data if present.all() else data.select(present.transpose(design.order).ravel()))
        return JointScores(self.truth.names, tuple(each), self.truth.linked), int(random.integers(2**62))

    def trials(self, numbers: Sequence[int]) -> list[Lines | GenovaError]:
        """Return each trial's results, or why it has none."""
        found: list[Lines | GenovaError] = []
        for number in numbers:
            try:
                found.append(self._analyse(*self.data(number)))
            except GenovaError as error:
                found.append(error)
        return found

    def _analyse(self, scores: JointScores, seed: int) -> Lines:
        found: Lines = {}
        specs = [study.spec for study in self.procedure.d_studies]
        for estimator, estimation in estimations(self.procedure, self.options).items():
            g = solve_jointly(set_up_jointly(self.model, estimation, scores, specs))
            if g.fit is not None and not g.fit.converged:
                raise GenovaError(f"the {estimation.estimator.upper()} fit did not converge")
            found |= {Line(estimator, method): block for method, block in self._by_method(g, seed).items()}
        return found

    def _by_method(self, g: JointGStudy, seed: int) -> dict[str, Array]:
        """Return (4, quantities) for each method: the estimates, their errors and their intervals."""
        options, subjects = self.procedure.uncertainty, self.subjects(g)
        methods = JointMethods(g, [Methods(own, options, seed) for own in g.each])
        resamples = []
        if plans := self.procedure.bootstrap:
            resamples = [bootstrap(own, plans, seed) for own in g.each]
            methods.resample(plans, resamples)

        def intervals(one: Subject) -> list[Interval]:
            if one.pair:
                _, by_method, by_bootstrap = methods.of_pair(one.pair)
                return [*by_method, *by_bootstrap]
            if one.composite:
                _, by_method, by_bootstrap = methods.of_composite(one.composite, one.targets)
                return [*by_method, *by_bootstrap]
            v = g.names.index(one.name)
            own = [methods.each[v].interval(one.targets, name) for name in options.methods]
            level = methods.each[v].level(one.targets)
            return own + resamples[v].intervals(one.targets, level) if resamples else own

        estimates = np.concatenate([one.targets.estimates for one in subjects])
        bare = np.vstack([estimates, np.full((3, len(estimates)), np.nan)])
        blocks: dict[str, Array] = defaultdict(bare.copy)
        start = 0
        for one in subjects:
            columns = slice(start, start := start + len(one.targets.names))
            for interval in intervals(one):
                blocks[interval.method][1:, columns] = interval.se, interval.lower, interval.upper
        return dict(blocks) or {"none": bare}


def from_matrices(
    model: Model, variables: Variables, procedure: Procedure, options: Simulation, seed: int
) -> JointExperiment:
    """Return an experiment whose scores are generated from given matrices of components."""
    model, procedure, drawn = with_pools(model, procedure, options)
    procedure = replace(procedure, d_studies=tuple(_with_counts(one, drawn) for one in procedure.d_studies))
    given = solve_jointly(
        set_up_jointly(model, Estimation(negative=procedure.estimation.negative), variables)
    )
    for f in given.linked:
        if len({own.sizes[f] for own in given.each}) > 1:
            name = model.design.facets[f]
            raise GenovaError(f"{name} is linked, so it needs one size for all the variables", "Give it one.")
    source = joint_score_model(given, options, seed)
    matrices, means = given.used, np.array([own.mean for own in source.each])
    if options.scores in THRESHOLDS:
        matrices, means = of_cut_scores(source, matrices)
    true = variables._replace(
        components=dict(zip(given.effects, matrices.tolist(), strict=True)), means=tuple(means.tolist())
    )
    truth = solve_jointly(set_up_jointly(model, Estimation(), true))
    adjusted = bool((given.used != given.estimate).any())
    return JointExperiment(model, procedure, options, seed, source, truth, drawn, adjusted)


def _with_counts(study: DStudy, drawn: Sequence[Panel]) -> DStudy:
    """Return a D study with each pooled facet's count of levels, where it gives none of its own."""
    assert study.variables is not None
    counts = {panel.facet: float(panel.size) for panel in drawn}
    sizes = tuple(one._replace(common={**counts, **one.common}) for one in study.variables.sizes)
    return replace(study, variables=study.variables._replace(sizes=sizes))
