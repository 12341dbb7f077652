"""Finds rows that summarise the others, such as a class average or the points possible."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from genova_py.inputs.data.labels import is_summary
from genova_py.inputs.data.screening.evidence import (
    CONCLUSIVE,
    STRONG,
    Hit,
    evenly,
    is_multiple,
    quantiles,
)
from genova_py.inputs.data.screening.statistics import Statistics
from genova_py.model.design.expectation import Array

ALL_INSPECTED = 1000  # in a longer table, only the rows at its ends are suspected
EDGE = 8  # rows at either end

_MOST_COLUMNS = 40
_FEWEST_OTHERS = 4


def odd_labels(labels: Mapping[int, str]) -> set[int] | None:
    """Return the keys of the labels that are shaped unlike most, or None if most share no shape."""
    shapes: list[Callable[[str], object]] = [
        lambda label: re.sub(r"\d+", "0", label) if re.search(r"\d", label) else None,
        lambda label: bool(re.search(r"\d", label)) or None,
        lambda label: "@" in label or None,
        lambda label: "," in label or None,
    ]
    for shape in shapes:
        found = {key: shape(label) for key, label in labels.items()}
        usual, count = Counter(found.values()).most_common(1)[0]
        if usual is not None and count >= 0.6 * len(labels) and len(labels) - count <= 2 * EDGE:
            return {key for key, own in found.items() if own != usual}
    return None


@dataclass(frozen=True)
class _Marks:
    """The rows that stand out before any statistic is computed. `regular` says that the labels share a
    shape, which speaks for each row that has it."""

    odd_label: set[int]
    summary_name: set[int]
    odd_values: set[int]
    after_blank: set[int]
    regular: bool

    def weight(self, row: int) -> float:
        """Return the factor by which a row's label and place change the chance that it is sound."""
        label = 0.005 if row in self.odd_label | self.summary_name else 10.0 if self.regular else 1.0
        return label * (0.1 if row in self.after_blank else 1.0)


def summary_rows(
    table: Array,
    rows: Array,
    label: Callable[[int], str],
    after_blank: Collection[int] = (),
    ordered: bool = True,
) -> list[Hit]:
    """Return those of a matrix's `rows` that are a statistic of the others, or are plainly no scores.

    A row goes by its place in `rows`, here and in `label` and `after_blank`. Unless the rows are `ordered`
    as in the file, standing first or last counts for nothing.
    """
    count = len(rows)
    if count <= _FEWEST_OTHERS or table.shape[1] < 2:
        return []
    marks = _mark(table[:, :_MOST_COLUMNS], rows, label, after_blank)
    trials = [trial for trial in dict.fromkeys(_trials(marks, count, ordered)) if trial]
    if not trials:
        return []
    scores = table[rows, :_MOST_COLUMNS]
    best: list[Hit] = []
    for suspects in trials:
        if len(best) <= len(suspects) <= count - _FEWEST_OTHERS:
            best = max(best, _try(scores, suspects, marks), key=_merit)
    if not ordered:
        return [hit for hit in best if hit.sign != "ceiling"]
    found = [*best, *_subtotals(scores, marks, best)]
    return sorted([*found, *_strangers(marks, count, found)])


def _merit(hits: list[Hit]) -> tuple[int, float]:
    """The account that explains more rows is the better, and of two such the one less likely by chance."""
    return len(hits), -math.prod(hit.chance for hit in hits)


def _mark(table: Array, in_use: Array, label: Callable[[int], str], after_blank: Collection[int]) -> _Marks:
    count = len(in_use)
    rows = np.arange(count)
    if count > ALL_INSPECTED:
        rows = np.concatenate([rows[:EDGE], EDGE + evenly(count - 2 * EDGE, 200), rows[-EDGE:]])
    values = table[in_use[rows]].astype(float)
    low, high = quantiles(values, 0.2, 0.8)
    whole = is_multiple(values, 0.5)
    present = ~np.isnan(values)
    on_lattice = whole.sum(axis=0) >= 0.6 * present.sum(axis=0)
    reach = 3 * (high - low) + on_lattice
    unlike = (present & on_lattice & ~whole) | (values > high + reach) | (values < low - reach)
    scored = present.sum(axis=1)
    labels = {row: label(row).strip() for row in rows[scored > 0].tolist()}
    odd = odd_labels(labels) if labels else None
    blank = {row for row, text in labels.items() if not text}
    found: tuple[set[int], ...] = (
        (odd or set()) | (blank if len(blank) <= EDGE else set()),
        {row for row, text in labels.items() if is_summary(text)},
        set(rows[(2 * unlike.sum(axis=1) >= scored) & (unlike.sum(axis=1) > 1)].tolist()),
    )
    if count > ALL_INSPECTED:
        found = tuple({row for row in some if min(row, count - 1 - row) < EDGE} for some in found)
    return _Marks(found[0], found[1], found[2], set(after_blank), odd is not None)


def _trials(marks: _Marks, count: int, ordered: bool) -> Iterator[frozenset[int]]:
    """Yield the sets of rows that might be the summaries, since each set leaves other rows to summarise."""
    marked = frozenset(marks.odd_label | marks.summary_name | marks.odd_values)
    yield from (marked, frozenset(marks.odd_label), frozenset(marks.odd_values))
    if len(marked) <= EDGE:
        yield from (frozenset([row]) for row in sorted(marked))
    if ordered and count <= ALL_INSPECTED:
        for size in range(1, 2 if marks.regular and not marked else EDGE + 1):
            for block in (frozenset(range(size)), frozenset(range(count - size, count))):
                yield from (block, block | marked)


def _try(scores: Array, suspects: frozenset[int], marks: _Marks) -> list[Hit]:
    """Return the suspects that are statistics of the rows outside them, if the evidence is strong."""
    body = Statistics(np.delete(scores, sorted(suspects), axis=0).astype(float))
    hits = []
    for row in sorted(suspects):
        marked = row in marks.odd_label | marks.summary_name | marks.odd_values
        if match := body.match(scores[row].astype(float), first=row <= 1):
            sign, chance = match
            hits.append(Hit(row, sign, _weighed(chance, row, marks)))
        elif not marked:
            return []
    # Rows of several statistics bear each other out, but not a row that is labelled like the rest.
    if len({hit.sign for hit in hits}) == len(hits) > 1:
        joint = max(math.prod(min(hit.chance, 1.0) for hit in hits), 2 * CONCLUSIVE)
        if min(hit.chance for hit in hits) < STRONG or (len(hits) > 2 and joint < 50 * STRONG):
            joint = min(joint, STRONG / 2)
        hits = [
            hit if marks.weight(hit.position) > 1 else hit._replace(chance=min(hit.chance, joint))
            for hit in hits
        ]
    strong = [hit for hit in hits if hit.chance < STRONG]
    return strong if len(strong) == len(hits) else []


def _weighed(chance: float, row: int, marks: _Marks) -> float:
    """Return the chance given the row's marks. A conclusion needs both a mark and telling values."""
    weighed = chance * marks.weight(row)
    conclusive = chance < STRONG and (marks.weight(row) < 1 or row in marks.odd_values)
    return weighed if conclusive else max(weighed, 2 * CONCLUSIVE)


def _subtotals(scores: Array, marks: _Marks, found: list[Hit]) -> Iterator[Hit]:
    """Yield the marked rows that are the mean or the sum of the rows since the last marked one."""
    marked = sorted(marks.odd_label | marks.summary_name | marks.odd_values)
    known = {hit.position for hit in found}
    for before, row in zip([-1, *marked], marked[: 5 * EDGE], strict=False):
        if row not in known and row - before > 3 and len(scores) <= ALL_INSPECTED:
            match = Statistics(scores[before + 1 : row].astype(float)).match(scores[row].astype(float), False)
            if match and match[0] in ("mean", "sum") and _weighed(match[1], row, marks) < STRONG:
                yield Hit(row, "subtotal", _weighed(match[1], row, marks))


def _strangers(marks: _Marks, count: int, found: list[Hit]) -> Iterator[Hit]:
    """Yield the rows at either end whose values and labels are both unlike the others'."""
    known = {hit.position for hit in found}
    for row in marks.odd_values - known:
        at_end = min(row, count - 1 - row) <= len(marks.odd_values | known) - 1
        beside_summary = not marks.regular and bool({row - 1, row + 1} & known)
        if at_end and (row in marks.odd_label or beside_summary):
            yield Hit(row, "unlike", STRONG / 2)
