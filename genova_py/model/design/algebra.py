"""A design as algebra on sets of facets (Brennan, 1977)."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from genova_py.errors import GenovaError, Place, nearest, shorten
from genova_py.model.design.facets import NO_FACETS, Effect, FacetSet, union


def fold(name: str) -> str:
    """Return a name in the form in which names are compared: without regard to case or typography."""
    return unicodedata.normalize("NFKC", name).casefold()


@dataclass(frozen=True)
class Design:
    """Facets, and how they are crossed and nested.

    `nests[f]` is the set of all facets that facet f is nested in, directly or not.
    """

    facets: tuple[str, ...]
    nests: tuple[FacetSet, ...]

    @cached_property
    def residual(self) -> Effect:
        """The highest effect, which holds every facet."""
        return FacetSet(range(len(self.facets)))

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """The sets that contain whatever their members are nested in, each after its subsets."""
        closed = (e for e in self.residual.subsets() if e and self.closure(e) == e)
        return tuple(sorted(closed, key=lambda e: (len(e), e.members)))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The facets as written, except that a nest comes before what it holds."""
        order: list[int] = []
        for f in self.residual:
            outermost_first = sorted(self.main(f), key=lambda g: len(self.nests[g]))
            order += [g for g in outermost_first if g not in order]
        return tuple(order)

    @cached_property
    def outermost(self) -> int:
        """The first facet that is nested in nothing."""
        return self.nests.index(NO_FACETS)

    def main(self, facet: int) -> Effect:
        """Return a facet's main effect: the facet with all that it is nested in."""
        return self.nests[facet].plus(facet)

    def nesting(self, facets: FacetSet) -> FacetSet:
        """Return all that these facets are nested in."""
        if facets not in self._nesting:
            self._nesting[facets] = union(self.nests[f] for f in facets)
        return self._nesting[facets]

    @cached_property
    def _nesting(self) -> dict[FacetSet, FacetSet]:
        """What `nesting` has worked out so far. Every scenario asks it of every effect."""
        return {}

    def closure(self, facets: FacetSet) -> Effect:
        """Return the smallest effect that holds these facets."""
        return facets | self.nesting(facets)

    def primary(self, effect: Effect) -> FacetSet:
        """Return an effect's primary facets: the members that nest no other member."""
        return effect - self.nesting(effect)

    def above(self, effect: Effect) -> FacetSet:
        """Return the facets that can each be added to an effect to give another."""
        return FacetSet(f for f in self.residual - effect if self.nests[f] <= effect)

    def names(self, facets: Effect) -> list[str]:
        """Return the names of these facets, in the design's order."""
        return [self.facets[f] for f in facets]

    def name(self, effect: Effect, averaged: Effect | None = None) -> str:
        """Return an effect's name, such as pi:h: its primary facets, then each layer of nesting.

        With `averaged`, it is a D study's name, which has those facets in capitals.
        """
        layers = []
        while effect:
            layer = self.primary(effect)
            layers.append(self.join(layer, averaged))
            effect -= layer
        return ":".join(layers)

    def join(self, facets: Effect, averaged: Effect | None = None) -> str:
        """Return the names of these facets as one word, such as pi or person*item."""
        joint = "" if all(len(name) == 1 for name in self.facets) else "*"
        return joint.join(self.spell(f, averaged) for f in facets)

    def spell(self, facet: int, averaged: Effect | None) -> str:
        """Return a facet's name; in a D study, in capitals if it is averaged over."""
        name = self.facets[facet]
        return name if averaged is None else name.upper() if facet in averaged else name.lower()

    def notation(self, averaged: Effect | None = None) -> str:
        """Return the design in full brackets."""
        return self._write(self.residual, averaged)[0]

    def _write(self, facets: Effect, averaged: Effect | None) -> tuple[str, str]:
        """Return the notation of some of the facets, and its outermost operator."""
        if len(facets) == 1:
            return self.spell(min(facets), averaged), ""
        mains = [self.main(f) & facets for f in self.primary(facets)]
        operator, parts = " x ", _connected(mains)
        if len(parts) == 1:
            inner = (s for s in facets.subsets() if s and s < facets and self._all_in(s, facets - s))
            split = next(inner, NO_FACETS)
            # Nesting that no brackets can draw is written by repeating a nest.
            operator, parts = (":", [split, facets - split]) if split else (" x ", mains)
        written = [self._write(part, averaged) for part in parts]
        return operator.join(t if o in ("", operator) else f"({t})" for t, o in written), operator

    def _all_in(self, inner: Effect, outer: Effect) -> bool:
        return all(outer <= self.nests[f] for f in inner)

    def facet(self, name: str, place: Place | None = None) -> int:
        """Return the index of the facet with this name, or raise with the nearest name."""
        for f, facet in enumerate(self.facets):
            if fold(facet) == fold(name.strip()):
                return f
        raise GenovaError(
            f'the design {self.notation()} has no facet "{shorten(name)}"',
            nearest(name, self.facets, "facets"),
            place,
        )

    def facet_set(self, text: str, start: int = 0, end: int | None = None) -> Effect:
        """Return the facets named in text[start:end], in any order and with any separators."""
        known = {fold(name) for name in self.facets}
        found = NO_FACETS
        for word in re.compile(r"[^\s*×:,;()\[\]]+").finditer(text, start, len(text) if end is None else end):
            pieces = [word[0]]
            if fold(word[0]) not in known and all(fold(c) in known or c in "xX" for c in word[0]):
                pieces = [c for c in word[0] if fold(c) in known]
            for piece in pieces:
                place = Place(text=text, column=word.start(), width=len(word[0]))
                found = found.plus(self.facet(piece, place))
        return found

    def effect(self, text: str) -> Effect:
        """Return the effect that a user's text names, with its nests added."""
        if fold(text.strip()) == "residual" and "residual" not in map(fold, self.facets):
            return self.residual
        facets = self.facet_set(text)
        if not facets:
            raise GenovaError(
                f'"{text}" names no effect', nearest(text, map(self.name, self.effects), "effects")
            )
        return self.closure(facets)

    def without(self, dropped: Effect) -> Design:
        """Return this design with some facets left out."""
        kept = self.residual - dropped
        return Design(
            tuple(self.facets[f] for f in kept),
            tuple(FacetSet(k for k, g in enumerate(kept) if g in self.nests[f]) for f in kept),
        )

    def nested(self, facet: int, nest: Effect) -> Design:
        """Return this design with one facet, and all that it holds, nested in further facets."""
        nest = self.closure(nest)
        return Design(
            self.facets, tuple(n | nest if facet in self.main(f) else n for f, n in enumerate(self.nests))
        )

    def in_order_of(self, other: Design) -> Design:
        """Return this design with the facets of `other`, in its order and spelling."""
        index = [other.facet(name) for name in self.facets]
        nests = {index[f]: FacetSet(index[g] for g in n) for f, n in enumerate(self.nests)}
        return Design(other.facets, tuple(nests[f] for f in range(len(other.facets))))


def _connected(sets: Iterable[Effect]) -> list[Effect]:
    """Return unions of the sets that overlap, in the order of their first facets."""
    groups: list[Effect] = []
    for one in sets:
        groups = [g for g in groups if not g & one] + [one | union(g for g in groups if g.meets(one))]
    return sorted(groups, key=lambda group: group.members)
