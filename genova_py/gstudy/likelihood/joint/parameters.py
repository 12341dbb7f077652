"""The free variances and covariances of a joint fit, as one vector and as a matrix for each effect."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from genova_py.model.design.expectation import Array


class Parameters:
    """The entries of the effects' matrices that are estimated. The others are held at zero.

    Parameter i is the entry (`row[i]`, `column[i]`) of matrix `effect[i]`, and its mirror image. B_i is the
    matrix with 1 in those places. The last effect is the residual.
    """

    def __init__(self, free: Array) -> None:
        """`free` is a symmetric truth table of shape (effects, variables, variables)."""
        self.free = free
        self.effect, self.row, self.column = np.nonzero(np.tril(free))
        self.count = len(self.effect)
        self.places = np.where(self.row == self.column, 1.0, 2.0)  # the number of ones in B_i

    @cached_property
    def index(self) -> Array:
        """(effects, variables, variables) each entry's parameter, or `count` where it is held at zero."""
        index = np.full(self.free.shape, self.count)
        index[self.effect, self.row, self.column] = np.arange(self.count)
        index[self.effect, self.column, self.row] = np.arange(self.count)
        return index

    def matrices(self, values: Array) -> Array:
        """Return the (effects, variables, variables) matrices that a vector of parameters stands for."""
        return np.asarray(np.append(values, 0.0)[self.index])

    def vector(self, matrices: Array) -> Array:
        """Return the parameters of symmetric matrices."""
        return np.asarray(matrices[self.effect, self.row, self.column])

    def traces(self, matrices: Array) -> Array:
        """Return tr(M B_i) for each parameter, where M is the symmetric matrix of its effect."""
        return np.asarray(self.vector(matrices) * self.places)

    def double_traces(self, first: Array, second: Array) -> Array:
        """Return tr(F B_i S B_j) for each pair of parameters, from two symmetric matrices F and S."""
        entries = self.row * len(first) + self.column
        return np.asarray(_symmetric_product(first, second)[entries][:, entries] * self._pair_places)

    def double_traces_by_effect(self, first: Array, second: Array) -> Array:
        """Return the same with each effect's own F and S, and 0 for parameters of different effects."""
        entries, (i, j) = self.row * first.shape[1] + self.column, self._same_effect
        total = np.zeros((self.count, self.count))
        total[i, j] = _symmetric_product(first, second)[self.effect[i], entries[i], entries[j]]
        return np.asarray(total * self._pair_places)

    @cached_property
    def _same_effect(self) -> tuple[Array, ...]:
        return np.nonzero(self.effect[:, None] == self.effect)

    @cached_property
    def _pair_places(self) -> Array:
        return np.outer(self.places, self.places)


def _symmetric_product(first: Array, second: Array) -> Array:
    """Return the Kronecker product of two matrices, averaged over both orders of each pair of variables."""
    product = first[..., :, None, :, None] * second[..., None, :, None, :]
    product = product + product.swapaxes(-1, -2)
    product = product + product.swapaxes(-3, -4)
    return np.asarray(product.reshape(*first.shape[:-2], first.shape[-1] ** 2, -1) / 4)
