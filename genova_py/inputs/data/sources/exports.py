"""A known program's export as a table of scores: without its extra rows, and its other columns set aside."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from genova_py.inputs.data.columns import Coded, Column, TextColumn
from genova_py.inputs.data.joining import Part, join
from genova_py.inputs.data.sources import findings
from genova_py.inputs.data.sources.programs import EXPORTS, IMPORT_ID, Export
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data

_PREVIEWS = {"1": "0", "2": "0", "Survey Preview": "IP Address", "Survey Test": "IP Address"}
"""What Qualtrics writes under Status for a preview or a test, and for a real response in the same export."""


def tidy_export(table: Table, options: Data) -> Table:
    """Return a known export tidied, with a finding that says how, and any other table as it is."""
    export = next((export for export in EXPORTS if table.columns and export.recognises(table)), None)
    if export is None:
        return table
    ignored = {fold(name.strip()) for name in options.ignore}
    extra = {row: label for row, label in _extra_rows(table, export).items() if fold(label) not in ignored}
    if extra:
        table = table.take(np.setdiff1d(np.arange(table.rows), list(extra)))
    stated = ignored | {
        fold(name) for name in (*options.scores, options.score or "", *options.source_columns)
    }
    aside = [c for c in table.columns if re.fullmatch(export.aside, c.name) and fold(c.name) not in stated]
    kept = [column for column in table.columns if column not in set(aside)]
    if export.totals:
        kept = [_rewritten(column, _points) for column in kept]
        table.found.append("scores such as 3 / 5 read as 3")
    marks = [mark for mark in export.marks if any(mark in column.coded.values for column in kept)]
    if marks:
        kept = [_rewritten(column, lambda text: "" if text in marks else text) for column in kept]
    table = replace(table, columns=kept, aside=aside)
    if key := _key(table, export.keys):
        table.key = key
        table.columns.insert(0, key)
        table.aside = [column for column in aside if column is not key]
    if table.aside or extra or marks:
        names, rows = [column.name for column in table.aside], list(dict.fromkeys(extra.values()))
        table.findings.append(findings.ExportTidied(export.program, names, rows, marks))
    if export.program == "Qualtrics" and not _filters_by(options, "status"):
        table.findings += _previews(table)
    return table


def _extra_rows(table: Table, export: Export) -> dict[int, str]:
    """Return the rows that are nobody's scores, in order, each with its first cell that holds anything."""
    rows: set[int] = set()
    for column in table.columns[:4] if export.rows else []:
        codes, texts = column.coded
        for pattern, offset in ((export.rows, 0), (IMPORT_ID, -1)):  # the questions stand above their ids
            matching = [k for k, text in enumerate(texts) if re.fullmatch(pattern, text.strip())]
            rows.update((np.flatnonzero(np.isin(codes, matching)) + offset).tolist())
    if "ID" in export.keys:  # in any language, Canvas's rows of settings and points have no ID
        codes, texts = table.column("ID").coded
        rows.update(np.flatnonzero(np.isin(codes, [k for k, text in enumerate(texts) if not text])).tolist())
    return {row: _first_cell(table, row) for row in sorted(rows - {-1})}


def _first_cell(table: Table, row: int) -> str:
    cell = next(filter(None, (column.text(row).strip() for column in table.columns)), "")
    return "ImportId" if re.fullmatch(IMPORT_ID, cell) else cell


def _rewritten(column: Column, rewrite: Callable[[str], str]) -> Column:
    """Return a column with each of its texts rewritten."""
    codes, texts = column.coded
    if (new := list(map(rewrite, texts))) == list(texts):
        return column
    return join([Part(TextColumn(Coded(codes, new)))], like=column)


def _points(text: str) -> str:
    """Return the points in a score such as 3 / 5. A question that is out of 0 has none."""
    points, _, total = text.partition(" / ")
    return "" if total == "0" else points


def _key(table: Table, names: Sequence[str]) -> Column | None:
    """Return the column that best names the rows, unless they are anonymous."""
    by_name = {column.name: column for column in table.aside}
    filled = [by_name[name] for name in names if name in by_name and all(by_name[name].coded.values)]
    return max(filled, key=lambda column: len(column.coded.values), default=None)


def _filters_by(options: Data, name: str) -> bool:
    return name in map(fold, options.where)


def _previews(table: Table) -> list[findings.PreviewResponses]:
    status = next((column for column in table.aside if column.name == "Status"), None)
    previews = [text for text in status.head(table.rows) if text in _PREVIEWS] if status else []
    return [findings.PreviewResponses(len(previews), _PREVIEWS[previews[0]])] if previews else []
