"""The pairs layout: columns such as marker1, mark1, marker2, mark2, as double marking is kept."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from genova_py.errors import GenovaError
from genova_py.inputs.data.columns import Column, constant
from genova_py.inputs.data.joining import Part, join
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array

Families = dict[str, dict[str, Column]]
"""For each name, such as marker, its column in each position, such as 1 and 2."""

_TIES = 5  # where chance gives so many, it gives none less than once in a hundred times
_POSITION = re.compile(
    r"(?<![a-z])(first|second|third|fourth|\d+(st|nd|rd|th)|[a-d])(?![a-z])|\d+|(?-i:(?<=[a-z])[A-D]$)",
    re.IGNORECASE,
)


def find_pairs(columns: Sequence[Column]) -> Families:
    """Return the families of columns that come in the same positions, if there are two or more."""
    for split in (_by_repeats(columns), _by_position(columns, -1), _by_position(columns, 0)):
        families: Families = {}
        spellings: dict[str, str] = {}
        for column, name, position in split:
            families.setdefault(spellings.setdefault(fold(name), name), {})[position] = column
        families = {name: family for name, family in families.items() if len(family) > 1}
        positions = {frozenset(family) for family in families.values()}
        if len(families) > 1 and len(positions) == 1:
            return families
    return {}


def _by_repeats(columns: Sequence[Column]) -> list[tuple[Column, str, str]]:
    """Return each column with its name and position, for headers that repeat. pandas adds .1 to a repeat."""
    seen: Counter[str] = Counter()
    names = {column.name for column in columns}
    split = []
    for column in columns:
        stem = re.sub(r"\.\d+$", "", column.name)
        name = stem if stem in names else column.name
        seen[fold(name)] += 1
        split.append((column, name, str(seen[fold(name)])))
    return split


def _by_position(columns: Sequence[Column], which: int) -> list[tuple[Column, str, str]]:
    """Return each column with its name and position, taken as the first or last number in its header."""
    split = []
    for column in columns:
        if column.named and (found := list(_POSITION.finditer(column.name))):
            start, end = found[which].span()
            before, after = column.name[:start], column.name[end:]
            name = (before + after.lstrip(" _.-") if before[-1:] in " _.-" else before + after).strip(" _.-")
            split.append((column, name or "score", found[which][0].lower()))
    return split


def never_agree(family: Sequence[Column]) -> bool:
    """Return whether a family's first two columns differ in every row, as two markers of one script do."""
    return all(first != second for first, second in _first_two(family))


def names_markers(family: Sequence[Column]) -> bool:
    """Return whether columns never agree, though they share so few labels that marks would do so often."""
    rows = _first_two(family)
    firsts, seconds = Counter(row[0] for row in rows), Counter(row[1] for row in rows)
    ties_by_chance = sum(count * seconds[label] for label, count in firsts.items()) / max(len(rows), 1)
    return ties_by_chance >= _TIES and never_agree(family)


def _first_two(family: Sequence[Column]) -> list[tuple[str, str]]:
    rows = zip(family[0].head(2000), family[1].head(2000), strict=True)
    return [row for row in rows if all(row)]


def unpair(table: Table, decimal: str | None) -> Table:
    """Return a table with a row for each position that is filled, and one column for each family.

    The positions make a column called position, which counts only where it is named.
    """
    families = find_pairs(table.columns)
    if not families:
        raise GenovaError(
            "no columns come in pairs",
            "Give headers that differ only in a number, such as marker1, mark1, marker2, mark2.",
            table.header,
        )
    positions = list(next(iter(families.values())))
    rows = {
        at: np.flatnonzero(np.any([_filled(one[at]) for one in families.values()], axis=0))
        for at in positions
    }
    paired = {column for family in families.values() for column in family.values()}
    long = table.take(np.concatenate(list(rows.values())))
    long.columns = [new for old, new in zip(table.columns, long.columns, strict=True) if old not in paired]
    for name, family in families.items():
        column = join([Part(family[at], rows[at]) for at in positions], decimal)
        long.columns.append(column.called(name, column.position + 1))
    if not long.find("position"):
        long.aside.append(join([Part(constant(at, len(rows[at]))) for at in positions]).called("position", 1))
    long.found.append(f"{len(positions)} sets of the columns {', '.join(families)}")
    return long


def _filled(column: Column) -> Array:
    codes, texts = column.coded
    return np.asarray(np.array([text.strip() not in ("", "NA") for text in texts])[codes])
