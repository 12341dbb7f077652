"""Levels written into a wide table's headers, as in "T{t}_R{r}"."""

from __future__ import annotations

import re
from collections.abc import Sequence

from genova_py.errors import GenovaError, at, shorten
from genova_py.inputs.data import headers
from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.labels import sort_labels
from genova_py.inputs.data.table import Table
from genova_py.model.design import Design
from genova_py.model.design.algebra import fold
from genova_py.model.plan import Data

FIELD = re.compile(r"\{([^{}]*)\}")

_EDGE = re.compile(r"(?<=[0-9])(?=[^0-9])|(?<=[^0-9])(?=[0-9])")


def pattern_facets(design: Design, options: Data) -> list[int]:
    """Return the facets that the pattern names, in its order."""
    with at(options.place):
        facets = [design.facet(name) for name in FIELD.findall(options.pattern or "")]
        if options.pattern is not None and (not facets or len(set(facets)) < len(facets) or options.order):
            raise GenovaError(
                f'the pattern "{shorten(options.pattern)}" cannot be used',
                'Name each facet once, in braces, as in "T{t}_R{r}". Give pattern or order, not both.',
            )
    return facets


def read_headers(
    table: Table, pattern: str, columns: Sequence[Column], listed: bool
) -> tuple[list[Column], list[Coded]]:
    """Return the columns that fit a pattern, and their levels for each field. If `listed`, all must fit."""
    parts = FIELD.split(" ".join(pattern.split()))[::2]
    matches = {column: found for column in columns if (found := _match(column.name, parts))}
    strays = [c for c in columns if c not in matches and (listed or not matches or _nearly(c.name, parts))]
    if not matches or strays:
        example = (headers.numbered_family(strays) or strays or table.columns)[0]
        raise GenovaError(
            f'the header "{shorten(example.name)}" does not fit the pattern "{shorten(pattern)}"',
            "Correct one of them, or list the column under data.ignore.",
            table.heading(example),
        )
    levels = []
    for k in range(len(parts) - 1):
        # Headers are matched without regard to case and to leading zeros, so their levels are too.
        first: dict[str, str] = {}
        levels.append(sort_labels([first.setdefault(fold(m[k]).lstrip("0"), m[k]) for m in matches.values()]))
    return list(matches), levels


def _match(name: str, parts: Sequence[str]) -> list[str] | None:
    """The texts between the pattern's fixed parts, each as short as it can be. Two fields with nothing
    between them part where letters meet digits."""
    lowered, found = name.lower() if len(name.lower()) == len(name) else name, []
    if not lowered.startswith(parts[0].lower()) or not lowered.endswith(parts[-1].lower()):
        return None
    start, stop = len(parts[0]), len(name) - len(parts[-1])
    for part in parts[1:-1]:
        edge = _EDGE.search(name, start + 1, stop)
        end = lowered.find(part.lower(), start + 1, stop) if part else edge.start() if edge else -1
        if end < 0:
            return None
        found.append(name[start:end].strip())
        start = end + len(part)
    found.append(name[start:stop].strip())
    return found if all(found) and not any(map(headers.names_summary, found)) else None


def _nearly(name: str, parts: Sequence[str]) -> bool:
    """A header such as T1-R2 beside T1_R1 is a slip, not some other variable."""
    letters = re.sub(r"[\W\d_]", "", fold("".join(parts)))
    return bool(letters) and re.sub(r"[\W\d_]", "", fold(name)) == letters and any(map(str.isdigit, name))
