"""Double marking, kept as marker1, mark1, marker2, mark2."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.helpers import genova
from tests.inputs.data.clean import notes, refusal, save, scores

DESIGN = "script x marker"
RNG = np.random.default_rng(3)
MARKERS = np.array([RNG.permutation(4)[:2] for _ in range(40)])
MARKS = RNG.integers(8, 14, (40, 1)) + RNG.integers(0, 3, (40, 2))
EXPECTED = np.full((40, 4), np.nan)
np.put_along_axis(EXPECTED, MARKERS, MARKS, axis=1)


def rows(header):
    cells = zip(range(100, 140), MARKERS + 1, MARKS, strict=True)
    return [header.split(","), *([f"S{k}", who[0], mark[0], who[1], mark[1]] for k, who, mark in cells)]


@pytest.mark.parametrize(
    "header",
    [
        "script,marker1,mark1,marker2,mark2",
        "script,Marker 1,Mark 1,Marker 2,Mark 2",
        "script,marker_a,mark_a,marker_b,mark_b",
        "script,markerA,markA,markerB,markB",
        "script,First marker,First mark,Second marker,Second mark",
        "script,1st marker,1st mark,2nd marker,2nd mark",
        "script,marker,mark,marker,mark",
        "script,marker,mark,marker.1,mark.1",
        "script,marker1,marker1_score,marker2,marker2_score",
    ],
)
def test_each_mark_goes_to_its_marker(tmp_path, header):
    assert_array_equal(scores(save(tmp_path, rows(header)), DESIGN, layout="pairs"), EXPECTED)


def test_a_third_marker_for_some_scripts_and_an_agreed_mark(tmp_path):
    table = [[*row, "", "", 10] for row in rows("script,marker1,mark1,marker2,mark2")]
    third = min(set(range(4)) - set(MARKERS[0]))
    table[0][5:], table[1][5:7] = ["marker3", "mark3", "agreed"], [third + 1, 17]
    expected = EXPECTED.copy()
    expected[0, third] = 17
    path = save(tmp_path, table)
    assert_array_equal(scores(path, DESIGN, layout="pairs", score="mark"), expected)
    assert "missing_scores" not in notes(path, DESIGN, layout="pairs", score="mark")


def test_several_criteria_for_each_marker(tmp_path):
    table = [[s, a, x, x + 1, b, y, y + 2] for s, a, x, b, y in rows("")[1:]]
    header = ["script", "marker1", "content1", "style1", "marker2", "content2", "style2"]
    found = scores(save(tmp_path, [header, *table]), "script x marker x criterion", layout="pairs")
    assert_array_equal(found[..., 0], EXPECTED)
    assert np.nansum(found[..., 1] - found[..., 0]) == 40 * 3


def test_the_position_can_be_a_facet(tmp_path):
    path = save(tmp_path, rows("script,marker1,mark1,marker2,mark2"))
    assert_array_equal(scores(path, "script x position", layout="pairs", score="mark"), MARKS)


def test_faults_keep_their_lines(tmp_path):
    table = rows("script,marker1,mark1,marker2,mark2")
    table[5][3] = ""
    assert "line 6: this score has no marker" in refusal(save(tmp_path, table), DESIGN, layout="pairs")
    assert "no columns come in pairs" in refusal(
        save(tmp_path, rows("script,a,b,c,d")), DESIGN, layout="pairs"
    )


@pytest.mark.parametrize(
    "header", ["script,marker1,mark1,marker2,mark2", "Arbeit,Prüfer1,Note1,Prüfer2,Note2"]
)
def test_init_tells_markers_from_marks_in_any_language(tmp_path, monkeypatch, header):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, written := genova("init", save(tmp_path, rows(header)).name).out, "c.yaml")
    assert "layout: pairs" in written
    (fit,) = genova("run", "c.yaml", "--table", "fit").rows
    assert (int(fit["scores"]), float(fit["mean"])) == (80, pytest.approx(MARKS.mean()))


def test_init_does_not_take_two_tasks_of_two_raters_for_pairs(tmp_path):
    marks = RNG.integers(1, 6, (40, 1)) + RNG.integers(0, 2, (40, 4))
    table = [
        ["person", "essay1", "talk1", "essay2", "talk2"],
        *([f"P{k}", *row] for k, row in enumerate(marks)),
    ]
    assert "layout: wide" in genova("init", save(tmp_path, table)).out
