"""Precision, against VCA and against Satterthwaite's formula by hand."""

import numpy as np
import pytest
from scipy import stats

import genova_py
from tests.answers.support import by_quantity, ends, normal_table, peer, shown

DESIGN = "replicate:run:day"
TABLE = normal_table(DESIGN, (2, 2, 20), [2, 3, 8], seed=2, mean=200)


def test_every_figure_is_that_of_vca():
    data, expected = peer("fields", "precision-glucose")
    rows = shown("precision", data, DESIGN)
    one_sided = shown("precision", data, DESIGN, level=0.9)
    assert list(rows) == ["repeatability", "between_run", "between_day", "within_day", "total"]
    for ours, name in (("repeatability", "repeatability"), ("total", "within_laboratory")):
        row, theirs = rows[ours], expected[name]
        for prefix, column, key in (
            ("", "estimate", "sd"),
            ("cv_", "cv", "cv_pct"),
            ("variance_", *["variance"] * 2),
        ):
            wanted = [theirs[key], *theirs[f"{key}_interval"]]
            assert [row[column], *ends(row, prefix)] == pytest.approx(wanted, rel=1e-8)
        assert row["df"] == pytest.approx(theirs["df"], rel=1e-8)
        assert one_sided[ours]["upper"] == pytest.approx(theirs["sd_upper_one_sided"], rel=1e-8)


def test_the_total_has_satterthwaites_interval():
    results = genova_py.analyze(TABLE, DESIGN, show="precision")
    assert all(row["estimate"] > 0 for row in results.table("components"))
    terms = np.array([row["ms"] for row in results.table("anova")]) * [1 / 4, 1 / 4, 1 / 2]
    df = terms.sum() ** 2 / (terms**2 / [19, 20, 40]).sum()
    total = by_quantity(results, "precision")["total"]
    assert [total["df"], total["cv"]] == pytest.approx([df, 100 * terms.sum() ** 0.5 / TABLE.mean()])
    assert ends(total) == pytest.approx(np.sqrt(df * terms.sum() / stats.chi2.ppf([0.975, 0.025], df)))


def test_a_lost_replicate_changes_little():
    gaps = TABLE.copy()
    gaps[0, 0, 0] = np.nan
    whole, part = (shown("precision", table, DESIGN) for table in (TABLE, gaps))
    assert part["repeatability"]["df"] == pytest.approx(39)
    assert [part["total"]["df"], *ends(part["total"])] == pytest.approx(
        [whole["total"]["df"], *ends(whole["total"])], rel=0.05
    )


def test_a_negative_component_counts_as_zero():
    control = {"design": "e:d", "facets": {"d": 5, "e": 3}, "mean_squares": {"d": 1, "e:d": 4}}
    rows = by_quantity(genova_py.run({**control, "show": ["precision"]}), "precision")
    assert (rows["between_d"]["estimate"], rows["between_d"]["df"], rows["total"]["cv"]) == (0, None, None)
    assert [rows["total"]["estimate"], rows["total"]["df"]] == pytest.approx(
        [2, 1 / (1 / 9 / 4 + 4 / 9 / 10)]
    )


def test_sites_give_the_within_laboratory_level():
    design = "replicate:day:site"
    rows = shown("precision", normal_table(design, (5, 5, 3), [1, 1, 1], mean=50), design)
    parts = rows["repeatability"]["variance"] + rows["between_day"]["variance"]
    assert rows["within_site"]["variance"] == pytest.approx(parts)
    assert rows["total"]["variance"] == pytest.approx(parts + rows["between_site"]["variance"])


def test_the_report_has_no_object_unless_one_is_named():
    results = genova_py.analyze(TABLE, DESIGN, show="precision", require="total.cv <= 5")
    assert results.runs[0].summary[0].startswith("The repeatability SD is")
    assert "Eρ²" not in results.report() + results.report("html")
    assert "Eρ²" in genova_py.analyze(TABLE, DESIGN, show="precision", object="day").report()


def test_the_columns_are_the_same_without_uncertainty():
    table = normal_table("e:r:d", (2, 2, 8), [1, 1, 1], mean=50)
    usual, bare = (shown("precision", table, "e:r:d", **keys) for keys in ({}, {"uncertainty": "none"}))
    assert list(usual["total"]) == list(bare["total"])


def test_the_methods_statement_names_the_chi_square_intervals():
    table = normal_table("e:r:d", (2, 2, 8), [1, 1, 1], mean=50)
    assert (
        "χ² intervals on Satterthwaite's"
        in genova_py.analyze(table, "e:r:d", show="precision").runs[0].methods
    )
