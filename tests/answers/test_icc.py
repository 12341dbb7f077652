"""Intraclass correlations, against psych, Shrout and Fleiss's table, and the D study."""

import numpy as np
import pytest

import genova_py
from tests.answers.support import by_quantity, ends, normal_table, peer, shown
from tests.helpers import ROOT

SHROUT_FLEISS = ROOT / "sample_data/shrout-fleiss.csv"


@pytest.mark.parametrize(
    ("name", "design"), [("icc-shrout-fleiss", "target x judge"), ("icc-writing", "student x rater")]
)
def test_every_figure_is_that_of_psych(name, design):
    data, expected = peer("fields", name)
    rows = shown("icc", data, design)
    assert list(rows) == [form["shrout_fleiss"] for form in expected["icc"].values()]
    for form in expected["icc"].values():
        row = rows[form["shrout_fleiss"]]
        assert row["name"] == form["mcgraw_wong"]
        assert [
            row[key] for key in ("estimate", "lower", "upper", "f", "df", "error_df", "p")
        ] == pytest.approx(
            [form[key] for key in ("estimate", "lower", "upper", "F", "df1", "df2", "p")], rel=1e-8, abs=0
        )


@pytest.mark.parametrize(
    "keys", [{}, {"estimator": "reml"}, {"omit": "judge"}, {"facets": {"judge": {"universe": 6}}}]
)
def test_the_published_figures_whatever_else_is_asked(keys):
    rows = shown("icc", SHROUT_FLEISS, "judge x target", object="target", **keys)
    assert [round(row["estimate"], 2) for row in rows.values()] == [0.17, 0.29, 0.71, 0.44, 0.62, 0.91]
    assert ends(rows["ICC(2,1)"]) == pytest.approx([0.0188, 0.7611], abs=5e-5)


def test_nested_raters_give_the_one_way_forms_of_the_same_scores():
    table = normal_table("p x r", (12, 3), [1, 1, 1])
    crossed, nested = shown("icc", table, "p x r"), shown("icc", table.T, "r:p")
    assert list(nested) == ["ICC(1,1)", "ICC(1,k)"]
    for name, row in nested.items():
        assert row == pytest.approx(crossed[name])


def test_perfect_agreement_and_constant_scores():
    perfect = shown("icc", np.outer([1.0, 2, 4, 7], [1, 1, 1]), "p x r")
    assert [[row["estimate"], *ends(row), row["p"]] for row in perfect.values()] == [
        pytest.approx([1, 1, 1, 0])
    ] * 6
    assert {row["estimate"] for row in shown("icc", np.ones((4, 3)), "p x r").values()} == {None}


def test_incomplete_ratings_get_ten_hoves_forms():
    table = normal_table("p x r", (60, 8), [2, 1, 1])
    random = np.random.default_rng(1)
    table[random.random(table.shape).argsort(axis=1) >= random.integers(2, 4, (60, 1))] = np.nan
    results = genova_py.analyze(table, "p x r", show="icc")
    rows, (study,) = by_quantity(results, "icc"), results.table("d_study")
    p, r, residual = (row["used"] for row in results.table("components"))
    rated = ~np.isnan(table)
    per_rating = np.mean(1 / rated.sum(axis=1))
    overlap = (rated @ rated.T.astype(float)) / np.outer(rated.sum(axis=1), rated.sum(axis=1))
    sharing = overlap[~np.eye(60, dtype=bool)].mean()
    assert {name: row["estimate"] for name, row in rows.items()} == pytest.approx(
        {
            "ICC(A,1)": p / (p + r + residual),
            "ICC(Q,1)": p / (p + (1 - sharing) * r + residual),
            "ICC(A,k)": p / (p + (r + residual) * per_rating),
            "ICC(Q,k)": p / (p + (per_rating - sharing) * r + residual * per_rating),
        }
    )
    assert (rows["ICC(Q,k)"]["estimate"], rows["ICC(A,k)"]["f"]) == (study["erho2"], None)
    assert ends(rows["ICC(Q,k)"]) == ends(by_quantity(results, "uncertainty")["erho2"])
    with pytest.raises(genova_py.GenovaError, match=r"has no ICC\(3,k\)\n.*ICC\(Q,k\)"):
        genova_py.analyze(table, "p x r", require="ICC(3,k) >= 0.5")
    assert genova_py.analyze(table, "p x r", require=["ICC(2,1) >= 0.1", "ICC(Q,k).lower > 0.1"]).passed


def test_the_summary_says_which_form_to_report():
    first = genova_py.analyze(SHROUT_FLEISS, "target x judge", show="icc").runs[0].summary[0]
    assert "If one judge will score each target, report ICC(2,1), which is 0.290" in first


def test_the_methods_statement_names_f_intervals_only_where_they_are_given():
    whole = normal_table("p x r", (12, 4), [1, 0.2, 0.5])
    gaps = np.where(np.eye(12, 4), np.nan, whole)
    stated = [genova_py.analyze(table, "p x r", show="icc").runs[0].methods for table in (whole, gaps)]
    assert ["F intervals" in text for text in stated] == [True, False]


def test_the_advice_on_latent_iccs_says_that_they_are_latent():
    scores = (normal_table("p x r", (40, 4), [1, 0.2, 1]) > 0).astype(float)
    assert (
        "of latent scores"
        in genova_py.analyze(scores, "p x r", show="icc", scale="latent").runs[0].summary[0]
    )
