"""The key data.file as a source of scores: one path, several, or data in memory."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from genova_py.errors import GenovaError, at
from genova_py.inputs.control.nodes import Held, Node, names_files
from genova_py.model.plan import Files
from genova_py.support.files import STDIN, locate, matching


def data_source(data: Node, folder: Path, replacement: object) -> object:
    """Return what the section `data` names, relative to `folder`, or the `replacement` that --data gives."""
    if names_files(replacement):
        return _files([os.fspath(name) for name in replacement], Path())
    if isinstance(replacement, str) and (paths := matching(Path(), replacement)):
        return Files(tuple(paths))
    if replacement is not None:
        return _by_columns(replacement)
    names = data.get("file")
    if not names:
        raise data.error("data names no file", "Add the key file, or give --data.")
    if isinstance(names[0], Held):
        return _by_columns(names[0].data)
    with at(data["file"].place):
        return _files(names, folder)


def _by_columns(data: object) -> object:
    """Return a list of records as a mapping of columns, and any other data as they are."""
    if not (isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data)):
        return data
    names = dict.fromkeys(name for row in data for name in row)
    return {name: [row.get(name) for row in data] for name in names}


def _files(names: Sequence[str], folder: Path) -> Path | Files | str:
    if len(names) == 1 and not matching(folder, names[0]):
        return STDIN if names[0] == STDIN else locate(folder, names[0])
    if STDIN in names:
        raise GenovaError("standard input cannot be one of several files", "Save it as a file.")
    paths = [path for name in names for path in matching(folder, name) or [locate(folder, name)]]
    seen = set()
    for path in paths:
        if os.path.normpath(path) in seen:
            raise GenovaError(f"{path} is named twice", "List each file once.")
        seen.add(os.path.normpath(path))
    return Files(tuple(paths))
