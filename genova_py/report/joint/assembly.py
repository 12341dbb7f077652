"""An analysis or a check of several variables as a run: its tables, its sentences and its notes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from genova_py.model.plan import Plan
from genova_py.pipeline.joint.record import JointAnalysis, JointCheck, JointEstimates
from genova_py.pipeline.record import Analysis
from genova_py.report.assembly import analysis_run, check_run
from genova_py.report.joint import objects, searches, tables
from genova_py.report.joint.merging import merged_notes, merged_tables, of_variable
from genova_py.report.prose import joint_summary
from genova_py.report.prose.notes import word_all
from genova_py.report.tables import dstudy, uncertainty
from genova_py.results import TABLES, Row, Run, View

_FOR_COMPOSITES: dict[str, Callable[[Analysis], list[Row]]] = {
    "d_study": dstudy.d_study,
    "cut_scores": dstudy.cut_scores,
    "uncertainty": lambda found: [row for row in uncertainty.uncertainty(found) if row["study"] is not None],
}


def joint_run(plan: Plan, found: JointAnalysis | JointCheck) -> Run:
    """Return what an analysis or a check found, as its user gets it."""
    return _check_run(plan, found) if isinstance(found, JointCheck) else _analysis_run(plan, found)


def _check_run(plan: Plan, found: JointCheck) -> Run:
    runs = {name: check_run(plan, own) for name, own in zip(found.setup.names, found.each, strict=True)}
    first = runs[found.setup.names[0]]
    return replace(
        first,
        tables=merged_tables(runs),
        notes=(*word_all(found.findings), *merged_notes(runs)),
        description=(*joint_summary.of_variables(found.setup, found.origin), *_procedure(first)),
        _view=View(variables=runs),
    )


def _procedure(run: Run) -> list[str]:
    """Return the lines of a variable's description that hold for all of them."""
    return [line for line in run.description if not line.startswith(("Data:", "Scores:"))]


def _analysis_run(plan: Plan, found: JointAnalysis) -> Run:
    runs = dict(zip(found.g.names, map(analysis_run, found.plans, found.each), strict=True))
    first, all_tables = runs[found.g.names[0]], _tables(found, runs, {*plan.show, *plan.diagnostics})
    notes = (*word_all(found.findings), *merged_notes(runs), *word_all(searches.misses(found)))
    warnings = [note.message for note in notes if note.severity == "warning"]
    procedure = _procedure(first)
    if plan.estimation.negative == "nearest":
        procedure = [
            line.replace("negative estimates are set to zero", joint_summary.NEAREST) for line in procedure
        ]
    return replace(
        first,
        tables=all_tables,
        notes=notes,
        description=(*joint_summary.of_variables(found.g, found.origin), *procedure),
        summary=(*warnings, *joint_summary.summary(found, all_tables)),
        _view=_view(found, runs),
    )


def _view(found: JointAnalysis, runs: Mapping[str, Run]) -> View:
    view, studies = runs[found.g.names[0]]._view, {}
    for study in found.studies:
        own, linked = view.studies[study.name], found.of_study(study)[0].joint.linked
        relinked = "" if linked == found.g.linked else f" {joint_summary.of_links(found.g, linked)}"
        studies[study.name] = replace(own, basis=own.basis + relinked)
    for name, searched in found.searches.items():
        search = searched.search
        studies[name] = replace(
            studies[name], measure=str(search.measure), target=search.target.value if search.target else None
        )
    thresholds = {
        (name, test.measure.quantity): test.value
        for test in reversed(found.tests)
        for name in studies
        if test.study in (None, name) and (test.variable is None or test.variable.text not in runs)
    }
    return replace(view, studies=studies, thresholds=thresholds, histograms={}, variables=runs)


def _only(found: JointAnalysis, one: JointEstimates, name: str) -> Analysis:
    """Return one score's figures in one scenario as an analysis, which the usual tables can be made from."""
    return replace(found.each[0], scenarios=[one.scores[name]])


def _requirements(found: JointAnalysis) -> list[Row]:
    return [
        row
        for test in found.tests
        for one in found.scenarios
        for name in one.tested(test.variable.text if test.variable else None)
        for row in of_variable(name, dstudy.requirements(_only(found, one, name), [test]))
    ]


def _tables(found: JointAnalysis, runs: Mapping[str, Run], asked: Collection[str]) -> dict[str, list[Row]]:
    """Return every table that has rows. `asked` names the optional tables that are wanted."""
    made = merged_tables(runs)
    order = {study.name: k for k, study in enumerate(found.studies)}
    for name, make in _FOR_COMPOSITES.items():
        rows = made.setdefault(name, [])
        for one in found.scenarios:
            for composite in one.composites:
                rows += of_variable(composite.name, make(_only(found, one, composite.name)))
        rows.sort(key=lambda row: (order.get(row["study"], -1), row["scenario"] or 0))
    if made["uncertainty"]:
        own = [{**row, "other": None} for row in made["uncertainty"]]
        made["uncertainty"] = [*own, *tables.of_pairs(found)]
    made |= {
        "optimum": searches.optimum(found),
        "covariance_components": tables.covariance_components(found),
        "mean_products": tables.mean_products(found.g) if "mean_products" in asked else [],
        "d_matrices": tables.d_matrices(found),
        "weights": tables.weights(found),
        "subscores": tables.subscores(found),
        "profiles": tables.profiles(found),
        "regression": tables.regression(found) if "regression" in asked else [],
        "requirements": [*_requirements(found), *made.get("requirements", [])],
    }
    made["d_objects"] = objects.d_objects(found)
    if "conditional_sem" in asked:
        made["conditional_sem"] += objects.conditional_sem(found)
    if "d_components" in asked:
        made["d_covariance_components"] = tables.d_covariance_components(found)
    return {name: made[name] for name in TABLES if made.get(name)}
