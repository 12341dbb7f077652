"""The text report."""

import numpy as np
import pytest

import genova_py
from genova_py.report.render.text import Writer, width
from genova_py.report.sections.blocks import Column, Grid, decimals_for, number_text
from tests.helpers import ROOT

JUDGES = ROOT / "sample_data/shrout-fleiss.csv"


def prose(results):
    return " ".join(results.report().split())


@pytest.mark.parametrize(
    ("values", "written"),
    [
        ([1234.5678, 12.3], ["1234.6", "12.3"]),
        ([0.00123456, 0.0], ["0.001235", "0.000000"]),
        ([2.5e-9, None], ["2.500e-09", "-"]),
        ([500.0, 1e-9], ["500.0000", "1.0e-09"]),
    ],
)
def test_digits_suit_the_scale(values, written):
    assert [number_text(value, decimals_for(values)) for value in values] == written


def test_the_classical_equivalents_are_named():
    """The six forms of Shrout and Fleiss (1979), as the R package psych gives them for their table."""
    text = prose(genova_py.analyze(JUDGES, "target x judge"))
    for form, value in {"1,1": 166, "2,1": 290, "3,1": 715, "1,k": 443, "2,k": 620, "3,k": 909}.items():
        assert f"ICC({form}) = 0.{value}" in text
    assert "Cronbach's alpha" in text
    assert "KR-20" not in text
    assert "ICC(1,1) = 0.166 and ICC(1,k) = 0.443" in prose(genova_py.analyze(JUDGES, "judge:target"))


def test_kr20_is_its_own_formula():
    table = np.loadtxt(ROOT / "sample_data/quiz.csv", delimiter=",", skiprows=1, usecols=range(1, 21))
    right = table.mean(axis=0)
    kr20 = 20 / 19 * (1 - (right * (1 - right)).sum() / table.sum(axis=1).var())
    text = prose(genova_py.analyze(table, "p x i"))
    assert f"ICC(3,k) = {kr20:.3f}" in text
    assert "KR-20" in text


def test_the_summary_names_the_largest_error_and_the_notes_what_was_zeroed():
    text = prose(genova_py.run(ROOT / "control_files/writing.yaml"))
    assert "The largest source of error is pt (person by task)" in text
    assert "Negative estimates were set to zero: t" in text


def test_constant_scores_give_undefined_coefficients():
    results = genova_py.analyze(
        np.full((5, 4), 3.0), "p x i", bootstrap=True, diagnostics=["means", "conditional_sem", "influence"]
    )
    assert results.table("d_study")[0]["phi"] is None
    assert "Φ is undefined" in prose(results)
    assert "The scores are constant" in prose(results)
    assert "nan" not in results.report().lower().split()
    assert "<svg" in results.report("html")


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_long_names_and_any_scale_stay_within_a_hundred_columns(scale):
    table = np.random.default_rng(0).normal(size=(9, 4, 3, 3)) * scale
    keys = {
        "sizes": {"examiner": [1, 2], "station": [2, 4]},
        "bootstrap": {"replications": 20},
        "cut_scores": 0,
    }
    keys |= {
        "show": ["covariance", "d_components", "d_covariance", "ems", "expected_t", "f_ratios", "cell_means"]
    }
    report = genova_py.analyze(table, "candidate x station x (examiner:circuit)", **keys).report()
    assert max(map(width, report.splitlines())) <= 100


def test_a_wide_table_is_cut_with_its_keys_repeated():
    columns = [Column("key", ["a", "漢字"], False), *(Column(f"c{k}", ["1" * 40, "2"]) for k in range(4))]
    lines = Writer().grid(Grid(columns))
    assert [line.split() for line in lines if line.startswith("key")] == [
        ["key", "c0", "c1"],
        ["key", "c2", "c3"],
    ]
    assert len({width(line) for line in lines if line}) == 1


def test_greek_is_spelled_out_where_it_cannot_be_shown():
    assert Writer("cp1252").spell("σ²(Δ), Eρ² and Φ for é漢") == "var(Delta), Erho2 and Phi for é\\u6f22"
