"""The mixed-model equations of several variables, arranged for block elimination.

Each effect has a column of Z for every cell and variable that hold a score. Effects that contain one chosen
facet are *local*: their columns fall into blocks, one for each level of that facet, and no score links two
blocks. The other effects and the variables' means are *shared*. R is the covariance of the residuals.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from genova_py.gstudy.likelihood.joint.terms import Term
from genova_py.model.design.expectation import Array


@dataclass(frozen=True)
class Stack:
    """Blocks padded with zeros to one shape: l local columns, which meet c shared ones."""

    parameter: Array  # (blocks, l, l) the parameter that is the covariance of two local columns
    touched: Array | None  # (blocks, c) each block's shared columns; None where it has them all
    width: int  # l + c
    columns: slice  # its local columns
    entries: slice  # its part of the cross-products

    def part(self, products: Array) -> Array:
        """Return this stack's (blocks, l, l + c) view of the cross-products."""
        return products[self.entries].reshape(*self.parameter.shape[:2], self.width)

    def times_shared(self, rows: Array, shared: Array) -> Array:
        """Return (blocks, l, c) rows times each block's part of a shared-by-shared matrix."""
        if self.touched is None:
            return np.asarray(rows.reshape(-1, len(shared)) @ shared).reshape(rows.shape)
        return np.asarray(rows @ shared[self.touched[:, :, None], self.touched[:, None, :]])

    def subtract_from(self, shared: Array, left: Array, right: Array) -> None:
        """Take each block's left' right from its part of a shared-by-shared matrix."""
        if self.touched is None:
            shared -= left.reshape(-1, len(shared)).T @ right.reshape(-1, len(shared))
        else:
            entries = self.touched[:, :, None] * len(shared) + self.touched[:, None, :]
            np.subtract.at(shared.ravel(), entries.ravel(), (left.swapaxes(1, 2) @ right).ravel())


@dataclass(frozen=True)
class Blocks:
    """The layout. The cross-products Z'R⁻¹Z are one vector: the stacks, then shared by shared columns."""

    stacks: list[Stack]
    z_local: Any  # (scores, local columns) indicators
    z_shared: Any  # (scores, shared columns) indicators; the means come last
    shared: Term  # all shared effects as one
    to_products: Any  # the linear map from the distinct entries of R⁻¹ to the cross-products
