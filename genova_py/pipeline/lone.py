"""A comparison of one object alone, as when a folder holds the log of a single model."""

from __future__ import annotations

from genova_py.answers.comparison.ranking import rank_alone
from genova_py.errors import GenovaError
from genova_py.inputs.data import Group
from genova_py.inputs.data.screening.findings import Unconfirmed
from genova_py.model.observations import Observations
from genova_py.model.plan import Plan
from genova_py.pipeline.record import LoneObject


def lone_object(plan: Plan, group: Group, data: Observations) -> LoneObject:
    """Return the object's mean and its error.

    A baseline, a test or a search is refused, so that a gate in CI never passes because a model was absent.
    """
    assert plan.compare is not None
    study = plan.d_studies[0]
    found = rank_alone(data, plan.model, study, plan.uncertainty.level)
    if plan.compare.baseline is not None or plan.compare.tests or plan.require or plan.d_studies[-1].search:
        facet = plan.design.name(study.spec.object)
        raise GenovaError(
            f"{facet} has only one level, {found.labels[0]}, so there is nothing to test or compare",
            "Give the scores of two or more.",
        )
    guesses = map(Unconfirmed, plan.unconfirmed)
    return LoneObject(group.origin, found, (*plan.findings, *guesses, *group.findings))
