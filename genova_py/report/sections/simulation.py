"""The report's sections on a Monte Carlo study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from genova_py.report.sections.blocks import (
    UNDEFINED,
    Column,
    Grid,
    Section,
    counts,
    decimals_for,
    grouped,
    number_text,
)
from genova_py.report.sections.dstudy import NAMES
from genova_py.results import Row, Run

_VALUES = {
    "truth": "truth",
    "mean": "mean",
    "mean_mc_error": "±",
    "sd": "sd",
    "mean_se": "mean se",
    "median_width": "width",
}


def _label(row: Row) -> str:
    if row.get("other"):
        return str(row["quantity"])
    if row["study"] is None:
        return f"σ²({row['quantity']})"
    return NAMES[row["quantity"]][0] if row["cut"] is None else f"Φ({row['cut']:g})"


def _grid(rows: Sequence[Row], caption: str, trials: int) -> Grid:
    """Return the table of one method's results, without the columns that are empty."""
    decimals = [decimals_for([row["truth"] or row["sd"]]) for row in rows]
    columns = [Column("quantity", list(map(_label, rows)), False)]
    if "variable" in rows[0]:
        names = [" with ".join(filter(None, [row["variable"], row["other"]])) for row in rows]
        columns.insert(0, Column("of", names, False))
    keys = len(columns)
    for key, header in _VALUES.items():
        columns.append(
            Column(header, [number_text(row[key], own) for row, own in zip(rows, decimals, strict=True)])
        )
    for key, header in (("coverage", "coverage %"), ("coverage_mc_error", "±")):
        columns.append(
            Column(header, [UNDEFINED if row[key] is None else f"{100 * row[key]:.1f}" for row in rows])
        )
    columns = [column for column in columns if set(column.cells) != {UNDEFINED}]
    for key in ("trials", "intervals"):
        if any(0 < row[key] < trials for row in rows):
            columns.append(counts(key, rows, key))
    return Grid(columns, keys, caption)


def _caption(row: Row) -> str:
    if row["study"] is None:
        return "Variance and covariance components" if "variable" in row else "Variance components"
    if "variable" in row:  # whose sizes differ between the variables
        return f"D study {row['study']}, scenario {row['scenario']}"
    sizes = ", ".join(f"{key[2:]} = {size:g}" for key, size in row.items() if key.startswith("n_"))
    return f"D study {row['study']}, scenario {row['scenario']} ({sizes})"


def sections(run: Run) -> Iterator[Section]:
    """Yield a section for each estimator and method of a Monte Carlo study."""
    trials = max(row["trials"] for row in run.tables["simulation"])
    for (estimator, method), rows in grouped(run.tables["simulation"], "estimator", "method").items():
        shown = (row for row in rows if row["study"] is None or row["quantity"] in (*NAMES, "phi_lambda"))
        grids = [_grid(own, _caption(own[0]), trials) for own in grouped(shown, "study", "scenario").values()]
        heading = f"Estimator {estimator}" if method == "none" else f"Estimator {estimator}, method {method}"
        yield Section(heading, grids)
