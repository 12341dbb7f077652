"""A D study of many scenarios as a grid: a coefficient for each combination of sizes."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.report.sections.blocks import Grid, counts, excerpt, grouped, numbers
from genova_py.results import Row

_MOST_LISTED = 12  # scenarios that still get a row each
_MOST_COLUMNS = 12
_MOST_ROWS = 50


def size_grids(rows: Sequence[Row], sizes: Sequence[str], names: dict[str, str]) -> list[str | Grid]:
    """Return a grid for each coefficient in `names`, or nothing if the scenarios are better listed.

    `sizes` are the columns of the facets' sizes. One facet's sizes head the grid's columns, and the others'
    its rows, so a grid needs every combination of at least two facets' sizes.
    """
    levels = {key: list(dict.fromkeys(row[key] for row in rows)) for key in sizes}
    varying = [key for key in sizes if len(levels[key]) > 1]
    if len(rows) <= _MOST_LISTED or len(varying) < 2:
        return []
    fitting = [key for key in varying if len(levels[key]) <= _MOST_COLUMNS]
    across = max(fitting, key=lambda key: len(levels[key])) if fitting else varying[-1]
    down = [key for key in varying if key != across]
    lines = list(grouped(rows, *down).values())
    if any([row[across] for row in line] != levels[across] for line in lines):
        return []
    heads = counts("", lines[0], across).cells[:_MOST_COLUMNS]
    first, _ = excerpt([line[0] for line in lines], _MOST_ROWS, "d_study")
    keys = [counts(f"n({key[2:]})", first, key) for key in down]
    shared = "".join(
        f", n({key[2:]}) = {counts('', rows[:1], key).cells[0]}" for key in sizes if key not in varying
    )
    parts: list[str | Grid] = []
    for coefficient, symbol in names.items():
        columns = [
            numbers(head, [line[k] for line in lines[: len(first)]], coefficient, 3)
            for k, head in enumerate(heads)
        ]
        parts.append(
            Grid([*keys, *columns], len(keys), f"{symbol} with n({across[2:]}) across the top{shared}")
        )
    shown = len(first) * len(heads)
    which = f"These are {shown:,} of the {len(rows):,} scenarios. " if shown < len(rows) else ""
    return [
        *parts,
        f"{which}--table d_study has every scenario's variances, and --table uncertainty its intervals.",
    ]
