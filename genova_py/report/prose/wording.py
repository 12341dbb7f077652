"""Numbers, facets and effects as they stand in a sentence."""

from __future__ import annotations

import math

from genova_py.dstudy import Scenario
from genova_py.errors import listing
from genova_py.model.design import Effect
from genova_py.model.plan import Model


def figure(value: float) -> str:
    if not math.isfinite(value):
        return "undefined"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"


def coefficient(value: float) -> str:
    return f"{value:z.3f}" if math.isfinite(value) else "undefined"


def called(model: Model, facets: Effect) -> list[str]:
    """Each facet's label, or else its column's name, or else its own."""
    return [model.facets[f].label or model.facets[f].column or model.design.facets[f] for f in facets]


def sizes(model: Model, scenario: Scenario) -> str:
    averaged = scenario.spec.averaged
    pairs = zip(called(model, averaged), averaged, strict=True)
    return listing(f"n({name}) = {figure(scenario.sizes[f])}" for name, f in pairs)


def effect(model: Model, which: Effect) -> str:
    """An effect's name, with its meaning in words where that says more."""
    design = model.design
    primary = design.primary(which)
    meaning = " by ".join(called(model, primary))
    meaning += f" within {listing(called(model, which - primary))}" * (primary != which)
    if which == design.residual:
        return f"{design.name(which)} (the residual)"
    return design.name(which) + f" ({meaning})" * (called(model, which) != design.names(which))
