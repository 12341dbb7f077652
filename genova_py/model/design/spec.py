"""Brennan's (1977) specification of a D study, D(γ|V|F|R)."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from genova_py.errors import GenovaError, Place, listing
from genova_py.model.design.algebra import Design
from genova_py.model.design.facets import NO_FACETS, Effect

_FORM = "Write D(object|varying|fixed|random), as in D(p|p|-|I) or D(p:c|p|c|I,O); - stands for none."


@dataclass(frozen=True)
class Spec:
    """Which facets a D study takes as its object of measurement, as fixed and as random.

    `design` is the D study's. `varying` (V) holds the facets of the object over which objects differ.
    """

    design: Design
    object: Effect
    varying: Effect
    fixed: Effect

    @cached_property
    def averaged(self) -> Effect:
        """The facets that an object's score is averaged over."""
        return self.design.residual - self.object

    @cached_property
    def random(self) -> Effect:
        return self.averaged - self.fixed

    def enters(self, effect: Effect) -> tuple[str, ...]:
        """Return the variances that a component enters, by Brennan's notational procedure."""
        if effect & self.random:
            return ("delta", "Delta") if effect & self.varying else ("Delta",)
        return ("tau",) if effect & self.varying else ()

    def __str__(self) -> str:
        lists = [
            ",".join(self.design.spell(f, self.averaged) for f in facets) or "-"
            for facets in (self.varying, self.fixed, self.random)
        ]
        return f"D({self.design.name(self.object, self.averaged)}|{'|'.join(lists)})"


def spec_for(design: Design, facets: Effect, fixed: Effect) -> Spec:
    """Return the spec for an object and fixed facets.

    A nested object varies over its nests unless they are fixed.
    """
    target = design.closure(facets)
    if held := fixed & design.primary(target):
        raise GenovaError(
            f"{listing(design.names(held))} is the object of measurement, so it cannot be fixed",
            "Fix only the facets that scores are averaged over, or the object's nests.",
        )
    spec = Spec(design, target, target - fixed, fixed)
    if loose := design.nesting(fixed & target) - fixed:
        raise GenovaError(
            f"objects cannot vary over {listing(design.names(loose))} while a facet within it is fixed",
            f"Fix {listing(design.names(loose))} too.",
        )
    if not spec.random:
        raise GenovaError(
            f"{spec} leaves no facet random, so there is nothing to generalize over",
            "Leave one facet outside the object random."
            if spec.averaged
            else f"Choose an object other than {design.name(target)}, which is the single score.",
        )
    return spec


def parse_spec(design: Design, text: str) -> Spec:
    """Return the spec that a text such as "D(p|p|-|I)" describes, or raise with the place of its fault."""
    whole = Place(text=text, width=len(text))
    match = re.fullmatch(r"\s*[Dd]?\s*\(([^|]*)\|([^|]*)\|([^|]*)\|([^|]*)\)\s*", text)
    if not match:
        raise GenovaError("a D study's spec has four parts between bars", _FORM, whole)
    places = [Place(text=text, column=match.start(k), width=len(match[k])) for k in range(1, 5)]
    target, varying, fixed, random = (
        design.facet_set(text, *match.span(k)) if match[k].strip(" -–—−") else NO_FACETS for k in range(1, 5)
    )
    if not target:
        raise GenovaError("the spec names no object of measurement", _FORM, places[0])
    target = design.closure(target)
    faults = [
        (varying - target, 1, "is in V but is no part of the object", "V holds facets of the object only."),
        (varying & fixed, 2, "is in both V and F", "A facet of the object either varies or is fixed."),
        (target & random, 3, "is part of the object, so it cannot be in R", "Move it to V or F."),
        (fixed & random, 3, "is in both F and R", "A facet is either fixed or random."),
        (target - varying - fixed, 1, "is part of the object but in neither V nor F", "Add it to one."),
        (design.residual - (varying | fixed | random), 3, "is in none of V, F and R", "Add it to F or R."),
    ]
    for facets, part, cause, remedy in faults:
        if facets:
            raise GenovaError(f"{design.names(facets)[0]} {cause}", remedy, places[part])
    try:
        return spec_for(design, target, fixed)
    except GenovaError as error:
        raise GenovaError(error.cause, error.remedy, whole) from None


def nested_design(design: Design, other: Design) -> Design:
    """Return a D study's design, checked to have the G study's facets and at least its nesting."""
    for name in other.facets:
        design.facet(name)
    if len(other.facets) < len(design.facets):
        raise GenovaError(
            f"the D study's design leaves out a facet of {design.notation()}",
            "Name every facet. To use one level of a facet, give it size 1.",
        )
    other = other.in_order_of(design)
    for f, name in enumerate(design.facets):
        if lost := design.nests[f] - other.nests[f]:
            raise GenovaError(
                f"{name} is nested in {listing(design.names(lost))} in the G study, so it cannot be crossed",
                "A D study's design must be at least as nested as the G study's.",
            )
    return other
