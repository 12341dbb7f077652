"""A large text file, read a block at a time into narrow codes. Memory follows the cells, not the text."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, islice

import numpy as np

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.columns import narrowest
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.grid import Row, read_header, sample_size
from genova_py.inputs.data.sources.pieces import Piece, PiecedColumn, arrow_texts
from genova_py.inputs.data.sources.rows import code_rows, refuse_cut_row, table_below
from genova_py.inputs.data.sources.text.blocks import line_text, lines_of, read_blocks
from genova_py.inputs.data.sources.text.delimiters import SAMPLE_LINES, choose_delimiter, describe
from genova_py.inputs.data.sources.text.plain import Rows, read_plain_parts
from genova_py.inputs.data.sources.text.repairs import Repairs
from genova_py.inputs.data.sources.text.splitting import split
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data
from genova_py.support.array_threads import ahead_in_threads
from genova_py.support.files import possible_encodings


def read_large(file: File, options: Data) -> Table | None:
    """Return the table in a large text file, or None if it is not text or has only a few rows."""
    for encoding in possible_encodings(file.head, options.encoding):
        try:
            return _read(file, options, encoding)
        except UnicodeError:
            continue
    return None


def _read(file: File, options: Data, encoding: str) -> Table | None:
    blocks = read_blocks(file, encoding)
    if (start := _first_rows(blocks, file.name, options)) is None:
        return None
    lines, sample, repairs, rest = start
    delimiter = repairs.delimiter

    @cache
    def place(line: int) -> Place:
        if not line:
            return file.place
        return Place(
            file.name, line, lines[line - 1] if line <= len(lines) else line_text(file, encoding, line)
        )

    header = read_header(sample, options.header_row, place)
    body = _Body(header.names, repairs, place)
    body.add_rows(iter(sample[header.position + 1 :]), lines)
    body.line = len(lines) + 1
    split_block = partial(read_plain_parts, delimiter=delimiter, width=len(header.names))
    body.add_parts(chain.from_iterable(ahead_in_threads(split_block, chain([rest], blocks))), file.name)
    columns = [PiecedColumn(partial(iter, pieces), body.rows) for pieces in body.columns]
    body.columns = []  # each column lets go of its pieces once it has merged them
    refuse_cut_row(body.short, body.unended, place)
    table = table_below(header, columns, body.rows, lambda row: place(body.line_of(row)), body.short)
    return describe(repairs.record(table), delimiter, encoding)


def _first_rows(
    blocks: Iterator[bytes], source: str, options: Data
) -> tuple[list[str], list[Row], Repairs, bytes] | None:
    """Return the lines and the rows that decide the header, their repairs, and the text read beyond them."""

    def too_few() -> list[str]:
        raise EOFError

    text, wanted, size = b"", SAMPLE_LINES, sample_size(options.header_row)
    while True:
        gathered, count = [text], text.count(b"\n")
        while count <= wanted and (block := next(blocks, None)):
            gathered.append(block)
            count += block.count(b"\n")
        text = b"".join(gathered)
        lines = [line.decode() for line in text.split(b"\n", wanted)[:wanted]]
        delimiter = choose_delimiter(lines, options)
        repairs = Repairs(source, delimiter)
        try:
            rows = list(islice(split(lines, delimiter, source, 1, too_few, repairs), size + 1))
        except (EOFError, GenovaError):  # a quoted cell may run past these lines
            rows = []
        if len(rows) > size:
            used = rows[size][0] - 1
            return lines[:used], rows[:size], repairs, text.split(b"\n", used)[used]
        if count < wanted:
            return None
        wanted *= 4


class _Body:
    """The rows below the header, as they are read. `line` is the number of the next line."""

    def __init__(self, names: list[str], repairs: Repairs, place: Callable[[int], Place]) -> None:
        self.names, self.delimiter, self.repairs, self.place = names, repairs.delimiter, repairs, place
        self.columns: list[list[Piece]] = [[] for _ in names]
        self.rows, self.line, self.unended = 0, 1, 0
        self.short: list[int] = []
        self._first_rows: list[int] = []
        self._lines: list[Array | range] = []

    def line_of(self, row: int) -> int:
        part = bisect_right(self._first_rows, row) - 1
        return int(self._lines[part][row - self._first_rows[part]])

    def add_parts(self, parts: Iterator[tuple[bytes, Rows | None]], source: str) -> None:
        """Add the plain parts as pyarrow read them, and split the others as a small file is split."""
        text = b""  # of the latest part

        def next_lines() -> list[str]:
            # A quoted cell runs on into the next part, so what pyarrow made of that part is void.
            nonlocal text
            if (part := next(parts, None)) is None:
                return []
            text = part[0]
            return lines_of(text)

        for text, plain in parts:
            if plain is None:
                lines = lines_of(text)
                self.add_rows(
                    split(lines, self.delimiter, source, self.line, next_lines, self.repairs), lines
                )
                self.line += len(lines)
                self.unended = 0 if text.endswith(b"\n") else self.line - 1
            else:
                every = range(self.line, self.line + plain.lines)
                self._add(plain.pieces, every if plain.starts is None else self.line + plain.starts)
                self.line += plain.lines

    def add_rows(self, rows: Iterator[Row], lines: list[str]) -> None:
        """Add the rows of some lines, of which the first is the next line."""

        def fit(line: int, cells: list[str], width: int) -> list[str]:
            return self.repairs.fitted(line, lines[line - self.line], cells, width)

        coded = code_rows(rows, self.names, self.place, self.delimiter == " ", fit)
        pieces = [
            Piece(codes.astype(narrowest(0, len(texts))), arrow_texts(texts))
            for codes, texts in coded.columns
        ]
        self._add(pieces, np.array(coded.lines))
        self.short += coded.short

    def _add(self, pieces: list[Piece], lines: Array | range) -> None:
        if len(lines):
            for column, piece in zip(self.columns, pieces, strict=True):
                column.append(piece)
            self._first_rows.append(self.rows)
            self._lines.append(lines)
            self.rows += len(lines)
