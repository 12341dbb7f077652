"""`genova simulate`: from a plan to a Monte Carlo study, or to one data set."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from genova_py.errors import GenovaError, at
from genova_py.inputs.data import read
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Facet, Given, Plan, Simulation
from genova_py.model.variables import Variables
from genova_py.simulation import findings
from genova_py.simulation.monte_carlo import Outcome, monte_carlo
from genova_py.simulation.refusals import refuse
from genova_py.simulation.sources import THRESHOLDS
from genova_py.simulation.study import Experiment, from_components, from_population
from genova_py.support import limits
from genova_py.support.workers import Workers

if TYPE_CHECKING:
    from genova_py.model.joint_scores import JointScores
    from genova_py.simulation.joint_study import JointExperiment


@dataclass(frozen=True)
class Trials:
    """What a Monte Carlo study found."""

    experiment: Experiment | JointExperiment
    outcome: Outcome
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class DataSet:
    """One simulated data set. `columns` names the facets' columns."""

    columns: list[str]
    data: Observations | JointScores
    findings: tuple[Finding, ...]


def with_trials(plan: Plan, trials: int | None) -> Plan:
    """Return the plan with this number of trials, or as it is for None."""
    if trials is None:
        return plan
    limits.TRIALS.check(trials)
    return replace(plan, simulation=replace(plan.simulation or Simulation(), trials=trials))


def prepare(plan: Plan) -> Experiment:
    """Return the experiment that a plan describes."""
    return _prepare(plan)[0]


def _prepare(plan: Plan) -> tuple[Experiment, list[Finding]]:
    """Return the experiment, and the findings on its input."""
    options = plan.simulation or Simulation()
    with at(options.place or plan.place):
        refuse(plan.model, plan.given, options, plan.data is not None, plan.bootstrap)
        if options.population is None:
            return from_components(plan.model, plan.given, plan.procedure, options, plan.seed), [
                *plan.findings
            ]
    # The sizes under `facets` are each trial's, so the population is read without them.
    unsized = tuple(Facet(facet.column, place=facet.place) for facet in plan.model.facets)
    group = next(read(replace(plan.model, facets=unsized), options.population, plan.by))
    if isinstance(group.data, GenovaError):
        raise group.data
    with at(options.place or plan.place):
        experiment = from_population(plan.model, group.data, plan.procedure, options, plan.seed)
    return experiment, [*plan.findings, *group.findings]


def prepare_jointly(plan: Plan, variables: Variables) -> JointExperiment:
    """Return the experiment that a plan with several variables describes."""
    from genova_py.simulation.joint_study import from_matrices

    options = plan.simulation or Simulation()
    with at(options.place or plan.place):
        if variables.components is None or options.population:
            raise GenovaError(
                "several variables are simulated from their components, not from data or a population",
                "Run the data first. Then give their matrices under components, and sizes under facets.",
            )
        given = Given(components={}, mean=variables.means[0] if variables.means else None)
        refuse(plan.model, given, options, False, plan.bootstrap)
        return from_matrices(plan.model, variables, plan.procedure, options, plan.seed)


def _prepare_any(plan: Plan) -> tuple[Experiment | JointExperiment, list[Finding]]:
    """Return the experiment for one variable or for several, and the findings on its input."""
    if plan.variables is None:
        return _prepare(plan)
    return prepare_jointly(plan, plan.variables), [*plan.findings]


def run_trials(plan: Plan, workers: Workers) -> Trials:
    """Run a plan's Monte Carlo study."""
    experiment, found = _prepare_any(plan)
    if experiment.options.trials is None:
        remedy = "Add simulation.trials, or simulate this file alone for one data set."
        raise GenovaError("a batch of simulations needs trials in each", remedy, plan.place)
    outcome = monte_carlo(experiment, experiment.options.trials, workers)
    asked = {
        "optimize": any(study.search for study in plan.d_studies),
        "require": plan.require,
        "diagnostics": plan.diagnostics,
        "show": plan.show,
    }
    found += experiment.findings
    if unused := [key for key, value in asked.items() if value]:
        found.append(findings.UnusedKeys(unused))
    return Trials(experiment, outcome, (*found, *outcome.findings))


def data_set(plan: Plan) -> DataSet:
    """Return the scores of a plan's first trial."""
    design = plan.design
    columns = [facet.column or name for name, facet in zip(design.facets, plan.model.facets, strict=True)]
    for taken in ("score", "variable") if plan.variables else ("score",):
        if taken in map(str.casefold, columns):
            raise GenovaError(
                f'the {taken}s take the column "{taken}", so no facet can', "Rename the facet.", plan.place
            )
    experiment, found = _prepare_any(plan)
    with at(experiment.options.place):
        data = experiment.data(0)[0]
    if not isinstance(experiment, Experiment):
        columns.append("variable")
    elif experiment.options.scores in THRESHOLDS:
        true = zip(map(design.name, experiment.truth.effects), experiment.truth.used, strict=True)
        found.append(findings.ComponentsOfCutScores(dict(true)))
    found += [
        one
        for one in experiment.findings
        if isinstance(one, findings.NegativeGiven | findings.MatricesAdjusted)
    ]
    return DataSet(columns, data, (findings.Simulated(plan.seed), *found))
