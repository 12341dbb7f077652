"""Setting a G study up: its sizes, its ANOVA and its equations, checked but not yet solved."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genova_py.errors import GenovaError, at
from genova_py.gstudy import estimable
from genova_py.gstudy.anova import Anova, analyse, from_sums_of_squares
from genova_py.gstudy.findings import Omitted
from genova_py.gstudy.moments import Equations, henderson, pooling
from genova_py.model.design import Design, Effect, FacetSet, Spec
from genova_py.model.design.expectation import (
    Array,
    degrees_of_freedom,
    expected_mean_squares,
    finite_universe,
    product,
)
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import FIXED, Estimation, Given, Model


@dataclass(frozen=True)
class Setup:
    """A G study that is ready to be solved. This is all that `genova check` computes.

    `sizes` are levels per nest, a harmonic mean where nests differ. `equations` are the estimator's, or
    Henderson's where the estimator is a likelihood. `to_model` turns components with every facet random into
    those of the G study's own universes.
    """

    model: Model
    estimation: Estimation
    sizes: tuple[float, ...]
    universes: tuple[float, ...]
    data: Observations | None
    given: Given
    anova: Anova
    equations: Equations
    to_model: Array
    mean: float | None
    findings: tuple[Finding, ...]

    @property
    def design(self) -> Design:
        return self.model.design

    @property
    def effects(self) -> tuple[Effect, ...]:
        return self.model.effects

    @property
    def sized(self) -> bool:
        """Whether the study's sizes are known. Components may come without, and `sizes` are then all 1."""
        return self.data is not None or _has_sizes(self.model)

    @cached_property
    def to_random(self) -> Array:
        """The matrix that turns this study's components into those with every facet random."""
        return np.linalg.inv(self.to_model)

    @cached_property
    def fixed(self) -> FacetSet:
        """The facets whose whole universe is in the study."""
        return FacetSet(f for f in self.design.residual if self.sizes[f] >= self.universes[f])

    @property
    def independent_sums(self) -> bool:
        """Whether the model's sums of squares are independent.

        They are not with unbalanced data, or where two effects that are kept share an omitted one.
        """
        return self.anova.balanced and bool((pooling(self.anova, self.effects) >= 0).all())

    def mean_weights(self, universes: tuple[float, ...]) -> Array:
        """Return each component's weight in the error variance of this study's mean, for these universes."""
        finite = product(self.effects, 1 / np.array(universes))
        return np.asarray((self.anova.expected[0] / self.anova.scores - finite) @ self.to_random)


def set_up(
    model: Model, estimation: Estimation, source: Observations | Given, specs: Sequence[Spec] = ()
) -> Setup:
    """Return the equations for the components, or raise where the source cannot tell them apart.

    `specs` are those of the D studies to come. They only sharpen the advice on confounded effects.
    """
    design, effects = model.design, model.effects
    data, given = (source, Given()) if isinstance(source, Observations) else (None, source)
    sizes, universes = _sizes_and_universes(model, data)
    to_model = finite_universe(effects, universes)
    if data is None and not _has_sizes(model):
        # The equations only carry the given components through, and are not reported: any sizes will do.
        anova = from_sums_of_squares(design, effects, [2] * len(sizes), np.ones(len(design.effects)))
    elif data is None:
        anova = _summarised(model, given, sizes, to_model)
    else:
        objects = [design.closure(spec.design.primary(spec.object)) for spec in specs]
        estimable.check_cells(data, effects, objects)
        anova = analyse(data, effects)
    equations = henderson(anova, effects)
    if estimation.estimator == "verhelst":
        from genova_py.gstudy import verhelst

        verhelst.check_design(design, effects, estimation.drop)
        if data is not None and not data.balanced:
            equations = verhelst.equations(data, effects, estimation.drop)
    if not anova.balanced:
        estimable.check_equations(design, equations.matrix, effects)
    mean = given.mean if data is None else data.mean
    findings = (Omitted(design, model.omit),) if model.omit else ()
    return Setup(model, estimation, sizes, universes, data, given, anova, equations, to_model, mean, findings)


def harmonic_mean(counts: Array) -> float:
    return float(counts[0] if counts.min() == counts.max() else 1 / np.mean(1 / counts))


def _has_sizes(model: Model) -> bool:
    return any(facet.size is not None for facet in model.facets)


def _sizes_and_universes(
    model: Model, data: Observations | None
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return each facet's levels in a nest, and its universe size, checked against each other."""
    if data is None and not _has_sizes(model):
        return (1.0,) * len(model.facets), (math.inf,) * len(model.facets)
    sizes, universes = [], []
    for f, (name, facet) in enumerate(zip(model.design.facets, model.facets, strict=True)):
        counts = np.atleast_1d(facet.size or 0) if data is None else data.levels_within(f)
        with at(facet.place):
            if data is None and (counts.min() < 2 or counts.min() != counts.max()):
                raise GenovaError(
                    f"without scores, {name} needs one size, of 2 or more",
                    f"Give the G study's size under facets, as in {name}: 10.",
                )
            if FIXED < facet.universe < counts.max():
                raise GenovaError(
                    f"{name} has {counts.max()} levels, more than its universe of {facet.universe:g}",
                    "Give a universe at least as large as the sample; the same size fixes the facet.",
                )
        sizes.append(harmonic_mean(counts))
        universes.append(sizes[-1] if facet.universe == FIXED else facet.universe)
    return tuple(sizes), tuple(universes)


def _summarised(model: Model, given: Given, sizes: tuple[float, ...], to_model: Array) -> Anova:
    """Return the ANOVA that given mean squares or components stand for."""
    design = model.design
    if given.mean_squares is not None:
        ms = _vector(given.mean_squares, design.effects)
    else:
        random = np.linalg.solve(to_model, _vector(given.components or {}, model.effects))
        ms = (
            expected_mean_squares(design, sizes)[:, [design.effects.index(e) for e in model.effects]] @ random
        )
        if ms.min() < -1e-12 * np.abs(ms).max():
            raise GenovaError(
                f"no scores could give these components: MS({design.name(design.effects[ms.argmin()])}) "
                "would be negative",
                "Check the negative components and the sizes.",
            )
    ss = np.maximum(ms, 0.0) * degrees_of_freedom(design, sizes)
    if not math.isfinite(ss.sum()):
        raise GenovaError("the sums of squares are too large to compute", "Check the sizes, or rescale.")
    return from_sums_of_squares(design, model.effects, sizes, ss)


def _vector(values: Mapping[Effect, float], effects: tuple[Effect, ...]) -> Array:
    return np.array([values[e] for e in effects], dtype=float)
