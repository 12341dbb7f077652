"""An open workbook, whose sheets are read as rows of text once they are known to be within the limits."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.columns import as_text
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.sources.grid import Row
from genova_py.inputs.data.sources.workbooks.ods import OpenDocumentSurvey
from genova_py.inputs.data.sources.workbooks.survey import Extent, Survey
from genova_py.inputs.data.sources.workbooks.xls import OldExcelSurvey
from genova_py.inputs.data.sources.workbooks.xlsx import ExcelSurvey
from genova_py.inputs.data.sources.zips import Archive
from genova_py.support.extras import require

_ERRORS = (RuntimeError, EOFError, OSError, ValueError, LookupError, SyntaxError, struct.error)


class Book:
    """A workbook. `names` are all its sheets, and `shown` those of cells that are not hidden."""

    def __init__(self, file: File, decimal: str | None) -> None:
        self.calamine = require("python_calamine", "formats", "a workbook")
        self.file, self.decimal = file, decimal
        self._extents: dict[str, Extent] = {}
        self._rows: dict[str, list[Row]] = {}
        with self._refusing_damage():
            self.survey = _survey(file)
            self._book = self._open(None)
        sheets = self._book.sheets_metadata
        self.names: list[str] = [sheet.name for sheet in sheets]
        self.of_cells = [sheet.name for sheet in sheets if sheet.typ == self.calamine.SheetTypeEnum.WorkSheet]
        visible = {sheet.name for sheet in sheets if sheet.visible == self.calamine.SheetVisibleEnum.Visible}
        self.shown = [name for name in self.of_cells if name in visible]

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:  # a panic in calamine is no Exception
            known = isinstance(error, (self.calamine.CalamineError, *_ERRORS))
            if not known and type(error).__name__ != "PanicException":
                raise
            raise GenovaError(
                "this workbook is damaged or cut short, or has a password",
                "Save it again as .xlsx without a password, or as CSV.",
                self.file.place,
            ) from None

    def _open(self, sheet: int | None, formats: bool = True) -> Any:
        return self.calamine.CalamineWorkbook.from_filelike(io.BytesIO(self.survey.content(sheet, formats)))

    def source(self, name: str) -> str:
        """Return what messages call a sheet."""
        return self.file.name if len(self.names) == 1 else f'{self.file.name}, sheet "{name}"'

    def extent(self, name: str) -> Extent:
        if name not in self._extents:
            with self._refusing_damage():
                self._extents[name] = self.survey.extent(self.names.index(name))
        return self._extents[name]

    def rows(self, name: str) -> list[Row]:
        """Return a sheet's rows that hold anything."""
        if name not in self.of_cells:
            return []
        if name not in self._rows:
            extent = self.extent(name)
            extent.check(Place(self.source(name)))
            with self._refusing_damage():
                grid = self._cells(self.names.index(name), extent)
            for row, column in extent.uncomputed:
                if row < len(grid) and column < len(grid[row]):
                    grid[row][column] = ""
            self._rows[name] = [
                (line, [as_text(cell, self.decimal) for cell in cells])
                for line, cells in enumerate(grid, 1)
                if cells.count("") < len(cells)
            ]
        return self._rows[name]

    def _cells(self, index: int, extent: Extent) -> list[list[Any]]:
        sheet = (self._open(index) if extent.swells else self._book).get_sheet_by_index(index)
        try:
            grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        except (OverflowError, ValueError):
            grid = self._open(index, formats=False).get_sheet_by_index(index).to_python(skip_empty_area=False)
            _restore_dates(grid, sheet)
        return grid


def _survey(file: File) -> Survey:
    if not file.head.startswith(b"PK"):
        return OldExcelSurvey(file)
    archive = Archive(file)
    return OpenDocumentSurvey(archive) if "content.xml" in archive.names else ExcelSurvey(archive)


def _restore_dates(grid: list[list[Any]], sheet: Any) -> None:
    """Turn numbers back into dates, in a sheet that was read without its formats as one is out of range.

    In a column of dates the same number always gets the same text, so no level is split.
    """
    rows: list[list[Any]] = []
    remaining = sheet.iter_rows()
    while True:
        try:
            rows.append(next(remaining))
        except StopIteration:
            break
        except (OverflowError, ValueError):
            rows.append([])
    dates: dict[int, dict[float, object]] = {}
    # Both readings end at the last cell, though they may leave out different margins at the start.
    for numbers, cells in zip(reversed(grid), reversed(rows), strict=False):
        for column, cell in enumerate(cells, len(numbers) - len(cells)):
            if not isinstance(cell, str | float | int):
                dates.setdefault(column, {})[numbers[column]] = cell
    for numbers in grid:
        for column, known in dates.items():
            if isinstance(number := numbers[column], float | int):
                numbers[column] = known.get(number, f"{as_text(number)} days")
