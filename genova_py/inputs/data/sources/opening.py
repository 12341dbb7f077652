"""Any source of scores as one table: a file, several files, or data in memory."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from genova_py.errors import GenovaError
from genova_py.inputs.data.sources.evals import may_hold_logs
from genova_py.inputs.data.sources.exports import tidy_export
from genova_py.inputs.data.sources.file import File, open_file
from genova_py.inputs.data.sources.formats import read_file
from genova_py.inputs.data.sources.stacking import file_labels, stack
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data, Files
from genova_py.support.files import source_name

if TYPE_CHECKING:
    from genova_py.inputs.data.sources.evals.table import LoggedScores


def is_path(source: object) -> bool:
    """Return whether a source is a single path."""
    return isinstance(source, str | os.PathLike)


def is_file(source: object) -> bool:
    """Return whether a source is one file or several, and not data in memory."""
    return isinstance(source, Files) or is_path(source)


def name_of(source: object) -> str:
    """Return what the report calls a source of scores."""
    if isinstance(source, Table):
        return Path(source.source).name
    if isinstance(source, Files):
        names = [path.name for path in source.paths]
        return names[0] if len(names) == 1 else f"{len(names):,} files, {names[0]} to {names[-1]}"
    return Path(source_name(str(source))).name if is_path(source) else "memory"


def open_logs(source: object, chosen: Sequence[str]) -> LoggedScores | None:
    """Return the scores in the evaluation logs that a source names, or None if it is other data.

    `chosen` names the scorers to read; with none, all are read.
    """
    paths = source.paths if isinstance(source, Files) else [Path(str(source))] if is_path(source) else []
    if not any(map(may_hold_logs, paths)):
        return None
    from genova_py.inputs.data.sources.evals.table import logged_scores

    return logged_scores(paths, *chosen)


def open_table(options: Data) -> Table:
    """Return the table that `options.source` holds or names."""
    data = options.source
    if isinstance(data, Table):
        return replace(data, found=list(data.found), findings=list(data.findings))
    if logs := open_logs(data, [options.score] if options.score else []):
        return logs.table(options.score)
    if is_file(data):
        table = read_files(open_files(data), options)
    else:
        table = tidy_export(_read_memory(data, options), options)
    if options.layout == "pairs":
        from genova_py.inputs.data.sources.pairs import unpair

        return unpair(table, options.decimal)
    return table


def _read_memory(data: Any, options: Data) -> Table:
    """Return a mapping, a pandas frame, or a polars or Arrow table as a table."""
    from genova_py.inputs.data.sources import frames

    if isinstance(data, Mapping):
        return frames.of_mapping(frames.IN_MEMORY, data, options.decimal)
    if hasattr(data, "iloc"):
        return frames.of_pandas(data if hasattr(data, "columns") else data.to_frame(), options.decimal)
    if hasattr(data, "__arrow_c_stream__") and hasattr(data, "schema"):
        from genova_py.inputs.data.sources.arrow import of_arrow

        return of_arrow(frames.IN_MEMORY, frames.as_arrow(data), options.encoding)
    raise GenovaError(
        f"data of the type {type(data).__name__} cannot be read",
        "Give a path, a pandas or polars frame, an Arrow table, a mapping of columns, or an array.",
    )


def open_files(source: object) -> list[File]:
    """Return the files that a path or several paths name."""
    return list(map(open_file, source.paths if isinstance(source, Files) else [str(source)]))


def read_files(files: Sequence[File], options: Data) -> Table:
    """Return the files' tables, one below the other.

    With several files, the first name under the key `data.source` (`options.source_columns`) is the facet of
    the files, and any second that of their sheets.
    """
    if not isinstance(options.source, Files):
        table = read_file(files[0], options)
        if options.source_columns and not table.find(options.source_columns[0]):
            raise GenovaError(
                "data.source tells several files or sheets apart, and there is only one table",
                "List the files under data.file, or leave data.source out.",
                options.place,
            )
        return tidy_export(table, options)
    if options.layout == "matrix":
        raise GenovaError("the matrix layout reads one file", "Use data.layout: wide.", options.place)
    each = replace(options, source_columns=options.source_columns[1:])
    labels = file_labels([file.name for file in files])
    tables = {label: read_file(file, each) for label, file in zip(labels, files, strict=True)}
    return tidy_export(stack(tables, options), options)
