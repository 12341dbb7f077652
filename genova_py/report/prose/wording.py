"""Numbers, facets and effects as they stand in a sentence."""

from __future__ import annotations

import math

from genova_py.dstudy import Scenario
from genova_py.errors import listing
from genova_py.model.design import Effect
from genova_py.model.plan import Model


def figure(value: float) -> str:
    """Return a number with four significant digits, or as a whole number from 1,000 up."""
    if not math.isfinite(value):
        return "undefined"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"


def coefficient(value: float) -> str:
    """Return a coefficient with three decimals."""
    return f"{value:z.3f}" if math.isfinite(value) else "undefined"


def called(model: Model, facets: Effect) -> list[str]:
    """Return each facet's label, or else its column's name, or else its own."""
    return [model.facets[f].label or model.facets[f].column or model.design.facets[f] for f in facets]


def sizes(model: Model, scenario: Scenario) -> str:
    """Return a scenario's sizes as a phrase, such as "n(rater) = 2 and n(task) = 4"."""
    collected, phrases = scenario.collection, []
    for f, name in zip(scenario.spec.averaged, called(model, scenario.spec.averaged), strict=True):
        phrases.append(f"n({name}) = {figure(scenario.sizes[f])}")
        if collected and f in collected.pooled:
            responses = scenario.spec.design.primary(collected.responses(f))
            phrases[-1] += f" for each {' by '.join(called(model, responses))}"
    return listing(phrases)


def effect(model: Model, which: Effect) -> str:
    """Return an effect's name, with its meaning in words where that says more."""
    design = model.design
    primary = design.primary(which)
    meaning = " by ".join(called(model, primary))
    meaning += f" within {listing(called(model, which - primary))}" * (primary != which)
    if which == design.residual:
        return f"{design.name(which)} (the residual)"
    return design.name(which) + f" ({meaning})" * (called(model, which) != design.names(which))
