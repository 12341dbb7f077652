"""Simulated scores on several variables, whose linked effects covary, and their true covariances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.gstudy.joint.matrices import impossible, variances
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.gstudy.score_effects import score_effect
from genova_py.model.design import NO_FACETS, Effect, FacetSet
from genova_py.model.design.expectation import Array, contains
from genova_py.model.plan import Simulation
from genova_py.simulation import sources, truth
from genova_py.simulation.sources import Population, ScoreModel
from genova_py.uncertainty.distributions import stream


@dataclass(frozen=True)
class JointScoreModel:
    """Each variable's own model, and for each linked effect a root of its matrix.

    A linked effect is drawn as independent standard tables, one for each variable, which the root then mixes.
    """

    each: Sequence[ScoreModel]
    linked: FacetSet
    roots: tuple[tuple[Effect, Array], ...]

    def draw(self, random: np.random.Generator) -> list[Array]:
        """Return each variable's table of scores, with one axis for each facet."""
        first, seeds = self.each[0], {f: int(random.integers(2**62)) for f in self.linked}
        tables = []
        for own in self.each:
            same_levels = {f: np.random.default_rng(seed) for f, seed in seeds.items()}
            table = np.zeros(own.sizes) + own.universe.draw(random, same_levels)
            for effect, variance in own.drawn:
                if not effect <= self.linked:
                    table += math.sqrt(variance) * own.standard_effect(random, effect)
            tables.append(table)
        for effect, root in self.roots:
            mixed = np.tensordot(root, [first.standard_effect(random, effect) for _ in self.each], 1)
            for table, values in zip(tables, mixed, strict=True):
                table += values
        return [own.observed(table) for own, table in zip(self.each, tables, strict=True)]


def _root(matrix: Array) -> Array:
    """Return R with R R' = the matrix. It is symmetric for correlations, so that skewness keeps its sign."""
    scales = np.sqrt(variances(matrix))
    units = np.where(scales > 0, scales, 1.0)
    values, vectors = np.linalg.eigh(matrix / np.outer(units, units))
    return np.asarray(scales[:, None] * (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T)


def joint_score_model(g: JointGStudy, options: Simulation, seed: int) -> JointScoreModel:
    """Return the model that generates scores with a G study's matrices of components."""
    if bad := listing(g.design.name(g.effects[k]) for k in np.flatnonzero(impossible(g.used))):
        raise GenovaError(
            f"no scores could have the matrix of {bad}: some weighted sum would have a negative variance",
            "Lower its covariances, or give negative: nearest to simulate the nearest possible matrix.",
        )
    finite = FacetSet(f for f, size in enumerate(g.each[0].universes) if math.isfinite(size))
    if finite and options.scores in sources.THRESHOLDS:
        raise GenovaError(
            f"{options.scores} scores on several variables cannot be simulated with a finite universe",
            "Remove the universe, or simulate normal or skewed scores.",
        )
    linked = {effect: matrix for effect, matrix in zip(g.effects, g.used, strict=True) if effect <= g.linked}
    each = []
    for v, own in enumerate(g.each):
        own_seed = int(stream(seed, "variable", g.names[v]).integers(2**62))
        each.append(sources.score_model(own, options, own_seed, left_out=linked))
    for effect, matrix in linked.items():
        if effect <= finite and matrix.any():
            tables = _universe_effect(each[0], effect, matrix, seed)
            each = [_with_universe_effect(own, table) for own, table in zip(each, tables, strict=True)]
    roots = tuple((effect, _root(matrix)) for effect, matrix in linked.items() if not effect <= finite)
    return JointScoreModel(each, g.linked, roots)


def _universe_effect(model: ScoreModel, effect: Effect, matrix: Array, seed: int) -> Array:
    """Return each variable's values of an effect over its finite universe, with exactly this matrix."""
    design, root = model.design, _root(matrix)
    shape = [round(size) if f in effect else 1 for f, size in enumerate(model.universes)]
    df = round(math.prod(shape) * design.primary(effect).product([1 - 1 / size for size in model.universes]))
    directions, spreads, _ = np.linalg.svd(root)
    rank = int((spreads > 1e-7 * spreads[0]).sum())
    if rank > df:
        raise GenovaError(
            f"the universe of {design.name(effect)} has too few levels for a matrix of rank {rank}",
            f"Give it a matrix of rank {df} or less, or a larger universe.",
        )
    random = stream(seed, "universe", *sorted(design.names(effect)))
    values = [
        score_effect(design, sources.standard(random, shape, model.skewness), effect) for _ in range(rank)
    ]
    orthonormal = np.linalg.qr(np.reshape(values, (rank, -1)).T)[0].T
    return np.asarray((directions * spreads)[:, :rank] @ orthonormal * math.sqrt(df)).reshape(-1, *shape)


def _with_universe_effect(model: ScoreModel, values: Array) -> ScoreModel:
    return replace(model, universe=Population(model.design, model.sizes, model.universe.table + values))


def of_cut_scores(model: JointScoreModel, latent: Array) -> tuple[Array, Array]:
    """Return the matrices of components and the means that scores have once they are cut into categories.

    Two scores covary by the `latent` matrices of the linked effects whose cells they share.
    """
    effects, count = model.each[0].design.effects, len(model.each)
    own, means = zip(*map(truth.of_cut_scores, model.each), strict=True)
    found = np.array(own).T[:, :, None] * np.eye(count)
    linked = [k for k, effect in enumerate(effects) if effect <= model.linked]
    within = contains([NO_FACETS, *(effects[k] for k in linked)]).T[1:, 1:]
    spreads = np.sqrt(variances(latent).sum(axis=0))
    for v, u in combinations(range(count), 2):
        first, second = (np.array(model.each[w].cuts) / spreads[w] for w in (v, u))
        correlations = within @ latent[linked, v, u] / (spreads[v] * spreads[u])
        shared = [truth.covariance_of_cuts(first[:, None], second, one).sum() for one in correlations]
        found[linked, v, u] = found[linked, u, v] = np.linalg.solve(within, shared)
    return found, np.array(means)
