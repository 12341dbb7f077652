"""How fast simulation trials run: against a plain numpy loop, and with two jobs against one."""

import itertools
import math
import time
from dataclasses import replace

import numpy as np

from benchmarks.pages import ROOT
from genova_py.inputs.load import load
from genova_py.pipeline import experiment
from genova_py.report.simulated import simulation_run
from genova_py.simulation.monte_carlo import monte_carlo
from genova_py.simulation.study import Line
from genova_py.support.workers import Workers
from genova_py.uncertainty.distributions import stream

CROSSED = ROOT / "control_files" / "papers" / "tong-brennan-crossed.yaml"
LOOP_TRIALS = 50
"""The plain loop is timed, twice, on this many of the 1,000 trials, and its time is scaled up."""

FACETS = "pih"
PLANS = [plan for size in (1, 2, 3) for plan in itertools.combinations(range(3), size)]


def components(x):
    """The ANOVA estimates of p, i, h, pi, ph, ih and pih, each margin summed from the smallest one above
    it."""
    p, i, h = x.shape
    pi, ph, ih = x.sum(axis=2), x.sum(axis=1), x.sum(axis=0)
    by_p, by_i, by_h = ph.sum(axis=1), ih.sum(axis=1), ih.sum(axis=0)
    t = by_h.sum() ** 2 / x.size
    t_p, t_i, t_h, t_pi, t_ph, t_ih, t_pih = (
        np.vdot(margin, margin) * margin.size / x.size for margin in (by_p, by_i, by_h, pi, ph, ih, x)
    )
    ms_p, ms_i, ms_h = (t_p - t) / (p - 1), (t_i - t) / (i - 1), (t_h - t) / (h - 1)
    ms_pi = (t_pi - t_p - t_i + t) / ((p - 1) * (i - 1))
    ms_ph = (t_ph - t_p - t_h + t) / ((p - 1) * (h - 1))
    ms_ih = (t_ih - t_i - t_h + t) / ((i - 1) * (h - 1))
    ms_pih = (t_pih - t_pi - t_ph - t_ih + t_p + t_i + t_h - t) / ((p - 1) * (i - 1) * (h - 1))
    return (
        (ms_p - ms_pi - ms_ph + ms_pih) / (i * h),
        (ms_i - ms_pi - ms_ih + ms_pih) / (p * h),
        (ms_h - ms_ph - ms_ih + ms_pih) / (p * i),
        (ms_pi - ms_pih) / h,
        (ms_ph - ms_pih) / i,
        (ms_ih - ms_pih) / p,
        ms_pih,
    )


def correction(shape, plan):
    """Tong and Brennan's (2004) Appendix B as a matrix: one step for each resampled facet."""
    effects, matrix = list(map(set, PLANS)), np.eye(7)
    for facet in plan:
        n, step = shape[facet], np.eye(7)
        for row, effect in enumerate(effects):
            if facet in effect:
                step[row, row] = n / (n - 1)
            else:
                step[row, effects.index(effect | {facet})] = -1 / (n - 1)
        matrix = step @ matrix
    return matrix


def plain_loop(study, trials):
    """For each line, (trials, 2, 7): the mean and the SD of the replicates. Each replicate's table is built
    and analysed. The scores and the random streams are the study's, so the results must be the same."""
    replications, found = study.procedure.bootstrap.replications, {}
    corrections = {plan: correction(study.source.sizes, plan) for plan in PLANS}
    for trial in range(trials):
        x, _, seed = study.draw(trial)
        drawn = [
            stream(seed, "bootstrap", name).integers(0, n, (replications, n))
            for name, n in zip(FACETS, x.shape, strict=True)
        ]
        for plan in PLANS:
            raw = np.empty((replications, 7))
            for k in range(replications):
                table = x
                for facet in plan:
                    table = table.take(drawn[facet][k], axis=facet)
                raw[k] = components(table)
            name = "boot-" + ",".join(FACETS[facet] for facet in plan)
            for method, values in ((f"{name} raw", raw), (name, raw @ corrections[plan].T)):
                summary = values.mean(axis=0), values.std(axis=0, ddof=1)
                found.setdefault(Line("anova", method), []).append(summary)
    return {line: np.array(values) for line, values in found.items()}


def _simulate(plan, workers):
    return simulation_run(plan, experiment.run_trials(plan, workers))


def _timed(clock, function, *arguments):
    start = clock()
    result = function(*arguments)
    return clock() - start, result


def _crossed(trials=None):
    return experiment.with_trials(load(str(CROSSED), CROSSED.stem, None)[0], trials)


def tong_brennan(trials=None, loop_trials=LOOP_TRIALS, clock=time.process_time):
    """(our seconds, the plain loop's seconds) for the whole crossed study of Tong and Brennan (2004), in CPU
    time on one thread. Ours runs from the plan to the finished table, with percentile intervals and D-study
    quantities that the loop does not compute."""
    plan = _crossed(trials)
    study, alone = experiment.prepare(plan), Workers()
    outcome = monte_carlo(study, loop_trials, alone)

    def time_the_loop():
        [(seconds, expected)] = alone.map(
            lambda count: _timed(clock, plain_loop, study, count), [loop_trials]
        )
        for line, values in expected.items():
            np.testing.assert_allclose(outcome.lines[line][:, :2, :7], values, rtol=1e-9, atol=1e-9)
        return seconds

    # The loop runs before and after, so that a change in the machine's load falls on both sides.
    before, (ours, _), after = time_the_loop(), _timed(clock, _simulate, plan, alone), time_the_loop()
    return ours, (before + after) / 2 * plan.simulation.trials / loop_trials


def two_jobs(seconds=60):
    """(seconds with one job, seconds with two) by the wall clock, starting the workers included. The study is
    Tong and Brennan's with 1,000 replicates, and as many trials as take one job about `seconds`."""
    plan = _crossed(20)
    plan = replace(plan, bootstrap=replace(plan.bootstrap, replications=1000))
    _simulate(experiment.with_trials(plan, 2), Workers())
    pilot, _ = _timed(time.perf_counter, _simulate, plan, Workers())
    plan = experiment.with_trials(plan, max(2, math.ceil(plan.simulation.trials * seconds / pilot)))
    (one, first), (two, second) = (
        _timed(time.perf_counter, _simulate, plan, Workers(jobs)) for jobs in (1, 2)
    )
    if first != second:
        raise AssertionError("one job and two gave different results")
    return one, two
