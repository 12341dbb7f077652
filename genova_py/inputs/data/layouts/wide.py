"""The wide layout: several scores to a row, whose levels come from the headers or from position."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.errors import GenovaError, at, listing, shorten
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.labels import sort_labels
from genova_py.inputs.data.layouts import patterns
from genova_py.inputs.data.layouts.layout import Layout, facet_column
from genova_py.inputs.data.scores import is_numeric
from genova_py.inputs.data.table import Table
from genova_py.model.design import Design
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Size, count_scores, lay_out, numbered
from genova_py.model.plan import Data, Model


def _is_unique(columns: Sequence[Column]) -> bool:
    rows = [
        row
        for row in zip(
            *(map(c.coded.values.__getitem__, c.coded.codes.tolist()) for c in columns), strict=True
        )
        if all(row)
    ]
    return 10 * len(set(rows)) > 9 * len(rows)  # a few repeats are faults of a wide table, to be named later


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
    columns = chosen or _unstated_scores(table, left, design.facets[by_row] if by_row is not None else "")
    if len(set(columns)) < len(columns) or set(columns) & set(down.values()):
        raise GenovaError(
            "data.scores names a column twice, or one that holds labels",
            "List each column of scores once.",
            options.place,
        )
    if options.order:
        return Layout("wide", down, columns, _by_position(table, model, options, len(columns)), by_row)
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            table.find(name)
    table.found.append(
        f"each of {len(columns):,} columns ({columns[0].name} to {columns[-1].name}) is a level of "
        f"{design.facets[lacking[0]]}"
    )
    return Layout(
        "wide", down, columns, {lacking[0]: sort_labels([column.name for column in columns])}, by_row
    )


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


def _unstated_scores(table: Table, left: Sequence[Column], row_facet: str) -> list[Column]:
    """All the columns that are left, unless one of them looks like something else."""
    if all(column.blank() for column in left):
        raise GenovaError(
            "no column is left for the scores", "Check the file, facets and data.ignore.", table.header
        )
    refuse(table, doubts(table, left), row_facet)
    return list(left)


def doubts(table: Table, left: Sequence[Column]) -> dict[Column, str]:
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
        own, above = scores[row, :50], np.ma.masked_invalid(scores[:row, :50])
        spread = above.std(axis=0).filled(0.0)
        telling = (spread > 0) & ~np.isnan(own)
        for word, summary in (("sum", above.sum(axis=0)), ("mean", above.mean(axis=0))):
            close = np.abs(own - summary.filled(0.0)) <= np.minimum(0.1 * spread, 0.0501)
            # An ordinary row may hit the means by chance, but then with scores that occur above it.
            novel = ~(scores[:row, :50] == own).any(axis=0)
            exact = np.isclose(own, summary.filled(0.0), rtol=1e-5, atol=0.0)[telling].all()
            enough = telling.sum() > (1 if exact else 4)
            if enough and close[telling].all() and 2 * novel[telling].sum() > telling.sum():
                return row, word
    return None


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
    head = scores[:2000]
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
