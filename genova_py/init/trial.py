"""A trial of the control file on its data, so that what is printed runs as it stands."""

from __future__ import annotations

from dataclasses import replace

from genova_py.dstudy import scenarios
from genova_py.errors import GenovaError
from genova_py.gstudy import Setup, estimable, set_up
from genova_py.gstudy.anova import analyse
from genova_py.gstudy.moments import henderson
from genova_py.inputs.data import read
from genova_py.model.design import Effect
from genova_py.model.observations import Observations
from genova_py.model.plan import Estimation, Plan


def try_out(plan: Plan) -> tuple[Setup, list[Effect]]:
    """A G study of the first group, and the effects that must be omitted in any group."""
    assert plan.data is not None
    groups = [group.data for group in read(plan.model, plan.data, plan.by)]
    usable = [data for data in groups if not isinstance(data, GenovaError)]
    if isinstance(groups[0], GenovaError):
        raise groups[0]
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
    return g, sorted(omit, key=plan.design.effects.index)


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
