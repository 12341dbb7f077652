"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from typing import Any

from genova_py.errors import GenovaError, Place, nearest, shorten
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import as_text
from genova_py.inputs.data.sources.grid import SAMPLE, Row, filled, is_number
from genova_py.model.findings import Finding
from genova_py.support import limits
from genova_py.support.extras import require

_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_ODS_PART = re.compile(rb"<table:(table-row|(?:covered-)?table-cell|table)\b([^>]*)>")
_REPEATED = re.compile(rb'-repeated="(\d{1,18})"')


def _check_size(raw: bytes, place: Place) -> None:
    """The reader lays a sheet out in full, so one far cell could fill memory. Measure first."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        limits.EXPANDED_BYTES.check(sum(member.file_size for member in archive.infolist()), place)
        for name in archive.namelist():
            content = archive.read(name)
            if name == "content.xml":
                limits.SHEET_CELLS.check(_ods_cells(content), place)
            elif "worksheets/" in name:
                rows, letters = 0, set()
                for cell in _XLSX_CELL.finditer(content):
                    rows = max(rows, int(cell[2]))
                    letters.add(cell[1])
                columns = (sum((c - 64) * 26**k for k, c in enumerate(reversed(one))) for one in letters)
                limits.SHEET_CELLS.check(rows * max(columns, default=0), place)


def _ods_cells(content: bytes) -> int:
    most = row = column = width = 0
    for part in _ODS_PART.finditer(content):
        count = int(repeated[1]) if (repeated := _REPEATED.search(part[2])) else 1
        if part[1] == b"table":
            row = width = 0
        elif part[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in part[2]:
                width = max(width, column)
                most = max(most, row * width)
    return most


def _is_table(rows: list[Row]) -> bool:
    """A cover sheet or a page of notes has hardly a row of two cells with a number among them."""
    return sum(len(filled(cells)) > 1 and any(map(is_number, cells)) for _, cells in rows[:SAMPLE]) > 1


def read_sheet(raw: bytes, source: str, sheet: str | None) -> tuple[str, list[Row], list[Finding]]:
    """A sheet's name, and its rows that hold anything. By default it is the first that holds a table."""
    calamine = require("python_calamine", "formats", "a workbook")
    place = Place(source)

    def rows_of(name: str) -> list[Row]:
        grid: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return [(k, list(map(as_text, row))) for k, row in enumerate(grid, 1) if any(c != "" for c in row)]

    try:
        if raw.startswith(b"PK"):
            _check_size(raw, place)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names: list[str] = book.sheet_names
        if sheet is not None:
            by_number = {str(k): name for k, name in enumerate(names, 1)}
            name = {**by_number, **{name.casefold(): name for name in names}}.get(sheet.casefold())
            if name is None:
                raise GenovaError(
                    f'there is no sheet "{shorten(sheet)}"', nearest(sheet, names, "sheets"), place
                )
            return name, rows_of(name), []
        sheets = ((name, rows_of(name)) for name in names)
        name, rows = next(((n, rows) for n, rows in sheets if _is_table(rows)), ("", []))
        if not rows:
            name, rows = next(((name, rows) for name in names if (rows := rows_of(name))), ("", []))
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        OSError,
        ValueError,
    ):
        remedy = "Save it again as .xlsx without a password, or as CSV. Unpack a zip archive first."
        raise GenovaError("this is no workbook that can be read", remedy, place) from None
    others = [other for other in names if other != name]
    return name, rows, [findings.SheetChosen(name, others)] if others else []
