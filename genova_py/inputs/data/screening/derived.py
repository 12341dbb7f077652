"""Finds columns that are computed from other columns: totals, means, percentages and grades."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from genova_py.inputs.data.screening.evidence import (
    STRONG,
    Hit,
    mean_of_present,
    quantiles,
    rounding_unit,
    spread,
    standardised,
)
from genova_py.model.design.expectation import Array

_FEWEST_ROWS = 5
_MOST_FOR_BLOCKS = 80  # with more columns, a summary is looked for only at either end, and of all the rest
_ENDS = 4
_LEAST_CORRELATION = 0.6
_TRIED = 6


class _Run(NamedTuple):
    """Neighbouring columns, and the correlation of a column with the sum of the others among them."""

    fit: float
    column: int
    start: int
    stop: int


def derived_columns(values: Array) -> list[Hit]:
    """Return the columns that are functions of others."""
    found: list[Hit] = []
    left = np.flatnonzero(spread(values) > 0).tolist()
    while len(left) > 2 and len(values) >= _FEWEST_ROWS:
        hits = [hit for hit in _search(values[:, left]) if hit.chance < STRONG]
        if not hits:
            break
        # The surest goes first, and the rest are tried again without it: two may be functions of each other.
        hit = min(hits, key=lambda hit: (hit.sign not in ("sum", "mean"), hit.chance, -hit.position))
        found.append(Hit(left[hit.position], hit.sign, hit.chance, tuple(left[k] for k in hit.basis)))
        del left[hit.position]
    return sorted(found)


def _search(values: Array) -> Iterator[Hit]:
    """Yield the best account of each column that follows some block of the others closely."""
    centred = np.nan_to_num(values - mean_of_present(values, 0))
    count = values.shape[1]
    blocks = _closest(values, _likely_blocks(centred)) if count <= _MOST_FOR_BLOCKS else _ends(centred)
    for column, block in blocks:
        if hit := _explain(values, column, block):
            yield hit
    if count <= _MOST_FOR_BLOCKS:
        yield from _weighted_sums(values)


def _closest(values: Array, runs: Iterable[_Run]) -> Iterator[tuple[int, list[int]]]:
    """Yield the few columns that follow their runs best, each with the run's other columns.

    A grade cannot follow as closely as a total does, so the columns with the fewest values compete apart.
    """
    distinct = (np.diff(np.sort(values, axis=0), axis=0) > 0).sum(axis=0)
    ranked = sorted(runs, reverse=True)
    coarse = [run for run in ranked[_TRIED:] if distinct[run.column] < 0.7 * distinct.mean()]
    for run in [*ranked[:_TRIED], *coarse[: _TRIED // 2]]:
        yield run.column, [k for k in range(run.start, run.stop) if k != run.column]


def _likely_blocks(centred: Array) -> Iterator[_Run]:
    """Yield each column with the run of all columns, and with the run whose sum it follows best.

    The sums of products of every run come from cumulative sums of one matrix, so no run is added up.
    """
    products = centred.T @ centred
    count = len(products)
    cumulative = np.zeros((count + 1, count + 1))
    cumulative[1:, 1:] = products.cumsum(axis=0).cumsum(axis=1)
    squares = cumulative.diagonal()[:, None] + cumulative.diagonal() - 2 * cumulative
    start, stop = np.triu_indices(count + 1, 2)
    squares = squares[start, stop]
    for column in range(count):
        along = np.concatenate([[0.0], products[column].cumsum()])
        own, inside = products[column, column], (start <= column) & (column < stop)
        cross = along[stop] - along[start] - inside * own
        rest = squares - inside * (2 * cross + own)
        usable = (stop - start - inside > 1) & (rest > 1e-9 * own)
        fit = np.abs(cross) / np.sqrt(np.where(usable, rest * own, np.inf))
        for run in dict.fromkeys([int(fit.argmax()), count - 2]):  # the second is the run of all columns
            if fit[run] > _LEAST_CORRELATION:
                yield _Run(float(fit[run]), column, int(start[run]), int(stop[run]))


def _ends(centred: Array) -> Iterator[tuple[int, list[int]]]:
    """Yield the outer columns, each with the columns on its inner side, if it follows their sum closely."""
    count = centred.shape[1]
    total = centred.sum(axis=1)
    for size in range(1, _ENDS + 1):
        for outer in (range(size), range(count - size, count)):
            inner = total - centred[:, outer].sum(axis=1)
            for column in outer:
                own = centred[:, column]
                if (own @ inner) ** 2 > 0.9 * (own @ own) * (inner @ inner):
                    yield column, [k for k in range(count) if k not in outer]


def _explain(values: Array, column: int, block: list[int]) -> Hit | None:
    """Return how a column is computed from a block of others, if it is in every row."""
    own, parts = values[:, column], values[:, block]
    present = ~np.isnan(parts)
    rows = ~np.isnan(own) & present.all(axis=1)
    if 2 * rows.sum() < len(own):
        rows = ~np.isnan(own) & present.any(axis=1)
    own, parts = own[rows], parts[rows]
    if len(own) < _FEWEST_ROWS or own.min() == own.max():
        return None
    total, mean, unit = np.nansum(parts, axis=1), mean_of_present(parts, 1), rounding_unit(own)
    forms = [("sum", total), ("mean", mean)]
    if total.any() and len(own) > _FEWEST_ROWS:
        forms.append(("percentage", total * (own @ total) / (total @ total)))
    if len(block) > 2:
        forms.append(("median", quantiles(parts.T, 0.5)[0]))
    count = values.shape[1]
    tried = count if len(block) == count - 1 else count**3 / 2  # columns, and runs for each
    for sign, expected in forms:
        errors = own - expected
        rounded = np.abs(errors).max() <= (0.6 if sign == "percentage" else 0.5001) * unit
        cut = sign == "mean" and errors.max() <= 1e-4 * unit and errors.min() > -0.9999 * unit
        if rounded or cut:
            return Hit(column, sign, tried * _chance_of_agreeing(own, parts, unit), tuple(block))
    if _is_step_function(own, total):
        chance = tried * _chance_of_ordering(own, parts)
        return Hit(column, "grade", chance / 100 if _is_unlike(own, parts, total) else chance, tuple(block))
    return None


def _chance_of_agreeing(own: Array, parts: Array, unit: float) -> float:
    """Return the chance that one more column like the parts would agree with their mean in every row.

    It is given the noise of the steadiest part, on its own scale. Rows that hold its commonest value count
    for little, since a floor or a ceiling makes them agree.
    """
    count = parts.shape[1]
    centred = parts - mean_of_present(parts, 0)
    mean = mean_of_present(centred, 1)
    noise = np.nanmin(spread(centred - mean[:, None])) * count / (count - 1)
    noise *= own.std() / max(mean.std(), 1e-300)
    window = unit * (1 + 1 / count)  # a mean that lies halfway may be rounded either way
    each = math.erf(window / (2 * math.sqrt(2) * noise)) if noise > 0 else 1.0
    ties = np.unique(own, return_counts=True)[1]
    telling = min(len(own) - 1, 2 * (len(own) - int(ties.max())))
    return float(each ** (telling / 2 if len(ties) == 2 else telling))


def _is_step_function(own: Array, total: Array) -> bool:
    """Return whether a column only rises, or only falls, with a total, and is the same for equal totals."""
    order = np.argsort(total, kind="stable")
    steps = np.diff(own[order])
    tied = np.diff(total[order]) <= 1e-9 * np.abs(total).max()
    return bool(not steps[tied].any() and (steps.min() >= 0 or steps.max() <= 0))


def _is_unlike(own: Array, parts: Array, total: Array) -> bool:
    """Return whether a column falls as the total rises, or has far fewer values than the parts have."""
    falls = own[total.argmin()] > own[total.argmax()]
    return bool(falls or 2 * len(np.unique(own)) < len(np.unique(parts[~np.isnan(parts)])))


def _chance_of_ordering(own: Array, parts: Array) -> float:
    """Return the chance that one more column like the parts would never go against their total.

    The two halves of the parts are each cut into the column's own steps. A further column should differ
    from the total in about as many rows as the halves differ from each other.
    """
    steps, centred = np.sort(own), np.nan_to_num(parts - mean_of_present(parts, 0))
    tie_break = 1e-9 * centred.sum(axis=1)
    halves = (centred[:, k::2].sum(axis=1) + tie_break for k in (0, 1))
    first, second = (steps[np.argsort(np.argsort(half, kind="stable"))] for half in halves)
    return math.exp(-0.8 * np.count_nonzero(first != second))


def _weighted_sums(values: Array) -> Iterator[Hit]:
    """Yield the columns that a regression on the others fits to within their rounding."""
    complete = values[~np.isnan(values).any(axis=1)]
    rows, count = complete.shape
    if rows < count + 8:
        return
    scaled, deviations = standardised(complete), spread(complete)
    inverse = np.linalg.inv(scaled.T @ scaled / rows + 1e-10 * np.eye(count))
    unexplained = 1 / inverse.diagonal()
    for column in np.flatnonzero((unexplained < 0.02) & (deviations > 0)).tolist():
        weights = -inverse[column] * unexplained[column]
        own, unit = complete[:, column], rounding_unit(complete[:, column])
        errors = (scaled @ weights) * deviations[column]
        basis = [k for k in range(count) if k != column and abs(weights[k]) > 0.03]
        # A part is a function of its total too, but with weights of both signs and a smaller spread.
        is_total = (weights[basis] > 0).all() or deviations[column] > 1.5 * deviations[basis].max()
        if len(basis) > 1 and is_total and np.abs(errors).max() <= 0.7 * unit + 1e-6 * deviations[column]:
            free = rows - count
            chance = _chance_of_agreeing(own, complete[:, basis], 1.4 * unit) ** (free / rows)
            yield Hit(column, "weighted sum", count * chance, tuple(basis))
