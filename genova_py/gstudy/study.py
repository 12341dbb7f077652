"""The G study: from scores, mean squares or components to estimated variance components."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from genova_py.errors import GenovaError, Note, at, listing
from genova_py.gstudy import estimable
from genova_py.gstudy.anova import Anova, analyse, from_sums_of_squares
from genova_py.gstudy.likelihood.newton import Fit, fit_likelihood
from genova_py.gstudy.moments import Equations, apply_negative_rule, henderson, pooling
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import (
    Array,
    degrees_of_freedom,
    expected_mean_squares,
    finite_universe,
    product,
)
from genova_py.model.observations import Observations
from genova_py.model.plan import FIXED, Plan


@dataclass(frozen=True)
class GStudy:
    """`estimate` and `used` follow `effects`, and are for the G study's universes: `to_model` @ all-random.

    `sizes` are levels per nest, a harmonic mean where nests differ. `equations` are those solved, or
    Henderson's where the estimator is a likelihood.
    """

    design: Design
    effects: tuple[Effect, ...]
    sizes: tuple[float, ...]
    universes: tuple[float, ...]
    data: Observations | None
    anova: Anova
    estimator: str
    equations: Equations
    fit: Fit | None
    negative: str
    to_model: Array
    estimate: Array
    used: Array
    mean: float | None
    notes: tuple[Note, ...]

    @cached_property
    def to_random(self) -> Array:
        return np.linalg.inv(self.to_model)

    @property
    def fixed(self) -> Effect:
        return FacetSet(
            f for f, (n, size) in enumerate(zip(self.sizes, self.universes, strict=True)) if n >= size
        )

    @property
    def exact_mean_squares(self) -> bool:
        """Whether the estimates are plain combinations of independent mean squares."""
        return self.anova.balanced and self.fit is None and self.effects == self.design.effects

    @property
    def independent_sums(self) -> bool:
        """Whether the model's sums of squares are independent. They are not with unbalanced data, or where
        two effects that are kept share an omitted one."""
        return self.anova.balanced and bool((pooling(self.anova, self.effects) >= 0).all())

    @cached_property
    def by_henderson(self) -> GStudy:
        """The same study with Henderson's estimates, which the jackknife can downdate."""
        if self.fit is None and (self.estimator != "verhelst" or self.anova.balanced):
            return self
        equations = henderson(self.anova, self.effects)
        estimate = self.to_model @ equations.solve()
        study = replace(self, estimator="anova", equations=equations, fit=None, estimate=estimate)
        return replace(study, used=study.use(estimate))

    def mean_weights(self, universes: tuple[float, ...]) -> Array:
        """The error variance of this study's mean, for these universes, as a linear form in its
        components."""
        finite = product(self.effects, 1 / np.array(universes))
        return np.asarray((self.anova.expected[0] / self.anova.scores - finite) @ self.to_random)

    def use(self, estimate: Array) -> Array:
        """Other estimates of these components, after the rule for negative ones."""
        return apply_negative_rule(self.negative, estimate, self.equations.matrix @ self.to_random)


def g_study(plan: Plan, data: Observations | None) -> GStudy:
    design, effects = plan.design, plan.effects
    sizes, universes = sizes_and_universes(plan, data)
    to_model = finite_universe(effects, universes)
    notes: list[Note] = []
    if data is None:
        anova = _summarised(plan, sizes, to_model)
    else:
        objects = [design.closure(s.spec.design.primary(s.spec.object)) for s in plan.d_studies]
        estimable.check_cells(data, effects, objects)
        anova = analyse(data, effects)
    equations = henderson(anova, effects)
    if plan.estimator == "verhelst":
        from genova_py.gstudy import verhelst

        verhelst.check_design(design, effects, plan.drop)
        if data is not None and not data.balanced:
            equations = verhelst.equations(data, effects, plan.drop)
    if not anova.balanced:
        estimable.check_equations(design, equations.matrix, effects)
    random, fit = equations.solve(), None
    if plan.estimator in ("reml", "ml") and anova.ss.any():
        fit = fit_likelihood(anova, data, effects, random, restricted=plan.estimator == "reml")
        random = fit.components
        notes += fit.notes(design, effects, plan.estimator)
    estimate = to_model @ random
    if plan.components is not None and fit is None:
        estimate = np.array([plan.components[e] for e in effects])
    used = apply_negative_rule(plan.negative, estimate, np.linalg.solve(to_model.T, equations.matrix.T).T)
    notes += _negative_notes(plan, estimate, used)
    if not anova.ss.any():
        notes.append(
            Note(
                "constant",
                "The scores are constant: every component is 0 and the coefficients are undefined.",
            )
        )
    if estimate[-1] < 0:
        message = (
            "The residual variance is estimated below zero, so these estimates are NOT usable. That "
            "happens when the scores that are missing depend on their values, as when raters are "
            "allocated by ability. Use estimator: reml."
        )
        notes.append(Note("negative_residual", message))
    if plan.omit:
        omitted = listing(map(design.name, plan.omit))
        notes.append(Note("omitted", f"Left out of the model, and pooled with the effects above: {omitted}."))
    return GStudy(
        design=design,
        effects=effects,
        sizes=sizes,
        universes=universes,
        data=data,
        anova=anova,
        estimator=plan.estimator,
        equations=equations,
        fit=fit,
        negative=plan.negative,
        to_model=to_model,
        estimate=estimate,
        used=used,
        mean=plan.mean if data is None else data.mean,
        notes=tuple(notes),
    )


def harmonic_mean(counts: Array) -> float:
    return float(counts[0] if counts.min() == counts.max() else 1 / np.mean(1 / counts))


def sizes_and_universes(plan: Plan, data: Observations | None) -> tuple[tuple[float, ...], tuple[float, ...]]:
    sizes, universes = [], []
    for f, (name, facet) in enumerate(zip(plan.design.facets, plan.facets, strict=True)):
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


def _summarised(plan: Plan, sizes: tuple[float, ...], to_model: Array) -> Anova:
    """The ANOVA that given mean squares or components stand for."""
    design = plan.design
    if plan.mean_squares is not None:
        ms = _vector(plan.mean_squares, design.effects)
    else:
        random = np.linalg.solve(to_model, _vector(plan.components or {}, plan.effects))
        ms = expected_mean_squares(design, sizes)[:, [design.effects.index(e) for e in plan.effects]] @ random
        if ms.min() < -1e-12 * np.abs(ms).max():
            raise GenovaError(
                f"no scores could give these components: MS({design.name(design.effects[ms.argmin()])}) "
                "would be negative",
                "Check the negative components and the sizes.",
            )
    ss = np.maximum(ms, 0.0) * degrees_of_freedom(design, sizes)
    if not math.isfinite(ss.sum()):
        raise GenovaError("the sums of squares are too large to compute", "Check the sizes, or rescale.")
    return from_sums_of_squares(design, plan.effects, sizes, ss)


def _vector(values: Mapping[Effect, float], effects: tuple[Effect, ...]) -> Array:
    return np.array([values[e] for e in effects], dtype=float)


def _negative_notes(plan: Plan, estimate: Array, used: Array) -> list[Note]:
    changed = (estimate < 0) | (used == 0) & (estimate != 0)
    if not changed.any():
        return []
    named = listing(
        f"{plan.design.name(e)} ({v:.3g})"
        for e, v, c in zip(plan.effects, estimate, changed, strict=True)
        if c
    )
    consequence = {
        "zero": "set to zero: {}. No other component changes, and each variance that they enter is larger "
        "than its unbiased estimate.",
        "ems": "set to zero: {}. Each zero was carried into the equations below it, so other components "
        "changed too (compare estimate with used).",
        "keep": "kept: {}. Variances stay unbiased, but a coefficient may fall outside 0 to 1.",
    }
    return [Note("negative", "Negative estimates were " + consequence[plan.negative].format(named))]
