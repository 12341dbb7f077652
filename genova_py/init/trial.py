"""A trial of the control file on its data, so that what is printed runs as it stands."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from genova_py.dstudy import scenarios
from genova_py.dstudy.joint.composites import weigh as weigh_composite
from genova_py.dstudy.joint.scenario import joint_scenario
from genova_py.errors import GenovaError
from genova_py.gstudy import Setup, estimable, set_up
from genova_py.gstudy.anova import analyse
from genova_py.gstudy.joint.setup import set_up_jointly
from genova_py.gstudy.joint.study import solve_jointly
from genova_py.gstudy.moments import henderson
from genova_py.inputs.data.joint.reading import JointGroup
from genova_py.inputs.data.screening.doubts import Doubt
from genova_py.model.design import Effect
from genova_py.model.observations import Observations
from genova_py.model.plan import Estimation, Plan
from genova_py.model.quantity import share
from genova_py.model.variables import DEFAULT_COMPOSITE
from genova_py.pipeline.batch import groups_of
from genova_py.pipeline.doubts import coefficients, weigh


class Trial(NamedTuple):
    """The G study of the first group, or of its first variable, with Eρ² and Φ, and the doubts about it.

    `omit` holds the effects that must be left out in any group. `by_anova` says that the plan asks for
    another estimator than the ANOVA that was tried.
    """

    g: Setup
    omit: list[Effect]
    figures: tuple[float, float]
    by_anova: bool
    doubts: list[Doubt]


def try_out(plan: Plan) -> Trial:
    """Read a plan's data and set up its studies, which raises whatever is wrong with them."""
    whole = [group for group in groups_of(plan) if group is not None]
    groups = [own for group in whole for own in (group.each if isinstance(group, JointGroup) else [group])]
    usable = [group.data for group in groups if not isinstance(group.data, GenovaError)]
    if isinstance(groups[0].data, GenovaError):
        raise groups[0].data
    omit = list(plan.model.omit)
    for data in usable:
        omit += _confounded(data, [e for e in plan.design.effects if e not in omit])
    if plan.d_studies[0].spec.object in omit:
        omit = list(plan.model.omit)  # nothing can be said of the object, and the G study will say why
    specs = [study.spec for study in plan.d_studies]
    g = set_up(replace(plan.model, omit=tuple(omit)), Estimation(), usable[0], specs)
    for study in plan.d_studies:
        if study.search is None:
            scenarios(g, study)
    return Trial(
        g,
        sorted(omit, key=plan.design.effects.index),
        _of_composite(plan, g, whole[0])
        if isinstance(whole[0], JointGroup)
        else coefficients(g, plan.d_studies[0]),
        plan.estimation.estimator != "anova",
        [one for one in weigh(groups[0].findings, g, plan.d_studies) if isinstance(one, Doubt)],
    )


def _of_composite(plan: Plan, first: Setup, group: JointGroup) -> tuple[float, float]:
    """Return Eρ² and Φ of the default composite, in the first scenario."""
    study = plan.d_studies[0]
    assert study.variables is not None
    g = solve_jointly(set_up_jointly(first.model, Estimation(), group.scores))
    joint = joint_scenario(g, study, study.variables.sizes[0])
    variances = weigh_composite(g, joint, DEFAULT_COMPOSITE, g.used).variances(g.used, joint.means(g))
    erho2, phi = share(variances[0], variances[1:3]).tolist()
    return erho2, phi


def _confounded(data: Observations, effects: list[Effect]) -> list[Effect]:
    """Effects to leave out so that the others can be told apart. The higher of two stands for both."""
    kept = [e for e in effects if estimable.twin(data, e, effects) is None]
    while not data.balanced and len(kept) > 1:
        dependent = estimable.dependent_effects(
            henderson(analyse(data, tuple(kept)), tuple(kept)).matrix, kept
        )
        if not (lower := [e for e in dependent if e != data.design.residual]):
            break
        kept.remove(lower[-1])
    return [e for e in effects if e not in kept]
