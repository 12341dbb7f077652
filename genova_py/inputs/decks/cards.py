"""Split a deck into cards: keywords, their parameters, and the records that follow PROCESS."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from genova_py.errors import GenovaError, Place, shorten
from genova_py.inputs.decks import findings
from genova_py.model.findings import Finding

STARTS = ("GSTUDY", "GMEANSQUARES", "GCOMPONENTS")
"""The cards that start a run."""

_BETWEEN_SETS = (*STARTS, "STUDY", "DSTUDY", "COMMENT", "FINISH")
_ANALYSIS = ("OPTIONS", "EFFECT", "FORMAT", "PROCESS", "MEANSQUARE", "VCOMPONENT", "ENDMEAN", "ENDCOMP")
_D_STUDY = ("DEFFECT", "DCUT", "ENDDSTUDY")
_SYSTEM = ("SUBHEADING", "OUTPUT", "REWIND", "REVERT", "DEBUG", "XML", "MULT")
_KEYWORDS = {k[:4]: k for k in (*_BETWEEN_SETS, *_ANALYSIS, *_D_STUDY, *_SYSTEM, "NAME", "READ")}
_MULTIVARIATE = ("ORDER", "VCMAT", "MEAN", "ENDVCMAT", "DOPTIONS", "WWTS", "AWTS")
_MGENOVA_KEYWORDS = _KEYWORDS | {k[:4]: k for k in _MULTIVARIATE} | {"DCOM": "COMMENT"}
_MGENOVA_LISTS = ("EFFECT", "DEFFECT", "ORDER", "VCMAT", "MEAN", "WWTS", "AWTS")
_MGENOVA_SIGN = re.compile(
    r"\n[ \t]*(?:MULT(?:IVARIATE)?[ \t]+[0-9]|VCMAT\b|EFFECT[ \t]+#[ \t]*\S+[ \t]+[0-9])", re.I
)
_MARKS = re.compile(r"(?:\s*[*$#])*")

_KEYWORD = re.compile(r"\s*(?:GMEANSQUARES|[A-Z]+(?![A-Z]|\s*:)|COMMENT)", re.I | re.A)
_WORD = re.compile(r"""["“][^"”]*["”]?|[#!].*|[*+$/](?![0-9.])|/|[^\s,/#!"“]+""")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([EDed][+-]?[0-9]+)?")
_PARAMETER_COLUMN = 9  # where urGENOVA's parameters start; GENOVA's start at 12
# The heading above the copy of the cards in a listing, which may start with a printer's control character.
_LISTING = re.compile(r"^[ \t\f01]*CONTROL CARD(?: INPUT LISTING|S FOR RUN +[0-9]+)[ \t]*$", re.M)
_SEQUENCE_FIELD = re.compile(r"(?<= {8})\S")


def _abbreviations(keyword: str) -> str:
    """Return a pattern that matches a keyword cut to four letters or more."""
    return "|".join(keyword[:k] for k in range(len(keyword), 3, -1))


# A record may start with a label such as STUDENT or FORM, so only a keyword spelt right ends the records.
_AFTER_RECORDS = re.compile(
    r"\n[ \t]*(?=[A-Z])(?:GMEANSQUARES|COMMENT|(?:"
    + "|".join([*map(_abbreviations, _BETWEEN_SETS), *_ANALYSIS, *_D_STUDY, *_SYSTEM])
    + r")\b)",
    re.I | re.A,
)


def number(text: str) -> float | None:
    """Return the value of a number as Fortran or C writes it, or None if the text is not one."""
    text = text.replace("−", "-")
    return float(text.upper().replace("D", "E")) if _NUMBER.fullmatch(text) else None


class Word(NamedTuple):
    """One parameter on a card, with the line and column where it stands."""

    text: str
    line: Place
    column: int

    @property
    def place(self) -> Place:
        return Place(self.line.source, self.line.line, self.line.text, self.column, len(self.text))

    @property
    def key(self) -> str:
        """The word's first four letters in capitals, which are all of a keyword that counts."""
        return self.text[:4].upper()

    @property
    def quoted(self) -> bool:
        return self.text[0] in '"“'

    @property
    def bare(self) -> str:
        """The word without its quotes."""
        return self.text.strip('"“”')

    @property
    def numeric(self) -> bool:
        """Whether the word starts as a number does. One that then goes wrong is a fault, not a remark."""
        return self.text.lstrip("+-−.")[:1].isdigit()

    def error(self, cause: str, remedy: str) -> GenovaError:
        return GenovaError(cause, remedy, self.place)

    def number(self) -> float:
        value = number(self.text)
        if value is None or abs(value) > 1e100:
            raise self.error(f'"{shorten(self.text)}" is not a usable number', "Write it as in 4 or 0.75.")
        return value

    def size(self, least: int = 0) -> int:
        """Return the word as a whole number of at least `least`, or refuse it."""
        value = self.number()
        if not (value.is_integer() and least <= value <= 10**9):
            raise self.error(
                f'"{shorten(self.text)}" is not a size', f"Give a whole number from {least} to 1,000,000,000."
            )
        return int(value)


@dataclass(frozen=True)
class Block:
    """Lines of records, without blank ones at the end. The first is line `start` of `source`."""

    source: str
    start: int
    lines: Sequence[str]

    @staticmethod
    def of(text: str, source: str, start: int = 1) -> Block:
        """Split text into a block whose first line is line `start` of `source`."""
        lines = text.split("\n")
        while lines and not lines[-1].strip():
            lines.pop()
        return Block(source, start, lines)

    def place(self, row: int, column: int = 0, width: int = 1) -> Place:
        return Place(self.source, self.start + row, self.lines[row], column, width)


@dataclass
class Card:
    """A keyword with its parameters, and for PROCESS the records that follow.

    `lines` are the card and its continuations, each with the column at which its parameters start.
    """

    keyword: str
    lines: list[Place]
    multivariate: bool = False  # whether its deck is mGENOVA's
    records: Block = field(default_factory=lambda: Block("", 1, ()))

    @property
    def place(self) -> Place:
        first = self.lines[0]
        start = len(first.text) - len(first.text.lstrip())
        return Place(first.source, first.line, first.text, start, len(first.text.strip()))

    @property
    def line(self) -> int:
        return self.lines[0].line or 0

    @property
    def text(self) -> str:
        """The parameters as one line of text."""
        return " ".join(" ".join(line.text[line.column :] for line in self.lines).split())

    @cached_property
    def words(self) -> list[Word]:
        """The parameters, without remarks.

        A remark runs from # or ! to the end of its line, or stands apart past column 80. In mGENOVA, lines
        have any length, and a # before an effect marks it as linked.
        """
        found: list[Word] = []
        for line in self.lines:
            start, end = line.column, len(line.text)
            if not self.multivariate:
                apart = _SEQUENCE_FIELD.search(line.text, 80) if line.text[start:80].strip() else None
                end = apart.start() if apart else end
            elif not found and self.keyword in ("EFFECT", "DEFFECT", "VCMAT"):
                marks = _MARKS.match(line.text, start)
                start = marks.end() if marks else start
                found += [
                    Word(line.text[k], line, k) for k in range(line.column, start) if line.text[k].strip()
                ]
            matches = _WORD.finditer(line.text, start, end)
            found += [Word(m[0], line, m.start()) for m in matches if m[0][0] not in "#!"]
        return found

    def error(self, cause: str, remedy: str) -> GenovaError:
        return GenovaError(cause, remedy, self.place)

    def unread(self, words: Sequence[Word]) -> list[Finding]:
        """Return a finding for parameters that mean nothing on this card, if there are any."""
        return [findings.UnreadWords(self.line, self.keyword, [word.text for word in words])] if words else []


def leading_numbers(words: Sequence[Word]) -> tuple[Sequence[Word], Sequence[Word]]:
    """Split words into the numbers at their start and the rest."""
    count = next((k for k, word in enumerate(words) if not word.numeric), len(words))
    return words[:count], words[count:]


def _keyword(line: str, multivariate: bool = False) -> tuple[str, int]:
    """Return a line's keyword, empty if it has none, and the column where it ends."""
    match = _KEYWORD.match(line)
    known = _MGENOVA_KEYWORDS if multivariate else _KEYWORDS
    keyword = known.get(match[0].strip()[:4].upper(), "") if match else ""
    return "GSTUDY" if keyword == "STUDY" else keyword, match.end() if match else 0


def is_deck(text: str) -> bool:
    """Return whether a text looks like a deck of cards, and not like YAML."""
    lines = [line for line in text[:200_000].split("\n") if line.strip() and line.lstrip()[0] != "#"]
    if lines and (_keyword(lines[0])[0] in STARTS[1:] or lines[0].split()[0].upper() == "GSTUDY"):
        return True
    if any(re.match(r"\s*design\s*:", line) for line in lines):
        return False
    return any(
        re.match(r"\s*(EFFE|MEANS|VCOM|VCMA)\w*\s+[*+#]?\s*\w[\w:]*[\s,]+[0-9]", x, re.I) for x in lines
    )


def refuse_listing(text: str, source: str) -> None:
    """Refuse the output of GENOVA, urGENOVA or mGENOVA. It repeats the cards, and so looks like a deck."""
    if heading := _LISTING.search(text, 0, 200_000):
        raise GenovaError(
            "this is a listing of results, not a deck",
            "Give the file of control cards that it was made from. The listing repeats those cards under "
            "this heading, but not all the scores.",
            Place(source, text.count("\n", 0, heading.start()) + 1, heading[0].strip(), 0, len(heading[0])),
        )


def _indent(line: str) -> int:
    return len(line[: len(line) - len(line.lstrip())].expandtabs())


def read_cards(text: str, source: str) -> Iterator[Card]:
    """Yield a deck's cards in order. A line with no known keyword makes a card whose keyword is empty."""
    card: Card | None = None
    position = row = margin = 0
    multivariate = bool(_MGENOVA_SIGN.search(f"\n{text[:200_000]}"))
    while position < len(text):
        end = len(text) if (end := text.find("\n", position)) < 0 else end
        line, position, row = text[position:end], end + 1, row + 1
        if not line.strip() or line.lstrip()[0] in "#!":
            continue
        keyword, column = _keyword(line, multivariate)
        margin = min(margin, _indent(line)) if card else _indent(line)
        if card and card.keyword != "PROCESS" and (start := _continues(card, line, keyword, margin)) >= 0:
            card.lines.append(Place(source, row, line, start))
            continue
        if card:
            yield card
        card = Card(keyword, [Place(source, row, line, column if keyword else 0)], multivariate)
        if keyword == "PROCESS":
            after = _AFTER_RECORDS.search(text, end)
            stop = after.start() + 1 if after else len(text)
            card.records = Block.of(text[position:stop], source, row + 1)
            position, row = stop, row + text.count("\n", position, stop)
    if card:
        yield card


def _continues(card: Card, line: str, keyword: str, margin: int) -> int:
    """Return the column from which a line continues a card, or -1 if it starts another."""
    if dash := re.match(r"\s*-\s", line):  # jGENOVA's mark
        return dash.end()
    indent = _indent(line) - margin
    if indent >= _PARAMETER_COLUMN and not (keyword and line.split()[0].upper() == keyword != "DEBUG"):
        return 0
    if indent >= _PARAMETER_COLUMN and card.keyword == "COMMENT":
        return 0
    if card.multivariate and card.keyword in _MGENOVA_LISTS and number(line.split()[0]) is not None:
        return 0
    sizes = card.keyword == "EFFECT" and line.lstrip()[0].isdigit()
    return 0 if sizes or (indent > 0 and not keyword) else -1


def unknown(card: Card) -> Finding:
    """Return a finding for a card with no known keyword, or refuse it if it seems meant to count.

    GENOVA skips every such card, which is not safe for a misspelt keyword or a stray record.
    """
    from difflib import get_close_matches

    word = card.text.split()[0]
    known = _MGENOVA_KEYWORDS if card.multivariate else _KEYWORDS
    close = get_close_matches(word.upper()[:20], known.values(), n=1, cutoff=0.75)
    if close and close[0] not in ("COMMENT", "FINISH", "NAME", "READ", *_SYSTEM):
        raise card.error(f'there is no card "{shorten(word)}"', f"Did you mean {close[0]}?")
    if number(word) is not None:
        raise card.error(
            "numbers stand where a card should",
            "Put records straight after PROCESS, and indent a line that continues a card.",
        )
    return findings.UnknownCard(card.line, card.text)
