"""A Monte Carlo study: the product's own estimators and intervals, on many simulated data sets."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genova_py import limits
from genova_py.design.expectation import Array
from genova_py.dstudy import Scenario, scenario
from genova_py.errors import GenovaError, Note, at
from genova_py.gstudy import GStudy, g_study
from genova_py.observations import Observations, from_array
from genova_py.parallel import Workers
from genova_py.plan import Plan, Simulation
from genova_py.progress import display, track
from genova_py.simulation import sources, truth
from genova_py.uncertainty import Methods, Targets, component_targets, scenario_targets
from genova_py.uncertainty.bootstrap import Resamples, bootstrap
from genova_py.uncertainty.distributions import quantiles

_TASKS = 64


class Line(NamedTuple):
    estimator: str
    method: str


@dataclass(frozen=True)
class Experiment:
    """All that a trial needs. `truth` is the G study that knows the true components."""

    plan: Plan
    options: Simulation
    source: sources.Model | sources.Population
    truth: GStudy

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """At the planned sizes, so that the true values are the same whichever cells a trial loses."""
        studies = (study for study in self.plan.d_studies if study.search is None)
        return [scenario(self.truth, s, sizes, k) for s in studies for k, sizes in enumerate(s.sizes, 1)]

    def targets(self, g: GStudy) -> list[Targets]:
        # A trial's effective sizes may differ from the planned ones, but the same facets are fixed.
        components = replace(component_targets(g), sampled=component_targets(self.truth).sampled)
        return [components, *(scenario_targets(g, one) for one in self.scenarios)]

    def draw(self, trial: int) -> tuple[Array, Array, int]:
        """A trial's table of scores, which of them are present, and the seed for its resampling."""
        random = np.random.default_rng(np.random.SeedSequence(self.plan.seed, spawn_key=(trial,)))
        table = self.source.draw(random)
        return (
            table,
            random.random(table.shape) >= self.options.missing if self.options.missing else np.array(True),
            int(random.integers(2**62)),
        )

    def data(self, trial: int) -> tuple[Observations, int]:
        table, present, seed = self.draw(trial)
        data = from_array(self.plan.design, table)
        if not present.any():
            raise GenovaError("every score is missing", "Lower simulation.missing.")
        return data if present.all() else data.select(present.transpose(data.design.order).ravel()), seed

    def trial(self, number: int) -> dict[Line, Array]:
        """For each line, (4, quantities): the estimates, their errors and the ends of their intervals."""
        data, seed = self.data(number)
        plan = replace(self.plan, components=None, mean_squares=None)
        found = {}
        for estimator in self.options.estimators or (plan.estimator,):
            name, _, drop = estimator.partition("-")
            g = g_study(replace(plan, estimator=name, drop=drop or plan.drop), data)
            if g.fit is not None and not g.fit.converged:
                raise GenovaError(f"the {name.upper()} fit did not converge")
            targets, methods = self.targets(g), Methods(g, plan.uncertainty, seed)
            for method in plan.uncertainty.methods:
                intervals = [methods.interval(one, method) for one in targets]
                found[Line(estimator, method)] = np.hstack(
                    [[i.targets.estimates, i.se, i.lower, i.upper] for i in intervals]
                )
            if not plan.uncertainty.methods:
                found[Line(estimator, "none")] = _only(np.hstack([one.estimates for one in targets])[None])
        if plan.bootstrap is not None:
            found.update(
                self._bootstrap_lines(bootstrap(g, plan.bootstrap, seed), targets, methods.level(targets[0]))
            )
        return found

    def _bootstrap_lines(
        self, resamples: Resamples, targets: list[Targets], level: float
    ) -> Iterator[tuple[Line, Array]]:
        """A bootstrap's estimate of a component is the mean of its replicates."""
        count, width = len(targets[0].names), sum(len(one.names) for one in targets)
        means = {f"boot-{plan}": draws[:-1].mean(axis=1) for plan, draws in resamples.corrected.items()}
        if resamples.chosen:
            own = (resamples.chosen.get(e) for e in resamples.g.effects)
            means["bootstrap"] = np.array(
                [means[f"boot-{plan}"][k] if plan else np.nan for k, plan in enumerate(own)]
            )
        levels = [level, *[self.plan.uncertainty.level] * (len(targets) - 1)]
        for intervals in zip(*map(resamples.intervals, targets, levels), strict=True):
            block = np.hstack([[i.targets.estimates, i.se, i.lower, i.upper] for i in intervals])
            block[0, :count] = means[intervals[0].method]
            yield Line("anova", intervals[0].method), block
        for plan, draws in resamples.raw.items():
            block = np.full((4, width), np.nan)
            block[:, :count] = draws.mean(axis=1), draws.std(axis=1, ddof=1), *quantiles(draws, level)
            yield Line("anova", f"boot-{plan} raw"), block


def _only(estimates: Array) -> Array:
    return np.vstack([estimates, np.full((3, estimates.shape[1]), np.nan)])


@dataclass(frozen=True)
class Outcome:
    """`lines[line]` is (trials, 4, quantities), the quantities being those of `targets` in turn."""

    targets: list[Targets]
    truth: Array
    lines: dict[Line, Array]
    notes: tuple[Note, ...]


def experiment(plan: Plan, population: Observations | None) -> Experiment:
    options = plan.simulation or Simulation()
    with at(options.place or plan.place):
        if population is not None:
            return _from_population(plan, options, population)
        if plan.components is None and plan.mean_squares is None:
            raise GenovaError(
                "a simulation needs components, mean_squares or simulation.population, not data",
                "Run the data first, then give the components that they yield, and sizes under facets.",
            )
        g = g_study(replace(plan, estimator="anova", drop="residual"), None)
        source = sources.model(g, options, plan.seed)
        components, mean = g.used, source.mean
        if source.cuts:
            every, mean = truth.of_cut_scores(source)
            components = every[[g.design.effects.index(e) for e in g.effects]]
        return Experiment(
            _with_universes(plan, g.universes),
            options,
            source,
            replace(g, estimate=components, used=components, mean=mean),
        )


def _with_universes(plan: Plan, universes: tuple[float, ...]) -> Plan:
    return replace(
        plan, facets=tuple(replace(f, universe=n) for f, n in zip(plan.facets, universes, strict=True))
    )


def _from_population(plan: Plan, options: Simulation, population: Observations) -> Experiment:
    if not population.balanced:
        raise GenovaError(
            "the population has missing cells or unequal nests", "Give a complete, balanced table."
        )
    plan = _with_universes(plan, tuple(map(float, population.shape)))
    anova = replace(plan, estimator="anova", drop="residual", negative="keep", mean_squares=None)
    whole = g_study(replace(anova, components=None), population)
    g = g_study(
        replace(anova, components=dict(zip(whole.effects, whole.estimate, strict=True)), mean=whole.mean),
        None,
    )
    source = sources.Population(plan.design, tuple(map(round, g.sizes)), population.table() + population.mean)
    return Experiment(plan, options, source, g)


def _trials(task: tuple[Experiment, range]) -> list[dict[Line, Array] | GenovaError]:
    found: list[dict[Line, Array] | GenovaError] = []
    quiet = display.set(None)
    try:
        for number in task[1]:
            try:
                found.append(task[0].trial(number))
            except GenovaError as error:
                found.append(error)
    finally:
        display.reset(quiet)
    return found


def monte_carlo(study: Experiment, trials: int, workers: Workers) -> Outcome:
    targets = study.targets(study.truth)
    true = np.hstack([one.estimates for one in targets])
    start = 0
    for one in targets:
        # The true Φ(λ) has the true distance from the cut, with no estimation error to subtract.
        start += len(one.names)
        if one.cuts:
            true[start - len(one.cuts) : start] = one.values(one.centre * [1, 1, 1, 0, 1])[-len(one.cuts) :]
    plans = 2 ** (len(study.plan.facets) + 1) if study.plan.bootstrap else 0
    lines = max(len(study.options.estimators), 1) * max(len(study.plan.uncertainty.methods), 1) + plans
    limits.TRIAL_VALUES.check(trials * len(true) * lines, study.options.place)
    step = math.ceil(trials / _TASKS)
    tasks = [(study, range(k, min(k + step, trials))) for k in range(0, trials, step)]
    results = [one for batch in track(workers.map(_trials, tasks), len(tasks), "Trials") for one in batch]
    done = [one for one in results if isinstance(one, dict)]
    failed = [one for one in results if isinstance(one, GenovaError)]
    with at(study.options.place):
        if not done:
            raise failed[0]
    notes = []
    if failed:
        message = (
            f"{len(failed):,} of {trials:,} trials could not be analysed and are left out. In the first, "
            f"{failed[0].cause}."
        )
        notes.append(Note("failed_trials", message))
    if study.options.missing:
        notes.append(
            Note("planned_sizes", "D-study quantities are for the planned sizes, with no cell missing.")
        )
    if isinstance(study.source, sources.Model) and study.source.cuts:
        notes.append(
            Note("observed_truth", "The true values are those of the cut scores, not of the latent ones.")
        )
    absent = np.full((4, len(true)), np.nan)
    names = dict.fromkeys(line for one in done for line in one)
    return Outcome(
        targets,
        true,
        {line: np.array([one.get(line, absent) for one in done]) for line in names},
        tuple(notes),
    )
