"""Several tables as one: those of several files, or the sheets or other parts of one file."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, takewhile
from pathlib import PurePath

from genova_py.errors import GenovaError, Place, nearest, shorten
from genova_py.inputs.data.columns import Column, constant
from genova_py.inputs.data.joining import Part, join
from genova_py.inputs.data.sources import findings
from genova_py.inputs.data.sources.grid import DoubtfulHeader
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data

_Key = tuple[str, int]
"""A column's name in any case, and how many of that name stand before it."""


def file_labels(names: Sequence[str]) -> list[str]:
    """Return a level's label for each file: its name without the ending, or as much as tells it apart."""
    paths = [PurePath(name) for name in names]
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    stems = [PurePath(path.stem).stem if path.suffix == ".gz" else path.stem for path in paths]
    folders = ["/".join(path.parent.parts[shared:]) for path in paths]
    choices = [stems, folders, ["/".join(path.parts[shared:]) for path in paths]]
    return next((labels for labels in choices if all(labels) and len(set(labels)) == len(labels)), [*names])


def _keyed(table: Table) -> dict[_Key, Column]:
    seen: Counter[str] = Counter()
    keyed = {}
    for column in table.columns:
        name = fold(column.name)
        keyed[name, seen[name]] = column
        seen[name] += 1
    return keyed


def stack(tables: Mapping[str, Table], options: Data) -> Table:
    """Return labelled tables one below the other, with their columns matched by name.

    The labels make a first column, if `options` gives it a name.
    """
    parts = list(tables.values())
    keyed = list(map(_keyed, parts))
    columns, lacking = [], {}
    for key in dict.fromkeys(key for own in keyed for key in own):
        model = next(own[key] for own in keyed if key in own)
        rows = [Part(own.get(key) or constant("", part.rows)) for own, part in zip(keyed, parts, strict=True)]
        columns.append(join(rows, options.decimal, like=model))
        if without := [label for label, own in zip(tables, keyed, strict=True) if key not in own]:
            lacking[model.name] = without
    starts = [0, *accumulate(part.rows for part in parts)]

    def locate(row: int) -> Place:
        index = bisect_right(starts, row) - 1
        return parts[index].locate(row - starts[index])

    first = parts[0]
    # Semicolons in any of them put decimal commas in question.
    delimiter = ";" if any(part.delimiter == ";" for part in parts) else first.delimiter
    table = Table(first.source, columns, starts[-1], locate, first.header, delimiter)
    table.found += dict.fromkeys(fact for part in parts for fact in part.found)
    table.findings += [finding for part in parts for finding in part.findings]
    if lacking:
        table.findings.append(findings.ColumnsDiffer(lacking))
    for name in options.source_columns[:1]:
        if table.find(name):
            remedy = "Give data.source another name, or leave it out if that column tells the tables apart."
            raise GenovaError(f'there is a column "{shorten(name)}" already', remedy, table.header)
        labels = join([Part(constant(label, part.rows)) for label, part in tables.items()])
        table.columns.insert(0, labels.called(name, 1))
    return table


def named_parts(names: Sequence[str], kind: str, options: Data, place: Place) -> list[str] | None:
    """Return the parts of a file that `sheet` names or numbers; None if it is absent or asks for all."""
    known = {str(k): name for k, name in enumerate(names, 1)} | {name.casefold(): name for name in names}
    if not options.sheet or ([name.casefold() for name in options.sheet] == ["all"] and "all" not in known):
        return None
    for name in options.sheet:
        if name.casefold() not in known:
            raise GenovaError(
                f'there is no {kind} "{shorten(name)}"', nearest(name, names, f"{kind}s"), place
            )
    return list(dict.fromkeys(known[name.casefold()] for name in options.sheet))


def read_parts(
    names: Sequence[str],
    read: Callable[[str], Table],
    likely: Iterable[str],
    kind: str,
    options: Data,
    place: Place,
) -> Table:
    """Return the table of the parts that `sheet` asks for, in a file with several sheets or the like.

    `likely` yields the parts that seem to hold scores. The first is the default, and `sheet: all` takes those
    among them whose columns are mostly the same.
    """
    chosen = named_parts(names, kind, options, place)
    if chosen is None and not options.sheet and not options.source_columns:
        name = next(iter(likely))
        table = read(name)
        table.found.insert(0, f'the {kind} "{name}"')
        if others := [other for other in names if other != name]:
            table.findings.append(findings.OnePartRead(kind, name, others))
        return table
    tables = {name: read(name) for name in chosen} if chosen else _alike(likely, read)
    labels = file_labels(list(tables)) if kind == "file" else list(tables)
    table = stack(dict(zip(labels, tables.values(), strict=True)), options)
    first, *rest = (f'"{name}"' for name in tables)
    table.found.insert(
        0, f"{len(tables):,} {kind}s, {first} to {rest[-1]}" if rest else f"the {kind} {first}"
    )
    if not chosen and (others := [name for name in names if name not in tables]):
        table.findings.append(findings.PartsLeftOut(kind, others))
    return table


def _alike(names: Iterable[str], read: Callable[[str], Table]) -> dict[str, Table]:
    """Return the tables that have more than half of the columns of the commonest header."""
    tables, headless = {}, []
    for name in names:
        try:
            tables[name] = read(name)
        except DoubtfulHeader as error:  # such as a sheet of sums
            headless.append(error)
    if len(headless) >= len(tables):
        raise headless[0]
    headers = {name: frozenset(_keyed(table)) for name, table in tables.items()}
    usual = Counter(headers.values()).most_common(1)[0][0]
    return {name: tables[name] for name, own in headers.items() if 2 * len(own & usual) > len(usual)}
