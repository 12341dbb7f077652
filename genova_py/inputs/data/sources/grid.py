"""How to find the header in a grid of cells, past any title."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data import headers

SAMPLE = 200  # rows that decide the delimiter and the header

_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")

Row = tuple[int, list[str]]
"""A line's number, and its cells."""


class DoubtfulHeader(GenovaError):
    """The first row could be a header or scores. It is `likely` a header below a title, or if it runs 1, 2,
    3..."""

    likely = False


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def filled(cells: Sequence[str]) -> list[int]:
    """Return the positions of the cells that hold anything."""
    return [k for k, cell in enumerate(cells) if cell.strip()]


def _find_header(rows: Sequence[Row], header_row: int | None, place: Callable[[int], Place]) -> int:
    """Return the index of the header among the first rows that hold anything; -1 when there is none."""
    if not rows:
        raise GenovaError("there are no data in this file", "Give a header and rows of scores.", place(0))
    if header_row is not None:
        index = next((k for k, (line, _) in enumerate(rows) if line == header_row), None)
        if header_row and index is None:
            raise GenovaError(f"line {header_row} holds no header", "Correct data.header_row.", place(0))
        return -1 if index is None else index
    counts = [len(filled(cells)) for _, cells in rows]
    width = Counter(counts[len(rows) // 2 :]).most_common(1)[0][0]
    full = [
        k
        for k, (_, cells) in enumerate(rows)
        if counts[k] >= max(width - 1, 2) and not cells[0].startswith("# ")
    ]
    index = full[0] if full else 0
    for later in full[1:3]:
        # A title that holds the delimiter may be nearly as wide as the header, which is all words.
        words = not any(is_number(c) or c.strip().upper() in ("NA", "TRUE", "FALSE") for c in rows[later][1])
        if words and counts[index] < counts[later] and any(map(is_number, rows[-1][1])):
            index = later
    if _looks_like_scores(rows[index][1], [cells for _, cells in rows[index + 1 :]]):
        error = DoubtfulHeader(
            "this line could be a header or a row of scores",
            f"If it is the header, set data.header_row: {rows[index][0]}. If there is no header, set "
            "data.header_row: 0 (the columns are then column 1, column 2...), or data.layout: matrix.",
            place(rows[index][0]),
        )
        cells = [cell.strip() for cell in rows[index][1] if cell.strip()]
        error.likely = index > 0 or cells == [str(k + 1) for k in range(len(cells))]
        raise error
    if above := [line for line, cells in rows[:index] if sum(map(is_number, cells)) > 1]:
        raise GenovaError(
            f"these numbers stand above what looks like the header, on line {rows[index][0]}",
            "Set data.header_row to the header's line.",
            place(above[0]),
        )
    return index


def _looks_like_scores(header: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Return whether a row that stands where the header should is like the rows below it."""

    def value(text: str) -> float:
        return float(text.replace(",", ".").replace("−", "-"))

    columns = [[row[k] for row in body if k < len(row)] for k in range(len(header))]
    numeric = [k for k in filled(header) if any(map(is_number, columns[k]))]
    numbers = [value(header[k]) for k in numeric if is_number(header[k])]
    if not numbers or any(not is_number(header[k]) and header[k].strip() not in ("NA", ".") for k in numeric):
        return False
    stem = re.sub(r"\d+", "", header[0])
    if stem == header[0] and (
        headers.is_identifier(stem) or (stem.strip() and all(re.search(r"\d", c) for c in columns[0]))
    ):
        return False
    if is_number(header[0]) or (stem != header[0] and all(re.sub(r"\d+", "", c) == stem for c in columns[0])):
        return True
    below = [value(cell) for k in numeric for cell in columns[k] if is_number(cell)]
    counting = len(numbers) > 1 and numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])
    titled = not header[0].strip() or max(numbers) > max(below) or len(numbers) > 6
    return not (counting and titled) and not (
        len(set(numbers)) == len(numbers) > 1 and min(numbers) > 2 * max(below)
    )


def _joined(rows: Sequence[Row], index: int) -> list[str]:
    """Return a header of two rows, where merged cells above tell apart repeated names below; or nothing."""
    if index < 1 or rows[index - 1][0] + 1 != rows[index][0]:
        return []
    upper, lower = ([cell.strip() for cell in rows[k][1]] for k in (index - 1, index))
    named = [cell for cell in lower if cell]
    counts = Counter(named)
    if len(counts) == len(named) or len(filled(upper)) < 2:
        return []
    own = upper + [""] * len(lower)
    spread = [own[k] for k in accumulate((k if cell else 0 for k, cell in enumerate(own)), max)]
    joined = [f"{spread[k]}_{cell}" if counts[cell] > 1 else cell or own[k] for k, cell in enumerate(lower)]
    return joined if len(set(filter(None, joined))) == len(filled(joined)) else []


def _header_names(rows: Sequence[Row], index: int) -> list[str]:
    """Return the header's cells, with one more in front where R left out the cell above its row names."""
    widths = {len(cells) for _, cells in rows[index + 1 :]}
    if index < 0:
        return [""] * max(widths)
    names, body = _joined(rows, index) or rows[index][1], [cells for _, cells in rows[index + 1 :]]
    row_names = widths == {len(names) + 1} and len({cells[0] for cells in body}) == len(body)
    return ["", *names] if row_names and any(cells[-1].strip() for cells in body) else names


class Header(NamedTuple):
    """A table's header. `position` is its index among the first rows, or -1, and `found` tells of a title."""

    names: list[str]
    position: int
    place: Place
    found: list[str]


def sample_size(header_row: int | None) -> int:
    """Return how many of the first rows `read_header` needs."""
    return SAMPLE + min(header_row or 0, 10**9)


def read_header(rows: Sequence[Row], header_row: int | None, place: Callable[[int], Place]) -> Header:
    """Return the header among the first rows that hold anything."""
    index = _find_header(rows, header_row, place)
    found = []
    if _joined(rows, index):
        found.append(f"the header is lines {rows[index - 1][0]} and {rows[index][0]}, joined")
    elif index > 0:
        found.append(f"the header is on line {rows[index][0]}, below a title")
    return Header(_header_names(rows, index), index, place(rows[index][0] if index >= 0 else 0), found)
