"""The wide layout: several scores to a row, whose levels come from the headers or from position."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from genova_py.data import headers
from genova_py.data.columns import Coded, Column
from genova_py.data.labels import SUMMARY, sort_labels
from genova_py.data.layout import Layout, facet_column
from genova_py.data.scores import is_numeric
from genova_py.data.table import Table
from genova_py.design import Design
from genova_py.design.algebra import fold
from genova_py.design.expectation import Array
from genova_py.errors import GenovaError, at, listing, shorten
from genova_py.observations import Size, count_scores, lay_out, numbered
from genova_py.plan import Data, Plan

_FIELD = re.compile(r"\{([^{}]*)\}")


def pattern_facets(design: Design, options: Data) -> list[int]:
    with at(options.place):
        facets = [design.facet(name) for name in _FIELD.findall(options.pattern or "")]
        if options.pattern is not None and (
            not facets or len(set(facets)) < len(facets) or "}{" in options.pattern or options.order
        ):
            raise GenovaError(
                f'the pattern "{shorten(options.pattern)}" cannot be used',
                'Name each facet once, with some text between them, as in "T{t}_R{r}". Give pattern or '
                "order, not both.",
            )
    return facets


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
    table: Table, plan: Plan, down: Mapping[int, Column], left: Sequence[Column], lacking: Sequence[int]
) -> bool:
    """Whether a table with no stated layout is plainly wide."""
    if len(left) < 2 or any(map(headers.names_scores, left)):
        return False
    family = headers.numbered_family(left)
    if down:
        return _is_unique([*down.values(), *map(table.column, plan.by)]) or (
            len(lacking) == 1 and len(family) == len(left)
        )
    if headers.identifies_rows(left[0]) or (not left[0].named and left[1].named):
        return len(left) > 2 and _is_unique([left[0], *map(table.column, plan.by)])
    return len(family) >= max(2, len(left) - 2) or not any(column.named for column in left)


def layout(
    table: Table,
    plan: Plan,
    options: Data,
    down: Mapping[int, Column],
    left: Sequence[Column],
    lacking: Sequence[int],
) -> Layout:
    design, down, left, lacking = plan.design, dict(down), list(left), list(lacking)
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
    if stated:
        for f in lacking:
            if design.main(f) != design.residual:
                facet_column(table, plan, f)
    elif len(lacking) != 1:
        raise _needs_pattern(table, design, lacking, left)
    if options.pattern is not None:
        columns, across = _by_pattern(table, design, options, chosen or left, bool(chosen))
        return Layout("wide", down, columns, across, by_row)
    columns = chosen or _unstated_scores(table, left, design.facets[by_row] if by_row is not None else "")
    if len(set(columns)) < len(columns) or set(columns) & set(down.values()):
        raise GenovaError(
            "data.scores names a column twice, or one that holds labels",
            "List each column of scores once.",
            options.place,
        )
    if options.order:
        return Layout("wide", down, columns, _by_position(table, plan, options, len(columns)), by_row)
    for column in columns:
        table.find(column.name)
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
    columns = [column for column in left if not column.blank()]
    if not columns:
        raise GenovaError(
            "no column is left for the scores", "Check the file, facets and data.ignore.", table.header
        )
    family, any_named = headers.numbered_family(columns), any(column.named for column in columns)
    for column in columns:
        if SUMMARY.fullmatch(fold(column.name)):
            cause = "looks like a summary of the other columns"
        elif any_named and not column.named:
            cause = "has no header, so it could hold identifiers or scores"
        elif headers.names_identifier(column) or (table.rows > 7 and headers.counts_rows(column)):
            cause = "looks like identifiers, not scores"
        elif (
            column not in family
            and 2 * len(family) > len(columns) > 3
            and is_numeric(column)
            and "{}" not in headers.stem(column.name)
        ):
            cause = f"is named unlike {shorten(family[0].name)} and the rest, so it may not hold scores"
        else:
            continue
        raise doubtful_column(table, column, cause, row_facet)
    return list(left)


def doubtful_column(table: Table, column: Column, cause: str, row_facet: str = "") -> GenovaError:
    name = shorten(column.name)
    remedy = (
        f"To leave it out, set data.ignore: [{name}]. If it does hold scores, list all that do under "
        "data.scores."
    )
    remedy += f" If it names the rows, set facets: {{{row_facet}: {name}}}." if row_facet else ""
    return GenovaError(f'{"the column " * column.named}"{name}" {cause}', remedy, table.header)


def check_summaries(table: Table, columns: Sequence[Column], scores: Array) -> None:
    """Refuse a first or last column that is the sum or the mean of the others, whatever it is called."""
    complete = scores[:2000][~np.isnan(scores[:2000]).any(axis=1)]
    if len(columns) < 3 or len(complete) < 5:
        return
    for k in (0, len(columns) - 1):
        own = complete[:, k]
        others = np.delete(complete, k, axis=1)
        for word, summary in (("sum", others.sum(axis=1)), ("mean", others.mean(axis=1))):
            if (np.ptp(others, axis=1) > 0).sum() >= 5 and np.abs(own - summary).max() < 0.01 * summary.std():
                raise doubtful_column(table, columns[k], f"is the {word} of the other columns")


def _by_pattern(
    table: Table, design: Design, options: Data, columns: Sequence[Column], listed: bool
) -> tuple[list[Column], dict[int, Coded]]:
    parts = _FIELD.split(" ".join((options.pattern or "").split()))[::2]
    matches = {column: found for column in columns if (found := _match(column.name, parts))}
    strays = [c for c in columns if c not in matches and (listed or not matches or _nearly(c.name, parts))]
    if strays or not matches:
        raise GenovaError(
            f'the header "{shorten(strays[0].name if strays else "")}" does not fit the pattern '
            f'"{shorten(options.pattern or "")}"',
            "Correct one of them, or list the column under data.ignore.",
            table.header,
        )
    facets = pattern_facets(design, options)
    across = {}
    for k, f in enumerate(facets):
        # Headers are matched without regard to case and to leading zeros, so their levels are too.
        first: dict[str, str] = {}
        across[f] = sort_labels([first.setdefault(fold(m[k]).lstrip("0"), m[k]) for m in matches.values()])
    return list(matches), across


def _match(name: str, parts: Sequence[str]) -> list[str] | None:
    """The texts between the pattern's fixed parts, each as short as it can be."""
    lowered, found = name.lower() if len(name.lower()) == len(name) else name, []
    if not lowered.startswith(parts[0].lower()) or not lowered.endswith(parts[-1].lower()):
        return None
    start, stop = len(parts[0]), len(name) - len(parts[-1])
    for part in parts[1:-1]:
        end = lowered.find(part.lower(), start + 1, stop)
        if end < 0:
            return None
        found.append(name[start:end].strip())
        start = end + len(part)
    return (
        [*found, name[start:stop].strip()]
        if start < stop and not SUMMARY.fullmatch(fold(name[start:stop]))
        else None
    )


def _nearly(name: str, parts: Sequence[str]) -> bool:
    """A header such as T1-R2 beside T1_R1 is a slip, not some other variable."""
    letters = re.sub(r"[\W\d_]", "", fold("".join(parts)))
    return bool(letters) and re.sub(r"[\W\d_]", "", fold(name)) == letters and any(map(str.isdigit, name))


def sizes_of(plan: Plan, order: Sequence[int], count: int) -> dict[int, Size]:
    """The facets' sizes. One that is not given follows from the count of values, if the rest are plain
    numbers."""
    sizes = {f: size for f in order if (size := plan.facets[f].size) is not None}
    unknown = [f for f in order if f not in sizes]
    if len(unknown) == 1 and (
        unknown[0] == order[0] or all(isinstance(size, int) for size in sizes.values())
    ):
        sizes[unknown[0]] = 1
        sizes[unknown[0]] = max(1, round(count / count_scores(plan.design, order, sizes)))
    elif unknown:
        names = [plan.design.facets[f] for f in unknown]
        raise GenovaError(
            f"data.order needs the sizes of {listing(names)}",
            f"Give them under facets, as in {names[-1]}: 4.",
        )
    return sizes


def _by_position(table: Table, plan: Plan, options: Data, count: int) -> dict[int, Coded]:
    with at(options.place):
        sizes = sizes_of(plan, options.order, count)
        if (wanted := count_scores(plan.design, options.order, sizes)) != count:
            remedy = "Correct the sizes under facets, or list the columns of scores under data.scores."
            raise GenovaError(
                f"the sizes call for {wanted:,} columns of scores, and there are {count:,}",
                remedy,
                table.header,
            )
        positions = lay_out(plan.design, options.order, sizes)
    return {f: Coded(codes, numbered(int(codes.max()) + 1)) for f, codes in positions.items()}
