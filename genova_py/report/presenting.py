"""What the stages found, as a run. The report on several variables is imported only when needed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from genova_py.model.plan import Plan
from genova_py.pipeline.record import Analysis, Check, LoneObject
from genova_py.report.assembly import answer_run, check_run
from genova_py.report.prose import statement
from genova_py.results import Run

if TYPE_CHECKING:
    from genova_py.pipeline.joint.record import JointAnalysis, JointCheck


def present(plan: Plan, found: Analysis | LoneObject | Check | JointAnalysis | JointCheck) -> Run:
    """Return what an analysis or a check found, as its user gets it."""
    run = _assembled(plan, found)
    if (view := run._view.comparison) and view.brief and not view.planned and not plan.require:
        return replace(run, methods=statement.of_comparison(plan, run.tables))
    return replace(run, methods=statement.of_analysis(plan, run.tables))


def _assembled(plan: Plan, found: Analysis | LoneObject | Check | JointAnalysis | JointCheck) -> Run:
    if isinstance(found, Analysis | LoneObject):
        return answer_run(plan, found)
    if isinstance(found, Check):
        return check_run(plan, found)
    from genova_py.pipeline.joint.record import JointAnalysis
    from genova_py.report.joint.assembly import joint_run

    run = joint_run(plan, found)
    if plan.compare is None or not isinstance(found, JointAnalysis):
        return run
    from genova_py.report.joint.compared import with_comparisons

    return with_comparisons(run, plan, found)
