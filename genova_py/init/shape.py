"""Whether a table is long or wide, and so which columns hold scores and which might hold labels."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from genova_py.errors import GenovaError, listing, shorten
from genova_py.init.draft import Draft, Grid, Labels
from genova_py.init.vocabulary import role
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.layouts import patterns, refusals
from genova_py.inputs.data.scores import is_numeric, read_scores
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data

_MOST_LEADING = 6  # columns of labels that are looked for where no header names them


@dataclass(frozen=True)
class Shape:
    """Whether a table is wide, its columns of scores, and the other columns that are still open."""

    wide: bool
    scores: list[Column]
    others: list[Column]


def is_measure(column: Column) -> bool:
    """Return whether a column holds fractions or negative numbers, and is not headed like a facet."""
    values = column.coded.values[:500]
    return not role(column.name) and any(re.fullmatch(r"\s*(\d*[.,]\d*[1-9]\d*|-\d.*)\s*", v) for v in values)


def find_shape(table: Table, columns: Sequence[Column], options: Data, draft: Draft) -> Shape:
    """Return a table's shape, from the columns that the user has not set aside."""
    scores, is_wide = _stated(table, columns, options) or _inferred(table, columns, options, draft)
    chosen = set(scores)
    return Shape(is_wide, scores, [c for c in columns if c not in chosen and c not in draft.left_out])


def _stated(table: Table, columns: Sequence[Column], options: Data) -> tuple[list[Column], bool] | None:
    if options.score:
        return [table.column(options.score)], False
    if options.scores:
        return [table.column(name) for name in options.scores], True
    if options.pattern:
        return patterns.read_headers(table, options.pattern, columns, listed=False)[0], True
    return None


def _inferred(
    table: Table, columns: Sequence[Column], options: Data, draft: Draft
) -> tuple[list[Column], bool]:
    numeric = [column for column in columns if is_numeric(column)]
    named = [column for column in columns if headers.names_scores(column)]
    named = [column for column in named if column in numeric] or named
    family = headers.numbered_family(numeric)
    one_each = bool(family) and (columns[0] in family or _distinct(table, columns[:1]) > 0.9 * table.rows)
    if named and options.layout != "wide" and (options.layout or not (one_each or len(family) > 2)):
        return [_one_of(table, [c for c in named if c.name.lower() == "score"] or _strongest(named))], False
    leading = _leading_labels(table, columns, family)
    free = [c for c in numeric if c not in leading and not role(c.name) and not headers.names_identifier(c)]
    free = [c for c in free if not headers.names_attribute(c)] or [c for c in free if c.name.lower() == "age"]
    if not free:
        raise GenovaError(
            "no column looks like scores",
            "Name it with --score. Scores must be numbers, or TRUE and FALSE: code words as numbers first.",
            table.header,
        )
    if options.layout == "long" or len(free) == 1:
        return [_one_of(table, free)], False
    while len(free) > 2 and (
        doubtful := refusals.odd_columns(table, free)
        or refusals.misfits(free, read_scores(table, free, options))
    ):
        draft.left_out |= doubtful
        free = [column for column in free if column not in doubtful]
    if len(free) == 2 and refusals.misfits(free, read_scores(table, free, options)):
        _one_of(table, free)
    if not free:
        raise GenovaError(
            "no column looks like scores", "List those that are under data.scores.", table.header
        )
    if len(free) > 1 and not family:
        draft.on_data.append(
            "The columns of scores are taken to be on one scale. If they are different measures, or the "
            "table has one score to a row, run genova init again with --score COLUMN."
        )
    # A column of a numbered family is a score whatever it holds, so that the reader names the words in it.
    stems = set(map(_stem, free))
    kin = set(free) | {column for column in headers.numbered_family(columns) if _stem(column) in stems}
    return [c for c in columns if c in kin and c not in draft.left_out], len(free) > 1


def _stem(column: Column) -> str:
    return headers.stem(column.name).lower()


def _strongest(named: Sequence[Column]) -> Sequence[Column]:
    return [column for column in named if column.name.lower() != "grade"] or named


def _one_of(table: Table, columns: Sequence[Column]) -> Column:
    if len(columns) > 1:
        raise GenovaError(
            f"the scores could be in any of {listing((shorten(c.name) for c in columns), 'or')}",
            f"Name their column, as in --score {shorten(columns[-1].name)}.",
            table.header,
        )
    return columns[0]


def _distinct(table: Table, columns: Sequence[Column]) -> int:
    return Grid(table.rows).count(Labels("", *column.coded) for column in columns)


def _leading_labels(table: Table, columns: Sequence[Column], family: Sequence[Column]) -> Sequence[Column]:
    """The first columns, if they tell the rows apart as only labels laid out by design would."""
    for start in (1, 0):  # a running number may stand in front of the labels
        if start and not (len(columns) > 3 and _distinct(table, columns[:1]) == table.rows):
            continue
        for stop in range(start + 1, min(len(columns), start + _MOST_LEADING + 1)):
            run = columns[start:stop]
            if run[-1] in family or is_measure(run[-1]):
                break
            if _distinct(table, run) == table.rows:
                if _is_designed(table, run, columns[stop:]) and not (start and len(run) == 1):
                    return columns[:stop]
                break
    return []


def _is_designed(table: Table, run: Sequence[Column], rest: Sequence[Column]) -> bool:
    """`run` tells the rows apart. Scores do that too, but neither in order nor with every combination."""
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
