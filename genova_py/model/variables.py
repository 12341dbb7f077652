"""The part of a plan that concerns several variables: where they are, and how they are weighted.

A column may name the variables, so names are checked only once the scores are read. Until then each keeps the
place where it was written.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from genova_py.errors import GenovaError, Place, listing, nearest, shorten
from genova_py.model.design import Design, Effect, FacetSet, Spec, union
from genova_py.model.design.algebra import fold

EQUAL, OPTIMAL, PROPORTIONAL = "equal", "optimal", "proportional"

VARIABLE_FIELD = re.compile(r"\{\s*variable\s*\}", re.IGNORECASE)
"""Where the pattern of a wide table's headers names the variable."""

Value = TypeVar("Value")

PlannedSize = float | tuple[float, ...]
"""A facet's number of levels in a D study, or that number in each of its nests."""


class Name(NamedTuple):
    """The name of a variable or a composite, as the user wrote it."""

    text: str
    place: Place | None = None

    def index_in(self, names: Sequence[str], choices: str = "variables", what: str = "variable") -> int:
        """Return where this name stands among the known ones. Case matters only where it must."""
        matches = [k for k, name in enumerate(names) if name == self.text.strip()]
        matches = matches or [k for k, name in enumerate(names) if fold(name) == fold(self.text.strip())]
        if len(matches) != 1:
            raise GenovaError(
                f'there is no {what} "{shorten(self.text)}"', nearest(self.text, names, choices), self.place
            )
        return matches[0]


class Composite(NamedTuple):
    """A weighted sum of the variables. In place of weights it may have a rule, such as `OPTIMAL`.

    `observed` are the weights of the observed scores, where they are not those of the universe scores.
    """

    name: Name
    weights: Mapping[Name, float] | str
    observed: Mapping[Name, float] | None = None


DEFAULT_COMPOSITE = Composite(Name("composite"), PROPORTIONAL)


class Variables(NamedTuple):
    """Where a run's variables are. `linked` is None where the data are to decide.

    `components` and `means` stand in for scores, and follow `names`. `sizes` are the G study's, by variable.
    """

    scores: tuple[str, ...] = ()
    column: str | None = None
    names: tuple[Name, ...] = ()
    linked: FacetSet | None = None
    components: Mapping[Effect, Sequence[Sequence[float]]] | None = None
    means: tuple[float, ...] = ()
    sizes: Mapping[int, Mapping[Name, int]] | None = None
    place: Place | None = None

    def sizes_of(self, variable: int, names: Sequence[str]) -> dict[int, int]:
        """Return the G study's sizes that are given for one variable."""
        return _own(self.sizes or {}, variable, names)


class Sizes(NamedTuple):
    """One scenario's sizes: those that serve every variable, and those that are given by variable."""

    common: Mapping[int, PlannedSize]
    own: Mapping[int, Mapping[Name, PlannedSize]]

    @property
    def lists_nests(self) -> bool:
        """Whether any size is given nest by nest."""
        by_variable = (size for each in self.own.values() for size in each.values())
        return any(isinstance(size, tuple) for size in (*self.common.values(), *by_variable))

    def of(self, variable: int, names: Sequence[str]) -> dict[int, PlannedSize]:
        """Return the sizes that one variable gets."""
        return {**self.common, **_own(self.own, variable, names)}


def _own(sizes: Mapping[int, Mapping[Name, Value]], variable: int, names: Sequence[str]) -> dict[int, Value]:
    return {
        f: size
        for f, each in sizes.items()
        for name, size in each.items()
        if name.index_in(names) == variable
    }


class StudyVariables(NamedTuple):
    """What a D study says of the variables. `linked` is None where it keeps the G study's links."""

    sizes: tuple[Sizes, ...]
    composites: tuple[Composite, ...]
    linked: FacetSet | None = None
    linked_place: Place | None = None
    per_object: bool = False


@contextmanager
def in_variable(name: str) -> Iterator[None]:
    """Have errors raised inside say which variable they concern."""
    try:
        yield
    except GenovaError as error:
        error.cause = f'in the variable "{name}", {error.cause}'
        raise


def effective_sizes(spec: Spec, sizes: Mapping[int, PlannedSize]) -> dict[int, float]:
    """Return the equal sizes that give each component the weight that these unequal nests would.

    Where each nest is an object, that is the harmonic mean. Where scores are averaged over nests with n
    levels each, the nests count as (Σn)²/Σn², and the levels in all still number Σn.
    """
    found = {f: size for f, size in sizes.items() if not isinstance(size, tuple)}
    for f, counts in sizes.items():
        if isinstance(counts, tuple):
            nests = spec.design.nests[f]
            if nests <= spec.object:
                found[f] = len(counts) / sum(1 / count for count in counts)
            else:
                found[nests.members[0]] = sum(counts) ** 2 / sum(count**2 for count in counts)
                found[f] = sum(counts) / found[nests.members[0]]
    return found


def refuse_linked_in_unlinked(design: Design, linked: FacetSet) -> None:
    """Refuse a linked facet that is nested in one whose levels differ between the variables."""
    for f in linked:
        if nests := design.names(design.nests[f] - linked):
            raise GenovaError(
                f"{design.facets[f]} cannot be linked, since it is nested in {listing(nests)}, which is not",
                f"Add {listing(nests)} to linked, or remove {design.facets[f]}.",
            )


def objects_of(design: Design, specs: Sequence[Spec]) -> FacetSet:
    """Return the facets of these D studies' objects, as the G study nests them. They are always linked."""
    return union(design.closure(spec.design.primary(spec.object)) for spec in specs)
