"""A D study's scenarios: sizes and universes settled, and each variance a linear form in the components."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from genova_py.dstudy import weights
from genova_py.errors import GenovaError, at
from genova_py.gstudy import Setup
from genova_py.gstudy.setup import harmonic_mean
from genova_py.model.design import NO_FACETS, FacetSet, Spec, spec_for
from genova_py.model.design.expectation import Array
from genova_py.model.plan import FIXED, DStudy


@dataclass(frozen=True)
class Scenario:
    """One D study at one set of sizes, with each of its variances as a linear form in the components.

    `weights` has a row for each of σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean, and a column for
    each component with every facet random, in the mean metric. `forms` are the same for the G study's own
    components, in the study's metric. `scale` turns a mean score into that metric. `observed` says that the
    pattern of scores is the one in the data.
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

    def variances(self, components: Array) -> Array:
        """Return σ²(τ), σ²(δ), σ²(Δ) and the error variance of the mean for these components."""
        variances = self.forms @ components
        variances[abs(variances) < 1e-14 * (abs(self.forms) @ abs(components))] = 0.0
        return variances

    def mean(self, g: Setup) -> float:
        """Return the mean in the study's metric; undefined when nobody gave one."""
        mean = g.mean if self.study.mean is None else self.study.mean
        return math.nan if mean is None else mean * self.scale


def default_sizes(g: Setup, spec: Spec) -> tuple[float, ...]:
    """Return the sizes that a D study takes where it gives none.

    They are the G study's; with unbalanced data, the harmonic mean of the levels that an object meets.
    """
    data, design = g.data, g.design
    if data is None or data.balanced:
        return g.sizes
    target = design.closure(spec.design.primary(spec.object))
    return tuple(
        data.count(design.main(f)) / data.count(design.nests[f])
        if f in spec.object
        else min(harmonic_mean(data.levels_within(f, target)), g.universes[f])
        for f in range(len(design.facets))
    )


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


def universes_for(g: Setup, study: DStudy, spec: Spec, sizes: tuple[float, ...]) -> tuple[float, ...]:
    """Return each facet's universe size in a scenario. A fixed facet's is its size."""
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


def scenario(g: Setup, study: DStudy, given: Mapping[int, float], number: int = 1) -> Scenario:
    """Return a D study's scenario for these sizes, and the G study's sizes for the other facets."""
    with at(study.place):
        spec = settle(g, study)
        sizes = tuple(given.get(f, size) for f, size in enumerate(default_sizes(g, spec)))
        universes = universes_for(g, study, spec, sizes)
        _check(g, {**{f: sizes[f] for f in study.universes}, **given}, universes, study)
    whole = FacetSet(f for f in spec.averaged if sizes[f] >= universes[f])
    pattern = g.data if g.data and not g.data.balanced and not given and spec.design == g.design else None
    spec = replace(spec, fixed=spec.fixed | whole | (g.fixed & spec.averaged if pattern else NO_FACETS))
    if pattern:
        found = weights.observed(pattern, spec, g.effects, universes)
        added = harmonic_mean(pattern.cells(spec.object).counts)
    else:
        found = weights.at_sizes(spec, g.effects, sizes, universes)
        added = spec.averaged.product(sizes)
    scale = added if study.metric == "total" else 1.0
    forms = found @ g.to_random
    forms[abs(forms) < 1e-14 * (abs(found) @ abs(g.to_random))] = 0.0
    return Scenario(study, number, spec, sizes, universes, bool(pattern), found, forms * scale**2, scale)


def scenarios(g: Setup, study: DStudy) -> list[Scenario]:
    """Return a scenario for each set of sizes that a D study lists."""
    return [scenario(g, study, given, number) for number, given in enumerate(study.sizes, 1)]
