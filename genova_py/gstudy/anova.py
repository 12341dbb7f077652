"""Sums of squares: by dense arrays for balanced data, and by cell codes for any data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.gstudy.score_effects import PIECE, ScoreEffects, margins, score_effect
from genova_py.model.design import NO_FACETS, Design, Effect
from genova_py.model.design.expectation import (
    Array,
    contains,
    degrees_of_freedom,
    differences,
    expected_t_terms,
)
from genova_py.model.observations import Observations
from genova_py.support import limits

_ROUNDING = 1e-28  # a sum of squares this far below the total is the square of rounding error


@dataclass(frozen=True)
class Anova:
    """Degrees of freedom, sums of squares, and what the T terms are expected to be.

    `df` and `ss` follow `design.effects`.

    `expected[a, b]` is the coefficient of σ²(b) in E T(a) over the model's effects, with the mean as row 0.
    """

    design: Design
    scores: int
    df: Array
    ss: Array
    expected: Array
    balanced: bool

    @property
    def ms(self) -> Array:
        """The mean squares; NaN for an effect with no degrees of freedom."""
        return np.asarray(self.ss / np.where(self.df > 0, self.df, np.nan))

    @property
    def t_terms(self) -> Array:
        """T terms of the centred scores."""
        return np.asarray(self.ss @ contains(self.design.effects))


def dense_sums_of_squares(design: Design, table: Array) -> Array:
    """Return each effect's sum of squares from a complete table, along a last axis.

    They come from the score effects, so that a small sum is not the difference of large ones.
    """
    lead = table.ndim - len(design.facets)
    totals = margins(design, table)
    axes = list(range(table.ndim))
    sums = []
    for effect in design.effects:
        centred = score_effect(design, totals[effect], effect)
        sums.append(np.einsum(centred, axes, centred, axes, axes[:lead]) * (centred.size / table.size))
    return np.stack(sums, axis=-1)


def from_sums_of_squares(
    design: Design, effects: Sequence[Effect], sizes: Sequence[float], ss: Array
) -> Anova:
    """Return the ANOVA of a balanced design that has these sums of squares."""
    df = degrees_of_freedom(design, sizes)
    return Anova(design, round(math.prod(sizes)), df, ss, expected_t_terms(design, effects, sizes), True)


def dense_anova(data: Observations, effects: Sequence[Effect]) -> Anova:
    """Return the ANOVA of balanced data."""
    if data.size > PIECE:
        ss = ScoreEffects(data.design, data.grid).sums_of_squares()
    else:
        ss = dense_sums_of_squares(data.design, data.table())
    ss[ss < _ROUNDING * ss.sum()] = 0.0
    return from_sums_of_squares(data.design, effects, data.shape, ss)


def cell_totals(data: Observations, effect: Effect) -> Array:
    """Return the total of the centred scores in each cell of an effect."""
    return data.totals(effect)


def squared_counts(data: Observations, outer: Effect, inner: Effect) -> Array:
    """Return, for each cell of `outer`, the sum of the squared counts of the `inner` cells in it."""
    if inner == data.design.residual:
        return data.cells(outer).counts
    return np.bincount(data.parents(inner, outer), data.cells(inner).counts ** 2)


def general_anova(data: Observations, effects: Sequence[Effect]) -> Anova:
    """Return the ANOVA of any data, from the T terms of Henderson's Method 1."""
    design = data.design
    limits.UNBALANCED_WORK.check(data.size * contains(design.effects).sum())
    lower = [(data.totals(e) ** 2 / data.cells(e).counts).sum() for e in design.effects[:-1]]
    t_terms = np.array([*lower, data.sum_of_squares])
    expected = np.full((len(effects) + 1, len(effects)), float(data.size))  # the residual's row stays so
    for row, outer in enumerate((NO_FACETS, *effects[:-1])):
        unions = [outer | effect for effect in effects]
        sums = {u: (squared_counts(data, outer, u) / data.cells(outer).counts).sum() for u in set(unions)}
        expected[row] = [sums[u] for u in unions]
    to_ss = differences(design.effects)
    df = to_ss @ [data.count(e) - 1 for e in design.effects]
    ss = to_ss @ t_terms
    ss[np.abs(ss) < 1e-14 * t_terms[-1]] = 0.0
    return Anova(design, data.size, df, ss, expected, data.balanced)


def analyse(data: Observations, effects: Sequence[Effect]) -> Anova:
    """Return the ANOVA of these scores, with expectations for a model of these effects."""
    return dense_anova(data, effects) if data.balanced else general_anova(data, effects)
