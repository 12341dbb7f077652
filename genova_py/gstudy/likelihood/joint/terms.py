"""An effect as columns of the mixed model: one for each of its cells and each variable scored there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genova_py.model.codes import rank_within, renumber
from genova_py.model.design.expectation import Array


@dataclass(frozen=True)
class Term:
    """The columns of one effect, or of several side by side, and the pairs of them that covary."""

    columns: Array  # (effects, scores) each score's column
    width: int
    left: Array  # (pairs,) with `right`, two columns of one cell: in both orders, and each with itself
    right: Array
    parameter: Array  # (pairs,) the parameter that is their covariance

    @staticmethod
    def of(cell: Array, variable: Array, index: Array) -> Term:
        """Make the term of each score's cell and variable. `index` has each pair of variables' parameter."""
        count = len(index)
        column, keys = renumber(cell * count + variable, (int(cell.max()) + 1) * count)
        cells, variables = np.divmod(keys, count)
        left = np.repeat(np.arange(len(keys)), np.bincount(cells)[cells])
        right = np.searchsorted(cells, cells)[left] + rank_within(left)
        return Term(column[None], len(keys), left, right, index[variables[left], variables[right]])

    @staticmethod
    def joined(terms: Sequence[Term], scores: int) -> Term:
        """Put terms side by side."""
        columns, pairs = [np.zeros((0, scores), dtype=np.intp)], [np.zeros((3, 0), dtype=np.intp)]
        width = 0
        for term in terms:
            columns.append(term.columns + width)
            pairs.append(np.stack([term.left + width, term.right + width, term.parameter]))
            width += term.width
        left, right, parameter = np.hstack(pairs)
        return Term(np.vstack(columns), width, left, right, parameter)

    def spread(self, vector: Array, parameters: range) -> Array:
        """Return (scores, parameters): the derivative of the scores' covariance in each, times a vector."""
        totals = np.bincount(self.columns[0], vector)
        free = self.parameter < parameters.stop
        table = np.zeros((self.width, len(parameters)))
        table[self.left[free], self.parameter[free] - parameters.start] = totals[self.right[free]]
        return np.asarray(table[self.columns[0]])
