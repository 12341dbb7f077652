"""What is known of a control file while it is being worked out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from genova_py.errors import GenovaError
from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.roles import are_dates, role
from genova_py.model.codes import combine, renumber
from genova_py.model.design.expectation import Array
from genova_py.report.prose.guesses import Question


@dataclass(frozen=True, eq=False)
class Labels:
    """A would-be facet: each row's or score's level, as an index into `names`. `title` is its header, or a
    word for it where it has no `column`."""

    title: str
    codes: Array
    names: Sequence[str]
    column: Column | None = None

    @property
    def role(self) -> str:
        """The part that the facet plays, going by its title, or by its labels if those are dates."""
        return role(self.title) or ("time" if are_dates(self.names) else "")


class NeedsEditing(GenovaError):
    """An answer calls for a change that only the user can make."""


@dataclass
class Draft:
    """The keys under `data` and `variables`, remarks for comments, and the columns left out, with why.

    `answers` are the user's, by the text of each question, and `asked` holds the answer taken to each
    question that has come up. `crossed` names the facets that were left crossed after such a question.
    """

    answers: Mapping[str, bool] = field(default_factory=dict)
    asked: dict[Question, bool] = field(default_factory=dict)
    crossed: set[str] = field(default_factory=set)
    data: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, Any] = field(default_factory=dict)
    on_design: list[str] = field(default_factory=list)
    on_data: list[str] = field(default_factory=list)
    left_out: dict[Column, str] = field(default_factory=dict)

    def decide(self, question: Question, likelier: bool = True) -> bool:
        """Return the answer to a question that the file does not settle: the user's, or else the likelier."""
        self.asked[question] = self.answers.get(question.text, likelier)
        return self.asked[question]

    def extend(self, key: str, entries: Iterable[str]) -> None:
        """Add entries to a list under `data`."""
        self.data[key] = list(dict.fromkeys([*self.data.get(key, []), *entries]))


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
