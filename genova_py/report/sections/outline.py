"""Which sections a report has, and in what order."""

from __future__ import annotations

from genova_py.report.sections import answers, comparison, dstudy, gstudy, levels, simulation
from genova_py.report.sections.blocks import Section
from genova_py.results import ComparisonView, Run


def heading(run: Run, several: bool) -> str:
    """Return a run's heading: its title, after its name if the report has `several` runs."""
    return f"{run.name}: {run.title}" if run.title and several else run.title or run.name


def warnings(run: Run) -> list[Section]:
    """Return the section that opens a run's report if anything puts its results in doubt."""
    messages = [note.message for note in run.notes if note.severity == "warning"]
    return [Section("Warnings", [messages])] if messages else []


def body(run: Run) -> list[Section]:
    """Return a run's sections on the data and the results, in order."""
    if run._view.variables:
        from genova_py.report.sections import joint

        return joint.body(run, body)
    if "simulation" in run.tables:
        return [gstudy.design(run), *simulation.sections(run)]
    if (view := run._view.comparison) and view.brief:
        return _brief(run, view)
    if "components" not in run.tables:
        return [gstudy.design(run)]
    return [
        gstudy.design(run),
        *comparison.sections(run),
        *([gstudy.anova(run)] if "anova" in run.tables else []),
        *gstudy.expectations(run),
        gstudy.components(run),
        *gstudy.bootstrap(run),
        *answers.sections(run),
        *(dstudy.studies(run) if run._view.has_object else ()),
        *levels.sections(run),
        *dstudy.requirements(run),
    ]


def _brief(run: Run, view: ComparisonView) -> list[Section]:
    """Return the sections of a report that is about a comparison alone."""
    if "facets" not in run.tables:
        return [*comparison.sections(run), Section("Data", run.description)]
    planned = comparison.planning(run, view.planned)
    return [*comparison.sections(run), *dstudy.requirements(run), *planned, gstudy.design(run)]


def sections(run: Run) -> list[Section]:
    """Return all of a run's sections. The warnings and the answer come before the tables that back them."""
    warned = {note.message for note in run.notes if note.severity == "warning"}
    notes = [note.message for note in run.notes if note.message not in (*run.summary, *warned)]
    summary = [sentence for sentence in run.summary if sentence not in warned]
    found = [*warnings(run), Section("Summary", summary), *body(run)]
    found += [
        Section("Notes", [notes] if notes else []),
        Section("Methods", [run.methods] if run.methods else []),
    ]
    return [section for section in found if section.parts]
