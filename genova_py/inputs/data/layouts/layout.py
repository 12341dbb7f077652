"""The record of which columns hold labels and which hold scores, whatever the layout."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from genova_py.inputs.data.columns import Coded, Column
from genova_py.inputs.data.table import Table
from genova_py.model.plan import Model


@dataclass(frozen=True)
class Layout:
    """Where a table holds its scores and each facet's labels.

    A facet's labels come from a column (`down`), or from the headers or places of the columns of scores
    (`across`). A facet in neither numbers the rows (`by_row`), or else counts the scores in a cell.
    `unstated` says that the columns of scores are just those that were left over, so each may be doubted.
    """

    name: str
    down: Mapping[int, Column]
    scores: Sequence[Column]
    across: Mapping[int, Coded] = field(default_factory=dict)
    by_row: int | None = None
    unstated: bool = False

    def narrowed(self, kept: Sequence[int]) -> Layout:
        """Return this layout with only some of its columns of scores."""
        across = {f: Coded(codes[list(kept)], names) for f, (codes, names) in self.across.items()}
        return replace(self, scores=[self.scores[k] for k in kept], across=across)


def facet_column(table: Table, model: Model, facet: int, wide: str = "") -> Column:
    """Return the column of a facet's labels, or raise an error whose remedy ends with `wide`."""
    name = model.design.facets[facet]
    remedy = (
        f"Name the facet's column under facets, as in {name}: its header, or call the facet by its header "
        "in the design."
    )
    return table.column(model.facets[facet].column or name, remedy + wide)
