"""The report's sections on a comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from genova_py.report.sections import dstudy
from genova_py.report.sections.blocks import (
    UNDEFINED,
    Column,
    Grid,
    Section,
    counts,
    decimals_for,
    excerpt,
    flags,
    number_text,
    numbers,
    words,
)
from genova_py.results import Row, Run

_DETECTABLE = "detectable_difference"
_ABOUT_PLANS = (
    "The detectable difference is the true difference that a design would find 80% of the time. With only a "
    "few levels of a random facet, such as two judges or four clusters, count on nearer 70%."
)
_MOST_ROWS = 60
_NEAR_CHOSEN = 3
_DIGITS_SPARED = 2  # of the four that `decimals_for` gives: two digits of an error are enough


def _decimals(rows: Sequence[Row], key: str) -> int | None:
    """Return the decimals that show the typical standard error, or else the values themselves."""
    errors = sorted(row["se"] for row in rows if row["se"])
    decimals = decimals_for([errors[len(errors) // 2]] if errors else [max(abs(row[key]) for row in rows)])
    return decimals if decimals is None or not errors else max(decimals - _DIGITS_SPARED, 0)


def _written(value: float | None, decimals: int | None) -> str:
    return number_text(value, None) if value is None or decimals is None else f"{value:z.{decimals}f}"


def _estimates(rows: Sequence[Row], key: str) -> list[Column]:
    """Return the columns of the estimates, their errors and their intervals, with the same decimals."""
    decimals = _decimals(rows, key)
    cells = {name: [_written(row[name], decimals) for row in rows] for name in (key, "se", "lower", "upper")}
    ends = zip(cells["lower"], cells["upper"], strict=True)
    intervals = [UNDEFINED if lower == UNDEFINED else f"{lower} to {upper}" for lower, upper in ends]
    return [Column(key, cells[key]), Column("se", cells["se"]), Column("interval", intervals)]


def _rank_range(row: Row) -> str:
    best, worst = row["rank_lower"], row["rank_upper"]
    return UNDEFINED if best is None else str(best) if best == worst else f"{best} to {worst}"


def _probability(value: float | None) -> str:
    return UNDEFINED if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def _ranking(every: Sequence[Row], facet: str) -> Section:
    rows, more = excerpt(every, _MOST_ROWS, "ranking")
    columns = [counts("rank", rows, "rank"), words(facet, rows, "level"), *_estimates(rows, "mean")]
    if len(every) > 1:
        columns.append(Column("could rank", list(map(_rank_range, rows))))
    return Section("Ranking", [Grid([*columns, counts("scores", rows, "scores")], 2), *more], ("ranking", ""))


def _comparisons(every: Sequence[Row], ranking: Sequence[Row], facet: str, method: str) -> Section:
    """Return the section on the pairs. Of too many, it shows each object against the next in rank."""
    rows, caption = every, ""
    others = {row["other"] for row in every}
    if len(every) > _MOST_ROWS and len(others) > 1:
        following = {one["level"]: after["level"] for one, after in pairwise(ranking)}
        rows = [row for row in every if following.get(row["level"]) == row["other"]]
        caption = "Each against the next in rank"
    rows = rows[:_MOST_ROWS]
    names = [words(facet, rows, "level"), words("against", rows, "other")]
    if len(others) == 1:
        names, caption = names[:1], f"Against {rows[0]['other']}"
    adjusted = any(row["p"] != row["p_adjusted"] for row in every)
    columns = [
        *names,
        *_estimates(rows, "difference"),
        Column("adjusted p" if adjusted else "p", [_probability(row["p_adjusted"]) for row in rows]),
        words("verdict", rows, "verdict"),
    ]
    if any(row["method"] == "pooled" for row in rows):
        columns.append(words("method", rows, "method"))
    parts: list[str | Grid] = [method, Grid(columns, len(names), caption)]
    if len(rows) < len(every):
        parts.append(
            f"These are {len(rows)} of the {len(every):,} pairs; --table comparisons gives them all."
        )
    return Section("Comparisons", parts, ("comparisons", ""))


def _planned(run: Run, study: str) -> Grid:
    """Return the table of a D study's detectable differences: its scenarios, or its best designs."""
    rows = [row for row in run.tables["d_study"] if row["study"] == study][:_MOST_ROWS]
    frontier = [row for row in run.tables.get("optimum", []) if row["study"] == study]
    if frontier:
        centre = next((k for k, row in enumerate(frontier) if row["chosen"]), len(frontier) - 1)
        rows = frontier[max(0, centre - _NEAR_CHOSEN) : centre + _NEAR_CHOSEN + 1]
    sizes = [counts(f"n({key[2:]})", rows, key) for key in dstudy.size_keys(run, rows)]
    if frontier:
        size = numbers(run._view.studies[study].measure, rows, "value")
        columns = [*sizes, counts("cost", rows, "cost"), size, flags("", rows, "chosen", "<- chosen")]
        return Grid(columns, len(sizes), "The best designs for their cost")
    intervals = dstudy.first_method(run)
    estimates = [intervals.get((study, row["scenario"], _DETECTABLE), [None])[0] for row in rows]
    columns = [*sizes, numbers("detectable difference", rows, _DETECTABLE)]
    if all(estimates):
        columns += [numbers(end, list(filter(None, estimates)), end) for end in ("lower", "upper")]
    return Grid(columns, len(sizes))


def planning(run: Run, studies: Sequence[str]) -> Iterator[Section]:
    """Yield the sections on these D studies. Those on the detectable difference share a short one."""
    cut = {row["study"] for row in run.tables.get("cut_scores", [])}
    aims = {name: run._view.studies[name].measure or _DETECTABLE for name in studies}
    short = [name for name in studies if aims[name].startswith(_DETECTABLE) and name not in cut]
    if short:
        yield Section("Planning", [_ABOUT_PLANS, *(_planned(run, name) for name in short)])
    yield from (one for one in dstudy.studies(run) if one.topic[1] in set(studies) - set(short))


def by_variable(run: Run) -> Iterator[tuple[str, list[Row], list[Row]]]:
    """Yield each compared score's name, which is empty if it is the only one, its ranking and its pairs."""
    tables: dict[str, tuple[list[Row], list[Row]]] = {}
    for k, name in enumerate(("ranking", "comparisons")):
        for row in run.tables.get(name, []):
            tables.setdefault(row.get("variable", ""), ([], []))[k].append(row)
    return ((name, *own) for name, own in tables.items())


def sections(run: Run) -> Iterator[Section]:
    """Yield the sections on the ranking and the pairs, if the run has them."""
    if view := run._view.comparison:
        for name, ranking, pairs in by_variable(run):
            own = [_ranking(ranking, view.facet)]
            own += [_comparisons(pairs, ranking, view.facet, view.method)] if pairs else []
            for one in own:
                yield (
                    replace(one, heading=f"{one.heading} on {name}", topic=(one.topic[0], name))
                    if name
                    else one
                )
