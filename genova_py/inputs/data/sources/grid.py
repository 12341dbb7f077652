"""How to find a table in a grid of cells: past any title, to the header and the rows below it."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, chain, islice

import numpy as np

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data import findings, headers
from genova_py.inputs.data.columns import Coded, TextColumn
from genova_py.inputs.data.table import Table, assemble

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
    return [k for k, cell in enumerate(cells) if cell.strip()]


def find_header(rows: Sequence[Row], header_row: int | None, place: Callable[[int], Place]) -> int:
    """The index of the header among the first rows that hold anything; -1 when there is none."""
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
    """A header of two rows, where merged cells above tell apart the repeated names below; or nothing."""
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


def header_names(rows: Sequence[Row], index: int) -> list[str]:
    """The header's cells. R leaves out the cell above its row names."""
    widths = {len(cells) for _, cells in rows[index + 1 :]}
    if index < 0:
        return [""] * max(widths)
    names, body = _joined(rows, index) or rows[index][1], [cells for _, cells in rows[index + 1 :]]
    row_names = widths == {len(names) + 1} and len({cells[0] for cells in body}) == len(body)
    return ["", *names] if row_names and any(cells[-1].strip() for cells in body) else names


def title_notes(rows: Sequence[Row], index: int) -> list[str]:
    if _joined(rows, index):
        return [f"the header is lines {rows[index - 1][0]} and {rows[index][0]}, joined"]
    return [f"the header is on line {rows[index][0]}, below a title"] if index > 0 else []


def from_rows(
    rows: Iterable[Row], header_row: int | None, place: Callable[[int], Place], spaces: bool = False
) -> Table:
    """`rows` are those that hold anything. Where `spaces` separate cells, a short row cannot be filled up."""
    rows = iter(rows)
    sample = list(islice(rows, SAMPLE + min(header_row or 0, 10**9)))
    index = find_header(sample, header_row, place)
    names = header_names(sample, index)
    width, short, lines = len(names), [], array("q")
    texts: list[dict[str, int]] = [{} for _ in names]
    codes = array("i")  # rows are coded as they come, so that memory follows the number of cells
    for line, cells in chain(sample[index + 1 :], rows):
        if len(cells) != width:
            if filled(cells[width:]) or (spaces and len(cells) < width):
                raise GenovaError(
                    f"this row has {len(cells)} fields, and the header has {width}",
                    "Put text that holds the delimiter in quotes, and write NA for a missing score. "
                    "If the file was misread, set data.delimiter or data.header_row.",
                    place(line),
                )
            short += [line] * (len(cells) < width and bool(filled(names[len(cells) :])))
            cells = (cells + [""] * width)[:width]
        lines.append(line)
        codes.extend([seen.setdefault(cell, len(seen)) for seen, cell in zip(texts, cells, strict=True)])
    grid = np.array(codes, dtype=np.int32).reshape(len(lines), width)
    columns = [TextColumn(Coded(grid[:, k], list(seen))) for k, seen in enumerate(texts)]
    header = place(sample[index][0] if index >= 0 else 0)
    table = assemble(header.source, names, columns, len(lines), lambda row: place(lines[row]), header)
    table.found += title_notes(sample, index)
    if short:
        table.findings.append(findings.ShortRows(short))
    return table
