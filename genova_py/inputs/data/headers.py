"""What a table's headers suggest: row numbers, identifiers, scores, and levels written into names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from genova_py.inputs.data.columns import Column
from genova_py.inputs.data.scores import is_numeric
from genova_py.inputs.data.table import Table
from genova_py.model.design.algebra import fold
from genova_py.model.design.expectation import Array

_SCORE = re.compile(
    r"scores?|ratings?|values?|responses?|resp|marks?|grade|points|result|measurement|correct|y"
)
_IDENTIFIER = re.compile(
    r"(.*[ _.])?(id|no\.?|nr|number|code|name)|#|(person|student|subject|subj|candidate|examinee|participant|"
    r"patient|pupil|case|target|respondent|essay|ratee)s?(id)?|[ps]id"
)
_ATTRIBUTE = re.compile(
    r"age|sex|gender|male|female|race|ethnicity|education|income|country|dob|birth.*|date|timestamp|e?mail|"
    r"comments?|notes?|remarks?"
)
_SUMMARY = re.compile(
    r"(?<![a-zà-ž])((sub|grand|row)?(totals?|sums?|means?|averages?|avg)(score)?|stdev)(?![a-zà-ž])"
)
_ROW_NUMBER = re.compile(r"unnamed: ?0(\.\d+)?|\.\.\.1|x|index|row|rownames?|rowid")


def names_scores(column: Column) -> bool:
    """Return whether a column's header is a word for scores, such as rating."""
    return bool(_SCORE.fullmatch(fold(column.name)))


def names_identifier(column: Column) -> bool:
    """Return whether a column's header is a word for an identifier."""
    return is_identifier(column.name)


def is_identifier(header: str) -> bool:
    """Return whether a header is a word for an identifier, such as Student ID."""
    return bool(_IDENTIFIER.fullmatch(fold(header.strip())))


def names_attribute(column: Column) -> bool:
    """Return whether a column's header is a word for a fact about a person, such as age."""
    return bool(_ATTRIBUTE.fullmatch(fold(column.name)))


def names_summary(header: str) -> bool:
    """Return whether a header holds a word for a summary, such as total."""
    return bool(_SUMMARY.search(fold(header)))


def _whole_numbers(column: Column, distinct: int, digits: int) -> Array | None:
    """Return a column's numbers if all are whole, have fewer than `digits` digits, and at least `distinct`
    differ."""
    codes, values = column.coded
    texts = [value.strip() for value in values]
    if sum(map(bool, texts)) < distinct or not all(
        text.isdecimal() and len(text) < digits for text in texts if text
    ):
        return None
    numbers = np.array([int(text) if text else -1 for text in texts])[codes]
    return np.asarray(numbers[numbers >= 0])


def numbers_rows(column: Column) -> bool:
    """Whether a column holds whole numbers that rise down the rows, for longer than scores would by
    chance."""
    numbers = _whole_numbers(column, distinct=8, digits=16)
    return numbers is not None and bool((np.diff(numbers) > 0).all())


def counts_rows(column: Column) -> bool:
    """Whether a column runs 1, 2, 3... or 0, 1, 2... down the rows."""
    numbers = _whole_numbers(column, distinct=3, digits=12)
    return numbers is not None and bool(numbers[0] <= 1 and (np.diff(numbers) == 1).all())


def row_numbers(table: Table, used: Sequence[Column]) -> list[Column]:
    """Return the columns of row numbers that R and pandas put in front, unless they are `used`."""
    leading = [
        c for c in table.columns[:2] if c not in used and (not c.named or _ROW_NUMBER.fullmatch(fold(c.name)))
    ]
    return [c for c in leading if any(other.named for other in table.columns) and counts_rows(c)]


def identifies_rows(column: Column) -> bool:
    """Return whether a column could name the rows: it is headed like an identifier, or holds words."""
    return names_identifier(column) or not is_numeric(column)


def stem(name: str) -> str:
    """A header with its numbers taken out: T1_R2 is T{}_R{}."""
    return re.sub(r"[0-9]+", "{}", name.replace("{", "").replace("}", ""))


def numbered_family(columns: Sequence[Column]) -> list[Column]:
    """The columns whose header differs from at least one other's only in its numbers."""
    related = in_numbered_family([column.name if column.named else "" for column in columns])
    return list(compress(columns, related))


def in_numbered_family(names: Sequence[str]) -> list[bool]:
    """Return for each header whether another differs from it only in its numbers."""
    stems = [fold(stem(name)) for name in names]
    counts = Counter(stems)
    return ["{}" in own and counts[own] > 1 for own in stems]
