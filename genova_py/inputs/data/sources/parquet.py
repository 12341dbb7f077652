"""Parquet files. A column is read, in batches, only if it is asked for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from genova_py.errors import Place, shorten
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.sources.arrow import ColumnReader
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.frames import of_columns
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data
from genova_py.support import limits

_BATCH = 2**20  # rows
_BATCH_BYTES = 2**27
_ERRORS = (pa.ArrowException, OSError, UnicodeError)


def read(file: File, options: Data) -> Table:
    """Return the table in a Parquet file."""
    try:
        with _open(file) as stream:
            opened = parquet.ParquetFile(stream)
            meta, schema = opened.metadata, opened.schema_arrow
        groups = [meta.row_group(k) for k in range(meta.num_row_groups)]
        rows = sum(group.num_rows for group in groups)
        limits.check_table_cells(rows * meta.num_columns, file.size, file.place)
        reader, first = ColumnReader(file.name, rows, options.encoding), 0
        named: list[tuple[str, Column]] = []
        for field in schema:
            leaves = range(first, first + _count_leaves(field.type))
            chunks = [group.column(leaf) for group in groups for leaf in leaves]
            batches = partial(_batches, file, meta, field.name, leaves, chunks)
            named += reader.columns(field, batches, any(map(_may_have_nulls, chunks)))
            first = leaves.stop
    except _ERRORS:
        raise file.damaged("Parquet") from None
    table = of_columns(file.name, named, rows)
    table.found.append("Parquet format")
    return table


def _open(file: File) -> Any:
    return pa.BufferReader(file.content) if isinstance(file.content, bytes) else pa.OSFile(str(file.content))


def _count_leaves(kind: Any) -> int:
    """Return how many of the file's columns a field of this type takes."""
    kind = getattr(kind, "storage_type", kind)
    return sum(_count_leaves(kind.field(k).type) for k in range(kind.num_fields)) or 1


def _may_have_nulls(chunk: Any) -> bool:
    statistics = chunk.statistics
    return statistics is None or not statistics.has_null_count or statistics.null_count > 0


def _batches(file: File, meta: Any, name: str, leaves: range, chunks: list[Any]) -> Iterator[Any]:
    """Yield one field's batches. Texts stay in their dictionaries, so that a long one is held only once."""
    texts = [chunk for chunk in chunks if "BYTE_ARRAY" in chunk.physical_type]
    expanded = sum(chunk.total_uncompressed_size - chunk.total_compressed_size for chunk in texts)
    short = limits.SHORT_TEXT * sum(chunk.num_values for chunk in texts)
    limits.LONG_TEXT_BYTES.check(expanded - short, Place(f'{file.name}, column "{shorten(name)}"'))
    widest = max(meta.schema.column(leaf).length or 1 for leaf in leaves)
    encodings = {encoding for chunk in texts for encoding in chunk.encodings}
    if "DELTA_BYTE_ARRAY" in encodings:  # each text may repeat the one before, however long, at no cost
        widest = min(max(chunk.total_uncompressed_size for chunk in texts), _BATCH_BYTES // 256)
    as_dictionaries = [] if any(encoding.startswith("DELTA") for encoding in encodings) else list(leaves)
    try:
        with _open(file) as stream:
            opened = parquet.ParquetFile(stream, metadata=meta, read_dictionary=as_dictionaries)
            size = max(1, min(_BATCH, _BATCH_BYTES // widest))
            for group in range(meta.num_row_groups):
                rows = 0
                for batch in opened.reader.iter_batches(size, [group], list(leaves), use_threads=False):
                    rows += batch.num_rows
                    yield batch.column(0)
                if rows != meta.row_group(group).num_rows:
                    raise file.damaged("Parquet")
    except MemoryError:
        raise
    except _ERRORS:
        raise file.damaged("Parquet") from None
