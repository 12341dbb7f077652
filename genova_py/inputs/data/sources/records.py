"""JSON Lines and JSON records. A nested field is a column with a dotted name, as in result.score."""

from __future__ import annotations

import json
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from genova_py.errors import GenovaError, Place, listing, nearest, shorten
from genova_py.inputs.data.columns import Coded, Column, TextColumn, as_text, unreadable
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.table import Table, assemble
from genova_py.model.plan import Data
from genova_py.support import limits
from genova_py.support.files import decode

_DECODER = json.JSONDecoder(parse_int=str, strict=False)  # as text, a whole number keeps all its digits
_SPACE = re.compile(r"(?:[\s\ufeff]++|//.*|```\w*)*+")  # with comments and code fences between the records
_LONGEST_PATH = 200  # characters; an object under a longer name is not opened

Record = tuple[int, Any]
"""A value, and the line on which it starts; 0 if that is not known."""


def read(file: File, options: Data) -> Table:
    """Return the table in a file of JSON."""
    text, _ = decode(file.read(), file.place, options.encoding)
    limits.JSON_VALUES.check(text.count(",") + text.count("{"), file.place)
    values = _values(text, file)
    first = list(islice(values, 2))
    records = _within(first[0][1], file, options) if len(first) == 1 else chain(first, values)
    table = _tabulate(records, file, options.decimal)
    table.found.append("JSON records")
    return table


def _values(text: str, file: File) -> Iterator[Record]:
    """Yield the values that follow one another in a text, or the elements of the list that it is."""

    def skip(position: int) -> int:
        found = _SPACE.match(text, position)
        return found.end() if found else position

    position, line, counted = skip(0), 1, 0
    in_list = text.startswith("[", position)
    position = skip(position + in_list)
    try:
        while not (text.startswith("]", position) if in_list else position == len(text)):
            line, counted = line + text.count("\n", counted, position), position
            value, position = _DECODER.raw_decode(text, position)
            yield line, value
            position = skip(position)
            position = skip(position + text.startswith(",", position))
        if in_list and skip(position + 1) < len(text):
            raise json.JSONDecodeError("more follows the end of the list", text, skip(position + 1))
    except RecursionError:
        raise limits.JSON_DEPTH.error(Place(file.name, line)) from None
    except json.JSONDecodeError as error:
        faulty = text[error.pos - error.colno + 1 : error.pos + 100].partition("\n")[0]
        raise GenovaError(
            f"the JSON is damaged or cut short ({error.msg.removesuffix(' at').lower()})",
            "Correct it, or write or copy the file again.",
            Place(file.name, error.lineno, faulty, error.colno - 1),
        ) from None


def _within(document: Any, file: File, options: Data) -> Iterable[Record]:
    """Return the records in a file's only value: a list of them, or columns as pandas and R write them."""
    rows: Iterable[Any] = document if isinstance(document, list) else [document]
    if isinstance(document, dict) and document:
        parts = list(document.values())
        if lists := dict(_lists_of_records(document)):
            rows = lists[_choose(list(lists), file, next(iter(options.sheet), None))]
        elif isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            names = list(map(as_text, document["columns"]))
            if any(not isinstance(row, list) or len(row) != len(names) for row in document["data"]):
                raise file.damaged("JSON")
            rows = (dict(zip(names, row, strict=True)) for row in document["data"])
        elif all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
            rows = (dict(zip(document, row, strict=True)) for row in zip(*parts, strict=True))
        elif all(isinstance(part, dict) and part.keys() == parts[0].keys() for part in parts):
            if not all(map(str.isdecimal, parts[0])):  # else each column maps row numbers to values
                remedy = 'Write a record for each row: in pandas, reset_index().to_json(orient="records").'
                raise GenovaError("this JSON does not say which keys are rows", remedy, file.place)
            rows = ({name: part[row] for name, part in document.items()} for row in parts[0])
    return ((0, row) for row in rows)


def _lists_of_records(document: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    for name, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield name, value


def _choose(names: list[str], file: File, sheet: str | None) -> str:
    if sheet in names:
        return sheet
    if sheet is not None:
        raise GenovaError(f'there is no list "{shorten(sheet)}"', nearest(sheet, names, "lists"), file.place)
    if len(names) > 1:
        raise GenovaError(
            f"the scores could be in any of the lists {listing(map(shorten, names), 'or')}",
            f"Name one, as in data.sheet: {shorten(names[0])}.",
            file.place,
        )
    return names[0]


class _Field:
    """The values that records have under one name. `top` is the outermost part of the name."""

    def __init__(self, top: str) -> None:
        self.top = top
        self.rows, self.codes = array("i"), array("i")
        self.texts: dict[str, int] = {}

    def column(self, rows: int) -> Column:
        def code() -> Coded:
            codes = np.zeros(rows, dtype=np.int32)
            if len(self.rows) < rows:
                codes[:] = self.texts.setdefault("", len(self.texts))
            codes[np.asarray(self.rows)] = self.codes
            return Coded(codes, list(self.texts))

        return TextColumn(code)


def _tabulate(records: Iterable[Record], file: File, decimal: str | None) -> Table:
    fields: dict[str, _Field] = {}
    lines = array("i")

    def locate(row: int) -> Place:
        return Place(file.name, lines[row]) if lines[row] else Place(f"{file.name}, record {row + 1}")

    def add(record: dict[str, Any], prefix: str, top: str) -> None:
        for key, value in record.items():
            name = prefix + key
            if isinstance(value, dict) and len(name) < _LONGEST_PATH:
                add(value, name + ".", top or key)
            elif value is not None or not prefix:
                field = fields.get(name) or fields.setdefault(name, _Field(top or key))
                field.rows.append(len(lines) - 1)
                field.codes.append(field.texts.setdefault(as_text(value, decimal), len(field.texts)))

    for line, record in records:
        lines.append(line)
        if not isinstance(record, dict):
            remedy = 'Give an object for each row, as in {"person": "P1", "item": "Q1", "score": 3}.'
            raise GenovaError("this JSON value is not a record", remedy, locate(len(lines) - 1))
        try:
            add(record, "", "")
        except RecursionError:
            raise limits.JSON_DEPTH.error(locate(len(lines) - 1)) from None
    rows = len(lines)
    # An object whose keys differ in every record would make columns without end.
    sizes = Counter(field.top for field in fields.values())
    endless = [
        top for top, size in sizes.items() if size * rows > limits.SHEET_CELLS.most and size > rows / 10
    ]
    columns = {name: field.column(rows) for name, field in fields.items() if field.top not in endless}
    columns |= {top: unreadable(limits.TABLE_CELLS.error(file.place), rows) for top in endless}
    limits.TABLE_CELLS.check(rows * len(columns), file.place)
    return assemble(file.name, list(columns), list(columns.values()), rows, locate, file.place)
