"""What goes back to the user besides results: errors that stop a run, and notes that do not."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_EXCERPT = 100


def printable(text: str) -> str:
    """Return text with its control characters replaced, so that none reaches a terminal as a command."""
    return _UNPRINTABLE.sub(lambda m: " " if m[0] in "\t\n\r" else "?", text)


@dataclass(frozen=True)
class Note:
    """Something the reader of a result should know. `code` is stable; `message` is prose.

    `severity` is "note", or "warning" where the results are in doubt.
    """

    code: str
    message: str
    severity: str = "note"


@dataclass(frozen=True)
class Place:
    """Where a fault is. `line` counts from 1; `column` is an offset into `text`."""

    source: str = ""
    line: int | None = None
    text: str = ""
    column: int = 0
    width: int = 1

    def heading(self) -> str:
        """Return the source and the line, as in "scores.csv, line 3"."""
        return ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else ""]))

    def excerpt(self) -> list[str]:
        """Return two lines: the faulty text, and a mark under the fault."""
        if not self.text.strip():
            return []
        start = max(0, self.column - _EXCERPT // 2) if len(self.text) > _EXCERPT else 0
        shown, column = self.text[start : start + _EXCERPT].rstrip(), self.column - start
        return [f"    {shown}", "    " + " " * column + "^" * max(1, min(self.width, len(shown) - column))]


class GenovaError(Exception):
    """Bad input. The text gives the place, the cause and the remedy."""

    def __init__(self, cause: str, remedy: str = "", place: Place | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.place = cause, remedy, place

    def __str__(self) -> str:
        place = self.place or Place()
        heading = "" if self.cause.startswith(f"{place.heading()} is ") else place.heading()
        lines = [": ".join(filter(None, [heading, self.cause])), *place.excerpt()]
        return "\n".join(map(printable, lines + self.remedy.splitlines()))


@contextmanager
def at(place: Place | None) -> Iterator[None]:
    """Give `place` to any `GenovaError` raised inside that has none.

    An error that marks a fragment of the place's text, such as a design, gets the same mark in the whole
    line.
    """
    try:
        yield
    except GenovaError as error:
        inner = error.place
        if place is not None and inner is None:
            error.place = place
        elif place is not None and inner is not None and not inner.source:
            start = place.text.find(inner.text, place.column)
            if start >= 0:
                error.place = replace(place, column=start + inner.column, width=inner.width)
            else:
                error.place = replace(inner, source=place.source, line=place.line)
        raise


def listing(items: Iterable[object], last: str = "and", most: int = 12) -> str:
    """Join items as prose, "a, b and c", counting those beyond the first `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def nearest(word: str, choices: Iterable[str], what: str = "choices") -> str:
    """Return a remedy for a misspelt word: the nearest valid choice, then all of them."""
    from difflib import get_close_matches

    folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold()[:100], folded, n=1, cutoff=0.55)
    guess = f'Did you mean "{folded[close[0]]}"? ' if close else ""
    return f"{guess}The {what} are {listing(folded.values(), most=30)}."


def shorten(text: str, most: int = 40) -> str:
    """Return text cut to `most` characters, with dots for what is left out."""
    return text if len(text) <= most else text[: most - 3] + "..."
