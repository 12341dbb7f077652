"""What the reading of several variables can have to tell the user."""

from __future__ import annotations

from collections.abc import Sequence

from genova_py.model.findings import Finding


class GuessedLinks(Finding):
    """Nobody said which facets are linked. Some have the `same` labels in every variable, and were taken as
    linked; those whose labels are only `partly` the same were not."""

    same: Sequence[str]
    partly: Sequence[str]


class PartlyLinked(Finding):
    """A facet is called linked, and two variables share only `shared` of its `levels`."""

    facet: str
    variable: str
    other: str
    shared: int
    levels: int
