"""A control mapping completed from the evaluation logs that it names."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from genova_py.errors import Place
from genova_py.inputs.control.data_files import data_source
from genova_py.inputs.control.nodes import Node, names_files
from genova_py.inputs.data.sources.opening import is_path, open_logs, open_table
from genova_py.model.plan import Data
from genova_py.support.files import STDIN

if TYPE_CHECKING:
    from genova_py.inputs.data.sources.evals.table import LoggedScores

READING = {"layout": "long", "labels": "exact", "unlabelled": "keep"}
"""A program wrote the labels, so ids such as 007 and 7 differ, and NA is an id like any other."""


def _files(source: Any) -> object:
    """Return the files that a path, a pattern or a list of them names, or None for data in memory."""
    if not (is_path(source) or names_files(source)):
        return None
    return data_source(Node({}, Place()), Path(), os.fspath(source) if is_path(source) else source)


def _chosen(control: Mapping[str, Any]) -> list[str]:
    """Return the scorers that are asked for: as the score, or as the variables."""
    variables = control.get("variables")
    named = variables.get("scores") if isinstance(variables, Mapping) else None
    named = named or control.get("data", {}).get("score") or []
    return list(map(str, named)) if isinstance(named, list | tuple) else [str(named)]


def logs_named(control: Mapping[str, Any], replacement: Any = None) -> LoggedScores | None:
    """Return the scores in the files that a control mapping names, or in their replacement, if logs."""
    source = control.get("data", {}).get("file") if replacement is None else replacement
    return open_logs(_files(source), _chosen(control))


def refuse_unreadable(control: Mapping[str, Any]) -> None:
    """Say what is wrong with files that were meant for logs but are absent, empty or damaged."""
    if (files := _files(control.get("data", {}).get("file"))) not in (None, STDIN):
        open_table(Data(files))


def completed(control: Mapping[str, Any], logs: LoggedScores) -> dict[str, Any]:
    """Return a control mapping with the design and the other keys that follow from its logs."""
    from genova_py.inputs.data.sources.evals.design import keys_for

    keys = {**control, "data": {**READING, **control.get("data", {})}}
    if isinstance(keys.get("variables"), Mapping) and "scores" in keys["variables"]:
        del keys["variables"]  # they named scorers, which are now the only ones
    return keys | keys_for(logs, keys)
