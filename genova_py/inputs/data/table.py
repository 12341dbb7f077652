"""A table of named columns, whose cells know their places."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from genova_py.errors import GenovaError, Place, nearest, shorten
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.joining import Part, join
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding


class HeaderLevels(NamedTuple):
    """A frame's several levels of headers: their names, and each column's label on each."""

    names: Sequence[str]
    headers: Mapping[Column, tuple[str, ...]]


@dataclass
class Table:
    """Named columns of equal length.

    `locate` gives a row's place in the file. `found` gathers what the readers detect, for the report's Data
    line, and `findings` what they have to tell the user.

    The columns set `aside`, such as an export's dates and totals, count only where they are asked for by
    name. `key` is the column that names an export's rows. The last two fields are a pandas frame's.
    """

    source: str
    columns: list[Column]
    rows: int
    locate: Callable[[int], Place]
    header: Place
    delimiter: str = ""
    found: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    aside: list[Column] = field(default_factory=list)
    key: Column | None = None
    unnamed_index: Column | None = None
    header_levels: HeaderLevels | None = None

    def find(self, name: str) -> Column | None:
        """Return the column with this header, in any case if none matches exactly, or None."""
        name = " ".join(name.split())
        every = [*self.columns, *self.aside]
        matches = [c for c in every if c.name == name] or [c for c in every if fold(c.name) == fold(name)]
        if len(matches) > 1:
            raise GenovaError(
                f'{len(matches)} columns are called "{shorten(name)}"',
                "Give each its own header.",
                self.header,
            )
        return matches[0] if matches else None

    def column(self, name: str, remedy: str = "") -> Column:
        """Return the column with this header, or raise an error that ends with `remedy`."""
        if column := self.find(name):
            return column
        choices = nearest(name, (shorten(column.name) for column in self.columns), "columns")
        raise GenovaError(
            f'there is no column "{shorten(name)}"', f"{choices}\n{remedy}".strip(), self.header
        )

    def use(self, column: Column) -> None:
        """Refuse a column that could not be read, or take up its findings, now that it matters."""
        self.findings += [finding for finding in column.check() if finding not in self.findings]

    def take(self, rows: Array) -> Table:
        """Return a table of these rows, given by their indices, which keep their places in the file."""
        taken = {column: join([Part(column, rows)]) for column in [*self.columns, *self.aside]}
        return Table(
            self.source,
            [taken[column] for column in self.columns],
            len(rows),
            lambda row: self.locate(int(rows[row])),
            self.header,
            self.delimiter,
            list(self.found),
            list(self.findings),
            [taken[column] for column in self.aside],
            taken.get(self.key) if self.key else None,
        )

    def place(self, row: int, column: Column) -> Place:
        """Return a row's place, with the mark under one of its cells."""
        return self._mark(self.locate(row), column, column.text(row).strip())

    def heading(self, column: Column) -> Place:
        """Return the header's place, with the mark under a column's name."""
        return self._mark(self.header, column, column.name if column.named else "")

    def _mark(self, place: Place, column: Column, cell: str) -> Place:
        fields = place.text.split(self.delimiter) if self.delimiter.strip(" ") else []
        before = column.position if len(fields) > column.position else 0
        start = sum(len(one) + 1 for one in fields[:before])
        return replace(place, column=max(place.text.find(cell, start), 0), width=len(cell))


def assemble(
    source: str,
    names: Sequence[str],
    columns: Sequence[Column],
    rows: int,
    locate: Callable[[int], Place],
    header: Place,
) -> Table:
    """Return a table of these columns under these names, without those that are empty and unnamed."""
    if not rows:
        raise GenovaError(
            "there are no rows of scores", "Give a header, and rows of scores below it.", header
        )
    called = [column.called(name, k) for k, (name, column) in enumerate(zip(names, columns, strict=True), 1)]
    return Table(source, [c for c in called if c.named or not c.blank()], rows, locate, header)
