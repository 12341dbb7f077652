"""One scenario for all the variables: each one's own, and the weights of their covariances."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from genova_py.dstudy import Scenario, scenario
from genova_py.dstudy.joint.overlap import observed_weights, planned_agreement
from genova_py.errors import GenovaError, at, listing
from genova_py.gstudy.joint.matrices import with_variances
from genova_py.gstudy.joint.setup import JointSetup
from genova_py.model.design import Effect, FacetSet
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores
from genova_py.model.plan import DStudy
from genova_py.model.variables import (
    PlannedSize,
    Sizes,
    effective_sizes,
    in_variable,
    refuse_linked_in_unlinked,
)


@dataclass(frozen=True)
class JointScenario:
    """`weights` and `forms` are (4, effects, V, V), and mean what a `Scenario`'s do: their diagonals are
    those of `each`. `linked` are the facets whose levels serve every variable in the D study."""

    each: Sequence[Scenario]
    linked: FacetSet
    weights: Array
    forms: Array

    @property
    def study(self) -> DStudy:
        return self.each[0].study

    def matrices(self, components: Array) -> Array:
        """Return (4, V, V): the matrices of universe scores, relative and absolute errors, and the mean."""
        terms = self.forms * components
        found = terms.sum(axis=1)
        return np.where(np.abs(found) < 1e-14 * np.abs(terms).sum(axis=1), 0.0, found)

    def planned(self, variable: int, names: Sequence[str]) -> dict[int, PlannedSize]:
        """Return the sizes that the D study lists for a variable. A search lists none."""
        if self.study.variables is None or self.study.search:
            return {}
        return self.study.variables.sizes[self.each[0].number - 1].of(variable, names)

    def means(self, g: JointSetup) -> Array:
        """Return each variable's mean in the study's metric; undefined when nobody gave one."""
        return np.array([one.mean(own) for one, own in zip(self.each, g.each, strict=True)])


def links_of(g: JointSetup, study: DStudy) -> FacetSet:
    """Return the facets that a D study keeps linked. What it nests in an unlinked facet is unlinked too."""
    assert study.variables is not None
    design, stated = study.spec.design, study.variables.linked
    if stated is None:
        return FacetSet(f for f in g.linked if design.main(f) <= g.linked)
    linked = stated | study.spec.object
    with at(study.variables.linked_place):
        if extra := linked - g.linked:
            raise GenovaError(
                f"{listing(design.names(extra))} is not linked in the G study, so it has no covariances",
                "A D study can unlink a facet but not link one. Remove it from linked.",
            )
        refuse_linked_in_unlinked(design, linked)
    return linked


def own_study(g: JointSetup, study: DStudy, variable: int) -> DStudy:
    """Return a D study with the sizes that it gives one variable."""
    assert study.variables is not None
    sizes = tuple(effective_sizes(study.spec, one.of(variable, g.names)) for one in study.variables.sizes)
    return replace(study, sizes=sizes)


def joint_scenario(g: JointSetup, study: DStudy, sizes: Sizes, number: int = 1) -> JointScenario:
    """Return the scenario with these sizes."""
    each = []
    for v, (name, own) in enumerate(zip(g.names, g.each, strict=True)):
        given = effective_sizes(study.spec, sizes.of(v, g.names))
        with in_variable(name):
            each.append(scenario(own, replace(study, sizes=(given,)), given, number))
    return join(g, each, sizes)


def join(g: JointSetup, each: Sequence[Scenario], sizes: Sizes) -> JointScenario:
    """Return the variables' own scenarios, which have these sizes, with the weights of their covariances.

    A linked effect's covariance takes the geometric mean of its weights in the two variances, which are the
    same if the variables have the same cells. It takes less as far as their cells differ.
    """
    study, spec = each[0].study, each[0].spec
    linked, given = links_of(g, study), [sizes.of(v, g.names) for v in range(len(each))]
    with at(study.place):
        _check_linked_sizes(study, linked, given)
    own = np.stack([one.weights for one in each], axis=-1)
    weights = np.sqrt(np.abs(own[..., :, None] * own[..., None, :]))
    for k, effect in enumerate(g.effects):
        apart = spec.design.closure(effect) - linked
        if not g.is_linked[k] or apart.meets(spec.fixed):
            weights[:, k] = 0.0
        elif apart:  # the variables sample the same universe, but each on its own
            weights[1:, k] = 0.0
        elif g.scores and _differs_as_observed(g.scores, each, given[0], effect):
            weights[:, k] = observed_weights(g.scores, each, effect)
        else:
            weights[:, k] *= planned_agreement(spec, given, effect)
    scales = np.array([one.scale for one in each])
    forms = np.einsum("kevu,ef->kfvu", weights, g.to_random) * np.outer(scales, scales)
    forms = with_variances(forms, np.stack([one.forms for one in each], axis=-1))
    return JointScenario(tuple(each), linked, with_variances(weights, own), forms)


def _differs_as_observed(
    scores: JointScores, each: Sequence[Scenario], given: Mapping[int, PlannedSize], effect: Effect
) -> bool:
    """Return whether the variables' cells of a linked effect differ as in the data, and not as planned."""
    spec = each[0].spec
    if spec.design != scores.design or scores.weighed_alike:
        return False
    # Variables that are each balanced may still have other levels of a linked facet, until it is sized.
    sampled = effect & spec.averaged or effect
    differ = not scores.complete and not sampled <= FacetSet(given) | FacetSet(each[0].study.pools)
    balanced = all(one.balanced for one in scores.each)
    return (differ and (balanced or effect <= spec.object)) or any(_as_observed(one, effect) for one in each)


def _as_observed(one: Scenario, effect: Effect) -> bool:
    """Return whether a scenario spreads an object's scores over an effect's cells as the data did.

    A new size closes the gaps of a crossed facet and evens out its nests, but a pool stays as it was.
    """
    collected, outside = one.collection, effect & one.spec.averaged
    if collected is None or collected.data is None:
        return False
    planned = collected.sized - (FacetSet(collected.pooled) - FacetSet(one.study.pools))
    return not outside <= planned and not one.spec.design.nesting(planned - effect).meets(outside)


def _check_linked_sizes(study: DStudy, linked: FacetSet, given: Sequence[Mapping[int, PlannedSize]]) -> None:
    design = study.spec.design
    for f in linked:
        sizes = {own.get(f) for own in given}
        nests = {
            len(size)
            for own in given
            for h, size in own.items()
            if isinstance(size, tuple) and f in design.nests[h]
        }
        if len(sizes) > 1 or len(nests) > 1:
            name = design.facets[f]
            raise GenovaError(
                f"{name} is linked, so its levels are the same for every variable, and so is their number",
                f"Give {name} one size. Or give each variable its own levels, with linked: "
                f"[{', '.join(design.names(linked.minus(f) - study.spec.object))}] in this D study.",
            )
