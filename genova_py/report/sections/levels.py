"""The report's sections on single levels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from genova_py.report.sections.blocks import (
    Column,
    Grid,
    Section,
    counts,
    excerpt,
    grouped,
    means_column,
    numbers,
    words,
)
from genova_py.results import Row, Run

_MOST_ROWS = 30  # rows; of more, only the extremes are shown
_EXTREMES = 5
_MOST_CELLS = 200


def _extremes(rows: Sequence[Row], key: str, what: str) -> tuple[Sequence[Row], str]:
    """Return the rows to show and their caption: all of a few, or the lowest and highest of many."""
    if len(rows) <= _MOST_ROWS:
        return rows, ""
    ordered = sorted((row for row in rows if row[key] is not None), key=lambda row: row[key])
    shown = ordered[:_EXTREMES] + ordered[max(_EXTREMES, len(ordered) - _EXTREMES) :]
    return shown, f"The lowest and highest {what} among {len(rows):,} levels"


def _levels(rows: Sequence[Row], name: object) -> Column:
    """Return the column that names each level, after its nest if it has one."""
    return Column(str(name), ["/".join(filter(None, [row.get("nest"), row["level"]])) for row in rows], False)


def sections(run: Run) -> Iterator[Section]:
    """Yield the sections on means, conditional SEMs and influence, for the tables that the run has."""
    if table := run.tables.get("means"):
        grids = []
        for (facet,), every in grouped(table, "facet").items():
            rows, caption = _extremes(every, "mean", "means")
            columns = [
                counts("scores", rows, "scores"),
                means_column("mean", rows, "mean"),
                numbers("less grand mean", rows, "deviation"),
            ]
            grids.append(Grid([_levels(rows, facet), *columns], caption=caption))
        yield Section("Means of the levels", grids)
    if table := run.tables.get("cell_means"):
        rows, more = excerpt(table, _MOST_CELLS, "cell_means")
        columns = [
            words("effect", rows, "effect"),
            words("cell", rows, "cell"),
            counts("scores", rows, "scores"),
        ]
        yield Section("Cell means", [Grid([*columns, means_column("mean", rows, "mean")], 2), *more])
    if table := run.tables.get("conditional_sem"):
        rows, caption = _extremes(table, "absolute_sem", "SEMs")
        columns = [
            _levels(rows, table[0]["object"]),
            counts("scores", rows, "scores"),
            means_column("mean", rows, "mean"),
        ]
        columns += [
            numbers("absolute SEM", rows, "absolute_sem"),
            means_column("universe score", rows, "universe_score"),
        ]
        about = (
            "Each SEM is that of the object's mean score, from its own scores. Its universe score is its "
            "mean, regressed by Eρ² toward the mean of all."
        )
        yield Section("Conditional standard errors of measurement", [about, Grid(columns, caption=caption)])
    if table := run.tables.get("influence"):
        grids = []
        for (facet,), every in grouped(table, "facet").items():
            rows, caption = _extremes(every, "phi_change", "changes in Φ")
            headers = {"erho2": "Eρ²", "erho2_change": "change", "phi": "Φ", "phi_change": "change"}
            columns = [numbers(header, rows, key, 4) for key, header in headers.items()]
            grids.append(Grid([_levels(rows, f"without {facet}"), *columns], caption=caption))
        about = (
            "The coefficients at the G study's sizes, from components estimated without one level. A rise "
            "means that the level agrees with the others less than they agree among themselves."
        )
        yield Section("Influence of single levels", [about, *grids])
