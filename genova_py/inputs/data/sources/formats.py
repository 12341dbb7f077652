"""The file formats, and how each is told from a file's first bytes.

To add one, write a module here with `read(file, options) -> Table`, and give it a line in `_FORMATS`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module

from genova_py.errors import GenovaError
from genova_py.inputs.data.sources.file import File
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Data

_STATISTICS = {
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    b"HEADER RECORD*******LIB": "xport",
    bytes(12) + b"\xc2\xea\x81\x60": "sas7bdat",
}
_R = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n")
_JSON = re.compile(r'(?:[\s\[]|//.*|```\w*)*+\{\s*"(?:[^"\\\n]|\\.)*"\s*:')
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|!--|html|head|meta|body|style|div|table)\b|MIME-Version:)", re.I)


def statistics_kind(file: File) -> str | None:
    """Return pyreadstat's name for a file's format, if it is one of SPSS, Stata or SAS."""
    for signature, kind in _STATISTICS.items():
        if file.head.startswith(signature):
            return kind
    # Portable files, and those of Stata before version 13, have no signature at the start.
    return (
        file.suffix if file.suffix == "por" or (file.suffix == "dta" and b"\0" in file.head[:200]) else None
    )


def _is_parquet(file: File) -> bool:
    """Return whether a file is Parquet, and not text whose first header starts with PAR1."""
    return file.head.startswith(b"PAR1") and (b"\0" in file.head[:2000] or file.tail(4) == b"PAR1")


def _is_feather(file: File) -> bool:
    return file.head.startswith((b"ARROW1\0\0", b"FEA1\0", b"\xff\xff\xff\xff"))


def _is_zip(file: File) -> bool:
    return file.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_workbook(file: File) -> bool:
    if not _is_zip(file):
        return file.head.startswith(b"\xd0\xcf\x11\xe0")
    from genova_py.inputs.data.sources.zips import holds_workbook

    return holds_workbook(file)


def _start(file: File) -> str:
    """Return the ASCII characters that a file starts with, whatever its encoding."""
    return file.head[:4000].replace(b"\0", b"").decode("ascii", "ignore")


_FORMATS: dict[str, Callable[[File], object]] = {
    "parquet": _is_parquet,
    "feather": _is_feather,
    "workbooks": _is_workbook,
    "archives": _is_zip,
    "r_files": lambda file: _R.match(file.head),
    "statistics": statistics_kind,
    "records": lambda file: _JSON.match(_start(file)),
}
"""Each reader's module, which is imported when it is needed, and its test of a file. Any other is text."""


def format_of(file: File) -> str:
    """Return the name of the module that reads a file."""
    found = next((module for module, recognises in _FORMATS.items() if recognises(file)), "text")
    if found == "text" and _MARKUP.match(_start(file)):
        raise GenovaError(
            "this is a web page (HTML) or XML, whatever its name says",
            "Open it in a spreadsheet program, and save it as CSV or .xlsx.",
            file.place,
        )
    return found


def read_file(file: File, options: Data) -> Table:
    """Return the table in a file of any format."""
    table: Table = import_module(f"{__package__}.{format_of(file)}").read(file, options)
    return table
