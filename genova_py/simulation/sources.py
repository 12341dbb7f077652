"""Where simulated scores come from: a model of independent score effects, or a finite population."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.errors import GenovaError
from genova_py.gstudy import GStudy
from genova_py.gstudy.score_effects import score_effect
from genova_py.model.design import Design, Effect, FacetSet
from genova_py.model.design.expectation import Array, product
from genova_py.model.plan import Simulation
from genova_py.support import limits
from genova_py.uncertainty.distributions import stream

THRESHOLDS = {"binary": (0.0,), "ordinal": (-1.5, -0.5, 0.5, 1.5)}


@dataclass(frozen=True)
class Population:
    """A table with one axis for each facet, from which levels are drawn without replacement. An axis of
    length 1 stands for a facet that the table does not vary over."""

    design: Design
    sizes: tuple[int, ...]
    table: Array

    def draw(
        self, random: np.random.Generator, own: Mapping[int, np.random.Generator] | None = None
    ) -> Array:
        """Return a sample with one axis for each facet. A facet may draw from a generator of its `own`."""
        index: dict[int, Array] = {}
        for f in self.design.order:
            shape = [n if g in self.design.main(f) else 1 for g, n in enumerate(self.sizes)]
            shape[f] = levels = self.table.shape[f]
            every = np.broadcast_to(
                np.arange(levels).reshape([-1 if g == f else 1 for g in range(len(shape))]), shape
            )
            if levels > self.sizes[f]:
                every = (
                    (own or {}).get(f, random).permuted(every, axis=f).take(np.arange(self.sizes[f]), axis=f)
                )
            index[f] = every
        return np.asarray(self.table[tuple(index[f] for f in range(len(self.sizes)))])


@dataclass(frozen=True)
class ScoreModel:
    """Scores as a sum of independent effects with the G study's components, perhaps cut into categories.

    The effects of finite facets alone make up `universe`, which all trials share. The others, in `drawn`, are
    new in each trial, and sum to zero over the universe of each finite primary facet.
    """

    design: Design
    sizes: tuple[int, ...]
    universes: tuple[float, ...]
    drawn: tuple[tuple[Effect, float], ...]
    universe: Population
    mean: float
    skewness: float
    cuts: tuple[float, ...]
    lowest: float

    def draw(self, random: np.random.Generator) -> Array:
        """Return a table of scores with one axis for each facet."""
        scores = np.zeros(self.sizes) + self.universe.draw(random)
        for effect, variance in self.drawn:
            scores += math.sqrt(variance) * self.standard_effect(random, effect)
        return self.observed(scores)

    def standard_effect(self, random: np.random.Generator, effect: Effect) -> Array:
        """Return the values that an effect with a component of 1 takes in a sample."""
        finite = [f for f in self.design.primary(effect) if math.isfinite(self.universes[f])]
        # One more level stands for the sum of all those that are not in the sample.
        shape = [n + (f in finite) if f in effect else 1 for f, n in enumerate(self.sizes)]
        values = standard(random, shape, self.skewness)
        for f in finite:
            sample, rest = np.split(values, [self.sizes[f]], axis=f)
            total = sample.sum(axis=f, keepdims=True) + rest * math.sqrt(self.universes[f] - self.sizes[f])
            values = sample - total / self.universes[f]
        return values

    def observed(self, sums: Array) -> Array:
        """Return the scores that sums of effects give: cut into categories, or else with the mean added."""
        return np.searchsorted(self.cuts, sums) + self.lowest if self.cuts else sums + self.mean


def standard(random: np.random.Generator, shape: Sequence[int], skewness: float) -> Array:
    """Return draws with mean 0 and variance 1: normal, or gamma with the given skewness."""
    if abs(skewness) < 1e-6:
        return random.standard_normal(shape)
    k = 4 / skewness**2
    return (random.standard_gamma(k, shape) - k) * math.copysign(k**-0.5, skewness)


def score_model(g: GStudy, options: Simulation, seed: int, left_out: Collection[Effect] = ()) -> ScoreModel:
    """Return the model that generates scores with a G study's components.

    Effects that are `left_out` of its finite universe are for the caller to add.
    """
    if not g.sized:
        raise GenovaError("a simulation needs the size of each facet", "Give them under facets, as in p: 50.")
    design, sizes = g.design, tuple(map(round, g.sizes))
    limits.GENERATED.check(math.prod(sizes))
    if g.used.min() < 0 or not g.used.any():
        raise GenovaError(
            "scores cannot be simulated from negative components, or from none",
            "Give variances of 0 or more, not all 0.",
        )
    skewness = options.skewness if options.scores == "skewed" else 0.0
    finite = FacetSet(f for f, size in enumerate(g.universes) if math.isfinite(size))
    table = np.zeros([1] * len(sizes))
    for effect, variance in zip(g.effects, g.used, strict=True):
        if effect <= finite and variance > 0 and effect not in left_out:
            shape = [round(size) if f in effect else 1 for f, size in enumerate(g.universes)]
            limits.GENERATED.check(math.prod(map(max, shape, table.shape)))
            random = stream(seed, "universe", *sorted(design.names(effect)))
            values = score_effect(design, standard(random, shape, skewness), effect)
            df = values.size * design.primary(effect).product([1 - 1 / size for size in g.universes])
            table = table + values * math.sqrt(variance * df / (values**2).sum())
    spread = math.sqrt(((g.to_random @ g.used) * (1 - product(g.effects, 1 / np.array(g.universes)))).sum())
    cuts = tuple(z * spread for z in options.thresholds or THRESHOLDS.get(options.scores, ()))
    drawn = tuple((e, float(v)) for e, v in zip(g.effects, g.used, strict=True) if not e <= finite and v > 0)
    universe, lowest = Population(design, sizes, table), float(options.scores == "ordinal")
    return ScoreModel(design, sizes, g.universes, drawn, universe, g.mean or 0.0, skewness, cuts, lowest)
