"""A Monte Carlo study: the product's own estimators and intervals, on many simulated data sets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genova_py.dstudy import Scenario, scenario
from genova_py.errors import GenovaError, Note, at
from genova_py.gstudy import GStudy, g_study
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations, from_array
from genova_py.model.plan import Plan, Simulation
from genova_py.simulation import refusals, sources, truth
from genova_py.support import limits
from genova_py.support.progress import display, track
from genova_py.support.workers import Workers
from genova_py.uncertainty import Methods, Targets, component_targets, scenario_targets
from genova_py.uncertainty.bootstrap.resamples import Resamples, bootstrap_each
from genova_py.uncertainty.distributions import quantiles

_TASKS = 64
_HELD = 2**18  # scores and replicates of the trials that are in hand at one time


class Line(NamedTuple):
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

    plan: Plan
    options: Simulation
    source: sources.Model | sources.Population
    truth: GStudy

    @property
    def notes(self) -> list[Note]:
        return refusals.notes(self.plan, self.options, self.truth)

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

    @cached_property
    def _layout(self) -> Observations:
        """The levels and cells of a complete table, which all trials share."""
        return from_array(self.plan.design, np.zeros(self.source.sizes))

    def data(self, trial: int) -> tuple[Observations, int]:
        """A trial's scores, and the seed for its resampling."""
        table, present, seed = self.draw(trial)
        data = self._layout.with_scores(table.transpose(self.plan.design.order).astype(float).ravel())
        if not present.any():
            raise GenovaError("every score is missing", "Lower simulation.missing.")
        return data if present.all() else data.select(present.transpose(data.design.order).ravel()), seed

    @cached_property
    def _plans(self) -> dict[str, Plan]:
        """For each estimator, the plan that analyses a trial's scores."""
        plan, found = replace(self.plan, components=None, mean_squares=None), {}
        for estimator in self.options.estimators or (plan.estimator,):
            name, _, drop = estimator.partition("-")
            found[estimator] = replace(plan, estimator=name, drop=drop or plan.drop)
        return found

    def trial(self, number: int) -> Lines:
        [found] = self.trials([number])
        if isinstance(found, GenovaError):
            raise found
        return found

    def trials(self, numbers: Sequence[int]) -> list[Lines | GenovaError]:
        """Each trial's results, or why it has none. Their bootstraps are computed together."""
        found: list[Lines | GenovaError] = []
        done: list[_Analysed] = []
        for number in numbers:
            try:
                done.append(self._analyse(number))
                found.append(done[-1].lines)
            except GenovaError as error:
                found.append(error)
        if self.plan.bootstrap is not None and done:
            each = bootstrap_each([one.g for one in done], self.plan.bootstrap, [one.seed for one in done])
            for one, resamples in zip(done, each, strict=True):
                one.lines.update(self.bootstrap_lines(resamples, one.targets, one.level))
        return found

    def _analyse(self, number: int) -> _Analysed:
        data, seed = self.data(number)
        found = {}
        for estimator, plan in self._plans.items():
            g = g_study(plan, data)
            if g.fit is not None and not g.fit.converged:
                raise GenovaError(f"the {plan.estimator.upper()} fit did not converge")
            targets, methods = self.targets(g), Methods(g, plan.uncertainty, seed)
            for method in plan.uncertainty.methods:
                intervals = [methods.interval(one, method) for one in targets]
                found[Line(estimator, method)] = np.hstack(
                    [[i.targets.estimates, i.se, i.lower, i.upper] for i in intervals]
                )
            if not plan.uncertainty.methods:
                found[Line(estimator, "none")] = _only(np.hstack([one.estimates for one in targets])[None])
        if plan.bootstrap is not None and g.fit is not None:
            targets = self.targets(g := g.by_henderson)
        return _Analysed(found, g, targets, methods.level(targets[0]), seed)

    def bootstrap_lines(
        self, resamples: Resamples, targets: list[Targets], level: float
    ) -> Iterator[tuple[Line, Array]]:
        """A bootstrap's estimate of a component is the mean of its replicates."""
        count, estimates = len(targets[0].names), np.concatenate([one.estimates for one in targets])
        if methods := resamples.methods:
            levels = [level, *[self.plan.uncertainty.level] * (len(targets) - 1)]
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
        refusals.refuse(plan, options, population is not None)
        if population is not None:
            return _from_population(plan, options, population)
        g = g_study(replace(plan, estimator="anova", drop="residual"), None)
        source = sources.model(g, options, plan.seed)
        components, mean = g.used, source.mean
        if source.cuts:
            components, mean = truth.of_cut_scores(source)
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
    refusals.refuse_population(plan, population)
    plan = _with_universes(plan, tuple(map(float, population.shape)))
    anova = replace(plan, estimator="anova", drop="residual", negative="keep", mean_squares=None)
    whole = g_study(replace(anova, components=None), population)
    g = g_study(
        replace(anova, components=dict(zip(whole.effects, whole.estimate, strict=True)), mean=whole.mean),
        None,
    )
    source = sources.Population(plan.design, tuple(map(round, g.sizes)), population.table() + population.mean)
    return Experiment(plan, options, source, replace(g, notes=()))


@dataclass(frozen=True)
class _Batch:
    """What a worker sends back. `values` is (trials done, lines, 4, quantities)."""

    lines: list[Line]
    values: Array
    failed: int
    first_failure: GenovaError | None


def _trials(task: tuple[Experiment, range]) -> _Batch:
    (study, numbers), results = task, []
    replications = study.plan.bootstrap.replications if study.plan.bootstrap else 0
    step = max(1, _HELD // (math.prod(study.source.sizes) + replications * len(study.truth.effects)))
    quiet = display.set(None)
    try:
        for start in range(0, len(numbers), step):
            results += study.trials(numbers[start : start + step])
    finally:
        display.reset(quiet)
    values = [one for one in results if isinstance(one, dict)]
    first = next((one for one in results if isinstance(one, GenovaError)), None)
    lines = list(dict.fromkeys(line for one in values for line in one))
    # Which plans `auto` picks can differ between trials, since ordinal scores may happen to be binary.
    absent = next((np.full_like(block, np.nan) for one in values for block in one.values()), None)
    table = np.array([[one.get(line, absent) for line in lines] for one in values])
    return _Batch(lines, table, len(numbers) - len(values), first)


def _true_values(targets: list[Targets]) -> Array:
    """The true Φ(λ) has the true distance from the cut, with no estimation error to subtract."""
    found = []
    for one in targets:
        found.append(one.estimates.copy())
        if one.cuts:
            found[-1][-len(one.cuts) :] = one.values(one.centre * [1, 1, 1, 0, 1])[-len(one.cuts) :]
    return np.concatenate(found)


def _count_lines(study: Experiment) -> int:
    """At most."""
    plan, facets = study.plan, len(study.plan.facets)
    asked = plan.bootstrap.plans if plan.bootstrap else ()
    plans = sum({"all": 2**facets - 1, "auto": facets + 1}.get(str(one), 1) for one in asked)
    estimators, methods = len(study.options.estimators) or 1, len(plan.uncertainty.methods) or 1
    return estimators * methods + 2 * min(plans, 2**facets)


def monte_carlo(study: Experiment, trials: int, workers: Workers) -> Outcome:
    """Trial k's scores and resamples depend on the seed and on k alone. The tasks do not depend on the
    workers, so neither does rounding."""
    targets = study.targets(study.truth)
    true = _true_values(targets)
    limits.TRIAL_VALUES.check(trials * len(true) * _count_lines(study), study.options.place)
    step = math.ceil(trials / _TASKS)
    study = replace(study)  # without what it has cached, which need not travel to the workers
    tasks = [(study, range(k, min(k + step, trials))) for k in range(0, trials, step)]
    batches = list(track(workers.map(_trials, tasks), len(tasks), "Trials"))
    notes, failed = list(study.notes), sum(batch.failed for batch in batches)
    if first := next((batch.first_failure for batch in batches if batch.first_failure), None):
        if failed == trials:
            with at(study.options.place):
                raise GenovaError(f"no trial could be analysed: {first.cause}", first.remedy, first.place)
        message = (
            f"{failed:,} of {trials:,} trials could not be analysed and are left out, so the results "
            f"describe only data sets that can be. In the first, {first.cause}."
        )
        notes.append(Note("failed_trials", message))
    names = dict.fromkeys(line for batch in batches for line in batch.lines)
    lines, start = {line: np.full((trials - failed, 4, len(true)), np.nan) for line in names}, 0
    for batch in batches:
        for k, line in enumerate(batch.lines):
            lines[line][start : start + len(batch.values)] = batch.values[:, k]
        start += len(batch.values)
    return Outcome(targets, true, lines, tuple(notes))
