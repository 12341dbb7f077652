"""A scenario's variance components for mean scores, and the variances that each enters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from genova_py.dstudy.scenario import Scenario
from genova_py.dstudy.weights import overlap
from genova_py.gstudy import GStudy
from genova_py.model.design import Effect, members
from genova_py.model.design.expectation import Array, finite_universe, product

VARIANCES = ("tau", "delta", "Delta")


@dataclass(frozen=True)
class Parts:
    """The arrays are linear forms, (D effects, G effects), in the G study's components.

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


def parts(g: GStudy, scenario: Scenario) -> Parts:
    spec, squared = scenario.spec, scenario.scale**2
    if scenario.observed and g.data:
        tau, delta, absolute, _ = scenario.weights
        whole = tau + absolute
        for k in np.flatnonzero(whole == 0):  # an effect that enters nothing
            whole[k] = overlap(g.data, spec, g.effects[k]).own.mean()
        forms = whole[:, None] * g.to_random * squared
        return Parts(
            g.effects, 1 / whole, forms, np.array([tau, delta, absolute]) / whole, g.to_random, forms
        )
    effects, sizes = spec.design.effects, np.array(scenario.sizes)
    masks = np.array(effects)
    merged: Array = (masks[:, None] == [spec.design.closure(e) for e in g.effects]) @ g.to_random
    divisors = product(masks & spec.averaged, sizes)
    primary = np.array([spec.design.primary(e) for e in effects]) & spec.averaged
    facet = 1 << np.arange(len(sizes))
    universes = np.where(facet & (spec.averaged | spec.varying), scenario.universes, np.inf)

    def converted(universes: Array) -> Array:
        return merged if np.isinf(universes).all() else finite_universe(effects, list(universes)) @ merged

    def within(universes: Array) -> tuple[Array, Array]:
        # A finite population adds only to the effects that all objects have in common.
        own = converted(np.where(facet & spec.varying, np.inf, universes))
        single = np.where((masks & spec.varying)[:, None], own, converted(universes))
        return single, single * (product(primary, 1 - sizes / universes) / divisors * squared)[:, None]

    finite = sum(1 << f for f in members(spec.random | spec.varying) if np.isfinite(universes[f]))
    # Part of a fixed facet's variance within a finite nest is universe-score variance: it cannot stay apart.
    apart = (facet & spec.fixed & ~g.fixed != 0) & (np.array(spec.design.nests) & finite == 0)
    forms = within(np.where(apart, np.inf, universes))[1]
    shares = np.array([[name in spec.enters(e) for e in effects] for name in VARIANCES]) * forms.any(axis=1)
    single, mean_score = within(universes)
    kept = merged.any(axis=1) | single.any(axis=1) | forms.any(axis=1)  # not what `omit` left empty
    return Parts(
        tuple(masks[kept].tolist()),
        divisors[kept],
        forms[kept],
        shares[:, kept] * 1.0,
        single[kept],
        mean_score[kept],
    )
