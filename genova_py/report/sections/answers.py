"""The report's sections on the fields' tables, and on the latent scale's thresholds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from genova_py.report.sections.blocks import Column, Grid, Section, counts, numbers, same_decimals, words
from genova_py.report.sections.gstudy import probability
from genova_py.results import Row, Run

Parts = list[str | list[str] | Grid]


def _ends(rows: Sequence[Row]) -> list[str]:
    return ["lower", "upper"] if any(row["method"] for row in rows) else []


def _coefficients(rows: Sequence[Row]) -> list[Column]:
    return [numbers(key, rows, key, 4) for key in ("estimate", *_ends(rows))]


def _deviations(rows: Sequence[Row]) -> list[Column]:
    return same_decimals(rows, {"estimate": "SD", **{end: end for end in _ends(rows)}}, ["estimate"])


def _percents(header: str, rows: Sequence[Row], key: str) -> list[Column]:
    return [numbers(header, rows, key, 2), *(numbers(end, rows, f"{key}_{end}", 2) for end in _ends(rows))]


def _icc(rows: Sequence[Row]) -> Parts:
    columns = [words("form", rows, "quantity")]
    if any(row["name"] != row["quantity"] for row in rows):
        columns.append(words("or", rows, "name"))
    keys = len(columns)
    columns += _coefficients(rows)
    if rows[0]["df"] is not None:
        columns += [numbers("F", rows, "f"), counts("df", rows, "df"), counts("error df", rows, "error_df")]
        columns.append(Column("p", [probability(row["p"]) for row in rows]))
    return [Grid(columns, keys)]


def _change(rows: Sequence[Row]) -> Parts:
    return [Grid([words("", rows, "quantity"), *_coefficients(rows), words("reliability", rows, "use")])]


def _gauge(rows: Sequence[Row]) -> Parts:
    *sources, _ = rows
    names = words("source", sources, "quantity")
    spread = [names, *_deviations(sources), numbers("variance", sources, "variance")]
    spread.append(numbers("% contribution", sources, "percent_contribution", 2))
    shares = [names, *_percents("% study variation", sources, "percent_study")]
    if sources[0]["percent_tolerance"] is not None:
        shares += _percents("% tolerance", sources, "percent_tolerance")
    return [Grid(spread), Grid(shares)]


def _precision(rows: Sequence[Row]) -> Parts:
    columns = [words("level", rows, "quantity"), *_deviations(rows), *_percents("CV %", rows, "cv")]
    return [Grid([*columns, numbers("df", rows, "df", 1)])]


def _thresholds(rows: Sequence[Row]) -> Parts:
    columns = [Column(key, [f"{row[key]:g}" for row in rows]) for key in ("below", "above")]
    columns += [numbers("share below", rows, "share_below", 4), numbers("threshold", rows, "estimate", 4)]
    return [Grid(columns, 2)]


_SECTIONS: dict[str, tuple[str, Callable[[Sequence[Row]], Parts]]] = {
    "thresholds": ("Thresholds", _thresholds),
    "icc": ("Intraclass correlations", _icc),
    "change": ("Reliability of change", _change),
    "gauge": ("Gauge R&R", _gauge),
    "precision": ("Precision", _precision),
}


def sections(run: Run) -> Iterator[Section]:
    """Yield a section for each of these tables that the run has: what it rests on, and then its figures."""
    for table, (heading, parts) in _SECTIONS.items():
        if rows := run.tables.get(table):
            yield Section(heading, [run._view.captions[table], *parts(rows)])


def decisions(
    keys: Sequence[Column], rows: Sequence[Row], intervals: Mapping[tuple[object, ...], list[Row]]
) -> Grid:
    """Return the pass-fail figures for rows of `cut_scores`, which the `keys` name."""
    columns = [
        *keys,
        numbers("pass rate", rows, "pass_rate", 3),
        numbers("consistency", rows, "consistency", 3),
    ]
    if (rows[0]["study"], rows[0]["scenario"], "consistency") in intervals:
        own = [
            next(
                one
                for one in intervals[row["study"], row["scenario"], "consistency"]
                if one["cut"] == row["cut"]
            )
            for row in rows
        ]
        columns += [numbers(end, own, end, 3) for end in ("lower", "upper")]
    columns += [
        numbers(key.replace("_", " "), rows, key, 3)
        for key in ("kappa", "accuracy", "false_pass", "false_fail")
    ]
    return Grid(columns, len(keys), "Pass-fail decisions, as shares of all objects, if scores are normal")


def on_observed_scale(rows: Sequence[Row]) -> list[Column]:
    """Return the observed scores' coefficients, for rows of `d_study` that are on the latent scale."""
    headers = {"observed_scale_erho2": "observed Eρ²", "observed_scale_phi": "observed Φ"}
    return [numbers(header, rows, key, 3) for key, header in headers.items() if key in rows[0]]
