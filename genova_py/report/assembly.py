"""One analysis as a run: its tables, its sentences and its notes."""

from __future__ import annotations

from genova_py.errors import Note, listing
from genova_py.pipeline.record import Analysis
from genova_py.report.prose import description, summary, wording
from genova_py.report.tables import diagnostics, dstudy, gstudy, uncertainty
from genova_py.results import TABLES, Row, Run, StudyView, View

_FROM_SCORES = {
    "means": diagnostics.means,
    "cell_means": diagnostics.cell_means,
    "conditional_sem": diagnostics.conditional_sem,
    "influence": diagnostics.influence,
}
_FROM_G_STUDY = {"f_ratios": gstudy.f_ratios, "ems": gstudy.ems, "expected_t": gstudy.expected_t}


def _tables(found: Analysis) -> dict[str, list[Row]]:
    plan, g = found.plan, found.g
    asked, names = {*plan.diagnostics, *plan.show}, list(found.components.targets.names)
    tables = {
        "facets": gstudy.facets(plan, g),
        "anova": gstudy.anova(g),
        "components": gstudy.components(found),
        "fit": gstudy.fit(g),
        "covariance": [] if found.covariance is None else gstudy.pairs(names, found.covariance),
        "d_components": dstudy.d_components(found),
        "d_study": dstudy.d_study(found),
        "d_covariance": dstudy.d_covariance(found) if "d_covariance" in asked else [],
        "cut_scores": dstudy.cut_scores(found),
        "uncertainty": uncertainty.uncertainty(found),
        "bootstrap": uncertainty.bootstrap(found),
        "optimum": dstudy.optimum(found),
        "requirements": dstudy.requirements(found),
        **{name: make(g) for name, make in _FROM_G_STUDY.items() if name in asked},
        **{name: make(found, g.data) for name, make in _FROM_SCORES.items() if name in asked and g.data},
    }
    return {name: tables[name] for name in TABLES if tables.get(name)}


def _notes(found: Analysis, tables: dict[str, list[Row]]) -> list[Note]:
    notes = []
    if any((row["phi_lambda"] or 0) < 0 for row in tables.get("cut_scores", [])):
        message = (
            "Φ(λ) is negative for a cut near the mean, because the error of the mean that is subtracted "
            "exceeds the universe-score variance. Its true value is never below Φ."
        )
        notes.append(Note("negative_phi_lambda", message))
    if "f_ratios" in found.plan.show and not found.g.independent_sums:
        message = (
            "F ratios are left out, because they hold for balanced data only, and only where each omitted "
            "effect is pooled with a single other."
        )
        notes.append(Note("no_f_ratios", message))
    if not found.g.anova.balanced and "means" in tables:
        message = (
            "Means are of the scores as observed. With unbalanced data, a level's mean also reflects which "
            "levels of the other facets it happened to meet."
        )
        notes.append(Note("raw_means", message))
    if "influence" in tables and found.g.by_henderson is not found.g:
        whole = [wording.coefficient(float(v)) for v in diagnostics.baseline(found).values()]
        message = (
            "Influence is from Henderson's Method 1, not from refits. Its changes are from that method's "
            f"Eρ² of {whole[0]} and Φ of {whole[1]}."
        )
        notes.append(Note("influence_anova", message))
    first = (
        row for row in tables.get("uncertainty", []) if row["method"] == tables["uncertainty"][0]["method"]
    )
    if flat := dict.fromkeys(
        row["quantity"] for row in first if row["se"] and row["upper"] == 0 and row["study"] is None
    ):
        message = (
            f"The interval for {listing(flat)} is 0 to 0, because the estimate lies so far below zero. "
            "That is no certainty: it is rare bad luck, or a sign that the design does not fit the scores."
        )
        notes.append(Note("collapsed_interval", message))
    return notes + summary.search_notes(found)


def _view(found: Analysis) -> View:
    plan, studies = found.plan, dict[str, StudyView]()
    for one in found.scenarios:
        study = one.scenario.study
        if study.name not in studies:
            search = study.search
            studies[study.name] = StudyView(
                *description.of_study(found.g, one.scenario),
                averaged=tuple(plan.design.names(one.scenario.spec.averaged)),
                measure=str(search.measure) if search else "",
                target=search.target.value if search and search.target else None,
            )
    tests = [*plan.require, *(s.search.target for s in plan.d_studies if s.search and s.search.target)]
    return View(
        method=plan.uncertainty.methods[0] if plan.uncertainty.methods else "",
        show=plan.show,
        studies=studies,
        thresholds={
            (name, test.measure.quantity): test.value
            for test in reversed(tests)
            for name in studies
            if test.study in (None, name)
        },
        histograms=uncertainty.histograms(found),
    )


def analysis_run(found: Analysis) -> Run:
    plan, tables = found.plan, _tables(found)
    return Run(
        name=plan.name,
        title=plan.title,
        design=plan.design.notation(),
        seed=plan.seed,
        tables=tables,
        notes=tuple(dict.fromkeys([*found.notes, *_notes(found, tables)])),
        description=tuple(description.of_analysis(found)),
        summary=tuple(summary.sentences(found, tables)),
        _view=_view(found),
    )
