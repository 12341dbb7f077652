"""Chooses between the long and the wide layout, and finds a long table's column of scores."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.errors import GenovaError, listing, shorten
from genova_py.inputs.data import findings, headers
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.layouts import patterns, wide
from genova_py.inputs.data.layouts.layout import Layout, facet_column
from genova_py.inputs.data.scores import is_numeric
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data, Model


def _if_wide(left: Sequence[Column]) -> str:
    """Advice for a table that has several columns of numbers, and was not taken for a wide one."""
    labels = [shorten(column.name) for column in left if not is_numeric(column)]
    if len(left) - len(labels) < 2:
        return ""
    if labels:
        return (
            f"\nIf the table is wide, the design must account for {listing(labels)}. genova init proposes "
            "one."
        )
    return "\nIf each row holds several scores, set data.layout: wide."


def choose(table: Table, model: Model, options: Data, by: Sequence[str]) -> Layout:
    """Return the table's layout: the one that `options` state, or else the one that its columns show."""
    design = model.design
    across = set(options.order) | set(patterns.pattern_facets(design, options))
    facets = [f for f in design.order if f not in across]
    down = {
        f: facet_column(table, model, f)
        for f in facets
        if model.facets[f].column or table.find(design.facets[f])
    }
    named = [*down.values(), *map(table.column, by)]
    if twice := [column for column in named if named.count(column) > 1]:
        raise GenovaError(
            f'the column "{shorten(twice[0].name)}" is used twice',
            "Give each facet, and by, a column of its own.",
            table.header,
        )
    ignored = _ignored(table, options, named)
    numbers = [c for c in headers.row_numbers(table, named) if c not in ignored]
    if numbers:
        table.found.append("a column of row numbers left out")
    selecting = [table.column(name) for name in options.where]
    left = [column for column in table.columns if column not in [*named, *ignored, *numbers, *selecting]]
    lacking = [f for f in facets if f not in down]
    asks_wide = bool(across or options.scores)
    if (options.layout == "long" and asks_wide) or (
        options.score and (asks_wide or options.layout == "wide")
    ):
        remedy = "The long layout takes score. The wide layout takes scores, pattern and order."
        raise GenovaError("these keys belong to different layouts", remedy, options.place)
    if asks_wide or options.layout == "wide":
        return wide.layout(table, model, options, down, left, lacking)
    if not options.layout and not options.score and lacking and wide.is_plain(table, by, down, left, lacking):
        return wide.layout(table, model, options, down, left, lacking)
    for f in lacking:
        # A facet nested in all the others needs no column: the rows in a cell are its levels.
        if design.main(f) != design.residual:
            facet_column(table, model, f, _if_wide(left))
        table.found.append(f"the rows in a cell are the levels of {design.facets[f]}")
    return Layout("long", down, [_score_column(table, options, named, left)])


def _ignored(table: Table, options: Data, named: Sequence[Column]) -> list[Column]:
    """The columns under `ignore`. Its other entries must be labels."""
    columns = [
        c for c in table.columns if fold(c.name) in {fold(" ".join(name.split())) for name in options.ignore}
    ]
    for name in options.ignore:
        if not any(fold(c.name) == fold(" ".join(name.split())) for c in columns):
            labels = (
                fold(value.strip())
                for column in [*named, *table.columns[:2]]
                for value in column.coded.values
            )
            if fold(name.strip()) not in labels:
                table.findings.append(findings.NothingToIgnore(name))
    return columns


def _score_column(table: Table, options: Data, named: Sequence[Column], left: Sequence[Column]) -> Column:
    column = table.column(options.score) if options.score else table.find("score")
    if column in named and options.score:
        raise GenovaError(
            f'the column "{shorten(options.score)}" cannot hold both labels and scores',
            "Correct data.score.",
            table.header,
        )
    if column is not None and column not in named:
        return column
    left = [column for column in left if not column.blank()] if len(left) > 1 else left
    left = [column for column in left if column.named] or left
    if len(left) == 1:
        return left[0]
    if not left:
        raise GenovaError("no column is left for the scores", "Add one, called score.", table.header)
    likely = [c for c in left if headers.names_scores(c)] or [c for c in left if is_numeric(c)] or left
    raise GenovaError(
        f"the scores could be in any of {listing((shorten(c.name) for c in left), 'or')}",
        f"Name their column, as in data.score: {shorten(likely[0].name)} (or --score).",
        table.header,
    )
