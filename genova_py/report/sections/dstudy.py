"""The report's sections on the D studies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from genova_py.report.sections import answers
from genova_py.report.sections.blocks import (
    UNDEFINED,
    Column,
    Grid,
    Section,
    counts,
    decimals_for,
    excerpt,
    flags,
    grouped,
    number_text,
    numbers,
    words,
)
from genova_py.report.sections.gstudy import by_method, covariance_grid
from genova_py.report.sections.size_grid import size_grids
from genova_py.results import Row, Run, failed_requirements

NAMES = {
    "universe_variance": ("σ²(τ)", "universe-score variance"),
    "relative_error_variance": ("σ²(δ)", "relative error variance"),
    "absolute_error_variance": ("σ²(Δ)", "absolute error variance"),
    "observed_variance": ("ES²", "expected observed variance"),
    "mean_error_variance": ("σ²(mean)", "error variance of the mean"),
    "relative_sem": ("σ(δ)", "relative SEM"),
    "absolute_sem": ("σ(Δ)", "absolute SEM"),
    "smallest_detectable_change": ("SDC", "smallest detectable change"),
    "erho2": ("Eρ²", "generalizability coefficient"),
    "phi": ("Φ", "index of dependability"),
}
_VARIANCES = tuple(NAMES)[:3]
_COEFFICIENTS = ("erho2", "phi")
_MOST_SCENARIOS = 200
_MOST_DETAILED = 12
_NEAR_CHOSEN = 5

Intervals = Mapping[tuple[object, ...], list[Row]]
"""The first method's rows by study, scenario and quantity."""


def first_method(run: Run) -> Intervals:
    """Return the intervals of the method that is shown beside the estimates."""
    own = (row for row in run.tables.get("uncertainty", []) if row["method"] == run._view.method)
    return grouped(own, "study", "scenario", "quantity")


def size_keys(run: Run, rows: Sequence[Row]) -> list[str]:
    """Return the `n_` columns of the facets that are averaged over, and of any other whose size varies."""
    averaged = run._view.studies[rows[0]["study"]].averaged
    names = dict.fromkeys(facet["facet"] for facet in run.tables["facets"])
    return [f"n_{name}" for name in names if name in averaged or len({row[f"n_{name}"] for row in rows}) > 1]


def _sizes(run: Run, rows: Sequence[Row]) -> list[Column]:
    return [counts(f"n({key[2:]})", rows, key) for key in size_keys(run, rows)]


def _caption(sizes: Sequence[Column]) -> str:
    if not sizes:
        return ""
    return "With " + ", ".join(f"{column.header} = {column.cells[0]}" for column in sizes)


def _single(run: Run, row: Row, intervals: Intervals) -> Grid:
    """Return the table of a D study with one scenario, which has a row for each quantity."""
    ends = ("se", "lower", "upper") if run._view.method else ()
    table = []
    for quantity, names in NAMES.items():
        found = intervals[row["study"], row["scenario"], quantity][0] if ends else {}
        decimals = 4 if quantity in _COEFFICIENTS else decimals_for([row[quantity] or found.get("upper")])
        table.append(
            [*names, *(number_text(value, decimals) for value in (row[quantity], *map(found.get, ends)))]
        )
    headers = ("", "quantity", "estimate", *ends)
    columns = [
        Column(header, cells, k > 1) for k, (header, *cells) in enumerate(zip(headers, *table, strict=True))
    ]
    return Grid(columns, 2, _caption(_sizes(run, [row])))


def _with_interval(row: Row) -> str:
    written = [
        UNDEFINED if row[key] is None else f"{row[key]:z.3f}" for key in ("estimate", "lower", "upper")
    ]
    return "{} ({} to {})".format(*written) if row["lower"] is not None else written[0]


def _several(run: Run, rows: Sequence[Row], intervals: Intervals) -> Grid:
    """Return the table of a D study with several scenarios. Sizes that they all share stand above it."""
    sizes = _sizes(run, rows)
    shared = [column for column in sizes if len(set(column.cells)) == 1]
    columns = [counts("", rows, "scenario"), *(column for column in sizes if column not in shared)]
    keys = len(columns)
    columns += [numbers(NAMES[key][0], rows, key) for key in (*_VARIANCES, "absolute_sem")]
    for key in _COEFFICIENTS:
        if run._view.method:
            cells = [_with_interval(intervals[row["study"], row["scenario"], key][0]) for row in rows]
            columns.append(Column(f"{NAMES[key][0]} (interval)", cells))
        else:
            columns.append(numbers(NAMES[key][0], rows, key, 4))
    columns += answers.on_observed_scale(rows)
    return Grid(columns, keys, _caption(shared))


def _scenarios(run: Run, rows: Sequence[Row], intervals: Intervals) -> list[str | Grid]:
    """Return a D study's scenarios: one in full, a few with a row each, and many as a grid."""
    if len(rows) == 1:
        return [_single(run, rows[0], intervals)]
    symbols = {key: NAMES[key][0] for key in _COEFFICIENTS}
    # Each scenario's components go by its number, which only the list shows.
    if "d_components" not in run._view.show and (grids := size_grids(rows, size_keys(run, rows), symbols)):
        return grids
    shown, more = excerpt(rows, _MOST_SCENARIOS, "d_study")
    return [_several(run, shown, intervals), *more]


def _components(rows: Sequence[Row], caption: str, full: bool) -> list[str | Grid]:
    """Return the table of a scenario's components. `full` adds GENOVA's, for the D study's own universe."""
    letters = {"tau": "τ", "delta": "δ", "Delta": "Δ", "": ""}
    enters = [", ".join(letters[name] for name in row["enters"].split(",")) for row in rows]
    columns = [
        words("effect", rows, "effect"),
        counts("divisor", rows, "divisor"),
        numbers("estimate", rows, "estimate"),
    ]
    columns.append(Column("enters", enters, False))
    if not full:
        return [Grid(columns, caption=caption)]
    columns += [numbers("one level", rows, "single"), numbers("all levels", rows, "mean_score")]
    if rows[0]["mean_score_se"] is not None:
        columns.append(numbers("se", rows, "mean_score_se"))
    about = (
        "The columns after enters are for the D study's universe, with normal-theory errors, as GENOVA "
        "gives them."
    )
    grid = Grid(columns, caption=caption)
    return [grid, about] if rows[0]["scenario"] == 1 else [grid]


def _frontier(run: Run, rows: Sequence[Row], measure: str) -> list[str | Grid]:
    """Return the table of the designs on the cost frontier that lie near the chosen one."""
    centre = next((k for k, row in enumerate(rows) if row["chosen"]), len(rows) - 1)
    shown = rows[max(0, centre - _NEAR_CHOSEN) : centre + _NEAR_CHOSEN + 1]
    sizes = _sizes(run, shown)
    columns = [
        *sizes,
        counts("cost", shown, "cost"),
        *(numbers(NAMES[key][0], shown, key, 4) for key in _COEFFICIENTS),
    ]
    if measure not in _COEFFICIENTS:
        columns.append(numbers(measure, shown, "value"))
    caption = "The cost frontier, on which each design does better than all that cost less"
    more = f"These are {len(shown)} of the {len(rows):,} designs in --table optimum."
    grid = Grid([*columns, flags("", shown, "chosen", "<- chosen")], len(sizes), caption)
    return [grid, more] if len(shown) < len(rows) else [grid]


def _cuts(run: Run, rows: Sequence[Row], scenarios: Sequence[Row], intervals: Intervals) -> list[str | Grid]:
    """Return the tables of Φ(λ) and of the pass-fail figures at each cut score."""
    rows, more = excerpt(rows, _MOST_SCENARIOS, "cut_scores")
    sizes = [
        one
        for one in _sizes(run, [scenarios[row["scenario"] - 1] for row in rows])
        if len(set(one.cells)) > 1
    ]
    columns = [
        counts("scenario", rows, "scenario"),
        *sizes,
        Column("cut", [f"{row['cut']:.10g}" for row in rows]),
    ]
    decisions = answers.decisions(columns, rows, intervals)
    columns += [numbers("Φ(λ)", rows, "phi_lambda", 4)]
    columns += [numbers(end, rows, end, 4) for end in ("se", "lower", "upper") if run._view.method]
    return [Grid(columns, 2 + len(sizes), "Dependability of decisions at a cut score"), decisions, *more]


def _details(run: Run, row: Row, tables: Mapping[str, Intervals], single: bool) -> Iterator[str | Grid]:
    """Yield a scenario's further tables: its components, their covariances, and other methods' intervals."""
    key, view = (row["study"], row["scenario"]), run._view
    of = "" if single else f" in scenario {row['scenario']}"
    if single or "d_components" in view.show:
        yield from _components(
            tables["d_components"][key],
            f"Components for {row['metric']} scores{of}",
            "d_components" in view.show,
        )
    if key in tables["d_covariance"]:
        yield covariance_grid(
            tables["d_covariance"][key], f"Covariances of the components for {row['metric']} scores{of}"
        )
    chosen = any(one["method"] == "bootstrap" for one in tables["uncertainty"].get(key, []))
    others = [
        {**one, "quantity": NAMES[one["quantity"]][0]}
        for one in tables["uncertainty"].get(key, [])
        if one["method"] != view.method and not (chosen and one["method"].startswith("boot-"))
        if one["quantity"] in (*_VARIANCES, *_COEFFICIENTS) and one["lower"] is not None
    ]
    if others and (single or "d_components" in view.show):
        yield by_method(others, "quantity", f"By the other methods{of}")


def studies(run: Run) -> Iterator[Section]:
    """Yield a section for each D study."""
    intervals = first_method(run)
    detailed = {
        name: grouped(run.tables.get(name, []), "study", "scenario")
        for name in ("d_components", "d_covariance", "uncertainty")
    }
    frontiers, cuts = (grouped(run.tables.get(name, []), "study") for name in ("optimum", "cut_scores"))
    for key, rows in grouped(run.tables["d_study"], "study").items():
        view = run._view.studies[str(key[0])]
        parts: list[str | Grid] = [view.basis]
        if key in frontiers:
            parts += _frontier(run, frontiers[key], view.measure)
            if not any(row["chosen"] for row in frontiers[key]):
                parts.append("No design does what was asked. The one below comes nearest.")
        parts += _scenarios(run, rows, intervals)
        for row in rows[:_MOST_DETAILED]:
            parts += _details(run, row, detailed, len(rows) == 1)
        if len(rows) > _MOST_DETAILED and "d_components" in run._view.show:
            parts.append("The components of the other scenarios are in --table d_components.")
        if key in cuts:
            parts += _cuts(run, cuts[key], rows, intervals)
        yield Section(view.heading, parts, ("d_study", str(key[0])))


def requirements(run: Run) -> Iterator[Section]:
    """Yield the section on the requirements, if the run has any."""
    if rows := run.tables.get("requirements"):
        shown, more = excerpt(sorted(rows, key=lambda row: row["passed"]), _MOST_SCENARIOS, "requirements")
        columns = [words("test", shown, "test")]
        if any(row["study"] is not None for row in shown):
            columns += [words("study", shown, "study"), counts("scenario", shown, "scenario")]
        if any(row.get("other") is not None for row in shown):
            columns += [words("for", shown, "level"), words("against", shown, "other")]
        if any(row["cut"] is not None for row in shown):
            columns.append(numbers("cut", shown, "cut"))
        if "variable" in shown[0]:
            columns.append(words("variable", shown, "variable"))
        columns += [numbers("value", shown, "value"), flags("", shown, "passed", "met", "FAILED")]
        parts: list[str | list[str] | Grid] = [Grid(columns, 3), *more]
        if failed := failed_requirements(run):
            parts.append(failed[:_MOST_DETAILED])
        yield Section("Requirements", parts)
