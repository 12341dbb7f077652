"""What the reading of data can have to tell the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from genova_py.errors import Place
from genova_py.model.findings import Finding


class FilledLabels(Finding):
    """A column's empty cells took the label above them."""

    column: str


class UnlabelledRows(Finding):
    """So many rows have no label in a column, and are left out."""

    column: str
    count: int


class IgnoredRows(Finding):
    """The rows with these labels are left out, as `ignore` asks."""

    column: str
    labels: Sequence[str]


class NothingToIgnore(Finding):
    """An entry of `ignore` is no column and no label."""

    name: str


class RowsSelected(Finding):
    """So many of all the rows meet `where`."""

    count: int
    total: int


class Recoded(Finding):
    """These texts among the scores were read as these numbers, as `recode` asks."""

    numbers: Mapping[str, float]


class DressedScores(Finding):
    """The scores are percentages or fractions, such as this `text`, which was read as this `number`."""

    text: str
    number: str


class ColumnsOfWords(Finding):
    """These columns of a wide table hold no numbers, and are left out."""

    names: Sequence[str]


class MergedLabels(Finding):
    """Each of these labels of a column was read as another."""

    column: str
    merged: Mapping[str, str]


class StrayLabels(Finding):
    """These levels of a facet have one score each, where most have the `usual` number."""

    facet: str
    labels: Sequence[str]
    usual: float


class EmptyLevels(Finding):
    """These levels of a facet have no score, and are left out."""

    facet: str
    labels: Sequence[str]


class MissingScores(Finding):
    """So many scores are empty or marked missing."""

    count: int


class Outlier(Finding):
    """A score lies apart from the others, which run from `low` to `high`."""

    value: float
    low: float
    high: float
    place: Place


class UnrefusedCode(Finding):
    """A score looks like a code for a missing one, in an input whose own program would analyse it."""

    value: float
    low: float
    high: float


class MatrixOrder(Finding):
    """A matrix has `width` scores to a line, so its fastest facet runs on over several lines."""

    width: int
    facet: str
    levels: int
