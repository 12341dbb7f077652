"""A Monte Carlo study as a run: its tables, its sentences and its notes."""

from __future__ import annotations

from genova_py.model.plan import Plan
from genova_py.pipeline.experiment import Trials
from genova_py.report.prose import description, statement
from genova_py.report.prose.notes import word_all
from genova_py.report.tables import gstudy, simulation
from genova_py.results import Run
from genova_py.simulation.study import Experiment


def simulation_run(plan: Plan, found: Trials) -> Run:
    """Return what a Monte Carlo study found, as its user gets it."""
    experiment, table = found.experiment, simulation.simulation(found.outcome)
    if isinstance(experiment, Experiment):
        facets = gstudy.facets(experiment.truth)
    else:
        table, truth = simulation.with_variables(table, experiment), experiment.truth
        each = zip(truth.names, map(gstudy.facets, truth.each), strict=True)
        facets = [{**row, "variable": name} for name, rows in each for row in rows]
    return Run(
        name=plan.name,
        title=plan.title,
        design=plan.design.notation(),
        seed=plan.seed,
        tables={"facets": facets, "simulation": table},
        notes=word_all([*found.findings, *simulation.gaps(table)]),
        description=tuple(description.of_simulation(experiment.options, plan.procedure, plan.seed)),
        summary=(description.HOW_TO_READ_A_SIMULATION,),
        methods=statement.of_simulation(plan),
    )
