"""A Monte Carlo study: many trials of an experiment, shared out among workers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from genova_py.errors import GenovaError, at
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.simulation.findings import FailedTrials
from genova_py.simulation.study import Experiment, Line
from genova_py.support import limits
from genova_py.support.progress import display, track
from genova_py.support.workers import Workers
from genova_py.uncertainty import Targets

if TYPE_CHECKING:
    from genova_py.simulation.joint_study import JointExperiment

_TASKS = 64
_HELD = 2**18  # scores and replicates of the trials that are in hand at one time


@dataclass(frozen=True)
class Outcome:
    """The true values, and what every trial estimated.

    `lines[line]` is (trials, 4, quantities), the quantities being those of `targets` in turn.
    """

    targets: list[Targets]
    truth: Array
    lines: dict[Line, Array]
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class _Batch:
    """What a worker sends back. `values` is (trials done, lines, 4, quantities)."""

    lines: list[Line]
    values: Array
    failed: int
    first_failure: GenovaError | None


def _trials(task: tuple[Experiment | JointExperiment, range]) -> _Batch:
    (study, numbers), results = task, []
    step = max(1, _HELD // study.held)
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
    """Return the true value of every quantity.

    The true Φ(λ) has the true distance from the cut, with no estimation error to subtract.
    """
    found = []
    for one in targets:
        found.append(one.estimates.copy())
        if one.cuts:
            exact = np.where(np.array(one.basics) == "error_of_mean", 0.0, one.centre)
            found[-1][-len(one.cuts) :] = one.values(exact)[-len(one.cuts) :]
    return np.concatenate(found)


def _count_lines(study: Experiment | JointExperiment) -> int:
    """Return the most lines, each an estimator and a method, that a trial can give."""
    procedure, facets = study.procedure, len(study.truth.design.facets)
    asked = procedure.bootstrap.plans if procedure.bootstrap else ()
    plans = sum({"all": 2**facets - 1, "auto": facets + 1}.get(str(one), 1) for one in asked)
    estimators, methods = len(study.options.estimators) or 1, len(procedure.uncertainty.methods) or 1
    return estimators * methods + 2 * min(plans, 2**facets)


def monte_carlo(study: Experiment | JointExperiment, trials: int, workers: Workers) -> Outcome:
    """Run the trials of an experiment, and gather their results.

    Trial k's scores and resamples depend on the seed and on k alone. The tasks do not depend on the workers,
    so neither does rounding.
    """
    targets = study.true_targets()
    true = _true_values(targets)
    limits.TRIAL_VALUES.check(trials * len(true) * _count_lines(study), study.options.place)
    step = math.ceil(trials / _TASKS)
    study = replace(study)  # without what it has cached, which need not travel to the workers
    tasks = [(study, range(k, min(k + step, trials))) for k in range(0, trials, step)]
    batches = list(track(workers.map(_trials, tasks), len(tasks), "Trials"))
    findings, failed = list[Finding](), sum(batch.failed for batch in batches)
    if first := next((batch.first_failure for batch in batches if batch.first_failure), None):
        if failed == trials:
            with at(study.options.place):
                raise GenovaError(f"no trial could be analysed: {first.cause}", first.remedy, first.place)
        findings.append(FailedTrials(failed, trials, first.cause))
    names = dict.fromkeys(line for batch in batches for line in batch.lines)
    lines, start = {line: np.full((trials - failed, 4, len(true)), np.nan) for line in names}, 0
    for batch in batches:
        for k, line in enumerate(batch.lines):
            lines[line][start : start + len(batch.values)] = batch.values[:, k]
        start += len(batch.values)
    return Outcome(targets, true, lines, tuple(findings))
