"""The bootstrap for balanced data, bias-corrected by the T-terms rule (Brennan, 2007, equation 43)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from genova_py.errors import GenovaError, at, listing
from genova_py.gstudy import GStudy, Setup
from genova_py.gstudy.anova import dense_sums_of_squares
from genova_py.gstudy.score_effects import margins, score_effect
from genova_py.model.codes import blocks
from genova_py.model.design import NO_FACETS, Design, Effect, FacetSet, union
from genova_py.model.design.expectation import Array, contains, expected_t_terms, from_t_terms
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations
from genova_py.model.plan import Bootstrap
from genova_py.support import limits
from genova_py.support.progress import track
from genova_py.uncertainty.bootstrap.replicates import Replicates, width
from genova_py.uncertainty.distributions import quantiles, stream
from genova_py.uncertainty.findings import NoFiniteCorrection, PlansChosen, ReplicatesByAnova
from genova_py.uncertainty.targets import Interval, Targets

BATCH = 2**21  # numbers in the largest table of a batch
TOGETHER = 2**18  # the same for small data sets that share a batch, which should stay in the cache
RESIDUAL = "residual"


@dataclass(frozen=True)
class Resamples:
    """The bootstrap replicates of the components, under each plan.

    `raw[plan]` is (components, replicates); `corrected[plan]` has the centred mean as a last row.

    `chosen` names the plan that `auto` picked for each effect.
    """

    g: GStudy
    raw: Mapping[str, Array]
    corrected: Mapping[str, Array]
    chosen: Mapping[Effect, str]
    findings: tuple[Finding, ...]

    def _summaries(self, targets: Targets, plans: Sequence[str], level: float) -> Array:
        """Return the standard errors and the ends of the percentile intervals: (plans, 3, quantities)."""
        basics = (targets.forms @ np.array([self.corrected[plan] for plan in plans])).swapaxes(0, 1)
        basics[targets.signed] += targets.centre[targets.signed, None, None]
        possible = targets.possible(basics)
        values = free = targets.values(possible)
        if possible is not basics:
            # The spread of a linear quantity is that of its unbiased estimate, before any negative is zeroed.
            free = np.where(targets.linear[:, None, None], targets.values(basics), values)
        rows = (-1, values.shape[-1])
        found = np.array([_spread(free.reshape(rows)), *quantiles(values.reshape(rows), level)])
        return found.reshape(3, -1, len(plans)).transpose(2, 0, 1)

    @cached_property
    def _own(self) -> tuple[Array, Array]:
        """For each effect, the place of its own plan among the corrected ones, and its error under it."""
        plans = list(self.corrected)
        places = [plans.index(self.chosen.get(e, plans[0])) for e in self.g.effects]
        errors = _spread(np.array([self.corrected[plans[place]][k] for k, place in enumerate(places)]))
        return np.array(places), errors * [e in self.chosen for e in self.g.effects]

    @property
    def methods(self) -> list[str]:
        """The names that the tables give the plans."""
        return [f"boot-{plan}" for plan in self.corrected] + ["bootstrap"] * bool(self.chosen)

    def means(self) -> Array:
        """Return the means of the corrected replicates: (methods, components)."""
        means = np.array([draws[:-1] for draws in self.corrected.values()]).mean(axis=2)
        if not self.chosen:
            return np.asarray(means)
        own = means[self._own[0], np.arange(len(self.g.effects))]
        return np.vstack([means, np.where([e in self.chosen for e in self.g.effects], own, np.nan)])

    def table(self, targets: Targets, level: float) -> Array:
        """Return the error and the percentile interval under each plan: (methods, 3, quantities).

        With `auto`, the last is under each quantity's own plan: for a D-study quantity, that of the component
        which adds most to its variance.
        """
        plans = list(self.corrected)
        if not plans:
            return np.empty((0, 3, len(targets.names)))
        step = max(1, BATCH // (len(targets.names) * self.corrected[plans[0]].shape[1]))
        found = np.concatenate(
            [self._summaries(targets, plans[k : k + step], level) for k in range(0, len(plans), step)]
        )
        if self.chosen:
            places, errors = self._own
            shares = np.abs(targets.gradient[:, :-1]) * errors
            leading = np.where(np.isnan(shares), 0.0, shares).argmax(axis=1)
            found = np.concatenate([found, found[places[leading], :, np.arange(len(leading))].T[None]])
        every = targets.interval("", level, *found.swapaxes(0, 1))
        return np.array([every.se, every.lower, every.upper]).swapaxes(0, 1)

    def intervals(self, targets: Targets, level: float) -> list[Interval]:
        """Return the rows of `table` as intervals, one for each method."""
        table = zip(self.methods, self.table(targets, level), strict=True)
        return [Interval(targets, method, level, *one) for method, one in table]


def _spread(draws: Array) -> Array:
    """Return the standard deviation of each row, leaving out undefined draws."""
    count = np.full(len(draws), draws.shape[1])
    deviations = draws - draws.mean(axis=1, keepdims=True)
    if (gaps := np.flatnonzero(np.isnan(deviations[:, 0]))).size:
        known = ~np.isnan(draws[gaps])
        count[gaps] = known.sum(axis=1)
        filled = np.where(known, draws[gaps], 0.0)
        deviations[gaps] = (filled - (filled.sum(axis=1) / np.maximum(count[gaps], 1))[:, None]) * known
    return np.asarray(np.sqrt(np.vecdot(deviations, deviations) / np.where(count > 1, count - 1, np.nan)))


def _sampled(g: GStudy) -> Effect:
    """Return the facets that resampling can change: random, and with more than one level in a nest."""
    return FacetSet(f for f, size in enumerate(g.sizes) if size > 1) - g.fixed


def _choose(g: GStudy, data: Observations) -> PlansChosen:
    """Return each effect's plan by Tong and Brennan's (2004) Rules 1 and 2."""
    design, random = g.design, _sampled(g)
    by_rule: dict[str, dict[Effect, FacetSet]] = {}
    for effect in g.effects:
        candidates = design.primary(effect & random)
        if not candidates:
            continue
        if effect == design.residual and data.binary:
            rule, plan = "binary", random
        else:
            rule = "main" if len(candidates) == 1 else "interaction"
            plan = FacetSet([min(candidates, key=lambda f: (-g.sizes[f], design.facets[f]))])
        by_rule.setdefault(rule, {})[effect] = plan
    return PlansChosen(design, by_rule)


def scores_for(g: Setup, options: Bootstrap) -> Observations:
    """Return the scores to resample, or raise if these plans cannot be honoured."""
    if g.data is None:
        raise GenovaError(
            "the bootstrap resamples scores, and this run has only mean squares or components",
            "Give the scores under data, or remove bootstrap and use the normal-theory methods.",
        )
    if not g.data.balanced:
        raise GenovaError(
            "the bootstrap's bias corrections hold for balanced data only, and these data are unbalanced",
            "Remove bootstrap. The methods robust (the default), jackknife and normal work on any data.",
        )
    asked = [g.design.residual if plan == RESIDUAL else plan for plan in options.plans]
    if fixed := union(plan for plan in asked if isinstance(plan, FacetSet)) & g.fixed:
        raise GenovaError(
            f"{listing(g.design.names(fixed))} is fixed, so its levels are no sample and cannot be resampled",
            "Use plans of random facets only, or auto.",
        )
    if g.fixed == g.design.residual:
        raise GenovaError("every facet is fixed, so there is nothing to resample", "Remove bootstrap.")
    return g.data


def bootstrap(g: GStudy, options: Bootstrap, seed: int) -> Resamples:
    """Return the bootstrap replicates of one G study."""
    return bootstrap_each([g], options, [seed])[0]


def bootstrap_each(studies: Sequence[GStudy], options: Bootstrap, seeds: Sequence[int]) -> list[Resamples]:
    """Return the bootstraps of G studies that differ only in their scores, each with its own seed."""
    g, total = studies[0], options.replications
    with at(options.place):
        data = [scores_for(one, options) for one in studies]
        choices = [_choose(g, one) if "auto" in options.plans else PlansChosen(g.design, {}) for one in data]
        asked = {plan for plan in options.plans if isinstance(plan, FacetSet)}
        asked.update(_sampled(g).subsets()[1:] if "all" in options.plans else [])
        own = [asked.union(choice.plans.values()) for choice in choices]
        plans = sorted(asked.union(*own), key=lambda plan: (len(plan), plan.members))
        limits.REPLICATE_VALUES.check((len(plans) + 1) * total * len(g.effects))
    t_terms = _replicate(g, data, plans, total, seeds)
    matrices = {plan: estimator(g, plan) for plan in (NO_FACETS, *plans)}
    found = []
    for k, (one, terms) in enumerate(zip(studies, t_terms, strict=True)):
        raw, corrected = {}, {}
        names = {plan: ",".join(g.design.names(plan)) for plan in own[k]}
        for plan, t in zip(plans, terms, strict=True):
            if plan in names:
                raw[names[plan]] = matrices[NO_FACETS] @ t[:-1]
                corrected[names[plan]] = np.concatenate([matrices[plan] @ t[:-1], t[-1:]])
        if RESIDUAL in options.plans:
            raw[RESIDUAL] = _resample_effects(g, data[k], total, seeds[k])
        picked = {e: names[plan] for e, plan in choices[k].plans.items()}
        found.append(Resamples(one, raw, corrected, picked, tuple(_findings(one, choices[k]))))
    return found


def _findings(g: GStudy, choice: PlansChosen) -> Iterator[Finding]:
    if choice.by_rule:
        yield choice
    if g.fit is not None:
        yield ReplicatesByAnova(g.estimator)
    if finite := FacetSet(f for f in g.design.residual - g.fixed if math.isfinite(g.universes[f])):
        yield NoFiniteCorrection(g.design.names(finite))


def estimator(g: GStudy, plan: Effect) -> Array:
    """Return the matrix from the T terms, T(μ) first, to components that are unbiased under this plan."""
    return np.asarray(g.to_model @ _to_random(g.design, g.effects, g.sizes, plan))


@lru_cache(maxsize=64)
def _to_random(design: Design, effects: tuple[Effect, ...], sizes: tuple[float, ...], plan: Effect) -> Array:
    weights = from_t_terms(effects)
    expected = weights @ expected_t_terms(design, effects, sizes, plan)
    scale = np.abs(expected).max(axis=1)[:, None]
    return np.asarray(np.linalg.solve(expected / scale, weights / scale))


def draw_counts(data: Observations, facet: int, random: np.random.Generator, replicates: int) -> Array:
    """Return how often each level of a facet is drawn, independently in each nest: (replicates, *facets)."""
    levels, main = data.shape[facet], data.design.main(facet)
    others = [n if f in main else 1 for f, n in enumerate(data.shape) if f != facet]
    counts = np.empty((replicates * math.prod(others), levels))
    step = max(1, 2**14 // levels)
    for start in range(0, len(counts), step):
        rows = counts[start : start + step]
        drawn = random.integers(0, levels, rows.shape)
        if len(rows) > 1:
            drawn += np.arange(0, rows.size, levels)[:, None]
        rows[:] = np.bincount(drawn.ravel(), minlength=rows.size).reshape(rows.shape)
    axes = list(range(1 + len(others)))
    axes.insert(1 + facet, len(axes))
    return counts.reshape(replicates, *others, levels).transpose(axes)


def _replicate(
    g: GStudy, data: Sequence[Observations], plans: Sequence[Effect], total: int, seeds: Sequence[int]
) -> Array:
    """Return the T terms and the centred mean: (data sets, plans, effects + 2, replicates)."""
    found = np.empty((len(data), len(plans), len(g.effects) + 2, total))
    if not plans:
        return found
    facets = {f for plan in plans for f in plan}
    widest = max(width(g.design, data[0].shape, g.effects, plan) for plan in plans)
    step, together = max(2, BATCH // widest), max(1, TOGETHER // (widest * total + len(data[0].scores)))
    for k in range(0, len(data), together):
        sets = slice(k, k + together)
        replicates = Replicates(*data[sets])
        streams = [{f: stream(seed, "bootstrap", g.design.facets[f]) for f in facets} for seed in seeds[sets]]
        for start in track(range(0, total, step), -(-total // step), "Bootstrap"):
            count = min(step, total - start)
            counts = [{f: draw_counts(data[0], f, own[f], count) for f in facets} for own in streams]
            found[sets, ..., start : start + count] = replicates.t_terms_of_each(g.effects, plans, counts)
    return found


def _resample_effects(g: GStudy, data: Observations, total: int, seed: int) -> Array:
    """Boot-p,i,r (Brennan, Harris and Hanson, 1987): each effect's scores are drawn on their own, and added
    up."""
    design, table = g.design, data.table()
    totals = margins(design, table)
    parts = {
        e: np.ascontiguousarray(score_effect(design, totals[e], e) * (totals[e].size / table.size))
        for e in design.effects
    }
    streams = {e: stream(seed, RESIDUAL, *sorted(design.names(e))) for e in parts}
    inside = contains(design.effects).T[[design.effects.index(e) for e in g.effects]]
    step = max(1, BATCH // 8 // table.size)
    drawn, sums = {e: np.empty((step, *part.shape)) for e, part in parts.items()}, []
    for start in track(range(0, total, step), -(-total // step), "Bootstrap"):
        count = min(step, total - start)
        for e, part in parts.items():
            flat, source = drawn[e][:count].reshape(-1), part.ravel()
            for block in blocks(len(flat)):
                source.take(streams[e].integers(0, part.size, len(flat[block])), out=flat[block], mode="clip")
        # Each effect is added into the smallest that holds it, so that the whole table is passed over least.
        for e in design.effects[:-1]:
            holder = e.plus(min(design.above(e), key=data.shape.__getitem__))
            drawn[holder][:count] += drawn[e][:count]
        sums.append(dense_sums_of_squares(design, drawn[design.residual][:count]))
    return np.asarray(estimator(g, NO_FACETS)[:, 1:] @ inside @ np.vstack(sums).T)
