"""Verhelst (2000): moment estimators with missing cells, beside REML and ML."""

import itertools

import numpy as np

from benchmarks.replicate.runs import ERROR, ESTIMATE, control, printed
from benchmarks.replicate.verdicts import Statistic, Table, mean, resampled, rms, sd
from genova_py.simulation.study import Line

PRINTED = printed("verhelst")
TRIALS = 1000
EFFECTS = ["p", "i", "pi"]
MISSING = (".00", ".02", ".04", ".08", ".16")
# The letter is that of docs/replication.md.
TABLE_11 = {("ml se", "pi"): "E"}


def _estimates(study, method="none"):
    """(trials, estimators, components)"""
    estimators = study.experiment.options.estimators
    return np.stack([study.values(method, ESTIMATE, estimator) for estimator in estimators], axis=1)


def _least_correlation(*conditions):
    """Between two estimators of one component, in any condition."""
    return np.array([min(np.corrcoef(one.T).min() for x in conditions for one in x.transpose(2, 0, 1))])


def _two_way(run, number, complete, across, scale, missing):
    studies = {share: run(f"verhelst-{number}", missing=float(share)) for share in missing}
    estimates = {share: scale * _estimates(study) for share, study in studies.items()}
    times = f", times {scale}" * (scale != 1)
    table = Table(f"Table {complete}: study {number}, complete tables{times}", EFFECTS)
    for row, statistic in (("mean", mean), ("sd", sd)):
        table.compare(row, PRINTED[complete][row], statistic(estimates[".00"][:, 0]), TRIALS)
    yield table
    table = Table(f"Table {across}: study {number}, SDs by the share of missing cells{times}", EFFECTS)
    for share in missing:
        table.compare(share, PRINTED[across][share], sd(estimates[share][:, 0]), TRIALS)
    yield table
    table = Table(
        f"Study {number}, the four estimators with {missing[-1]} missing: true value / our mean{times}",
        EFFECTS,
    )
    last = studies[missing[-1]]
    for k, estimator in enumerate(last.experiment.options.estimators):
        table.unbiased(estimator, scale * last.truth, estimates[missing[-1]][:, k])
    yield table
    table = Table(f"Study {number}, figures in the text", ["value"])
    least = resampled(_least_correlation, *(estimates[share] for share in missing[1:]))
    table.compare(
        "least correlation between estimators", PRINTED["text"][f"study {number} correlation"], least, TRIALS
    )
    if number == 2:
        _binary_text(table, studies[".00"])
    yield table


def _binary_text(table, study):
    names = [name for one in study.outcome.targets for name in one.names]
    alpha = study.outcome.lines[Line("verhelst", "none")][:, ESTIMATE, [names.index("erho2")]]
    for row, statistic in (("alpha mean", mean), ("alpha sd", sd)):
        table.compare(row, PRINTED["text"][row], statistic(alpha), TRIALS)
    values = study.values("none", ESTIMATE, "verhelst")
    spread = sd(values)
    ratios = (study.normal_theory(values.mean(axis=0)) / spread.value) ** 2
    for k, effect in enumerate(EFFECTS):
        ours = Statistic(ratios[[k]], (2 * ratios * spread.spread / spread.value)[[k]], len(values))
        table.compare(f"se² / sd² of {effect}", [PRINTED["text"]["ratio"][k]], ours, TRIALS)


def study_1(run, missing=MISSING):
    return _two_way(run, 1, "2", "3", 1, missing)


def study_2(run, missing=MISSING):
    return _two_way(run, 2, "4", "5", 10, missing)


def study_3(run, missing=MISSING):
    study, figures, trials = run("verhelst-3"), PRINTED["9"], control("verhelst-3").simulation.trials
    table = Table("Table 9: study 3, complete tables", study.names)
    for row, statistic in (("mean", mean), ("sd", sd)):
        table.compare(row, figures[row], statistic(study.values("none", ESTIMATE, "verhelst")), 4000)
    table.exact("se", figures["se"], study.normal_theory(study.truth))
    yield table
    table = Table("Study 3 with missing cells: true value / our mean, and our SD", study.names)
    for share in missing[1:]:
        values = run("verhelst-3", missing=float(share), trials=trials // 8).values(
            "none", ESTIMATE, "verhelst"
        )
        table.unbiased(f"{share} mean", study.truth, values)
        table.show(f"{share} sd", [f"{value:.4f}" for value in sd(values).value])
    yield table


def study_4(run):
    study = run("verhelst-4")
    estimates = 10 * _estimates(study, "satterthwaite")
    table = Table("Table 10: study 4, means times 10", EFFECTS)
    for k, row in enumerate(("moment", "reml", "ml")):
        table.compare(row, PRINTED["10"][row], mean(estimates[:, k]), TRIALS)
    # The three estimators share their tables, so their differences are far surer than their means.
    for (first, a), (second, b) in itertools.pairwise(enumerate(("moment", "reml", "ml"))):
        gaps = [f"{float(y) - float(x):.4f}" for x, y in zip(PRINTED["10"][a], PRINTED["10"][b], strict=True)]
        table.compare(f"{b} less {a}", gaps, mean(estimates[:, second] - estimates[:, first]), TRIALS)
    yield table
    table = Table("Table 11: study 4, SDs and normal-theory errors times 10", EFFECTS, TABLE_11)
    for estimator in ("reml", "ml"):
        values, errors = (10 * study.values("satterthwaite", part, estimator) for part in (ESTIMATE, ERROR))
        ratio = resampled(lambda x, se: (se**2).mean(axis=0) / x.var(axis=0, ddof=1), values, errors)
        for row, ours in (("sd", sd(values)), ("se", rms(errors)), ("ratio", ratio)):
            table.compare(f"{estimator} {row}", PRINTED["11"][f"{estimator} {row}"], ours, TRIALS)
    yield table
    table = Table("Study 4, figures in the text", ["value"])
    least = resampled(_least_correlation, estimates)
    table.compare(
        "least correlation between estimators", PRINTED["text"]["study 4 correlation"], least, TRIALS
    )
    yield table


SECTIONS = (study_1, study_2, study_3, study_4)
