"""Which character separates the cells of a text file."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice

from genova_py.errors import GenovaError, shorten
from genova_py.inputs.data.sources.grid import SAMPLE, Row, is_number
from genova_py.inputs.data.sources.text.splitting import split
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data

SAMPLE_LINES = 5 * SAMPLE  # the first lines, which decide the delimiter

_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}


def choose_delimiter(lines: list[str], options: Data) -> str:
    """Return the delimiter that is stated, or else the one that best makes a table of the first lines.

    A first line such as `sep=;` is blanked in `lines`, so that the others keep their numbers.
    """
    stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE)
    if stated:
        lines[0] = ""
    if options.delimiter is not None:
        delimiter = _WORDS.get(options.delimiter.lower(), options.delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise GenovaError(
                f'"{shorten(delimiter)}" cannot be a delimiter',
                "Give one character, tab or space.",
                options.place,
            )
        return delimiter
    if stated and stated[1] != '"':
        return stated[1]
    *trials, spaces = (_Trial(lines[:SAMPLE_LINES], delimiter) for delimiter in _NAMES)
    rivals = [trial for trial in trials if trial.evenness > spaces.evenness and trial.evenness > 0.5]
    rivals = [trial for trial in rivals if not any(map(trial.lies_within, rivals))]
    best = max(
        rivals or [*trials, spaces],
        key=lambda trial: (bool(rivals) and trial.finds_numbers(), trial.evenness, trial.delimiter == ","),
    )
    return " " if best.delimiter == "\t" and _mixes_tabs_and_spaces(best, spaces) else best.delimiter


class _Trial:
    """The first rows as one delimiter splits them. `widths` counts the cells on each line that it splits."""

    def __init__(self, lines: list[str], delimiter: str) -> None:
        self.delimiter = delimiter
        self.rows: list[Row] = []
        try:
            self.rows.extend(islice(split(lines, delimiter, ""), SAMPLE))
        except GenovaError:
            self.rows = self.rows or [(0, lines[0].split(delimiter))]
        self.widths = {line: len(cells) for line, cells in self.rows if len(cells) > 1}
        self.width, even = Counter(self.widths.values()).most_common(1)[0] if self.widths else (0, 0)
        merit: float = len(self.widths)
        if delimiter == " ":  # spaces stand in labels too, so they count only when nothing else does
            merit = 0.5 * even
        elif delimiter != ",":  # commas are decimal marks too, so the others win a near tie
            merit += 0.1 * even
        self.evenness = merit / max(len(self.rows), 1)

    def finds_numbers(self) -> bool:
        """Return whether most rows have a cell that is a number."""
        return 2 * sum(any(map(is_number, cells)) for _, cells in self.rows) > len(self.rows)

    def lies_within(self, other: _Trial) -> bool:
        """Return whether this delimiter is only text in a column of the other's, whose header it lacks."""
        header = min(line for line, width in other.widths.items() if width == other.width)
        below = {line for line in self.widths if header <= line <= max(other.widths)}
        return (
            header not in below
            and below <= other.widths.keys()
            and (other.width > 2 or other.finds_numbers())
        )


def _mixes_tabs_and_spaces(tabs: _Trial, spaces: _Trial) -> bool:
    """Return whether the rows are ragged at tabs alone, and all of one width at tabs and spaces."""
    start = min(tabs.widths, default=0)
    by_tabs = [cells for line, cells in tabs.rows if line >= start]
    by_spaces = {len(cells) for line, cells in spaces.rows if line >= start}
    spaced = any(" " in cell.strip() for cells in by_tabs for cell in cells)
    return spaced and len(by_spaces) == 1 and len(set(map(len, by_tabs))) > 1


def describe(table: Table, delimiter: str, encoding: str) -> Table:
    """Add a text file's delimiter and encoding to what the table says was detected, and return it."""
    table.delimiter = delimiter
    if delimiter != ",":
        table.found.insert(0, f"separated by {_NAMES.get(delimiter, delimiter)}")
    if encoding not in ("", "utf-8", "utf-8-sig"):
        table.found.insert(0, f"encoded as {encoding.removesuffix('-sig')}")
    return table
