"""Judges from the scores whether a label that recurs in every level of another facet is one level or many.

If rater 1 is one person, that person's severity shows on every task. If the numbering only starts again for
each task, the raters have no main effect, and their severity shows as an interaction with the task.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from genova_py.inputs.data.roles import role
from genova_py.model.codes import renumber
from genova_py.model.design.expectation import Array

_HELD_BY = {
    "object": ("group", ""),
    "rater": ("object", "group", "time", "condition", ""),
    "condition": ("object", "group", ""),
}


class Recurrence(NamedTuple):
    """What the scores say of a facet whose labels recur in each level of a would-be nest.

    The first three are tests, as normal deviates: of its main effect, of its interaction with the nest, and
    of its interaction with a third facet. `share` is the second's share of the variance of the scores.
    """

    main: float = 0.0
    interaction: float = 0.0
    elsewhere: float = 0.0
    share: float = 0.0

    @property
    def same_levels(self) -> bool:
        """Whether a label carries an effect from one level of the other facet to the next."""
        return self.main > 2 or self.elsewhere > 2.33

    @property
    def new_levels(self) -> bool:
        """Whether a label has a large effect in each level of the other facet, and none across them."""
        return self.main < 1.0 and self.elsewhere < 1.3 and self.interaction > 3.1 and self.share > 0.12


def may_hold(outer: str, inner: str, outer_first: bool) -> bool:
    """Return whether facets with these names could be a nest and what it holds.

    Where the inner name says nothing, a nest is taken to be written first.
    """
    if role(inner) in _HELD_BY:
        return role(outer) in _HELD_BY[role(inner)]
    return not role(inner) and role(outer) not in ("rater", "replicate") and outer_first


def recurrence(scores: Array, inner: Array, outer: Array, third: Array | None) -> Recurrence:
    """Return the evidence from each score's levels of the two facets, and of the longest other facet.

    This is the three-way ANOVA of the cell means. It is exact for balanced data, and near enough otherwise.
    """
    total, third = scores.var(), np.zeros_like(inner) if third is None else third
    cells = _cells(_cells(third, outer), inner)
    one_each = np.unique(cells, return_index=True)[1]
    means = _means(scores, cells)[one_each]
    inner, outer, third = (_cells(codes[one_each]) for codes in (inner, outer, third))
    pairs, blocks, crossings = _cells(inner, outer), _cells(third, outer), _cells(third, inner)
    within = means - _means(means, blocks)
    main, both = _means(within, inner), _means(within, pairs)
    errors = within - both
    df_main = _count(inner) - 1
    df_pairs = _count(pairs) - _count(outer) - df_main
    df_errors = len(means) - _count(blocks) - df_main - df_pairs
    df_third = max(_count(crossings) - _count(third) - df_main, 0) if _count(crossings) < len(means) else 0
    with_third = _means(errors, crossings) if df_third else np.zeros(1)
    errors -= with_third
    df_errors -= df_third
    if min(df_main, df_pairs) < 1 or not total > 0:
        return Recurrence()
    ms_pairs = float(((both - main) ** 2).sum()) / df_pairs
    main_test = _deviate(float((main**2).sum()) / df_main, ms_pairs, df_main, df_pairs)
    if df_errors < 1:
        return Recurrence(main_test)
    ms_errors = float((errors**2).sum()) / df_errors
    share = (ms_pairs - ms_errors) * _count(pairs) / len(means) / total
    elsewhere = 0.0
    if df_third:
        elsewhere = _deviate(float((with_third**2).sum()) / df_third, ms_errors, df_third, df_errors)
    return Recurrence(main_test, _deviate(ms_pairs, ms_errors, df_pairs, df_errors), elsewhere, float(share))


def _cells(first: Array, second: Array | None = None) -> Array:
    keys = first.astype(np.int64)
    if second is not None:
        keys = keys * (int(second.max()) + 1) + second
    return renumber(keys, int(keys.max()) + 1)[0]


def _count(cells: Array) -> int:
    return int(cells.max()) + 1


def _means(values: Array, cells: Array) -> Array:
    """Return for each value the mean of its cell."""
    return np.asarray((np.bincount(cells, values) / np.bincount(cells))[cells])


def _deviate(above: float, below: float, df_above: int, df_below: int) -> float:
    """Return an F ratio as a normal deviate, by taking the cube root of each mean square as normal."""
    top, bottom = 2 / (9 * df_above), 2 / (9 * df_below)
    above, below = above ** (1 / 3), below ** (1 / 3)
    deviation = math.sqrt(bottom * above**2 + top * below**2)
    return ((1 - bottom) * above - (1 - top) * below) / deviation if deviation > 0 else 0.0
