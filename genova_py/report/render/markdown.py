"""The report as GitHub's Markdown, short enough for a comment on a pull request."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from genova_py.errors import printable
from genova_py.report.sections import outline
from genova_py.report.sections.blocks import Grid, Section
from genova_py.results import Failure, Run

_MOST_ROWS = 30
_MOST_CHARACTERS = 60_000  # GitHub takes a comment of 65,536
_CUT_SHORT = "The rest is left out for length. The text report has it all."

# An underscore between letters or digits marks nothing, and the names of columns are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<>|~&$#]|(?<![^\W_])_|_(?![^\W_])")
_BLOCK_START = re.compile(r"^\d*(?=[.)](?: |$))|^(?=[-+=])")
# GitHub finds mentions, references, addresses and emoji after escapes are undone. Only code is safe from it.
_LINKED = re.compile(r"@\w|#\d|\bGH-\d|://|\bwww\.|:[\w+-]+:(?!\w)", re.IGNORECASE)


def _word(word: str, in_table: bool) -> str:
    if not _LINKED.search(word):
        return _MARKUP.sub(r"\\\g<0>", word)
    fence = "`" * (1 + max(map(len, re.findall("`+", word)), default=0))
    code = f" {word} " if len(fence) > 1 else word
    return fence + (code.replace("|", "\\|") if in_table else code) + fence


def escape(text: str, in_table: bool = False) -> str:
    """Return Markdown that shows a text as it is: no part of it is formatted, linked or taken for HTML."""
    written = " ".join(_word(word, in_table) for word in printable(text).split())
    return written if in_table else _BLOCK_START.sub(r"\g<0>\\", written, count=1)


def _table(grid: Grid) -> Iterator[str]:
    """Yield a table's paragraphs: its caption, its rows, and what is left out."""
    if grid.caption:
        yield f"{escape(grid.caption)}:"
    columns = [
        [
            escape(column.header, in_table=True),
            "--:" if column.numeric else ":--",
            *(escape(cell, in_table=True) for cell in column.cells[:_MOST_ROWS]),
        ]
        for column in grid.columns
    ]
    yield "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))
    if (more := len(grid.columns[0].cells) - _MOST_ROWS) > 0:
        yield f"The text report has {more:,} more of these rows."


def _section(section: Section) -> Iterator[str]:
    yield f"### {escape(section.heading)}"
    for part in section.parts:
        if isinstance(part, Grid):
            yield from _table(part)
        elif isinstance(part, str):
            yield escape(part)
        else:
            yield "\n".join(f"- {escape(point)}" for point in part)


def report(runs: Sequence[Run], failures: Sequence[Failure]) -> str:
    """Return the report. Where it is too long, every run's summary comes first, and details are left out."""
    several = len(runs) + len(failures) > 1
    pages = [(outline.heading(run, several), outline.sections(run)) for run in runs]
    if failures:
        pages.insert(
            0, ("Runs that failed", [Section(one.name, [one.message.splitlines()]) for one in failures])
        )
    written = [[f"## {escape(title)}", *("\n\n".join(_section(one)) for one in own)] for title, own in pages]
    # Take the first section of each page, then the second of each, for as long as there is room.
    places = sorted((max(k, 1), page, k) for page, parts in enumerate(written) for k in range(len(parts)))
    room, kept = _MOST_CHARACTERS, []
    for _, page, k in places:
        if (room := room - len(written[page][k]) - 2) < 0:
            break
        kept.append((page, k))
    parts = [written[page][k] for page, k in sorted(kept)]
    return "\n\n".join([*parts, _CUT_SHORT] if room < 0 else parts) + "\n"
