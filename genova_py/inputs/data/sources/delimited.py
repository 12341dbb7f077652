"""Delimited text. Small files go through the csv module, which costs nothing to import; large through
pyarrow."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data.columns import ArrowTextColumn
from genova_py.inputs.data.sources.grid import SAMPLE, Row, find_header, from_rows, header_names, title_notes
from genova_py.inputs.data.table import Table, assemble
from genova_py.model.plan import Data
from genova_py.support.files import decode

LARGE = 2**18  # bytes

_HEAD = 2**20  # the bytes of a large file in which its header is looked for
_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}
_SPACED = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


def split(lines: Sequence[str], delimiter: str, source: str) -> Iterator[Row]:
    """The rows that hold anything."""
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            cells = [m[2] or m[1] for m in _SPACED.finditer(line)] if '"' in line else line.split()
            if cells:
                yield number, cells
        return
    number = 1
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if reader.line_num > number:  # a cell with line breaks, or a quote that swallows the rows below
                spanned = lines[number - 1 : reader.line_num]
                next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
                if any(_holds_rows(cell, k, len(cells), delimiter) for k, cell in enumerate(cells)):
                    raise csv.Error
            if "".join(cells).strip():
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        place = Place(source, number, lines[number - 1], max(lines[number - 1].rfind('"'), 0))
        raise GenovaError(
            "a quote is not closed where its cell ends, or a cell is too long",
            "Close or delete the quote.",
            place,
        ) from None


def _holds_rows(cell: str, position: int, width: int, delimiter: str) -> bool:
    """Whether a quoted cell is really whole rows between two stray quotes."""
    counts = [line.count(delimiter) for line in cell.split("\n")]
    return width > 1 and counts == [width - 1 - position, *[width - 1] * (len(counts) - 2), position]


def choose_delimiter(lines: list[str], options: Data) -> str:
    """The delimiter that gives the most rows the same width. A `sep=` line is blanked, so lines keep their
    numbers."""
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE)
    if stated:
        lines[0] = ""
    if options.delimiter is not None:
        delimiter = _WORDS.get(options.delimiter.lower(), options.delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise GenovaError(
                f'"{shorten(delimiter)}" cannot be a delimiter',
                "Give one character, tab or space.",
                options.place,
            )
        return delimiter
    if stated and stated[1] != '"':
        return stated[1]

    def evenness(delimiter: str) -> float:
        rows: list[Row] = []
        try:
            rows.extend(islice(split(lines[: 5 * SAMPLE], delimiter, ""), SAMPLE))
        except GenovaError:
            rows = rows or [(0, lines[0].split(delimiter))]
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        if not widths:
            return 0.0
        if delimiter == " ":  # spaces stand in labels too, so they count only when nothing else does
            return 0.5 * max(widths.values()) / len(rows)
        return (widths.total() + (0.1 * max(widths.values()) if delimiter != "," else 0)) / len(rows)

    return max(_NAMES, key=lambda delimiter: (evenness(delimiter), delimiter == ","))


def read_text(raw: bytes, source: str, options: Data) -> Table:
    found = _read_large(raw, source, options) if len(raw) > LARGE else None
    if found is not None:
        return found
    text, encoding = decode(raw, Place(source), options.encoding)
    if (
        encoding
        and len(raw) > LARGE
        and (found := _read_large(text.encode(errors="replace"), source, options, encoding))
    ):
        return found
    lines = text.split("\n")
    delimiter = choose_delimiter(lines, options)

    def place(line: int) -> Place:
        return Place(source, line, lines[line - 1]) if line else Place(source)

    table = from_rows(split(lines, delimiter, source), options.header_row, place, delimiter == " ")
    return _described(table, delimiter, encoding)


def _described(table: Table, delimiter: str, encoding: str) -> Table:
    table.delimiter = delimiter
    table.found[:0] = [f"separated by {_NAMES.get(delimiter, delimiter)}"] * (delimiter != ",")
    table.found[:0] = [f"encoded as {encoding.removesuffix('-sig')}"] * (encoding not in ("", "utf-8-sig"))
    return table


def _swallows_rows(read: Any, line_ends: int, delimiter: str) -> bool:
    import pyarrow.compute as pc

    return line_ends != read.num_rows and any(
        _holds_rows(cell, k, read.num_columns, delimiter)
        for k, column in enumerate(read.columns)
        for cell in column.filter(pc.match_substring(column, "\n")).to_pylist()
    )


def _read_large(raw: bytes, source: str, options: Data, encoding: str = "") -> Table | None:
    """A regular file in UTF-8. Anything else is left to the careful reader, which can name the fault."""
    import pyarrow as pa
    from pyarrow import csv as arrow

    head = raw[:_HEAD].removeprefix(b"\xef\xbb\xbf")
    stated = (options.encoding or "utf-8").lower().replace("-", "") not in ("utf8", "utf8sig")
    if b"\0" in head or (stated and not encoding) or (options.header_row or 0) > _HEAD:
        return None
    try:
        lines = [line.decode() for line in head.splitlines()[:-1][: 5 * SAMPLE + (options.header_row or 0)]]
        delimiter = choose_delimiter(lines, options) if len(lines) > 5 else "é"
        rows = list(islice(split(lines, delimiter, source), SAMPLE + (options.header_row or 0)))
    except (UnicodeError, GenovaError):
        return None
    irregular = r"^ | $|  |\t" if delimiter == " " else re.escape(delimiter) + ' +"'
    if not delimiter.isascii() or len(rows) < 5 or any(re.search(irregular, line) for line in lines):
        return None

    def place(line: int) -> Place:
        return Place(source, line, lines[line - 1]) if line else Place(source)

    index = find_header(rows, options.header_row, place)
    if index + 1 == len(rows):
        return None
    names, skipped = header_names(rows, index), rows[index + 1][0] - 1
    # Quotes in the header alone, as R and pyarrow write them, need not slow the reading of the rest.
    body = sum(map(len, head.splitlines(keepends=True)[:skipped])) + 3 * raw.startswith(b"\xef\xbb\xbf")
    keys, quoted = [str(k) for k in range(len(names))], raw.find(b'"', body) >= 0
    try:
        read = arrow.read_csv(
            pa.BufferReader(raw),
            arrow.ReadOptions(column_names=keys, skip_rows=skipped, block_size=max(2**22, 200 * len(names))),
            arrow.ParseOptions(delimiter=delimiter, newlines_in_values=quoted),
            arrow.ConvertOptions(column_types=dict.fromkeys(keys, pa.string())),
        )
    except pa.ArrowException:
        return None
    if quoted and (raw.count(b'"') % 2 or _swallows_rows(read, raw.count(b"\n") - skipped, delimiter)):
        return None

    @cache
    def every_line() -> tuple[list[bytes], list[int]]:
        whole, starts, inside = raw.splitlines(), [], False
        for number, line in enumerate(whole[skipped:], skipped):
            starts += [number] * (bool(line) and not inside)
            inside ^= quoted and line.count(b'"') % 2 == 1
        return whole, starts

    def locate(row: int) -> Place:
        whole, starts = every_line()
        line = starts[min(row, len(starts) - 1)]
        return Place(source, line + 1, whole[line].decode(errors="replace"))

    header = place(rows[index][0] if index >= 0 else 0)
    table = assemble(source, names, [ArrowTextColumn(c) for c in read.columns], read.num_rows, locate, header)
    table.found += title_notes(rows, index)
    return _described(table, delimiter, encoding)
