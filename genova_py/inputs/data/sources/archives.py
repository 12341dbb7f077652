"""A ZIP archive that holds one table, or one for each level of a facet."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePosixPath

from genova_py.errors import GenovaError, listing, shorten
from genova_py.inputs.data.sources.file import File, in_memory
from genova_py.inputs.data.sources.formats import format_of, read_file
from genova_py.inputs.data.sources.stacking import read_parts
from genova_py.inputs.data.sources.zips import Archive
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data

_TABLES = (
    "csv tsv xlsx xlsm xlsb xls ods parquet feather arrow jsonl ndjson "
    "sav zsav por dta xpt sas7bdat rds rda rdata"
)
_MAYBE_TABLES = "txt dat json gz"


def read(file: File, options: Data) -> Table:
    """Return the table in a ZIP archive. `sheet` chooses among several, as among a workbook's sheets."""
    archive = Archive(file)
    names = [name for name in archive.names if not any(map(_is_hidden, PurePosixPath(name).parts))]
    tables = (
        _ending_in(names, _TABLES) or _ending_in(names, _MAYBE_TABLES) or (names if len(names) == 1 else [])
    )
    if not tables:
        raise GenovaError(
            "this ZIP archive holds no table", "Give a file of scores, such as CSV.", file.place
        )

    def read_member(name: str, options: Data) -> Table:
        member = in_memory(f"{file.name}/{name}", archive.read(name))
        archive.count(name, member.size)
        if format_of(member) == "archives":
            raise GenovaError("this is an archive within an archive", "Unpack the outer one.", member.place)
        return read_file(member, options)

    if len(tables) == 1 and not set(options.sheet) & set(names):
        table = read_member(tables[0], options)
        table.found.insert(0, f'the file "{tables[0]}"')
        return table
    if not options.sheet and not options.source_columns:
        raise GenovaError(
            f"the scores could be in any of {listing(map(shorten, tables), 'or')}",
            f"Name one, as in data.sheet: {shorten(tables[0])}. If each holds one level of a facet, name the "
            "facet, as in data.source: rater.",
            file.place,
        )
    each = replace(options, sheet=(), source_columns=())
    return read_parts(names, lambda name: read_member(name, each), tables, "file", options, file.place)


def _is_hidden(part: str) -> bool:
    return part.startswith(("__MACOSX", "~$", ".")) and part not in (".", "..")


def _ending_in(names: list[str], suffixes: str) -> list[str]:
    return [name for name in names if PurePosixPath(name).suffix[1:].lower() in suffixes.split()]
