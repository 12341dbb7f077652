"""Rows of cells, from a text file or a sheet, as a table of coded columns."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.columns import Coded, Column, TextColumn, encode
from genova_py.inputs.data.sources import findings
from genova_py.inputs.data.sources.grid import Header, Row, filled, read_header, sample_size
from genova_py.inputs.data.table import Table, assemble

Fit = Callable[[int, list[str], int], list[str]]
"""From a line's number, its cells and the header's width, the cells as they were meant."""


class CodedRows(NamedTuple):
    """Rows as columns. `lines` has each row's line, and `short` the lines of those that end early."""

    columns: list[Coded]
    lines: Sequence[int]
    short: list[int]


def from_rows(
    rows: Iterable[Row],
    header_row: int | None,
    place: Callable[[int], Place],
    spaces: bool = False,
    unended: int = 0,
    fit: Fit | None = None,
) -> Table:
    """Return the rows that hold anything as a table. `unended` is the last line, if it has no line end."""
    rows = iter(rows)
    sample = list(islice(rows, sample_size(header_row)))
    header = read_header(sample, header_row, place)
    body = chain(sample[header.position + 1 :], rows)
    coded, lines, short = code_rows(body, header.names, place, spaces, fit)
    refuse_cut_row(short, unended, place)
    return table_below(header, list(map(TextColumn, coded)), len(lines), lambda row: place(lines[row]), short)


def code_rows(
    rows: Iterable[Row], names: Sequence[str], place: Callable[[int], Place], spaces: bool, fit: Fit | None
) -> CodedRows:
    """Code rows as they come, so that memory follows the number of cells. Spaces before a cell are dropped.

    A short row is filled up with empty cells, unless `spaces` separate the cells and any could be missing.
    """
    width, short, lines = len(names), [], array("q")
    texts: list[dict[str, int]] = [{} for _ in names]
    codes = array("i")
    for line, cells in rows:
        if len(cells) != width:
            cells = fit(line, cells, width) if fit else cells
            if filled(cells[width:]) or (spaces and len(cells) < width):
                raise GenovaError(
                    f"this row has {len(cells)} fields, and the header has {width}",
                    "Put text that holds the delimiter in quotes, and write NA for a missing score. "
                    "If the file was misread, set data.delimiter or data.header_row.",
                    place(line),
                )
            if filled(names[len(cells) :]):
                short.append(line)
            cells = (cells + [""] * width)[:width]
        lines.append(line)
        codes.extend([seen.setdefault(cell, len(seen)) for seen, cell in zip(texts, cells, strict=True)])
    grid = np.array(codes, dtype=np.int32).reshape(len(lines), width)
    trimmed = [encode(text.lstrip(" ") for text in seen) for seen in texts]
    columns = [Coded(new.astype(np.int32)[grid[:, k]], values) for k, (new, values) in enumerate(trimmed)]
    return CodedRows(columns, lines, short)


def refuse_cut_row(short: Sequence[int], unended: int, place: Callable[[int], Place]) -> None:
    """Refuse a file whose only short row is its last line, and has no line end."""
    if list(short) == [unended]:
        raise GenovaError(
            "the file ends in the middle of this row, so it looks cut short",
            "Copy it again. If it is whole, fill up the row or end the line.",
            place(unended),
        )


def table_below(
    header: Header, columns: Sequence[Column], rows: int, locate: Callable[[int], Place], short: Sequence[int]
) -> Table:
    """Return the columns below a header as a table, with a finding for any short rows."""
    table = assemble(header.place.source, header.names, columns, rows, locate, header.place)
    table.found += header.found
    if short:
        table.findings.append(findings.ShortRows(short))
    return table
