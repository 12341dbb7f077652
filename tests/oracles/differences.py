"""One pair's comparison, the slow way: a table of its differences, and dense matrices."""

from itertools import combinations

import numpy as np


def _same(cells, facets):
    """The matrix that says which differences lie in the same cell of these facets."""
    keys = [tuple(cell[f] for f in facets) for cell in cells]
    return np.array([[a == b for a in keys] for b in keys], dtype=float)


def crossed_effects(count):
    return [c for size in range(1, count + 1) for c in combinations(range(count), size)]


def mean_and_error(values, effects):
    """The mean of an array's values that are not NaN, and its standard error with every facet random.

    Each quadratic form y'Ay has the expectation Σ σ² tr(A ZZ'), which gives Henderson's Method 1.
    Only the most negative part is zeroed, and the sum is at least the last effect's part.
    """
    cells = list(zip(*np.nonzero(~np.isnan(values)), strict=True))
    y = np.array([values[cell] for cell in cells])
    same = [_same(cells, effect) for effect in effects]
    forms = [one / one.sum(axis=1) - 1 / len(y) for one in same]
    components = np.linalg.solve([[np.sum(a * z) for z in same] for a in forms], [y @ a @ y for a in forms])
    parts = components * [z.mean() for z in same]
    return y.mean(), max(parts.sum() - min(parts.min(), 0), parts[-1]) ** 0.5
