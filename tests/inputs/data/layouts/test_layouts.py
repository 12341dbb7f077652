"""The long, wide and matrix layouts put each score in its cell."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import genova_py
from tests.inputs.data.clean import (
    SCORES,
    estimates,
    group,
    long_rows,
    notes,
    refusal,
    save,
    scores,
    text,
    wide_rows,
    without,
)

CUBE = np.random.default_rng(3).normal(5, 1, (7, 2, 3)).round(2)  # p, t, r
CELLS = [(t, r) for t in range(2) for r in range(3)]


def cube_long(rater=lambda t, r: r):
    return [["p", "t", "r", "score"], *([p, t, rater(t, r), x] for (p, t, r), x in np.ndenumerate(CUBE))]


def cube_wide(header, cells=CELLS):
    names = [header.format(t=t + 1, r=r + 1, T="AB"[t]) for t, r in cells]
    return [["p", *names], *([f"P{p}", *(CUBE[p][cell] for cell in cells)] for p in range(7))]


def test_nested_labels_may_restart_or_be_unique(tmp_path):
    for rows in (cube_long(), cube_long(lambda t, r: 3 * t + r)):
        assert_array_equal(scores(save(tmp_path, rows), "p x (r:t)"), CUBE.transpose(0, 2, 1))


def test_a_facet_nested_in_all_the_others_needs_no_column(tmp_path):
    path = save(tmp_path, [[p, t, x] for p, t, _, x in cube_long()])
    assert_array_equal(scores(path, "r:(p x t)"), np.sort(CUBE).transpose(2, 0, 1))
    assert 'there is no column "r"' in refusal(path, "p x t x r")


def test_replicate_rows_in_a_wide_table(tmp_path):
    rows = [["p", "t1", "t2"], *([f"P{p}", *CUBE[p, :, r]] for p in range(7) for r in range(3))]
    assert_array_equal(
        scores(save(tmp_path, rows), "r:(p x t)", layout="wide"), np.sort(CUBE).transpose(2, 0, 1)
    )


def test_the_column_of_scores(tmp_path):
    rows = [["person", "item", "mark"], *long_rows()[1:]]
    assert_array_equal(scores(save(tmp_path, rows)), SCORES)
    path = save(tmp_path, [[*row, k or "seconds"] for k, row in enumerate(rows)])
    assert "data.score: mark" in refusal(path)
    assert_array_equal(scores(path, score="MARK"), SCORES)
    assert "not used: seconds" in group(path, score="mark").origin
    assert "both labels and scores" in refusal(path, score="item")
    assert "different layouts" in refusal(path, score="mark", layout="wide")


def test_a_facet_left_out_of_the_design_is_named(tmp_path):
    assert "The rows differ under r" in refusal(save(tmp_path, cube_long()), "p x t")


def test_not_every_column_that_differs_is_called_a_facet(tmp_path):
    (tmp_path / "runs.csv").write_text("p,t,try,ms,score\na,x,1,70,3\na,x,2,95,4\nb,y,1,80,2\nb,x,1,60,1\n")
    assert "under try and ms: add whichever is a facet" in refusal(tmp_path / "runs.csv", "p x t")


def test_groups(tmp_path):
    found = genova_py.analyze(save(tmp_path, cube_long()), "p x r", by="t")
    assert [run.name for run in found.runs] == ["scores: t=0", "scores: t=1"]
    assert_allclose([row["mean"] for row in found.table("fit")], CUBE.mean(axis=(0, 2)))


def test_a_stated_size_is_held_against_the_data(tmp_path):
    assert "item has 4 levels in the data, not 5" in refusal(save(tmp_path, long_rows()), facets={"item": 5})
    assert "item has 4 levels in the data, not 5" in refusal(SCORES, facets={"item": 5})


@pytest.mark.parametrize(
    "rows",
    [
        wide_rows(),
        [row[1:] for row in wide_rows()],
        [["person", 1, 2, 3, 4], *wide_rows()[1:]],
        [["name", "east", "north", "south", "west"], *wide_rows()[1:]],
        [["ID", *wide_rows()[0][1:]], *([k + 101, *row] for k, row in enumerate(SCORES))],
    ],
    ids=["named", "no labels", "numbers as headers", "words as headers", "numeric ids"],
)
def test_a_plain_wide_table_is_recognised_whatever_the_facets_are_called(tmp_path, rows):
    assert_array_equal(scores(save(tmp_path, rows), "p x i"), SCORES)


def test_a_long_table_is_not_taken_for_wide(tmp_path):
    rows = [["who", "what", "accuracy"], *([p, i, x] for (p, i), x in np.ndenumerate(SCORES))]
    assert 'there is no column "p"' in refusal(save(tmp_path, rows), "p x i")


@pytest.mark.parametrize(
    ("header", "pattern"),
    [("T{t}_R{r}", "T{t}_R{r}"), ("t0{t} r{r}", "T{t} R{r}"), ("{r}.{T}", "{r}.{t}"), ("{T}{r}", "{t}{r}")],
)
def test_levels_from_headers(tmp_path, header, pattern):
    path = save(tmp_path, cube_wide(header, CELLS[::-1]))
    assert_array_equal(scores(path, "p x t x r", pattern=pattern), CUBE)


def test_faults_of_a_pattern(tmp_path):
    rows = cube_wide("T{t}_R{r}")
    assert 'data.pattern: "T{t}_R{r}"' in refusal(save(tmp_path, rows), "p x t x r")
    assert "does not fit" in refusal(save(tmp_path, rows), "p x t x r", pattern="X{t}_{r}")
    rows[0][2] = "T1-R2"
    assert '"T1-R2" does not fit' in refusal(save(tmp_path, rows), "p x t x r", pattern="T{t}_R{r}")
    rows[0][2] = "T1_R1"
    assert "a second score" in refusal(save(tmp_path, rows), "p x t x r", pattern="T{t}_R{r}")


def test_subtotals_do_not_become_levels_of_a_pattern(tmp_path):
    rows = [[*row, "1_total" if k == 0 else 20] for k, row in enumerate(cube_wide("{t}_{r}"))]
    assert_array_equal(scores(save(tmp_path, rows), "p x t x r", pattern="{t}_{r}"), CUBE)
    assert "not used: 1_total" in group(save(tmp_path, rows), "p x t x r", pattern="{t}_{r}").origin


def test_a_header_of_two_rows(tmp_path, reader):
    path = save(tmp_path, [["", "T1", "", "", "T2", "", ""], *cube_wide("R{r}")])
    assert_array_equal(scores(path, "p x t x r", pattern="T{t}_R{r}"), CUBE)
    assert "lines 1 and 2, joined" in group(path, "p x t x r", pattern="T{t}_R{r}").origin
    assert '2 columns are called "R1"' in refusal(save(tmp_path, cube_wide("R{r}")), "p x r")


def test_levels_from_position(tmp_path):
    path = save(tmp_path, cube_wide("v{t}{r}"))
    assert_array_equal(scores(path, "p x t x r", order=["t", "r"], facets={"t": 2, "r": 3}), CUBE)
    assert_array_equal(scores(path, "p x t x r", order=["t", "r"], facets={"r": 3}), CUBE)
    assert "call for 8 columns" in refusal(path, "p x t x r", order=["t", "r"], facets={"t": 2, "r": 4})
    assert "needs the sizes" in refusal(path, "p x t x r", order=["t", "r"])


@pytest.mark.parametrize(
    "content",
    [
        text(SCORES, " "),
        text(SCORES, "   ").replace("\n", "\r\n\r\n"),
        text(SCORES, "\t").encode("utf-16"),
        text(SCORES, " ").encode("utf-8-sig"),
        text(SCORES),
        text([["", *row, ""] for row in SCORES]),
        text(SCORES, ";").replace(".", ","),
        text(SCORES, " ").replace(".", ","),
    ],
    ids=["spaces", "blank lines", "utf-16", "bom", "commas", "margins", "semicolons", "decimal commas"],
)
def test_a_matrix_of_two_facets_needs_no_sizes(tmp_path, reader, content):
    assert_array_equal(scores(save(tmp_path, content), layout="matrix"), SCORES)


def test_a_matrix_in_any_order_and_line_length(tmp_path, reader):
    path = save(tmp_path, text(CUBE.transpose(2, 0, 1).reshape(-1, 14), " "))
    assert_array_equal(
        scores(path, "p x t x r", order=["r", "p", "t"], facets={"p": 7, "t": 2, "r": 3}), CUBE
    )


def test_a_matrix_with_a_size_for_each_nest(tmp_path, reader):
    long = [
        ["p", "h", "i", "score"],
        *([p, int(i > 1), i, x] for (p, i), x in np.ndenumerate(CUBE.reshape(7, 6))),
    ]
    path = save(tmp_path, text(CUBE.reshape(7, 6), " "), "matrix.txt")
    found = estimates(path, "p x (i:h)", order=["p", "h", "i"], facets={"p": 7, "h": 2, "i": [2, 4]})
    assert_allclose(found, estimates(save(tmp_path, long), "p x (i:h)"), rtol=1e-10)


def test_missing_scores_and_a_header_in_a_matrix(tmp_path, reader):
    path = save(tmp_path, text(without((1, 2)), " ").replace("nan", "99"))
    assert "line 2: the score 99" in refusal(path, layout="matrix")
    assert_array_equal(scores(path, layout="matrix", missing=99), without((1, 2)))
    path = save(tmp_path, "Marks, spring\n" + text(SCORES, " "))
    assert "data.header_row" in refusal(path, layout="matrix")
    assert_array_equal(scores(path, layout="matrix", header_row=1), SCORES)


def test_a_matrix_that_does_not_fit_its_sizes(tmp_path, reader):
    path = save(tmp_path, text(SCORES, " "))
    assert "call for 36 scores" in refusal(path, layout="matrix", facets={"person": 9, "item": 4})
    assert "matrix_order" in notes(path, layout="matrix", facets={"person": 4, "item": 8})
    path = save(tmp_path, text(SCORES[:7], " "))
    assert "slowest first" in refusal(path, layout="matrix", facets={"person": 4, "item": 7})
    path = save(tmp_path, text([*SCORES[:4], *SCORES[4:, :3]], " "))
    assert "needs the sizes" in refusal(path, layout="matrix")


def test_numbers_that_label_a_matrix_are_not_taken_for_scores(tmp_path, reader):
    path = save(tmp_path, text([[k, *row] for k, row in enumerate(SCORES, 1)], " "))
    assert "the first column counts" in refusal(path, layout="matrix")
    assert_array_equal(scores(path, layout="wide", header_row=0, facets={"person": "column 1"}), SCORES)
    assert scores(path, layout="matrix", facets={"person": 8, "item": 5}).shape == (8, 5)
