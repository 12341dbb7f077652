"""Composites: their weights in a scenario, and their variances as linear forms in the components."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genova_py.dstudy import Scenario
from genova_py.dstudy.joint.best_weights import best_weights
from genova_py.dstudy.joint.scenario import JointScenario
from genova_py.errors import GenovaError
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array
from genova_py.model.variables import EQUAL, OPTIMAL, PROPORTIONAL, Composite, Name


@dataclass(frozen=True)
class Weighted:
    """A composite in one scenario.

    Its universe score has the `weights`, and its observed score the weights `observed`, which are nearly
    always the same. `rule` says how the weights were found, if they were not given.
    """

    name: str
    rule: str
    weights: Array
    observed: Array
    joint: JointScenario

    @property
    def mismatched(self) -> bool:
        """Whether the observed score weighs the variables otherwise than the universe score does."""
        return bool((self.weights != self.observed).any())

    @property
    def forms(self) -> Array:
        """Each component's weight in the composite's four variances, (4, effects, V, V).

        With other weights a for the observed score, the errors are mean squared errors: a'Σa, plus the
        variance of the universe scores under the weights a - w.
        """
        universe, gap = self.joint.forms[0], self.observed - self.weights
        forms = self.joint.forms * np.outer(self.observed, self.observed)
        forms[0] = universe * np.outer(self.weights, self.weights)
        forms[1:3] += universe * np.outer(gap, gap)
        return np.asarray(forms)

    def variances(self, components: Array, means: Array) -> Array:
        """Return the four variances. Absolute error takes in the squared bias of mismatched weights."""
        terms = (self.forms * components).reshape(4, -1)
        found = terms.sum(axis=1)
        found[np.abs(found) < 1e-14 * np.abs(terms).sum(axis=1)] = 0.0
        if self.mismatched:
            found[2] += ((self.observed - self.weights) @ means) ** 2
        return np.asarray(found)

    @property
    def scenario(self) -> Scenario:
        """The scenario as tables name it. An unlinked facet's size counts the levels of all variables."""
        first, linked = self.joint.each[0], self.joint.linked
        used = [one.sizes for one, weight in zip(self.joint.each, self.observed, strict=True) if weight]
        sizes = []
        for f, own in enumerate(np.array(used).T):
            outermost = f not in linked and first.spec.design.nests[f] <= linked
            sizes.append(float(own.sum() if outermost else own.mean()))
        return replace(first, sizes=tuple(sizes))


def weight_vector(weights: Mapping[Name, float], names: Sequence[str]) -> Array:
    """Return a weight for each variable: the one given, or 0."""
    found, seen = np.zeros(len(names)), set()
    for name, weight in weights.items():
        if (v := name.index_in(names)) in seen:
            raise GenovaError(f'"{names[v]}" has two weights, under two spellings', "Keep one.", name.place)
        seen.add(v)
        found[v] = weight
    return found


def shares_of_scores(g: JointSetup, joint: JointScenario) -> Array:
    """Return each variable's share of an object's scores. Totals hold their numbers already, and count 1."""
    if joint.study.metric == "total":
        return np.ones(len(g.names))
    counts = np.array(
        [
            len(own.data.scores) / own.data.count(one.spec.object)
            if one.observed and own.data
            else one.spec.averaged.product(one.sizes)
            for one, own in zip(joint.each, g.each, strict=True)
        ]
    )
    for v, one in enumerate(joint.each):  # a size stands for unequal nests by their harmonic mean
        for f, sizes in joint.planned(v, g.names).items():
            if isinstance(sizes, tuple) and one.spec.design.nests[f] <= one.spec.object and not one.observed:
                counts[v] *= np.mean(sizes) / one.sizes[f]
    return np.asarray(counts / counts.sum())


def check_composite(composite: Composite, names: Sequence[str]) -> None:
    """Refuse a composite that has a variable's name, or whose weights name no variable."""
    if fold(composite.name.text) in map(fold, names):
        raise GenovaError(
            f'"{composite.name.text}" is the name of a variable and of a composite',
            "Give the composite another name, under composites.",
            composite.name.place,
        )
    for weights in (composite.weights, composite.observed):
        if isinstance(weights, Mapping):
            weight_vector(weights, names)


def weigh(g: JointSetup, joint: JointScenario, composite: Composite, components: Array) -> Weighted:
    """Return a composite with its weights for one scenario."""
    check_composite(composite, g.names)
    rule = composite.weights if isinstance(composite.weights, str) else ""
    if rule == OPTIMAL:
        universe, relative = joint.matrices(components)[:2]
        weights = best_weights(universe, universe + relative)
    elif rule == EQUAL:
        weights = np.full(len(g.names), 1 / len(g.names))
    elif rule == PROPORTIONAL:
        weights = shares_of_scores(g, joint)
    else:
        assert not isinstance(composite.weights, str)
        weights = weight_vector(composite.weights, g.names)
    observed = weights if composite.observed is None else weight_vector(composite.observed, g.names)
    return Weighted(composite.name.text, rule, weights, observed, joint)
