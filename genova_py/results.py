"""The result of one run: what the library returns and what every report is made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from genova_py.errors import GenovaError, Note, nearest, shorten

Row = dict[str, Any]

TABLES = {
    "facets": "",
    "anova": "",
    "components": "",
    "covariance_components": "the key variables",
    "mean_products": "show: [mean_products], and the key variables",
    "fit": "",
    "covariance": "a method under uncertainty",
    "d_components": "",
    "d_study": "",
    "d_matrices": "the key variables",
    "weights": "the key variables, and a composite",
    "subscores": "the key variables",
    "profiles": "the key variables",
    "regression": "show: [regression], and the key variables",
    "d_covariance_components": "show: [d_components], and the key variables",
    "d_objects": "per_object in a D study, and the key variables",
    "cut_scores": "cut_scores in a D study",
    "uncertainty": "a method under uncertainty",
    "bootstrap": "the key bootstrap",
    "optimum": "optimize in a D study, or --target",
    "ranking": "genova compare, or the key compare",
    "comparisons": "genova compare or the key compare, and two objects or more",
    "requirements": "the key require",
    "means": "diagnostics: [means]",
    "conditional_sem": "diagnostics: [conditional_sem]",
    "influence": "diagnostics: [influence]",
    "cell_means": "show: [cell_means], and scores",
    "f_ratios": "show: [f_ratios], and balanced data",
    "ems": "show: [ems]",
    "expected_t": "show: [expected_t]",
    "d_covariance": "show: [d_covariance]",
    "icc": "show: [icc]",
    "change": "show: [change]",
    "gauge": "show: [gauge]",
    "precision": "show: [precision]",
    "thresholds": "scale: latent",
    "simulation": "genova simulate, with simulation.trials",
}
"""Every table, in the order of the reports, and what a run needs in order to have it."""


@dataclass(frozen=True)
class StudyView:
    """What the reports show of one D study besides its rows.

    `basis` is the sentence under the heading, and `averaged` names the facets that are averaged over.
    `measure` and `target` are those of a search.
    """

    heading: str
    basis: str
    averaged: tuple[str, ...]
    measure: str = ""
    target: float | None = None


@dataclass(frozen=True)
class ComparisonView:
    """What the reports show of a comparison besides its rows.

    `facet` is what the objects are called, and `method` the paragraph above the pairs. A `brief` report
    leaves out the G study, and all D studies but those named in `planned`.
    """

    facet: str
    method: str = ""
    baseline: str | None = None
    brief: bool = True
    planned: tuple[str, ...] = ()


@dataclass(frozen=True)
class View:
    """What the reports show besides the tables. Not part of the public API."""

    method: str = ""
    show: tuple[str, ...] = ()
    studies: Mapping[str, StudyView] = field(default_factory=dict)
    thresholds: Mapping[tuple[str, str], float] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)  # what the fields' tables rest on
    has_object: bool = True
    histograms: Mapping[tuple[str, str], tuple[list[float], list[int]]] = field(default_factory=dict)
    comparison: ComparisonView | None = None
    variables: Mapping[str, Run] = field(default_factory=dict)  # each one's own run, where there are several


@dataclass(frozen=True)
class Run:
    """One analysis. `tables` maps each name to its rows; what is undefined is None.

    `description` says what data were found, and `summary` what the results mean, in plain sentences.
    `methods` is a paragraph on how they were obtained.
    """

    name: str
    title: str
    design: str
    seed: int
    tables: Mapping[str, list[Row]]
    notes: tuple[Note, ...]
    description: tuple[str, ...] = ()
    summary: tuple[str, ...] = ()
    methods: str = ""
    _view: View = field(default_factory=View, repr=False, compare=False)


@dataclass(frozen=True)
class Failure:
    """A run of a batch that could not be done. `status` is the exit status that it earns."""

    name: str
    message: str
    status: int = 2
    _error: Exception | None = field(default=None, repr=False, compare=False)


def check_table(name: str) -> None:
    """Refuse a name that is no table's."""
    if name not in TABLES:
        raise GenovaError(f'there is no table "{shorten(name)}"', nearest(name, TABLES, "tables"))


def failure(name: str, error: Exception) -> Failure:
    """Return an exception as the `Failure` of the run `name`, with its message and exit status."""
    if isinstance(error, GenovaError):
        return Failure(name, str(error), 2, error)
    if isinstance(error, OSError):
        return Failure(name, f"the system refused: {error.strerror or error}", 3, error)
    if isinstance(error, MemoryError):
        return Failure(name, "there is not enough memory for this run", 3, error)
    return Failure(name, f"a fault in genova itself ({type(error).__name__}: {error})", 3, error)


def failed_requirements(run: Run) -> list[str]:
    """Return a sentence for each failed requirement: which it is, and by how much it fails."""
    lines = []
    for row in (row for row in run.tables.get("requirements", []) if not row["passed"]):
        where = (
            f"in D study {row['study']}, scenario {row['scenario']}" if row["study"] else "for these scores"
        )
        where += "" if row["cut"] is None else f", cut {row['cut']:g}"
        if row.get("other") is not None:
            where = f"for {row['level']} against {row['other']}"
        where += f", for {row['variable']}" if "variable" in row else ""
        why = (
            "undefined"
            if row["value"] is None
            else f"{row['value']:.6g}, which misses by {abs(row['margin']):.3g}"
        )
        lines.append(f"The requirement {row['test']} failed {where}: the value is {why}.")
    return lines
