"""What is found out about a workbook's sheets before any is laid out in memory.

calamine lays a sheet out in full, from A1 to its farthest cell, and copies a shared text into every cell that
has it. So a file of a few kilobytes could fill memory.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

from genova_py.errors import Place
from genova_py.support import limits


@dataclass
class Extent:
    """A sheet's size. `uncomputed` has the row and column, from 0, of each formula that has no result."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    long_text: int = 0
    uncomputed: list[tuple[int, int]] = field(default_factory=list)

    def add(self, row: int, column: int, length: int = 0) -> None:
        """Count a cell that holds something, such as a text of this length."""
        self.filled += 1
        if row >= self.rows:
            self.rows = row + 1
        if column >= self.columns:
            self.columns = column + 1
        if length > limits.SHORT_TEXT:
            self.long_text += length - limits.SHORT_TEXT

    @property
    def swells(self) -> bool:
        """Whether the sheet takes far more memory than its part of the file."""
        return self.rows * self.columns > 10 * self.filled + 10_000 or self.long_text > 2**20

    def check(self, place: Place) -> None:
        """Refuse a sheet that is past a limit."""
        limits.SHEET_CELLS.check(self.rows * self.columns, place)
        limits.LONG_TEXT_BYTES.check(self.long_text, place)


class Survey(Protocol):
    """A workbook of one format. Sheets are numbered from 0, in the workbook's order."""

    def extent(self, sheet: int) -> Extent:
        """Return a sheet's size."""

    def content(self, sheet: int | None, formats: bool = True) -> bytes:
        """Return the workbook, in a form that is safe to open for this sheet alone or for the list of sheets.

        Without `formats`, dates and durations are the numbers that stand for them.
        """
