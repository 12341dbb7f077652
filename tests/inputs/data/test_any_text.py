"""Whatever a data file holds, the result is scores or a GenovaError."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from genova_py import GenovaError
from genova_py.init import control_file
from genova_py.inputs.control.nodes import from_yaml
from genova_py.inputs.data.sources import grid
from tests.inputs.data.clean import SCORES, group, long_rows, save, text, wide_rows
from tests.inputs.data.large import as_if_large

WORDS = (
    'person item score q1 T1_R2 id Total NA nan inf 1e999 99 -9 0 1 2 3 007 1,234 2,5 . TRUE " "" {} # x '
    "² sep=;"
)
CELLS = st.sampled_from([*WORDS.split(), "", " ", "\n", "\r", "\t", "\0"]) | st.text(max_size=4)
KEYS = st.sampled_from(
    [
        {},
        {"layout": "wide"},
        {"layout": "long"},
        {"layout": "matrix"},
        {"layout": "matrix", "facets": {"item": 4}},
        {"pattern": "q{item}"},
        {"order": "item"},
        {"header_row": 0},
        {"header_row": 2},
        {"decimal": ","},
        {"delimiter": "space"},
        {"unlabelled": "fill", "labels": "merge"},
        {"unlabelled": "drop", "ignore": ["P1", "q1"], "missing": 99},
    ]
)


@st.composite
def damaged(draw):
    """A good table with some cells replaced, added or taken away, which reaches further than noise does."""
    rows = draw(st.sampled_from([long_rows, wide_rows, lambda: [list(map(str, row)) for row in SCORES]]))()
    rows = rows[: draw(st.sampled_from([1, 2, 3, 7, 99, 99, 99]))]
    for row, column, cells in draw(
        st.lists(st.tuples(st.integers(0, 9), st.integers(0, 5), st.lists(CELLS, max_size=2)), max_size=4)
    ):
        rows[row % len(rows)][column : column + 1] = cells
    return text(rows, draw(st.sampled_from(",,;\t ")))


CONTENT = st.one_of(
    damaged(), damaged(), st.lists(st.lists(CELLS, max_size=4), max_size=8).map(text), st.text(), st.binary()
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def outcome(path, keys):
    try:
        data = group(path, **keys).data
    except GenovaError as error:
        assert error.cause and error.remedy and "\x1b" not in str(error)
        return None
    assert np.isfinite(data.scores).all()
    return data.shape, data.scores.tolist()


@settings(max_examples=400)
@given(CONTENT, KEYS)
def test_both_readers_give_the_same_scores_or_an_error(folder, content, keys):
    path = save(folder, content)
    with patch.object(grid, "SAMPLE", 6):
        careful = outcome(path, keys)
    with as_if_large():
        assert outcome(path, keys) == careful


@settings(max_examples=250)
@given(CONTENT)
def test_init_gives_a_control_file_or_an_error(folder, content):
    try:
        written = control_file(str(save(folder, content)), [])
    except GenovaError as error:
        assert error.cause and error.remedy
    else:
        assert "design" in from_yaml(written, "")
