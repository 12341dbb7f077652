"""The designs that a search over several variables may choose, with the cost and variances of each.

A design has one size for each linked facet that is searched, and one in each variable for an unlinked one.
For given sizes of the linked facets, the covariances are settled, and each variable adds a cost and four
variances that depend on its own sizes alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genova_py.dstudy.joint.scenario import joint_scenario, own_study
from genova_py.dstudy.space import Formula, Space
from genova_py.errors import GenovaError, listing
from genova_py.gstudy.joint.matrices import correlations, with_variances
from genova_py.gstudy.joint.study import JointGStudy
from genova_py.model.design.expectation import Array
from genova_py.model.plan import DStudy, Search
from genova_py.model.variables import Name, Sizes


class Designs(NamedTuple):
    """Some designs, or parts of designs: `sizes` is (searched sizes, designs), `variances` (4, designs)."""

    sizes: Array
    costs: Array
    variances: Array

    def take(self, which: Array) -> Designs:
        return Designs(self.sizes[:, which], self.costs[which], self.variances[:, which])


def together(some: Sequence[Designs]) -> Designs:
    """Return several sets of designs as one."""
    return Designs(*(np.concatenate(part, axis=-1) for part in zip(*some, strict=True)))


def _grid(ranges: Sequence[tuple[int, int]]) -> Array:
    """Return every combination of sizes in these ranges, as (ranges, combinations)."""
    if not ranges:
        return np.empty((0, 1), dtype=np.int32)
    sizes = np.indices([high - low + 1 for low, high in ranges], dtype=np.int32).reshape(len(ranges), -1)
    return sizes + np.array(ranges, dtype=np.int32)[:, :1]


class JointSpace:
    """The designs for a weighted sum of the variables. One with no weight keeps its sizes, and costs nothing.

    A design's sizes are those of `linked`, and then of `unlinked` for each of `variables` in turn.
    """

    def __init__(
        self, g: JointGStudy, study: DStudy, search: Search, weights: Array, formula: Formula
    ) -> None:
        assert study.variables is not None
        self.g, self.study, self.weights, self.formula = g, study, weights, formula
        self.held, self.variables = study.variables.sizes[0], np.flatnonzero(weights).tolist()
        lowest = {f: float(low) for f, (low, _) in search.limits.items()}
        self.first = joint_scenario(g, study, self.held._replace(common={**self.held.common, **lowest}))
        self.linked = [f for f in search.limits if f in self.first.linked]
        self.unlinked = [f for f in search.limits if f not in self.first.linked]
        if self.unlinked and study.metric == "total" and len(self.variables) > 1:
            raise GenovaError(
                f"a split of {listing(g.design.facets[f] for f in self.unlinked)} would change what a sum of "
                "total scores measures",
                "Remove metric: total, and give the composite the weights that the variables should have.",
            )
        shared = {facets: price for facets, price in search.cost.items() if facets <= self.first.linked}
        self._search = replace(search, cost={e: price for e, price in search.cost.items() if e not in shared})
        self._own = {v: self._space(v, g.each[v].used) for v in self.variables}
        self._priced = Space(g.each[0], own_study(g, study, 0), replace(search, cost=shared), formula)
        self._ranges = dict(zip(self._priced.facets, self._priced.ranges, strict=True))
        self.options = _grid([self._ranges[f] for f in self.unlinked])  # each variable's, for the unlinked

    def _space(self, variable: int, components: Array) -> Space:
        g = replace(self.g.each[variable], used=components)
        return Space(g, own_study(self.g, self.study, variable), self._search, self.formula)

    @property
    def rough(self) -> bool:
        """Whether the variables' cells may agree more at some sizes, so that `shared` is approximate."""
        scores, averaged = self.g.scores, self.first.each[0].spec.averaged
        differ = scores is not None and not scores.weighed_alike
        return differ and len(self.variables) > 1 and self.first.linked.meets(averaged)

    def exact(self, design: Array) -> Array:
        """Return the four variances of one design, as its own scenario gives them."""
        joint = joint_scenario(self.g, self.study, self.sizes_of(design))
        return np.asarray(joint.matrices(self.g.used) @ self.weights @ self.weights)

    @property
    def linked_ranges(self) -> list[tuple[int, int]]:
        return [self._ranges[f] for f in self.linked]

    def linked_sizes(self) -> Array:
        """Return every combination of the linked facets' sizes."""
        return _grid(self.linked_ranges)

    def _points(self, linked: Array, unlinked: Array) -> tuple[Array, Array]:
        """Return the rows and last sizes by which a variable's own space knows these designs."""
        given = dict(
            zip([*self.linked, *self.unlinked], np.broadcast_arrays(*linked, *unlinked), strict=True)
        )
        *others, last = self._priced.facets
        rows = np.zeros(len(given[last]), dtype=np.intp)
        for f in others:
            low, high = self._ranges[f]
            rows = rows * (high - low + 1) + given[f] - low
        return rows, given[last]

    def own(self, variable: int, linked: Array, unlinked: Array) -> Designs:
        """Return what one variable adds at these sizes. Its `sizes` are the unlinked ones."""
        space, points = self._own[variable], self._points(linked, unlinked)
        sizes = np.broadcast_to(unlinked, (len(unlinked), len(points[0])))
        return Designs(sizes, space.cost(*points), space.variances(*points) * self.weights[variable] ** 2)

    def _covariances(self) -> Array:
        """Return (4, effects, V, V): the weighted covariances, as far as the variables' cells agree.

        That agreement is taken not to depend on the sizes. A weight can vanish at either end, so both are
        tried.
        """
        g, sizes = self.g, {f: float(high) for f, (_, high) in self._ranges.items()}
        lowest = {f: float(low) for f, (low, _) in self._ranges.items()}
        found = [
            correlations(
                joint_scenario(g, self.study, self.held._replace(common={**self.held.common, **own})).weights
            )
            for own in (lowest, sizes)
        ]
        agreement = np.nan_to_num(np.where(np.isnan(found[0]), found[1], found[0]))
        terms = agreement * np.tensordot(g.to_random, g.used, 1) * np.outer(self.weights, self.weights)
        return with_variances(terms, np.zeros(1))

    def shared(self, linked: Array) -> Designs:
        """Return what the linked facets cost at these sizes, and what the covariances add."""
        g, points = self.g, self._points(linked, self.options[:, :1])
        alike = all(one.collection is None for one in self.first.each) and not (self.held.own or self.rough)
        scales = np.array([one.scale for one in self.first.each])
        terms = self._covariances()
        variances = np.zeros((4, len(points[0])))
        for k in np.flatnonzero(terms.any(axis=(0, 2, 3))):
            # A variable's variances for a component of 1 are that component's weights.
            if alike:
                weights = self._space(0, g.each[0].to_model[:, k]).variances(*points) / scales[0] ** 2
                variances += weights * (terms[:, k] @ scales @ scales)[:, None]
            else:
                each = [
                    self._space(v, g.each[v].to_model[:, k]).variances(*points) for v in range(len(scales))
                ]
                roots = np.sqrt(np.abs(each)).swapaxes(0, 1)
                variances += (terms[:, k] @ roots * roots).sum(axis=1)
        return Designs(linked, self._priced.cost(*points), variances)

    def values(self, variances: Array) -> Array:
        """Return the measure for designs with these variances."""
        return self.formula(variances, lambda: self.first.each[0].sizes)

    def sizes_of(self, design: Array) -> Sizes:
        """Return one design's searched sizes, with those that the study holds."""
        linked, split = (
            design[: len(self.linked)],
            design[len(self.linked) :].reshape(len(self.variables), -1),
        )
        own = {
            f: {Name(self.g.names[v]): float(size) for v, size in zip(self.variables, sizes, strict=True)}
            for f, sizes in zip(self.unlinked, split.T, strict=True)
        }
        common = dict(zip(self.linked, map(float, linked), strict=True))
        return Sizes({**self.held.common, **common}, {**self.held.own, **own})
