"""Puts one fault into a sound table. Its names are made-up words, so only the values can give it away."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from benchmarks.screening.sheets import (
    RATINGS,
    File,
    Rng,
    Sheet,
    either,
    long,
    sheet,
    text,
    three_facets,
    wide,
    word,
)


def _with_rows(rng: Rng, one: Sheet, rows: list[np.ndarray], first: bool) -> File:
    file, names = wide(one), [word(rng).title() for _ in rows]
    place = 1 if first else len(file.rows)
    file.rows[place:place] = [[name, *map(text, row)] for name, row in zip(names, rows, strict=True)]
    file.names = names
    return file


def _summary_row(rng: Rng) -> File:
    one = sheet(rng)
    row = [np.nanmean, np.nansum, lambda x, axis: np.nanstd(x, axis, ddof=1)][rng.integers(3)](one.scores, 0)
    return _with_rows(rng, one, [row.round(rng.choice([1, 2, 6]))], rng.random() < 0.3)


def _order_statistics(rng: Rng) -> File:
    one = sheet(rng, RATINGS)
    rows = [statistic(one.scores, axis=0) for statistic in (np.nanmedian, np.nanmin, np.nanmax)]
    return _with_rows(rng, one, [rows[k] for k in rng.permutation(3)], rng.random() < 0.3)


def _points_possible(rng: Rng) -> File:
    one = sheet(rng, ["0 to 10", "0 to 20", "0 to 100"])
    return _with_rows(rng, one, [np.full(len(one.items), one.scale[1])], first=True)


def _with_column(rng: Rng, one: Sheet, values: np.ndarray, name: str = "") -> Sheet:
    place = rng.choice([0, len(one.items), len(one.items), rng.integers(len(one.items))])
    one.items.insert(place, name)
    one.scores = np.insert(one.scores, place, values, axis=1)
    return one


def _computed(make: Callable[[Rng, Sheet], np.ndarray], scales=RATINGS) -> Callable[[Rng], File]:
    def fault(rng: Rng) -> File:
        one, name = sheet(rng, scales), word(rng)
        one.scores[np.isnan(one.scores).all(axis=1), 0] = one.scale[0]
        return either(rng, _with_column(rng, one, make(rng, one), name), name)

    return fault


def _total(rng: Rng, one: Sheet) -> np.ndarray:
    total, most = np.nansum(one.scores, axis=1), one.scale[1] * len(one.items)
    return [total, np.nanmean(one.scores, axis=1).round(2), (100 * total / most).round(1)][rng.integers(3)]


def _part_total(rng: Rng, one: Sheet) -> np.ndarray:
    width = len(one.items)
    if rng.random() < 0.5:
        return (np.nan_to_num(one.scores) @ rng.choice([0.1, 0.2, 0.3], width)).round(2)
    return np.nansum(one.scores[:, : max(2, width // 2)], axis=1)


def _grade(rng: Rng, one: Sheet) -> np.ndarray:
    total = np.nansum(one.scores, axis=1)
    if rng.random() < 0.5:
        return np.floor(np.nanmean(one.scores, axis=1) + 0.5)
    return 1.0 + np.searchsorted(np.quantile(total, [0.15, 0.4, 0.65, 0.85]), total)


def _stranger(make: Callable[[Rng, int], np.ndarray]) -> Callable[[Rng], File]:
    def fault(rng: Rng) -> File:
        one, name = sheet(rng), word(rng)
        return wide(_with_column(rng, one, make(rng, len(one.persons)), name), name)

    return fault


def _identifier(rng: Rng, count: int) -> np.ndarray:
    numbers = rng.permutation(count * rng.choice([1, 2, 50]))[:count] + rng.choice([1, 1000])
    return np.sort(numbers) if rng.random() < 0.4 else numbers


def _bookkeeping(rng: Rng, count: int) -> np.ndarray:
    """A duration, an age, a constant, or the number of a class."""
    return [
        rng.lognormal(5.5, 0.5, count).round(),
        rng.integers(18, 66, count),
        np.full(count, rng.choice([1, 100, 2024])),
        np.sort(rng.integers(1, 5, count)),
    ][rng.integers(4)]


def _codes(rng: Rng) -> File:
    one = sheet(rng)
    choices = [[999], [-9], [-7, -8, -9], [997, 998, 999], [-99, 888], [555]]
    if one.scale[1] <= 20:
        choices += [[97, 98, 99], [66, 99], [77], [55]]
    if one.scale[1] <= 5:
        choices += [[9], [8, 9]]
    codes = choices[rng.integers(len(choices))]
    count = max(len(codes), round(one.scores.size * rng.uniform(0.005, 0.08)))
    one.scores.flat[rng.choice(one.scores.size, count, replace=False)] = np.resize(codes, count)
    return either(rng, one, *map(str, codes[-1:]))


def _reversed(rng: Rng) -> File:
    one = sheet(rng, ["0 to 3", "1 to 5", "1 to 7", "0 to 10", "0 to 100"])
    width = len(one.items)
    turned = rng.choice(width, rng.integers(1, (width + 1) // 2), replace=False)
    one.scores[:, turned] = one.scale[0] + one.scale[1] - one.scores[:, turned]
    return either(rng, one, *(one.items[k] for k in turned))


def _mistyped(rng: Rng) -> File:
    file = long(sheet(rng))
    column = int(rng.random() < 0.3)
    taken = {row[column] for row in file.rows}
    row = file.rows[rng.integers(1, len(file.rows))]
    label, k = row[column], rng.integers(1, len(row[column]))
    slips = [
        label[:k] + "-" + label[k:],
        label[:k] + " " + label[k:],
        label + "x",
        label[:k] + label[k + 1 :],
    ]
    row[column] = rng.choice([slip for slip in slips if slip not in taken])
    file.names = [row[column]]
    return file


def _raters_first(rng: Rng) -> File:
    """The design names the raters first, and so makes them the object."""
    one = sheet(rng)
    one.items, one.scores = one.items[:4], one.scores[:, :4]
    file, essay, rater = long(one), word(rng), word(rng)
    file.rows[0][:2] = essay, rater
    return File(file.rows, f"{rater} x {essay}", [f"object: {essay}"])


FAULTS: dict[str, Callable[[Rng], File]] = {
    "A row of means, sums or deviations": _summary_row,
    "Rows of medians, minima and maxima": _order_statistics,
    "A first row of points possible": _points_possible,
    "A total, mean or percentage": _computed(_total, ["0 or 1", *RATINGS]),
    "A subtotal or a weighted sum": _computed(_part_total),
    "A rounded mean or a grade": _computed(_grade),
    "A column of identifiers": _stranger(_identifier),
    "A duration, age, constant or class": _stranger(_bookkeeping),
    "Codes for missing scores": _codes,
    "Reverse-keyed items": _reversed,
    "A mistyped label": _mistyped,
    "Raters numbered afresh in each task": lambda rng: three_facets(rng, nested=True),
    "Raters taken for the object": _raters_first,
}
