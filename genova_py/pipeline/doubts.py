"""Weighs each doubt about the reading: finds Eρ² and Φ under the reading taken and under the other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from genova_py.dstudy import scenario
from genova_py.errors import GenovaError
from genova_py.gstudy import GStudy, Setup, set_up, solve
from genova_py.inputs.data.screening.doubts import Doubt, Figures, Target
from genova_py.model.design import FacetSet, spec_for
from genova_py.model.findings import Finding
from genova_py.model.plan import DStudy, Plan
from genova_py.model.quantity import ratio

_MOST_TO_REFIT = 5000  # scores; with more, ANOVA stands in for REML and ML

UNKNOWN = (math.nan, math.nan)


def target_of(plan: Plan) -> Target:
    """Return the object of a plan's first D study, which the screening needs."""
    spec = plan.d_studies[0].spec
    return Target(spec.design.primary(spec.object), plan.object_assumed)


def weigh(findings: Sequence[Finding], g: Setup, studies: Sequence[DStudy]) -> list[Finding]:
    """Return the findings with the figures for each open doubt. They are those of the first scenario.

    A G study that is only set up, as in a check, is solved by ANOVA rather than by a likelihood.
    """
    if g.data is None or not any(isinstance(one, Doubt) and not one.conclusive for one in findings):
        return list(findings)
    study = next((study for study in studies if study.search is None), studies[0])
    refits = isinstance(g, GStudy) and g.data.size <= _MOST_TO_REFIT
    by_anova = g.estimation.estimator in ("reml", "ml") and not refits
    if by_anova:
        g = set_up(g.model, replace(g.estimation, estimator="anova"), g.data)
    taken = coefficients(g, study)
    return [
        one.weighed(Figures(taken, _otherwise(one, g, study), by_anova))
        if isinstance(one, Doubt) and not one.conclusive
        else one
        for one in findings
    ]


def for_comparison(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Return the findings with every open doubt as a warning.

    Objects that are close have Eρ² and Φ of zero under both readings, while their difference may change.
    """
    return tuple(
        one.weighed(one.figures._replace(compared=True)) if isinstance(one, Doubt) and one.figures else one
        for one in findings
    )


def coefficients(g: Setup, study: DStudy) -> tuple[float, float]:
    """Return Eρ² and Φ in a D study's first scenario, or NaN where it cannot be done."""
    try:
        solved = g if isinstance(g, GStudy) else solve(g)
        variances = scenario(solved, study, study.first_sizes).variances(solved.used)
    except GenovaError:
        return UNKNOWN
    erho2, phi = ratio(variances[0], variances[0] + variances[1:3]).tolist()
    return erho2, phi


def _otherwise(doubt: Doubt, g: Setup, study: DStudy) -> tuple[float, float]:
    """Return the coefficients under a doubt's other reading, which may have another design or object."""
    if doubt.other is None:
        return UNKNOWN
    design, spec = doubt.other.design, study.spec
    try:
        if design != g.design or doubt.other_object is not None:
            planned = spec.design
            for f in design.order:
                planned = planned.nested(f, design.nests[f])
            target = doubt.other_object or spec.design.primary(spec.object)
            averaged = planned.residual - planned.closure(FacetSet(target))
            sizes = {f: size for f, size in study.first_sizes.items() if f in averaged}
            study = DStudy(study.name, spec_for(planned, target, spec.fixed - target), sizes=(sizes,))
        omit = tuple(effect for effect in g.model.omit if effect in design.effects)
        model = replace(g.model, design=design, omit=omit)
        return coefficients(set_up(model, g.estimation, doubt.other), study)
    except GenovaError:
        return UNKNOWN
