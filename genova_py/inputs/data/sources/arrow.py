"""Arrow arrays as columns, for Parquet and Feather files and for tables in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data.columns import Column, NumberColumn, as_text, look_up, narrowest, unreadable
from genova_py.inputs.data.sources.frames import of_columns
from genova_py.inputs.data.sources.pieces import Piece, PiecedColumn, arrow_texts, narrow_codes, view
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.support import limits
from genova_py.support.files import decode_cell

Batches = Callable[[], Iterable[Any]]
"""A function that reads a column, as Arrow arrays."""


def of_arrow(source: str, table: Any, encoding: str | None = None) -> Table:
    """Return an Arrow table as a table of ours."""
    named: list[tuple[str, Column]] = []
    for field, array in zip(table.schema, table.columns, strict=True):
        reader = ColumnReader(source, table.num_rows, encoding)
        named += reader.columns(field, partial(iter, array.chunks), has_nulls=array.null_count > 0)
    return of_columns(source, named, table.num_rows)


class ColumnReader:
    """A maker of columns that read their batches when they are first asked for."""

    def __init__(self, source: str, rows: int, encoding: str | None) -> None:
        self.source, self.rows, self.encoding = source, rows, encoding

    def columns(self, field: Any, batches: Batches, has_nulls: bool) -> Iterator[tuple[str, Column]]:
        """Yield a field's name and column. The fields of a struct are columns with dotted names."""
        name = "" if field.name.startswith("__index_level_") else field.name
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        if pa.types.is_struct(field.type):
            for index, inner in enumerate(field.type):
                inner = inner.with_name(f"{name}.{inner.name}")
                yield from self.columns(inner, partial(_inner_field, batches, index), has_nulls=True)
        elif pa.types.is_nested(kind) and not pa.types.is_run_end_encoded(kind):
            cause = f'the column "{shorten(name)}" holds lists, not single values'
            remedy = "Save the table with a row for each value, or leave the column out with data.ignore."
            yield name, unreadable(GenovaError(cause, remedy, Place(self.source)), self.rows)
        elif pa.types.is_floating(kind) or (pa.types.is_decimal(kind) and kind.scale > 0):
            yield name, NumberColumn(lambda: arrow_floats(batches(), self.rows))
        elif pa.types.is_integer(kind) and not has_nulls and not pa.types.is_uint64(kind):
            yield name, NumberColumn(lambda: _integers(batches(), self.rows))
        else:
            yield name, PiecedColumn(lambda: self._pieces(batches(), name), self.rows)

    def _pieces(self, batches: Iterable[Any], name: str) -> Iterator[Piece]:
        place, long_text = Place(f'{self.source}, column "{shorten(name)}"'), 0
        for batch in filter(len, batches):
            batch = pc.run_end_decode(batch) if pa.types.is_run_end_encoded(batch.type) else batch
            if batch.type in (pa.string_view(), pa.binary_view()):  # views may all point at one long text
                lengths = np.frombuffer(batch.buffers()[1], np.int32)[4 * batch.offset :: 4][: len(batch)]
                limits.LONG_TEXT_BYTES.check(long_text + _beyond_short(lengths).sum(), place)
                batch = batch.cast(pa.large_binary())
            piece = self._piece(batch)
            if (excess := _beyond_short(view(pc.binary_length(piece.texts), np.int64))).any():
                long_text += int(look_up(excess, piece.codes).sum())
                limits.LONG_TEXT_BYTES.check(long_text, place)
            yield piece

    def _piece(self, batch: Any) -> Piece:
        """Code a batch of any type. Only its distinct values are turned into text."""
        if pa.types.is_dictionary(batch.type):  # encoded again, so that levels which do not occur are gone
            encoded = pc.dictionary_encode(batch.indices, null_encoding="encode")
            texts = self._texts(batch.dictionary).take(encoded.dictionary)
        else:
            batch = batch.storage if isinstance(batch, pa.ExtensionArray) else batch
            encoded = pc.dictionary_encode(batch, null_encoding="encode")
            texts = self._texts(encoded.dictionary)
        return Piece(narrow_codes(encoded), pc.coalesce(texts, arrow_texts([""])[0]))

    def _texts(self, values: Any) -> Any:
        if pa.types.is_temporal(values.type):
            try:
                return values.cast(pa.large_string())
            except pa.ArrowException:  # out of range, or in a time zone that this machine does not know
                return values.view(pa.type_for_alias(f"int{values.type.bit_width}")).cast(pa.large_string())
        try:
            texts = values.cast(pa.large_string())
            texts.validate(full=True)
            if self.encoding is None or "binary" not in str(values.type):
                return texts
        except pa.ArrowNotImplementedError:
            return arrow_texts(list(map(as_text, values.to_pylist())))
        except pa.ArrowInvalid:  # bytes that are not UTF-8
            pass
        cells = values.cast(pa.large_binary()).to_pylist()
        return arrow_texts([decode_cell(cell or b"", self.encoding) for cell in cells])


def _beyond_short(lengths: Array) -> Array:
    return np.maximum(lengths.astype(np.int64) - limits.SHORT_TEXT, 0)


def _inner_field(batches: Batches, index: int) -> Iterator[Any]:
    return (batch.flatten()[index] for batch in batches())


def arrow_floats(batches: Iterable[Any], rows: int) -> Array:
    """Return batches of numbers as one array, with NaN for nulls. The numbers are never held twice."""
    numbers, start = np.empty(rows), 0
    for batch in batches:
        if pa.types.is_decimal(batch.type):  # by way of text, which rounds as a CSV file's numbers do
            batch = batch.cast(pa.string())
        batch = batch.cast(pa.float64())
        own = numbers[start : start + len(batch)]
        own[:] = view(batch, np.float64)
        if batch.null_count:
            own[view(batch.is_null().cast(pa.uint8()), np.bool_)] = np.nan
        start += len(batch)
    return numbers


def _integers(batches: Iterable[Any], rows: int) -> Array:
    """Return batches of integers as one array of the narrowest type that holds them."""
    numbers, start = np.empty(rows, dtype=np.int8), 0
    for batch in filter(len, batches):
        own = view(batch.cast(pa.int64()), np.int64)
        needed = np.dtype(narrowest(int(own.min()), int(own.max())))
        if needed.itemsize > numbers.itemsize:
            narrow, numbers = numbers, np.empty(rows, dtype=needed)
            numbers[:start] = narrow[:start]
        numbers[start : start + len(own)] = own
        start += len(own)
    return numbers
