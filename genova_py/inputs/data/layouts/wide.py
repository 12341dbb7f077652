"""The wide layout: several scores to a row, whose levels come from the headers or from position."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from genova_py.errors import GenovaError, at, listing
from genova_py.inputs.data import findings, headers
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.labels import sort_labels
from genova_py.inputs.data.layouts import patterns
from genova_py.inputs.data.layouts.layout import Layout, facet_column
from genova_py.inputs.data.layouts.refusals import odd_columns, refuse
from genova_py.inputs.data.scores import MISSING, holds_scores, normalise
from genova_py.inputs.data.serial import MANY
from genova_py.inputs.data.table import Table
from genova_py.model.codes import combine, numbered, renumber
from genova_py.model.design import Design
from genova_py.model.observations import Size
from genova_py.model.plan import Data, Model
from genova_py.model.sequences import count_scores, lay_out


def _is_unique(columns: Sequence[Column]) -> bool:
    """Return whether the rows that have all these labels nearly all differ in them."""
    if not columns:
        return False
    coded = [column.coded for column in columns]
    labelled = np.ones(len(coded[0].codes), dtype=bool)
    for codes, values in coded:
        # Among very many labels, the one empty label cannot make a difference.
        if len(values) < 0.95 * len(codes) or len(values) < MANY:
            labelled &= np.array([bool(value) for value in values])[codes]
    keys = combine(
        [one.codes[labelled] for one in coded], [len(one.values) for one in coded], int(labelled.sum())
    )
    return 10 * len(renumber(*keys)[1]) > 9 * len(keys[0])  # a few repeats are faults, to be named later


def is_plain(
    table: Table,
    by: Sequence[str],
    down: Mapping[int, Column],
    left: Sequence[Column],
    lacking: Sequence[int],
) -> bool:
    """Whether a table with no stated layout is plainly wide."""
    if len(left) < 2 or any(map(headers.names_scores, left)):
        return False
    family = headers.numbered_family(left)
    if down:
        return _is_unique([*down.values(), *map(table.column, by)]) or (
            len(lacking) == 1 and len(family) == len(left)
        )
    if headers.identifies_rows(left[0]) or (not left[0].named and left[1].named):
        return len(left) > 2 and _is_unique([left[0], *map(table.column, by)])
    return len(family) >= max(2, len(left) - 2) or not any(column.named for column in left)


def layout(
    table: Table,
    model: Model,
    options: Data,
    down: Mapping[int, Column],
    left: Sequence[Column],
    lacking: Sequence[int],
) -> Layout:
    """Return a table's wide layout.

    `down` has the facets that have a column, `lacking` those that have none, and `left` the other columns.
    """
    design, down, left, lacking = model.design, dict(down), list(left), list(lacking)
    stated = options.pattern is not None or bool(options.order)
    chosen = [table.column(name) for name in options.scores]
    by_row = None
    if not down and len(lacking) > (not stated):
        row_facet = lacking.pop(0)
        if left and left[0] not in chosen and headers.identifies_rows(left[0]):
            down[row_facet] = left.pop(0)
            table.found.append(f'{design.facets[row_facet]} is the column "{down[row_facet].name}"')
        else:
            by_row = row_facet
            table.found.append(f"each row is a level of {design.facets[row_facet]}")
    if not stated and len(lacking) == 2:
        lacking = [
            f for f in lacking if design.main(f) != design.residual
        ]  # the rows in a cell are replicates
    if stated:
        for f in lacking:
            if design.main(f) != design.residual:
                facet_column(table, model, f)
    elif len(lacking) != 1:
        raise _needs_pattern(table, design, lacking, left)
    if options.pattern is not None:
        columns, levels = patterns.read_headers(table, options.pattern, chosen or left, bool(chosen))
        across = dict(zip(patterns.pattern_facets(design, options), levels, strict=True))
        return Layout("wide", down, columns, across, by_row)
    columns = chosen or _unstated_scores(table, left, options)
    if len(set(columns)) < len(columns) or set(columns) & set(down.values()):
        raise GenovaError(
            "data.scores names a column twice, or one that holds labels",
            "List each column of scores once.",
            options.place,
        )
    if options.order:
        if not chosen:
            refuse(table, odd_columns(table, columns), "" if by_row is None else design.facets[by_row])
        return Layout("wide", down, columns, _by_position(table, model, options, len(columns)), by_row)
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            table.find(name)
    across = {lacking[0]: sort_labels([column.name for column in columns])}
    return Layout("wide", down, columns, across, by_row, unstated=not chosen)


def _needs_pattern(
    table: Table, design: Design, lacking: Sequence[int], left: Sequence[Column]
) -> GenovaError:
    if not lacking:
        return GenovaError(
            "every facet has a column, so the table is long",
            "Set data.layout: long, and data.score.",
            table.header,
        )
    names = [design.facets[f] for f in lacking]
    example = next((headers.stem(c.name) for c in left if headers.stem(c.name).count("{}") == len(names)), "")
    example = (example or "_".join(["{}"] * len(names))).format(*(f"{{{name}}}" for name in names))
    return GenovaError(
        f"there are no columns for {listing(names)}",
        f'If the headers name their levels, say how, as in data.pattern: "{example}". If position does, give '
        f"data.order: [{', '.join(names)}], slowest first, and their sizes under facets.",
        table.header,
    )


def _unstated_scores(table: Table, left: Sequence[Column], options: Data) -> list[Column]:
    """Return the columns that are left, without those that plainly hold remarks, names or dates.

    Words may also be answers that have yet to be recoded. So they stay, and are refused later, if their
    column is named like the columns of numbers, or shares its few words with another.
    """
    if all(column.blank() for column in left):
        raise GenovaError(
            "no column is left for the scores", "Check the file, facets and data.ignore.", table.header
        )
    words = [column for column in left if not holds_scores(column, options)]
    numeric = [column for column in left if column not in words]
    if not words or sum(not column.blank() for column in numeric) < 2:
        return list(left)
    stems = {headers.stem(column.name) for column in numeric}
    few = [set(map(normalise, c.coded.values)) - MISSING for c in words if len(c.coded.values) < 10]
    shared = any(len(one & other) > 1 for one, other in combinations(few, 2))
    numbered_words = headers.numbered_family(words) and not headers.numbered_family(numeric)
    if shared or numbered_words or any(headers.stem(column.name) in stems for column in words):
        return list(left)
    table.findings.append(findings.ColumnsOfWords([column.name for column in words]))
    return numeric


def sizes_of(model: Model, order: Sequence[int], count: int) -> dict[int, Size]:
    """The facets' sizes. One that is not given follows from the count of values, if the rest are plain
    numbers."""
    sizes = {f: size for f in order if (size := model.facets[f].size) is not None}
    unknown = [f for f in order if f not in sizes]
    if len(unknown) == 1 and (
        unknown[0] == order[0] or all(isinstance(size, int) for size in sizes.values())
    ):
        sizes[unknown[0]] = 1
        sizes[unknown[0]] = max(1, round(count / count_scores(model.design, order, sizes)))
    elif unknown:
        names = [model.design.facets[f] for f in unknown]
        raise GenovaError(
            f"data.order needs the sizes of {listing(names)}",
            f"Give them under facets, as in {names[-1]}: 4.",
        )
    return sizes


def _by_position(table: Table, model: Model, options: Data, count: int) -> dict[int, Coded]:
    with at(options.place):
        sizes = sizes_of(model, options.order, count)
        if (wanted := count_scores(model.design, options.order, sizes)) != count:
            remedy = "Correct the sizes under facets, or list the columns of scores under data.scores."
            raise GenovaError(
                f"the sizes call for {wanted:,} columns of scores, and there are {count:,}",
                remedy,
                table.header,
            )
        positions = lay_out(model.design, options.order, sizes)
    return {f: Coded(codes, numbered(int(codes.max()) + 1)) for f, codes in positions.items()}
