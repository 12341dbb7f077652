"""The variances of many designs at once, where the scores do not form a balanced table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from genova_py.dstudy.collection import Collection
from genova_py.dstudy.scenario import ordered, universes_for, with_fixed
from genova_py.dstudy.weights import from_chances
from genova_py.gstudy import GStudy
from genova_py.model.design import FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy

_AT_ONCE = 2**17  # designs times effects


def weights_at(g: GStudy, study: DStudy, collected: Collection, sizes: Array) -> tuple[Array, Array]:
    """Return the weights (4, effects, designs) at these sizes (facets, designs), and each object's scores."""
    spec = collected.spec
    universes: Sequence[Any] = universes_for(g, study, spec, tuple(sizes))
    averaged = spec.averaged.members
    whole = np.array([(sizes[f] >= universes[f]) & np.isfinite(universes[f]) for f in averaged])
    kinds = 2 ** np.arange(len(averaged)) @ whole
    found, added = np.empty((4, len(g.effects), sizes.shape[1])), np.empty(sizes.shape[1])
    for kind in np.unique(kinds):  # a facet is fixed in the designs that use its whole universe
        alike = np.flatnonzero(kinds == kind)
        fixed = FacetSet(f for f, row in zip(averaged, whole, strict=True) if row[alike[0]])
        some = tuple(sizes[:, alike])
        chances = collected.chances(some)
        own_spec = with_fixed(g, spec, collected, fixed)
        found[..., alike] = from_chances(own_spec, g.effects, universes_for(g, study, spec, some), chances)
        with np.errstate(divide="ignore"):
            added[alike] = 1 / chances(spec.design.residual).own
    return found, added


def variances_at(g: GStudy, study: DStudy, collected: Collection, sizes: Array) -> Array:
    """Return the four variances (4, designs) in the study's metric, at these sizes (facets, designs)."""
    random, parts = g.to_random @ g.used, []
    for some in np.array_split(sizes, math.ceil(sizes.shape[1] * len(g.effects) / _AT_ONCE) or 1, axis=1):
        found, added = weights_at(g, study, collected, some)
        parts.append(random @ found * (added**2 if study.metric == "total" else 1.0))
    variances = np.hstack(parts)
    return variances if g.negative == "keep" else ordered(variances)


def bends(collected: Collection) -> set[float]:
    """Return the sizes at which some chance stops following 1/n', or starts to."""
    found: set[float] = set()
    for step in collected.steps:
        limits, scales = step.limit[:, step.sized], step.scale[:, step.sized]
        found.update(np.floor(1 / limits[limits > 0]).tolist(), np.floor(scales[scales > 1]).tolist())
    return found
