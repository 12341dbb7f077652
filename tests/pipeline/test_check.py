"""`genova check` describes the data, finds what a run would refuse, and estimates nothing."""

import json

import pytest

from tests.helpers import genova


@pytest.fixture
def check(tmp_path):
    cells = [(p, i) for p in range(6) for i in range(5) if (p, i) != (2, 3)]
    rows = "".join(f"{p},{int(i > 1)},{i},{(p * i + p) % 5}\n" for p, i in cells)
    (tmp_path / "a.csv").write_text("p,h,i,score\n" + rows)

    def run(*options, **keys):
        (tmp_path / "a.yaml").write_text(json.dumps({"design": "p x (i:h)", "data": "a.csv", **keys}))
        return genova("check", tmp_path / "a.yaml", *options)

    return run


def test_levels_balance_and_missing_cells(check):
    done = check(d_studies={"sizes": {"i": "1..3"}})
    words = " ".join(done.out.split())
    assert done.status == 0
    for part in (
        "Design: p x (i:h)",
        "Scores: 29",
        "unbalanced: 1 of the cells",
        "2 to 3",
        "Scenarios in all: 3",
    ):
        assert part in words


def test_nothing_is_estimated(check):
    (run,) = json.loads(check("--format", "json", estimator="reml").out)["runs"]
    assert set(run["tables"]) == {"facets", "fit"}
    assert run["tables"]["fit"][0]["criterion"] is None


def test_a_nesting_that_the_design_leaves_out(check):
    done = check(design="p x i x h")
    assert (done.status, "p x (i:h)" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"data": "b.csv"}, "there is no file"),
        ({"facets": {"h": {"universe": 1}}}, "more than its universe"),
        ({"facets": {"h": {"universe": 3}}, "d_studies": {"sizes": {"h": 4}}}, "universe"),
        ({"facets": {"p": 7}}, "6 levels in the data"),
    ],
)
def test_what_a_run_would_refuse(check, keys, words):
    done = check(**keys)
    assert (done.status, done.out, words in done.err) == (2, "", True)


def test_an_analysis_without_scores(check):
    done = check(data=None, design="p x i", facets={"p": 9, "i": 3}, mean_squares={"p": 3, "i": 2, "pi": 1})
    assert (done.status, "mean squares as given" in done.out) == (0, True)
