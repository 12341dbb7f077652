"""The sections of `genova explain`."""

from __future__ import annotations

from collections.abc import Iterable

from genova_py.report.sections.blocks import Column, Grid, Section

_WIDEST = 40  # characters in a cell; a table with longer ones is written as lines


def sections(found: Iterable[tuple[str, list[list[str]]]]) -> list[Section]:
    """Return a section for each heading and its rows.

    Rows of two cells are equations. Others are a table, with its header first.
    """
    made = []
    for heading, rows in found:
        if not rows or len(rows[0]) == 2:
            made.append(Section(heading, [[" = ".join(row) for row in rows]]))
        elif max(len(cell) for row in rows for cell in row) <= _WIDEST:
            made.append(
                Section(
                    heading,
                    [Grid([Column(header, cells, False) for header, *cells in zip(*rows, strict=True)])],
                )
            )
        else:
            lines = [
                f"{row[0]}:  "
                + ";  ".join(f"{h} {c}" for h, c in zip(rows[0][1:], row[1:], strict=True) if c)
                for row in rows[1:]
            ]
            made.append(Section(heading, [lines]))
    return made
