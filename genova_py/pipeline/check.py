"""`genova check`: all that can be found wrong with a run short of estimating it."""

from __future__ import annotations

from dataclasses import replace

from genova_py.dstudy import scenario, scenarios
from genova_py.errors import at
from genova_py.gstudy import Setup, set_up
from genova_py.inputs.data import Group
from genova_py.model.plan import Plan
from genova_py.pipeline.analysis import on_input, set_up_run
from genova_py.pipeline.experiment import prepare
from genova_py.pipeline.record import Check
from genova_py.uncertainty.bootstrap.resamples import scores_for


def check(plan: Plan, group: Group | None) -> Check:
    """Set up a run's G study, D studies and bootstrap, which raises whatever is wrong with them."""
    if not plan.simulation or group is not None:
        return check_set_up(plan, group, set_up_run(plan, group))
    truth = prepare(plan).truth
    setup = replace(set_up(truth.model, plan.estimation, truth.given), mean=truth.mean)
    return replace(check_set_up(plan, None, setup), findings=plan.findings)


def check_set_up(plan: Plan, group: Group | None, setup: Setup) -> Check:
    """Set up the D studies and the bootstrap that follow a G study."""
    findings = [*on_input(plan, group, setup), *setup.findings]
    count = 0
    for study in plan.d_studies:
        if study.search is None:
            count += len(scenarios(setup, study))
        else:
            scenario(setup, study, study.first_sizes)
            count += 1
    if plan.bootstrap and not plan.simulation:
        with at(plan.bootstrap.place):
            scores_for(setup, plan.bootstrap)
    return Check(group.origin if group else "", setup, len(plan.d_studies), count, tuple(findings))
