"""Splits a source that holds several variables into one source for each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genova_py.errors import GenovaError, listing, shorten
from genova_py.inputs.data.columns import Column, NumberColumn
from genova_py.inputs.data.joint.reversals import with_own_reversals
from genova_py.inputs.data.labels import read_labels
from genova_py.inputs.data.layouts import choice, patterns
from genova_py.inputs.data.selection import select
from genova_py.inputs.data.sources import opening
from genova_py.inputs.data.table import Table
from genova_py.model.codes import numbered
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.model.observations import Observations
from genova_py.model.plan import Data, Model
from genova_py.model.variables import VARIABLE_FIELD, Variables
from genova_py.support import limits


class Split(NamedTuple):
    """One source for each variable, and `how` the variables were told apart.

    `side_by_side` says that each cell holds all the variables, so that every facet is linked. The levels of
    an `unlabelled` facet have nothing to be matched by.
    """

    sources: Mapping[str, Data]
    how: str
    side_by_side: bool
    unlabelled: FacetSet = NO_FACETS


def split(model: Model, options: Data, by: Sequence[str], variables: Variables) -> Split:
    """Return each variable's source: its column, its rows, its part of the headers, or its slice."""
    source = options.source
    if isinstance(source, JointScores):
        source = dict(zip(source.names, source.each, strict=True))
    if isinstance(source, Mapping) and all(isinstance(one, Observations) for one in source.values()):
        return Split({str(name): replace(options, source=one) for name, one in source.items()}, "", False)
    if isinstance(source, np.ndarray | list | tuple):
        return _by_axis(model, options, variables)
    if options.layout == "matrix":
        raise GenovaError(
            "the matrix layout holds one variable",
            "Give the file a header, with a column for each variable or a column that names the variable.",
            options.place,
        )
    table = opening.open_table(options)
    if options.where:
        table = select(table, options.where)
        needed = [
            *by,
            variables.column or "",
            *(facet.column or "" for facet in model.facets),
            *model.design.facets,
        ]
        spent = [table.column(name) for name in options.where if fold(name) not in map(fold, needed)]
        table, options = _without(table, spent), replace(options, where={})
    if variables.column is not None:
        return _by_rows(table, model, options, by, table.column(variables.column))
    if variables.scores:
        sources = with_own_reversals(_by_columns(table, options, variables))
        how = "a column for each variable"
    elif options.pattern is not None and VARIABLE_FIELD.search(options.pattern):
        sources = with_own_reversals(_by_headers(table, options, options.pattern), "")
        how = "variables named in the headers"
    else:
        raise GenovaError(
            "variables does not say where they are",
            "List their columns under variables.scores, name the column that names them under "
            "variables.column, or put {variable} in data.pattern.",
            variables.place,
        )
    return Split(_with_row_numbers(sources, model, by), how, bool(variables.scores))


def _by_axis(model: Model, options: Data, variables: Variables) -> Split:
    try:
        array: Array = np.ma.asarray(options.source)
    except ValueError:
        raise GenovaError("the array is ragged", "Give numbers, with NaN for a missing score.") from None
    names = [name.text for name in variables.names] or list(variables.scores)
    if array.ndim != len(model.facets) + 1 or len(names) not in (0, array.shape[-1]):
        raise GenovaError(
            f"the array has the shape {array.shape}, for {len(model.facets)} facets and "
            f"{len(names) or 'several'} variables",
            f"Give one axis for each of {listing(model.design.facets)}, and a last one for the variables.",
        )
    limits.VARIABLES.check(array.shape[-1])
    names = names or numbered(array.shape[-1])
    each = np.moveaxis(array, -1, 0).copy()  # so that a variable's scores lie together
    sources = {name: replace(options, source=own) for name, own in zip(names, each, strict=True)}
    return Split(with_own_reversals(sources), "variables on the last axis", True)


def _without(table: Table, columns: Sequence[Column]) -> Table:
    kept, aside = (
        [column for column in some if column not in columns] for some in (table.columns, table.aside)
    )
    return replace(table, columns=kept, aside=aside)


def _by_columns(table: Table, options: Data, variables: Variables) -> dict[str, Data]:
    columns = [table.column(name) for name in variables.scores]
    if len(set(columns)) < len(columns):
        raise GenovaError("variables.scores names a column twice", "List each once.", variables.place)
    if ignored := [one.name for one in columns if fold(one.name) in map(fold, options.ignore)]:
        raise GenovaError(
            f'"{shorten(ignored[0])}" is a variable, and is under data.ignore too',
            "Take it off one of the two lists.",
            variables.place,
        )
    return {
        own.name: replace(
            options, source=_without(table, [c for c in columns if c is not own]), score=own.name
        )
        for own in columns
    }


def _by_headers(table: Table, options: Data, pattern: str) -> dict[str, Data]:
    ignored = {fold(name) for name in options.ignore}
    candidates = [table.column(name) for name in options.scores] or [
        column for column in table.columns if fold(column.name) not in ignored
    ]
    columns, levels = patterns.read_headers(table, pattern, candidates, bool(options.scores))
    fields = [fold(field.strip()) for field in patterns.FIELD.findall(pattern)]
    codes, names = levels[fields.index("variable")]
    sources = {}
    for code in dict.fromkeys(codes.tolist()):
        own = [column for column, other in zip(columns, codes, strict=True) if other == code]
        source = replace(options, source=_without(table, [c for c in columns if c not in own]))
        if len(fields) > 1:
            filled = names[code].join(VARIABLE_FIELD.split(pattern))
            sources[names[code]] = replace(source, pattern=filled, scores=tuple(c.name for c in own))
        else:
            sources[names[code]] = replace(source, pattern=None, layout=None, scores=(), score=own[0].name)
    return sources


def _unlabelled(source: Data, model: Model, by: Sequence[str]) -> FacetSet:
    """Return the facets whose levels are only rows: of the table, or of a cell."""
    layout = choice.choose(opening.open_table(source), model, source, by)
    return model.design.residual - FacetSet([*layout.down, *layout.across])


def _with_row_numbers(sources: dict[str, Data], model: Model, by: Sequence[str]) -> dict[str, Data]:
    """Give each facet whose levels are only rows a column of row numbers, so that a row stays one level
    whichever of its scores are missing."""
    unlabelled = _unlabelled(next(iter(sources.values())), model, by)
    if not unlabelled:
        return sources
    tables = {name: opening.open_table(source) for name, source in sources.items()}
    rows = np.arange(1, next(iter(tables.values())).rows + 1)
    added = [NumberColumn(rows).called(model.design.facets[f], 0) for f in unlabelled]
    return {
        name: replace(sources[name], source=replace(table, columns=[*table.columns, *added]))
        for name, table in tables.items()
    }


def _by_rows(table: Table, model: Model, options: Data, by: Sequence[str], column: Column) -> Split:
    """Return the rows of each variable, in the order in which the variables first appear."""
    taken = [
        *(facet.column or name for name, facet in zip(model.design.facets, model.facets, strict=True)),
        *by,
    ]
    if column in map(table.find, [*taken, options.score or ""]):
        raise GenovaError(
            f'the column "{shorten(column.name)}" names the variables, and has another use too',
            "Leave it out of the design, by and data.score. The variables are no facet of the design.",
            table.header,
        )
    table.use(column)
    codes, names = read_labels(table, column, options, np.ones(table.rows, dtype=bool))
    limits.VARIABLES.check(len(names), table.heading(column))
    each = {name: rows for code, name in enumerate(names) if (rows := np.flatnonzero(codes == code)).size}
    # What `ignore` names among the variables is gone from each one's rows.
    labels = {fold(label.strip()) for label in column.coded.values}
    options = replace(options, ignore=tuple(name for name in options.ignore if fold(name) not in labels))
    others = _without(table, [column])
    sources = {
        name: replace(options, source=others.take(rows))
        for name, rows in sorted(each.items(), key=lambda item: item[1][0])
    }
    unlabelled = _unlabelled(next(iter(sources.values())), model, by) if sources else NO_FACETS
    return Split(
        with_own_reversals(sources, column.name), f'variables named in "{column.name}"', False, unlabelled
    )
