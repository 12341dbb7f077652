"""Lines of delimited text as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.sources.grid import Row

_SPACED = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_DIGIT = re.compile("[0-9]")


@contextmanager
def cells_of_any_length() -> Iterator[None]:
    """Lift the csv module's limit on a cell's length, which holds for the whole process, for a while."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def split(
    lines: list[str], delimiter: str, source: str, first: int = 1, more: Callable[[], list[str]] = list
) -> Iterator[Row]:
    """Yield the rows that hold anything, with `first` as the number of the first line.

    While a quoted cell runs past the last line, `more` is asked for further ones, which are added to `lines`.
    """
    if delimiter == " ":
        yield from _split_at_spaces(lines, first)
        return
    done = 0  # lines that belong to the rows so far

    def feed() -> Iterator[str]:
        for fed, line in enumerate(lines, 1):
            yield line + "\n"
            if done < fed == len(lines):
                lines.extend(more())

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if reader.line_num > done + 1 or (cells and cells[-1].endswith("\n")):
                # A cell with line breaks, or a quote that is left open and swallows the rows below.
                spanned = lines[done : reader.line_num]
                next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
                if _swallows_rows(cells, delimiter, spanned[0]):
                    raise csv.Error
            if "".join(cells).strip():
                yield first + done, cells
            done = reader.line_num
    except csv.Error:
        place = Place(source, first + done, lines[done], max(lines[done].rfind('"'), 0))
        raise GenovaError(
            "a quote is not closed where its cell ends",
            "Close or delete the quote. If the file was cut short, copy it again.",
            place,
        ) from None


def _split_at_spaces(lines: Sequence[str], first: int) -> Iterator[Row]:
    for number, line in enumerate(lines, first):
        if '"' in line:
            cells = [found[2] or found[1].replace('""', '"') for found in _SPACED.finditer(line)]
        else:
            cells = line.split()
        if "".join(cells).strip():
            yield number, cells


def could_be_rows(cell: str, position: int, width: int, delimiter: str) -> bool:
    """Return whether a cell's lines have just the delimiters of whole rows between two stray quotes."""
    counts = [line.count(delimiter) for line in cell.split("\n")]
    return width > 1 and counts == [width - 1 - position, *[width - 1] * (len(counts) - 2), position]


def _swallows_rows(cells: Sequence[str], delimiter: str, line: str) -> bool:
    """Return whether a quoted cell of this row is really further rows, and not a comment of several lines.

    A comment has a space after each delimiter where the row has none, or no digit where the row has some.
    """
    for position, cell in enumerate(cells):
        if not could_be_rows(cell, position, len(cells), delimiter):
            continue
        if cell.count(delimiter) == cell.count(delimiter + " ") and f'{delimiter} "' not in line:
            continue
        second = [*cell.partition("\n")[2].replace("\n", delimiter).split(delimiter), *cells[position + 1 :]]
        with_digits = [k for k, own in enumerate(cells) if k != position and _DIGIT.search(own)]
        if not with_digits or any(_DIGIT.search(second[k]) for k in with_digits):
            return True
    return False
