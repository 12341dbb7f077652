"""Setting up a G study of several variables: each variable's own, and the analyses of their pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from genova_py.errors import GenovaError, listing
from genova_py.gstudy import Setup, set_up
from genova_py.gstudy.joint.covariances import Pair, Products, analyse_pairs
from genova_py.model.design import Design, Effect, FacetSet, Spec
from genova_py.model.design.expectation import Array
from genova_py.model.joint_scores import JointScores, renumbered
from genova_py.model.plan import Estimation, Given, Model
from genova_py.model.variables import Variables, in_variable


@dataclass(frozen=True)
class JointSetup:
    """Several variables that are ready to be solved. `given` (effects, V, V) stands in for `scores`."""

    names: tuple[str, ...]
    linked: FacetSet
    estimation: Estimation
    each: Sequence[Setup]
    scores: JointScores | None
    products: Sequence[Products]
    given: Array | None

    @property
    def design(self) -> Design:
        return self.each[0].design

    @property
    def effects(self) -> tuple[Effect, ...]:
        return self.each[0].effects

    @cached_property
    def is_linked(self) -> Array:
        """For each effect, whether it has covariances."""
        return np.array([effect <= self.linked for effect in self.effects])

    @cached_property
    def to_model(self) -> Array:
        """The matrix from all-random covariances to those of the G study's universes."""
        return np.asarray(self.each[0].to_model * np.outer(self.is_linked, self.is_linked))

    @cached_property
    def to_random(self) -> Array:
        """The matrix from the G study's covariances to those with every facet random."""
        return np.asarray(self.each[0].to_random * np.outer(self.is_linked, self.is_linked))

    def from_linked_model(self, model: Sequence[Effect]) -> Array:
        """Return the matrix that puts the effects of the linked design in their places among `effects`."""
        own = [renumbered(e, self.linked) if e <= self.linked else None for e in self.effects]
        return np.array([[effect == other for other in model] for effect in own], dtype=float)


def set_up_jointly(
    model: Model, estimation: Estimation, source: JointScores | Variables, specs: Sequence[Spec] = ()
) -> JointSetup:
    """Return the equations of every variable and pair, or raise where the source cannot give them."""
    alone = replace(estimation, negative="zero") if estimation.negative == "nearest" else estimation
    if isinstance(source, Variables):
        return _from_components(model, estimation, alone, source)
    each = []
    for name, data in zip(source.names, source.each, strict=True):
        with in_variable(name):
            each.append(set_up(model, alone, data, specs))
    products, unsolved = analyse_pairs(source, model.effects)
    for pair in unsolved:
        _refuse_unshared(source, pair, by_moments=estimation.estimator not in ("reml", "ml"))
    return JointSetup(source.names, source.linked, estimation, each, source, products, None)


def _from_components(model: Model, estimation: Estimation, alone: Estimation, given: Variables) -> JointSetup:
    assert given.components is not None and given.linked is not None
    names = tuple(name.text for name in given.names)
    matrices, each = np.array([given.components[effect] for effect in model.effects], dtype=float), []
    for v, name in enumerate(names):
        components = dict(zip(model.effects, matrices[:, v, v].tolist(), strict=True))
        source = Given(components=components, mean=given.means[v] if given.means else None)
        with in_variable(name):
            each.append(set_up(model.with_sizes(given.sizes_of(v, names)), alone, source))
    return JointSetup(names, given.linked, estimation, each, None, (), matrices)


def _shares_cells(scores: JointScores, pair: Pair, effect: Effect) -> bool:
    """Return whether two variables both have scores in some cell of a linked effect."""
    numbers = scores.cells(effect).numbers
    return bool(np.isin(numbers[pair[0]], numbers[pair[1]]).any())


def _refuse_unshared(scores: JointScores, pair: Pair, by_moments: bool) -> None:
    """Refuse a pair that shares too few cells for moments, unless a likelihood can do without them."""
    design, both = scores.design, listing(f'"{scores.names[v]}"' for v in pair)
    for f in scores.linked:
        if not design.nests[f] and not _shares_cells(scores, pair, design.main(f)):
            name = design.facets[f]
            raise GenovaError(
                f"{both} have no level of {name} in common, so they share no cells",
                f"Give each {name} the same label in every variable. If each variable has its own levels of "
                f"{name}, leave it out of variables.linked; if those are the objects, analyse the variables "
                "in separate runs.",
            )
    if by_moments:
        count = int((scores.held(pair[0]) & scores.held(pair[1])).sum())
        amount = f"only {count:,} of the cells" if count else "no cells"
        raise GenovaError(
            f"{both} share {amount} of {design.name(scores.linked)}, so moments give no covariances",
            "Use estimator: reml, which also learns from the cells that they do not share. If each variable "
            "has its own levels of a facet, leave that facet out of variables.linked.",
        )
