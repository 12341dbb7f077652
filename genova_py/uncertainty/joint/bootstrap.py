"""The bootstrap of all the variables' parameters at once.

A linked facet's levels are drawn once for every variable, and an unlinked facet's anew for each. Covariances
are corrected for the resampling of the linked facets as variances are. Unlinked facets add no bias to them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from genova_py.errors import GenovaError
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.plan import Bootstrap
from genova_py.support import limits
from genova_py.support.progress import track
from genova_py.uncertainty.bootstrap.replicates import Replicates
from genova_py.uncertainty.bootstrap.resamples import BATCH, Resamples, draw_counts, estimator
from genova_py.uncertainty.distributions import stream
from genova_py.uncertainty.joint.cell_means import CellMeans
from genova_py.uncertainty.joint.targets import Linear, Parameters
from genova_py.uncertainty.targets import Interval, Targets

_REPLICATES, _FIRST, _SECOND = 20, 21, 22  # labels of axes, past those of the facets


def check_resampling(g: JointSetup, options: Bootstrap) -> None:
    """Refuse to resample variables that do not all have the same levels of the linked facets."""
    if g.scores is not None and not g.scores.alike:
        raise GenovaError(
            "the bootstrap resamples all variables at once, and some lack levels that others have",
            "Remove bootstrap. The methods robust (the default), jackknife and normal work on any data.",
            options.place,
        )


class JointResamples:
    """The corrected replicates (parameters, replicates) under each plan that the variables' own have."""

    def __init__(self, cells: CellMeans, own: Sequence[Resamples], options: Bootstrap, seed: int) -> None:
        g = cells.g
        assert g.scores is not None
        self.g, self.scores, self.cells, self.first = g, g.scores, cells, own[0]
        self.numbers, total = Parameters(g), options.replications
        plans = {name: g.design.facet_set(name) for one in own for name in one.corrected}
        limits.REPLICATE_VALUES.check(len(plans) * total * self.numbers.count, options.place)
        self.corrected = {name: np.zeros((self.numbers.count, total)) for name in plans}
        self._own = [Replicates(data) for data in g.scores.each]
        facets = {f for plan in plans.values() for f in plan}
        streams = {
            (f, v): stream(seed, "bootstrap", g.design.facets[f], *([] if f in g.linked else [name]))
            for v, name in enumerate(g.names)
            for f in facets
        }
        step = max(2, BATCH // sum(data.size for data in g.scores.each), min(64, total))
        for start in track(range(0, total if plans else 0, step), -(-total // step), "Bootstrap"):
            count = min(step, total - start)
            counts = [
                {f: draw_counts(data, f, streams[f, v], count) for f in facets}
                for v, data in enumerate(g.scores.each)
            ]
            for name, plan in plans.items():
                self._fill(self.corrected[name][:, start : start + count], plan, counts)

    def _fill(self, replicates: Array, plan: FacetSet, counts: Sequence[Mapping[int, Array]]) -> None:
        g, cells, places = self.g, self.cells, self.numbers.places
        t_terms = self._products(plan, counts)
        matrix = cells.to_whole @ estimator(cells.study_of(0), self.scores.in_linked_design(plan))
        replicates[places] = np.einsum("et,tbvu->evub", matrix, t_terms)
        for v, (own, drawn) in enumerate(zip(g.each, counts, strict=True)):
            t_terms = self._own[v].t_terms(g.effects, [plan], drawn)[plan]
            replicates[places[:, v, v]] = estimator(own, plan) @ t_terms[:-1]
            replicates[self.numbers.means[v]] = t_terms[-1]

    def _products(self, plan: FacetSet, counts: Sequence[Mapping[int, Array]]) -> Array:
        """Return the T terms of products in the linked design: (mean and effects, replicates, V, V)."""
        scores, design, shape = self.scores, self.g.design, self.scores.each[0].shape

        def weights(variable: int, facets: FacetSet) -> list[Any]:
            """Return the counts of these facets as operands of einsum."""
            return [
                operand
                for f in facets & plan
                for operand in (
                    counts[variable][f].reshape(
                        -1, *(scores.each[variable].shape[h] for h in design.main(f))
                    ),
                    [_REPLICATES, *design.main(f)],
                )
            ]

        def summed(
            table: Array, labels: list[int], operands: list[Any], kept: list[int]
        ) -> tuple[Array, list[int]]:
            result = [_REPLICATES, *kept] if operands or _REPLICATES in labels else kept
            return np.einsum(table, labels, *operands, result, optimize=True), result

        each = []
        for v, data in enumerate(scores.each):
            total, labels = summed(
                data.table(), list(design.residual), weights(v, scores.unlinked), list(scores.linked)
            )
            each.append(total / scores.unlinked.product(data.shape))
        means, found = np.array(each), []
        for own in (NO_FACETS, *self.cells.effects):
            effect = FacetSet(scores.linked.members[k] for k in own)
            totals, inner = summed(
                means, [_FIRST, *labels], weights(0, scores.linked - effect), [_FIRST, *effect]
            )
            other = [_SECOND if label == _FIRST else label for label in inner]
            operands: list[Any] = [totals, other, *weights(0, effect)]
            batched = _REPLICATES in inner or len(operands) > 2
            product = np.einsum(
                totals, inner, *operands, [_REPLICATES, _FIRST, _SECOND][not batched :], optimize=True
            )
            found.append(product / (scores.linked - effect).product(shape))
        return np.array(np.broadcast_arrays(*found))

    def intervals(self, targets: Targets, linear: Linear, level: float) -> list[Interval]:
        """Return the intervals under each plan, for targets whose parameters are these forms.

        With `auto`, the last is under the plan of the effect that adds most to each quantity's variance.
        """
        own = {name: linear.forms @ draws[linear.places] for name, draws in self.corrected.items()}
        # A signed basic is drawn as its distance from the estimate, which the means already are.
        centred = targets.forms[:, :-1].T @ np.where(targets.signed, np.nan_to_num(targets.centre), 0.0)
        for draws in own.values():
            draws[:-1] -= centred[:, None]
        found = Resamples(self.first.g, {}, own, {}, ()).intervals(targets, level)
        if not self.first.chosen:
            return found
        plans, gradient = list(own), np.nan_to_num(targets.gradient) @ linear.forms
        places, spreads = [], []
        for k, effect in enumerate(self.g.effects):
            if effect in self.first.chosen:
                inside = np.isin(linear.places, self.numbers.places[k])
                draws = self.corrected[self.first.chosen[effect]][linear.places[inside]]
                places.append(plans.index(self.first.chosen[effect]))
                spreads.append((gradient[:, inside] @ draws).std(axis=1))
        leading = np.array(places)[np.argmax(spreads, axis=0)]
        table = np.array([[one.se, one.lower, one.upper] for one in found])[
            leading, :, np.arange(len(leading))
        ]
        return [*found, targets.interval("bootstrap", level, *table.T)]
