"""Settles which columns hold the scores, where the values show more candidates than the headers do."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from genova_py.errors import GenovaError
from genova_py.init.draft import Draft, Grid, Labels, NeedsEditing
from genova_py.init.scales import Worded, two_words
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.roles import role
from genova_py.inputs.data.scores import read_scores
from genova_py.inputs.data.screening.derived import derived_columns
from genova_py.inputs.data.screening.evidence import (
    CONCLUSIVE,
    correlations,
    evenly,
    fisher_z,
    quantiles,
    standardised,
)
from genova_py.inputs.data.screening.verdicts import rows_in_use
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data
from genova_py.report.prose import guesses

_COST = re.compile(r"(?<![a-z])(ms|msec|secs?|seconds|time|latency|duration|elapsed|tokens|cost)(?![a-z])")


def _sample(table: Table, columns: Sequence[Column], options: Data) -> Array | None:
    """Return the numbers in some rows of these columns, or None if they cannot be read as scores."""
    try:
        scores = read_scores(replace(table, found=[], findings=[]), columns, options)
    except GenovaError:
        return None
    rows = np.flatnonzero(rows_in_use(table.columns[:2], scores, options))
    values = scores[rows[evenly(len(rows), 500)]].astype(float)
    return values if len(rows) and np.nanmax(np.abs(values), initial=0.0) < 1e60 else None


def siblings(table: Table, column: Column, others: Sequence[Column], options: Data) -> list[Column]:
    """Return those other columns that are on the scale of a column of scores, and correlate with it."""
    found = []
    for other in others:
        if other is column or (values := _sample(table, [column, other], options)) is None:
            continue
        low, high = quantiles(values, 0.1, 0.9)
        overlap = high.min() - low.max()
        scaled = standardised(values)
        fit = float(correlations(scaled[:, :1], scaled[:, 1:])[0])
        if overlap >= 0.4 * (high.max() - low.min()) and fit > 0.25 and fisher_z(fit, len(values)) > 2.6:
            found.append(other)
    return found


def on_other_scales(table: Table, columns: Sequence[Column], options: Data) -> bool:
    """Return whether one of a few columns spreads several times as widely as another."""
    if len(columns) > 3 or (values := _sample(table, columns, options)) is None:
        return False
    low, high = quantiles(values, 0.05, 0.95)
    return bool((high - low).max() > 5 * (high - low).min())


def computed(table: Table, columns: Sequence[Column], options: Data) -> list[Column]:
    """Return those of the columns that are conclusively computed from the others."""
    values = _sample(table, columns, options)
    with np.errstate(all="ignore"):
        hits = [] if values is None else derived_columns(values)
    return [columns[hit.position] for hit in hits if hit.chance < CONCLUSIVE]


def is_cost(table: Table, column: Column, options: Data) -> bool:
    """Return whether a column is named or distributed like a time or a count of tokens: large and skewed."""
    if _COST.search(column.name.lower()):
        return True
    if (values := _sample(table, [column], options)) is None:
        return False
    least, middle, most = (float(one[0]) for one in quantiles(values, 0, 0.5, 1))
    return least > 0 and middle > 100 and most - middle > 2 * (middle - least)


def outcome_in_words(
    table: Table, labels: Sequence[Column], others: Sequence[Column], worded: Worded | None
) -> Worded | None:
    """Return a column of words that changes from score to score, as a verdict does.

    `labels` are the columns that tell the rows apart.
    """
    grid, keys = Grid(table.rows), [Labels(column.name, *column.coded) for column in labels]
    for column in others if len(labels) > 1 else ():
        on_scale = worded._replace(columns=[column]) if worded and column in worded.columns else None
        if (found := on_scale or two_words(column)) and not role(column.name):
            own = Labels(column.name, *column.coded)
            if not any(grid.determine([key], own) for key in keys) and not headers.names_attribute(column):
                return found
    return None


def adopt(worded: Worded, draft: Draft) -> list[Column]:
    """Enter a scale's numbers in the draft, as a guess, and return its columns."""
    if not draft.decide(guesses.words_as_numbers(worded.numbers, worded.missing)):
        raise NeedsEditing(
            "the words among the scores need numbers",
            'Give them, as in --set "recode={disagree: 1, agree: 2}".',
        )
    draft.data["recode"] = worded.numbers
    if worded.missing:
        draft.extend("missing", worded.missing)
    return worded.columns
