"""Read records into one sequence of scores, in the three layouts that a FORMAT card can ask for."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from genova_py.errors import GenovaError, Place
from genova_py.inputs.data.layouts.matrix import plain_numbers
from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Block, Card, leading_numbers, number
from genova_py.inputs.decks.records import fields
from genova_py.inputs.decks.records.fields import Events, Field, not_a_score, read_fields
from genova_py.inputs.decks.records.fortran import lay_fields
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding

_COUNT_REMEDY = "Check the records against the sizes on the EFFECT cards, the place of the *, and FORMAT."


@dataclass(frozen=True)
class Scores:
    """The scores of all records in turn. `place` locates a score by its index in `values`."""

    values: Array
    place: Callable[[int], Place]
    findings: list[Finding]


def read_records(block: Block, card: Card, counts: Array, genova: bool) -> Scores:
    """Return the scores of a block, read as the FORMAT `card` says.

    `counts` has the number of scores in each record.
    """
    events = Events(block)
    if card.text.startswith("("):
        lines, noticed = _fortran_layout(block, card, counts)
        values, place = _fortran(events, lines, len(counts))
        return Scores(values, place, noticed + events.found())
    numbers, rest = leading_numbers(card.words)
    if len(numbers) < 2:
        raise card.error(
            "FORMAT needs a Fortran format in brackets, or two numbers",
            "Write FORMAT (12F2.0), or the characters to skip and the width of a score: FORMAT 0 0 reads "
            "scores that are separated by blanks.",
        )
    skip, width = (word.size() for word in numbers[:2])
    if width > 100 or skip > 10**6:
        raise card.error("this skip or width is too large", "Give the skip, then a width of at most 100.")
    values, place = _fixed(events, counts, skip, width) if width else _free(events, counts, skip, genova)
    return Scores(values, place, card.unread([*numbers[2:], *rest]) + events.found())


def too_few(block: Block, found: int, wanted: int, hint: str = "") -> GenovaError:
    """Return the error for data that end before the last record."""
    return GenovaError(
        f"the data end after {found:,} of the {wanted:,} records",
        hint or _COUNT_REMEDY,
        block.place(len(block.lines) - 1, len(block.lines[-1].rstrip())),
    )


def _check_end(events: Events, row: int, records: int) -> None:
    """Refuse any line from `row` on that holds a digit: only remarks may follow the last record."""
    for k, line in enumerate(islice(events.block.lines, row, None), row):
        if re.search("[0-9]", line):
            raise GenovaError(
                f"the data go on after the last of the {records:,} records",
                f"{_COUNT_REMEDY} If this line is a card, check its keyword.",
                events.block.place(k, 0, len(line)),
            )
        if line.strip():
            events.add(findings.SkippedLines, k)


def _rows(events: Events, needed: Array, records: int) -> Array:
    """Return the row of each line of the records, given which of those lines hold scores."""
    lines, count = events.block.lines, int(np.flatnonzero(needed)[-1]) + 1
    if len(lines) < count:
        raise too_few(events.block, len(lines) * records // len(needed), records)
    if len(lines) > len(needed) and needed.all():
        filled = np.array([bool(line.strip()) for line in lines])
        if filled.sum() == len(needed):
            for row in np.flatnonzero(~filled).tolist():
                events.add(findings.SkippedLines, row)
            return np.flatnonzero(filled)
    _check_end(events, len(needed), records)
    return np.arange(len(needed))


def _check_room(block: Block, card: Card, counts: Array) -> None:
    """Refuse sizes that are far out before any work is done for each score."""
    if counts.sum() > 10 * (sum(map(len, block.lines)) + len(block.lines)) + 1000:
        raise GenovaError(
            f"the sizes call for {counts.sum():,} scores, far more than the data hold",
            _COUNT_REMEDY,
            block.place(0) if block.lines else card.place,
        )


def _fortran_layout(block: Block, card: Card, counts: Array) -> tuple[list[list[Field]], list[Finding]]:
    _check_room(block, card, counts)
    lines, noticed = lay_fields(card, int(counts[0]))
    if len(block.lines) <= len(lines) * (len(counts) - 1):
        hint = f"{_COUNT_REMEDY} With this format a record takes {len(lines):,} lines."
        raise too_few(block, len(block.lines) // len(lines), len(counts), hint if len(lines) > 1 else "")
    return lines, noticed


def _fortran(events: Events, lines: list[list[Field]], records: int) -> tuple[Array, Callable[[int], Place]]:
    """Read records laid out by a Fortran format. Return the scores, and a function that locates one."""
    rows = _rows(events, np.tile([bool(line) for line in lines], records), records).reshape(records, -1)
    parts = [read_fields(events, rows[:, k], line, fortran=True) for k, line in enumerate(lines) if line]
    slots = [(k, one) for k, line in enumerate(lines) for one in line]

    def place(index: int) -> Place:
        k, one = slots[index % len(slots)]
        return events.block.place(int(rows[index // len(slots), k]), one.start, one.width)

    return np.hstack(parts).ravel(), place


def _fixed(events: Events, counts: Array, skip: int, width: int) -> tuple[Array, Callable[[int], Place]]:
    """Read records of one line each, in fields of one width. Return as `_fortran` does."""
    rows, starts = _rows(events, counts > 0, len(counts)), np.cumsum(counts) - counts
    lines = events.block.lines
    for row in rows[(counts == 0) & (rows < len(lines))].tolist():
        events.check_rest(row, lines[row][skip:])
    values = np.empty(counts.sum())
    for count in np.unique(counts[counts > 0]).tolist():
        some = np.flatnonzero(counts == count)
        # One field past the end of the first line is enough to show that it is too short.
        layout = [Field(skip + k * width, width) for k in range(min(count, len(lines[rows[some[0]]]) + 1))]
        found = read_fields(events, rows[some], layout, fortran=False)
        if len(some) == len(counts):
            values = found.ravel()
        else:
            values[starts[some, None] + np.arange(count)] = found

    def place(index: int) -> Place:
        record = int(np.searchsorted(starts, index, "right")) - 1
        return events.block.place(int(rows[record]), skip + int(index - starts[record]) * width, width)

    return values, place


def _free(events: Events, counts: Array, skip: int, every_line: bool) -> tuple[Array, Callable[[int], Place]]:
    """Read scores that are separated by blanks. Return as `_fortran` does.

    A record starts on a new line and may run over several. jGENOVA skips characters on `every_line` of a
    record, and urGENOVA only on the first.
    """
    block, lines = events.block, events.block.lines
    pieces: list[str] = []  # for each line, the part that holds scores
    skips: list[int] = []
    hint = ""
    for record, wanted in enumerate(counts.tolist()):
        left, first = wanted, len(pieces)
        while left or len(pieces) == first < len(lines):
            if (row := len(pieces)) == len(lines):
                raise too_few(block, record, len(counts), hint)
            start = skip if every_line or left == wanted else 0
            text = lines[row][start:]
            words = text.split(None, left)
            if start and left and text[:1].strip() and lines[row][start - 1] in "0123456789.-":
                events.add(findings.CutNumbers, row)
            if len(words) > left:
                rest = words.pop()
                text = text[: -len(rest)]
                events.check_rest(row, rest)
                if left < wanted and not hint:
                    hint = (
                        f"The record on line {block.start + first} runs on into the next, so it may lack a "
                        f"score. {fields.NO_MISSING}"
                    )
            left -= len(words)
            pieces.append(text)
            skips.append(start)

    def place(index: int) -> Place:
        ends = np.cumsum([len(piece.split()) for piece in pieces])
        row = int(np.searchsorted(ends, index, "right"))
        word = list(re.finditer(r"\S+", pieces[row]))[index - ends[row]]
        return block.place(row, skips[row] + word.start(), len(word[0]))

    values = _numbers("\n".join(pieces), int(counts.sum()), place)
    _check_end(events, len(pieces), len(counts))
    return values, place


def _numbers(text: str, count: int, place: Callable[[int], Place]) -> Array:
    values = plain_numbers(text.encode(errors="replace")) if count >= fields.BULK else None
    if values is not None and len(values) == count and np.isfinite(values).all():
        return values
    words = text.split()
    known = {word: number(word) for word in dict.fromkeys(words)}
    for word in (word for word, value in known.items() if value is None):
        raise not_a_score(word, place(words.index(word)))
    return np.array([known[word] for word in words], dtype=float)
