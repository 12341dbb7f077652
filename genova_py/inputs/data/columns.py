"""A column of a table, whatever held it: as distinct texts with a code for each row, or as plain numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from genova_py.model.design.expectation import Array
from genova_py.model.observations import renumber


class Coded(NamedTuple):
    """Each row's code, which is an index into the distinct `values`."""

    codes: Array
    values: Sequence[str]


def as_text(value: object) -> str:
    """A cell as a spreadsheet would show it: 7.0 is 7, and no value is empty."""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return "" if value is None else str(value)


def encode(texts: Iterable[str]) -> Coded:
    """Return texts as codes, numbered in the order of first appearance."""
    index: dict[str, int] = {}
    codes = [index.setdefault(text, len(index)) for text in texts]
    return Coded(np.array(codes, dtype=np.intp), list(index))


class Column:
    """One column of a table. One without a header is called "column 3", so that a control file can name
    it."""

    name = ""
    named = True

    def called(self, name: str, number: int) -> Column:
        name = " ".join(name.replace("\ufeff", "").replace("\u200b", "").split())
        self.name, self.named = name or f"column {number}", bool(name)
        return self

    @cached_property
    def coded(self) -> Coded:
        return self.code()

    def code(self) -> Coded:
        raise NotImplementedError

    def floats(self, decimal: str | None) -> Array | None:
        """The numbers, with NaN for the missing, if they can be had without looking at each text."""
        return None

    def text(self, row: int) -> str:
        return self.coded.values[int(self.coded.codes[row])]

    def blank(self) -> bool:
        return not any(value.strip() for value in self.coded.values)


class TextColumn(Column):
    def __init__(self, coded: Coded) -> None:
        self.coded = coded


class NumberColumn(Column):
    def __init__(self, numbers: Array) -> None:
        self.numbers = numbers

    def code(self) -> Coded:
        numbers = self.numbers
        if numbers.dtype.kind in "iu" and len(numbers) and 0 <= numbers.min() <= numbers.max() < 2**31:
            codes, values = renumber(numbers, int(numbers.max()) + 1)
        else:
            values, codes = np.unique(numbers, return_inverse=True)
        return Coded(codes, [as_text(value) for value in values.tolist()])

    def floats(self, decimal: str | None) -> Array | None:
        return self.numbers.astype(float)


class ArrowTextColumn(Column):
    """Strings in a chunked Arrow array. Nothing here calls a function of pyarrow's that imports pandas."""

    def __init__(self, array: Any) -> None:
        self.array = array

    def code(self) -> Coded:
        import pyarrow as pa
        import pyarrow.compute as pc

        chunks = pc.dictionary_encode(self.array, null_encoding="encode").chunks
        if not chunks:
            return encode([])
        self.array = None  # the codes say as much in less memory
        values = [value or "" for value in chunks[-1].dictionary.to_pylist()]
        codes = np.concatenate([_view(chunk.indices, np.int32) for chunk in chunks])
        del chunks
        pa.default_memory_pool().release_unused()
        return Coded(codes, values)

    def floats(self, decimal: str | None) -> Array | None:
        import pyarrow as pa
        import pyarrow.compute as pc

        if decimal is None or self.array is None:
            return None
        array = self.array
        if decimal == ",":
            array = pc.replace_substring(pc.replace_substring(array, ".", "x"), ",", ".")
        try:
            return arrow_floats(array)
        except pa.ArrowInvalid:
            array = pc.replace_substring_regex(array, "^(|NA)$", "nan")
        try:
            return arrow_floats(array)
        except pa.ArrowInvalid:
            return None

    def text(self, row: int) -> str:
        return super().text(row) if self.array is None else as_text(self.array[row].as_py())


def _view(chunk: Any, dtype: type) -> Array:
    return np.frombuffer(chunk.buffers()[1] or b"", dtype)[chunk.offset : chunk.offset + len(chunk)]


def arrow_floats(array: Any) -> Array:
    """Return a chunked Arrow array as floats. It is converted a chunk at a time, to save memory."""
    numbers, start = np.empty(len(array)), 0
    for chunk in (chunk.cast("float64") for chunk in array.chunks):
        own = chunk.to_numpy(zero_copy_only=False) if chunk.null_count else _view(chunk, np.float64)
        numbers[start : start + len(own)] = own
        start += len(own)
    return numbers


def from_arrow(array: Any) -> Column:
    """Return a column that holds a chunked Arrow array."""
    import pyarrow as pa

    if pa.types.is_dictionary(array.type):
        if pa.types.is_string_view(
            values := array.type.value_type
        ):  # as polars has them, which cannot be decoded
            array = array.cast(pa.dictionary(array.type.index_type, values := pa.large_string()))
        array = array.cast(values)
    kind = array.type
    if pa.types.is_floating(kind) or (pa.types.is_integer(kind) and not array.null_count):
        return NumberColumn(array.to_numpy())
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return ArrowTextColumn(array)
    try:
        return ArrowTextColumn(array.cast(pa.large_string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return from_values(array.to_pylist())


def from_values(values: Any) -> Column:
    """Return a column that holds a list, an array or a pandas series."""
    if isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind in "iuf":
        masked = np.ma.is_masked(values)
        return NumberColumn(values.astype(float).filled(np.nan) if masked else np.asarray(values))
    if hasattr(values, "factorize"):
        codes, distinct = values.factorize()
        texts = [*map(as_text, distinct), *[""] * bool((codes < 0).any())]
        return TextColumn(Coded(np.where(codes < 0, len(texts) - 1, codes), texts))
    return TextColumn(encode(map(as_text, values)))
