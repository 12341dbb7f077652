"""The normal-theory covariance of moment estimates from unbalanced data.

Each estimate is a quadratic form y'Ay, so Cov(y'Ay, y'By) = 2 Σ σ²(β) σ²(γ) <Z_γ' A Z_β, Z_γ' B Z_β> over
pairs of effects. The matrices are applied to probe vectors and never formed. With one probe for each cell of
β the sum is exact. On large data a few probes with random signs stand for the cells of a large effect.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from genova_py.gstudy.moments import Equations
from genova_py.model.design import Effect
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations
from genova_py.uncertainty.distributions import stream
from genova_py.uncertainty.normal import two_way

_EXACT_WORK = 4e7  # probes × scores × effects
_PROBES = 8
_BATCH = 2**19  # numbers in a batch of probes


def covariance_of_estimates(
    data: Observations, effects: Sequence[Effect], equations: Equations, components: Array, seed: int
) -> tuple[dict[Effect, Array], bool]:
    """Return the estimates' covariance at these all-random components, and whether probes were random.

    The covariance comes in parts that add up to it: each pair of effects counts under the facets it shares.
    """
    size, count = data.size, len(effects)
    slopes = equations.inverse() @ equations.weights
    present = [(data.count(e), e, value) for e, value in zip(effects, components, strict=True) if value > 0]
    present.sort(key=lambda one: (one[0], one[1].sort_key()))
    exact = sum(cells for cells, _, _ in present) * size * count <= _EXACT_WORK
    if not exact and two_way.serves(data, equations):
        return two_way.covariance_in_parts(data, slopes, components, seed)
    from scipy import sparse

    indicators: dict[Effect, Any] = {
        e: sparse.csc_array((np.ones(size), data.cells(e).of, np.arange(size + 1)))
        for e in {*effects, *(e for form in equations.forms for e in form)} - {data.design.residual}
    }

    def totals(effect: Effect, vectors: Array) -> Array:
        return np.asarray(indicators[effect] @ vectors) if effect in indicators else vectors

    def averaged(effect: Effect, vectors: Array) -> Array:
        if effect not in indicators:
            return vectors
        cells = data.cells(effect)
        return (totals(effect, vectors) / cells.counts[:, None]).take(cells.of, axis=0)

    def applied(a: Effect, b: Effect, x: Array) -> Array:
        return averaged(a, x) if a == b else (averaged(a, averaged(b, x)) + averaged(b, averaged(a, x))) / 2

    small = np.inf if exact else np.clip(_EXACT_WORK / 4 / (size * count), _PROBES, 64)
    parts: dict[Effect, Array] = defaultdict(lambda: np.zeros((count, count)))
    for k, (_, effect, variance) in enumerate(present):
        for probes in _probes(data, effects, effect, small, seed, max(1, _BATCH // (size * count))):
            x = probes.take(data.cells(effect).of, axis=0)
            forms = np.stack([applied(a, b, x).ravel() for a, b in equations.forms])
            vectors = (forms.T @ slopes.T).reshape(size, -1)
            for _, other, other_variance in present[k:]:
                block = totals(other, vectors).reshape(-1, count)
                weight = (2 if other == effect else 4) * variance * other_variance
                parts[effect & other] += weight * (block.T @ block)
    return dict(parts), any(cells > small for cells, _, _ in present)


def _probes(
    data: Observations, effects: Sequence[Effect], effect: Effect, small: float, seed: int, width: int
) -> Iterator[Array]:
    """Yield batches (cells, at most `width`) of columns U whose U U' is the identity, or so on average."""
    cells = data.count(effect)
    if cells <= small:
        yield from (np.eye(cells, min(width, cells - start), -start) for start in range(0, cells, width))
        return
    # Random signs would blur the few directions in which the small effects lie: those get exact probes.
    columns = [data.cells(effect).counts[:, None]]
    for other in sorted(effects, key=data.count):
        if sum(block.shape[1] for block in columns) + data.count(other) <= small + 1:
            both = data.cells(effect).of * data.count(other) + data.cells(other).of
            columns.append(np.bincount(both, minlength=cells * data.count(other)).reshape(cells, -1))
    spanning = np.hstack(columns)
    values, vectors = np.linalg.eigh(spanning.T @ spanning)
    independent = values > 1e-10 * values[-1]
    basis = spanning @ (vectors[:, independent] / np.sqrt(values[independent]))
    yield from (basis[:, start : start + width] for start in range(0, basis.shape[1], width))
    dealt = stream(seed, "probes", *sorted(data.design.names(effect))).permutation(cells) % (2 * _PROBES)
    signed = np.vstack([np.eye(_PROBES), -np.eye(_PROBES)])
    for start in range(0, _PROBES, width):
        probes = signed[:, start : start + width].take(dealt, axis=0)
        yield probes - basis @ (basis.T @ probes)
