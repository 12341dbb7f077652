"""What a D study assumes that its user did not say, and where its numbers could mislead."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from genova_py.dstudy import findings
from genova_py.dstudy.coefficients import FORMULAS, phi_lambda
from genova_py.dstudy.cut_scores import error_of_mean
from genova_py.dstudy.pools import pooled_facets
from genova_py.dstudy.scenario import Scenario, restatable, scenario
from genova_py.dstudy.sizes import default_sizes, object_in_data
from genova_py.gstudy import GStudy
from genova_py.gstudy.estimable import twin
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding
from genova_py.model.plan import COEFFICIENTS, Pool

if TYPE_CHECKING:
    from genova_py.dstudy.search import Optimum

_MATERIAL = 0.02  # a change in a coefficient that its reader would want to know of
_VISIBLE = 0.001  # one that shows in the report's figures
_MANY_GAPS = 0.8  # objects meet no more than this share of a facet's levels


def cautions(g: GStudy, found: Sequence[Scenario]) -> list[Finding]:
    """Return what the user should know of the scenarios of one D study."""
    checks = (
        _on_fixing,
        _on_pattern,
        _on_equal_counts,
        _on_gaps,
        _on_confounding,
        _on_zeroing,
        _on_cuts,
        _on_finite_universes,
        _on_costs,
    )
    return [finding for check in checks for finding in check(g, found)]


def on_optimum(best: Optimum) -> list[Finding]:
    """Return a caution if the cheapest design was chosen by an estimate, which may well be too hopeful."""
    study = best.best.study
    target = study.search.target if study.search else None
    if (
        target is None
        or target.measure.end
        or best.chosen is None
        or best.safer is best.frontier[best.chosen]
    ):
        return []
    names = best.best.spec.design.facets
    searched = sorted(study.search.limits) if study.search else []
    safer = {names[f]: best.safer.sizes[f] for f in searched} if best.safer else {}
    return [findings.RestsOnEstimate(study, target, safer)]


def _coefficients(variances: Array) -> Array:
    return np.array([FORMULAS[name](variances) for name in COEFFICIENTS])


def _largest_change(
    found: Sequence[Scenario], before: Array, after: Array, least: float = _MATERIAL
) -> findings.Change | None:
    """Return the largest change of a coefficient, if it is `least` or more.

    The arrays are (scenarios, coefficients).
    """
    changes = np.nan_to_num(np.abs(after - before))
    if changes.max() < least:
        return None
    k, j = np.unravel_index(changes.argmax(), changes.shape)
    one, quantity = found[k], list(COEFFICIENTS)[j]
    return findings.Change(one.study, one.number, quantity, float(before[k, j]), float(after[k, j]))


def _on_fixing(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    study, spec = found[0].study, found[0].spec
    if any(not one.spec.random and not one.weights[2].any() for one in found):
        yield findings.NothingRandom(study)
    for f in study.spec.fixed & spec.averaged:
        nests = FacetSet(h for h in spec.design.nests[f] & spec.random if np.isinf(found[0].universes[h]))
        if nests:
            yield findings.FixedInRandom(study, g.design.facets[f], g.design.names(nests))


def _on_pattern(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    first, study, spec, names = found[0], found[0].study, found[0].spec, g.design.facets
    if g.data is None or g.data.balanced or first.observed:
        return
    evened = spec.averaged if first.collection is None else spec.averaged & first.collection.sized
    unsized = {names[f]: first.sizes[f] for f in evened if f not in study.first_sizes}
    if others := {name: size for name, size in unsized.items() if not float(size).is_integer()}:
        yield findings.EffectiveSizes(study, others)


def _on_equal_counts(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    """Yield where a size is the one that the report shows for the data, and yet does not restate them."""
    study, spec = found[0].study, found[0].spec
    defaults = default_sizes(g, spec)
    for f, restating in restatable(g, study, spec, defaults).items():
        whole = round(defaults[f])
        is_given = any(sizes.get(f) == whole for sizes in study.sizes)
        if is_given and whole not in restating and math.isclose(whole, defaults[f]):
            yield findings.PlansEqualCounts(study, g.design.facets[f], whole)


def _on_gaps(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    """Yield where a facet with many gaps was read as crossed, and reading it as pooled would matter."""
    study, spec, data = found[0].study, found[0].spec, g.data
    if data is None or data.balanced or study.exact_sizes:
        return
    target = object_in_data(g, spec)
    for f in spec.random - FacetSet(study.pools) - FacetSet(pooled_facets(data, target)):
        if f not in study.first_sizes or spec.design.nests[f]:
            continue
        levels = data.count(g.design.main(f))
        fewer = [one for one in found if one.sizes[f] < levels <= one.universes[f] and not one.observed]
        if not fewer or data.count(target.plus(f)) > _MANY_GAPS * levels * data.count(target):
            continue
        pooled = replace(study, pools={**study.pools, f: Pool(levels, spec.object)})
        others = [scenario(g, pooled, {h: one.sizes[h] for h in study.first_sizes}) for one in fewer]
        before, after = (
            np.array([_coefficients(one.variances(g.used)) for one in some]) for some in (fewer, others)
        )
        if change := _largest_change(fewer, before, after):
            yield findings.AssumedCrossed(g.design.name(target), g.design.facets[f], levels, change)


def _on_confounding(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    """Yield where the results depend on an effect that the data confound with another.

    An effect that was omitted because the data confound it is still there, within its twin's component. A
    study that weighs the two differently rests on how that component divides, which nobody knows.
    """
    if g.data is None or g.effects == g.design.effects:
        return
    random = g.to_random @ g.used
    variances = [one.weights @ random for one in found]
    for effect in (e for e in g.design.effects if e not in g.effects):
        if (holder := twin(g.data, effect, g.effects)) is None:
            continue
        k = g.effects.index(holder)
        moved = [
            v + (one.weights_of([effect])[:, 0] - one.weights[:, k]) * random[k]
            for one, v in zip(found, variances, strict=True)
        ]
        before, after = (np.array(list(map(_coefficients, some))) for some in (variances, moved))
        if change := _largest_change(found, before, after):
            yield findings.Undetermined(g.design, effect, holder, change)


def _on_zeroing(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    if (g.used == g.estimate).all():
        return
    before, after = (
        np.array([_coefficients(one.variances(v)) for one in found]) for v in (g.used, g.estimate)
    )
    if change := _largest_change(found, before, np.clip(after, 0.0, 1.0)):
        yield findings.ZeroingMatters(g.negative, change)


def _on_cuts(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    study = found[0].study
    if not study.cut_scores:
        return
    cuts = np.array(study.cut_scores)
    if g.data is not None:
        ends = np.outer(g.data.extremes, [one.scale for one in found])
        lowest, highest = float(ends[0].min()), float(ends[1].max())
        if outside := [cut for cut in study.cut_scores if not lowest <= cut <= highest]:
            yield findings.CutsOutside(study, outside, lowest, highest)
    if study.mean_error == "g_study" or study.mean is not None:
        return
    worst, change = _MATERIAL, None
    for one in found:
        tau, _, absolute, _ = one.variances(g.used)
        given, right = (
            phi_lambda(tau, absolute, one.mean(g) - cuts, error_of_mean(g, one, source) @ g.used)
            for source in ("d_study", "g_study")
        )
        k = int(np.nan_to_num(np.abs(right - given)).argmax())
        if abs(right[k] - given[k]) > worst:
            worst = abs(right[k] - given[k])
            change = findings.Change(study, one.number, "phi_lambda", given[k], right[k], cuts[k])
    if change:
        yield findings.MeanErrorMatters(change)


def _on_finite_universes(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    """Yield a finding where part of the residual, and so of any noise in it, counts as universe score."""
    sampled = [one for one in found if one.spec.random and one.weights[0, -1] > 0]
    if not sampled:
        return
    residual = (g.to_random @ g.used)[-1]
    variances = np.array([one.variances(g.used) for one in sampled])
    moved = np.outer([one.weights[0, -1] * residual * one.scale**2 for one in sampled], [-1, 1, 1, 0])
    before, after = (np.array(list(map(_coefficients, some))) for some in (variances, variances + moved))
    if change := _largest_change(sampled, before, after, _VISIBLE):
        yield findings.NoiseInUniverse(g.design.name(g.effects[-1]), change)


def _on_costs(g: GStudy, found: Sequence[Scenario]) -> Iterator[Finding]:
    study = found[0].study
    if search := study.search:
        priced = {f for facets, cost in search.cost.items() if cost for f in facets}
        if free := [g.design.facets[f] for f in search.limits if f not in priced]:
            yield findings.FreeFacets(study, free)
