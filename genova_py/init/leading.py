"""Finds the columns at the left of a table that hold labels, where no header says so."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from genova_py.init.draft import Grid, Labels
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.roles import role
from genova_py.inputs.data.scores import is_numeric
from genova_py.inputs.data.table import Table

_MOST_LEADING = 6


def is_measure(column: Column) -> bool:
    """Return whether a column holds fractions or negative numbers, and is not headed like a facet."""
    values = column.coded.values[:500]
    return not role(column.name) and any(re.fullmatch(r"\s*(\d*[.,]\d*[1-9]\d*|-\d.*)\s*", v) for v in values)


def count_distinct(table: Table, columns: Sequence[Column]) -> int:
    """Return how many different rows these columns have."""
    return Grid(table.rows).count(Labels("", *column.coded) for column in columns)


def leading_labels(table: Table, columns: Sequence[Column], family: Sequence[Column]) -> Sequence[Column]:
    """Return the first columns, if they tell the rows apart as only labels laid out by design would."""
    for start in (1, 0):  # a running number may stand in front of the labels
        if start and not (len(columns) > 3 and count_distinct(table, columns[:1]) == table.rows):
            continue
        for stop in range(start + 1, min(len(columns), start + _MOST_LEADING + 1)):
            run = columns[start:stop]
            if run[-1] in family or is_measure(run[-1]):
                break
            if count_distinct(table, run) == table.rows:
                if _is_designed(table, run, columns[stop:]) and not (start and len(run) == 1):
                    return columns[:stop]
                break
    return []


def _is_designed(table: Table, run: Sequence[Column], rest: Sequence[Column]) -> bool:
    """Return whether columns that tell the rows apart do so in order, or with most combinations."""
    if all(role(column.name) or not is_numeric(column) for column in run):
        return True
    if len(run) == 1:
        lengths = [max(map(len, column.coded.values)) for column in rest if is_numeric(column)]
        longer = min(map(len, run[0].coded.values)) > max(lengths, default=0) + 1
        return longer or headers.numbers_rows(run[0]) or (table.rows > 3 and headers.counts_rows(run[0]))
    levels = [len(column.coded.values) for column in run]
    codes = run[0].coded.codes
    in_runs = int((codes[1:] != codes[:-1]).sum()) + 1 == levels[0] <= table.rows / 2
    return table.rows > 5 and (table.rows >= 0.75 * math.prod(levels) or in_runs)
