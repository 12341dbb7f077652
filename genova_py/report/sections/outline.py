"""Which sections a report has, and in what order."""

from __future__ import annotations

from genova_py.report.sections import dstudy, gstudy, levels, simulation
from genova_py.report.sections.blocks import Section
from genova_py.results import Run


def heading(run: Run, several: bool) -> str:
    return f"{run.name}: {run.title}" if run.title and several else run.title or run.name


def body(run: Run) -> list[Section]:
    if "simulation" in run.tables:
        return [gstudy.design(run), *simulation.sections(run)]
    if "components" not in run.tables:
        return [gstudy.design(run)]
    return [
        gstudy.design(run),
        gstudy.anova(run),
        *gstudy.expectations(run),
        gstudy.components(run),
        *gstudy.bootstrap(run),
        *dstudy.studies(run),
        *levels.sections(run),
        *dstudy.requirements(run),
    ]


def conclusions(run: Run) -> list[Section]:
    notes = [note.message for note in run.notes if note.message not in run.summary]
    return [Section("Summary", run.summary)] * bool(run.summary) + [Section("Notes", [notes])] * bool(notes)
