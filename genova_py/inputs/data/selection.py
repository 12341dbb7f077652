"""Keeps only the rows of a table that `where` asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError, nearest, shorten
from genova_py.inputs.data import findings
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.labels import likeness, tidy
from genova_py.inputs.data.table import Table
from genova_py.model.design.expectation import Array


def select(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    """Return the rows that have one of the given values in each of the given columns.

    Values match without regard to case, and 1 matches 1.0.
    """
    kept = np.ones(table.rows, dtype=bool)
    for name, wanted in where.items():
        kept &= _matches(table, table.column(name, "Correct data.where."), wanted)
    rows = np.flatnonzero(kept)
    if not len(rows):
        raise GenovaError("no row meets all of data.where", "Remove one of its conditions.", table.header)
    selected = table.take(rows)
    selected.findings.append(findings.RowsSelected(len(rows), table.rows))
    return selected


def _matches(table: Table, column: Column, wanted: Sequence[str]) -> Array:
    table.use(column)
    codes, values = column.coded
    own = [likeness(tidy(value)) for value in values]
    sought = {likeness(tidy(text)): text for text in wanted}
    for absent in sought.keys() - set(own):
        choices = nearest(sought[absent], (shorten(value) for value in values[:500]), "values")
        cause = f'data.where asks for "{shorten(sought[absent])}", which is not under {shorten(column.name)}'
        raise GenovaError(cause, choices, table.heading(column))
    return np.asarray(np.array([text in sought for text in own])[codes])
