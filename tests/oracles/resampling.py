"""Bootstrap tables built one by one, and ANOVA estimates from cell means."""

from itertools import product
from math import prod

import numpy as np

from tests.oracles.designs import sizes_of, subsets


def _nest_shape(table, facet):
    sizes = sizes_of(table)
    return [n if f in table.model.closure(facet) else 1 for f, n in sizes.items()], sizes[facet]


def random_draws(random, table, plan):
    """For each facet of the plan, the level drawn for each place in each nest, with an axis for each
    facet."""
    return {f: random.integers(0, n, shape) for f in plan for shape, n in [_nest_shape(table, f)]}


def every_draw(table, plan):
    choices = [
        [np.reshape(drawn, shape) for drawn in product(range(n), repeat=prod(shape))]
        for shape, n in (_nest_shape(table, f) for f in plan)
    ]
    return [dict(zip(plan, some, strict=True)) for some in product(*choices)]


def as_array(table):
    return table.y.reshape(list(sizes_of(table).values()))


def resample(table, draws):
    """A nested facet is drawn before its nests (Brennan, 2007)."""
    scores, design = as_array(table), table.model
    for f in sorted(draws, key=lambda f: -len(design.nests[f])):
        scores = np.take_along_axis(scores, np.broadcast_to(draws[f], scores.shape), design.facets.index(f))
    return scores


def counts(table, draws, facet):
    """(replicates, *facets): how often each level was drawn."""
    axis = 1 + table.model.facets.index(facet)
    drawn = np.array([one[facet] for one in draws])
    each = [(drawn == level).sum(axis=axis) for level in range(drawn.shape[axis])]
    return np.stack(each, axis=axis).astype(float)


def anova_estimates(design, scores):
    """Components of balanced tables, whose last axes are the facets: Brennan (1977), Algorithms 1 and 2."""
    axes = {f: k - len(design.facets) for k, f in enumerate(design.facets)}
    sizes = {f: scores.shape[axis] for f, axis in axes.items()}
    size = prod(sizes.values())

    def t_term(effect):
        means = scores.mean(axis=tuple(axes[f] for f in axes if f not in effect), keepdims=True)
        return size * (means**2).mean(axis=tuple(axes.values()))

    found = {}
    for effect in reversed(design.effects):
        primary = design.primary(effect)
        squares = sum((-1) ** len(some) * t_term(set(effect) - set(some)) for some in subsets(primary))
        left = squares / prod(sizes[f] - (f in primary) for f in effect)
        for above, estimate in found.items():
            left = left - (set(effect) < set(above)) * estimate * size / prod(sizes[f] for f in above)
        found[effect] = left * prod(sizes[f] for f in effect) / size
    return found
