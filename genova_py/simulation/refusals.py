"""What a simulation refuses, and what it tells its reader, so that no key is ignored in silence."""

from __future__ import annotations

import math

import numpy as np

from genova_py.errors import GenovaError, Note, at, listing
from genova_py.gstudy import GStudy
from genova_py.model.observations import Observations
from genova_py.model.plan import FIXED, Plan, Simulation
from genova_py.simulation.sources import THRESHOLDS


def refuse(plan: Plan, options: Simulation, population: bool) -> None:
    given = [key for key in ("data", "components", "mean_squares", "mean") if getattr(plan, key) is not None]
    if population and given:
        raise GenovaError(
            f"the scores come from the population, so {listing(given)} cannot be used",
            f"Remove {listing(given)}, or simulation.population.",
        )
    if not population and plan.components is None and plan.mean_squares is None:
        raise GenovaError(
            "a simulation needs components, mean_squares or simulation.population, not data",
            "Run the data first, then give the components that they yield, and sizes under facets.",
        )
    cut = options.scores in THRESHOLDS
    if cut and plan.mean is not None:
        raise GenovaError(
            f"the mean of {options.scores} scores follows from their thresholds, so mean cannot be used",
            "Remove mean. Lower thresholds give a higher mean.",
        )
    if plan.omit and (cut or population):
        scores = "a population's" if population else options.scores
        raise GenovaError(
            f"{scores} scores have every effect, so a model that omits some has no true components",
            "Remove omit." + " Give those effects a component of 0." * cut,
        )
    if plan.bootstrap and options.missing and options.trials:
        raise GenovaError(
            "the bootstrap's bias corrections hold for balanced data only, and these scores have missing "
            "cells",
            "Remove bootstrap or simulation.missing.",
            plan.bootstrap.place,
        )


def refuse_population(plan: Plan, population: Observations) -> None:
    if not population.balanced:
        raise GenovaError(
            "the population has missing cells or unequal nests", "Give a complete, balanced table."
        )
    for name, facet, levels in zip(plan.design.facets, plan.facets, population.shape, strict=True):
        universe = facet.size if facet.universe == FIXED else facet.universe
        with at(facet.place):
            if (size := int(np.max(facet.size or 0))) > levels:
                raise GenovaError(
                    f"a trial cannot draw {size:,} levels of {name} from the population's {levels:,}",
                    f"Give {name} a size of at most {levels:,}.",
                )
            if universe not in (math.inf, levels):
                raise GenovaError(
                    f"the universe of {name} is the population's {levels:,} levels",
                    f"Remove its universe. To fix {name}, give it the size {levels:,}.",
                )


def notes(plan: Plan, options: Simulation, truth: GStudy) -> list[Note]:
    found = []
    if any(note.code == "negative" for note in truth.notes):
        message = "Some of the components given are negative. The scores are simulated with 0 in their place."
        found.append(Note("negative", message))
    if options.missing:
        found.append(
            Note("planned_sizes", "D-study quantities are for the planned sizes, with no cell missing.")
        )
    if options.scores in THRESHOLDS:
        found.append(
            Note("observed_truth", "The true values are those of the cut scores, not of the latent ones.")
        )
    searches = any(study.search for study in plan.d_studies)
    asked = {
        "optimize": searches,
        "require": plan.require,
        "diagnostics": plan.diagnostics,
        "show": plan.show,
    }
    if unused := [key for key, value in asked.items() if value]:
        found.append(Note("not_simulated", f"A simulation makes no use of {listing(unused)}."))
    return found
