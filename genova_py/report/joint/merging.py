"""The variables' own tables and notes, put together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from genova_py.errors import Note, listing
from genova_py.results import Row, Run

_MOST_WORDINGS = 3  # of one note; where the variables have more, the first stands for the rest


def of_variable(name: str, rows: Sequence[Row]) -> list[Row]:
    """Return rows about one score, with a last column that names it."""
    return [{**row, "variable": name} for row in rows]


def merged_tables(runs: Mapping[str, Run]) -> dict[str, list[Row]]:
    """Return each table with the rows of all the variables, one variable after another."""
    tables: dict[str, list[Row]] = {}
    for name, run in runs.items():
        for table, rows in run.tables.items():
            tables.setdefault(table, []).extend(of_variable(name, rows))
    return tables


def merged_notes(runs: Mapping[str, Run]) -> Iterator[Note]:
    """Yield each note once. One that not every variable has says which do."""
    by_code: dict[tuple[str, str], dict[Note, list[str]]] = {}
    for name, run in runs.items():
        for note in run.notes:
            by_code.setdefault((note.code, note.severity), {}).setdefault(note, []).append(name)
    for (_, severity), wordings in by_code.items():
        own = {note: names for note, names in wordings.items() if len(names) < len(runs)}
        yield from (note for note in wordings if note not in own)
        notes = [
            replace(note, message=f"For {listing(names)}: {note.message}") for note, names in own.items()
        ]
        if len(notes) > _MOST_WORDINGS and severity != "warning":
            others = dict.fromkeys(name for names in list(own.values())[1:] for name in names)
            more = f"The like holds for {listing(others)}; show: [variables] gives each one's notes."
            notes = [replace(notes[0], message=f"{notes[0].message} {more}")]
        yield from notes
