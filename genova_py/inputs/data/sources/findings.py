"""What the readers of files have to tell the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from genova_py.model.findings import Finding


class ShortRows(Finding):
    """Rows of a text file that end early, and were filled up with empty cells."""

    lines: Sequence[int]


class StrayMarks(Finding):
    """Lines of a text file on which an open quote, or a delimiter within a comment, was read as text."""

    lines: Sequence[int]


class OnePartRead(Finding):
    """One of a file's tables was read and others were not. `kind` is "sheet", "data frame" or "file"."""

    kind: str
    read: str
    others: Sequence[str]


class PartsLeftOut(Finding):
    """Under `sheet: all`, the parts that are hidden, hold no table, or have other columns than the rest."""

    kind: str
    names: Sequence[str]


class ColumnsDiffer(Finding):
    """Columns that some of several files or sheets lack, each with those that lack it."""

    lacking: Mapping[str, Sequence[str]]


class UncomputedFormulas(Finding):
    """Cells of a used column that hold a formula and no result, and so were read as empty."""

    sheet: str
    cells: Sequence[str]


class ExportTidied(Finding):
    """What was set aside in a known program's export: `columns`, `rows`, and `marks` for no score."""

    program: str
    columns: Sequence[str]
    rows: Sequence[str]
    marks: Sequence[str]


class PreviewResponses(Finding):
    """A Qualtrics export holds `count` previews or tests. Real responses have `status` under Status."""

    count: int
    status: str
