"""Brennan, Harris and Hanson (1987): normal theory, the bootstrap and the jackknife for p x i."""

import itertools
from functools import cache

import numpy as np

from benchmarks.replicate.runs import ERROR, ESTIMATE, LOWER, UPPER, control, printed
from benchmarks.replicate.verdicts import Statistic, Table, mean, percent, resampled, sd
from genova_py.model.plan import Data
from genova_py.model.sequences import from_array
from genova_py.pipeline import experiment

PRINTED = printed("brennan_harris_hanson")
NAME = "brennan-harris-hanson"
EFFECTS = ["p", "i", "pi"]
WITH_ERRORS = [column for effect in EFFECTS for column in (effect, f"se {effect}")]
LEVELS = (50, 80, 90)

# For each printed row, the method behind each effect. The paper corrects only some of its bootstrap results.
ONE_SAMPLE = {
    "traditional": ["satterthwaite"] * 3,
    "boot-p,i": ["boot-p,i raw"] * 3,
    "boot-p,i,r": ["boot-residual raw"] * 3,
    "boot-p": ["boot-p raw"] * 3,
    "boot-i": ["boot-i raw"] * 3,
    "boot": ["boot-p", "boot-i", "boot-p"],
    "jackknife": ["jackknife"] * 3,
}
TABLE_3 = {
    "boot-p": ["boot-p", "boot-p raw", "boot-p"],
    "boot-i": ["boot-i raw", "boot-i", "boot-i"],
    "boot-p,i": ["boot-p,i raw", "boot-p,i raw", "boot-p,i"],
}
# The letters are those of docs/replication.md.
REASONS = {
    "3": {("parameters", "se p"): "B", ("boot-i mean", "se p"): "B", ("boot-i mean", "se pi"): "C"},
    "6": {
        **{("traditional sd", "p"): "B", ("jackknife sd", "p"): "B"},
        **{("jackknife mean", "se p"): "B", ("jackknife sd", "se p"): "B", ("jackknife mean", "se pi"): "C"},
    },
    "7": {("satterthwaite 80", "p"): "B", ("satterthwaite 90", "p"): "B"},
    "unequal": {"Table 3, boot-i mean se": "B"},
    "C5": {("parameters", "se pi"): "D", ("from its estimates", "se i"): "D"},
}


def _pairs(study, methods, parts=(ESTIMATE, ERROR)):
    """(trials, 6): two parts for each effect, side by side as in the paper."""
    return np.column_stack([study.values(m, part)[:, k] for k, m in enumerate(methods) for part in parts])


def _side_by_side(first, second):
    return np.column_stack([first, second]).ravel()


def _one_sample(number, study, residual):
    """The paper's one sample counts as one trial, so the error of the difference is nearly our SD."""
    figures, (n, k) = PRINTED[number], study.experiment.source.sizes
    title = f"Table {number}: one sample of {n} x {k}, beside the mean of our samples"
    table = Table(title, WITH_ERRORS, REASONS.get(number, {}))
    table.exact(
        "parameters", figures["parameters"], _side_by_side(study.truth, study.normal_theory(study.truth))
    )
    estimates = list(map(float, figures["traditional"][::2]))
    table.exact(
        "from its estimates", figures["traditional"], _side_by_side(estimates, study.normal_theory(estimates))
    )
    for row in ("parameters", "from its estimates"):
        table.give(row, EFFECTS)
    for row, methods in ONE_SAMPLE.items():
        table.compare(row, figures[row], mean(_pairs(residual if row == "boot-p,i,r" else study, methods)), 1)
    return table


def _coverage(covered):
    found = mean(100.0 * covered)
    errors = found.spread / np.sqrt(found.trials)
    return [f"{value:.1f} ± {error:.1f}" for value, error in zip(found.value, errors, strict=True)]


def normal(run):
    study = run(f"{NAME}-normal")
    yield _one_sample("1", study, run(f"{NAME}-normal-residual"))
    figures, ends = PRINTED["2"], [f"{effect} {end}" for effect in EFFECTS for end in ("lower", "upper")]
    table = Table("Table 2: 80% intervals of one sample, beside the mean of ours", ends, REASONS.get("2", {}))
    deciles = resampled(lambda x: np.quantile(x, [0.1, 0.9], axis=0).T.ravel(), study.values("satterthwaite"))
    table.compare("deciles of the estimates", figures["simulation"], deciles, 2000)
    estimates = list(map(float, PRINTED["1"]["traditional"][::2]))
    exact = _side_by_side(*(study.normal_theory(estimates, end) for end in ("lower", "upper")))
    table.exact("satterthwaite, from Table 1", figures["satterthwaite"], exact)
    methods = ("satterthwaite", "bootstrap", "jackknife", "jackknife-log")
    for method in methods:
        table.compare(method, figures[method], mean(_pairs(study, [method] * 3, (LOWER, UPPER))), 1)
    yield table
    table = Table("Coverage of 80% intervals on normal scores (the paper has only the first row)", EFFECTS)
    figures = PRINTED["text"]["coverage"]
    table.compare(methods[0], figures, percent(study.covered(methods[0]), figures, 1000), 1000)
    for method in methods[1:]:
        table.show(method, _coverage(study.covered(method)))
    yield table


def appendix_c(run, numbers=range(1, 10)):
    for number in numbers:
        study = run(f"{NAME}-c{number}")
        yield _one_sample(f"C{number}", study, study)


@cache
def population():
    return Data(experiment.prepare(control(f"{NAME}-population")).data(0)[0])


@cache
def unequal_population():
    """Simulated scores on items that discriminate unequally. The four constants were solved for, to give the
    published components and the published SD of the estimates of σ²(p)."""
    random = np.random.default_rng(control(f"{NAME}-population").seed)
    ability, (slope, ease) = random.standard_normal((2000, 1)), random.standard_normal((2, 200))
    latent = (
        0.217 * np.exp(0.6 * slope) * ability + 0.563 * ease + 0.437 + random.standard_normal((2000, 200))
    )
    return Data(from_array(control(f"{NAME}-population").design, latent > 0))


def _binary(run, level, source=population):
    return run(f"{NAME}-binary", level / 100, population=source())


def _means_and_sds(table, number, row, values, their_trials):
    for name, statistic in (("mean", mean), ("sd", sd)):
        table.compare(f"{row} {name}", PRINTED[number][f"{row} {name}"], statistic(values), their_trials)


def binary_errors(run):
    study = run(f"{NAME}-binary-bootstrap", population=population())
    table = Table("Table 3: the bootstrap on binary scores", WITH_ERRORS, REASONS.get("3", {}))
    spread = sd(study.values("none"))
    both = Statistic(
        _side_by_side(study.truth, spread.value), _side_by_side([0] * 3, spread.spread), spread.trials
    )
    table.compare("parameters", PRINTED["3"]["parameters"], both, 2000)
    table.give("parameters", EFFECTS)
    for row, methods in TABLE_3.items():
        _means_and_sds(table, "3", row, _pairs(study, methods), 100)
    yield table
    table = Table(
        "Table 6: normal theory and the jackknife on binary scores", WITH_ERRORS, REASONS.get("6", {})
    )
    for row in ("traditional", "jackknife"):
        _means_and_sds(table, "6", row, _pairs(_binary(run, 80), ONE_SAMPLE[row]), 1000)
    yield table


def binary_coverage(run, levels=LEVELS):
    table = Table(
        "Table 7: coverage on binary scores, with the bootstrap added", EFFECTS, REASONS.get("7", {})
    )
    for method in ("satterthwaite", "jackknife", "bootstrap"):
        for level in levels:
            row, covered = f"{method} {level}", _binary(run, level).covered(method)
            if row in PRINTED["7"]:
                table.compare(row, PRINTED["7"][row], percent(covered, PRINTED["7"][row], 1000), 1000)
            else:
                table.show(row, _coverage(covered))
    yield table


def unequal_items(run):
    """Whether unequal discrimination explains why the figures for σ²(p) differ."""
    table = Table(
        "Tables 3, 6 and 7 for p again, with items that discriminate unequally", ["p"], REASONS["unequal"]
    )
    resampling = run(f"{NAME}-binary-bootstrap", population=unequal_population())
    for row, methods in TABLE_3.items():
        errors = resampling.values(methods[0], ERROR)[:, :1]
        table.compare(f"Table 3, {row} mean se", PRINTED["3"][f"{row} mean"][1:2], mean(errors), 100)
    for row in ("traditional", "jackknife"):
        errors = _binary(run, 80, unequal_population).values(ONE_SAMPLE[row][0], ERROR)[:, :1]
        for name, statistic in (("mean", mean), ("sd", sd)):
            table.compare(
                f"Table 6, {row} {name} se", PRINTED["6"][f"{row} {name}"][1:2], statistic(errors), 1000
            )
    for method, level in itertools.product(("satterthwaite", "jackknife", "bootstrap"), LEVELS[1:]):
        row, covered = f"{method} {level}", _binary(run, level, unequal_population).covered(method)[:, :1]
        if figures := PRINTED["7"].get(row, [])[:1]:
            table.compare(f"Table 7, {row}", figures, percent(covered, figures, 1000), 1000)
        else:
            table.show(row, _coverage(covered))
    yield table
    table = Table("SDs of the estimates in three populations with the same components", EFFECTS)
    table.show("the paper's", PRINTED["3"]["parameters"][1::2])
    for row, source in (
        ("simulated, equal items", population),
        ("simulated, unequal items", unequal_population),
    ):
        spread = sd(run(f"{NAME}-binary-bootstrap", population=source()).values("none"))
        table.show(row, [f"{value:.4f}"[1:] for value in spread.value])
    yield table


SECTIONS = (normal, binary_errors, binary_coverage, unequal_items, appendix_c)
