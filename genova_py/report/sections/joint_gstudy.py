"""The report's sections on the data and the G study of several variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from genova_py.report.sections import gstudy
from genova_py.report.sections.blocks import (
    UNDEFINED,
    Column,
    Grid,
    Section,
    counts,
    decimals_for,
    excerpt,
    grouped,
    means_column,
    number_text,
    numbers,
    words,
)
from genova_py.results import Row, Run

_MOST_PAIRS = 15  # of more, the correlations are shown as a matrix, without intervals
_MOST_ROWS = 200


def _levels(row: Row) -> str:
    return str(row["most"]) if row["fewest"] == row["most"] else f"{row['fewest']} to {row['most']}"


def design(run: Run) -> Section:
    """Return the design, and a row for each variable with its scores and its levels of each facet."""
    fits = run.tables["fit"]
    sized = fits[0]["scores"] is not None
    columns = [words("variable", fits, "variable"), *([counts("scores", fits, "scores")] if sized else [])]
    if any(row["missing"] for row in fits):
        columns.append(counts("empty cells", fits, "missing"))
    if fits[0]["mean"] is not None:
        columns.append(means_column("mean", fits, "mean"))
    limited = []
    for (facet,), rows in grouped(run.tables["facets"] if sized else [], "facet").items():
        within = f" in each {rows[0]['nested_in']}" if rows[0]["nested_in"] else ""
        columns.append(Column(f"n({facet}){within}", list(map(_levels, rows))))
        if rows[0]["universe"]:
            limited.append(
                f"{facet} is fixed" if rows[0]["fixed"] else f"{facet} has {rows[0]['universe']} levels"
            )
    universes = [f"Universes: {'; '.join(limited)}."] if limited else []
    return Section(
        "Design and data", [[f"Design: {run.design}", *run.description, *universes], Grid(columns)]
    )


def matrices(rows: Sequence[Row], key: str, value: str, caption: str = "") -> Grid:
    """Return one matrix for each `key`, as its lower triangle. One without covariances takes a single row."""
    names = list(dict.fromkeys(row["variable"] for row in rows))
    decimals, lines = decimals_for(row[value] for row in rows), []
    for (label,), own in grouped(rows, key).items():
        cells = {(row["variable"], row["other"]): row[value] for row in own}
        if not any(cell for (name, other), cell in cells.items() if name != other):
            lines.append([str(label), "", *(number_text(cells[name, name], decimals) for name in names)])
            continue
        for k, name in enumerate(names):
            written = [
                number_text(cells[name, other], decimals) if j <= k else "" for j, other in enumerate(names)
            ]
            lines.append(["" if k else str(label), name, *written])
    headers = [key, "", *names]
    return Grid(
        [Column(h, cells, k > 1) for k, (h, *cells) in enumerate(zip(headers, *lines, strict=True))],
        2,
        caption,
    )


def components(run: Run) -> Section:
    """Return the matrices of components, and what each effect adds to each variable's variance."""
    rows = run.tables["covariance_components"]
    parts: list[str | Grid] = [matrices(rows, "effect", "estimate", "As estimated")]
    if any(row["used"] != row["estimate"] and row["variable"] != row["other"] for row in rows):
        parts.append(matrices(rows, "effect", "used", "As used"))
    by_variable = grouped(run.tables["components"], "variable")
    shares = [numbers(str(name), own, "percent", 1) for (name,), own in by_variable.items()]
    effects = words("effect", next(iter(by_variable.values())), "effect")
    parts.append(Grid([effects, *shares], caption="Percent of each variable's variance"))
    if run._view.method:
        parts.append("The components' errors and intervals are in --table covariance_components.")
    return Section("Variance and covariance components", parts, ("components", ""))


def _object_correlations(run: Run) -> list[Row]:
    """Return the rows of the object's effect, if its correlations are those of the first universe scores."""
    count = len(run._view.variables) ** 2
    universe = [row["value"] for row in run.tables["d_matrices"][:count]]
    by_effect = grouped(run.tables["covariance_components"], "effect").values()
    return next((rows for rows in by_effect if [row["used"] for row in rows] == universe), [])


def correlations(run: Run) -> Section:
    """Return the correlations of the universe scores, beside those of the observed scores."""
    names = list(run._view.variables)
    first = grouped(run.tables["d_matrices"][: 5 * len(names) ** 2], "matrix")
    true, observed = first["universe",], first["observed",]
    pairs = [k for k, row in enumerate(true) if names.index(row["variable"]) < names.index(row["other"])]
    if len(pairs) > _MOST_PAIRS:
        cells = {(row["variable"], row["other"]): row["correlation"] for row in true}
        columns = [
            Column(
                name, [_correlation(cells[other, name]) if k > j else "" for k, other in enumerate(names)][1:]
            )
            for j, name in enumerate(names[:-1])
        ]
        grid = Grid([Column("", names[1:], False), *columns], caption="Of universe scores (disattenuated)")
        return Section("Correlations", [grid], ("correlations", ""))
    shown = [true[k] for k in pairs]
    columns = [words("variable", shown, "variable"), words("other", shown, "other")]
    columns.append(numbers("universe scores", shown, "correlation", 3))
    if run._view.method and (own := _object_correlations(run)):
        columns += [
            numbers(end, [own[k] for k in pairs], f"correlation_{end}", 3) for end in ("lower", "upper")
        ]
    columns.append(numbers("observed scores", [observed[k] for k in pairs], "correlation", 3))
    about = "Those of universe scores are disattenuated. Observed scores are the first D-study scenario's."
    return Section("Correlations", [Grid(columns, 2), about], ("correlations", ""))


def _correlation(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:z.2f}"


def mean_products(run: Run) -> Iterator[Section]:
    """Yield the analysis of each pair of variables, where it was asked for."""
    if table := run.tables.get("mean_products"):
        rows, more = excerpt(table, _MOST_ROWS, "mean_products")
        columns = [words(key, rows, key) for key in ("variable", "other", "effect")]
        columns += [counts("df", rows, "df"), numbers("SP", rows, "sp"), numbers("MP", rows, "mp")]
        about = "Of each variable's means over its unlinked facets, in the cells that the pair shares."
        yield Section("Sums of products", [Grid(columns, 3), about, *more])


def _quantity(row: Row) -> str:
    other = f" with {row['other']}" if row.get("other") else ""
    return f"{row['quantity']} of {row['variable']}{other}"


def other_methods(run: Run) -> Iterator[Section]:
    """Yield the intervals of correlations and composites by each method after the first."""
    composites = {row["composite"] for row in run.tables.get("weights", [])}
    objects = {f"correlation({row['effect']})" for row in _object_correlations(run)[:1]}
    first = run.tables["d_study"][0]
    rows = [
        {**row, "quantity": _quantity(row)}
        for row in run.tables.get("uncertainty", [])
        if row["method"] != run._view.method and row["lower"] is not None
        if row["quantity"] in objects
        or (
            row["variable"] in composites
            and row["quantity"] in ("erho2", "phi")
            and (row["study"], row["scenario"]) == (first["study"], first["scenario"])
        )
    ]
    if rows:
        shown, more = excerpt(rows, _MOST_ROWS // 4, "uncertainty")
        grid = gstudy.by_method(shown, "quantity", "Coefficients are for the first D-study scenario")
        yield Section("By the other methods", [grid, *more])
