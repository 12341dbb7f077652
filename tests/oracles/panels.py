"""Sparse patterns of scores, drawn as an exam board would draw them."""

import numpy as np

from tests.oracles.designs import draw


def panel(random, table, facet, count, per):
    """Keep `count` levels of a facet, at random for each cell of `per`. Of several counts, any one."""
    cells, levels = table.cells(per), table.levels[facet]
    ranks = random.random((cells.max() + 1, levels.max() + 1)).argsort(axis=1)
    counts = random.choice(np.atleast_1d(count), cells.max() + 1)
    return table.take(ranks[cells, levels] < counts[cells])


def sparse(seed, design, sizes, missing=0.0, **panels):
    """Normal scores with every component 1. Each of `panels` is a facet's count, and what it is drawn for."""
    random = np.random.default_rng(seed)
    table = draw(random, design, sizes, missing)
    for facet, (count, per) in panels.items():
        table = panel(random, table, facet, count, per)
    return table


def error_variances(table, components, target="p"):
    """σ²(δ) and σ²(Δ) of the objects' means in this very pattern, with every other facet random."""
    objects = table.cells(target)
    relative = absolute = 0.0
    for effect, variance in components.items():
        if not set(effect) <= set(target):
            cells = table.cells(effect)
            shares = 1 / np.bincount(objects)[objects]
            own = (np.bincount(table.cells(target + effect), shares) ** 2).sum()
            total, count = (np.bincount(cells, shares) ** 2).sum(), objects.max() + 1
            absolute += variance * own / count
            relative += variance * (own - total / count) / (count - 1)
    return relative, absolute
