"""The comparisons on several variables as part of a run."""

from __future__ import annotations

from dataclasses import replace

from genova_py.model.plan import Plan
from genova_py.pipeline.joint.record import JointAnalysis
from genova_py.report.compared import bears_on, view_of
from genova_py.report.joint.merging import merged_notes, of_variable
from genova_py.report.prose import comparison as prose
from genova_py.report.prose.notes import word_all
from genova_py.report.prose.summary import of_requirements
from genova_py.report.tables import comparison as tables
from genova_py.results import TABLES, Row, Run


def _tables(run: Run, found: JointAnalysis) -> dict[str, list[Row]]:
    added: dict[str, list[Row]] = {"ranking": [], "comparisons": [], "requirements": []}
    for name, one in found.comparisons.items():
        added["ranking"] += of_variable(name, tables.ranking(one.ranking))
        added["comparisons"] += of_variable(name, tables.comparisons(one))
        added["requirements"] += of_variable(name, tables.checks(one))
    added["requirements"] = tables.requirements(added["requirements"], run.tables.get("requirements", []))
    every = {**run.tables, **added}
    return {name: every[name] for name in TABLES if every.get(name)}


def with_comparisons(run: Run, plan: Plan, found: JointAnalysis) -> Run:
    """Return a run with its comparisons added. What they mean opens the summary, after the warnings."""
    every, first = _tables(run, found), next(iter(found.comparisons.values()))
    view = view_of(plan, first)
    view = replace(view, brief=view.brief and not view.planned and not plan.require)
    own = {name: list(one.findings) for name, one in found.comparisons.items()}
    notes, description = run.notes, run.description
    # The run's own last sentence, on its requirements, does not count those on pairs.
    rest = [line for line in run.summary if line not in of_requirements(run.tables)]
    if view.brief:
        notes, rest = word_all(one for one in found.findings if bears_on(first, one)), []
        description = tuple(line for line in description if line.startswith("Data:"))
        for name, analysis in zip(found.g.names, found.each, strict=True):
            own[name] += [one for one in analysis.findings if bears_on(found.comparisons[name], one)]
    notes += tuple(merged_notes({name: replace(run, notes=word_all(one)) for name, one in own.items()}))
    warnings = [note.message for note in notes if note.severity == "warning"]
    lines = [
        f"On {name}: {' '.join(prose.sentences(one, plan.model))}" for name, one in found.comparisons.items()
    ]
    return replace(
        run,
        tables=every,
        notes=notes,
        description=description,
        summary=tuple(dict.fromkeys([*warnings, *lines, *rest, *of_requirements(every)])),
        _view=replace(run._view, comparison=view),
    )
