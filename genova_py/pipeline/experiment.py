"""From a plan with a simulation to a Monte Carlo study, or to one data set."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from genova_py.errors import GenovaError, Note, at, listing
from genova_py.inputs.data import read
from genova_py.model.plan import Facet, Plan, Simulation
from genova_py.report.tables.simulation import long_rows, simulation_run
from genova_py.results import Run
from genova_py.simulation.refusals import refuse
from genova_py.simulation.sources import THRESHOLDS
from genova_py.simulation.study import Experiment, experiment, monte_carlo
from genova_py.support import limits
from genova_py.support.workers import Workers


def with_trials(plan: Plan, trials: int | None) -> Plan:
    limits.TRIALS.check(trials or 0)
    return (
        plan
        if trials is None
        else replace(plan, simulation=replace(plan.simulation or Simulation(), trials=trials))
    )


def prepare(plan: Plan) -> Experiment:
    """The sizes under `facets` are each trial's, so a population is read without them."""
    if plan.simulation is None or plan.simulation.population is None:
        return experiment(plan, None)
    with at(plan.simulation.place):
        refuse(plan, plan.simulation, True)
    whole = replace(plan, facets=tuple(Facet(facet.column, place=facet.place) for facet in plan.facets))
    group = next(read(whole, plan.simulation.population))
    if isinstance(group.data, GenovaError):
        raise group.data
    return experiment(replace(plan, notes=(*plan.notes, *group.notes)), group.data)


def study(plan: Plan, workers: Workers) -> Run:
    prepared = prepare(plan)
    if prepared.options.trials is None:
        remedy = "Add simulation.trials, or simulate this file alone for one data set."
        raise GenovaError("a batch of simulations needs trials in each", remedy, plan.place)
    return simulation_run(prepared, monte_carlo(prepared, prepared.options.trials, workers))


def data_set(plan: Plan) -> tuple[list[str], Iterator[tuple[object, ...]], list[Note]]:
    """A header and rows in the long layout: the first trial's scores. Then what their user should know."""
    columns = [facet.column or name for name, facet in zip(plan.design.facets, plan.facets, strict=True)]
    if "score" in map(str.casefold, columns):
        raise GenovaError(
            'the scores take the column "score", so no facet can', "Rename the facet.", plan.place
        )
    prepared = prepare(plan)
    with at(prepared.options.place):
        data = prepared.data(0)[0]
    notes = [
        Note("simulated", f"These scores are simulated, with the seed {plan.seed}."),
        *prepared.plan.notes,
    ]
    if prepared.options.scores in THRESHOLDS:
        true = zip(map(plan.design.name, prepared.truth.effects), prepared.truth.used, strict=True)
        values = listing(f"{name} {value:.4g}" for name, value in true)
        notes.append(Note("observed_truth", f"Once cut, the scores have the true components {values}."))
    notes += [note for note in prepared.notes if note.code == "negative"]
    return [*columns, "score"], long_rows(data), notes
