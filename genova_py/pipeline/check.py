"""`genova check`: all that can be found wrong with a run short of estimating it."""

from __future__ import annotations

from dataclasses import replace

from genova_py.dstudy import scenario, scenarios
from genova_py.errors import at
from genova_py.gstudy import verhelst
from genova_py.inputs.data import Group
from genova_py.model.plan import Plan
from genova_py.pipeline import analysis
from genova_py.pipeline.experiment import prepare
from genova_py.report.prose import description
from genova_py.report.tables import gstudy
from genova_py.results import Run
from genova_py.uncertainty.bootstrap.resamples import scores_for

_ON_ESTIMATES = ("negative", "negative_residual", "constant")


def check(plan: Plan, group: Group | None) -> Run:
    """Henderson's equations are set up whatever the estimator, since they show whether effects are
    confounded."""
    with at(plan.place):
        if plan.estimator == "verhelst":
            verhelst.check_design(plan.design, plan.effects, plan.drop)
        if plan.simulation and group is None:
            g, notes = prepare(plan).truth, list(plan.notes)
        else:
            g, notes = analysis.estimate(replace(plan, estimator="anova"), group, plan.estimator)
        count = 0
        for study in plan.d_studies:
            if study.search is None:
                count += len(scenarios(g, study))
            else:
                scenario(g, study, study.first_sizes)
                count += 1
        if plan.bootstrap and not plan.simulation:
            with at(plan.bootstrap.place):
                scores_for(g, plan.bootstrap)
    lines = [
        *description.of_data(plan, g, group.origin if group else ""),
        f"D studies: {len(plan.d_studies):,}. Scenarios in all: {count:,}.",
    ]
    kept = tuple(note for note in notes if note.code not in _ON_ESTIMATES)
    tables = {"facets": gstudy.facets(plan, g), "fit": [{**gstudy.fit(g)[0], "estimator": plan.estimator}]}
    return Run(
        plan.name,
        plan.title,
        plan.design.notation(),
        plan.seed,
        tables,
        kept,
        tuple(lines),
        ("The control file and its data are valid.",),
    )
