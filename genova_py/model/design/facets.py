"""Sets of a design's facets: the type in which effects, nests and D-study specs are written."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar, cast

Number = TypeVar("Number", int, float)


class FacetSet(frozenset[int]):
    """A set of facets, each given by its index in the design.

    It has a set's operators (`|`, `&`, `-`, `<=`, `in`, `len`), and lists its members in the design's order.
    `mask` is the same set as a bit mask, for the array kernels in `expectation.py` alone.
    """

    __slots__ = ("mask", "members")
    mask: int
    members: tuple[int, ...]

    def __new__(cls, facets: Iterable[int] = ()) -> FacetSet:
        mask = 0
        for facet in facets:
            mask |= 1 << int(facet)
        return _SETS[mask]

    def __reduce__(self) -> tuple[Any, ...]:
        return FacetSet, (self.members,)

    def __repr__(self) -> str:
        return f"FacetSet({list(self.members)})"

    def __iter__(self) -> Iterator[int]:
        return iter(self.members)

    def __or__(self, other: FacetSet) -> FacetSet:  # type: ignore[override]
        return _SETS[self.mask | other.mask]

    def __and__(self, other: FacetSet) -> FacetSet:  # type: ignore[override]
        return _SETS[self.mask & other.mask]

    def __sub__(self, other: FacetSet) -> FacetSet:  # type: ignore[override]
        return _SETS[self.mask & ~other.mask]

    def plus(self, facet: int) -> FacetSet:
        """Return this set with one more facet."""
        return _SETS[self.mask | 1 << facet]

    def minus(self, facet: int) -> FacetSet:
        """Return this set without one facet."""
        return _SETS[self.mask & ~(1 << facet)]

    def meets(self, other: FacetSet) -> bool:
        """Return whether the two sets have a facet in common."""
        return bool(self.mask & other.mask)

    def subsets(self) -> list[FacetSet]:
        """Return every subset, the empty one first, and each after its own subsets."""
        found = [NO_FACETS]
        for facet in self.members:
            found += [subset.plus(facet) for subset in found]
        return found

    def product(self, values: Sequence[Number]) -> Number:
        """Return the product of the members' values, such as their sizes. `values` has one for each facet."""
        return cast(Number, math.prod([values[facet] for facet in self.members]))

    def sort_key(self) -> int:
        """Return a number that orders any sets, each after its subsets. `<` orders only subsets."""
        return self.mask


class _Sets(dict[int, FacetSet]):
    """The sets by mask. Each is made once, so that an operator costs one look-up."""

    def __missing__(self, mask: int) -> FacetSet:
        members = tuple(f for f in range(mask.bit_length()) if mask >> f & 1)
        made = frozenset.__new__(FacetSet, members)
        made.mask, made.members = int(mask), members
        return self.setdefault(made.mask, made)


_SETS = _Sets()

NO_FACETS = FacetSet()
"""The empty set. As an effect, it is the grand mean."""

Effect = FacetSet
"""A set of facets that contains whatever its members are nested in."""


def union(sets: Iterable[FacetSet]) -> FacetSet:
    """Return the facets that are in any of these sets."""
    mask = 0
    for one in sets:
        mask |= one.mask
    return _SETS[mask]
