"""Files that are not what they seem get the remedy that fits."""

import numpy as np
import pytest

import genova_py
from tests.helpers import genova


def test_minus_one_among_ratings_is_noted():
    table = np.random.default_rng(0).integers(1, 7, (20, 5))
    table[::7, 0] = -1
    assert "data.missing: [-1]" in genova_py.analyze(table, "p x i").runs[0].notes[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("north,south,east\n1,2,3\n2,2,4\n3,5,4\n", "set data.layout: wide"),
        ("site,p,q1,q2\nA,1,2,3\nA,2,2,4\nB,1,5,4\nB,2,1,1\n", "must account for site"),
    ],
)
def test_files_that_are_not_what_the_design_expects(text, words, tmp_path):
    (tmp_path / "scores.txt").write_text(text)
    assert words in genova("analyze", tmp_path / "scores.txt", "--design", "p x i").err


@pytest.mark.parametrize(("first", "second_header"), [("x,low,high", True), ("P0,absent,2", False)])
def test_words_in_the_first_row(first, second_header, tmp_path):
    (tmp_path / "scores.csv").write_text(
        f"p,q1,q2\n{first}\n" + "".join(f"P{k},{k},{k % 4}\n" for k in range(1, 7))
    )
    error = genova("analyze", tmp_path / "scores.csv", "--design", "p x i").err
    assert ("second header" in error, "data.missing" in error) == (second_header, not second_header)
