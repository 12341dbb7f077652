"""Reads a stray quote or delimiter as text, where the line leaves no doubt which cell holds it.

The column of such a cell is refused if it is used, so a repair never decides a label or a score.
"""

from __future__ import annotations

import re

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.sources import findings
from genova_py.inputs.data.sources.grid import is_number
from genova_py.inputs.data.table import Table


def open_quote(place: Place) -> GenovaError:
    """Return the refusal of a line whose last quote is not closed."""
    return GenovaError(
        "a quote is not closed where its cell ends",
        "Close or delete the quote. If the file was cut short, copy it again.",
        Place(place.source, place.line, place.text, max(place.text.rfind('"'), 0)),
    )


class Repairs:
    """The repairs made in one file: their lines, and for each column the fault of the first."""

    def __init__(self, source: str, delimiter: str) -> None:
        self.source, self.delimiter = source, delimiter
        self._quoted: set[int] = set()
        self._joined: set[int] = set()
        self._faults: dict[int, GenovaError] = {}
        mark = re.escape(delimiter)
        self._cell = re.compile(rf'{mark} *+(?:"((?:[^"]|"")*+)"(?={mark}|$)|([^{mark}]*))')
        self._bare = re.compile(f"{mark}(?! )")

    def without_quoting(self, number: int, line: str, below: str) -> list[str] | None:
        """Return a line's cells with its open quote as text, if the line `below` then has as many."""
        found = self._cell.findall(self.delimiter + line)
        strays = [k for k, (_, plain) in enumerate(found) if plain.startswith('"')]
        if len(strays) != 1 or not 1 < len(found) == len(self._cell.findall(self.delimiter + below)):
            return None
        self._quoted.add(number)
        self._faults.setdefault(strays[0], open_quote(Place(self.source, number, line)))
        return [plain or quoted.replace('""', '"') for quoted, plain in found]

    def fitted(self, number: int, line: str, cells: list[str], width: int) -> list[str]:
        """Return a row that is not of the header's width, with the parts of a comment joined again.

        They are joined if the surplus delimiters, and no others, stand in one text with a space after them.
        """
        if number in self._quoted:
            raise open_quote(Place(self.source, number, line))
        joined = self._bare.split(line)
        texts = [k for k, cell in enumerate(joined) if self.delimiter in cell]
        if self.delimiter == " " or len(joined) != width or len(texts) != 1 or len(cells) < width:
            return cells
        parts = joined[texts[0]].split(self.delimiter)
        if any(cell.strip().startswith('"') for cell in line.split(self.delimiter)):
            return cells
        if any(is_number(part) or not part.strip() for part in parts):
            return cells
        self._joined.add(number)
        fault = GenovaError(
            f"this row has {len(cells)} fields, and the header has {width}",
            "Put text that holds the delimiter in quotes.",
            Place(self.source, number, line),
        )
        self._faults.setdefault(texts[0], fault)
        return joined

    def record(self, table: Table) -> Table:
        """Give the repaired columns their faults and the table a finding, and return it."""
        for column in table.columns:
            column.fault = self._faults.get(column.position, column.fault)
        if lines := sorted(self._quoted | self._joined):
            table.findings.append(findings.StrayMarks(lines))
        return table
