"""The words for the findings of the readers of files."""

from __future__ import annotations

from collections.abc import Iterable

from genova_py.errors import listing, shorten
from genova_py.inputs.data.sources import findings
from genova_py.report.prose.notes import note, warning


def _quoted(names: Iterable[str], last: str = "and", most: int = 12) -> str:
    return listing((f'"{shorten(name)}"' for name in names), last, most)


@note(findings.ShortRows, "short_rows")
def _short_rows(found: findings.ShortRows) -> str:
    lines = listing(found.lines, most=5)
    return f"Rows that end early were read as if their last cells were empty: line {lines}."


@note(findings.StrayMarks, "stray_marks")
def _stray_marks(found: findings.StrayMarks) -> str:
    lines = listing(found.lines, most=5)
    return f"An open quote or an unquoted delimiter was read as text, in a column not used: line {lines}."


@note(findings.OnePartRead, "sheet")
def _one_part_read(found: findings.OnePartRead) -> str:
    return (
        f'The {found.kind} "{found.read}" was read, and not {_quoted(found.others, "or")}. To choose '
        "another, set data.sheet; to read them all, set it to all."
    )


@note(findings.PartsLeftOut, "sheet")
def _parts_left_out(found: findings.PartsLeftOut) -> str:
    return (
        f"Not read, as hidden or unlike the other {found.kind}s: {_quoted(found.names)}. To choose for "
        "yourself, list the names under data.sheet."
    )


@note(findings.ColumnsDiffer, "columns_differ")
def _columns_differ(found: findings.ColumnsDiffer) -> str:
    gaps = (f'"{shorten(name)}" is not in {_quoted(parts, "or", 3)}' for name, parts in found.lacking.items())
    return (
        f"The tables that were joined differ in their columns: {listing(gaps, most=6)}. Those cells were "
        "read as empty. Give a column the same header in every table."
    )


@warning(findings.UncomputedFormulas, "formulas")
def _uncomputed_formulas(found: findings.UncomputedFormulas) -> str:
    return (
        f'In the sheet "{shorten(found.sheet)}", these cells hold a formula that was never computed, and '
        f"were read as empty: {listing(found.cells, most=5)}. Open the workbook in a spreadsheet program, "
        "and save it."
    )


@note(findings.ExportTidied, "export")
def _export_tidied(found: findings.ExportTidied) -> str:
    sentences = [f"This looks like an export of {found.program}."]
    if found.rows:
        sentences.append(f"Rows that are nobody's scores were left out: {_quoted(found.rows)}.")
    if found.columns:
        columns = listing(map(shorten, found.columns), most=20)
        sentences.append(f"These columns count only where a key or the design names them: {columns}.")
    if found.marks:
        sentences.append(f"Cells with {_quoted(found.marks, 'or')} were read as missing scores.")
    return " ".join(sentences)


@warning(findings.PreviewResponses, "previews")
def _preview_responses(found: findings.PreviewResponses) -> str:
    return (
        f"By their Status, {found.count:,} of the responses are previews or tests of the survey. They were "
        f"analysed. To leave them out, set data.where: {{Status: {found.status}}}."
    )
