"""Tables that are neither plainly long nor wide, made so with the help of the design's names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from genova_py.inputs.data.columns import Coded, TextColumn, encode
from genova_py.inputs.data.joining import Part, join
from genova_py.inputs.data.sources.findings import ExportTidied
from genova_py.inputs.data.table import HeaderLevels, Table
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data, Model


def reshape(table: Table, model: Model, by: Sequence[str], options: Data) -> tuple[Table, Data]:
    """Return a table that is long or wide, and the options for it.

    The design's names settle what the source leaves open: which of a data frame's levels of headers are
    facets, what its unnamed index is, and which column names the rows of a survey's or gradebook's export.
    """
    facets = [facet.column or name for facet, name in zip(model.facets, model.design.facets, strict=True)]
    if options.layout == "pairs":  # the table was given a row for each pair when it was opened
        return table, replace(options, layout=None)
    is_wide = options.layout == "wide" or options.scores or options.pattern or options.order
    if table.header_levels and not is_wide:
        table = _from_header_levels(table, table.header_levels, facets, by, options)
    if table.unnamed_index and not is_wide:
        # A facet that is nested in all the others needs no column.
        design = model.design
        needed = [
            name for f, name in enumerate(facets) if design.main(f) != design.residual or table.find(name)
        ]
        _name_index(table, needed, by, options)
    named = [column for column in map(table.find, facets) if column]
    if table.key and named and table.key not in named:  # the design names an export's rows in its own way
        columns = [column for column in table.columns if column is not table.key]
        table = replace(table, columns=columns, aside=[*table.aside, table.key], key=None)
    is_export = any(isinstance(finding, ExportTidied) for finding in table.findings)
    if is_export and not (named or options.layout or options.score):
        options = replace(options, layout="wide")
    return table, options


def _from_header_levels(
    table: Table, levels: HeaderLevels, wanted: Sequence[str], by: Sequence[str], options: Data
) -> Table:
    """Return a frame with several levels of headers as a long table, if the design names those levels.

    One level may be left over. It names the columns of the long table, as after pandas' `stack`.
    """
    facets = [k for k, name in enumerate(levels.names) if fold(name) in map(fold, [*wanted, *by])]
    others = [k for k in range(len(levels.names)) if k not in facets]
    cells = {column: header for column, header in levels.headers.items() if all(header[k] for k in facets)}
    combinations = list(dict.fromkeys(tuple(header[k] for k in facets) for header in cells.values()))
    measures: dict[str, dict[tuple[str, ...], Part]] = {}
    for column, header in cells.items():
        name = "_".join(header[k] for k in others) or "score"
        measures.setdefault(name, {})[tuple(header[k] for k in facets)] = Part(column)
    if not facets or len(others) > 1 or len(cells) != len(measures) * len(combinations):
        return table
    lacking = [name for name in [*wanted, *by] if not table.find(name)]
    if len(lacking) == 1 and len(measures) > 1 and not (options.score or "score" in map(fold, measures)):
        return table  # each column is a level of the one facet
    long = table.take(np.tile(np.arange(table.rows), len(combinations)))
    long.columns = [new for old, new in zip(table.columns, long.columns, strict=True) if old not in cells]
    if not long.columns:  # the index is unnamed numbers
        long.columns = [
            TextColumn(encode(map(str, np.tile(np.arange(table.rows), len(combinations))))).called("", 1)
        ]
    if len(long.columns) == 1 and not long.columns[0].named:
        long.unnamed_index = long.columns[0]
    for k, labels in zip(facets, zip(*combinations, strict=True), strict=True):
        codes, texts = encode(labels)
        long.columns.append(TextColumn(Coded(np.repeat(codes, table.rows), texts)).called(levels.names[k], 1))
    for name, parts in measures.items():
        long.columns.append(join([parts[one] for one in combinations], options.decimal).called(name, 1))
    return long


def _name_index(table: Table, facets: Sequence[str], by: Sequence[str], options: Data) -> None:
    """Call a long frame's unnamed index after the one facet that has no column."""
    index = table.unnamed_index
    lacking = [name for name in facets if not table.find(name)]
    named = {index, *map(table.find, [*facets, *by])}
    left = [column for column in table.columns if column not in named]
    if index and len(lacking) == 1 and (options.score or table.find("score") or len(left) == 1):
        table.columns = [index.called(lacking[0], 1), *(c for c in table.columns if c is not index)]
        table.found.append(f"{lacking[0]} is the frame's index")
