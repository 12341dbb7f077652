"""A D study's scenarios: sizes and universes settled, and each variance a linear form in the components."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from genova_py.dstudy import weights
from genova_py.dstudy.collection import Collection, collection
from genova_py.dstudy.sizes import default_sizes, new_sizes, observed_sizes
from genova_py.errors import GenovaError, at
from genova_py.gstudy import Setup
from genova_py.model.design import Effect, FacetSet, Spec, spec_for
from genova_py.model.design.expectation import Array
from genova_py.model.plan import FIXED, DStudy


@dataclass(frozen=True)
class Scenario:
    """One D study at one set of sizes, with each of its variances as a linear form in the components.

    `weights` has a row for each of σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean, and a column for
    each component with every facet random, in the mean metric. `forms` are the same for the G study's own
    components, in the study's metric. `scale` turns a mean score into that metric. `observed` says that the
    pattern of scores is the one in the data. `collection` is None where the scores form a balanced table.
    """

    study: DStudy
    number: int
    spec: Spec
    sizes: tuple[float, ...]
    universes: tuple[float, ...]
    observed: bool
    weights: Array
    forms: Array
    scale: float
    collection: Collection | None = None
    keep_negative: bool = False

    def variances(self, components: Array) -> Array:
        """Return σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean for these components."""
        variances = self.forms @ components
        variances[abs(variances) < 1e-14 * (abs(self.forms) @ abs(components))] = 0.0
        return variances if self.keep_negative or components.min() < 0 else ordered(variances)

    def weights_of(self, effects: Sequence[Effect]) -> Array:
        """Return the `weights` that other effects would have, such as those left out of the model."""
        return _weights(self.spec, self.collection, effects, self.sizes, self.universes)[0]

    def mean(self, g: Setup) -> float:
        """Return the mean in the study's metric; undefined when nobody gave one."""
        mean = g.mean if self.study.mean is None else self.study.mean
        return math.nan if mean is None else mean * self.scale


def ordered(variances: Array) -> Array:
    """Return the four variances with none below zero, and σ²(Δ) no lower than σ²(δ).

    A component that is zeroed in a fixed universe is negative with every facet random. Uneven weights do not
    quite cancel that, and could leave the error that objects have in common below zero.
    """
    found = np.maximum(variances, 0.0)
    found[2] = np.maximum(found[2], found[1])
    return found


def settle(g: Setup, study: DStudy) -> Spec:
    """Return the study's spec, given what the G study fixed.

    Objects are compared within a nest that is fixed.
    """
    spec, design = study.spec, study.spec.design
    sized = {f for sizes in study.sizes for f in sizes} | set(study.search.limits if study.search else ())
    if study.stated:
        for f in g.fixed & spec.random:
            if f not in sized:
                raise GenovaError(
                    f"{design.facets[f]} is fixed in the G study, so it cannot be random in a D study",
                    f"Move {design.facets[f]} to F in the spec, or remove its universe under facets.",
                )
        return spec
    nests = design.nesting(spec.object)
    held = FacetSet(f for f in g.fixed & nests if design.nests[f] <= g.fixed | spec.fixed)
    return spec_for(design, spec.object, spec.fixed | held)


def universes_for(g: Setup, study: DStudy, spec: Spec, sizes: tuple[Any, ...]) -> tuple[Any, ...]:
    """Return each facet's universe size in a scenario. A fixed facet's is its size, a number or an array."""
    given = (study.universes.get(f, size) for f, size in enumerate(g.universes))
    return tuple(sizes[f] if size == FIXED or f in spec.fixed else size for f, size in enumerate(given))


def _check(g: Setup, sizes: Mapping[int, float], universes: tuple[float, ...], study: DStudy) -> None:
    for f, (name, universe) in enumerate(zip(g.design.facets, universes, strict=True)):
        if (f in sizes or f in study.universes) and universe > g.universes[f]:
            raise GenovaError(
                f"D study {study.name} gives {name} a universe of {universe:g}, larger than the "
                f"G study's {g.universes[f]:g}",
                "A D study can narrow a universe but not widen it.",
            )
        if sizes.get(f, 0) > universe:
            raise GenovaError(
                f"D study {study.name} gives {name} {sizes[f]:g} levels, more than its universe of "
                f"{universe:g}",
                f"Use at most {universe:g}. To fix {name} at any size, give it no universe and set fixed: "
                f"[{name}].",
            )


def _check_pools(g: Setup, study: DStudy, sizes: Sequence[float], universes: Sequence[float]) -> None:
    for f, pool in study.pools.items():
        name = g.design.facets[f]
        if pool.size is not None and sizes[f] > pool.size:
            raise GenovaError(
                f"{study} draws {sizes[f]:.4g} levels of {name} for each response from a pool of only "
                f"{pool.size:,}",
                f"Give a larger pool, or a smaller size, as in sizes: {{{name}: {min(pool.size, 2)}}}.",
            )
        universe = g.universes[f] if f in study.spec.fixed else universes[f]
        if pool.size is not None and pool.size > universe:
            raise GenovaError(
                f"{study} gives {name} a pool of {pool.size:,}, larger than its universe of {universe:g}",
                f"Use a pool of at most {universe:g}.",
            )


def scenario(
    g: Setup,
    study: DStudy,
    given: Mapping[int, float],
    number: int = 1,
    weighed: tuple[Array, float] | None = None,
) -> Scenario:
    """Return a D study's scenario for these sizes, with the other facets collected as in the G study.

    `weighed` has its weights and an object's number of scores, where a search has computed those already.
    """
    with at(study.place):
        spec = settle(g, study)
        defaults = default_sizes(g, spec)
        new = new_sizes(spec, given, restatable(g, study, spec, defaults))
        sizes = tuple(new.get(f, size) for f, size in enumerate(defaults))
        shown = tuple(given.get(f, size) for f, size in enumerate(defaults))
        _check(
            g,
            {**{f: sizes[f] for f in study.universes}, **given},
            universes_for(g, study, spec, shown),
            study,
        )
        universes = universes_for(g, study, spec, sizes)
        _check_pools(g, study, sizes, universes)
        collected = collection(g.design, g.data, spec, FacetSet(new), study.pools)
    spec = with_fixed(g, spec, collected, FacetSet(f for f in spec.averaged if sizes[f] >= universes[f]))
    found, added = weighed or _weights(spec, collected, g.effects, sizes, universes)
    scale = _snapped(added) if study.metric == "total" else 1.0
    forms = found @ g.to_random
    forms[abs(forms) < 1e-14 * (abs(found) @ abs(g.to_random))] = 0.0
    observed = collected is not None and not collected.sized
    keep = g.estimation.negative == "keep"
    return Scenario(
        study, number, spec, shown, universes, observed, found, forms * scale**2, scale, collected, keep
    )


def restatable(g: Setup, study: DStudy, spec: Spec, defaults: tuple[float, ...]) -> dict[int, set[float]]:
    """Return the sizes that would restate the data, for each facet that the study collects as they did."""
    if g.data is None or g.data.balanced or study.exact_sizes:
        return {}
    return {
        f: sizes
        for f, sizes in observed_sizes(g, spec, defaults).items()
        if f not in study.pools and spec.design.nests[f] == g.design.nests[f]
    }


def with_fixed(g: Setup, spec: Spec, collected: Collection | None, whole: FacetSet) -> Spec:
    """Return the spec with every facet fixed whose whole universe the scenario uses.

    `whole` are those whose size is that of their universe. A facet that the G study fixed is among them too,
    unless a new size takes a part of its levels for all objects alike.
    """
    if collected is not None:
        whole |= (g.fixed & spec.averaged) - (collected.sized - FacetSet(collected.pooled))
    return replace(spec, fixed=spec.fixed | whole)


def _weights(
    spec: Spec,
    collected: Collection | None,
    effects: Sequence[Effect],
    sizes: Sequence[float],
    universes: Sequence[float],
) -> tuple[Array, float]:
    """Return the effects' weights, and the number of scores that an object's total adds up."""
    if collected is None:
        return weights.at_sizes(spec, effects, sizes, universes), spec.averaged.product(sizes)
    chances = collected.chances(list(np.array(sizes)[:, None]))
    added = 1 / float(chances(spec.design.residual).own[0])
    return weights.from_chances(spec, effects, universes, chances)[..., 0], added


def _snapped(count: float) -> float:
    """Return a count without its rounding error, if it is a whole number."""
    return float(round(count)) if math.isclose(count, round(count), rel_tol=1e-12) else count


def scenarios(g: Setup, study: DStudy) -> list[Scenario]:
    """Return a scenario for each set of sizes that a D study lists."""
    return [scenario(g, study, given, number) for number, given in enumerate(study.sizes, 1)]
