"""One simulated study: where its scores come from, its true values, and how a trial is analysed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genova_py.dstudy import Scenario, scenario
from genova_py.errors import GenovaError
from genova_py.gstudy import GStudy, g_study
from genova_py.gstudy.findings import NegativeEstimates
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Estimation, Given, Model, Procedure, Simulation
from genova_py.model.sequences import from_array
from genova_py.simulation import refusals, sources, truth
from genova_py.simulation.findings import NegativeGiven, PlannedSizes, TruthOfCutScores
from genova_py.simulation.panels import Panel, as_planned, drawn_cells, panels, with_whole_pools
from genova_py.uncertainty import Methods, Targets, component_targets, scenario_targets
from genova_py.uncertainty.bootstrap.resamples import Resamples, bootstrap_each
from genova_py.uncertainty.distributions import quantiles


class Line(NamedTuple):
    """An estimator and a method of uncertainty, whose results a study reports together."""

    estimator: str
    method: str


Lines = dict[Line, Array]
"""For each line, (4, quantities): the estimates, their errors and the ends of their intervals."""


class _Analysed(NamedTuple):
    """A trial's results so far, and what its bootstrap needs."""

    lines: Lines
    g: GStudy
    targets: list[Targets]
    level: float
    seed: int


@dataclass(frozen=True)
class Experiment:
    """All that a trial needs. `truth` is the G study that knows the true components."""

    procedure: Procedure
    options: Simulation
    seed: int
    source: sources.ScoreModel | sources.Population
    truth: GStudy
    panels: tuple[Panel, ...] = ()

    @property
    def findings(self) -> list[Finding]:
        """What the reader should know of the true values."""
        found: list[Finding] = []
        if any(isinstance(one, NegativeEstimates) for one in self.truth.findings):
            found.append(NegativeGiven())
        if self.options.missing:
            found.append(PlannedSizes())
        if self.options.scores in sources.THRESHOLDS:
            found.append(TruthOfCutScores())
        return found

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """The scenarios at the planned sizes, so that the true values are the same in every trial."""
        studies = (study for study in self.procedure.d_studies if study.search is None)
        return [scenario(self.truth, s, sizes, k) for s in studies for k, sizes in enumerate(s.sizes, 1)]

    def targets(self, g: GStudy) -> list[Targets]:
        """Return the components and each scenario's quantities, as a trial's G study estimates them."""
        # A trial's effective sizes may differ from the planned ones, but the same facets are fixed.
        components = replace(component_targets(g), sampled=component_targets(self.truth).sampled)
        return [components, *(scenario_targets(g, one) for one in self.scenarios)]

    def true_targets(self) -> list[Targets]:
        return self.targets(self.truth)

    @property
    def held(self) -> int:
        """Roughly how many numbers one trial holds."""
        replications = self.procedure.bootstrap.replications if self.procedure.bootstrap else 0
        return math.prod(self.source.sizes) + replications * len(self.truth.effects)

    def draw(self, trial: int) -> tuple[Array, Array, int]:
        """Return a trial's table of scores, which of them are present, and the seed for its resampling."""
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(trial,)))
        table = self.source.draw(random)
        missing = self.options.missing
        present = random.random(table.shape) >= missing if missing else np.array(True)
        if self.panels:
            present = present & drawn_cells(table.shape, self.panels, random)
        return table, present, int(random.integers(2**62))

    @cached_property
    def _layout(self) -> Observations:
        """The levels and cells of a complete table, which all trials share."""
        return from_array(self.truth.design, np.zeros(self.source.sizes))

    def data(self, trial: int) -> tuple[Observations, int]:
        """Return a trial's scores, and the seed for its resampling."""
        table, present, seed = self.draw(trial)
        data = self._layout.with_scores(table.transpose(self.truth.design.order).astype(float).ravel())
        if not present.any():
            raise GenovaError("every score is missing", "Lower simulation.missing.")
        return data if present.all() else data.select(present.transpose(data.design.order).ravel()), seed

    def trial(self, number: int) -> Lines:
        """Return one trial's results, or raise why it has none."""
        [found] = self.trials([number])
        if isinstance(found, GenovaError):
            raise found
        return found

    def trials(self, numbers: Sequence[int]) -> list[Lines | GenovaError]:
        """Return each trial's results, or why it has none. Their bootstraps are computed together."""
        found: list[Lines | GenovaError] = []
        done: list[_Analysed] = []
        for number in numbers:
            try:
                done.append(self._analyse(number))
                found.append(done[-1].lines)
            except GenovaError as error:
                found.append(error)
        if self.procedure.bootstrap is not None and done:
            each = bootstrap_each(
                [one.g for one in done], self.procedure.bootstrap, [one.seed for one in done]
            )
            for one, resamples in zip(done, each, strict=True):
                one.lines.update(self.bootstrap_lines(resamples, one.targets, one.level))
        return found

    def _analyse(self, number: int) -> _Analysed:
        data, seed = self.data(number)
        found = {}
        procedure, specs = self.procedure, [study.spec for study in self.procedure.d_studies]
        for estimator, estimation in estimations(procedure, self.options).items():
            g = g_study(self.truth.model, estimation, data, specs)
            if g.fit is not None and not g.fit.converged:
                raise GenovaError(f"the {g.estimator.upper()} fit did not converge")
            targets, methods = self.targets(g), Methods(g, procedure.uncertainty, seed)
            for method in procedure.uncertainty.methods:
                intervals = [methods.interval(one, method) for one in targets]
                found[Line(estimator, method)] = np.hstack(
                    [[i.targets.estimates, i.se, i.lower, i.upper] for i in intervals]
                )
            if not procedure.uncertainty.methods:
                found[Line(estimator, "none")] = _only(np.hstack([one.estimates for one in targets])[None])
        if procedure.bootstrap is not None and g.fit is not None:
            targets = self.targets(g := g.by_henderson)
        return _Analysed(found, g, targets, methods.level(targets[0]), seed)

    def bootstrap_lines(
        self, resamples: Resamples, targets: list[Targets], level: float
    ) -> Iterator[tuple[Line, Array]]:
        """Yield each bootstrap plan's results, corrected and then raw.

        A bootstrap's estimate of a component is the mean of its replicates.
        """
        count, estimates = len(targets[0].names), np.concatenate([one.estimates for one in targets])
        if methods := resamples.methods:
            levels = [level, *[self.procedure.uncertainty.level] * (len(targets) - 1)]
            blocks = np.empty((len(methods), 4, len(estimates)))
            blocks[:, 0] = estimates
            blocks[:, 0, :count] = resamples.means()
            blocks[:, 1:] = np.concatenate(list(map(resamples.table, targets, levels)), axis=2)
            yield from zip((Line("anova", method) for method in methods), blocks, strict=True)
        draws = np.concatenate(list(resamples.raw.values()))
        summary = np.array([draws.mean(axis=1), draws.std(axis=1, ddof=1), *quantiles(draws, level)])
        blocks = np.full((len(resamples.raw), 4, len(estimates)), np.nan)
        blocks[..., :count] = summary.reshape(4, -1, count).swapaxes(0, 1)
        # As everywhere, a component of fixed facets alone has no error.
        blocks[:, 1:, np.flatnonzero(~targets[0].sampled)] = np.nan
        yield from zip((Line("anova", f"boot-{plan} raw") for plan in resamples.raw), blocks, strict=True)


def estimations(procedure: Procedure, options: Simulation) -> dict[str, Estimation]:
    """Return the estimators to compare, by the names that the table gives them."""
    stated, found = procedure.estimation, {}
    for name in options.estimators or (stated.estimator,):
        estimator, _, drop = name.partition("-")
        found[name] = replace(stated, estimator=estimator, drop=drop or stated.drop)
    return found


def _only(estimates: Array) -> Array:
    return np.vstack([estimates, np.full((3, estimates.shape[1]), np.nan)])


def from_components(
    model: Model, given: Given, procedure: Procedure, options: Simulation, seed: int
) -> Experiment:
    """Return an experiment whose scores are generated from given components or mean squares."""
    model, procedure, drawn = with_pools(model, procedure, options)
    g = g_study(model, Estimation(negative=procedure.estimation.negative), given)
    source = sources.score_model(g, options, seed)
    components, mean = truth.of_cut_scores(source) if source.cuts else (g.used, source.mean)
    known = replace(
        g, model=_with_universes(model, g.universes), estimate=components, used=components, mean=mean
    )
    return Experiment(procedure, options, seed, source, known, drawn)


def from_population(
    model: Model, population: Observations, procedure: Procedure, options: Simulation, seed: int
) -> Experiment:
    """Return an experiment whose trials draw their levels from a population of scores."""
    model, procedure, drawn = with_pools(model, procedure, options)
    refusals.refuse_population(model, population)
    model, unbiased = _with_universes(model, tuple(map(float, population.shape))), Estimation(negative="keep")
    whole = g_study(model, unbiased, population, [study.spec for study in procedure.d_studies])
    components = dict(zip(whole.effects, whole.estimate, strict=True))
    g = g_study(model, unbiased, Given(components=components, mean=whole.mean))
    source = sources.Population(
        model.design, tuple(map(round, g.sizes)), population.table() + population.mean
    )
    return Experiment(procedure, options, seed, source, replace(g, findings=()), drawn)


def with_pools(
    model: Model, procedure: Procedure, options: Simulation
) -> tuple[Model, Procedure, tuple[Panel, ...]]:
    """Return the model of the complete table, the D studies of the sparse design, and its panels."""
    drawn = panels(model, options.pools)
    studies = tuple(as_planned(study, drawn) for study in procedure.d_studies)
    return with_whole_pools(model, drawn), replace(procedure, d_studies=studies), drawn


def _with_universes(model: Model, universes: tuple[float, ...]) -> Model:
    facets = (replace(facet, universe=size) for facet, size in zip(model.facets, universes, strict=True))
    return replace(model, facets=tuple(facets))
