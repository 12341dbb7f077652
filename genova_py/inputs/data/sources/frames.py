"""Data in memory: a mapping of columns, or a pandas frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from genova_py.errors import GenovaError, Place, listing
from genova_py.inputs.data.columns import Column, as_text, from_values
from genova_py.inputs.data.table import HeaderLevels, Table, assemble

IN_MEMORY = "the data"


def of_columns(source: str, named: Iterable[tuple[object, Column]], rows: int) -> Table:
    """Return named columns as a table whose rows are located by their numbers."""
    named = list(named)
    names = [
        "_".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name) for name, _ in named
    ]
    columns = [column for _, column in named]
    return assemble(
        source, names, columns, rows, lambda row: Place(f"{source}, row {row + 1}"), Place(source)
    )


def of_mapping(source: str, data: Mapping[Any, Any], decimal: str | None = None) -> Table:
    """Return a mapping of names to equally long lists as a table."""
    for name, values in data.items():
        if (
            isinstance(values, str | bytes | Mapping)
            or not hasattr(values, "__len__")
            or getattr(values, "ndim", 1) != 1
        ):
            raise GenovaError(
                f'the column "{name}" is not a list of values', "Give one value for each row.", Place(source)
            )
    lengths = sorted({len(values) for values in data.values()})
    if len(lengths) > 1:
        raise GenovaError(
            f"the columns have {listing(lengths)} values", "Make them equally long.", Place(source)
        )
    named = [(name, from_values(values, decimal)) for name, values in data.items()]
    return of_columns(source, named, sum(lengths))


def of_pandas(frame: Any, decimal: str | None) -> Table:
    """Return a pandas frame as a table. Its index counts as columns, unless it is unnamed integers."""
    index = frame.index
    numbered = index.names[0] is None and index.dtype.kind in "iu"
    levels = [k for k, name in enumerate(index.names) if not numbered and name not in frame.columns]
    labels = [(index.names[k] or "", from_values(index.get_level_values(k), decimal)) for k in levels]
    cells = [(name, from_values(frame.iloc[:, k], decimal)) for k, name in enumerate(frame.columns)]
    table = of_columns(IN_MEMORY, [*labels, *cells], len(frame))
    if index.nlevels == 1 and index.name is None and index.has_duplicates:
        # Frames that were joined keep their row numbers, which start again from 0 and name nobody.
        if not numbered:
            table.unnamed_index = labels[0][1]
        elif index.min() != 0 or index.is_monotonic_increasing:
            table.unnamed_index = from_values(index).called("", 0)
    if frame.columns.nlevels > 1:
        headers = {column: tuple(map(as_text, name)) for name, column in cells}
        table.header_levels = HeaderLevels([as_text(name) for name in frame.columns.names], headers)
    return table


def as_arrow(frame: Any) -> Any:
    """Return a polars frame or the like as an Arrow table. Columns of types that Arrow lacks become texts."""
    import pyarrow as pa

    if hasattr(frame, "with_columns"):
        foreign = [
            name for name, kind in frame.schema.items() if str(kind) in ("Object", "Int128", "UInt128")
        ]
        frame = frame.with_columns(
            type(frame[name])(name, list(map(as_text, frame[name].to_list()))) for name in foreign
        )
    return pa.table(frame)
