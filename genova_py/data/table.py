"""A table of named columns, and how to find one in a grid of cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from genova_py.data.columns import Column, TextColumn, encode
from genova_py.design.algebra import fold
from genova_py.errors import GenovaError, Note, Place, listing, nearest, shorten

SAMPLE = 200  # rows that decide the delimiter and the header

_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")

Row = tuple[int, list[str]]
"""A line's number, and its cells."""


class DoubtfulHeader(GenovaError):
    """The first row could be a header or scores. It is `likely` a header below a title, or if it runs 1, 2,
    3..."""

    likely = False


@dataclass
class Table:
    """`locate` gives a row's place. `found` and `notes` gather what the readers detect and decide."""

    source: str
    columns: list[Column]
    rows: int
    locate: Callable[[int], Place]
    header: Place
    delimiter: str = ""
    found: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def find(self, name: str) -> Column | None:
        name = " ".join(name.split())
        matches = [c for c in self.columns if c.name == name] or [
            c for c in self.columns if fold(c.name) == fold(name)
        ]
        if len(matches) > 1:
            raise GenovaError(
                f'{len(matches)} columns are called "{shorten(name)}"',
                "Give each its own header.",
                self.header,
            )
        return matches[0] if matches else None

    def column(self, name: str, remedy: str = "") -> Column:
        if column := self.find(name):
            return column
        choices = nearest(name, (shorten(column.name) for column in self.columns), "columns")
        raise GenovaError(f'there is no column "{shorten(name)}"', f"{choices}\n{remedy}", self.header)

    def place(self, row: int, column: Column) -> Place:
        """A row's place, with the mark under one of its cells."""
        return self._mark(self.locate(row), column, column.text(row).strip())

    def heading(self, column: Column) -> Place:
        """The header's place, with the mark under a column's name."""
        return self._mark(self.header, column, column.name * column.named)

    def _mark(self, place: Place, column: Column, cell: str) -> Place:
        fields = place.text.split(self.delimiter) if self.delimiter.strip(" ") else []
        before = (
            self.columns.index(column) if len(fields) >= len(self.columns) and column in self.columns else 0
        )
        start = sum(len(one) + 1 for one in fields[:before])
        return replace(place, column=max(place.text.find(cell, start), 0), width=len(cell))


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
    if is_number(header[0]) or (stem != header[0] and all(re.sub(r"\d+", "", c) == stem for c in columns[0])):
        return True
    below = [value(cell) for k in numeric for cell in columns[k] if is_number(cell)]
    counting = len(numbers) > 1 and numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])
    titled = not header[0].strip() or max(numbers) > max(below) or len(numbers) > 3
    return not (counting and titled) and not (
        len(set(numbers)) == len(numbers) > 1 and min(numbers) > 2 * max(below)
    )


def header_names(rows: Sequence[Row], index: int) -> list[str]:
    """The header's cells. R leaves out the cell above its row names."""
    widths = {len(cells) for _, cells in rows[index + 1 :]}
    if index < 0:
        return [""] * max(widths)
    names, body = rows[index][1], [cells for _, cells in rows[index + 1 :]]
    row_names = widths == {len(names) + 1} and len({cells[0] for cells in body}) == len(body)
    return ["", *names] if row_names and any(cells[-1].strip() for cells in body) else names


def assemble(
    source: str,
    names: Sequence[str],
    columns: Sequence[Column],
    rows: int,
    locate: Callable[[int], Place],
    header: Place,
) -> Table:
    """A table without its empty unnamed columns."""
    if not rows:
        raise GenovaError(
            "there are no rows of scores", "Give a header, and rows of scores below it.", header
        )
    called = [column.called(name, k) for k, (name, column) in enumerate(zip(names, columns, strict=True), 1)]
    return Table(source, [c for c in called if c.named or not c.blank()], rows, locate, header)


def title_notes(rows: Sequence[Row], index: int) -> list[str]:
    return [f"the header is on line {rows[index][0]}, below a title"] if index > 0 else []


def from_rows(
    rows: Sequence[Row], header_row: int | None, place: Callable[[int], Place], spaces: bool = False
) -> Table:
    """`rows` are those that hold anything. Where `spaces` separate cells, a short row cannot be filled up."""
    sample = rows[: SAMPLE + (header_row or 0)]
    index = find_header(sample, header_row, place)
    names, body = header_names(sample, index), rows[index + 1 :]
    width, short = len(names), []
    for line, cells in body:
        if len(cells) == width:
            continue
        if filled(cells[width:]) or (spaces and len(cells) < width):
            raise GenovaError(
                f"this row has {len(cells)} fields, and the header has {width}",
                "Put text that holds the delimiter in quotes, and write NA for a missing score. "
                "If the file was misread, set data.delimiter or data.header_row.",
                place(line),
            )
        short += [line] * (len(cells) < width and bool(filled(names[len(cells) :])))
        cells[:] = (cells + [""] * width)[:width]
    columns = [TextColumn(encode(cells[k] for _, cells in body)) for k in range(width)]
    lines = [line for line, _ in body]
    header = place(rows[index][0] if index >= 0 else 0)
    table = assemble(header.source, names, columns, len(body), lambda row: place(lines[row]), header)
    table.found += title_notes(rows, index)
    if short:
        message = (
            f"Rows that end early were read as if their last cells were empty: line {listing(short, most=5)}."
        )
        table.notes.append(Note("short_rows", message))
    return table
