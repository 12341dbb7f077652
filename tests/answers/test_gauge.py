"""Gauge R&R, against SixSigma and against components that are given."""

import pytest
from scipy import stats

import genova_py
from genova_py.model.design import parse_design
from tests.answers.support import by_quantity, ends, message, normal_table, peer, shown
from tests.helpers import codes

DESIGN = "trial:(part x appraiser)"


def given(part, operator=0.03, **keys):
    components = {"p": part, "o": operator, "po": 0.06, "t:po": 0.16}
    control = {"design": "t:(p x o)", "facets": {"p": 10, "o": 3, "t": 2}, "components": components}
    return genova_py.run({**control, "show": ["gauge"], **keys})


@pytest.mark.parametrize("name", ["gauge-aiag", "gauge-jasp"])
@pytest.mark.parametrize(("study", "omit"), [("interaction_kept", []), ("default", ["part*appraiser"])])
def test_every_figure_is_that_of_sixsigma(name, study, omit):
    data, expected = peer("fields", name)
    results = genova_py.analyze(data, DESIGN, show="gauge", tolerance=expected["tolerance"], omit=omit)
    rows = by_quantity(results, "gauge")
    assert rows.pop("ndc")["estimate"] == expected[study]["ndc"]
    assert list(rows) == ["repeatability", "reproducibility", "grr", "part", "total"]
    for source, row in rows.items():
        theirs = expected[study]["sources"][source]
        assert [row["estimate"], row["variance"]] == pytest.approx(
            [theirs["sd"], theirs["variance"]], rel=1e-8
        )
        assert [row[f"percent_{key}"] for key in ("contribution", "study", "tolerance")] == pytest.approx(
            [theirs[f"pct_{key}"] for key in ("contribution", "study_variation", "tolerance")], abs=0.005
        )
    assert ("gauge_pooling" in codes(results)) == (not omit)
    if not omit:
        pooled = expected["default"]["sources"]["grr"]["pct_study_variation"]
        assert f"p = {expected['interaction_test']['p']:.3f}" in message(results, "gauge_pooling")
        assert f"%GRR of {pooled}%" in message(results, "gauge_pooling")


def test_the_figures_of_round_components():
    rows = by_quantity(given(6.0, tolerance=12), "gauge")
    assert {name: row["estimate"] for name, row in rows.items()} == pytest.approx(
        {"repeatability": 0.4, "reproducibility": 0.3, "grr": 0.5, "part": 6**0.5, "total": 2.5, "ndc": 6}
    )
    grr = rows["grr"]
    assert [grr[f"percent_{key}"] for key in ("contribution", "study", "tolerance")] == pytest.approx(
        [4, 20, 25]
    )
    assert ends(grr, "percent_tolerance_") == pytest.approx([50 * end for end in ends(grr)])
    assert grr["percent_study_lower"] < 20 < grr["percent_study_upper"]
    assert rows["ndc"]["lower"] < 6 < rows["ndc"]["upper"]
    exact = [0.4 * (30 / stats.chi2.ppf(tail, 30)) ** 0.5 for tail in (0.975, 0.025)]
    assert ends(rows["repeatability"]) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("part", "band"), [(30, "is acceptable"), (6, "is marginal"), (1, "is not acceptable")]
)
def test_the_summary_gives_the_band(part, band):
    assert band in given(part).runs[0].summary[0]


def test_the_note_on_pooling_gives_what_omit_does_and_spares_a_real_interaction():
    noise = normal_table(DESIGN, (3, 10, 3), [0, 0, 0, 0.1])
    table = normal_table(DESIGN, (3, 10, 3), [1, 0.1, 0.005, 0]) + noise - noise.mean(axis=0)
    pooled = shown("gauge", table, DESIGN, omit="part*appraiser")["grr"]["percent_study"]
    assert f"{pooled:.2f}%" in message(genova_py.analyze(table, DESIGN, show="gauge"), "gauge_pooling")
    table = normal_table(DESIGN, (3, 10, 3), [1, 0.1, 0.5, 0.1])
    assert "gauge_pooling" not in codes(genova_py.analyze(table, DESIGN, show="gauge"))


def test_parts_nested_in_operators():
    design = "trial:part:operator"
    table = normal_table(design, (2, 6, 4), [1, 2, 0.2])
    results = genova_py.analyze(table, design, show="gauge", object="part")
    rows, used = by_quantity(results, "gauge"), [row["used"] for row in results.table("components")]
    assert [rows[name]["variance"] for name in ("reproducibility", "part", "repeatability")] == pytest.approx(
        used
    )
    with pytest.raises(genova_py.GenovaError, match="Add object: part"):
        shown("gauge", table, design)


def test_optimize_finds_how_many_readings_to_average():
    search = {"target": "grr.percent_study <= 15", "limits": {"t": "1..20"}}
    results = given(6.0, d_studies=[{"sizes": {"o": 1}, "optimize": search}])
    assert results.table("d_study")[0]["n_t"] == 4  # 0.09 + 0.16 / n must be at most 0.138


@pytest.mark.parametrize(
    ("design", "components", "part", "reproducibility"),
    [
        (
            "t:((part:operator) x g)",
            {"operator": 1, "part:operator": 8, "g": 2, "operator*g": 0, "part*g:operator": 0},
            8,
            3,
        ),
        (
            "t:((part:batch) x g)",
            {"batch": 1, "part:batch": 8, "g": 2, "batch*g": 0, "part*g:batch": 0},
            9,
            2,
        ),
        ("t:part:batch:operator", {"operator": 1, "batch:operator": 2, "part:batch:operator": 8}, 10, 1),
    ],
)
def test_a_nest_of_parts_is_reproducibility_if_it_is_the_operator(design, components, part, reproducibility):
    parsed = parse_design(design)
    control = {
        "design": design,
        "facets": dict.fromkeys(parsed.facets, 3),
        "components": {**components, parsed.name(parsed.residual): 0.5},
    }
    rows = by_quantity(genova_py.run({**control, "object": "part", "show": "gauge"}), "gauge")
    assert [rows[name]["variance"] for name in ("part", "reproducibility")] == pytest.approx(
        [part, reproducibility]
    )


def test_a_gauge_that_never_varies_is_not_called_acceptable():
    table = normal_table(DESIGN, (2, 5, 3), [1, 0, 0, 0]).round(1)
    summary = genova_py.analyze(table, DESIGN, show="gauge").runs[0].summary[0]
    assert "resolution is too coarse" in summary
    assert "acceptable" not in summary


def test_optimize_varies_every_facet_that_moves_the_distinct_categories():
    (chosen,) = given(6.0, d_studies=[{"optimize": {"target": "ndc >= 9"}}]).table("d_study")
    assert (chosen["n_t"], chosen["n_o"]) == (1, 2)  # 1.41 √(6 / (0.25 / 2)) is 9.8
