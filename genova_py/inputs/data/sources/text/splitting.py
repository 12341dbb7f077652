"""Lines of delimited text as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from genova_py.errors import Place
from genova_py.inputs.data.sources.grid import Row
from genova_py.inputs.data.sources.text.repairs import Repairs, open_quote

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
    lines: list[str],
    delimiter: str,
    source: str,
    first: int = 1,
    more: Callable[[], list[str]] = list,
    repairs: Repairs | None = None,
) -> Iterator[Row]:
    """Yield the rows that hold anything, with `first` as the number of the first line.

    While a quoted cell runs past the last line, `more` is asked for further ones, which are added to `lines`.
    A quote that is never closed is refused, unless `repairs` can take it for text.
    """
    if delimiter == " ":
        yield from _split_at_spaces(lines, first)
        return
    done = 0  # lines that belong to the rows so far

    def feed(fed: int) -> Iterator[str]:
        while fed < len(lines):
            yield lines[fed] + "\n"
            fed += 1
            if done < fed == len(lines):
                lines.extend(more())

    while done < len(lines):
        start = done
        reader = csv.reader(feed(start), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                end = start + reader.line_num
                if end > done + 1 or (cells and cells[-1].endswith("\n")):
                    # A cell with line breaks, or a quote that is left open and swallows the rows below.
                    next(csv.reader(lines[done:end], delimiter=delimiter, skipinitialspace=True, strict=True))
                    if _swallows_rows(cells, delimiter, lines[done]):
                        raise open_quote(Place(source, first + done, lines[done]))
                if "".join(cells).strip():
                    yield first + done, cells
                done = end
        except csv.Error:
            below = next(filter(str.strip, lines[done + 1 : start + reader.line_num]), "")
            repaired = repairs.without_quoting(first + done, lines[done], below) if repairs else None
            if repaired is None:
                raise open_quote(Place(source, first + done, lines[done])) from None
            yield first + done, repaired
            done += 1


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
