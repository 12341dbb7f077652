"""Reading a pattern of scores: which facets are crossed with the objects, and which are drawn from pools.

A facet's *responses* are the cells of the object and of the facets that come before it. The facet is crossed
when all responses get the same levels, but for gaps that are few or accidental. It is pooled when each gets
a few of the levels, as when each essay goes to 2 of 30 raters.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from genova_py.model.design import Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.observations import Observations

_NEARLY_COMPLETE = 0.95  # of the cells filled, or of one response's levels found in another
_HALF_EMPTY = 0.55  # the same two shares, where about half is missing
_NEARLY_CONSTANT = 0.75  # of the responses have the most common number of levels
_TOO_EVEN = 0.6  # of the variance that accidental gaps would give to the responses' numbers of levels
_BEYOND_CHANCE = 2.5  # standard errors


class Pooled(NamedTuple):
    """How the data drew a pooled facet's levels."""

    responses: Effect  # its size is its number of levels in each cell of this effect
    per: Effect  # it was drawn anew for each cell of this effect, within which the responses share levels


class _Misfit(NamedTuple):
    """How badly a reading fits the data. The first field counts most."""

    uneven_facets: int  # those whose counts vary as if by accident
    pooled_facets: int
    spread: float  # the coefficients of variation of the counts, added up


_READINGS: WeakKeyDictionary[Observations, dict[Effect, dict[int, Pooled]]] = WeakKeyDictionary()


def pooled_facets(data: Observations | None, target: Effect) -> Mapping[int, Pooled]:
    """Return the facets that these data draw from pools, outermost first. `target` is the object's effect."""
    if data is None or data.balanced:
        return {}
    known = _READINGS.setdefault(data, {})
    if target not in known:
        filled = data.size / (data.size + data.empty_cells)
        known[target] = {} if filled > _NEARLY_COMPLETE else _read(data, target)
    return known[target]


def levels_for_each(data: Observations, facet: int, responses: Effect) -> Array:
    """Return how many levels of a facet each cell of `responses` holds."""
    if responses.plus(facet) == data.design.residual:
        return data.cells(responses).counts.astype(np.intp)
    return data.levels_within(facet, responses)


def _read(data: Observations, target: Effect) -> dict[int, Pooled]:
    """Return the pooled facets of the best reading, with the crossed facets counted among the responses."""
    design = data.design
    order, pooled = _best_order(data, target)
    responses = FacetSet(f for f in design.residual if not design.main(f).meets(pooled))
    found = {}
    for f in (f for f in order if f not in responses):
        if f in pooled:
            found[f] = Pooled(responses, _drawn_per(data, f, responses))
        responses = responses.plus(f)
    return found


def _best_order(data: Observations, target: Effect) -> tuple[tuple[int, ...], FacetSet]:
    """Return the order of the facets in which their counts are most nearly constant, and those it pools.

    Four tasks with 2 of 20 raters for each can also be read as about 7 raters with a task or two for each.
    """
    design = data.design

    @cache
    def best(earlier: Effect) -> tuple[_Misfit, tuple[int, ...], FacetSet]:
        """Return the misfit, the order and the pools of the best way to take the facets that remain."""
        options = []
        for f in sorted(design.above(earlier), key=design.facets.__getitem__):
            counts = levels_for_each(data, f, earlier)
            is_pooled = _is_pooled(data, f, earlier, counts)
            is_even = _usual(counts) is not None or (is_pooled and _too_even(data, f, earlier, counts))
            rest, order, pooled = best(earlier.plus(f))
            misfit = _Misfit(
                rest.uneven_facets + (not is_even),
                rest.pooled_facets + is_pooled,
                round(rest.spread + float(counts.std() / counts.mean()), 9),
            )
            options.append((misfit, (f, *order), pooled.plus(f) if is_pooled else pooled))
        return min(options, key=lambda option: option[0], default=(_Misfit(0, 0, 0.0), (), FacetSet()))

    return best(target)[1:]


def _usual(counts: Array) -> Array | None:
    """Return which responses have the most common count, or None unless nearly all have."""
    usual: Array = counts == np.bincount(counts).argmax()
    return usual if usual.mean() >= _NEARLY_CONSTANT else None


def _is_pooled(data: Observations, facet: int, responses: Effect, counts: Array) -> bool:
    """Return whether about half the cells are empty, or the responses get like numbers of other levels."""
    nests = data.design.nests[facet]
    available = np.bincount(data.parents(nests.plus(facet), nests))[data.parents(responses, nests)]
    filled, usual = counts.sum() / available.sum(), _usual(counts)
    if filled > _NEARLY_COMPLETE:
        return False
    if filled > _HALF_EMPTY and usual is None and not _too_even(data, facet, responses, counts):
        return False
    # A few stray levels leave many cells empty, and yet all responses share the others.
    return _in_common(data, facet, responses, nests, usual) < _NEARLY_COMPLETE


def _too_even(data: Observations, facet: int, responses: Effect, counts: Array) -> bool:
    """Return whether the responses' numbers of levels vary much less than accidental gaps would make them.

    A level that scored the share q of its nest's responses, by accident, adds q (1 - q) to their variance.
    """
    nests = data.design.nests[facet]
    levels, nest = nests.plus(facet), data.parents(responses, nests)
    in_nest = np.bincount(nest)
    could_score = in_nest[data.parents(levels, nests)]
    shares = _responses_with(data, facet, responses, levels) / could_score
    by_accident = float((could_score - 1) @ (shares * (1 - shares)))
    deviations = counts - (np.bincount(nest, counts) / in_nest)[nest]
    # The logarithm of a variance has a standard error of about √(2/df).
    by_luck = math.exp(-_BEYOND_CHANCE * math.sqrt(2 / max(len(counts) - len(in_nest), 1)))
    return bool(deviations @ deviations < min(_TOO_EVEN, by_luck) * by_accident)


def _responses_with(
    data: Observations, facet: int, responses: Effect, levels: Effect, weights: Array | None = None
) -> Array:
    """Return how many responses each cell of `levels` scored, or the sum of their weights."""
    given = responses.plus(facet)
    if given == data.design.residual:  # then no array need be as long as the scores
        return data.cells(levels).counts if weights is None else data.carried(weights, responses, levels)
    each = None if weights is None else weights[data.parents(given, responses)]
    return np.bincount(data.parents(given, levels), each)


def _drawn_per(data: Observations, facet: int, responses: Effect) -> Effect:
    """Return the coarsest effect within whose cells the responses have most of their levels in common."""
    design = data.design
    nests = design.nests[facet]
    most = (1 + _in_common(data, facet, responses, nests)) / 2
    between = sorted((e for e in design.effects if nests < e < responses), key=data.count)
    return next((e for e in between if _in_common(data, facet, responses, e) > most), responses)


def _in_common(
    data: Observations, facet: int, responses: Effect, groups: Effect, chosen: Array | None = None
) -> float:
    """Return the chance that a level of one response is also a level of another in its cell of `groups`.

    `chosen` marks the responses that count, where not all do.
    """
    levels = groups.plus(facet)
    weights = np.ones(data.count(responses)) if chosen is None else chosen.astype(float)
    with_level = _responses_with(data, facet, responses, levels, weights)
    in_group = np.bincount(data.parents(responses, groups), weights)[data.parents(levels, groups)]
    comparisons = with_level @ (in_group - 1)
    return float(with_level @ (with_level - 1) / comparisons) if comparisons else 1.0
