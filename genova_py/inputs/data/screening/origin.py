"""What the reader of a file hands to the screening of each group."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from genova_py.inputs.data.screening.doubts import Doubt, Suspect
from genova_py.inputs.data.screening.sample import Cell
from genova_py.model.design import NO_FACETS, FacetSet
from genova_py.model.observations import Observations
from genova_py.model.plan import Data


class Suspicion(NamedTuple):
    """Rows, columns or levels that may hold no scores. `ignorable` says that `ignore` can name them."""

    kind: type[Doubt]
    facet: str
    suspects: Sequence[Suspect]
    cells: Sequence[Cell]
    ignorable: bool = True

    def doubt(self, options: Data, other: Observations | None = None, conclusive: bool = False) -> Doubt:
        """Return this as a doubt whose other reading, without the suspects, gives the scores `other`."""
        names = [suspect.name for suspect in self.suspects]
        keys = {"data.ignore": [*options.ignore, *names]} if self.ignorable else {}
        return self.kind(
            facet=self.facet, suspects=self.suspects, keys=keys, other=other, conclusive=conclusive
        )


class Origin(NamedTuple):
    """What the reader knows of the whole file.

    `screened` holds the facets whose levels it has judged as rows or columns, with its `suspicions`.
    `labelled` holds those whose labels fill a column, `headers` the cell of each column of a wide table, and
    `span` the lowest and highest scores of all groups. `value_labels` are the file's own words for scores.
    """

    labelled: FacetSet = NO_FACETS
    screened: FacetSet = NO_FACETS
    suspicions: Sequence[Suspicion] = ()
    headers: Mapping[str, Cell] = {}
    span: tuple[float, float] | None = None
    value_labels: Mapping[float, str] = {}
