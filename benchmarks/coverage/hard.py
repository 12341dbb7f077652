"""The default interval in the conditions of `hard_conditions.py`.

Each trial is analysed as a user's file would be: its D study is for the pattern of scores that it has, and
the true values are those of that pattern.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks import pages
from benchmarks.coverage.hard_conditions import HELD_OUT, TUNED
from genova_py.dstudy import scenarios
from genova_py.gstudy import g_study
from genova_py.inputs.load import from_mapping
from genova_py.pipeline import experiment
from genova_py.simulation.sources import ScoreModel
from genova_py.support.workers import Workers
from genova_py.uncertainty import Methods, component_targets, scenario_targets

PAGE = "validation.md"
TRIALS, TRIALS_INCOMPLETE = 1000, 500
SHOWN = {"erho2": "Eρ²", "phi": "Φ", "relative_error_variance": "σ²(δ)", "absolute_error_variance": "σ²(Δ)"}
LOWEST = 90.0
_TASK = 50  # trials


@dataclass(frozen=True)
class UnlikeLevels:
    """Normal scores in which the levels of the last facet differ in precision or in slope on the first."""

    model: ScoreModel
    spread: float
    slopes: float

    @property
    def sizes(self):
        return self.model.sizes

    def draw(self, random):
        last, scores = len(self.sizes) - 1, np.zeros(self.sizes)
        # Each level's factor on its error variances has the mean 1, so the true components stay as given.
        factors = random.lognormal(-(self.spread**2) / 2, self.spread, self.sizes[last])
        slopes = random.normal(1, self.slopes, self.sizes[last])
        for effect, variance in self.model.drawn:
            values = random.normal(
                0, variance**0.5, [n if f in effect else 1 for f, n in enumerate(self.sizes)]
            )
            if effect.members == (0,):
                values = values * slopes
            elif 0 in effect and last in effect:
                values = values * np.sqrt(factors)
            scores += values
        return scores


def prepare(condition):
    """Return the experiment for a condition. Unequal slopes add to the true residual."""
    study = experiment.prepare(from_mapping(condition.control(), "coverage"))
    if not (condition.spread or condition.slopes):
        return study
    true = study.truth.used.copy()
    true[-1] += true[0] * condition.slopes**2
    source = UnlikeLevels(study.source, condition.spread, condition.slopes)
    return replace(study, source=source, truth=replace(study.truth, estimate=true, used=true))


def _trial(study, number):
    """Return each quantity's truth, its robust interval and the width of its pivot's, by name."""
    (data, seed), procedure = study.data(number), study.procedure
    g = g_study(study.truth.model, procedure.estimation, data)
    [scenario] = scenarios(g, procedure.d_studies[0])
    methods, found = Methods(g, procedure.uncertainty, seed), {}
    for make in (component_targets, partial(scenario_targets, scenario=scenario)):
        targets, truth = make(g), make(study.truth)
        robust, pivot = (methods.interval(targets, method) for method in ("robust", "normal"))
        for k, name in enumerate(targets.names):
            if name in SHOWN or (targets.are_components and truth.sampled[k]):
                width = pivot.upper[k] - pivot.lower[k]
                found[name] = truth.estimates[k], robust.lower[k], robust.upper[k], width
    return found


def _trials(task):
    study, numbers = task
    return [_trial(study, number) for number in numbers]


def measure(condition, trials, jobs=1):
    """Return, by quantity, the percent of intervals that cover and that lie wholly below the truth, and the
    ratio of their median width to the pivot's. A trial without an interval counts as a miss."""
    study = prepare(condition)
    tasks = [(study, range(start, min(start + _TASK, trials))) for start in range(0, trials, _TASK)]
    found = [one for batch in Workers(jobs).map(_trials, tasks) for one in batch]
    results = {}
    for name in found[0]:
        truth, lower, upper, pivot = np.array([one[name] for one in found]).T
        results[name] = {
            "covers": 100 * np.mean((lower <= truth) & (truth <= upper)),
            "below": 100 * np.mean(upper < truth),
            "width": np.nanmedian(upper - lower) / np.nanmedian(pivot),
        }
    return results


def _percent(value):
    return f"{value:.1f}" if round(value, 6) >= LOWEST else f"**{value:.1f}**"


def _table(conditions, options):
    rows = []
    for name, condition in conditions.items():
        incomplete = {"missing", "pool"} & set(condition.simulation)
        trials = options.trials or (TRIALS_INCOMPLETE if incomplete else TRIALS)
        results = options.kept(name, partial(measure, condition, trials, options.jobs))
        components = min(one["covers"] for quantity, one in results.items() if quantity not in SHOWN)
        covers = [*(results[quantity]["covers"] for quantity in SHOWN), components]
        widest = max(results[quantity]["width"] for quantity in SHOWN)
        rows.append([name, *map(_percent, covers), f"{widest:.2f}"])
        print(*rows[-1], flush=True)
    return pages.markdown(["Condition", *SHOWN.values(), "Lowest component", "Width"], rows)


def tables(options):
    return {"coverage-tuned": _table(TUNED, options), "coverage-held-out": _table(HELD_OUT, options)}
