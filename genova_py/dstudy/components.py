"""A scenario's variance components for mean scores, and the variances that each enters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from genova_py.design import Effect
from genova_py.design.expectation import Array, finite_universe, product
from genova_py.dstudy.scenario import Scenario
from genova_py.dstudy.weights import population
from genova_py.gstudy import GStudy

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
    if scenario.observed:
        tau, delta, absolute, _ = scenario.weights
        whole = tau + absolute
        forms = whole[:, None] * g.to_random * squared
        shares = np.array([tau, delta, absolute]) / np.where(whole > 0, whole, 1.0)
        return Parts(g.effects, 1 / np.where(whole > 0, whole, np.nan), forms, shares, g.to_random, forms)
    effects, sizes = spec.design.effects, np.array(scenario.sizes)
    masks = np.array(effects)
    merged = (masks[:, None] == [spec.design.closure(e) for e in g.effects]) @ g.to_random
    divisors = product(masks & spec.averaged, sizes)
    primary = np.array([spec.design.primary(e) for e in effects]) & spec.averaged
    facet = 1 << np.arange(len(sizes))
    universes = np.where(facet & spec.averaged, scenario.universes, np.inf)
    universes[facet & spec.varying != 0] = population(spec, scenario.universes)

    def within(universes: Array) -> tuple[Array, Array]:
        single = merged if np.isinf(universes).all() else finite_universe(effects, list(universes)) @ merged
        return single, single * (product(primary, 1 - sizes / universes) / divisors * squared)[:, None]

    apart = facet & spec.fixed & ~g.fixed != 0
    forms = within(np.where(apart, np.inf, universes))[1]
    shares = np.array([[name in spec.enters(e) for e in effects] for name in VARIANCES]) * forms.any(axis=1)
    return Parts(effects, divisors, forms, shares.astype(float), *within(universes))
