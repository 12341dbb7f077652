"""Runs as CSV and JSON, and the choice among the formats."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import lru_cache

from genova_py import __version__
from genova_py.errors import GenovaError, nearest, printable, shorten
from genova_py.report.render.text import Writer
from genova_py.results import TABLES, Failure, Row, Run, check_table

FORMAT = 1
FORMATS = ("text", "csv", "json", "html", "markdown")

_encode = json.JSONEncoder(allow_nan=False).encode
_FORMULA = re.compile(r"\s*[=+@\-＝＋＠－](?![0-9]*\.?[0-9]+$)|\s*[=@]")


def table(runs: Sequence[Run], name: str) -> list[Row]:
    """Return a table's rows over all runs, each with the name of its run."""
    check_table(name)
    rows = [{"run": run.name, **row} for run in runs for row in run.tables.get(name, [])]
    if runs and not rows:
        raise GenovaError(f"this analysis has no table {name}", f"It needs {TABLES[name] or 'genova run'}.")
    return rows


@lru_cache(maxsize=4096)  # labels repeat down a table
def _text_cell(text: str) -> str:
    """Return text as CSV holds it. What looks like a spreadsheet's formula gets an apostrophe."""
    return "'" + printable(text) if _FORMULA.match(text) else printable(text)


def _cell(value: object) -> object:
    """Return a value as CSV holds it."""
    if isinstance(value, str):
        return _text_cell(value)
    return str(value).lower() if isinstance(value, bool) else value


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """Return a header and rows of values as CSV."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows([one if type(one) is float else _cell(one) for one in row] for row in rows)
    return stream.getvalue()


def to_csv(rows: Sequence[Row]) -> str:
    """Return a table's rows as CSV.

    Runs with different facets have different size columns; each new one goes after the column it followed.
    """
    header: list[str] = []
    for keys in dict.fromkeys(map(tuple, rows)):
        for before, key in zip((None, *keys), keys, strict=False):
            if key not in header:
                header.insert(0 if before is None else header.index(before) + 1, key)
    return csv_text(header, (map(row.get, header) for row in rows))


def _indented(value: object, margin: str = "\n") -> str:
    """Return JSON with a line for each row.

    That reads better than a line for each cell, and is written five times as fast.
    """
    inner = margin + "  "
    if isinstance(value, dict) and value:
        return (
            "{"
            + ",".join(f"{inner}{_encode(key)}: {_indented(one, inner)}" for key, one in value.items())
            + margin
            + "}"
        )
    if isinstance(value, list | tuple) and value:
        nested = isinstance(value[0], dict) and "tables" in value[0]
        return (
            "["
            + ",".join(inner + (_indented(one, inner) if nested else _encode(one)) for one in value)
            + margin
            + "]"
        )
    return _encode(value)


def to_json(runs: Sequence[Run], failures: Sequence[Failure]) -> str:
    """Return the JSON report."""
    document = {
        "format": FORMAT,
        "version": __version__,
        "runs": [
            {
                "name": run.name,
                "title": run.title,
                "design": run.design,
                "seed": run.seed,
                "tables": dict(run.tables),
                "notes": [asdict(note) for note in run.notes],
                "description": run.description,
                "summary": run.summary,
                "methods": run.methods,
            }
            for run in runs
        ],
        "failures": [{"name": one.name, "message": one.message, "status": one.status} for one in failures],
    }
    return _indented(document) + "\n"


def main_table(runs: Sequence[Run]) -> str:
    """Return the name of the table that `--format csv` prints."""
    if runs and (view := runs[0]._view.comparison) and view.brief:
        return "comparisons" if any("comparisons" in run.tables for run in runs) else "ranking"
    return "simulation" if runs and "simulation" in runs[0].tables else "components"


def render(runs: Sequence[Run], failures: Sequence[Failure], form: str) -> str:
    """Return the report in one of `FORMATS`."""
    if form == "text":
        return Writer().report(runs, failures)
    if form == "csv":
        return to_csv(table(runs, main_table(runs)))
    if form == "json":
        return to_json(runs, failures)
    if form == "html":
        from genova_py.report.render.html import page

        return page(runs, failures)[0]
    if form == "markdown":
        from genova_py.report.render.markdown import report

        return report(runs, failures)
    raise GenovaError(f'there is no format "{shorten(form)}"', nearest(form, FORMATS, "formats"))


def folder(runs: Sequence[Run], failures: Sequence[Failure], form: str | None) -> dict[str, str]:
    """Return the files of `--out`, by name. The names are the program's own, never users' text."""
    files = {"report.txt": render(runs, failures, "text"), "report.json": to_json(runs, failures)}
    files |= {
        f"{name}.csv": to_csv(table(runs, name)) for name in TABLES if any(name in run.tables for run in runs)
    }
    if form == "markdown":
        files["report.md"] = render(runs, failures, form)
    if form == "html":
        from genova_py.report.render.html import page

        files["report.html"], figures = page(runs, failures)
        files |= figures
    return files
