"""Turn a Fortran FORMAT into the places of a record's fields."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from genova_py.errors import GenovaError
from genova_py.inputs.decks import findings
from genova_py.inputs.decks.cards import Card
from genova_py.inputs.decks.records.fields import Field
from genova_py.model.findings import Finding

_NUMERIC = ("F", "E", "D", "G", "EN", "ES", "I")
_MOVES = ("X", "TR", "TL", "T", "Slash")
_MODES = ("P", "BN", "BZ", "Colon", "S", "SP", "SS")
_MOST_STEPS = 1_000_000
_MOST_COLUMNS = 10_000_000
_REMEDY = "Write it as in (3X,12F2.0): Fw.d reads a score, nX and Tn move along the line, / starts the next."


def _bracketed(card: Card) -> str:
    """Return the format up to its closing bracket. It is refused if its groups would take long to expand."""
    text = card.text.replace(" ", "").upper()
    groups = [[1, 0]]  # for each open group, its repeat count and its steps so far
    for match in re.finditer(r"([0-9]{0,9})(\()|\)|[A-Z/]", text):
        if match[2]:
            groups.append([int(match[1] or 1), 0])
        elif match[0] == ")":
            count, steps = groups.pop()
            groups[-1][1] += count * max(steps, 1)
            if len(groups) == 1:
                return text[: match.end()]
        else:
            groups[-1][1] += 1
        if groups[-1][1] * groups[-1][0] > _MOST_STEPS // 10 or len(groups) > 20:
            raise card.error(
                "the groups of this format repeat too often", "Check the counts before brackets."
            )
    raise card.error("the format's bracket is never closed", _REMEDY)


def _descriptors(card: Card) -> tuple[list[Any], list[Any]]:
    """Return the format's descriptors for the first line, and those used again on each further line."""
    # The public reader hides where its fields lie, and so cannot tell a blank field from a zero.
    from fortranformat import _lexer, _parser

    text = _bracketed(card)
    # The library loses what follows a colon or an unrepeated group, unless a comma stands between.
    text = re.sub(r"\)(?=[^,)])", "),", text).replace(":", ",:,")
    try:
        first, again = _parser.parser(_lexer.lexer(text))
        if (start := _last_group(text)) is not None:
            again = _parser.parser(_lexer.lexer(f"({text[start:]}"))[0]
    except Exception:  # malformed text raises errors of many classes there
        raise card.error("this is not a Fortran format", _REMEDY) from None
    for step in first:
        kind = type(step).__name__
        if kind not in (*_NUMERIC, *_MOVES, *_MODES):
            raise card.error(f"the descriptor {kind} does not read a score", _REMEDY)
        if kind in _NUMERIC and not (0 < step.width <= 100 and getattr(step, "decimal_places", 0) <= 100):
            raise card.error("a field's width or its decimals cannot be used", "Give a width from 1 to 100.")
        if abs(getattr(step, "scale", 0)) > 100 or getattr(step, "repeat", None) == 0:
            raise card.error("a count or scale factor of this format cannot be used", _REMEDY)
    return first, again


def _last_group(text: str) -> int | None:
    """Return where the format's last outermost group starts, with its repeat count."""
    depth, start = 0, None
    for match in re.finditer(r"[0-9]*\(|\)", text):
        depth += -1 if match[0] == ")" else 1
        start = match.start() if depth == 2 and match[0] != ")" else start
    return start


def _steps(first: Sequence[Any], again: Sequence[Any]) -> Iterator[tuple[str, Any]]:
    """Yield each descriptor with its kind, without end. "end" marks where the format starts again."""
    for steps in chain([first], repeat(again)):
        for step in steps:
            yield from repeat((type(step).__name__, step), min(getattr(step, "repeat", None) or 1, 10**9))
        yield "end", None


def lay_fields(card: Card, count: int) -> tuple[list[list[Field]], list[Finding]]:
    """Return the fields on each line of a record of `count` scores, and any findings."""
    first, again = _descriptors(card)
    lines: list[list[Field]] = [[]]
    column = scale = placed = idle = 0
    zeros = anchored = False
    for kind, step in _steps(first, again):
        if placed == count and kind in (*_NUMERIC, "Colon", "end"):
            break
        idle += kind not in _NUMERIC
        if idle > _MOST_STEPS + 4 * placed or column > _MOST_COLUMNS:
            raise _exhausted(card, placed, count)
        if kind in _NUMERIC:
            decimals = getattr(step, "decimal_places", 0)
            lines[-1].append(Field(column, step.width, decimals, scale * (kind != "I"), zeros, anchored))
            column, placed, anchored = column + step.width, placed + 1, False
        elif kind in ("Slash", "end"):
            if kind == "end" and not any(type(one).__name__ in _NUMERIC for one in again):
                raise _exhausted(card, placed, count)
            lines.append([])
            column = 0
        elif kind == "T":
            column, anchored = step.num_chars - 1, True
        elif kind in _MOVES:
            column = max(0, column + step.num_chars * (-1 if kind == "TL" else 1))
        elif kind == "P":
            scale = step.scale
        elif kind in ("BN", "BZ"):
            zeros = kind == "BZ"
    integers = any(type(step).__name__ == "I" for step in first)
    return lines, [findings.IntegerFields(card.line)] if integers else []


def _exhausted(card: Card, placed: int, count: int) -> GenovaError:
    return card.error(f"this format finds {placed:,} of the {count:,} scores in a record", _REMEDY)
