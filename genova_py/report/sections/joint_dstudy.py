"""The report's sections on the D studies of several variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from genova_py.report.sections import answers
from genova_py.report.sections.blocks import (
    UNDEFINED,
    Column,
    Grid,
    Section,
    counts,
    excerpt,
    flags,
    grouped,
    numbers,
    words,
)
from genova_py.report.sections.dstudy import NAMES, size_keys
from genova_py.report.sections.joint_gstudy import matrices
from genova_py.results import Row, Run

_MOST_ROWS = 200
_MOST_SCORES = 30
_NEAR_CHOSEN = 5
_ALL_VARIABLES = 40  # rows; of more, only those of the composites are shown


def _with_interval(row: Row) -> str:
    if row["estimate"] is None:
        return UNDEFINED
    ends = "" if row["lower"] is None else f" ({row['lower']:z.2f} to {row['upper']:z.2f})"
    return f"{row['estimate']:z.3f}{ends}"


def _keys(run: Run, rows: Sequence[Row], several: bool) -> tuple[list[Column], str]:
    """Return the columns that name the rows, and a caption with the sizes that all rows share."""
    sizes = [counts(f"n({key[2:]})", rows, key) for key in size_keys(run, rows)]
    shared = [column for column in sizes if len(set(column.cells)) == 1]
    columns = [counts("", rows, "scenario")] if several else []
    columns += [words("variable", rows, "variable"), *(column for column in sizes if column not in shared)]
    caption = ", ".join(f"{column.header} = {column.cells[0]}" for column in shared)
    return columns, f"With {caption}" if caption else ""


def _figures(run: Run, every: Sequence[Row], several: bool) -> list[str | Grid]:
    """Return the variances and coefficients of each variable and composite."""
    composites = [row for row in every if row["variable"] not in run._view.variables]
    brief = len(every) > _ALL_VARIABLES and several and composites
    rows, more = excerpt(composites if brief else every, _MOST_ROWS, "d_study")
    columns, caption = _keys(run, rows, several)
    keys = len(columns)
    columns += [numbers(NAMES[key][0], rows, key) for key in tuple(NAMES)[:3]]
    first = (row for row in run.tables.get("uncertainty", []) if row["method"] == run._view.method)
    intervals = grouped(first, "study", "scenario", "variable", "quantity")
    for key in ("erho2", "phi"):
        own = [intervals.get((row["study"], row["scenario"], row["variable"], key)) for row in rows]
        cells = [
            _with_interval(found[0] if found else {"estimate": row[key], "lower": None})
            for row, found in zip(rows, own, strict=True)
        ]
        columns.append(Column(NAMES[key][0] + (" (interval)" if run._view.method else ""), cells))
    rest = ["The rows of the single variables are in --table d_study."] if brief else []
    return [Grid(columns, keys, caption), *more, *rest]


def _frontier(run: Run, rows: Sequence[Row], measure: str) -> list[str | Grid]:
    """Return the designs on the cost frontier that lie near the chosen one."""
    centre = next((k for k, row in enumerate(rows) if row["chosen"]), len(rows) - 1)
    shown, keys = rows[max(0, centre - _NEAR_CHOSEN) : centre + _NEAR_CHOSEN + 1], list(rows[0])
    sizes = [counts(f"n({key[2:]})", shown, key) for key in size_keys(run, shown)]
    sizes += [counts(key.removeprefix("n_"), shown, key) for key in keys[keys.index("variable") + 1 :]]
    columns = [
        *sizes,
        counts("cost", shown, "cost"),
        *(numbers(NAMES[key][0], shown, key, 4) for key in ("erho2", "phi")),
    ]
    if measure not in ("erho2", "phi"):
        columns.append(numbers(measure, shown, "value"))
    caption = f"The cost frontier for {rows[0]['variable']}: no cheaper design does as well as any of these"
    parts: list[str | Grid] = [Grid([*columns, flags("", shown, "chosen", "<- chosen")], len(sizes), caption)]
    if len(shown) < len(rows):
        parts.append(f"These are {len(shown)} of the {len(rows):,} designs in --table optimum.")
    if not any(row["chosen"] for row in rows):
        parts.append("No design does what was asked. The one below comes nearest.")
    return parts


def _weights(rows: Sequence[Row], where: str) -> Grid:
    columns = [words("composite", rows, "composite"), words("variable", rows, "variable")]
    columns.append(numbers("weight", rows, "weight", 3))
    if any(row["observed_weight"] != row["weight"] for row in rows):
        columns.append(numbers("observed", rows, "observed_weight", 3))
    for name, key in (("σ²(τ)", "universe_share"), ("σ²(δ)", "relative_share"), ("σ²(Δ)", "absolute_share")):
        columns.append(Column(name, [UNDEFINED if row[key] is None else f"{row[key]:z.0%}" for row in rows]))
    return Grid(columns, 2, f"Each variable's weight, and its share of the composite's variances{where}")


def _subscores(rows: Sequence[Row], where: str) -> Grid:
    columns = [words("variable", rows, "variable"), numbers("by its own", rows, "prmse_own", 3)]
    if rows[0]["composite"]:
        columns.append(numbers(f"by {rows[0]['composite']}", rows, "prmse_composite", 3))
    columns.append(numbers("by all", rows, "prmse_all", 3))
    if rows[0]["composite"]:
        verdicts = {True: "yes", False: "no", None: UNDEFINED}
        columns.append(Column("adds value", [verdicts[row["adds_value"]] for row in rows], False))
    return Grid(
        columns, 1, f"The share of each universe score's variance that observed scores predict{where}"
    )


def _cuts(run: Run, table: Sequence[Row]) -> list[str | Grid]:
    rows, more = excerpt(table, _MOST_ROWS, "cut_scores")
    columns = [counts("scenario", rows, "scenario"), words("variable", rows, "variable")]
    columns.append(Column("cut", [f"{row['cut']:.10g}" for row in rows]))
    decisions = answers.decisions(columns, rows, intervals={})
    columns.append(numbers("Φ(λ)", rows, "phi_lambda", 4))
    columns += [numbers(end, rows, end, 4) for end in ("se", "lower", "upper") if run._view.method]
    return [Grid(columns, 3, "Dependability of decisions at a cut score"), decisions, *more]


def _regression(rows: Sequence[Row], where: str) -> Grid:
    equations = [own[0] for own in grouped(rows, "variable").values()]
    columns = [words("universe score", equations, "variable"), numbers("intercept", equations, "intercept")]
    columns += [numbers(str(name), own, "weight", 4) for (name,), own in grouped(rows, "predictor").items()]
    columns += [numbers("R²", equations, "r_squared", 4), numbers("SEE", equations, "see")]
    return Grid(columns, 1, f"Regressions on the observed scores{where}")


def _profile(row: Row, where: str) -> Grid:
    keys = ("universe_variability", "observed_variability", "relative_error", "absolute_error", "reliability")
    columns = [numbers(key.replace("_", " "), [row], key) for key in keys if row[key] is not None]
    return Grid(columns, 0, f"Profiles{where}")


def _conditional_sems(every: Sequence[Row], caption: str) -> Grid:
    """Return the objects' errors by their observed score: for each score, or an even selection of many."""
    known = [row for row in every if row["absolute_sem"] is not None]
    by_score = grouped(({**row, "mean": round(row["mean"], 9)} for row in known), "mean")
    rows = []
    for _, own in sorted(by_score.items()):
        row = {**own[0], "objects": len(own)}
        for kind in ("absolute", "relative"):
            row[kind] = max(0.0, sum(one[f"{kind}_error_variance"] for one in own) / len(own)) ** 0.5
        rows.append(row)
    if len(rows) > _MOST_SCORES:
        caption += f", at {_MOST_SCORES} of its {len(rows):,} scores"
        rows = [rows[k * (len(rows) - 1) // (_MOST_SCORES - 1)] for k in range(_MOST_SCORES)]
    columns = [numbers("score", rows, "mean", 3), counts("objects", rows, "objects")]
    for kind in ("absolute", "relative"):
        columns += [numbers(kind, rows, kind, 4), numbers("fitted", rows, f"fitted_{kind}_sem", 4)]
    return Grid(columns, 1, f"{caption}. Each object's are in --table d_objects")


def _details(run: Run, study: object, where: str) -> Iterator[Grid]:
    """Yield what is shown of a D study's first scenario only."""

    def first(table: str) -> list[Row]:
        return [row for row in run.tables.get(table, []) if (row["study"], row["scenario"]) == (study, 1)]

    if rows := first("d_covariance_components"):
        yield matrices(rows, "effect", "estimate", f"Components for mean scores{where}")
    if "d_matrices" in run._view.show:
        yield matrices(first("d_matrices"), "matrix", "value", f"Matrices{where}")
    if rows := [row for row in first("weights") if row["weight"] or row["observed_weight"]]:
        yield _weights(rows, where)
    if study == run.tables["d_study"][0]["study"] or "subscores" in run._view.show:
        yield _subscores(first("subscores"), where)
    if "profiles" in run._view.show:
        yield _profile(first("profiles")[0], where)
    if rows := first("regression"):
        yield _regression(rows, where)
    for (name,), rows in grouped(first("d_objects"), "variable").items():
        if name not in run._view.variables:
            yield _conditional_sems(rows, f"Conditional SEMs of {name}{where}")


def studies(run: Run) -> Iterator[Section]:
    """Yield a section for each D study."""
    frontiers, cuts = (grouped(run.tables.get(name, []), "study") for name in ("optimum", "cut_scores"))
    for key, rows in grouped(run.tables["d_study"], "study").items():
        view, several = run._view.studies[str(key[0])], rows[-1]["scenario"] > 1
        parts: list[str | Grid] = [view.basis]
        if key in frontiers:
            parts += _frontier(run, frontiers[key], view.measure)
        parts += _figures(run, rows, several)
        parts += _details(run, key[0], ", in scenario 1" if several else "")
        if key in cuts:
            parts += _cuts(run, cuts[key])
        yield Section(view.heading, parts, ("d_study", str(key[0])))
