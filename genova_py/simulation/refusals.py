"""What a simulation refuses, so that no key is ignored in silence."""

from __future__ import annotations

import math

import numpy as np

from genova_py.errors import GenovaError, at, listing
from genova_py.model.observations import Observations
from genova_py.model.plan import FIXED, Bootstrap, Given, Model, Simulation
from genova_py.simulation.sources import THRESHOLDS


def refuse(
    model: Model, given: Given, options: Simulation, has_data: bool, bootstrap: Bootstrap | None
) -> None:
    """Raise where other keys of the control file cannot go with this simulation."""
    population = options.population is not None
    values = {"components": given.components, "mean_squares": given.mean_squares, "mean": given.mean}
    sources = ["data"] if has_data else []
    sources += [key for key, value in values.items() if value is not None]
    if population and sources:
        raise GenovaError(
            f"the scores come from the population, so {listing(sources)} cannot be used",
            f"Remove {listing(sources)}, or simulation.population.",
        )
    if not population and given.components is None and given.mean_squares is None:
        raise GenovaError(
            "a simulation needs components, mean_squares or simulation.population, not data",
            "Run the data first, then give the components that they yield, and sizes under facets.",
        )
    cut = options.scores in THRESHOLDS
    if cut and given.mean is not None:
        raise GenovaError(
            f"the mean of {options.scores} scores follows from their thresholds, so mean cannot be used",
            "Remove mean. Lower thresholds give a higher mean.",
        )
    if model.omit and (cut or population):
        scores = "a population's" if population else options.scores
        raise GenovaError(
            f"{scores} scores have every effect, so a model that omits some has no true components",
            "Remove omit." + " Give those effects a component of 0." * cut,
        )
    pooled = any(pool.size for pool in options.pools.values())
    if bootstrap and (options.missing or pooled) and options.trials:
        raise GenovaError(
            "the bootstrap's bias corrections hold for balanced data only, and these scores have missing "
            "cells",
            f"Remove bootstrap or simulation.{'pool' if pooled else 'missing'}.",
            bootstrap.place,
        )


def refuse_population(model: Model, population: Observations) -> None:
    """Raise unless the sizes of a trial can be drawn from this population."""
    if not population.balanced:
        raise GenovaError(
            "the population has missing cells or unequal nests", "Give a complete, balanced table."
        )
    for name, facet, levels in zip(model.design.facets, model.facets, population.shape, strict=True):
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
