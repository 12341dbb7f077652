"""An analysis or a check as a run: its tables, its sentences and its notes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from genova_py.model.findings import Finding
from genova_py.model.plan import Plan, Threshold
from genova_py.pipeline.record import Analysis, Check, LoneObject
from genova_py.report.prose import description, summary
from genova_py.report.prose.notes import word_all
from genova_py.report.tables import answers, diagnostics, dstudy, findings, gstudy, uncertainty
from genova_py.results import TABLES, Row, Run, StudyView, View

_FROM_SCORES = {
    "means": diagnostics.means,
    "cell_means": diagnostics.cell_means,
    "conditional_sem": diagnostics.conditional_sem,
    "influence": diagnostics.influence,
}
_FROM_G_STUDY = {"f_ratios": gstudy.f_ratios, "ems": gstudy.ems, "expected_t": gstudy.expected_t}


def _tables(found: Analysis, asked: Collection[str], tests: Sequence[Threshold]) -> dict[str, list[Row]]:
    """Return every table that has rows. `asked` names the optional tables that are wanted."""
    g, names = found.g, list(found.components.targets.names)
    tables = {
        "facets": gstudy.facets(g),
        "anova": gstudy.anova(g),
        "components": gstudy.components(found),
        "fit": gstudy.fit(g, g.fit),
        "covariance": [] if found.covariance is None else gstudy.pairs(names, found.covariance),
        "d_components": dstudy.d_components(found),
        "d_study": dstudy.d_study(found),
        "d_covariance": dstudy.d_covariance(found) if "d_covariance" in asked else [],
        "cut_scores": dstudy.cut_scores(found),
        "uncertainty": uncertainty.uncertainty(found),
        "bootstrap": uncertainty.bootstrap(found),
        "optimum": dstudy.optimum(found),
        "requirements": dstudy.requirements(found, tests),
        **{answer.field.table: answers.field_table(answer) for answer in found.answers},
        "thresholds": answers.thresholds(found.latent) if found.latent else [],
        **{name: make(g) for name, make in _FROM_G_STUDY.items() if name in asked},
        **{name: make(found, g.data) for name, make in _FROM_SCORES.items() if name in asked and g.data},
    }
    return {name: tables[name] for name in TABLES if tables.get(name)}


def _on_tables(found: Analysis, tables: Mapping[str, list[Row]], show: Sequence[str]) -> Iterator[Finding]:
    """Yield what the reader of these tables should know of them."""
    g = found.g
    if any((row["phi_lambda"] or 0) < 0 for row in tables.get("cut_scores", [])):
        yield findings.NegativePhiLambda()
    if "f_ratios" in show and not g.independent_sums:
        yield findings.NoFRatios()
    if not g.anova.balanced and "means" in tables:
        yield findings.RawMeans()
    if "influence" in tables and g.by_henderson is not g:
        yield findings.InfluenceByHenderson(*map(float, diagnostics.baseline(found).values()))
    for first in [*found.components.by_method, *found.components.by_bootstrap][:1]:
        if (collapsed := np.flatnonzero((first.se > 0) & (first.upper == 0))).size:
            yield findings.CollapsedIntervals([first.targets.names[k] for k in collapsed])
    for study in found.studies:
        if study.search is not None and found.optima[study.name].chosen is None:
            yield findings.Unreachable(found, study)


def _view(plan: Plan, found: Analysis) -> View:
    """Return what the report shows besides the tables and the sentences."""
    studies: dict[str, StudyView] = {}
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
        captions=summary.captions(found),
        has_object=plan.answers.has_object,
        histograms=uncertainty.histograms(found),
    )


def answer_run(plan: Plan, found: Analysis | LoneObject) -> Run:
    """Return whatever a run found, as its user gets it."""
    if isinstance(found, Analysis) and found.comparison is None:
        return analysis_run(plan, found)
    from genova_py.report import compared

    if isinstance(found, LoneObject):
        return compared.lone_run(plan, found)
    return compared.with_comparison(analysis_run(plan, found), plan, found)


def analysis_run(plan: Plan, found: Analysis) -> Run:
    """Return what an analysis found, as its user gets it."""
    tables = _tables(found, {*plan.diagnostics, *plan.show}, plan.require)
    notes = word_all([*found.findings, *_on_tables(found, tables, plan.show)])
    warnings = [note.message for note in notes if note.severity == "warning"]
    return Run(
        name=plan.name,
        title=plan.title,
        design=plan.design.notation(),
        seed=plan.seed,
        tables=tables,
        notes=notes,
        description=tuple(description.of_analysis(found, plan.procedure, plan.seed)),
        summary=(*warnings, *summary.sentences(found, tables, plan.answers.has_object)),
        _view=_view(plan, found),
    )


def check_run(plan: Plan, found: Check) -> Run:
    """Return what a check found, as its user gets it."""
    return Run(
        name=plan.name,
        title=plan.title,
        design=plan.design.notation(),
        seed=plan.seed,
        tables={"facets": gstudy.facets(found.setup), "fit": gstudy.fit(found.setup, None)},
        notes=word_all(found.findings),
        description=tuple(description.of_check(found)),
        summary=(description.VALID,),
    )
