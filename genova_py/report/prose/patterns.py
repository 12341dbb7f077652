"""How a D study collects its scores, in sentences: what is crossed, what is pooled, what stays as it was."""

from __future__ import annotations

from dataclasses import replace

from genova_py.dstudy import Scenario, scenario
from genova_py.dstudy.coefficients import FORMULAS
from genova_py.dstudy.collection import Collection
from genova_py.errors import listing
from genova_py.gstudy import GStudy
from genova_py.model.design import Design, FacetSet
from genova_py.model.plan import COEFFICIENTS, Pool, Simulation
from genova_py.report.prose.wording import called, coefficient, figure


def reading(g: GStudy, one: Scenario) -> str:
    """Return the sentence on how a study reads the pattern of scores; empty where all is balanced."""
    design, collected = one.spec.design, one.collection
    if collected is None and g.anova.balanced:
        return ""
    pooled = FacetSet(collected.pooled if collected else ())
    parts = [_pool(collected, f) for f in pooled] if collected else []
    crossed = FacetSet(f for f in one.spec.averaged - pooled if not design.nests[f].meets(one.spec.varying))
    if crossed and not g.anova.balanced:
        verb = "is" if len(crossed) == 1 else "are"
        parts.append(f"{listing(design.names(crossed))} {verb} crossed with {design.name(one.spec.object)}")
    if g.data is None or g.data.balanced:
        return f"In this plan, {'; '.join(parts)}."
    if one.observed and not one.study.first_sizes:
        parts.append("the pattern of scores is the one observed, with harmonic means for unequal sizes")
    elif collected is None and (one.study.pools or design != g.design):
        parts.append("the design is balanced")
    else:
        gaps = (
            " (with its gaps, where the sizes only restate it)" if g.data.empty_cells and not pooled else ""
        )
        parts.append(f"a new size holds throughout, and the rest keeps the observed pattern{gaps}")
    return f"As read here, {'; '.join(parts)}."


def _pool(collected: Collection, facet: int) -> str:
    design, draw, responses = collected.spec.design, collected.pooled[facet], collected.responses(facet)
    name, how = design.facets[facet], "at random" if draw.pool else "as in the data"
    anew = "" if draw.per == responses else f" for each {design.name(draw.per)}"
    return (
        f"{name} is pooled: each {design.name(responses)} gets n({name}) of "
        f"{figure(collected.levels(facet))} levels, drawn {how}{anew}"
    )


def if_crossed(g: GStudy, one: Scenario) -> str:
    """Return the sentence on what crossing a scenario's pooled facets would give; empty if it has none."""
    if one.collection is None or not (pooled := one.collection.pooled):
        return ""
    study = replace(one.study, pools={**one.study.pools, **dict.fromkeys(pooled, Pool(None))})
    variances = scenario(g, study, {f: one.sizes[f] for f in study.first_sizes}).variances(g.used)
    erho2, phi = (coefficient(float(FORMULAS[name](variances))) for name in COEFFICIENTS)
    line = ", ".join(f"{g.design.facets[f]}: crossed" for f in pooled)
    return (
        f" The levels of {listing(called(g.model, FacetSet(pooled)))} come from a pool; with the same ones "
        f"throughout (pool: {{{line}}}), Eρ² would be {erho2} and Φ {phi}."
    )


def of_simulated_pools(design: Design, options: Simulation) -> list[str]:
    """Return a phrase for each facet that a simulation draws from a pool."""
    return [
        f"{design.facets[f]} is drawn at random from a pool of {pool.size:,} for each "
        f"{'response' if pool.per is None else design.name(pool.per)}"
        for f, pool in options.pools.items()
        if pool.size is not None
    ]
