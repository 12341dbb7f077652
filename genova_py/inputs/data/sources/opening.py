"""Any source of scores as a table. A file's format is told from its first bytes."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from genova_py.errors import GenovaError, Place, listing
from genova_py.inputs.data import columns
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.sources.delimited import read_text
from genova_py.inputs.data.sources.grid import from_rows
from genova_py.inputs.data.table import Table, assemble
from genova_py.model.plan import Data
from genova_py.support import limits
from genova_py.support.extras import require
from genova_py.support.files import read_bytes, source_name

IN_MEMORY = "the data"

_SIGNATURES = {
    b"PAR1": "Parquet",
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}
_PACKAGES = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "xport": "SAS", "sas7bdat": "SAS"}


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def format_of(raw: bytes, name: str) -> str:
    kind = next((kind for signature, kind in _SIGNATURES.items() if raw.startswith(signature)), "text")
    if kind == "Parquet" and not raw.endswith(b"PAR1") and b"\0" not in raw[:2000]:
        return "text"
    suffix = Path(name.lower().removesuffix(".gz")).suffix[1:]
    return (
        suffix if kind == "text" and (suffix == "por" or (suffix == "dta" and b"\0" in raw[:200])) else kind
    )


def open_table(options: Data) -> Table:
    data = options.source
    if isinstance(data, Table):
        return replace(data, found=list(data.found), findings=list(data.findings))
    return from_bytes(read_bytes(str(data)), options) if is_path(data) else _in_memory(data)


def from_bytes(raw: bytes, options: Data) -> Table:
    source = source_name(str(options.source))
    kind = format_of(raw, source)
    if kind == "text" and re.match(rb'\s*\[?\s*\{\s*"[^"\n]*"\s*:', raw[:1000]):
        remedy = "Save it as CSV, or load it as a data frame and give that to genova_py.analyze."
        raise GenovaError("this is JSON, which is not read", remedy, Place(source))
    if kind == "text":
        return read_text(raw, source, options)
    if kind == "workbook":
        return _sheet(raw, source, options)
    table = _parquet(raw, source) if kind == "Parquet" else _statistics(raw, source, kind)
    table.found.append(f"{_PACKAGES.get(kind, kind)} format")
    return table


def _sheet(raw: bytes, source: str, options: Data) -> Table:
    from genova_py.inputs.data.sources.workbooks import read_sheet

    name, rows, noted = read_sheet(raw, source, options.sheet)
    by_line = dict(rows)
    table = from_rows(
        rows, options.header_row, lambda k: Place(source, k or None, "\t".join(by_line.get(k, [])))
    )
    table.delimiter = "\t"
    table.found.insert(0, f'the sheet "{name}"')
    table.findings += noted
    return table


def _of_columns(source: str, names: Iterable[object], found: Sequence[Column], rows: int) -> Table:
    texts = ["_".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in names]
    return assemble(source, texts, found, rows, lambda row: Place(f"{source}, row {row + 1}"), Place(source))


def _of_arrow(source: str, table: Any) -> Table:
    names = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    return _of_columns(
        source, names, [columns.from_arrow(column) for column in table.columns], table.num_rows
    )


def _parquet(raw: bytes, source: str) -> Table:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(raw))
        meta = file.metadata
        limits.TABLE_CELLS.check(meta.num_rows * meta.num_columns, Place(source))
        expanded = sum(meta.row_group(k).total_byte_size for k in range(meta.num_row_groups))
        limits.EXPANDED_BYTES.check(expanded - len(raw), Place(source))
        return _of_arrow(source, file.read())
    except (pa.ArrowException, OSError, UnicodeError):
        raise GenovaError(
            "the Parquet file is damaged or cut short", "Write or copy it again.", Place(source)
        ) from None


def _statistics(raw: bytes, source: str, kind: str) -> Table:
    """Values that the file declares missing come back as missing."""
    readstat = require("pyreadstat", "formats", f"{_PACKAGES[kind]} data")
    reader = getattr(readstat, f"read_{kind}")
    try:
        meta = reader(io.BytesIO(raw), metadataonly=True, output_format="dict")[1]
        limits.TABLE_CELLS.check((meta.number_rows or 0) * meta.number_columns, Place(source))
        return _of_mapping(source, reader(io.BytesIO(raw), output_format="dict")[0])
    except (
        readstat.ReadstatError,
        readstat.PyreadstatError,
        ValueError,
        LookupError,
        OverflowError,
    ) as error:
        raise GenovaError(
            f"this {_PACKAGES[kind]} file cannot be read ({error})",
            "Save it again, or export it as CSV.",
            Place(source),
        ) from None


def _of_mapping(source: str, data: Mapping[Any, Any]) -> Table:
    for name, values in data.items():
        if (
            isinstance(values, str | bytes | Mapping)
            or not hasattr(values, "__len__")
            or getattr(values, "ndim", 1) != 1
        ):
            raise GenovaError(
                f'the column "{name}" is not a list of values', "Give one value for each row.", Place(source)
            )
    lengths = sorted({len(values) for values in data.values()})
    if len(lengths) > 1:
        raise GenovaError(
            f"the columns have {listing(lengths)} values", "Make them equally long.", Place(source)
        )
    return _of_columns(source, data, [columns.from_values(values) for values in data.values()], sum(lengths))


def _in_memory(data: Any) -> Table:
    if isinstance(data, Mapping):
        return _of_mapping(IN_MEMORY, data)
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        index = data.index
        levels = [k for k, name in enumerate(index.names) if name is not None or index.dtype.kind not in "iu"]
        levels = [k for k in levels if index.names[k] not in data.columns]
        found = [index.get_level_values(k) for k in levels] + [data.iloc[:, k] for k in range(data.shape[1])]
        names = [*(index.names[k] or "" for k in levels), *data.columns]
        return _of_columns(IN_MEMORY, names, [columns.from_values(values) for values in found], len(data))
    if hasattr(data, "__arrow_c_stream__") and hasattr(data, "schema"):
        import pyarrow as pa

        return _of_arrow(IN_MEMORY, pa.table(data))
    raise GenovaError(
        f"data of the type {type(data).__name__} cannot be read",
        "Give a path, a pandas or polars frame, an Arrow table, a mapping of columns, or an array.",
    )
