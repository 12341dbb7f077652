"""What was analysed and how, in sentences."""

from __future__ import annotations

import math

from genova_py.dstudy import Scenario
from genova_py.errors import listing
from genova_py.gstudy import GStudy, Setup
from genova_py.model.plan import Procedure, Simulation
from genova_py.pipeline.record import Analysis, Check
from genova_py.report.prose import latent, patterns
from genova_py.report.prose.wording import figure

VALID = "The control file and its data are valid."
HOW_TO_READ_A_SIMULATION = (
    "Mean and sd describe the estimates over the trials: the mean should be near the truth, and mean se "
    "(the root mean squared standard error) near the sd. Width is the median width of the intervals, and "
    "coverage the share of them that hold the truth. The figure after ± is one Monte Carlo standard error."
)


def _estimator(found: Analysis) -> str:
    g = found.g
    if g.fit is not None:
        outcome = "converged" if g.fit.converged else "DID NOT CONVERGE"
        return f"{g.estimator.upper()} ({outcome}; criterion {g.fit.criterion:,.2f})"
    if g.anova.balanced:
        return "ANOVA"
    if g.estimator == "verhelst":
        return "Verhelst (2000)" + f", without the {g.estimation.drop} sum of squares" * (len(g.sizes) == 2)
    return "Henderson's Method 1"


def of_data(g: Setup, origin: str) -> list[str]:
    """Return the lines that describe the scores, or what was given in their place."""
    data = g.data
    if data is None:
        given = "mean squares" if g.given.mean_squares is not None else "variance components"
        lines = [f"Data: {given} as given" + (f"; mean {g.mean:.10g}." if g.mean is not None else ".")]
    else:
        empty = data.empty_cells
        pattern = "balanced" if data.balanced else "unbalanced"
        if empty:
            pattern += f": {empty:,} of the cells ({empty / (empty + data.size):.1%}) hold no score"
        low, high = data.extremes
        digits = (
            min(15, 4 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low)))))
            if low < high
            else 10
        )
        lines = [f"Data: {origin}."] * bool(origin)
        lines.append(
            f"Scores: {data.size:,}, from {low:.{digits}g} to {high:.{digits}g}, with mean "
            f"{data.mean:.{digits}g}; {pattern}."
        )
    return lines


def of_analysis(found: Analysis, procedure: Procedure, seed: int) -> list[str]:
    """Return the lines that describe the data, the estimator and the intervals."""
    g = found.g
    lines = of_data(g, found.origin)
    rules = {"zero": "set to zero", "ems": "set to zero and carried forward", "keep": "kept"}
    rule = "" if g.fit else f"; negative estimates are {rules[g.negative]}"
    lines.append(f"Estimator: {_estimator(found)}{rule}.")
    if found.latent is not None:
        lines.append(latent.description(found.latent))
    if methods := procedure.uncertainty.methods:
        lines.append(f"Intervals: {100 * procedure.uncertainty.level:g}%, {methods[0]}; seed {seed}.")
    if procedure.bootstrap:
        lines.append(f"Bootstrap: {procedure.bootstrap.replications:,} replications; seed {seed}.")
    return lines


def of_study(g: GStudy, scenario: Scenario) -> tuple[str, str]:
    """Return a D study's heading, and what it assumes."""
    spec, study = scenario.spec, scenario.study
    design = spec.design
    parts = [f"The object of measurement is {design.name(spec.object)}"]
    if within := design.names(spec.object - spec.varying):
        parts[0] += f", compared within each {listing(within)}"
    finite = [f for f in spec.random if math.isfinite(scenario.universes[f])]
    random = [
        design.facets[f] + f" (of {figure(scenario.universes[f])})" * (f in finite) for f in spec.random
    ]
    parts += [f"random: {listing(random)}"] * bool(random)
    parts += [f"fixed: {listing(design.names(spec.fixed & spec.averaged))}"] * bool(
        spec.fixed & spec.averaged
    )
    parts += ["total scores"] * (study.metric == "total")
    basis = f"Design {design.notation(spec.averaged)}, {spec}. {'; '.join(parts)}."
    basis = f"{basis} {patterns.reading(g, scenario)}".rstrip()
    return str(study) + f": {study.title}" * bool(study.title), basis


def of_simulation(options: Simulation, procedure: Procedure, seed: int) -> list[str]:
    """Return the lines that describe a Monte Carlo study."""
    source = f"simulated, {options.scores}"
    if options.population:
        source = "sampled without replacement from the population"
    if options.missing:
        source += f"; each cell is missing with probability {options.missing:g}"
    source = "; ".join([source, *patterns.of_simulated_pools(procedure.d_studies[0].spec.design, options)])
    lines = [f"Scores: {source}.", f"Trials: {options.trials:,}; seed {seed}."]
    if procedure.bootstrap:
        lines.append(f"Bootstrap: {procedure.bootstrap.replications:,} replicates in each trial.")
    if procedure.uncertainty.methods or procedure.bootstrap:
        lines.append(f"Intervals: {100 * procedure.uncertainty.level:g}%.")
    return lines


def of_check(found: Check) -> list[str]:
    """Return the lines that describe what a check read."""
    studies = f"D studies: {found.studies:,}. Scenarios in all: {found.scenarios:,}."
    return [*of_data(found.setup, found.origin), studies]
