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
    """A column of a report's table, with its cells already written. Numeric ones align to the right."""

    header: str
    cells: Sequence[str]
    numeric: bool = True


@dataclass(frozen=True)
class Grid:
    """A table of a report.

    The first `keys` columns name the rows, and are repeated where a wide table is cut in parts.
    """

    columns: Sequence[Column]
    keys: int = 1
    caption: str = ""


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it.

    A text in `parts` is a paragraph, and a list is a list of points. `topic` tells the HTML page which
    figures go here.
    """

    heading: str
    parts: Sequence[str | list[str] | Grid]
    topic: tuple[str, str] = ("", "")


def decimals_for(values: Iterable[Number]) -> int | None:
    """Return the decimals for a column of values, or None if they need exponents.

    They show four digits of the largest value, and up to three more for the sake of the smallest.
    """
    sizes = [abs(value) for value in values if value]
    if not sizes:
        return 0
    if not 1e-5 <= max(sizes) < 1e13:
        return None
    wanted = 3 - math.floor(math.log10(max(sizes)))
    return max(0, min(wanted + 3, max(wanted, 2 - math.floor(math.log10(min(sizes))))))


def number_text(value: Number, decimals: int | None) -> str:
    """Return a number as text. It never looks like zero unless it is, or is only rounding error."""
    if value is None:
        return UNDEFINED
    if decimals is None:
        return f"{value:.3e}" if value else "0"
    return f"{value:.1e}" if 1e-9 < abs(value) * 10**decimals < 0.5 else f"{value:z.{decimals}f}"


def numbers(header: str, rows: Sequence[Row], key: str, decimals: int | None = None) -> Column:
    """Return a column of numbers, with the `decimals` given or those that suit its values."""
    values = [row[key] for row in rows]
    if decimals is not None:
        return Column(header, [UNDEFINED if v is None else f"{v:z.{decimals}f}" for v in values])
    decimals = decimals_for(values)
    return Column(header, [number_text(value, decimals) for value in values])


def same_decimals(rows: Sequence[Row], keys: dict[str, str], scale: Sequence[str] = ()) -> list[Column]:
    """Return columns, given as {key: header}, with the decimals that suit the `scale` columns, or all."""
    decimals = decimals_for(row[key] for row in rows for key in scale or keys)
    return [Column(header, [number_text(row[key], decimals) for row in rows]) for key, header in keys.items()]


def means_column(header: str, rows: Sequence[Row], key: str) -> Column:
    """Return a column of means, with digits enough to tell them apart however large their offset."""
    values = [row[key] for row in rows if row[key] is not None]
    decimals = decimals_for([max(values) - min(values) or max(values)]) if values else 0
    return Column(header, [number_text(row[key], decimals) for row in rows])


def counts(header: str, rows: Sequence[Row], key: str) -> Column:
    """Return a column of whole numbers. An average among them gets two decimals."""
    values = [row[key] for row in rows]
    return Column(
        header, [UNDEFINED if v is None else str(v) if isinstance(v, int) else f"{v:.2f}" for v in values]
    )


def words(header: str, rows: Sequence[Row], key: str) -> Column:
    """Return a column of texts."""
    return Column(header, ["" if row[key] is None else str(row[key]) for row in rows], numeric=False)


def flags(header: str, rows: Sequence[Row], key: str, yes: str, no: str = "") -> Column:
    """Return a column that shows `yes` where a row's value is true, and `no` elsewhere."""
    return Column(header, [yes if row[key] else no for row in rows], numeric=False)


def grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[object, ...], list[Row]]:
    """Return the rows in groups, by their values under `keys`."""
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def excerpt(rows: Sequence[Row], most: int, table: str) -> tuple[Sequence[Row], list[str]]:
    """Return the first rows of a long table, and a line that says where the rest are."""
    if len(rows) <= most:
        return rows, []
    return rows[:most], [f"These are the first {most} of {len(rows):,} rows; --table {table} gives them all."]
