"""A declared quantity gets its line in the manual and its use in tests; what cannot be given is refused."""

import pytest

import genova_py
from benchmarks import quantity_tables
from genova_py.answers import catalogue
from genova_py.answers.fields import FIELDS, example
from genova_py.model.design import parse_design
from genova_py.model.plan import FIELD_TABLES
from tests.answers.support import normal_table
from tests.helpers import ROOT, genova

SHROUT_FLEISS = ("analyze", ROOT / "sample_data/shrout-fleiss.csv", "--design", "target x judge")


def scores_for(design):
    parsed = parse_design(design)
    return normal_table(design, (4, 5, 6)[: len(parsed.facets)], [1.0] * len(parsed.effects), mean=20)


def test_the_manual_has_each_declarations_line():
    page = (ROOT / "docs" / quantity_tables.PAGE).read_text("utf-8")
    for table in quantity_tables.tables().values():
        assert table in page, "Run python -m benchmarks.quantity_tables"


@pytest.mark.parametrize("table", FIELD_TABLES)
def test_every_quantity_of_a_field_can_be_required(table):
    design, names = FIELDS[table].example, [one.name for one in example(table).quantities if one.meaning]
    tests = [f"{name}{end} >= -1e9" for name in names for end in ("", ".lower")]
    keys = {"tolerance": 5} if table == "gauge" else {}
    results = genova_py.analyze(scores_for(design), design, show=table, require=tests, **keys)
    rows = {row["quantity"]: row for row in results.table(table)}
    assert list(results.table(table)[0])[:5] == ["run", "quantity", "estimate", "lower", "upper"]
    wanted = []
    for row, _, part in (name.partition(".") for name in names):
        wanted += [rows[row][part or "estimate"], rows[row][f"{part}_lower".lstrip("_")]]
    assert [row["value"] for row in results.table("requirements")] == wanted
    assert results.passed


def test_every_quantity_of_a_d_study_has_a_column_an_interval_and_can_be_required():
    names = [one.name for one in (*catalogue.D_STUDY, *catalogue.at_cuts()) if one.meaning]
    tests = [f"{name}.upper >= 0" for name in names]
    results = genova_py.analyze(scores_for("p x i"), "p x i", cut_scores=[20], require=tests)
    assert set(names) <= {*results.table("d_study")[0], *results.table("cut_scores")[0]}
    upper = {row["quantity"]: row["upper"] for row in results.table("uncertainty") if row["study"]}
    assert set(upper) == set(names)
    assert [row["value"] for row in results.table("requirements")] == [upper[name] for name in names]


@pytest.mark.parametrize("name", ["ICC(2,k)", "icc2k", "ICC(A, k)", "icc.ICC(2,k)"])
def test_a_failed_test_brings_its_table_and_exit_status_1(name):
    done = genova(*SHROUT_FLEISS, "--set", f"require={name} >= 0.7")
    assert done.status == 1
    assert "Intraclass correlations" in done.out
    assert ">= 0.7 failed for these scores: the value is 0.620051" in done.err


def test_optimize_aims_at_an_icc():
    done = genova(*SHROUT_FLEISS, "--target", "ICC(2,k) >= 0.8", "--table", "optimum")
    assert [row["n_judge"] for row in done.rows if row["chosen"] == "true"] == ["10"]


@pytest.mark.parametrize(
    ("design", "keys", "words"),
    [
        ("p x i x o", {"show": "icc"}, 'an object and one other facet.*\n.*"person x rater"'),
        ("rater x essay", {"show": "icc"}, "would take rater.*\n.*Add object: essay"),
        ("day x p x i", {"show": "change"}, "would take day.*\n.*object: p or object: i;"),
        ("i x (day:p)", {"show": "change"}, "would take i,.*\n.*Add object: p;"),
        ("p x day x i", {"show": "change", "object": "day"}, "both time and the object"),
        ("t:(o x part)", {"show": "gauge"}, "would take o,.*\n.*Add object: part;"),
        ("t:(operator x w)", {"show": "gauge"}, "would take operator.*\n.*Add object: w;"),
        ("t:w:o", {"show": "gauge"}, "would take o,.*\n.*Add object: w;"),
        ("replicate:day:sample", {"show": "precision"}, "name its column under by"),
        ("p x r", {"require": ["ICC(2", "1) >= 0.7"]}, "Use quotes"),
        ("p x i", {"show": "change"}, 'three facets.*\n.*"person x day x item"'),
        ("p x i x o", {"show": "change"}, "which of i and o is time\n.*time: i"),
        ("p x (i:day)", {"show": "change"}, "the same items at every time"),
        ("p x o x t", {"show": "gauge"}, r'\n.*"trial:\(part x operator\)"'),
        ("day x run", {"require": "between_run < 1"}, '\n.*"replicate:run:day"'),
        ("t:(p x o)", {"require": "total < 1"}, "as in gauge.total"),
        ("t:(p x o)", {"require": "grr.percent_tolerance < 30"}, "needs a tolerance"),
        ("t:(p x o)", {"require": "grr.percent < 30", "show": "gauge"}, 'Did you mean "grr.percent_study"'),
        ("t:(p x o)", {"target": "part <= 1"}, "no choice of sizes improves"),
        ("t:(p x o)", {"target": "grr <= 1", "fixed": "o"}, "can change sizes only"),
        ("r:p", {"require": "ICC(2,1) > 0.5"}, r"for this design, the table icc has no"),
        ("p x i", {"require": "ICC(2,1) > 70"}, "never above 1"),
        ("p x i", {"require": [{"study": "1", "test": "icc2 > 0.5"}]}, "belongs to no D study"),
        ("p x i", {"target": "ICC(2,1) >= 0.8"}, r"Aim at ICC\(2,k\) or ICC\(3,k\)"),
        ("p x i", {"target": "consistency >= 0.9"}, "needs a cut score"),
        ("p x i", {"require": "kappa >= 0.9"}, "needs a cut score"),
        ("p x i", {"target": "kappa >= 0.5", "cut_scores": 9, "metric": "total"}, "give the cut as a mean"),
        ("p x i", {"tolerance": 3}, r"Add show: \[gauge\]"),
        ("p x i", {"require": "consistancy > 0.5"}, 'Did you mean "consistency"'),
    ],
)
def test_what_cannot_be_given_is_refused_with_a_remedy(design, keys, words):
    with pytest.raises(genova_py.GenovaError, match=words):
        genova_py.analyze(scores_for(design), design, **keys)
