"""The part that each facet plays when objects are compared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from genova_py.model.design import Design, Effect, FacetSet, Spec
from genova_py.model.plan import DStudy


@dataclass(frozen=True)
class Roles:
    """The object, and the facets that its score is averaged over, in the design of the data.

    Objects differ in the facets `varying`. `sizes` and `universes` have one number for each facet, and a
    fixed facet's universe is its size.
    """

    design: Design
    object: Effect
    varying: FacetSet
    fixed: FacetSet
    sizes: tuple[float, ...]
    universes: tuple[float, ...]

    @cached_property
    def own(self) -> FacetSet:
        """The facets nested in the object, whose levels no two objects share: repeats, a school's pupils."""
        return FacetSet(f for f in self.design.residual - self.object if self.object <= self.design.main(f))

    @property
    def shared(self) -> FacetSet:
        """The facets whose levels can serve several objects: questions, judges."""
        return self.design.residual - self.object - self.own

    @property
    def random(self) -> FacetSet:
        """The facets outside the object whose levels are a sample."""
        return self.design.residual - self.object - self.fixed

    def share_of_universe(self, facets: FacetSet) -> float:
        """Return the share of its universe that one cell of these facets is: 0 if any is infinite."""
        return 1 / facets.product(self.universes)

    def fixing(self, facet: int) -> Roles:
        """Return these roles with one more facet fixed."""
        universes = tuple(self.sizes[f] if f == facet else size for f, size in enumerate(self.universes))
        return replace(self, fixed=self.fixed.plus(facet), universes=universes)


def roles_of(
    design: Design, spec: Spec, sizes: Sequence[float], universes: Sequence[float], study: DStudy
) -> Roles:
    """Return the roles that a D study gives the facets, at the G study's sizes and within its universes."""
    target = design.closure(spec.design.primary(spec.object))
    stated = [study.universes.get(f, size) for f, size in enumerate(universes)]
    fixed = spec.fixed | FacetSet(f for f in design.residual - target if stated[f] <= sizes[f])
    settled = tuple(sizes[f] if f in fixed else size for f, size in enumerate(stated))
    return Roles(design, target, spec.varying & target, fixed, tuple(sizes), settled)
