"""Deals the entries of `reverse` out to the variables that they concern."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from genova_py.errors import GenovaError, nearest, shorten
from genova_py.inputs.data.sources import opening
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data, OneVariable


def with_own_reversals(sources: Mapping[str, Data], column: str = "variable") -> dict[str, Data]:
    """Return each variable's source with the entries that concern it.

    `column` is what names the variables. It is empty if their headers do, which then need no prefix.

    An entry is a variable, as in "A" or "scale=A"; a level of one, as in "scale=A/item=2"; or a header or
    label, in every variable that has it. An entry that names nothing goes to all, for the reader to refuse.
    """
    entries = next((source.reverse for source in sources.values()), ())
    labels = {name: _labels(source) if entries else set() for name, source in sources.items()}
    anywhere, names = set().union(*labels.values()), {fold(name): name for name in sources}
    own: dict[str, dict[str, str]] = {name: {} for name in sources}
    for entry in entries:
        first, _, rest = entry.partition("/")
        key, _, value = (fold(part.strip()) for part in first.partition("="))
        if "=" in first and key in {fold(column), "variable"} - anywhere:
            if value not in names:
                raise GenovaError(
                    f'data.reverse names "{shorten(first)}", which is no variable', nearest(value, sources)
                )
            own[names[value]][entry] = rest
        elif fold(entry) in names.keys() - anywhere and not entry.isdigit():
            own[names[fold(entry)]][entry] = ""
        else:
            for name in sources:
                if fold(entry) not in anywhere - labels[name]:
                    own[name][entry] = entry
    return {
        name: replace(source, variable=OneVariable(f"{column}={name}/" if column else "", own[name]))
        for name, source in sources.items()
    }


def _labels(source: Data) -> set[str]:
    """Return the headers and labels in a variable's table, but for the header of its one column of scores."""
    if isinstance(source.source, np.ndarray):
        return set()
    columns = [column for column in opening.open_table(source).columns if column.name != source.score]
    labels = (
        value for column in columns if column.name not in source.scores for value in column.coded.values
    )
    return {fold(text.strip()) for text in (*(column.name for column in columns), *labels)}
