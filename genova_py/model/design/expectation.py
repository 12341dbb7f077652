"""Degrees of freedom and expectations of balanced designs, as matrices over effects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genova_py.model.design.algebra import Design, Effect

Array = NDArray[Any]


def product(sets: Array | Sequence[Effect] | Effect, values: Array | Sequence[float]) -> Array:
    """For each set of facets, the product of its members' values."""
    table = np.ones(1)
    for value in values:
        table = np.concatenate([table, table * value])
    return np.asarray(table[np.asarray(sets, dtype=np.intp)])


def contains(effects: Sequence[Effect]) -> Array:
    """[a, b] is true where effect b holds every facet of effect a."""
    masks = np.array(effects)
    return np.asarray(masks[:, None] & ~masks == 0)


def differences(effects: Sequence[Effect]) -> Array:
    """The matrix that turns T terms, less T(μ), into sums of squares (Brennan, 1977, Algorithm 1)."""
    return np.rint(np.linalg.inv(contains(effects).T.astype(float)))


def from_t_terms(effects: Sequence[Effect]) -> Array:
    """The same with a first column for T(μ)."""
    to_ss = differences(effects)
    return np.column_stack([-to_ss.sum(axis=1), to_ss])


def degrees_of_freedom(design: Design, sizes: Sequence[float]) -> Array:
    primary = np.array([design.primary(e) for e in design.effects])
    return np.asarray(product(primary, np.array(sizes) - 1) * product(design.effects & ~primary, sizes))


def expected_mean_squares(design: Design, sizes: Sequence[float]) -> Array:
    """[a, b] is the coefficient of σ²(b) in EMS(a), all facets random (Brennan, 1977, equation 10)."""
    return np.asarray(contains(design.effects) * product(design.residual & ~np.array(design.effects), sizes))


def expected_t_terms(
    design: Design, effects: Sequence[Effect], sizes: Sequence[float], resampled: Effect = 0
) -> Array:
    """[a, b] is the coefficient of σ²(b) in E T(a), with the mean as row 0 (Brennan, 2007, equation 43)."""
    rows, columns = np.array([0, *effects])[:, None], np.array(effects)
    inflation = product(resampled & columns & ~rows, [(2 * n - 1) / n for n in sizes])
    return np.asarray(product(rows | design.residual & ~columns, sizes) * inflation)


def finite_universe(effects: Sequence[Effect], universes: Sequence[float]) -> Array:
    """The matrix from all-random components to those of finite universes (Brennan, 1977, equation 27)."""
    masks = np.array(effects)
    return np.asarray(contains(effects) / product(masks & ~masks[:, None], universes))
