"""What is done for each run. The stages for several variables are imported only by a run that has them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from genova_py.inputs.data import Group
from genova_py.model.plan import Plan
from genova_py.pipeline import analysis
from genova_py.pipeline.record import Analysis, Check, LoneObject

if TYPE_CHECKING:
    from genova_py.pipeline.joint.record import JointAnalysis, JointCheck


def answer(plan: Plan, group: Group | None) -> Analysis | LoneObject | JointAnalysis:
    """Run every stage on one group's scores, and return all that they found."""
    if plan.variables is None:
        return analysis.answer(plan, group)
    from genova_py.pipeline.joint.analysis import analyse_jointly

    return analyse_jointly(plan, group)


def check(plan: Plan, group: Group | None) -> Check | JointCheck:
    """Set a run up without estimating it, which raises whatever is wrong with it."""
    if plan.variables is None:
        from genova_py.pipeline.check import check as check_alone

        return check_alone(plan, group)
    from genova_py.pipeline.joint.analysis import check_jointly

    return check_jointly(plan, group)
