"""The true components of scores that were cut into categories, which are not those of the latent scores.

The expected product of two scores depends on the facets on which their cells agree: it is μ² plus the
all-random component of each effect within those facets. For cut normal scores that expectation is a bivariate
normal integral, so the components follow by differences, without simulation.
"""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from genova_py.errors import GenovaError
from genova_py.model.design import NO_FACETS, Effect
from genova_py.model.design.expectation import Array, contains, finite_universe
from genova_py.simulation.sources import ScoreModel
from genova_py.support import limits

_NODES = 48


def covariance_of_cuts(first: Array, second: Array, correlation: float) -> Array:
    """Return the covariance of the indicators that two standard normal scores exceed these cuts.

    It is Plackett's integral over asin ρ.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    end = math.asin(max(-1.0, min(1.0, correlation)))
    total = np.zeros(np.broadcast(first, second).shape)
    for angle, weight in zip((nodes + 1) * end / 2, weights * end / 2, strict=True):
        total += weight * np.exp(
            -(first**2 + second**2 - 2 * first * second * math.sin(angle)) / (2 * math.cos(angle) ** 2)
        )
    return total / (2 * math.pi)


def of_cut_scores(model: ScoreModel) -> tuple[Array, float]:
    """Return the components of every effect of the design, for its universes, and the mean."""
    design, effects, universe = model.design, model.design.effects, model.universe.table
    limits.UNIVERSE_CELLS.check(universe.size)
    drawn = np.array([dict(model.drawn).get(e, 0.0) for e in effects])
    to_model = finite_universe(effects, model.universes)
    sets = [NO_FACETS, *effects]
    random = np.linalg.solve(to_model, drawn)
    # Effects that sum to zero over a finite universe make even cells that share nothing covary a little.
    latent = (contains(sets).T[:, 1:] @ random) - random @ finite_universe(sets, model.universes)[0, 1:]
    if latent[-1] <= 0:
        raise GenovaError(
            "cut scores need a random facet with some variance", "Give the residual a variance."
        )
    cuts = (np.array(model.cuts) - universe.reshape(-1, 1)) / math.sqrt(latent[-1])
    above = np.vectorize(NormalDist().cdf)(-cuts)
    index = np.indices(universe.shape).reshape(universe.ndim, -1)
    means = above.sum(axis=1)
    products = []
    for agreed, covariance in zip(sets, latent, strict=True):
        first, second = np.nonzero(_pairs(model, index, agreed))
        if agreed == design.residual:
            joint = np.minimum(above[:, :, None], above[:, None, :]).sum(axis=(1, 2))
        else:
            joint = means[first] * means[second]
            for cut in cuts.T:
                joint += covariance_of_cuts(cut[first, None], cuts[second], covariance / latent[-1]).sum(
                    axis=1
                )
        products.append(joint.mean())
    components = to_model @ np.linalg.solve(contains(sets).T, products)[1:]
    return np.where(np.abs(components) < 1e-13, 0.0, components), float(means.mean() + model.lowest)


def _pairs(model: ScoreModel, index: Array, agreed: Effect) -> Array:
    """Return which pairs of the universe's cells agree on these facets, and differ on each that could come
    next.
    """
    chosen = np.ones((index.shape[1],) * 2, dtype=bool)
    for f in agreed | model.design.above(agreed):
        if index[f].any():
            chosen &= (index[f][:, None] == index[f]) == (f in agreed)
    return chosen
