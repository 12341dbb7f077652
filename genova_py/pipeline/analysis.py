"""One run: observations, then components, D studies and uncertainty, then tables."""

from __future__ import annotations

from genova_py.dstudy import Scenario, scenarios
from genova_py.dstudy.cautions import cautions
from genova_py.dstudy.search import Optimum, optimize
from genova_py.errors import GenovaError, Note, at
from genova_py.gstudy import GStudy, g_study
from genova_py.gstudy.estimable import pattern_notes
from genova_py.inputs.data import Group
from genova_py.model.plan import DStudy, Measure, Plan
from genova_py.pipeline.record import Analysis, Estimates
from genova_py.report.assembly import analysis_run
from genova_py.results import Run
from genova_py.support.progress import track
from genova_py.uncertainty import Methods, Targets, component_targets, scenario_targets
from genova_py.uncertainty.basis import caveats
from genova_py.uncertainty.bootstrap.resamples import bootstrap


def run(plan: Plan, group: Group | None) -> Run:
    """`group` holds the scores, unless the plan gives mean squares or components."""
    with at(plan.place):
        return analysis_run(analyse(plan, group))


def estimate(plan: Plan, group: Group | None, intended: str) -> tuple[GStudy, list[Note]]:
    """The G study and the notes so far. Advice on the pattern of scores is for the `intended` estimator."""
    data = group.data if group else None
    if isinstance(data, GenovaError):
        raise data
    if data is None and plan.components is None and plan.mean_squares is None:
        raise GenovaError(
            "there is only a simulation here", "Use genova simulate, or add data, mean_squares or components."
        )
    g = g_study(plan, data)
    patterns = pattern_notes(data, intended) if data else []
    return g, [*plan.notes, *(group.notes if group else ()), *patterns, *g.notes]


def analyse(plan: Plan, group: Group | None) -> Analysis:
    g, notes = estimate(plan, group, plan.estimator)
    methods, names = Methods(g, plan.uncertainty, plan.seed), plan.uncertainty.methods
    found: list[Scenario] = []
    optima: dict[str, Optimum] = {}
    for study in plan.d_studies:
        if study.search is not None:
            optima[study.name] = _search(g, methods, study, study.search.measure)
        own = scenarios(g, study) if study.search is None else [optima[study.name].best]
        found += own
        notes += cautions(g, own)
    resamples = bootstrap(g, plan.bootstrap, plan.seed) if plan.bootstrap else None

    def with_intervals(targets: Targets) -> Estimates:
        by_bootstrap = resamples.intervals(targets, methods.level(targets)) if resamples else []
        return Estimates(targets, [methods.interval(targets, name) for name in names], by_bootstrap)

    components = with_intervals(component_targets(g))
    estimates = [with_intervals(scenario_targets(g, one)) for one in track(found, len(found), "D studies")]
    notes += [*(caveats(methods) if names else ()), *(resamples.notes if resamples else ())]
    covariance = methods.covariance[:-1, :-1] if names else None
    origin = group.origin if group else ""
    return Analysis(plan, origin, g, components, estimates, covariance, resamples, optima, tuple(notes))


def _search(g: GStudy, methods: Methods, study: DStudy, measure: Measure) -> Optimum:
    def judge(scenario: Scenario) -> float:
        targets = scenario_targets(g, scenario)
        interval = methods.interval(targets, methods.options.methods[0])
        return Estimates(targets, [interval], []).value(measure.quantity, measure.end)

    assert study.search is not None
    return optimize(g, study, study.search, judge)
