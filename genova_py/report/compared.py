"""A comparison as part of a run: its tables, its sentences, and the choice of a brief report."""

from __future__ import annotations

from dataclasses import replace

from genova_py.answers.comparison.study import Comparison
from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy, Plan
from genova_py.pipeline.record import Analysis, LoneObject
from genova_py.report.prose import comparison as prose
from genova_py.report.prose import description, summary
from genova_py.report.prose.notes import word_all
from genova_py.report.tables import comparison as tables
from genova_py.results import TABLES, ComparisonView, Run, View


def _is_planned(study: DStudy) -> bool:
    """Return whether a D study asks for more than the default one does."""
    return bool(study.search or study.cut_scores or any(study.sizes))


def bears_on(comparison: Comparison, finding: Finding) -> bool:
    """Return whether a finding matters to one who reads only the comparison.

    Two equal models have no variance, and a warning on their Eρ² must not fail a strict gate.
    """
    stage = type(finding).__module__.split(".")[1]
    return stage in ("inputs", "answers") or (
        stage == "gstudy" and bool(comparison.judged.found.pooled.any())
    )


def view_of(plan: Plan, found: Comparison) -> ComparisonView:
    """Return what the report shows of a comparison besides its tables."""
    shows_more = plan.show or plan.diagnostics or plan.bootstrap
    return ComparisonView(
        facet=prose.objects(plan.model, found.roles.object),
        method=prose.method(found, plan.model),
        baseline=None if found.baseline is None else found.ranking.labels[found.baseline],
        brief=found.options.brief and not shows_more,
        planned=tuple(study.name for study in plan.d_studies if _is_planned(study)),
    )


def with_comparison(run: Run, plan: Plan, found: Analysis) -> Run:
    """Return a run with its comparison added. What the comparison means opens the summary, after warnings."""
    comparison = found.comparison
    assert comparison is not None
    every = {
        **run.tables,
        "ranking": tables.ranking(comparison.ranking),
        "comparisons": tables.comparisons(comparison),
        "requirements": tables.requirements(tables.checks(comparison), run.tables.get("requirements", [])),
    }
    view = view_of(plan, comparison)
    if view.brief:
        rest = [summary.of_search(found, study) for study in found.studies if study.search]
        rest += summary.of_requirements(every)
        run = replace(run, description=tuple(description.of_data(found.g, found.origin)))
        if not view.planned and not plan.require:
            run = replace(run, notes=word_all(one for one in found.findings if bears_on(comparison, one)))
    else:
        rest = summary.sentences(found, every)
    warnings = [note.message for note in run.notes if note.severity == "warning"]
    return replace(
        run,
        tables={name: every[name] for name in TABLES if every.get(name)},
        summary=(*warnings, *prose.sentences(comparison, plan.model), *rest),
        _view=replace(run._view, comparison=view),
    )


def lone_run(plan: Plan, found: LoneObject) -> Run:
    """Return the run of an object that has none to be compared with."""
    notes = word_all(found.findings)
    warnings = [note.message for note in notes if note.severity == "warning"]
    view = ComparisonView(prose.objects(plan.model, plan.d_studies[0].spec.object))
    return Run(
        name=plan.name,
        title=plan.title,
        design=plan.design.notation(),
        seed=plan.seed,
        tables={"ranking": tables.ranking(found.ranking)},
        notes=notes,
        description=(f"Data: {found.origin}.",) if found.origin else (),
        summary=(*warnings, prose.of_lone_object(found.ranking, plan.uncertainty.level)),
        _view=View(comparison=view),
    )
