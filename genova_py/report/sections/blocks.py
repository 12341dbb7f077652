"""The parts of a report, which the text and the HTML page each draw in their own way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from genova_py.results import Row

UNDEFINED = "-"

Number = float | None


@dataclass(frozen=True)
class Column:
    header: str
    cells: Sequence[str]
    numeric: bool = True


@dataclass(frozen=True)
class Grid:
    """The first `keys` columns name the rows, and are repeated where a wide table is cut in parts."""

    columns: Sequence[Column]
    keys: int = 1
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """A text in `parts` is a paragraph, and a list is one of points. `topic` tells the page which figures go
    here."""

    heading: str
    parts: Sequence[str | list[str] | Grid]
    topic: tuple[str, str] = ("", "")


def decimals_for(values: Iterable[Number]) -> int | None:
    """Four digits of the largest value, and more to show the smallest. None calls for exponents."""
    sizes = [abs(value) for value in values if value]
    if not sizes:
        return 0
    if not 1e-5 <= max(sizes) < 1e13:
        return None
    wanted = 3 - math.floor(math.log10(max(sizes)))
    return max(0, min(wanted + 3, max(wanted, 2 - math.floor(math.log10(min(sizes))))))


def write(value: Number, decimals: int | None) -> str:
    """A value never looks like zero unless it is, or is only rounding error."""
    if value is None:
        return UNDEFINED
    if decimals is None:
        return f"{value:.3e}" if value else "0"
    return f"{value:.1e}" if 1e-9 < abs(value) * 10**decimals < 0.5 else f"{value:z.{decimals}f}"


def numbers(header: str, rows: Sequence[Row], key: str, decimals: int | None = None) -> Column:
    values = [row[key] for row in rows]
    if decimals is not None:
        return Column(header, [UNDEFINED if v is None else f"{v:z.{decimals}f}" for v in values])
    decimals = decimals_for(values)
    return Column(header, [write(value, decimals) for value in values])


def alike(rows: Sequence[Row], keys: dict[str, str], scale: Sequence[str] = ()) -> list[Column]:
    """Columns, as {key: header}, with the same decimals: those that suit the `scale` columns, or all."""
    decimals = decimals_for(row[key] for row in rows for key in scale or keys)
    return [Column(header, [write(row[key], decimals) for row in rows]) for key, header in keys.items()]


def located(header: str, rows: Sequence[Row], key: str) -> Column:
    """Means, with digits enough to tell them apart however large their offset."""
    values = [row[key] for row in rows if row[key] is not None]
    decimals = decimals_for([max(values) - min(values) or max(values)]) if values else 0
    return Column(header, [write(row[key], decimals) for row in rows])


def counts(header: str, rows: Sequence[Row], key: str) -> Column:
    """Whole numbers, among which an average may stand."""
    values = [row[key] for row in rows]
    return Column(
        header, [UNDEFINED if v is None else str(v) if isinstance(v, int) else f"{v:.2f}" for v in values]
    )


def words(header: str, rows: Sequence[Row], key: str) -> Column:
    return Column(header, ["" if row[key] is None else str(row[key]) for row in rows], numeric=False)


def marks(header: str, rows: Sequence[Row], key: str, yes: str, no: str = "") -> Column:
    return Column(header, [yes if row[key] else no for row in rows], numeric=False)


def grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[object, ...], list[Row]]:
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def excerpt(rows: Sequence[Row], most: int, table: str) -> tuple[Sequence[Row], list[str]]:
    """The first rows of a long table, and a line that says where the rest are."""
    if len(rows) <= most:
        return rows, []
    return rows[:most], [f"These are the first {most} of {len(rows):,} rows; --table {table} gives them all."]
