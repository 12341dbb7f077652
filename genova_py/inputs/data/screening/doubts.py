"""The record of a doubt: a choice in the reading that the file does not settle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from genova_py.model.design import FacetSet
from genova_py.model.design.algebra import fold
from genova_py.model.findings import Finding
from genova_py.model.observations import Observations


class Target(NamedTuple):
    """The object of measurement, and whether it was only `assumed` from its place in the design."""

    facets: FacetSet
    assumed: bool = False


class Suspect(NamedTuple):
    """A row, column, value, label or facet in question. `about` holds the particulars of its `sign`."""

    name: str
    sign: str
    about: Sequence[str] = ()


class Figures(NamedTuple):
    """Eρ² and Φ under the reading taken and under the other, with NaN for what cannot be estimated.

    `by_anova` says that ANOVA stood in for the run's own estimator. If objects are `compared`, these
    figures are not the answer, and their agreement settles nothing.
    """

    taken: tuple[float, float]
    other: tuple[float, float]
    by_anova: bool = False
    compared: bool = False

    @property
    def agree(self) -> bool:
        """Whether both readings give the same figures to two decimals."""
        pairs = zip(self.taken, self.other, strict=True)
        return all(abs(a - b) < 0.005 or round(a, 2) == round(b, 2) for a, b in pairs)


class Doubt(Finding):
    """Things that may have been misread, with the other reading.

    If the evidence is `conclusive`, the other reading has been taken already. Otherwise `keys` are the keys
    of a control file that would take it, and `other` holds the scores as they would then be, with
    `other_object` if the object would change. The pipeline exchanges those for `figures`.
    """

    facet: str
    suspects: Sequence[Suspect]
    keys: Mapping[str, object]
    other: Observations | None = None
    other_object: FacetSet | None = None
    conclusive: bool = False
    figures: Figures | None = None

    @property
    def serious(self) -> bool:
        """Whether the doubt earns a warning rather than a note."""
        harmless = self.figures and self.figures.agree and not self.figures.compared
        return not self.conclusive and not harmless

    def weighed(self, figures: Figures) -> Self:
        """Return this doubt with the figures in place of the scores."""
        fields: dict[str, Any] = {**vars(self), "other": None, "figures": figures}
        return type(self)(**fields)


def folded(names: Iterable[str]) -> set[str]:
    """Return the entries of a key such as `keep`, in the form in which they are compared."""
    return {fold(" ".join(name.split())) for name in names}


def is_among(name: str, names: Iterable[str]) -> bool:
    """Return whether a key such as `keep` lists a name."""
    return folded([name]) <= folded(names)
