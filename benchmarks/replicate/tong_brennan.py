"""Tong and Brennan (2004): the bootstrap for p x i x h and p x (i:h)."""

import numpy as np

from benchmarks.replicate.runs import ERROR, printed
from benchmarks.replicate.verdicts import Table, mean, rms, sd
from genova_py.simulation.study import Experiment, Line

PRINTED = printed("tong_brennan")
TRIALS = 1000
CONJECTURED = ("boot-h", "boot-p,h")
# In the nested design the paper draws h before i, which is another procedure than Brennan's (2007) and ours.
NEST_FIRST = ("boot-i,h", "boot-p,i,h")
# The letter is that of docs/replication.md.
TABLE_8 = {"boot-p": "A", **{(plan, effect): "A" for plan in CONJECTURED for effect in ("p", "h", "ph")}}


def appendix_c(n_p, n_h):
    """The paper's corrections, as matrices on the raw estimates of p, h, i:h, ph and pi:h."""
    p, h = n_p / (n_p - 1), n_h / (n_h - 1)
    for_p, for_h = np.diag([p, 1, 1, p, p]), np.diag([1, h, 1, h, 1])
    for_p[1, 3] = for_p[2, 4] = 1 - p
    for_h[0, 3] = 1 - h
    return {"p": for_p, "h": for_h, "p,h": for_p @ for_h}


class WithAppendixC(Experiment):
    """Corrects the same replicates in the paper's way too."""

    def bootstrap_lines(self, resamples, targets, level):
        yield from super().bootstrap_lines(resamples, targets, level)
        order, (n_p, _, n_h) = _order(targets[0].names), resamples.g.sizes
        for plan, matrix in appendix_c(n_p, n_h).items():
            draws = matrix @ resamples.raw[plan][order]
            block = np.full((4, sum(len(one.names) for one in targets)), np.nan)
            block[:2, order] = draws.mean(axis=1), draws.std(axis=1, ddof=1)
            yield Line("anova", f"boot-{plan} Appendix C"), block


def _order(names):
    """Where our effects stand, in the order of the paper's columns."""
    nested = ("p", "h", "i:h", "ph", "pi:h")
    return [names.index(name) for name in (nested if "i:h" in names else names)]


def _columns(study):
    return [study.names[k] for k in _order(study.names)]


def _by_plan(study, number, what, errors, raw, reasons=None):
    """A table with a row for each plan, of the means or of the errors."""
    order, nested = _order(study.names), "i:h" in study.names
    title = f"Table {number}: {what}, {'raw' if raw else 'corrected'} {'errors' if errors else 'means'}"
    table = Table(title, _columns(study), reasons or {})
    for row, figures in PRINTED[str(number)].items():
        if row == "parameter":
            if errors:
                table.exact(row, figures, study.normal_theory(study.truth)[order])
        elif row == "empirical":
            table.compare(row, figures, (sd if errors else mean)(study.values("none")[:, order]), TRIALS)
        elif not (nested and row in NEST_FIRST):
            conjectured = nested and not raw and row in CONJECTURED
            method = row + " raw" * raw + " Appendix C" * conjectured
            ours = (
                rms(study.values(method, ERROR)[:, order]) if errors else mean(study.values(method)[:, order])
            )
            table.compare(method if conjectured else row, figures, ours, TRIALS)
    return table


def _one_plan(study, number, title, method, columns=None):
    names = _columns(study)
    columns = columns or names
    theirs, ours = ([among.index(name) for name in columns] for among in (names, study.names))
    figures = {row: [texts[k] for k in theirs] for row, texts in PRINTED[number].items()}
    table = Table(title, columns)
    table.compare("mean", figures["mean"], mean(study.values(method)[:, ours]), TRIALS)
    table.compare("error", figures["se"], rms(study.values(method, ERROR)[:, ours]), TRIALS)
    return table


def _nested(run, levels):
    return run(f"tong-brennan-nested-{levels}", kind=WithAppendixC)


def _table_8_from_10(study):
    """Where a correction is a mere factor, Table 10 says what Table 8 should hold."""
    names, (n_p, _, n_h) = _columns(study), study.experiment.source.sizes
    table = Table("Table 8 as Table 10 implies it, where the correction is a factor", names)
    for plan, matrix in appendix_c(n_p, n_h).items():
        implied = [
            f"{float(text) / matrix[k, k]:.4f}" for k, text in enumerate(PRINTED["10"][f"boot-{plan}"])
        ]
        table.compare(
            f"boot-{plan}",
            implied,
            rms(study.values(f"boot-{plan} raw", ERROR)[:, _order(study.names)]),
            TRIALS,
        )
        table.blank(
            f"boot-{plan}",
            [name for name, row in zip(names, matrix, strict=True) if np.count_nonzero(row) > 1],
        )
    return table


def crossed(run):
    study = run("tong-brennan-crossed")
    for number, errors, raw in ((2, False, True), (3, True, True), (4, False, False), (5, True, False)):
        yield _by_plan(study, number, "crossed", errors, raw)
    yield _one_plan(study, "6", "Table 6: crossed, by Rules 1 and 2", "bootstrap")
    yield _one_plan(study, "16 crossed", "Table 16: crossed, boot-p", "boot-p")


def nested(run):
    study = _nested(run, 2)
    yield _by_plan(study, 7, "nested", False, True)
    yield _by_plan(study, 8, "nested", True, True, TABLE_8)
    yield _table_8_from_10(study)
    yield _by_plan(study, 9, "nested", False, False)
    yield _by_plan(study, 10, "nested", True, False)
    yield _one_plan(study, "11", "Table 11: nested, by Rules 1 and 2", "bootstrap", ["p", "ph", "pi:h"])
    yield _one_plan(study, "16 nested", "Table 16: nested, boot-p", "boot-p")
    for levels, number in ((4, 12), (6, 14)):
        yield _by_plan(_nested(run, levels), number, f"nested, {levels} levels of h", False, False)
        yield _by_plan(_nested(run, levels), number + 1, f"nested, {levels} levels of h", True, False)


def t_terms_rule(run):
    table = Table("The T-terms rule on the same replicates: true value / our mean", _columns(_nested(run, 2)))
    for levels in (2, 4, 6):
        study = _nested(run, levels)
        order = _order(study.names)
        for plan in ("boot-i", *CONJECTURED, *NEST_FIRST):
            table.unbiased(f"{plan}, {levels} levels of h", study.truth[order], study.values(plan)[:, order])
    yield table


SECTIONS = (crossed, nested, t_terms_rule)
