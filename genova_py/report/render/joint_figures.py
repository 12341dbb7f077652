"""The figures that only a run with several variables has: its correlations, and its shares of variance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from genova_py.errors import printable, shorten
from genova_py.report.sections.blocks import UNDEFINED, grouped
from genova_py.results import Row, Run

_MOST_WRITTEN = 12  # variables; of more, a map's cells are too small for their numbers
_MOST_EFFECTS = 15
_MOST_COMPOSITES = 3


def _map(
    cells: Sequence[Sequence[float]], rows: Sequence[str], columns: Sequence[str], **colours: Any
) -> Any:
    """Return the axes of a grid of coloured cells, with the rows and columns named."""
    from matplotlib.figure import Figure

    height = min(6.4, 1.3 + 0.42 * len(rows))
    axes = Figure(figsize=(6.4, height), layout="constrained").subplots()
    axes.pcolormesh(cells, edgecolors="white", linewidth=1, **colours)
    size = 11 if max(len(rows), len(columns)) <= _MOST_WRITTEN else 7
    down, across = ([shorten(printable(name), 20) for name in names] for names in (rows, columns))
    slanted: dict[str, Any] = (
        {"rotation": 35, "ha": "right"} if max(map(len, across)) * len(across) > 45 else {}
    )
    axes.set_yticks([k + 0.5 for k in range(len(down))], down, size=size)
    axes.set_xticks([k + 0.5 for k in range(len(across))], across, size=size, **slanted)
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return axes


def _write(axes: Any, cells: Sequence[Sequence[float]], form: str, dark: float, skip_diagonal: bool) -> None:
    """Write each cell's number in it, in white where its size reaches `dark`."""
    for v, row in enumerate(cells):
        for u, value in enumerate(row):
            if len(row) <= _MOST_WRITTEN and not (skip_diagonal and u == v):
                text = UNDEFINED if math.isnan(value) else format(value, form)
                colour = "white" if abs(value) >= dark else "#222222"
                axes.text(u + 0.5, v + 0.5, text, ha="center", va="center", color=colour, size=9)


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def correlations(run: Run) -> tuple[Any, str]:
    """Draw the first scenario's correlations as a map, and return the figure and its caption."""
    names, rows = list(run._view.variables), run.tables["d_matrices"]
    first = grouped(
        (row for row in rows if (row["study"], row["scenario"]) == (rows[0]["study"], 1)), "matrix"
    )
    true, observed = (
        [_number(row["correlation"]) for row in first[name,]] for name in ("universe", "observed")
    )
    count = len(names)
    cells = [
        [math.nan if u == v else (true if u < v else observed)[v * count + u] for u in range(count)]
        for v in range(count)
    ]
    axes = _map(cells, names, names, cmap="RdBu", vmin=-1, vmax=1)
    _write(axes, cells, "z.2f", 0.6, skip_diagonal=True)
    bar = axes.figure.colorbar(axes.collections[0], ticks=[-1, 0, 1], aspect=3 * min(count + 1, 8))
    bar.solids.set_rasterized(False)
    bar.solids.set_edgecolor("face")
    caption = "Correlations of universe scores below the diagonal, and of observed scores above it."
    return axes.figure, caption


def components(run: Run) -> tuple[Any, str]:
    """Draw each effect's share of each variable's variance, and return the figure and its caption."""
    every = grouped(run.tables["components"], "effect")
    largest = sorted(every, key=lambda key: -max(row["percent"] or 0 for row in every[key]))[:_MOST_EFFECTS]
    shown = [key for key in every if key in largest]
    cells = [[_number(row["percent"]) / 100 for row in every[key]] for key in shown]
    axes = _map(
        cells, [str(key[0]) for key in shown], list(run._view.variables), cmap="Blues", vmin=0, vmax=1
    )
    _write(axes, cells, "z.0%", 0.55, skip_diagonal=False)
    which = "Each effect's share" if len(shown) == len(every) else f"The {len(shown)} largest effects' shares"
    return axes.figure, f"{which} of each variable's variance."


def drawn_scores(run: Run, rows: Sequence[Row]) -> list[str]:
    """Return the scores whose curves a D study gets: its first composites, or else its first variables."""
    names = list(dict.fromkeys(row["variable"] for row in rows))
    return ([name for name in names if name not in run._view.variables] or names)[:_MOST_COMPOSITES]


def of_score(run: Run, name: str, with_targets: bool) -> Run:
    """Return the run with the D-study figures of one variable or composite, as if it had no other."""
    tables = {
        table: [row for row in run.tables.get(table, []) if row["variable"] == name]
        for table in ("d_study", "uncertainty")
    }
    view = run._view if with_targets else replace(run._view, thresholds={})
    return replace(run, tables={**run.tables, **tables}, _view=view)
