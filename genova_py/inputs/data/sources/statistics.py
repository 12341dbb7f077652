"""The files of SPSS, Stata and SAS. Values that a file declares missing are read as missing."""

from __future__ import annotations

import codecs
import io
import re
import struct
import warnings
from datetime import datetime
from typing import Any

import numpy as np

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data.columns import Column, NumberColumn, from_values, unreadable
from genova_py.inputs.data.sources.dates import DAY, durations, moments
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.formats import statistics_kind
from genova_py.inputs.data.sources.frames import of_columns
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data
from genova_py.support import limits
from genova_py.support.extras import require

_PACKAGES = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "xport": "SAS", "sas7bdat": "SAS"}
_SPSS_EPOCH, _EPOCH_1960 = datetime(1582, 10, 14), datetime(1960, 1, 1)
_MOMENTS: dict[str, list[tuple[str, datetime, float, bool]]] = {
    "SPSS": [
        (r"DATETIME|YMDHMS", _SPSS_EPOCH, 1, True),
        (r"[AEJS]?DATE|MOYR|QYR|WKYR", _SPSS_EPOCH, 1, False),
    ],
    "Stata": [(r"%-?t[cC]", _EPOCH_1960, 0.001, True), (r"%-?t?d", _EPOCH_1960, DAY, False)],
    "SAS": [
        (r"DATETIME|DATEAMPM|MDYAMPM|[EBIS]+8601D[TNZ]", _EPOCH_1960, 1, True),
        (r"DATE|WEEKDAT|WORDDAT|MMDDYY|DDMMYY|YYMMDD|MONYY|[EBIS]+8601DA", _EPOCH_1960, DAY, False),
    ],
}
"""Each package's formats for dates: their names, the epoch, the unit in seconds, and if they have a time."""
_DURATIONS = re.compile(r"[DM]?TIME|HHMM|TOD|[EBIS]+8601TM")
_STRL = 32768  # Stata's type for texts of any length
_CARD = 80  # bytes; a SAS transport file is filled up with spaces to a multiple of this


def read(file: File, options: Data) -> Table:
    """Return the table in a file of SPSS, Stata or SAS."""
    kind = statistics_kind(file) or ""
    package = _PACKAGES[kind]
    readstat = require("pyreadstat", "formats", f"{package} data")
    # Older files do not say what their encoding is. A portable file has a table of its own characters.
    encodings = [options.encoding] if options.encoding and kind != "por" else [None, "cp1252", "latin1"]
    failure: Exception | None = None
    for encoding in encodings[: 1 if kind == "por" else None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                table = _read(getattr(readstat, f"read_{kind}"), file, kind, encoding)
        except (
            readstat.ReadstatError,
            readstat.PyreadstatError,
            ValueError,
            LookupError,
            OverflowError,
        ) as error:
            failure = failure or error
        else:
            table.found.append(f"{package} format")
            if encoding:
                table.found.append(f"encoded as {encoding}")
            return table
    remedy = "Save or copy it again, or export it as CSV."
    if options.encoding:
        remedy += " Check data.encoding."
    raise GenovaError(f"this {package} file is damaged or cut short ({failure})", remedy, file.place)


def _read(reader: Any, file: File, kind: str, encoding: str | None) -> Table:
    raw = file.read()
    settings: dict[str, Any] = {"output_format": "dict", "disable_datetime_conversion": True}
    if encoding:
        settings["encoding"] = _iconv_name(encoding)
    meta = reader(io.BytesIO(raw), metadataonly=True, **settings)[1]
    declared = max(meta.number_rows or 0, 0)
    limits.TABLE_CELLS.check(declared * meta.number_columns, file.place)
    if raw.startswith(b"$FL3"):
        limits.EXPANDED_BYTES.check(_expanded_size(raw), file.place)
        if not declared:  # a cell takes a byte at least
            limits.TABLE_CELLS.check(_expanded_size(raw), file.place)
    too_long = _repeated_long_texts(raw, meta) if kind == "dta" else []
    if too_long:
        settings["usecols"] = [name for name in meta.column_names if name not in too_long]
    values = reader(io.BytesIO(raw), **settings)[0] if len(too_long) < meta.number_columns else {}
    rows = max(map(len, values.values()), default=declared)
    if rows < declared or _lacks_its_end(raw, kind, meta, rows):
        raise file.damaged(_PACKAGES[kind])
    named = []
    for name in meta.column_names:
        if name in too_long:
            place = Place(f'{file.name}, column "{shorten(name)}"')
            named.append((name, unreadable(limits.LONG_TEXT_BYTES.error(place), rows)))
        else:
            named.append((name, _column(values.pop(name), name, meta, _PACKAGES[kind])))
    return of_columns(file.name, named, rows)


def _iconv_name(encoding: str) -> str:
    """Return the name by which the C library knows an encoding of Python's."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    return {"mac-roman": "macintosh"}.get(name, name.replace("iso8859", "iso-8859").replace("euc_", "euc-"))


def _column(values: Any, name: str, meta: Any, package: str) -> Column:
    if meta.readstat_variable_types[name] == "string":
        return from_values(values)
    numbers = NumberColumn(np.array(values, dtype=float))
    form = meta.original_variable_types.get(name) or ""
    for pattern, epoch, unit, with_time in _MOMENTS[package]:
        if re.match(pattern, form):
            return moments(numbers, epoch, unit, with_time)
    if _DURATIONS.match(form):
        return durations(numbers)
    labels = meta.variable_value_labels.get(name, {})
    numbers.value_labels = {float(code): word for code, word in labels.items() if not isinstance(code, str)}
    return numbers


def _expanded_size(raw: bytes) -> int:
    """Return the size of a compressed SPSS file's data, from the last entry in its list of blocks."""
    order = "<" if raw[64] else ">"
    start, stored_start, size, stored_size = struct.unpack(f"{order}qqii", raw[-24:])
    listing = len(raw) - stored_start - stored_size
    if not 0 < listing < len(raw) or listing % 24:
        raise ValueError("its list of blocks is missing")
    return int(start + size)


def _repeated_long_texts(raw: bytes, meta: Any) -> list[str]:
    """Return Stata's strL columns if they could fill memory: each cell may point at the same long text."""
    if (texts := raw.find(b"</data><strls>")) < 0:
        return []
    order = ">" if b"<byteorder>MSF" in raw[:100] else "<"
    start = raw.index(b"<variable_types>") + len(b"<variable_types>")
    types = struct.unpack_from(f"{order}{meta.number_columns}H", raw, start)
    names = [name for name, kind in zip(meta.column_names, types, strict=True) if kind == _STRL]
    longest = max(map(len, raw[texts:].split(b"\0")))
    most = (longest - limits.SHORT_TEXT) * meta.number_rows * len(names)
    return names if most > limits.LONG_TEXT_BYTES.most else []


def _lacks_its_end(raw: bytes, kind: str, meta: Any, rows: int) -> bool:
    """Return whether a file is cut short, in the formats whose reader would stop without a word."""
    if kind == "por":
        return not raw.rstrip(b"\r\n\x1a ").endswith(b"Z")
    if kind == "xport":
        start = raw.rfind(b"HEADER RECORD*******OBS") + _CARD
        beyond = raw[start + rows * sum(meta.variable_storage_width.values()) :]
        return bool(len(raw) % _CARD or beyond.strip(b" \0"))
    return raw.startswith(b"<stata_dta>") and b"</stata_dta>" not in raw[-100:]
