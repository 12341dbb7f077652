"""What is known of a control file while it is being worked out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from genova_py.inputs.data.columns import Column
from genova_py.model.design.expectation import Array
from genova_py.model.observations import combine, renumber


@dataclass(frozen=True, eq=False)
class Labels:
    """A would-be facet: each row's or score's level, as an index into `names`. `title` is its header, or a
    word for it where it has no `column`."""

    title: str
    codes: Array
    names: Sequence[str]
    column: Column | None = None


@dataclass
class Draft:
    """The keys under `data` so far, the remarks that become comments, and the columns left out, with why."""

    data: dict[str, Any] = field(default_factory=dict)
    on_design: list[str] = field(default_factory=list)
    on_data: list[str] = field(default_factory=list)
    left_out: dict[Column, str] = field(default_factory=dict)


class Grid:
    """Counts of the cells that sets of labels make, within the groups of `by`."""

    def __init__(self, size: int, by: Sequence[Labels] = ()) -> None:
        self.size, self.by = size, frozenset(by)
        self._counts: dict[frozenset[Labels], int] = {}

    def cells(self, labels: Iterable[Labels]) -> Array:
        """The cell of each row, numbered from 0 in no set order."""
        every = self.by.union(labels)
        return renumber(*combine([one.codes for one in every], [len(one.names) for one in every], self.size))[
            0
        ]

    def count(self, labels: Iterable[Labels]) -> int:
        if (key := frozenset(labels)) not in self._counts:
            self._counts[key] = int(np.max(self.cells(key))) + 1
        return self._counts[key]

    def determine(self, labels: Sequence[Labels], other: Labels) -> bool:
        """Whether each cell of `labels` meets one level of `other`."""
        return self.count([*labels, other]) == self.count(labels)
