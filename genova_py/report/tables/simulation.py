"""The table of a Monte Carlo study, and one simulated data set as rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from genova_py.dstudy.coefficients import ratio, root
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.report.tables.findings import UndefinedEstimates, WithheldIntervals
from genova_py.report.tables.rows import count, rows, scenario_keys
from genova_py.report.tables.uncertainty import cuts
from genova_py.results import Row
from genova_py.simulation.monte_carlo import Outcome

if TYPE_CHECKING:
    from genova_py.model.joint_scores import JointScores
    from genova_py.simulation.joint_study import JointExperiment


@np.errstate(over="ignore")  # the end of an interval on logs can be too large to square
def _average(values: Array) -> tuple[Array, Array, Array]:
    """Return each column's mean, that mean's Monte Carlo error, and its variance, leaving out what is
    undefined.
    """
    known = ~np.isnan(values)
    trials = known.sum(axis=0)
    mean = ratio(np.where(known, values, 0.0).sum(axis=0), trials)
    variance = ratio((np.where(known, values - mean, 0.0) ** 2).sum(axis=0), trials - 1)
    return mean, root(ratio(variance, trials)), variance


def _median(values: Array) -> Array:
    known = ~np.isnan(values).all(axis=0)
    return np.where(known, np.nanmedian(np.where(known, values, 0.0), axis=0), np.nan)


def _summary(truth: Array, trials: Array) -> Row:
    """Return the columns that summarise one method's trials.

    `trials` is (trials, 4, quantities). Coverage is of the trials that gave an interval.
    """
    estimates, errors, lower, upper = trials.transpose(1, 0, 2)
    mean, mean_error, variance = _average(estimates)
    squared, squared_error, _ = _average(errors**2)
    # An interval with one end only is open at the other, as for a signal-noise ratio.
    given = ~np.isnan(lower + truth)
    slack = 1e-12 * np.abs(truth)
    covered = (lower <= truth + slack) & ~(upper < truth - slack)
    coverage, intervals = _average(np.where(given, covered, np.nan))[0], given.sum(axis=0)
    # Half the width of Wilson's interval at one standard error, which is not 0 where every interval covers.
    coverage_error = np.sqrt(intervals * coverage * (1 - coverage) + 0.25) / (intervals + 1)
    return {
        "truth": truth,
        "mean": mean,
        "sd": root(variance),
        "mean_se": root(squared),
        "coverage": coverage,
        "median_width": _median(np.where(np.isnan(upper), np.inf, upper) - lower),
        "mean_mc_error": mean_error,
        "sd_mc_error": ratio(_average((estimates - mean) ** 2)[1], 2 * root(variance)),
        "mean_se_mc_error": ratio(squared_error, 2 * root(squared)),
        "coverage_mc_error": coverage_error,
        "mean_lower": _average(lower)[0],
        "mean_upper": np.where((given & np.isnan(upper)).any(axis=0), np.nan, _average(upper)[0]),
        "trials": np.count_nonzero(~np.isnan(estimates), axis=0),
        "intervals": intervals,
    }


def simulation(outcome: Outcome) -> list[Row]:
    """Return a row for each quantity and method of a Monte Carlo study."""
    keys = [scenario_keys(one.scenario) for one in outcome.targets for _ in one.names]
    design = next((one.scenario.spec.design for one in outcome.targets if one.scenario), None)
    sizes = {
        f"n_{facet}": [
            one.scenario and count(one.scenario.sizes[f]) for one in outcome.targets for _ in one.names
        ]
        for f, facet in enumerate(design.facets if design else ())
    }
    table = []
    for line, trials in outcome.lines.items():
        found = rows(
            quantity=[name for one in outcome.targets for name in one.names],
            method=line.method,
            **_summary(outcome.truth, trials),
            estimator=line.estimator,
            study=[key["study"] for key in keys],
            scenario=[key["scenario"] for key in keys],
            cut=[cut for one in outcome.targets for cut in cuts(one)],
            **sizes,
        )
        table += [row for row in found if row["trials"] or not line.method.endswith(" raw")]
    return table


def with_variables(table: list[Row], experiment: JointExperiment) -> list[Row]:
    """Return the rows of a study of several variables, each with the score or the pair that it is about."""
    subjects = [one for one in experiment.subjects(experiment.truth) for _ in one.targets.names]
    return [{**row, "variable": one.name, "other": one.other} for row, one in zip(table, cycle(subjects))]


def gaps(table: list[Row]) -> Iterator[Finding]:
    """Yield where a figure rests on some of the trials only. They are no random few, so it may mislead."""
    most = max(row["trials"] for row in table)
    undefined = [row for row in table if 0 < row["trials"] < most]
    withheld = [row for row in table if 0 < row["intervals"] < row["trials"]]
    for kind, short in ((UndefinedEstimates, undefined), (WithheldIntervals, withheld)):
        if short:
            quantities, methods = (
                list(dict.fromkeys(row[key] for row in short)) for key in ("quantity", "method")
            )
            yield kind(quantities, methods)


def long_rows(data: Observations | JointScores) -> Iterator[tuple[object, ...]]:
    """Yield the scores as rows: a label for each facet, any variable, and the score.

    The label of an unlinked level starts with its variable, so that it cannot be taken for a linked one.
    """
    if isinstance(data, Observations):
        yield from _long_rows(data)
        return
    for name, own in zip(data.names, data.each, strict=True):
        names = [
            [f"{name}.{x}" for x in labels] if f in data.unlinked else labels
            for f, labels in enumerate(own.names)
        ]
        for *labels, score in _long_rows(replace(own, names=tuple(names))):
            yield *labels, name, score


def _long_rows(data: Observations) -> Iterator[tuple[object, ...]]:
    labels = [np.array(data.names[f], dtype=object)[data.level_codes(f)] for f in range(len(data.shape))]
    whole = bool((data.scores == np.rint(data.scores)).all() and np.abs(data.scores).max() < 2**53)
    return zip(*labels, (data.scores.astype(np.int64) if whole else data.scores).tolist(), strict=True)
