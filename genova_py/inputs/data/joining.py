"""Columns made from the rows of others: a selection of rows, or several columns one below the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from genova_py.inputs.data.columns import Coded, Column, NumberColumn, look_up, narrowest
from genova_py.model.design.expectation import Array
from genova_py.model.findings import Finding


class Part(NamedTuple):
    """Rows of a column, by their indices. By default, all of them."""

    column: Column
    rows: Array | slice = slice(None)


def join(parts: Sequence[Part], decimal: str | None = None, like: Column | None = None) -> Column:
    """Return the parts one below the other, under the name of `like` or of the first.

    Where numbers join texts, they are written with the `decimal` mark that the texts will be read with.
    """
    numeric = [(column, rows) for column, rows in parts if isinstance(column, NumberColumn)]
    joined: Column
    if len(numeric) == len(parts):
        joined = NumberColumn(lambda: np.concatenate([column.numbers[rows] for column, rows in numeric]))
    else:
        joined = _JoinedTexts(parts, decimal)
    first = like or parts[0].column
    joined.name, joined.named, joined.position = first.name, first.named, first.position
    joined.value_labels = {code: word for part in parts for code, word in part.column.value_labels.items()}
    return joined


class _JoinedTexts(Column):
    def __init__(self, parts: Sequence[Part], decimal: str | None) -> None:
        self.parts, self.decimal = parts, decimal

    def code(self) -> Coded:
        index: dict[str, int] = {}
        pieces = []
        for column, rows in self.parts:
            codes, texts = column.coded.codes[rows], list(column.coded.values)
            if self.decimal == "," and isinstance(column, NumberColumn):
                texts = [text.replace(".", ",") for text in texts]
            used = np.zeros(len(texts), dtype=bool)
            used[codes] = True
            new_codes = np.zeros(len(texts), dtype=narrowest(0, len(index) + len(texts)))
            new_codes[used] = [index.setdefault(texts[k], len(index)) for k in np.flatnonzero(used).tolist()]
            pieces.append(look_up(new_codes, codes))
        return Coded(np.concatenate(pieces), list(index))

    def check(self) -> Sequence[Finding]:
        return [finding for part in self.parts for finding in part.column.check()]

    def floats(self, decimal: str | None) -> Array | None:
        pieces = []
        for column, rows in self.parts:
            if (numbers := column.floats(decimal)) is None:
                return None
            pieces.append(numbers[rows])
        return np.concatenate(pieces)
