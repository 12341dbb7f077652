"""Which sections a report on several variables has, and in what order."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from genova_py.report.sections import comparison, dstudy, joint_dstudy, joint_gstudy
from genova_py.report.sections.blocks import Section
from genova_py.results import Run

_JOINED = ("Design and data", "Analysis of variance", "Variance components", "Requirements")


def body(run: Run, own_body: Callable[[Run], list[Section]]) -> list[Section]:
    """Return a run's sections on the data and the results. `own_body` gives those of one variable."""
    if "components" not in run.tables:
        return [joint_gstudy.design(run)]
    if run._view.comparison and run._view.comparison.brief:
        return [*comparison.sections(run), *dstudy.requirements(run), joint_gstudy.design(run)]
    return [
        joint_gstudy.design(run),
        *comparison.sections(run),
        *joint_gstudy.mean_products(run),
        joint_gstudy.components(run),
        joint_gstudy.correlations(run),
        *joint_dstudy.studies(run),
        *joint_gstudy.other_methods(run),
        *_of_each_variable(run, own_body),
        *dstudy.requirements(run),
    ]


def _of_each_variable(run: Run, own_body: Callable[[Run], list[Section]]) -> Iterator[Section]:
    """Yield what was asked for of single variables, or with `show: [variables]` their whole reports."""
    show = run._view.show
    asked = {"Analysis of variance": "f_ratios" in show, "Variance components": "covariance" in show}
    for name, own in run._view.variables.items():
        sections = own_body(own)
        if "variables" not in show:
            sections = [
                one
                for one in sections
                if asked.get(one.heading, one.heading not in _JOINED)
                if one.topic[0] != "d_study" or "d_covariance" in show
            ]
        elif own.notes:
            sections.append(Section("Notes", [note.message for note in own.notes]))
        yield from (replace(one, heading=f"{name}: {one.heading}", topic=("", "")) for one in sections)
