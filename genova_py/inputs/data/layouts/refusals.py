"""Refuses the rows and columns of a wide table that look like no scores, short of proof."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError, shorten
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.layouts.layout import Layout
from genova_py.inputs.data.scores import is_numeric
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Data


def odd_columns(table: Table, left: Sequence[Column]) -> dict[Column, str]:
    """The columns that may hold something other than scores, each with the reason."""
    columns = [column for column in left if not column.blank()]
    family, any_named = headers.numbered_family(columns), any(column.named for column in columns)
    related, found = set(family), {}
    for column in columns:
        if headers.names_summary(column.name):
            found[column] = "looks like a summary of the other columns"
        elif any_named and not column.named:
            found[column] = "has no header, so it could hold identifiers or scores"
        elif headers.names_identifier(column) or _numbers_rows(table, column, column in related):
            found[column] = "looks like identifiers, not scores"
        elif headers.names_attribute(column):
            found[column] = "looks like a fact about the row, not a score"
        elif (
            column not in related
            and 2 * len(family) > len(columns)
            and "{}" not in headers.stem(column.name)
            and is_numeric(column)
        ):
            found[column] = (
                f"is named unlike {shorten(family[0].name)} and the rest, so it may not hold scores"
            )
    return found


def _numbers_rows(table: Table, column: Column, related: bool) -> bool:
    """The more a column is named and placed like scores, the longer it must count to be doubted."""
    if column is table.columns[0] and not related and table.rows > 4 and headers.counts_rows(column):
        return True
    return headers.numbers_rows(column) and (not related or headers.counts_rows(column))


def summary_row(scores: Array) -> tuple[int, str] | None:
    """Return one of the last rows that is the sum or the mean of those above it, and which of the two."""
    for row in range(max(5, len(scores) - 4), len(scores)):
        own, above = scores[row, :50].astype(float), scores[:row, :50]
        # An ordinary row may hit the means by chance, but then with scores that occur above it.
        if (above[:2000] == own).any(axis=0)[~np.isnan(own)].all():
            continue
        sums, means, spread = _column_statistics(above)
        telling = (spread > 0) & ~np.isnan(own)
        for word, summary in (("sum", sums), ("mean", means)):
            close = np.abs(own - summary) <= np.minimum(0.1 * spread, 0.0501)
            exact = np.isclose(own, summary, rtol=1e-5, atol=0.0)[telling].all()
            if telling.sum() > (1 if exact else 4) and close[telling].all():
                novel = ~(above == own).any(axis=0)
                if 2 * novel[telling].sum() > telling.sum():
                    return row, word
    return None


def _column_statistics(scores: Array) -> tuple[Array, Array, Array]:
    """Return each column's sum, mean and standard deviation, leaving out missing scores."""
    origin, totals = (
        np.nan_to_num(np.fmin.reduce(scores, axis=0)).astype(float),
        np.zeros((3, scores.shape[1])),
    )
    for start in range(0, len(scores), 4096):
        block = scores[start : start + 4096] - origin
        values = np.fmax(block, 0.0)  # which makes a missing score 0
        totals += [(block >= 0).sum(axis=0), values.sum(axis=0), np.einsum("ij,ij->j", values, values)]
    above, squares = totals[1:] / np.maximum(totals[0], 1)
    return totals[1] + totals[0] * origin, origin + above, np.sqrt(np.maximum(squares - above**2, 0.0))


def misfits(columns: Sequence[Column], scores: Array) -> dict[Column, str]:
    """Return the columns whose numbers are unlike scores, each with the reason."""
    return _summaries(columns, scores) or _off_scale(columns, scores)


def _off_scale(columns: Sequence[Column], scores: Array) -> dict[Column, str]:
    """A column outside any numbered family that lies wholly and far above the others, as ids and years do."""
    lows, highs = np.fmin.reduce(scores, axis=0), np.fmax.reduce(scores, axis=0)
    if len(scores) < 5 or np.count_nonzero(~np.isnan(highs)) < 2:
        return {}
    k = int(np.nanargmax(highs))
    low, high = np.nanmin(np.delete(lows, k)), np.nanmax(np.delete(highs, k))
    if columns[k] in headers.numbered_family(columns) or not lows[k] - high > 3 * (high - low) > 0:
        return {}
    return {columns[k]: f"runs from {lows[k]:g} to {highs[k]:g}, and the others from {low:g} to {high:g}"}


def _summaries(columns: Sequence[Column], scores: Array) -> dict[Column, str]:
    """A first or last column that is the sum or the mean of the others, whatever it is called."""
    head = scores[:2000].astype(float)
    complete = head[(np.abs(head) < 1e100).all(axis=1)]
    if len(columns) < 3 or len(complete) < 5:
        return {}
    for k in (len(columns) - 1, 0):
        own, others = complete[:, k], np.delete(complete, k, axis=1)
        for word, summary in (("sum", others.sum(axis=1)), ("mean", others.mean(axis=1))):
            if (np.ptp(others, axis=1) > 0).sum() >= 5 and np.abs(own - summary).max() < 0.01 * summary.std():
                return {columns[k]: f"is the {word} of the other columns"}
    return {}


def refuse(table: Table, doubtful: Mapping[Column, str], row_facet: str = "") -> None:
    """Raise an error for the first of the doubtful columns, if there is one."""
    for column, cause in doubtful.items():
        name = shorten(column.name)
        remedy = (
            f"To leave it out, set data.ignore: [{name}]. If it does hold scores, list all that do under "
            "data.scores."
        )
        if row_facet and column is table.columns[0]:
            remedy += f" If it names the rows, set facets: {{{row_facet}: {name}}}."
        called = f'the column "{name}"' if column.named else f'"{name}"'
        raise GenovaError(f"{called} {cause}", remedy, table.heading(column))


def refuse_misfits(table: Table, layout: Layout, scores: Array, options: Data, row_facet: str) -> None:
    """Raise an error for the first column, or else the first row, that is named or valued unlike scores."""
    kept = set(map(fold, options.keep))
    if not options.scores and options.pattern is None:
        odd = odd_columns(table, layout.scores) if layout.unstated else {}
        refuse(table, {c: cause for c, cause in odd.items() if fold(c.name) not in kept}, row_facet)
        odd = misfits(layout.scores, scores)
        refuse(table, {c: cause for c, cause in odd.items() if fold(c.name) not in kept})
    if options.labels != "exact" and (found := summary_row(scores)):
        labels = [column.text(found[0]).strip() for column in layout.down.values()]
        if kept.isdisjoint(map(fold, labels)):
            remedy = f"To leave it out, set data.ignore: [{shorten(labels[0])}]." if labels else "Delete it."
            raise GenovaError(
                f"this row is the {found[1]} of the rows above it",
                f"{remedy} If it is a level like the others, set data.labels: exact.",
                table.place(found[0], table.columns[0]),
            )
