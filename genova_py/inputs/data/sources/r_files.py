"""R's .rds and .RData files. The rdata library parses them, and no R code is run."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data.columns import Coded, Column, NumberColumn, TextColumn, encode, unreadable
from genova_py.inputs.data.joining import Part, join
from genova_py.inputs.data.sources.dates import DAY, moments
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.frames import of_columns
from genova_py.inputs.data.sources.stacking import read_parts
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data
from genova_py.support import limits
from genova_py.support.extras import require
from genova_py.support.files import decode_cell

_EPOCH = datetime(1970, 1, 1)
_LATIN1, _UTF8 = 4, 8  # flags of a string
_STRING_OR_NULL = (b"\0\x04\0\x09", b"\0\0\x80\x09", b"\0\0\x40\x09", b"\0\0\0\x09\xff\xff", b"\0\0\0\xfe")
"""How a string or a NULL starts. The parser makes an object of each, so they are counted first."""


def read(file: File, options: Data) -> Table:
    """Return the data frame or matrix in an R file. `sheet` chooses among several."""
    root = _parse(file)
    reader = _Reader(file, options)
    if reader.is_table(root):
        table = reader.table(root)
    else:
        objects = dict(reader.members(root))
        frames = {name: value for name, value in objects.items() if reader.is_table(value)}
        if not frames:
            raise GenovaError("this R file holds no data frame", "Save one with saveRDS().", file.place)
        likely = sorted(frames, key=lambda name: frames[name].info.type.name != "VEC")
        table = read_parts(
            list(frames), lambda name: reader.table(frames[name]), likely, "data frame", options, file.place
        )
    table.found.append("R format")
    return table


def _parse(file: File) -> Any:
    parser = require("rdata.parser", "formats", "an R file")
    raw = file.read()
    is_text = raw.startswith((b"A", b"RDA"))
    objects = raw.count(b"\n") // 3 if is_text else sum(map(raw.count, _STRING_OR_NULL))
    limits.R_VALUES.check(objects, file.place)

    def expand(name: bytes, state: Any) -> Any:
        # R stores 1:1e9, and as.character() of it, in a few bytes.
        nonlocal objects
        if name.startswith(b"compact"):
            objects += abs(int(state.value[0])) // 10
        elif name == b"deferred_string":
            objects += len(state.value[0].value)
        limits.R_VALUES.check(objects, file.place)
        return parser.DEFAULT_ALTREP_MAP[name](state)

    expanders = {name: partial(expand, name) for name in parser.DEFAULT_ALTREP_MAP}
    try:
        with warnings.catch_warnings(action="ignore"):
            return parser.parse_data(raw, altrep_constructor_dict=expanders).object
    except (NotImplementedError, KeyError, RecursionError):
        remedy = "Save the data frame alone, with only the columns that are needed."
        raise GenovaError(
            "this R file holds a kind of object that cannot be read", remedy, file.place
        ) from None
    except (ValueError, IndexError, TypeError, AssertionError, AttributeError, OverflowError):
        raise file.damaged("R") from None


class _Reader:
    """A reader of the objects in one parsed file."""

    def __init__(self, file: File, options: Data) -> None:
        self.file, self.encoding = file, options.encoding

    def text(self, string: Any) -> str:
        """Return one of R's strings, with NA as the empty text."""
        marked = "utf-8" if string.info.gp & _UTF8 else "cp1252" if string.info.gp & _LATIN1 else None
        return decode_cell(string.value or b"", marked or self.encoding)

    def texts(self, vector: Any) -> list[str]:
        is_strings = vector is not None and vector.info.type.name == "STR"
        return list(map(self.text, vector.value)) if is_strings else []

    def members(self, value: Any) -> Iterator[tuple[str, Any]]:
        """Yield the names and values in a list, or in the chain that holds attributes or a workspace."""
        if value is not None and value.info.type.name == "VEC":
            names = self.texts(self.attributes(value).get("names"))
            yield from zip(names or map(str, range(1, len(value.value) + 1)), value.value, strict=False)
        while value is not None and value.info.type.name == "LIST":
            if value.tag is not None:
                yield self.text((value.tag.referenced_object or value.tag).value), value.value[0]
            value = value.value[1]

    def attributes(self, value: Any) -> dict[str, Any]:
        return dict(self.members(value.attributes))

    def is_table(self, value: Any) -> bool:
        attributes = self.attributes(value)
        if value.info.type.name == "VEC":
            return "data.frame" in self.texts(attributes.get("class"))
        return (
            isinstance(value.value, np.ndarray) and "dim" in attributes and len(attributes["dim"].value) == 2
        )

    def table(self, value: Any) -> Table:
        """Return a data frame or a matrix as a table. Row names that are texts make a first column."""
        attributes = self.attributes(value)
        if value.info.type.name == "VEC":
            numbers = attributes["row.names"].value  # R writes 1 to n as NA and -n
            is_count = np.ma.is_masked(numbers) and len(numbers) == 2
            rows = abs(int(numbers[1])) if is_count else len(numbers)
            named = [(name, self.column(name, vector, rows)) for name, vector in self.members(value)]
            row_names = self.texts(attributes["row.names"])
        else:
            rows, width = map(int, attributes["dim"].value)
            row_names, names = (
                map(self.texts, attributes["dimnames"].value) if "dimnames" in attributes else ([], [])
            )
            cells = _floats(value.value).reshape(width, rows)
            named = [
                (name, NumberColumn(own)) for name, own in zip(names or [""] * width, cells, strict=True)
            ]
        if not all(map(str.isdecimal, row_names)):
            named.insert(0, ("", TextColumn(encode(row_names))))
        return of_columns(self.file.name, named, rows)

    def column(self, name: str, vector: Any, rows: int) -> Column:
        kind, attributes = vector.info.type.name, self.attributes(vector)
        classes = self.texts(attributes.get("class"))
        if kind not in ("STR", "LGL", "INT", "REAL") or len(vector.value) != rows:
            cause = f'the column "{shorten(name)}" does not hold one number or text for each row'
            remedy = "Make it a plain column, or leave it out with data.ignore."
            return unreadable(GenovaError(cause, remedy, Place(self.file.name)), rows)
        if kind == "STR":
            return TextColumn(lambda: encode(map(self.text, vector.value)))
        if "factor" in classes or kind == "LGL":
            levels = self.texts(attributes.get("levels")) if kind == "INT" else ["FALSE", "TRUE"]
            codes = np.ma.filled(vector.value.astype(np.int32) + (kind == "LGL"), 0)
            if rows and not 0 <= codes.min() <= codes.max() <= len(levels):
                raise self.file.damaged("R")
            return join(
                [Part(TextColumn(Coded(codes, ["", *levels])))]
            )  # without the levels that do not occur
        if "integer64" in classes:  # whole numbers that lie in the bytes of doubles, the least for NA
            whole = vector.value.view(np.int64).tolist()
            return TextColumn(encode("" if number == -(2**63) else str(number) for number in whole))
        numbers = NumberColumn(_floats(vector.value))
        if "Date" in classes or "POSIXct" in classes:
            return moments(numbers, _EPOCH, DAY if "Date" in classes else 1, "POSIXct" in classes)
        self._apply_labels(numbers, attributes)
        return numbers

    def _apply_labels(self, column: NumberColumn, attributes: dict[str, Any]) -> None:
        """Keep the value labels and missing codes that haven brings along from SPSS."""
        known = {key: value.value for key, value in attributes.items() if isinstance(value.value, np.ndarray)}
        numbers = column.numbers
        if "labels" in known:
            words = self.texts(self.attributes(attributes["labels"]).get("names"))
            column.value_labels = dict(zip(_floats(known["labels"]).tolist(), words, strict=False))
        if "na_values" in known:
            numbers[np.isin(numbers, known["na_values"])] = np.nan
        if "na_range" in known:
            numbers[(known["na_range"].min() <= numbers) & (numbers <= known["na_range"].max())] = np.nan


def _floats(values: Any) -> Any:
    """Return a vector's numbers with a quiet NaN for NA, which R marks with a signalling one."""
    numbers = np.ma.filled(values.astype(float), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)
