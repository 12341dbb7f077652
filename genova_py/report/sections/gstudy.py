"""The report's sections on the data and the G study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from genova_py.report.sections.blocks import (
    Column,
    Grid,
    Section,
    counts,
    decimals_for,
    flags,
    grouped,
    number_text,
    numbers,
    same_decimals,
    words,
)
from genova_py.results import Row, Run


def design(run: Run) -> Section:
    """Return the section on the design, the data and the facets."""
    rows = run.tables["facets"]
    levels = [
        str(row["most"]) if row["fewest"] == row["most"] else f"{row['fewest']} to {row['most']}"
        for row in rows
    ]
    universes = ["fixed" if row["fixed"] else str(row["universe"] or "infinite") for row in rows]
    columns = [words(key, rows, key) for key in ("variable", "facet") if key in rows[0]]
    if any(row["label"] for row in rows):
        columns.append(words("name", rows, "label"))
    if rows[0]["levels"] is None:  # components without their sizes
        return Section("Design and data", [[f"Design: {run.design}", *run.description]])
    columns += [Column("levels", levels)]
    if any(row["fewest"] < row["most"] for row in rows):
        columns.append(counts("effective", rows, "levels"))
    if any(row["nested_in"] for row in rows):
        columns += [words("in each", rows, "nested_in"), counts("in all", rows, "total_levels")]
    return Section(
        "Design and data",
        [[f"Design: {run.design}", *run.description], Grid([*columns, Column("universe", universes, False)])],
    )


def probability(value: float | None) -> str:
    """Return a p value as text."""
    return "<0.0001" if value is not None and value < 1e-4 else number_text(value, 4)


def anova(run: Run) -> Section:
    """Return the section with the ANOVA table, and any F ratios."""
    rows = run.tables["anova"]
    columns = [words("effect", rows, "effect"), counts("df", rows, "df")]
    if rows[0]["t_term"] is not None:
        decimals = decimals_for(row["ss"] for row in rows) if rows[-1]["t_term"] < 1e13 else None
        columns.append(Column("T", [number_text(row["t_term"], decimals) for row in rows]))
    parts: list[str | Grid] = [Grid([*columns, numbers("SS", rows, "ss"), numbers("MS", rows, "ms")])]
    if not run.tables["fit"][0]["balanced"]:
        parts.append("With unbalanced data, sums of squares are differences of T terms, and may be negative.")
    if tests := run.tables.get("f_ratios"):
        columns = [words("effect", tests, "effect"), numbers("F", tests, "f"), counts("df", tests, "df")]
        columns += [
            counts("error df", tests, "error_df"),
            Column("p", [probability(row["p"]) for row in tests]),
        ]
        columns += [flags("kind", tests, "quasi", "quasi-F", "F"), words("error term", tests, "error_term")]
        parts.append(Grid(columns, caption="F ratios"))
    return Section("Analysis of variance", parts)


def _equations(rows: Sequence[Row], name: str, first: str = "") -> list[str]:
    """Return an equation for each effect's expectation, with `first` as its first term."""
    lines = []
    for (effect,), terms in grouped(rows, "effect").items():
        written = [
            f"{row['coefficient']:.7g} σ²({row['component']})".removeprefix("1 ") for row in reversed(terms)
        ]
        lines.append(
            f"{name}({effect}) = " + " + ".join(filter(None, [first, *written])).replace("+ -", "- ")
        )
    return lines


def expectations(run: Run) -> Iterator[Section]:
    """Yield the sections on expected mean squares and T terms, if they were asked for."""
    if rows := run.tables.get("ems"):
        yield Section("Expected mean squares", [_equations(rows, "EMS")])
    if rows := run.tables.get("expected_t"):
        yield Section("Expected T terms", [_equations(rows, "ET", f"{run.tables['fit'][0]['scores']} μ²")])


def covariance_grid(rows: Sequence[Row], caption: str) -> Grid:
    """Return the lower triangle of a covariance table."""
    names = list(dict.fromkeys(row["effect"] for row in rows))
    if len(rows) == len(names):
        return Grid(
            [words("effect", rows, "effect"), numbers("variance", rows, "covariance")], caption=caption
        )
    decimals, size = decimals_for(row["covariance"] for row in rows), len(names)
    columns = [
        Column(
            name,
            [number_text(rows[k * size + j]["covariance"], decimals) if j <= k else "" for k in range(size)],
        )
        for j, name in enumerate(names)
    ]
    return Grid([Column("effect", names, False), *columns], caption=caption)


def components(run: Run) -> Section:
    """Return the section on the variance components and their intervals."""
    rows, view = run.tables["components"], run._view
    values = {"estimate": "estimate", "used": "used", "se": "se", "lower": "lower", "upper": "upper"}
    estimate, used, *interval = same_decimals(rows, values, ["estimate"])
    columns = [words("effect", rows, "effect"), estimate, used, numbers("percent", rows, "percent", 1)]
    parts = [Grid(columns + interval if view.method else columns)]
    others = [
        row
        for row in run.tables.get("uncertainty", [])
        if row["study"] is None and row["method"] != view.method and not row["method"].startswith("boot")
    ]
    if others:
        parts.append(by_method(others, "effect", "By the other methods"))
    if "covariance" in view.show and "covariance" in run.tables:
        parts.append(
            covariance_grid(run.tables["covariance"], "Covariances of the estimates, by normal theory")
        )
    return Section("Variance components", parts, ("components", ""))


def by_method(rows: Sequence[Row], header: str, caption: str) -> Grid:
    """Return a table of estimates and intervals, with a row for each method and quantity."""
    values = same_decimals(rows, {key: key for key in ("estimate", "se", "lower", "upper")}, ["estimate"])
    return Grid([words("method", rows, "method"), words(header, rows, "quantity"), *values], 2, caption)


def bootstrap(run: Run) -> Iterator[Section]:
    """Yield the section on the bootstrap, if there was one."""
    if rows := run.tables.get("bootstrap"):
        keys = ("raw_mean", "raw_se", "mean", "se", "lower", "upper")
        columns = [words("plan", rows, "plan"), words("effect", rows, "effect")]
        columns += same_decimals(rows, {key: key.replace("_", " ") for key in keys}, ["raw_mean"])
        if any(row["chosen"] for row in rows):
            columns.append(flags("chosen", rows, "chosen", "yes"))
        about = (
            "The raw figures are biased by the resampling. The others are corrected (Brennan, 2007), with "
            "percentile intervals."
        )
        yield Section("Bootstrap", [Grid(columns, 2), about], ("bootstrap", ""))
