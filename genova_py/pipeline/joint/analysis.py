"""One analysis of several variables: the joint G study, each variable's own analysis, and the composites."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

from genova_py.dstudy.joint import cautions
from genova_py.dstudy.joint.composites import Weighted, check_composite, weigh
from genova_py.dstudy.joint.scenario import join, joint_scenario, own_study
from genova_py.errors import GenovaError
from genova_py.gstudy.joint.covariances import Pair
from genova_py.gstudy.joint.setup import JointSetup, set_up_jointly
from genova_py.gstudy.joint.study import solve_jointly
from genova_py.inputs.data import Group
from genova_py.inputs.data.joint.reading import JointGroup
from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy, Plan
from genova_py.model.variables import Name, in_variable
from genova_py.pipeline.analysis import analyse_solved
from genova_py.pipeline.answering import with_decisions
from genova_py.pipeline.check import check_set_up
from genova_py.pipeline.doubts import for_comparison
from genova_py.pipeline.joint.aims import JointAim, aimed_at
from genova_py.pipeline.joint.record import JointAnalysis, JointCheck, JointEstimates, Searched
from genova_py.pipeline.record import Analysis, Estimates
from genova_py.support.progress import track
from genova_py.uncertainty import Methods, Targets
from genova_py.uncertainty.joint.bootstrap import check_resampling
from genova_py.uncertainty.joint.methods import JointMethods
from genova_py.uncertainty.joint.targets import composite_targets


def _set_up(plan: Plan, group: Group | None) -> tuple[JointSetup, Sequence[Group | None]]:
    """Return a run's G study before it is solved, and each variable's own group."""
    assert plan.variables is not None
    if group is not None and isinstance(group.data, GenovaError):
        raise group.data
    specs = [study.spec for study in plan.d_studies]
    if isinstance(group, JointGroup):
        return set_up_jointly(plan.model, plan.estimation, group.scores, specs), group.each
    setup = set_up_jointly(plan.model, plan.estimation, plan.variables, specs)
    return setup, [None] * len(setup.names)


def _score_names(g: JointSetup, studies: Sequence[DStudy]) -> list[str]:
    """Return the names of the variables, and of the composites that these D studies have."""
    composites = [one for study in studies if study.variables for one in study.variables.composites]
    for one in composites:
        check_composite(one, g.names)
    return list(dict.fromkeys([*g.names, *(one.name.text for one in composites)]))


def _with_known_names(plan: Plan, g: JointSetup) -> Plan:
    """Return the plan with each variable that a test names spelt as the tables spell it, or refuse it."""

    def known(name: Name | None, studies: Sequence[DStudy]) -> Name | None:
        names = _score_names(g, studies)
        return name and Name(names[name.index_in(names, "variables and composites")], name.place)

    tests = [
        replace(
            test, variable=known(test.variable, [s for s in plan.d_studies if test.study in (None, s.name)])
        )
        for test in plan.require
    ]
    studies = [
        replace(
            study,
            search=study.search and replace(study.search, variable=known(study.search.variable, [study])),
        )
        for study in plan.d_studies
    ]
    _score_names(g, studies)
    return replace(plan, require=tuple(tests), d_studies=tuple(studies))


def _own_plan(plan: Plan, g: JointSetup, variable: int) -> Plan:
    """Return the plan of a run on one variable alone, with the sizes that this run gives it."""
    own = g.each[variable]
    return replace(
        plan,
        model=own.model,
        given=own.given,
        estimation=own.estimation,
        d_studies=tuple(own_study(g, study, variable) for study in plan.d_studies),
        require=(),
        compare=None,
        variables=None,
    )


def analyse_jointly(plan: Plan, group: Group | None) -> JointAnalysis:
    """Run every stage on one group's scores, and return all that they found."""
    setup, groups = _set_up(plan, group)
    plan, g = _with_known_names(plan, setup), solve_jointly(setup)
    methods = JointMethods(g, [Methods(own, plan.uncertainty, plan.seed) for own in g.each])
    findings: list[Finding] = [*(group.findings if group else ()), *g.findings]
    searches, studies = {}, list(plan.d_studies)
    for k, study in enumerate(plan.d_studies):
        if study.search is not None:
            aim = JointAim(methods, study, plan.answers)
            best = aim.optimum()
            searches[study.name], studies[k] = Searched(study, best), aim.settled(best)
            findings += aim.findings(best)
    plan, each = replace(plan, d_studies=tuple(studies)), []
    plans = [_own_plan(plan, g, v) for v in range(len(g.names))]
    for v in track(range(len(g.names)), len(g.names), "Variables"):
        with in_variable(g.names[v]):
            each.append(analyse_solved(plans[v], groups[v], methods.each[v]))
    if plan.compare:
        each = [replace(own, findings=for_comparison(own.findings)) for own in each]
    if plan.bootstrap:
        methods.resample(plan.bootstrap, [own.resamples for own in each if own.resamples])
    scenarios, pairs = _scenarios(methods, plan.d_studies, each), _pairs(methods)
    findings += cautions.on_correlations(g, scenarios[0].joint)
    findings += cautions.on_composites(g, [one for scenario in scenarios for one in scenario.composites])
    findings += methods.findings()
    origin = group.origin if group else ""
    found = JointAnalysis(origin, g, plans, each, scenarios, pairs, searches, plan.require, tuple(findings))
    if plan.compare is None:
        return found
    from genova_py.pipeline.joint.comparing import compare_each
    from genova_py.pipeline.unscored import refuse_unscored

    refuse_unscored(plan, [*findings, *(one for own in each for one in own.findings)])
    studies = [own.d_studies[0] for own in plans]
    return replace(found, comparisons=compare_each(g, plan, studies, scenarios[0].composites))


def _pairs(methods: JointMethods) -> dict[Pair, Estimates]:
    """Return the intervals of each pair's covariances and correlations, if the run has intervals at all."""
    pairs = (
        list(combinations(range(len(methods.each)), 2))
        if methods.options.methods or methods.resamples
        else []
    )
    return {pair: Estimates(*methods.of_pair(pair)) for pair in track(pairs, len(pairs), "Covariances")}


def _with_intervals(methods: JointMethods, composite: Weighted, targets: Targets) -> Estimates:
    return Estimates(*methods.of_composite(composite, targets))


def _scenarios(
    methods: JointMethods, studies: Sequence[DStudy], each: Sequence[Analysis]
) -> list[JointEstimates]:
    """Return every scenario, with the variables' own figures and those of its composites."""
    planned = [
        (study.variables, sizes) for study in studies if study.variables for sizes in study.variables.sizes
    ]
    g, found = methods.g, []
    for (variables, sizes), *own in zip(planned, *(one.scenarios for one in each), strict=True):
        joint = join(g, [one.scenario for one in own], sizes)
        composites = [weigh(g, joint, composite, g.used) for composite in variables.composites]
        scores = dict(zip(g.names, own, strict=True))
        for composite in composites:
            targets = composite_targets(g, composite, [one.targets for one in own])
            scores[composite.name] = with_decisions(targets, partial(_with_intervals, methods, composite))
        found.append(JointEstimates(joint, composites, scores))
    return found


def check_jointly(plan: Plan, group: Group | None) -> JointCheck:
    """Set up a run's G study, D studies and bootstrap, which raises whatever is wrong with them."""
    setup, groups = _set_up(plan, group)
    plan, each = _with_known_names(plan, setup), []
    for v, name in enumerate(setup.names):
        with in_variable(name):
            each.append(check_set_up(_own_plan(plan, setup, v), groups[v], setup.each[v]))
    if plan.bootstrap:
        check_resampling(setup, plan.bootstrap)
    for study in plan.d_studies:
        if study.search is not None:
            aimed_at(study)
        for sizes in study.variables.sizes if study.variables else ():
            joint_scenario(setup, study, sizes)
    return JointCheck(group.origin if group else "", setup, each, group.findings if group else ())
