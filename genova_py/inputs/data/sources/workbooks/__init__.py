"""Excel and OpenDocument workbooks. A sheet that is not used is never laid out in memory."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.findings import UncomputedFormulas
from genova_py.inputs.data.sources.grid import SAMPLE, Row, filled, is_number
from genova_py.inputs.data.sources.rows import from_rows
from genova_py.inputs.data.sources.stacking import named_parts, read_parts
from genova_py.inputs.data.sources.workbooks.book import Book
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data

_STRAY_CELLS = 50  # a sheet past a limit is passed over if it has no more cells than these


def read(file: File, options: Data) -> Table:
    """Return the table on the sheets that `sheet` asks for; by default, the first shown that holds one."""
    book = Book(file, options.decimal)
    return read_parts(book.names, partial(_table, book, options), _likely(book), "sheet", options, file.place)


def read_rows(file: File, options: Data) -> list[Row]:
    """Return the rows of one sheet, with no header looked for."""
    book = Book(file, options.decimal)
    name, *others = named_parts(book.names, "sheet", options, file.place) or [next(_likely(book))]
    if others or (options.sheet and not named_parts(book.names, "sheet", options, file.place)):
        raise GenovaError("the matrix layout reads one sheet", "Use data.layout: wide.", file.place)
    return book.rows(name)


def _likely(book: Book) -> Iterator[str]:
    """Yield the sheets that hold a table of numbers or, failing those, the ones that hold anything."""
    refused: list[GenovaError] = []
    for names, test in ((book.shown, _is_table), (book.shown, _has_columns), (book.of_cells, bool)):
        found = False
        for name in names:
            try:
                rows = book.rows(name)
            except GenovaError as error:
                if book.extent(name).filled > _STRAY_CELLS:
                    error.remedy += " If the scores are on another sheet, name it with data.sheet."
                    raise
                refused.append(error)
                continue
            if test(rows):
                found = True
                yield name
        if found:
            return
        if refused:
            raise refused[0]
    raise GenovaError("there are no data in this file", "Give a header and rows of scores.", book.file.place)


def _is_table(rows: list[Row]) -> bool:
    """Return whether several rows have a number beside another cell, as those of a page of notes have not."""
    return sum(len(filled(cells)) > 1 and any(map(is_number, cells)) for _, cells in rows[:SAMPLE]) > 1


def _has_columns(rows: list[Row]) -> bool:
    return sum(len(filled(cells)) > 1 for _, cells in rows[:SAMPLE]) > 2


def _table(book: Book, options: Data, name: str) -> Table:
    rows, source = book.rows(name), book.source(name)
    by_line = dict(rows)
    table = from_rows(
        rows, options.header_row, lambda k: Place(source, k or None, "\t".join(by_line.get(k, [])))
    )
    table.delimiter = "\t"
    uncomputed: dict[int, list[str]] = {}
    for row, position in book.extent(name).uncomputed:
        uncomputed.setdefault(position, []).append(f"{_letters(position)}{row + 1}")
    for column in table.columns:
        if column.position in uncomputed:
            column.findings = [UncomputedFormulas(name, uncomputed[column.position])]
    return table


def _letters(position: int) -> str:
    """Return a column's letters: A for 0, and AA for 26."""
    earlier, last = divmod(position, 26)
    return (_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)
