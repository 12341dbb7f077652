"""The quick way with very many labels that are serial numbers, such as 1043 or S001043.

Such labels cannot be summaries, absent, or two spellings of one level, so none needs a look of its own.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from genova_py.inputs.data.columns import Coded, Column, look_up, narrowest
from genova_py.model.design.expectation import Array

MANY = 5_000  # labels; fewer take no time


class _InOrder(Sequence[str]):
    """Labels in another order, each looked up when it is asked for."""

    def __init__(self, texts: Sequence[str], order: Array) -> None:
        self.texts, self.order = texts, order

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self.texts[k] for k in self.order[index].tolist()]
        return self.texts[int(self.order[index])]

    def __iter__(self) -> Iterator[str]:
        return map(list(self.texts).__getitem__, self.order.tolist())


def _serial_numbers(column: Column) -> Array | None:
    """Return the number in each distinct label, if all are one prefix and then digits."""
    texts = column.coded.values
    if not (first := re.fullmatch(r"([A-Za-z][A-Za-z_.-]*|)[0-9]+", texts[0])):
        return None
    if not first[1] and (numbers := column.whole_numbers()) is not None:
        return numbers
    joined = "\n".join(texts) + "\n"
    if not re.fullmatch(rf"(?:{re.escape(first[1])}[0-9]{{1,18}}\n)*+", joined):
        return None
    numbers = np.fromstring(joined.replace(first[1], ""), np.int64, sep="\n")
    return numbers if len(numbers) == len(texts) else None


def serial_labels(column: Column, ignore: Sequence[str]) -> Coded | None:
    """Return a column's levels in the order of their numbers, or None if they need a closer look."""
    codes, texts = column.coded
    if len(texts) < MANY or (numbers := _serial_numbers(column)) is None:
        return None
    stem = texts[0].rstrip("0123456789").casefold()
    if any(name.strip().rstrip("0123456789").casefold() == stem for name in ignore):
        return None
    if (numbers[1:] > numbers[:-1]).all():
        return Coded(codes, texts)
    order = np.argsort(numbers)
    if not np.diff(numbers[order]).all():  # such as 7 and 007
        return None
    ranks = np.empty(len(order), narrowest(0, len(order)))
    ranks[order] = np.arange(len(order))
    return Coded(look_up(ranks, codes), _InOrder(texts, order))
