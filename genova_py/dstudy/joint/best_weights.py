"""The weights, none negative and summing to 1, that give a composite the highest Eρ²."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from genova_py.gstudy.joint.matrices import variances
from genova_py.model.design.expectation import Array

_ALL_SUBSETS = 12  # variables; of more, the subsets are searched one variable at a time


def best_weights(universe: Array, observed: Array) -> Array:
    """Return the weights that maximise w'Uw / w'Ow, for the universe-score and observed matrices.

    On the variables that it uses, the optimum is the leading solution of U w = Eρ² O w. So it is the best of
    those solutions, over subsets of the variables, that have no negative weight.
    """
    usable = np.flatnonzero(variances(observed) > 0)
    if not usable.size:
        return np.full(len(universe), 1 / len(universe))
    scales = np.sqrt(np.where(variances(observed) > 0, variances(observed), 1.0))
    universe, observed = (matrix / np.outer(scales, scales) for matrix in (universe, observed))
    if len(usable) <= _ALL_SUBSETS:
        by_size = (np.array(list(combinations(usable, size))) for size in range(1, len(usable) + 1))
        found = [_best_among(universe, observed, subsets) for subsets in by_size]
    else:
        found = [_climb(universe, observed, usable, start) for start in usable.tolist()]
    weights = max(found, key=lambda one: one[0])[1] / scales
    return np.asarray(weights / weights.sum())


def _best_among(universe: Array, observed: Array, subsets: Array) -> tuple[float, Array]:
    """Return the highest Eρ², and its weights, among subsets of one size. It is -∞ if none has any."""
    blocks = subsets[:, :, None], subsets[:, None, :]
    values, vectors = np.linalg.eigh(observed[blocks])
    whitening = vectors / np.sqrt(np.maximum(values, 1e-10))[:, None, :]
    ratios, directions = np.linalg.eigh(whitening.swapaxes(1, 2) @ universe[blocks] @ whitening)
    leading = (whitening @ directions)[:, :, -1]
    leading *= np.sign(leading.sum(axis=1, keepdims=True))
    merit = np.where((leading > 0).all(axis=1) & (values[:, 0] > 1e-10), ratios[:, -1], -np.inf)
    weights = np.zeros(len(universe))
    weights[subsets[merit.argmax()]] = leading[merit.argmax()]
    return float(merit.max()), weights


def _climb(universe: Array, observed: Array, usable: Array, start: int) -> tuple[float, Array]:
    """Return the best subset reached from one variable by adding or exchanging one at a time."""
    best = _best_among(universe, observed, np.array([[start]]))
    while True:
        inside = np.flatnonzero(best[1]).tolist()
        outside = [v for v in usable.tolist() if v not in inside]
        added = [[*inside, new] for new in outside]
        found = _best_among(universe, observed, np.array(added)) if added else best
        if added and found[0] <= best[0] + 1e-12:
            exchanged = [[v for v in subset if v != old] for subset in added for old in inside]
            found = _best_among(universe, observed, np.array(exchanged))
        if found[0] <= best[0] + 1e-12:
            return best
        best = found
