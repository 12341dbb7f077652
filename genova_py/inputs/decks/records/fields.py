"""Read scores from fields of fixed width."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.data.layouts.matrix import plain_numbers
from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Block
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding

BULK = 50_000
"""From this many scores, it pays to import pyarrow."""

_BLANK = ord(" ")
_REAL = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[ED]([+-]?[0-9]{1,3})|([+-][0-9]{1,3}))?", re.I)
_FURTHER = re.compile(r"\s*[+-]?\.?[0-9]")
Oddity = Callable[[findings.Tally], Finding]
"""A class of finding on the records, such as `findings.BlankFields`."""

NO_MISSING = (
    "A deck has no code for a missing score. Give urGENOVA cell counts of 0, as in EFFECT r:pi 1 0 1, or "
    "analyse the scores with a control file."
)


class Field(NamedTuple):
    """Where one score stands on a line, and how Fortran reads it.

    `decimals` are implied where no point is written, and `scale` is Fortran's P. With `zeros`, blanks are
    digits (BZ). An `anchored` field keeps its column when a comma has cut an earlier one short.
    """

    start: int
    width: int
    decimals: int = 0
    scale: int = 0
    zeros: bool = False
    anchored: bool = False

    @property
    def end(self) -> int:
        return self.start + self.width


@dataclass
class Events:
    """A tally of the oddities met in a block of records: how often each came, and on which row first."""

    block: Block
    counts: dict[Oddity, int] = field(default_factory=dict)
    first: dict[Oddity, int] = field(default_factory=dict)

    def add(self, kind: Oddity, row: int) -> None:
        self.counts[kind] = self.counts.get(kind, 0) + 1
        self.first[kind] = min(row, self.first.get(kind, row))

    def check_rest(self, row: int, rest: str) -> None:
        """Count a line that has another number after its last score."""
        if _FURTHER.match(rest):
            self.add(findings.SurplusNumbers, row)

    def found(self) -> list[Finding]:
        start, source = self.block.start, self.block.source
        return [
            kind(findings.Tally(times, start + self.first[kind], source))
            for kind, times in self.counts.items()
        ]


def not_a_score(text: str, place: Place) -> GenovaError:
    """Return the error for a field that holds no number, with the likeliest remedy."""
    if len(text.split()) > 1:
        remedy = "A field holds one number. Line the scores up with FORMAT, or correct its widths."
    elif "," in text:
        remedy = "Separate scores with blanks, and write decimals with a point."
    else:
        remedy = f"Correct it, or correct FORMAT. {NO_MISSING}"
    return GenovaError(f'"{shorten(text.strip())}" is not a score', remedy, place)


@lru_cache(maxsize=2**14)
def _value(text: str, decimals: int, scale: int) -> float | None:
    """Return a field's number as Fortran reads it, or None if it has none."""
    if not (match := _REAL.fullmatch(text.strip().replace("−", "-"))):
        return None
    written = match[2] or match[3]
    return float(f"{match[1]}e{(int(written) if written else -scale) - decimals * ('.' not in match[1])}")


def _read_line(events: Events, row: int, fields: Sequence[Field], fortran: bool) -> list[float]:
    """Return the scores of one line, and tally its oddities."""
    line, found = events.block.lines[row], []
    last = max(one.end for one in fields)
    if "\t" in line[:last]:
        return _read_tabbed(events, row, fields)
    shift, before, reached = 0, "", 0
    for one in fields:
        shift *= not one.anchored
        start = max(0, one.start - shift)
        text = line[start : start + one.width].ljust(one.width)
        if fortran and "," in text:
            text = text.partition(",")[0]
            shift += one.width - len(text) - 1
            events.add(findings.CommasInFields, row)
        elif start == reached and before[:1] == text[-1] == " " and " " not in (before[-1], text[0]):
            events.add(findings.SplitNumbers, row)
        before, reached = text, one.end - shift
        if not text.strip():
            if not fortran:
                raise GenovaError(
                    "a score is blank" if line[start:].strip() else "this record ends before its last score",
                    f"Check the sizes and FORMAT. {NO_MISSING}",
                    events.block.place(row, min(start, len(line)), one.width),
                )
            events.add(findings.BlankFields, row)
        digits = text.lstrip().replace(" ", "0") if one.zeros else text
        if (value := _value(digits.strip() or "0", one.decimals, one.scale)) is None:
            raise not_a_score(text, events.block.place(row, start, one.width))
        found.append(value)
    events.check_rest(row, line[last - shift :])
    return found


def _read_tabbed(events: Events, row: int, fields: Sequence[Field]) -> list[float]:
    """Return the scores of a line with tabs. It has no columns, so it must hold one word for each field."""
    line = events.block.lines[row]
    words = line[fields[0].start :].split()
    values = [_value(word, one.decimals, one.scale) for word, one in zip(words, fields, strict=False)]
    cut = fields[0].start and line[fields[0].start - 1 : fields[0].start + 1].isalnum()
    if (
        cut
        or len(words) != len(fields)
        or None in values
        or any(a.end > b.start for a, b in pairwise(fields))
    ):
        raise GenovaError(
            "a tab leaves the columns of this record in doubt",
            f"Replace tabs with blanks, so that the line's {len(fields):,} scores stand where FORMAT says.",
            events.block.place(row, line.index("\t")),
        )
    events.add(findings.TabbedLines, row)
    return [value for value in values if value is not None]


def _read_plain(events: Events, rows: Array, fields: Sequence[Field], scores: Array) -> Array:
    """Fill in, all at once, the lines whose fields each end in a digit or point. Returns which were done."""
    lines = [events.block.lines[row] for row in rows.tolist()]
    last, width = max(one.end for one in fields), max(one.width for one in fields)
    if any(one.scale or one.decimals > 15 for one in fields) or len(lines) * last > 4 * sum(map(len, lines)):
        return np.zeros(len(rows), dtype=bool)
    text = "".join([line[:last].ljust(last + 1) for line in lines]).encode("ascii", "replace")
    table = np.frombuffer(text, np.uint8).reshape(len(lines), last + 1)
    # Column `last` is blank: it pads the narrower fields, and parts each field from the next.
    columns = [[last] * (width + 1 - one.width) + list(range(one.start, one.end)) for one in fields]
    plain = np.asarray((table[:, [one.end - 1 for one in fields]] > _BLANK).all(axis=1))
    if b"," in text or b"\t" in text:
        plain &= ~np.isin(table, list(b",\t")).any(axis=1)
    cells = table[plain].take(columns, axis=1)
    values = plain_numbers(cells.tobytes()) if plain.any() and cells.max() <= ord("9") else None
    if values is None or len(values) != cells.size // (width + 1):
        return np.zeros(len(rows), dtype=bool)
    values = values.reshape(-1, len(fields))
    if any(one.decimals for one in fields):
        # Both numbers are exact, so the quotient is the nearest double, as reading the text would give.
        divisors = np.array([10.0**one.decimals for one in fields])
        values = np.where((cells == ord(".")).any(axis=2), values, values / divisors)
    scores[plain] = values
    for row, line, done in zip(rows.tolist(), lines, plain.tolist(), strict=True):
        if done and len(line) > last:
            events.check_rest(row, line[last:])
    return plain


def read_fields(events: Events, rows: Array, fields: Sequence[Field], fortran: bool) -> Array:
    """Return the (rows, fields) scores of lines that share a layout.

    Only with `fortran` may a field be blank or hold a comma.
    """
    scores = np.empty((len(rows), len(fields)))
    done = _read_plain(events, rows, fields, scores) if scores.size >= BULK else np.zeros(len(rows), bool)
    for k in np.flatnonzero(~done).tolist():
        scores[k] = _read_line(events, int(rows[k]), fields, fortran)
    return scores
