"""Size does not change the reading: the reader of large files gives the table that the small one does."""

import random
from unittest.mock import patch

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from genova_py import GenovaError
from genova_py.inputs.data.scores import normalise, parse
from genova_py.inputs.data.sources import grid, text
from genova_py.inputs.data.sources.file import in_memory, open_file
from genova_py.inputs.data.sources.pieces import PiecedColumn
from genova_py.inputs.data.sources.text import large
from genova_py.model.plan import Data
from tests.inputs.data.large import as_if_large

ORDINARY = [
    "1",
    "0",
    "12",
    "007",
    "2.5",
    "-3",
    "1e3",
    "NA",
    "",
    "P1",
    "rater 2",
    "é",
    "eight ch",
    "nine char",
]
ODD = [
    *[
        '"a"',
        '""',
        '"a""b"',
        '"a,b;c"',
        '"two\nlines"',
        '"a\n1,2,3"',
        '"a\r\n\r\nb"',
        ' "x"',
        '"x" ',
        '"x"y',
        '5"',
        '"open',
        "so, so",
        "so; so",
    ],
    *[
        " 1",
        "1 ",
        " ",
        "\t",
        "\xa0",
        "\x1c",
        "\u2028",
        "\ufeff1",
        "\0",
        "inf",
        "0x1",
        "+1",
        "1_0",
        "٣",
        '"',
        "\r",
    ],
]


def random_file(rng):
    """A table with a few oddities, so that most files are read to their end, and not refused."""
    delimiter, width, oddness = rng.choice(",,,;\t| "), rng.randint(1, 4), rng.choice([0, 0.01, 0.03, 0.2])
    usual = [cell for cell in ORDINARY if delimiter != " " or (cell and " " not in cell)]
    pools = [rng.sample(usual, rng.randint(1, 6)) for _ in range(width)]
    quote = rng.choice(["{}", "{}", '"{}"'])
    lines = [rng.choice(["", "", "A title"]), delimiter.join(f"h{letter}" for letter in "abcd"[:width])]
    for _ in range(rng.randint(8, 40)):
        cells = [
            rng.choice(ODD) if rng.random() < oddness else quote.format(rng.choice(pool)) for pool in pools
        ]
        if rng.random() < oddness:
            cells = rng.choice([[], cells[:-1], [*cells, ""], [""] * width])
        lines.append(delimiter.join(cells))
    end = rng.choice(["\n", "\n", "\r\n", "\r", "\r\r\n"])
    content = end.join(lines) + rng.choice([end, end, "", end + "\x1a", end + "\0\0"])
    encoding = rng.choice(["utf-8", "utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    options = rng.choice(
        [Data(), Data(), Data(header_row=0), Data(encoding=encoding), Data(delimiter=delimiter)]
    )
    return in_memory("scores.csv", content.encode(encoding, "replace")), options


def reading(file, options):
    """All that a table tells, or the refusal."""
    try:
        table = text.read(file, options)
    except GenovaError as error:
        return str(error), None
    columns = [
        (c.name, c.coded.codes.tolist(), list(c.coded.values), c.blank(), str(c.fault)) for c in table.columns
    ]
    places = [table.locate(row) for row in (0, table.rows // 2, table.rows - 1)]
    return (columns, places, table.header, table.found, repr(table.findings)), table


def test_both_readers_give_the_same_table_for_the_same_text():
    in_pieces = 0
    for seed in range(250):
        rng = random.Random(seed)
        file, options = random_file(rng)
        with patch.object(grid, "SAMPLE", 4):
            expected, _ = reading(file, options)
        with as_if_large(block=rng.choice([7, 64, 200, 2**16]), sample=4):
            found, table = reading(file, options)
        assert found == expected, seed
        for column in table.columns if table else []:
            in_pieces += isinstance(column, PiecedColumn)
            for mark in ".,":  # the quick way to numbers, where it is taken, agrees with the careful one
                if (numbers := column.floats(mark)) is not None:
                    assert_array_equal(
                        numbers, [parse(normalise(cell), mark) for cell in column.head(table.rows)]
                    )
    assert in_pieces > 300


@pytest.fixture(scope="module")
def lines():
    scores = np.random.default_rng(0).integers(0, 5, 60_000).tolist()
    return ["person,item,score", *(f"{k // 6},Q{k % 6},{score}" for k, score in enumerate(scores))]


def test_a_large_file_is_held_in_narrow_codes(tmp_path, lines):
    (tmp_path / "a.csv").write_text("\n".join(lines))
    person, item, score = text.read(open_file(tmp_path / "a.csv"), Data()).columns
    assert [column.coded.codes.dtype for column in (person, item, score)] == [np.int16, np.int8, np.int8]
    assert_array_equal(person.whole_numbers()[person.coded.codes], np.arange(60_000) // 6)
    assert item.whole_numbers() is None
    assert score.head(60_000) == [line[-1] for line in lines[1:]]


def test_one_ragged_row_sends_only_its_neighbours_down_the_slow_path(tmp_path, lines):
    (tmp_path / "a.csv").write_text("\n".join([*lines[:40_000], "6666,Q3", *lines[40_001:], ""]))
    with patch.object(large, "lines_of", wraps=large.lines_of) as slow:
        table = text.read(open_file(tmp_path / "a.csv"), Data())
    assert 0 < sum(len(call.args[0]) for call in slow.call_args_list) <= 2**16
    assert (table.rows, list(table.findings[0].lines), table.columns[2].text(39_999)) == (
        60_000,
        [40_001],
        "",
    )
    assert (table.locate(59_999).line, table.locate(59_999).text) == (60_001, lines[-1])
