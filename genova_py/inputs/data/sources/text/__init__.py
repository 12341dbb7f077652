"""Delimited text.

`splitting` says what the cells of a line are, for files of every size. `large` hands pyarrow only those
blocks of a large file in which it must find the same cells.
"""

from __future__ import annotations

from genova_py.errors import Place
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.rows import from_rows
from genova_py.inputs.data.sources.text.delimiters import choose_delimiter, describe
from genova_py.inputs.data.sources.text.repairs import Repairs
from genova_py.inputs.data.sources.text.splitting import cells_of_any_length, split
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data
from genova_py.support.files import decode

LARGE = 2**18  # bytes; a smaller file is read sooner than pyarrow is imported


def read(file: File, options: Data) -> Table:
    """Return the table in a text file."""
    with cells_of_any_length():
        if file.size > LARGE:
            from genova_py.inputs.data.sources.text.large import read_large

            if table := read_large(file, options):
                return table
        return _read_whole(file, options)


def _read_whole(file: File, options: Data) -> Table:
    text, encoding = decode(file.read(), file.place, options.encoding)
    lines = text.split("\n")
    delimiter = choose_delimiter(lines, options)

    def place(line: int) -> Place:
        return Place(file.name, line, lines[line - 1]) if line else file.place

    def fit(line: int, cells: list[str], width: int) -> list[str]:
        return repairs.fitted(line, lines[line - 1], cells, width)

    repairs = Repairs(file.name, delimiter)
    rows = split(lines, delimiter, file.name, repairs=repairs)
    unended = len(lines) if lines[-1] else 0
    table = from_rows(rows, options.header_row, place, delimiter == " ", unended, fit)
    return describe(repairs.record(table), delimiter, encoding)
