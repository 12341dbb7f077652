"""The normal-theory covariance of the T terms of two crossed facets with empty cells, in closed form.

With P_a the averaging over an effect's cells and K_β = Z_β Z_β', Cov(T(a), T(b)) is 2 Σ σ²(β) σ²(γ)
tr(P_a K_β P_b K_γ). For two facets each trace is a sum over the counts of rows and columns, but for two that
need the cross-products of the table of filled cells. Only those are ever approximated.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from genova_py.gstudy.moments import Equations
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array
from genova_py.model.grids import GridWithGaps
from genova_py.model.observations import Observations
from genova_py.uncertainty.distributions import stream

_DENSE_WORK, _SPARSE_WORK = 2e10, 2e7  # multiplications up to which the cross-products are formed
_PROBES = 16


def serves(data: Observations, equations: Equations) -> bool:
    """Return whether these are Henderson's equations for two crossed facets, with all three effects."""
    effects = data.design.effects
    return (
        len(data.shape) == 2
        and len(effects) == 3
        and equations.forms == tuple((e, e) for e in (NO_FACETS, *effects))
    )


def covariance_in_parts(
    data: Observations, slopes: Array, components: Array, seed: int
) -> tuple[dict[Effect, Array], bool]:
    """Return what `quadratic.covariance_of_estimates` does. `slopes` turns the T terms into the estimates."""
    found, sketched = _traces(data, seed)
    parts: dict[Effect, Array] = {}
    for (j, first), (k, second) in product(enumerate(data.design.effects), repeat=2):
        part = 2 * components[j] * components[k] * slopes @ found[:, :, j, k] @ slopes.T
        parts[first & second] = parts.get(first & second, 0.0) + part
    return parts, sketched


def _traces(data: Observations, seed: int) -> tuple[Array, bool]:
    """Return tr(P_a K_β P_b K_γ) as [a, b, β, γ], and whether random probes were used.

    a and b run over the mean and the three effects, and β and γ over the effects.
    """
    rows, columns, _ = data.design.effects
    n, n_r, n_c = float(data.size), data.cells(rows).counts, data.cells(columns).counts
    r, c = float(len(n_r)), float(len(n_c))
    # For each row, the sum of the counts of the columns that it meets, and of their reciprocals; and back.
    met_by_row, rare_by_row = data.carried(np.column_stack([n_c, 1 / n_c]), columns, rows).T
    met_by_column = data.carried(n_r, rows, columns)
    s_r, s_c = n_r @ n_r, n_c @ n_c
    h_r, h_c = met_by_column @ (1 / n_c), met_by_row @ (1 / n_r)
    q_r, q_c, sketched = _squared_norms(data, seed)

    found = np.empty((4, 4, 3, 3))
    # K_β 1, summed by row and by column.
    by_row, by_column = np.array([n_r**2, met_by_row, n_r]), np.array([met_by_column, n_c**2, n_c])
    whole = np.array([s_r, s_c, n])
    found[0, 0] = np.outer(whole, whole) / n**2
    found[0, 1] = (by_row / n_r) @ by_row.T / n
    found[0, 2] = (by_column / n_c) @ by_column.T / n
    found[0, 3] = np.array([by_row @ n_r, by_column @ n_c, whole]) / n
    found[1, 1] = np.array([[s_r, n, n], [n, q_c, r], [n, r, r]])
    found[1, 2] = np.array([[h_r, n, c], [n, h_c, r], [c, r, rare_by_row @ (1 / n_r)]])
    found[1, 3] = np.array([[s_r, n, n], [n, h_c, r], [n, r, r]])
    found[2, 2] = np.array([[q_r, n, c], [n, s_c, n], [c, n, c]])
    found[2, 3] = np.array([[h_r, n, c], [n, s_c, n], [c, n, c]])
    found[3, 3] = np.array([[s_r, n, n], [n, s_c, n], [n, n, n]])
    for a, b in zip(*np.tril_indices(4, -1), strict=True):
        found[a, b] = found[b, a]
    return found, sketched


def _squared_norms(data: Observations, seed: int) -> tuple[float, float, bool]:
    """Return ‖Z_r' P_c Z_r‖² and ‖Z_c' P_r Z_c‖², and whether they were estimated with random probes."""
    rows, columns, _ = data.design.effects
    short, long = sorted((rows, columns), key=data.count)
    grams = _cross_products(data, short, long)
    if grams is None:
        return _probed(data, rows, columns, seed), _probed(data, columns, rows, seed), True
    plain, averaged = grams
    per_score = 1 / data.cells(short).counts
    norms = {long: float(per_score @ (plain * plain) @ per_score), short: float((averaged * averaged).sum())}
    return norms[rows], norms[columns], False


def _cross_products(data: Observations, short: Effect, long: Effect) -> tuple[Array, Array] | None:
    """Return Z_s' K_l Z_s and Z_s' P_l Z_s for the short facet s, or None if they would take too long."""
    counts, width = data.cells(long).counts, data.count(short)
    if isinstance(data, GridWithGaps) and len(counts) * width**2 <= _DENSE_WORK and data.short in short:
        plain, averaged = np.zeros((2, width, width))
        for levels, piece in data.pieces():
            filled = (~np.isnan(piece)).astype(float)
            plain += filled @ filled.T
            filled /= np.sqrt(counts[levels])
            averaged += filled @ filled.T
        return plain, averaged
    if counts @ counts > _SPARSE_WORK:
        return None
    table = _filled_cells(data, long, short)
    return table.T @ table, table.T @ table.multiply(1 / counts[:, None])


def _probed(data: Observations, effect: Effect, other: Effect, seed: int) -> float:
    """Estimate ‖A‖² for A = Z_effect' P_other Z_effect.

    A is the part that the mean explains, plus a multiple of the centred counts U, plus a rest. The first two
    are exact, and they are what cancels in the variance of an estimate. Only the rest is probed.
    """
    n, counts, per_score = data.size, data.cells(effect).counts, 1 / data.cells(other).counts
    there, back = _carriers(data, effect, other)
    squares, met = counts @ counts, there(counts[:, None])[:, 0]
    # With W = A - counts counts' / n and U = diag(counts) - counts counts' / n:
    w_on_counts = met**2 @ per_score - squares**2 / n
    w_on_u = met @ per_score - (counts**3).sum() / n - w_on_counts / n
    u_on_u = squares - 2 * (counts**3).sum() / n + (squares / n) ** 2
    slope = w_on_u / u_on_u
    random = stream(seed, "probes", *data.design.names(effect))
    probes = random.choice([-1.0, 1.0], (len(counts), _PROBES))
    mean_part = np.outer(counts, counts @ probes / n)
    rest = back(there(probes) * per_score[:, None]) - mean_part
    rest -= slope * (counts[:, None] * probes - mean_part)
    return float(slope**2 * u_on_u + (rest**2).sum() / _PROBES + 2 * w_on_counts / n + (squares / n) ** 2)


def _carriers(
    data: Observations, effect: Effect, other: Effect
) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """Return the products with Z_other' Z_effect, and with its transpose."""
    if isinstance(data, GridWithGaps):
        return lambda x: data.carried(x, effect, other), lambda x: data.carried(x, other, effect)
    table = _filled_cells(data, other, effect)
    return table.dot, table.T.dot


def _filled_cells(data: Observations, rows: Effect, columns: Effect) -> Any:
    """Return a sparse matrix with a 1 for each score."""
    from scipy import sparse

    first, second, _ = data.design.effects
    starts = np.r_[0, np.cumsum(data.cells(first).counts)].astype(np.intp)  # the scores are in this order
    table = sparse.csr_array((np.ones(data.size), data.cells(second).of, starts))
    return table if (rows, columns) == (first, second) else table.T
