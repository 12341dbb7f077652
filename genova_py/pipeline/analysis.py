"""One analysis: the G study, then the D studies, then the uncertainty of both."""

from __future__ import annotations

from typing import TYPE_CHECKING

from genova_py.answers.catalogue import D_STUDY
from genova_py.dstudy import Scenario, scenarios
from genova_py.dstudy.cautions import cautions, on_optimum
from genova_py.dstudy.second_opinion import second_opinion
from genova_py.errors import GenovaError
from genova_py.gstudy import Setup, set_up, solve
from genova_py.gstudy.estimable import on_pattern
from genova_py.inputs.data import Group
from genova_py.inputs.data.screening.findings import Unconfirmed
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Plan
from genova_py.pipeline import answering
from genova_py.pipeline.aims import Aim
from genova_py.pipeline.doubts import for_comparison, weigh
from genova_py.pipeline.record import Analysis, Estimates, LoneObject
from genova_py.support.progress import track
from genova_py.uncertainty import Methods, Targets, component_targets, scenario_targets
from genova_py.uncertainty.basis import basis_of

if TYPE_CHECKING:
    from genova_py.dstudy.search import Optimum


def set_up_run(plan: Plan, group: Group | None) -> Setup:
    """Return a run's G study before it is solved.

    `group` holds the scores, unless the plan gives mean squares or components.
    """
    data = group.data if group else None
    if isinstance(data, GenovaError):
        raise data
    if data is None and plan.given.components is None and plan.given.mean_squares is None:
        raise GenovaError(
            "there is only a simulation here", "Use genova simulate, or add data, mean_squares or components."
        )
    return set_up(plan.model, plan.estimation, data or plan.given, [study.spec for study in plan.d_studies])


def on_input(plan: Plan, group: Group | None, g: Setup) -> list[Finding]:
    """Return the findings on a run's input, each doubt with the figures under both readings."""
    pattern = on_pattern(g.data, plan.estimation.estimator) if g.data else ()
    found = [
        *plan.findings,
        *map(Unconfirmed, plan.unconfirmed),
        *(group.findings if group else ()),
        *pattern,
    ]
    weighed = weigh(found, g, plan.d_studies)
    return list(for_comparison(weighed)) if plan.compare else weighed


def answer(plan: Plan, group: Group | None) -> Analysis | LoneObject:
    """Return what a run finds, by the kind of analysis that its plan and its scores call for."""
    data = group.data if group else None
    if plan.compare and group and isinstance(data, Observations):
        spec = plan.d_studies[0].spec
        if data.count(plan.design.closure(spec.design.primary(spec.object))) == 1:
            from genova_py.pipeline.lone import lone_object

            return lone_object(plan, group, data)
    return analyse(plan, group)


def analyse(plan: Plan, group: Group | None) -> Analysis:
    """Run every stage on one group's scores, and return all that they found."""
    g = solve(set_up_run(plan, group))
    return analyse_solved(plan, group, Methods(g, plan.uncertainty, plan.seed))


def analyse_solved(plan: Plan, group: Group | None, methods: Methods) -> Analysis:
    """Run the stages that follow the G study, which is that of `methods`."""
    observed, names = methods.g, plan.uncertainty.methods
    g, methods, latent = answering.on_scale(methods, plan.answers)
    findings = [*on_input(plan, group, observed), *g.findings]
    found: list[Scenario] = []
    optima: dict[str, Optimum] = {}
    aimed: dict[str, Estimates] = {}
    for study in plan.d_studies:
        if study.search is not None:
            aim = Aim(g, study, methods, plan.answers)
            optima[study.name] = aim.optimum()
            aimed[study.name] = aim.estimates(optima[study.name].best)
        own = scenarios(g, study) if study.search is None else [optima[study.name].best]
        found += own
        if plan.answers.has_object:
            findings += [*cautions(g, own), *answering.on_decisions(g, own)]
    findings += [one for best in optima.values() for one in on_optimum(best)]
    findings += second_opinion(observed, found) if plan.answers.has_object else ()
    resamples = None
    if plan.bootstrap:
        from genova_py.uncertainty.bootstrap.resamples import bootstrap

        resamples = bootstrap(g, plan.bootstrap, plan.seed)

    def with_intervals(targets: Targets) -> Estimates:
        by_bootstrap = resamples.intervals(targets, methods.level(targets)) if resamples else []
        return Estimates(targets, [methods.interval(targets, name) for name in names], by_bootstrap)

    components = with_intervals(component_targets(g))
    too_many = answering.too_many_decisions(found, plan.require) if names else []
    findings += too_many
    estimates = [
        answering.with_decisions(scenario_targets(g, one, D_STUDY), with_intervals, bare=bool(too_many))
        for one in track(found, len(found), "D studies")
    ]
    answers = answering.field_answers(g, plan.d_studies[0], methods, plan.answers)
    findings += [finding for answer in answers for finding in answer.findings]
    findings += [*(basis_of(methods) if names else ()), *(resamples.findings if resamples else ())]
    covariance = methods.covariance[:-1, :-1] if names else None
    origin = group.origin if group else ""
    comparison = None
    if plan.compare:
        from genova_py.answers.comparison.study import compare
        from genova_py.pipeline.unscored import refuse_unscored

        refuse_unscored(plan, findings)
        comparison = compare(observed, plan.d_studies[0], plan.compare, plan.uncertainty.level)
        findings += comparison.findings
    return Analysis(
        origin,
        g,
        components,
        estimates,
        covariance,
        resamples,
        optima,
        tuple(findings),
        comparison=comparison,
        aimed=aimed,
        answers=answers,
        latent=latent,
    )
