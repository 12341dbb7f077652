"""Blocks of text that are plain enough for pyarrow to find the same cells as `splitting` does."""

from __future__ import annotations

import codecs
import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from genova_py.inputs.data.sources.pieces import Piece, code_cells, view
from genova_py.inputs.data.sources.text.blocks import row_end
from genova_py.inputs.data.sources.text.splitting import could_be_rows
from genova_py.model.design.expectation import Array

SMALLEST = 2**16  # bytes; an irregular block is halved down to this size

_CACHED = 2**19  # bytes that pyarrow parses at a time: a wide table is twice as slow beyond the cache
_WHITESPACE = "".join(filter(str.isspace, map(chr, range(0x3001))))
_OTHER_SPACE = re.compile(r"[^\S \n]")
_QUOTE, _LINE_END = b'"\n'


class Rows(NamedTuple):
    """A block's rows. `starts` has each one's line in the block, from 0, or is None if each line is a row."""

    pieces: list[Piece]
    lines: int
    starts: Array | None


def read_plain_parts(block: bytes, delimiter: str, width: int) -> list[tuple[bytes, Rows | None]]:
    """Return a block in parts, each with its rows if it is plain. So one odd row slows only a small part."""
    rows = _read_plain(block, delimiter, width) if delimiter.isascii() else None
    middle = row_end(block, len(block) // 2) if rows is None and len(block) > SMALLEST else 0
    if not middle:
        return [(block, rows)]
    return [
        part for half in (block[:middle], block[middle:]) for part in read_plain_parts(half, delimiter, width)
    ]


def _read_plain(block: bytes, delimiter: str, width: int) -> Rows | None:
    quoted = b'"' in block
    if block.startswith(codecs.BOM_UTF8) or not block.endswith(b"\n"):
        return None
    if delimiter == " " and not _has_single_spaces(block):
        return None
    line_is_row = _row_starts(block, delimiter) if quoted else None
    if quoted and line_is_row is None:
        return None
    multiline = line_is_row is not None and not line_is_row.all()
    names = [str(k) for k in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=max(_CACHED, 1000 * width)),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=multiline, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowException:
        return None
    columns = [
        column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns
    ]
    pieces, lines, starts = list(map(code_cells, columns)), table.num_rows, None
    if line_is_row is not None and multiline:
        if delimiter == " " or _may_swallow_rows(pieces, delimiter):
            return None
        lines, starts = len(line_is_row), np.flatnonzero(line_is_row)
    if (kept := _filled_rows(pieces)) is not None:
        indices = pa.Array.from_buffers(pa.int64(), len(kept), [None, pa.py_buffer(kept)])
        pieces = [code_cells(column.take(indices)) for column in columns]
        starts = kept if starts is None else starts[kept]
    if b" " in block:
        pieces = [Piece(codes, pc.ascii_ltrim(texts, " ")) for codes, texts in pieces]
    return Rows(pieces, lines, starts)


def _has_single_spaces(block: bytes) -> bool:
    """Return whether the only white space is line ends, and one space between cells."""
    text = np.frombuffer(block, np.uint8)
    white = text <= 32
    if white[0] or (white[1:] & white[:-1]).any() or ((text < 32) & (text != _LINE_END)).any():
        return False
    return block.isascii() or not _OTHER_SPACE.search(block.decode())


def _row_starts(block: bytes, delimiter: str) -> Array | None:
    """Return whether each line starts a row, or None unless all quotes enclose whole cells or are doubled."""
    text = np.frombuffer(block, np.uint8)
    quotes = np.flatnonzero(text == _QUOTE)
    # Before an opening quote at the very start, index -1 finds the block's last line end.
    neighbours = np.concatenate([text[quotes[::2] - 1], text[quotes[1::2] + 1]])
    if len(quotes) % 2 or not np.isin(neighbours, [ord(delimiter), _LINE_END, _QUOTE]).all():
        return None
    ends = np.flatnonzero(text == _LINE_END)[:-1]
    return np.concatenate([[True], np.searchsorted(quotes, ends) % 2 == 0])


def _may_swallow_rows(pieces: list[Piece], delimiter: str) -> bool:
    return any(
        could_be_rows(cell, position, len(pieces), delimiter)
        for position, (_, texts) in enumerate(pieces)
        for cell in texts.filter(pc.match_substring(texts, "\n")).to_pylist()
    )


def _filled_rows(pieces: list[Piece]) -> Array | None:
    """Return the indices of the rows that hold anything, or None if all do."""
    empty: Any = True
    for codes, texts in sorted(pieces, key=lambda piece: len(piece.texts)):  # the quickest first
        blank = view(pc.binary_length(pc.utf8_trim(texts, _WHITESPACE)), np.int64) == 0
        if not blank.any() or not (empty := empty & blank[codes]).any():
            return None
    return np.flatnonzero(~empty).astype(np.int64)
