"""A column of a table, whatever held it: as distinct texts with a code for each row, or as plain numbers.

A column is decoded when it is first asked for, and its faults are raised only when it is used as labels or
scores. So a column that a run does not use cannot spoil it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from genova_py.errors import GenovaError
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding

_BLOCK = 2**18  # rows that are coded at a time, since numpy widens an index to 64 bits


class Coded(NamedTuple):
    """Distinct texts, and each row's index among them. The codes may be as narrow as int8."""

    codes: Array
    values: Sequence[str]


class Numbers(NamedTuple):
    """A column's scores: one for each row, or with `codes`, one for each of its distinct texts."""

    values: Array
    codes: Array | None = None


def as_text(value: object, decimal: str | None = None) -> str:
    """Return a cell as a spreadsheet with this decimal mark would show it: 7.0 is 7, and None is empty."""
    if isinstance(value, float | np.floating):
        text = "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
        return text.replace(".", ",") if decimal == "," else text
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return "" if value is None else str(value)


def encode(texts: Iterable[str]) -> Coded:
    """Return texts coded in the order in which they first appear."""
    index: dict[str, int] = {}
    codes = [index.setdefault(text, len(index)) for text in texts]
    return Coded(np.array(codes, dtype=np.intp), list(index))


def narrowest(low: int, high: int) -> type[np.signedinteger[Any]]:
    """Return the smallest signed integer type that holds `low` to `high`, and one more."""
    for kind in (np.int8, np.int16, np.int32):
        if np.iinfo(kind).min <= low and high < np.iinfo(kind).max:
            return kind
    return np.int64


def look_up(table: Array, codes: Array, out: Array | None = None) -> Array:
    """Return `table[codes]`, with little memory besides the result."""
    out = np.empty(len(codes), table.dtype) if out is None else out
    for start in range(0, len(codes), _BLOCK):
        out[start : start + _BLOCK] = table.take(codes[start : start + _BLOCK])
    return out


class Column:
    """A named column. One without a header is called "column 3", so that a control file can name it.

    `position` counts the cells before it in a line of its file. `value_labels` are the words that a
    statistics package keeps for its numbers. `fault` and `findings` matter only if it is used.
    """

    name = ""
    named = True
    position = 0
    value_labels: Mapping[float, str] = {}
    fault: GenovaError | None = None
    findings: Sequence[Finding] = ()
    _coded: Coded | None = None

    def called(self, name: str, number: int) -> Column:
        """Give the column its header, or a name from its position, and return it."""
        name = " ".join(name.replace("\ufeff", "").replace("\u200b", "").split())
        self.name, self.named = name or f"column {number}", bool(name)
        self.position = number - 1
        return self

    @property
    def coded(self) -> Coded:
        if self._coded is None:
            self._coded = self.code()
        return self._coded

    def code(self) -> Coded:
        raise NotImplementedError

    def check(self) -> Sequence[Finding]:
        """Return what a user of the column should know, or refuse it if it could not be read."""
        if self.fault:
            raise self.fault
        return self.findings

    def floats(self, decimal: str | None) -> Array | None:
        """Return the numbers, with NaN for the missing, if they can be had without looking at each text."""
        return None

    def narrow_numbers(self, decimal: str | None) -> Numbers | None:
        """Return what `floats` does, in the form that takes least memory."""
        numbers = self.floats(decimal)
        return None if numbers is None else Numbers(numbers)

    def whole_numbers(self) -> Array | None:
        """Return the number of each of `coded.values`, if all are plain digits such as 0 or 120."""
        texts = self.coded.values
        joined = "\n".join(texts) + "\n"
        if joined.count("\n") != len(texts) or not re.fullmatch(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+", joined):
            return None
        return np.fromstring(joined, np.int64, sep="\n")

    def text(self, row: int) -> str:
        return self.coded.values[int(self.coded.codes[row])]

    def head(self, rows: int) -> list[str]:
        """Return the texts of the first rows."""
        codes, values = self.coded
        return [values[code] for code in codes[:rows].tolist()]

    def blank(self) -> bool:
        return not any(value.strip() for value in self.coded.values)


class TextColumn(Column):
    """Texts that are coded already, or a function that codes them."""

    def __init__(self, coded: Coded | Callable[[], Coded]) -> None:
        self._source = coded

    def code(self) -> Coded:
        return self._source if isinstance(self._source, Coded) else self._source()


class NumberColumn(Column):
    """Numbers that the source holds as numbers, or a function that reads them."""

    def __init__(self, numbers: Array | Callable[[], Array]) -> None:
        self._source = numbers

    @property
    def numbers(self) -> Array:
        if callable(self._source):
            self._source = self._source()
        return self._source

    def code(self) -> Coded:
        numbers = self.numbers
        if numbers.dtype.kind in "iu" and 0 <= numbers.min() <= numbers.max() <= 8 * len(numbers) + 1024:
            present = np.zeros(int(numbers.max()) + 1, dtype=bool)
            for start in range(0, len(numbers), _BLOCK):
                present[numbers[start : start + _BLOCK]] = True
            values = np.flatnonzero(present)
            ranks = (np.cumsum(present) - 1).astype(narrowest(0, len(values)))
            same = present.all() and numbers.dtype == ranks.dtype
            return Coded(numbers if same else look_up(ranks, numbers), list(map(str, values.tolist())))
        values, codes = np.unique(numbers, return_inverse=True)
        return Coded(codes.astype(narrowest(0, len(values))), [as_text(value) for value in values.tolist()])

    def floats(self, decimal: str | None) -> Array | None:
        return self.numbers.astype(float)

    def narrow_numbers(self, decimal: str | None) -> Numbers | None:
        return Numbers(self.numbers)

    def text(self, row: int) -> str:
        return as_text(self.numbers[row].item())

    def blank(self) -> bool:
        return self.numbers.dtype.kind == "f" and bool(np.isnan(self.numbers).all())


def constant(text: str, rows: int) -> Column:
    """Return a column with the same text in every row."""
    return TextColumn(lambda: Coded(np.zeros(rows, dtype=np.int8), [text]))


def unreadable(fault: GenovaError, rows: int) -> Column:
    """Return a stand-in for a column that cannot be read, which raises `fault` if it is used."""
    column = constant("(unreadable)", rows)
    column.fault = fault
    return column


def from_values(values: Any, decimal: str | None = None) -> Column:
    """Return a list, an array or a pandas series as a column."""
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind in "iuf" and isinstance(values.dtype, np.dtype):
        masked = np.ma.is_masked(values)
        return NumberColumn(values.astype(float).filled(np.nan) if masked else np.asarray(values))
    return TextColumn(lambda: _code_values(values, decimal))


def _code_values(values: Any, decimal: str | None) -> Coded:
    try:
        codes, distinct = values.factorize()
    except (AttributeError, TypeError, NotImplementedError):  # no series, or one of lists
        return encode(as_text(value, decimal) for value in values)
    texts = [as_text(value, decimal) for value in distinct]
    if (codes < 0).any():
        return Coded(np.where(codes < 0, len(texts), codes), [*texts, ""])
    return Coded(codes, texts)
