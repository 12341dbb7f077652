"""Degrees of freedom and expectations of balanced designs, as matrices over effects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genova_py.model.design.algebra import Design
from genova_py.model.design.facets import NO_FACETS, Effect, FacetSet

Array = NDArray[Any]


def _masks(sets: Sequence[FacetSet]) -> Array:
    return np.array([one.mask for one in sets], dtype=np.intp)


def _products(masks: Array, values: Array | Sequence[float]) -> Array:
    table = np.ones(1)
    for value in values:
        table = np.concatenate([table, table * value])
    return np.asarray(table[masks])


def product(sets: Sequence[FacetSet], values: Array | Sequence[float]) -> Array:
    """Return, for each set of facets, the product of its members' values."""
    return _products(_masks(sets), values)


def contains(effects: Sequence[Effect], others: Sequence[Effect] | None = None) -> Array:
    """Return a matrix whose [a, b] is true where b holds every facet of a.

    The rows are `effects`. The columns are `others`, or `effects` again.
    """
    rows = _masks(effects)
    return np.asarray(rows[:, None] & ~(rows if others is None else _masks(others)) == 0)


def differences(effects: Sequence[Effect]) -> Array:
    """Return the matrix that turns T terms, less T(μ), into sums of squares (Brennan, 1977, Algorithm 1)."""
    return np.rint(np.linalg.inv(contains(effects).T.astype(float)))


def from_t_terms(effects: Sequence[Effect]) -> Array:
    """Return the matrix that turns T(μ) and the effects' T terms into sums of squares."""
    to_ss = differences(effects)
    return np.column_stack([-to_ss.sum(axis=1), to_ss])


def degrees_of_freedom(design: Design, sizes: Sequence[float]) -> Array:
    """Return each effect's degrees of freedom in a balanced design."""
    primary = _masks([design.primary(e) for e in design.effects])
    nesting = _masks(design.effects) & ~primary
    return np.asarray(_products(primary, np.array(sizes) - 1) * _products(nesting, sizes))


def expected_mean_squares(design: Design, sizes: Sequence[float]) -> Array:
    """Return the expected mean squares as a matrix over effects.

    [a, b] is the coefficient of σ²(b) in EMS(a), all facets random (Brennan, 1977, equation 10).
    """
    absent = [design.residual - effect for effect in design.effects]
    return np.asarray(contains(design.effects) * product(absent, sizes))


def expected_t_terms(
    design: Design, effects: Sequence[Effect], sizes: Sequence[float], resampled: FacetSet = NO_FACETS
) -> Array:
    """Return the expected T terms as a matrix, under a bootstrap of the `resampled` facets if there are any.

    [a, b] is the coefficient of σ²(b) in E T(a), with the mean as row 0 (Brennan, 2007, equation 43).
    """
    rows, columns = _masks([NO_FACETS, *effects])[:, None], _masks(effects)
    inflation = _products(resampled.mask & columns & ~rows, [(2 * n - 1) / n for n in sizes])
    return np.asarray(_products(rows | design.residual.mask & ~columns, sizes) * inflation)


def finite_universe(effects: Sequence[Effect], universes: Sequence[float]) -> Array:
    """Return the matrix from all-random components to a finite universe's (Brennan, 1977, equation 27)."""
    masks = _masks(effects)
    return np.asarray(contains(effects) / _products(masks & ~masks[:, None], universes))
