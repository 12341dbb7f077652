"""`make replicate` in small: the same control files, seeds and verdicts, with fewer trials and conditions."""

import csv
import math
from functools import partial

import numpy as np
import pytest

from benchmarks.replicate import brennan_harris_hanson as bhh
from benchmarks.replicate import tong_brennan, verdicts, verhelst
from benchmarks.replicate.runs import PAPERS, Runner, control
from tests.helpers import ROOT

ENDS = (".00", ".16")
# The sections of a study, and its trials.
SMALL = {
    "Tong and Brennan, crossed": ([tong_brennan.crossed], 150),
    "Tong and Brennan, nested": ([tong_brennan.nested, tong_brennan.t_terms_rule], 100),
    "Brennan et al., normal": ([partial(bhh.appendix_c, numbers=[3])], 60),
    "Brennan et al., binary": ([bhh.binary_errors, partial(bhh.binary_coverage, levels=[80])], 60),
    "Verhelst, 1 and 2": (
        [partial(verhelst.study_1, missing=ENDS), partial(verhelst.study_2, missing=ENDS)],
        80,
    ),
    "Verhelst, 3": ([partial(verhelst.study_3, missing=ENDS)], 60),
    "Verhelst, 4": ([verhelst.study_4], 50),
}


@pytest.mark.parametrize("name", SMALL)
def test_no_printed_figure_differs_without_a_reason(name):
    sections, trials = SMALL[name]
    run = Runner(most=trials)
    tables = [table for section in sections for table in section(run)]
    cells = [cell for table in tables for _, _, cell in table.cells()]
    assert verdicts.unexplained(tables) == []
    assert sum(cell.verdict == "agrees" for cell in cells) > 0.8 * len(cells)
    page = (ROOT / "docs" / "replication.md").read_text("utf-8")
    with verdicts.RESULTS.open(encoding="utf-8") as stream:
        assert {table.title for table in tables} <= {row["table"] for row in csv.DictReader(stream)}
    assert all(f"**{cell.reason}.**" in page for cell in cells if cell.reason)


def test_the_conjectured_correction_is_biased_and_the_t_terms_rule_is_not():
    study = Runner(most=60)("tong-brennan-nested-2", kind=tong_brennan.WithAppendixC)
    table = verdicts.Table("bias", ["p"])
    for method in ("boot-h Appendix C", "boot-h"):
        table.unbiased(method, study.truth[:1], study.values(method)[:, :1])
    assert [cell.verdict for _, _, cell in table.cells()] == ["differs", "agrees"]
    assert len(verdicts.unexplained([table])) == 1


def test_the_simulated_population_has_the_published_components():
    study = Runner(most=2)(f"{bhh.NAME}-binary-bootstrap", population=bhh.population())
    assert [f"{value:.4f}"[1:] for value in study.truth] == bhh.PRINTED["3"]["parameters"][::2]


def test_every_control_file_loads_and_says_that_it_is_simulated():
    for path in PAPERS.glob("*.yaml"):
        assert control(path.stem).simulation and "simulated" in path.read_text("utf-8")


def test_a_verdict_takes_in_both_errors_and_the_rounding():
    cell = verdicts.judge("1.0", 1.5, 2.0, 400, 100)
    assert cell.z == pytest.approx(0.5 / math.sqrt(4 / 400 + 4 / 100 + 0.01 / 12))
    found = [
        verdicts.judge("0.0000", value, 1.0, 100, math.inf).verdict for value in (0.29, -0.35, 0.41, math.nan)
    ]
    assert found == ["agrees", "borderline", "differs", "differs"]


@pytest.mark.parametrize("statistic", [verdicts.mean, verdicts.rms, verdicts.sd])
def test_the_errors_of_statistics_match_their_spread_between_studies(statistic):
    found = statistic(np.random.default_rng(0).gamma(5, size=(500, 1000)))
    assert found.spread.mean() / math.sqrt(500) == pytest.approx(found.value.std(), rel=0.1)
