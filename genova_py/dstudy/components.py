"""A scenario's variance components for mean scores, and the variances that each enters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from genova_py.dstudy.collection import Collection
from genova_py.dstudy.scenario import Scenario
from genova_py.gstudy import GStudy
from genova_py.model.design import Effect, FacetSet
from genova_py.model.design.expectation import Array, finite_universe, product

VARIANCES = ("tau", "delta", "Delta")


@dataclass(frozen=True)
class Parts:
    """A scenario's variance components, one for each effect of the D study's design.

    The arrays are linear forms, (D effects, G effects), in the G study's components.

    `forms` are Brennan's (1977): the interaction of the object with a facet that only the D study fixes keeps
    its own row. `single` and `mean_score` are GENOVA's, for the D study's universe, where it joins the
    object's. `shares` (3, D effects) is the part of each of `forms` in σ²(τ), σ²(δ) and σ²(Δ).
    """

    effects: tuple[Effect, ...]
    divisors: Array
    forms: Array
    shares: Array
    single: Array
    mean_score: Array


def _of_pattern(g: GStudy, scenario: Scenario, collected: Collection) -> Parts:
    """Return the parts of a design that is not balanced, where an effect may enter a variance in part."""
    design = scenario.spec.design
    closed = [design.closure(e) for e in g.effects]
    effects = tuple(e for e in design.effects if e in closed)
    merged = np.array([[effect == other for other in closed] for effect in effects]) @ g.to_random
    tau, delta, absolute, _ = scenario.weights[:, [closed.index(e) for e in effects]]
    whole = tau + absolute
    relative_error, absolute_error = scenario.forms[1:3] @ g.used
    if absolute_error < relative_error and not scenario.keep_negative:
        absolute = delta  # σ²(Δ) is raised to σ²(δ), so it has the same parts
    if (unused := np.flatnonzero(whole == 0)).size:  # effects that enter nothing
        chances = collected.chances(list(np.array(scenario.sizes)[:, None]))
        whole[unused] = [chances(effects[k]).own[0] for k in unused]
    forms = whole[:, None] * merged * scenario.scale**2
    return Parts(effects, 1 / whole, forms, np.array([tau, delta, absolute]) / whole, merged, forms)


def parts(g: GStudy, scenario: Scenario) -> Parts:
    """Return a scenario's components as linear forms in the G study's."""
    spec, squared = scenario.spec, scenario.scale**2
    if scenario.collection is not None:
        return _of_pattern(g, scenario, scenario.collection)
    effects, sizes = spec.design.effects, np.array(scenario.sizes)
    position = {effect: k for k, effect in enumerate(effects)}
    closed = [position[spec.design.closure(e)] for e in g.effects]
    merged: Array = (np.arange(len(effects))[:, None] == closed) @ g.to_random
    divisors = product([e & spec.averaged for e in effects], sizes)
    primary = [spec.design.primary(e) & spec.averaged for e in effects]
    varies = np.array([e.meets(spec.varying) for e in effects])

    def infinite_for(facets: FacetSet, universes: Sequence[float] | Array) -> Array:
        return np.array([np.inf if f in facets else size for f, size in enumerate(universes)])

    universes = infinite_for(spec.object - spec.varying, scenario.universes)

    def converted(universes: Array) -> Array:
        return merged if np.isinf(universes).all() else finite_universe(effects, list(universes)) @ merged

    def within(universes: Array) -> tuple[Array, Array]:
        # A finite population adds only to the effects that all objects have in common.
        own = converted(infinite_for(spec.varying, universes))
        single = np.where(varies[:, None], own, converted(universes))
        return single, single * (product(primary, 1 - sizes / universes) / divisors * squared)[:, None]

    finite = FacetSet(f for f in spec.random | spec.varying if np.isfinite(universes[f]))
    # Part of a fixed facet's variance within a finite nest is universe-score variance: it cannot stay apart.
    apart = FacetSet(f for f in spec.fixed - g.fixed if not spec.design.nests[f].meets(finite))
    forms = within(infinite_for(apart, universes))[1]
    shares = np.array([[name in spec.enters(e) for e in effects] for name in VARIANCES]) * forms.any(axis=1)
    single, mean_score = within(universes)
    kept: Any = np.hstack([merged, single, forms]).any(axis=1).tolist()  # not what `omit` left empty
    return Parts(
        tuple(compress(effects, kept)),
        divisors[kept],
        forms[kept],
        shares[:, kept] * 1.0,
        single[kept],
        mean_score[kept],
    )
